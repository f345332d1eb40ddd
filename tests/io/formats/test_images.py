import imagecodecs
import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageOps

import dowidgets as dw
from dowidgets.io._masks import load_mask
from dowidgets.io.formats._registry import format_of
from tests.io.imaging_files import cut


def noise(*shape, dtype="u1"):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype)


def save_all(folder, images, suffix=".png"):
    for index, image in enumerate(images):
        Image.fromarray(image).save(folder / f"im{index}{suffix}")
    return folder


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("a.b.JPG", "images"),
        ("sub.01.nii.gz", "scans"),
        ("x.HDR", "scans"),
        ("clip.MOV", "video"),
        ("set.zarr/", "stores"),
        ("table.csv.gz", None),
        ("png", None),
    ],
)
def test_families_go_by_name_where_there_is_no_signature(tmp_path, name, expected):
    path = tmp_path / name
    path.mkdir() if name.endswith("/") else path.touch()
    assert format_of(path).family == expected


def test_a_folder_is_read_in_natural_order_without_its_strays(tmp_path):
    images = noise(12, 5, 7)
    save_all(tmp_path, images)
    (tmp_path / "Thumbs.db").write_bytes(b"\0")
    (tmp_path / "._im3.png").write_bytes(b"\0")
    data = dw.load(tmp_path)
    assert_array_equal(data.values, images)
    assert (data.kind, data.labels[2], data.labels[10]) == ("images", "im2", "im10")
    assert "Thumbs.db" in " ".join(data.notes)
    assert dw.load(tmp_path, frames="2:9:3").labels == ("im2", "im5", "im8")


@pytest.mark.parametrize(
    ("suffix", "shape", "dtype"),
    [
        *((suffix, (3, 5, 7), "u1") for suffix in (".png", ".bmp", ".gif", ".tif", ".pgm")),
        *((suffix, (3, 5, 7, 3), "u1") for suffix in (".png", ".bmp", ".gif", ".tif", ".ppm")),
        *((suffix, (3, 5, 7), "u2") for suffix in (".png", ".tif", ".pgm")),
        (".png", (3, 5, 3), "u1"),
    ],
)
def test_values_and_type_survive(tmp_path, suffix, shape, dtype):
    images = noise(*shape, dtype=dtype)
    data = dw.load(save_all(tmp_path, images, suffix))
    assert_array_equal(data.values, images, strict=True)
    assert data.grid == shape[1:3]
    assert data.channels == (("red", "green", "blue") if len(shape) == 4 else None)


@pytest.mark.parametrize("stored", [2, 3, 4])
def test_16_bit_png_with_colour_or_alpha_keeps_its_low_bits(tmp_path, stored):
    image = noise(5, 7, stored, dtype="u2")
    if stored != 3:
        image[..., -1] = 65535
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(image))
    expected = image[..., 0] if stored == 2 else image[..., :3]
    assert_array_equal(dw.load(tmp_path / "a.png").values[0], expected, strict=True)


@pytest.mark.parametrize("suffix", [".png", ".bmp", ".tif"])
@pytest.mark.parametrize("mode", ["P", "1"])
def test_palettes_and_bits_become_what_they_show(tmp_path, suffix, mode):
    image = Image.fromarray(noise(5, 7, 3)).convert(mode)
    image.save(tmp_path / f"a{suffix}")
    expected = image.convert("RGB" if mode == "P" else "L")
    assert_array_equal(dw.load(tmp_path / f"a{suffix}").values[0], expected)


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_colours_hidden_by_transparency_do_not_count(tmp_path, suffix):
    images = noise(2, 5, 7, 4)
    images[..., 3] = 255
    images[1, 0, :, 3] = 0
    data = dw.load(save_all(tmp_path, images, suffix))
    images[1, 0] = 128
    assert_array_equal(data.values, images[..., :3])
    assert data.notes == (
        f"Files that have transparent parts, which were laid over mid-grey: im1{suffix}.",
    )


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", [".jpg", ".png"])
def test_exif_rotation_agrees_with_pillow(tmp_path, orientation, suffix):
    exif = Image.Exif()
    exif[274] = orientation
    path = tmp_path / f"a{suffix}"
    Image.fromarray(noise(5, 7, 3)).save(path, exif=exif)
    with Image.open(path) as image:
        assert_array_equal(dw.load(path).values[0], ImageOps.exif_transpose(image))


def test_a_jpeg_with_a_preview_is_one_image(tmp_path):
    image = Image.fromarray(noise(16, 24, 3))
    image.save(tmp_path / "a.jpg", "MPO", save_all=True, append_images=[image.resize((6, 4))])
    assert dw.load(tmp_path / "a.jpg").values.shape == (1, 16, 24, 3)


def test_mixed_depths_and_colours_meet_on_one_scale(tmp_path):
    white = [
        np.full((4, 6), 255, "u1"),
        np.full((4, 6), 65535, "u2"),
        np.full((4, 6, 3), 255, "u1"),
    ]
    data = dw.load(save_all(tmp_path, white))
    assert_array_equal(data.values, np.full((3, 4, 6, 3), 65535))
    assert "257" in " ".join(data.notes)


def test_the_odd_size_is_named_even_when_it_comes_first(tmp_path):
    save_all(tmp_path, [np.full((9, 9), 50, "u1"), *noise(3, 8, 12)])
    with pytest.raises(ValueError, match=r"im0\.png differs.*9 × 9.*size=\(8, 12\)"):
        dw.load(tmp_path)
    assert_array_equal(dw.load(tmp_path, size=(8, 12)).values[0], np.full((8, 12), 50))
    assert dw.load(tmp_path, size=6).grid == dw.load(tmp_path, size="4x6").grid == (4, 6)
    assert dw.load(tmp_path, size=(4, 4)).spacing == (1, 1.5)


def test_shrinking_averages(tmp_path):
    stripes = np.tile(np.array([1000, 3000], "u2"), (16, 8))
    values = dw.load(save_all(tmp_path, [stripes]), size=4).values
    assert values.dtype == np.uint16
    assert_array_equal(values[..., 1:-1], 2000)


@pytest.mark.parametrize(
    "options", [{}, {"compression": "lzw"}, {"byteorder": ">"}, {"imagej": True}, {"ome": True}]
)
def test_one_tiff_stack_is_a_series_of_images(tmp_path, options):
    pages = noise(6, 5, 7, dtype="u2")
    tifffile.imwrite(tmp_path / "a.tif", pages, metadata={"axes": "TYX"}, **options)
    data = dw.load(tmp_path / "a.tif", frames=slice(1, None, 2))
    assert_array_equal(data.values, pages[1::2], strict=True)
    assert (data.kind, data.labels, data.notes) == ("images", ("1", "3", "5"), ())


def test_tiff_pages_written_one_by_one_form_one_stack(tmp_path):
    pages = noise(5, 6, 7)
    for page in [*pages, pages[0, :2, :2]]:
        tifffile.imwrite(tmp_path / "a.tif", page, append=True)
    data = dw.load(tmp_path / "a.tif")
    assert_array_equal(data.values, pages)
    assert "left out" in data.notes[0]


def test_tiff_colour_conventions(tmp_path):
    image = noise(5, 7, 3, dtype="u2")
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, np.moveaxis(image, 2, 0), photometric="rgb", planarconfig="separate")
    assert_array_equal(dw.load(path).values[0], image)
    tifffile.imwrite(path, image[..., 0], photometric="miniswhite")
    assert_array_equal(dw.load(path).values[0], 65535 - image[..., 0])
    Image.new("RGB", (7, 5), (200, 100, 0)).convert("CMYK").save(path)
    assert dw.load(path).values[0, 0, 0].tolist() == [200, 100, 0]


def test_many_stacks_are_volumes_unless_told_otherwise(tmp_path):
    stacks = noise(3, 5, 6, 7)
    for index, stack in enumerate(stacks):
        tifffile.imwrite(tmp_path / f"s{index}.tif", stack)
    assert dw.load(tmp_path).kind == "volumes"
    assert_array_equal(dw.load(tmp_path).values, stacks)
    pages = dw.load(tmp_path, kind="images")
    assert_array_equal(pages.values, stacks.reshape(15, 6, 7))
    assert pages.labels[6] == "s1:1"


def test_a_hyperstack_is_a_series_of_volumes_with_channels(tmp_path):
    stack = noise(4, 3, 2, 6, 7)
    tifffile.imwrite(tmp_path / "a.tif", stack, imagej=True, metadata={"axes": "TZCYX"})
    assert_array_equal(dw.load(tmp_path / "a.tif").values, np.moveaxis(stack, 2, -1))


def test_an_animated_gif_is_a_video(tmp_path):
    frames = noise(4, 5, 7, 3)
    first, *rest = map(Image.fromarray, frames)
    first.save(tmp_path / "a.gif", save_all=True, append_images=rest, duration=[100, 200, 50, 50])
    data = dw.load(tmp_path / "a.gif")
    assert data.kind == "video"
    assert_array_equal(data.values, frames)
    assert_allclose(data.times, [0, 0.1, 0.3, 0.35])


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for name in ("ann", "bob"):
        (tmp_path / name).mkdir()
        save_all(tmp_path / name, noise(1, 4, 6))
    assert dw.load(str(tmp_path / "*/im0.png")).labels == ("ann/im0", "bob/im0")


@pytest.mark.parametrize("suffix", [".png", ".jpg", ".bmp", ".gif", ".tif"])
@pytest.mark.parametrize("share", [0, 0.7])
def test_a_truncated_image_is_named(tmp_path, suffix, share):
    save_all(tmp_path, noise(3, 50, 60), suffix)
    cut(tmp_path / f"im1{suffix}", share)
    with pytest.raises(ValueError, match=rf"im1\{suffix} could not be read"):
        dw.load(tmp_path)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frames": slice(5, 9)}, "none of the 3 frames"),
        ({"frames": slice(None, None, -1)}, "positive stride"),
        ({"frames": "1-2"}, "frames must be"),
        ({"size": 0}, "size must be"),
        ({"size": 0.5}, "size must be"),
        ({"variable": "x"}, "variable="),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        dw.load(save_all(tmp_path, noise(3, 4, 6)), **options)


def test_masks_from_images_and_arrays(tmp_path):
    mask = np.zeros((16, 24), bool)
    mask[4:10, 2:8] = True
    data = dw.Dataset(noise(5, 16, 24))
    Image.fromarray(mask).save(tmp_path / "m.png")
    Image.fromarray(mask * np.uint8(255)).save(tmp_path / "m.jpg")
    Image.fromarray(np.dstack([mask * 0, mask * 255]).astype("u1")).save(tmp_path / "layer.png")
    np.save(tmp_path / "m.npy", mask)
    for name in ("m.png", "m.jpg", "layer.png", "m.npy"):
        assert_array_equal(load_mask(tmp_path / name, data), mask, strict=True)
    assert_array_equal(load_mask(tmp_path / "m.png", dw.Dataset(noise(5, 8, 12))), mask[::2, ::2])
    with pytest.raises(ValueError, match=r"16 × 24, but the data's grid is 8 × 8"):
        load_mask(tmp_path / "m.png", dw.Dataset(noise(5, 8, 8)))
    np.save(tmp_path / "m.npy", mask * 0)
    with pytest.raises(ValueError, match="zero everywhere"):
        load_mask(tmp_path / "m.npy", data)


def test_an_imagej_stack_that_is_cut_short_says_so(tmp_path):
    pages = noise(10, 50, 60)
    tifffile.imwrite(tmp_path / "a.tif", pages, imagej=True)
    data = dw.load(cut(tmp_path / "a.tif", 0.55))
    assert_array_equal(data.values, pages[: len(data)])
    assert "cut short" in data.notes[0]
