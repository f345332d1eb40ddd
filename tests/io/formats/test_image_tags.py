"""What the tags of images, scans, video and stores say about their values."""

import struct
import zlib
from itertools import permutations

import nibabel
import numpy as np
import pytest
import tifffile
import xarray
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

import dowidgets as dw
from tests.io.imaging_files import numbered_frames, volumes, write_scan, write_video
from tests.io.spectra_files import SPECTRA, cautions, has_note, write


def noise(*shape, most=250, dtype="u1"):
    return np.random.default_rng(0).integers(1, most, shape).astype(dtype)


def write_ome(path, values, axes, **metadata):
    tifffile.imwrite(
        path, values, photometric="minisblack", ome=True, metadata={"axes": axes, **metadata}
    )
    return path


@pytest.mark.parametrize("axes", ["".join(order) for order in permutations("TZC")])
def test_ome_axes_go_by_name(tmp_path, axes):
    values = noise(6, 5, 2, 8, 9)
    stored = values.transpose(*map("TZC".index, axes), 3, 4)
    data = dw.load(write_ome(tmp_path / "a.ome.tif", stored, axes + "YX"))
    assert_array_equal(data.values, np.moveaxis(values, 2, -1))


@pytest.mark.parametrize(("axes", "kind"), [("CYX", "images"), ("ZYX", "volumes")])
def test_ome_positions_are_the_functions(tmp_path, axes, kind):
    values = noise(6, 2, 8, 9)
    with tifffile.TiffWriter(tmp_path / "a.ome.tif") as file:
        for position in values:
            file.write(position, metadata={"axes": axes})
    data = dw.load(tmp_path / "a.ome.tif")
    assert data.kind == kind
    assert_array_equal(data.values, np.moveaxis(values, 1, -1) if axes == "CYX" else values)


def test_ome_channels_and_times(tmp_path):
    values, names = noise(6, 3, 8, 9), ["DAPI", "GFP", "Cy5"]
    step = {"TimeIncrement": 2500, "TimeIncrementUnit": "ms"}
    path = write_ome(tmp_path / "a.tif", values, "TCYX", Channel={"Name": names}, **step)
    data = dw.load(path, frames="::2")
    assert (list(data.channels), data.times.tolist()) == (names, [0, 5, 10])
    write_ome(tmp_path / "b.tif", values[0, ::-1], "CYX", Channel={"Name": names[::-1]})
    assert_array_equal((both := dw.load(tmp_path).values)[6], both[0])
    write_ome(tmp_path / "b.tif", values[0], "CYX", Channel={"Name": ["DAPI", "GFP", "RFP"]})
    assert "b.tif has the channels" in cautions(dw.load(tmp_path))
    assert "red" not in dw.load(write_ome(path, values, "TCYX")).channels


@pytest.mark.parametrize(
    ("dtype", "nodata"),
    [("f4", "-9999"), ("i2", "-9999"), ("f4", "-3.402823e+38"), ("f4", "-3.40282e+38")],
)
def test_nodata_is_missing(tmp_path, dtype, nodata):
    values = noise(3, 8, 9, dtype=dtype)
    values[1, :2] = np.finfo("f4").min if "e" in nodata else -9999
    for k, image in enumerate(values):
        tifffile.imwrite(tmp_path / f"{k}.tif", image, extratags=[(42113, "s", 0, nodata)])
    assert_array_equal(dw.load(tmp_path).values, np.where(values < 0, np.nan, values))


def test_the_float_fill_value_of_zarr_3_is_missing(tmp_path):
    values = SPECTRA.copy()
    values[3, 10] = np.nan
    xarray.Dataset({"a": (("s", "nm"), values)}).to_zarr(
        tmp_path / "a.zarr",
        zarr_format=3,
        encoding={"a": {"_FillValue": -9999.0}},
        consolidated=False,
    )
    assert_array_equal(np.asarray(dw.load(tmp_path / "a.zarr").values), values)


@pytest.mark.parametrize(("dtype", "most"), [("u2", 2560), ("u1", 256), ("f4", 900)])
def test_a_fourth_band_is_no_alpha(tmp_path, dtype, most):
    values = noise(3, 20, 24, 4, most=most, dtype=dtype)
    for k, image in enumerate(values):
        tifffile.imwrite(
            tmp_path / f"{k}.tif", image, photometric="rgb", extrasamples=["unassalpha"]
        )
    assert_array_equal((data := dw.load(tmp_path)).values, values)
    assert "kept as data" in cautions(data)


@pytest.mark.parametrize(("alpha", "expected"), [("assocalpha", 163.5), ("unassalpha", 113.7)])
def test_half_transparent_colours_are_laid_over_grey_once(tmp_path, alpha, expected):
    image = np.full((8, 9, 4), (100, 100, 100, 128), "u1")
    tifffile.imwrite(tmp_path / "a.tif", image, photometric="rgb", extrasamples=[alpha])
    assert_allclose(dw.load(tmp_path / "a.tif").values, np.full((1, 8, 9, 3), expected), atol=0.51)


def test_lab_is_named_and_signed(tmp_path):
    image = np.full((8, 9, 3), (255, 253, 2), "u1")
    tifffile.imwrite(tmp_path / "a.tif", image, photometric="cielab")
    data = dw.load(tmp_path / "a.tif")
    assert (data.channels, data.values[0, 0, 0].tolist()) == (("L", "a", "b"), [100, -3, 2])


@pytest.mark.parametrize("plain", [False, True])
def test_16_bit_ppm_keeps_its_low_bits(tmp_path, plain):
    image = noise(8, 9, 3, most=450, dtype="u2")
    body = " ".join(map(str, image.flat)).encode() if plain else image.astype(">u2").tobytes()
    path = write(tmp_path / "a.ppm", b"P%d\n# raw\n9 8\n65535\n" % (3 if plain else 6) + body)
    assert_array_equal(dw.load(path).values[0], image, strict=True)


@pytest.mark.parametrize(
    ("bits", "row", "expected"),
    [(16, b"\0\3\0\7", [32768, 7]), (8, b"\3\7", [128, 7]), (4, b"\x37", [128, 119])],
)
def test_the_grey_that_stands_for_transparent(tmp_path, bits, row, expected):
    chunks = [
        b"IHDR" + struct.pack(">IIB4x", 2, 2, bits),
        b"tRNS\0\3",
        b"IDAT" + zlib.compress((b"\0" + row) * 2),
        b"IEND",
    ]
    content = b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks
    )
    path = write(tmp_path / "a.png", b"\x89PNG\r\n\x1a\n" + content)
    assert dw.load(path).values[0, 0].tolist() == expected


def test_a_float_image_among_8_bit_ones_is_brought_to_their_scale(tmp_path):
    values = noise(4, 8, 9)
    for k, image in enumerate(values):
        Image.fromarray(image / np.float32(255) if k == 3 else image).save(tmp_path / f"{k}.tif")
    assert_allclose((data := dw.load(tmp_path)).values, values, rtol=1e-6)
    assert "multiplied by 255: 3.tif" in cautions(data)


def test_a_last_axis_of_one(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", values := noise(12, 20, 24, 1))
    assert_array_equal(dw.load(tmp_path / "a.tif").values, values[..., 0])


@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
@pytest.mark.parametrize(("hflip", "vflip"), [(True, False), (False, True)])
def test_mirrored_video_is_shown_as_its_matrix_asks(tmp_path, degrees, hflip, vflip):
    def prepare(stream):
        if not hasattr(stream, "set_display_rotation"):
            pytest.skip("this PyAV writes no display matrix")
        stream.set_display_rotation(degrees, hflip=hflip, vflip=vflip)

    frames = numbered_frames(3)
    data = dw.load(write_video(tmp_path / "a.mp4", frames, prepare=prepare))
    expected = np.flip(np.rot90(frames, degrees // 90, (1, 2)), 2 if hflip else 1)
    assert_array_equal(data.values[..., 0] > 150, expected[..., 0] > 150)


def test_times_in_a_transport_stream_of_variable_rate(tmp_path):
    stamps = np.cumsum([0, *[1, 1, 5] * 4])
    path = write_video(tmp_path / "a.mts", numbered_frames(13), stamps=stamps.tolist())
    assert_allclose(dw.load(path).times, stamps / 10)
    assert_allclose(dw.load(path, frames="4::2").times, stamps[4::2] / 10)


def test_microns_become_millimetres(tmp_path):
    affine = np.diag([25, 25, 25, 1.0])
    for k, volume in enumerate(volumes()):
        image = nibabel.Nifti1Image(volume, affine)
        image.header.set_xyzt_units("micron" if k else "unknown")
        nibabel.save(image, tmp_path / f"s{k}.nii")
    mask = write_scan(tmp_path / "inside.nii", np.ones((5, 6, 7), "u1"), affine=affine)
    result = dw.analyze(tmp_path / "s*.nii", mask=mask)
    assert_allclose(result.data.spacing, [0.025] * 3)
    assert has_note(result, "microns to mm")
    dw.export.nifti(result, tmp_path / "do.nii")
    header = nibabel.load(tmp_path / "do.nii").header
    assert (header.get_xyzt_units()[0], header.get_zooms()[0]) == ("mm", pytest.approx(0.025))


@pytest.mark.parametrize("about", range(3))
def test_an_obliquity_of_exactly_45_degrees(tmp_path, about):
    turn = np.eye(4)
    plane = np.ix_(*[np.delete(range(3), about)] * 2)
    turn[plane] = np.array([[1, -1], [1, 1]]) / np.sqrt(2)
    volume, orders = volumes()[0], ["RAS", "RSP", "ALI", "SRA", "IPL", "PIR"]
    for k, axes in enumerate(orders):
        write_scan(tmp_path / f"s{k}.nii", volume + k, axes, turn @ np.diag([3, 0.4, 0.4, 1]))
    result = dw.analyze(tmp_path)
    values = result.data.values
    assert_allclose(
        values - values[0],
        np.broadcast_to(np.arange(6)[:, None, None, None], values.shape),
        atol=1e-4,
    )
    (maps := tmp_path / "maps").mkdir()
    dw.export.nifti(result, maps)
    for k in range(6):
        source, exported = (
            nibabel.load(tmp_path / f"s{k}.nii"),
            nibabel.load(maps / f"s{k}_do.nii.gz"),
        )
        assert_allclose(exported.affine, source.affine, atol=1e-5)
