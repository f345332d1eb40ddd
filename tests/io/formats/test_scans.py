import pickle
from concurrent.futures import ThreadPoolExecutor

import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.io._masks import load_mask
from tests.io.imaging_files import AFFINE, cut, volumes, write_scan, write_scans

ORDERS = ("RAS", "LAS", "PIL", "SRA", "AIR", "LPI")


@pytest.fixture(params=[None, 100], ids=["in memory", "on disk"])
def memory(request):
    return request.param


@pytest.mark.parametrize(
    ("suffix", "image_type"),
    [
        (".nii", nibabel.Nifti1Image),
        (".nii.gz", nibabel.Nifti2Image),
        (".NII", nibabel.Nifti1Image),
        (".img", nibabel.Nifti1Pair),
        (".hdr.gz", nibabel.Nifti1Pair),
        (".img", nibabel.Spm2AnalyzeImage),
        (".mgh", nibabel.MGHImage),
        (".mgz", nibabel.MGHImage),
    ],
)
def test_every_format_and_axis_order_gives_the_same_volumes(tmp_path, suffix, image_type, memory):
    values = volumes(dtype="i2")
    for index, axes in enumerate(ORDERS):
        write_scan(tmp_path / f"s{index}{suffix}", values[index], axes, image_type=image_type)
    data = dw.load(tmp_path, memory=memory)
    assert_array_equal(np.asarray(data.values), values, strict=True)
    assert_allclose(data.affine, AFFINE)
    assert (data.kind, data.labels[1], data.spacing) == ("volumes", "s1", (2, 3, 4))
    assert tuple(data.metadata["orientation"]) == ORDERS


def test_slopes_byte_order_nan_and_trailing_axes(tmp_path, memory):
    values = volumes(3, (5, 6, 3))
    values[0, 0] = np.nan
    write_scan(tmp_path / "a.nii", values[0, ..., None, None])
    scaled = nibabel.Nifti1Image(values[1], AFFINE, dtype="i2")
    scaled.to_filename(tmp_path / "b.nii")
    header = nibabel.Nifti1Header(endianness=">")
    nibabel.Nifti1Image(values[2], AFFINE, header).to_filename(tmp_path / "c.nii")
    data = dw.load(tmp_path, memory=memory)
    assert (data.grid, data.values.dtype) == ((5, 6, 3), np.float32)
    assert_allclose(np.asarray(data.values), values, atol=0.01)


@pytest.mark.parametrize("suffix", [".nii", ".nii.gz"])
def test_one_4d_file_is_a_series_in_time(tmp_path, suffix, memory):
    values = volumes(8)
    image = nibabel.Nifti1Image(np.moveaxis(values, 0, -1), AFFINE)
    image.header.set_zooms((2, 3, 4, 1500))
    image.header.set_xyzt_units("mm", "msec")
    image.to_filename(tmp_path / f"run{suffix}")
    data = dw.load(tmp_path / f"run{suffix}", frames="2::2", memory=memory)
    assert_array_equal(np.asarray(data.values), values[2::2])
    assert (data.labels, data.times.tolist()) == (("2", "4", "6"), [3, 6, 9])


@pytest.mark.parametrize("tail", [(2,), (1, 2)])
def test_a_few_volumes_per_subject_are_channels(tmp_path, tail, memory):
    values = volumes(3, (5, 6, 7, *tail))
    data = dw.load(write_scans(tmp_path, values, axes=ORDERS), memory=memory)
    assert_array_equal(np.asarray(data.values), values.reshape(3, 5, 6, 7, 2))
    assert_array_equal(data.values[1, 2, ..., 1], values.reshape(3, 5, 6, 7, 2)[1, 2, ..., 1])


def test_rgb_scans(tmp_path, memory):
    values = volumes(2, (5, 6, 7, 3), "u1")
    packed = values.view([(name, "u1") for name in "RGB"])[..., 0]
    data = dw.load(write_scans(tmp_path, packed, axes=ORDERS), memory=memory)
    assert_array_equal(np.asarray(data.values), values)


def test_series_are_joined_but_not_mixed_with_subjects(tmp_path):
    paths = write_scans(tmp_path, volumes(2, (5, 6, 7, 5)))
    assert dw.load(paths).labels[4:6] == ("s0:4", "s1:0")
    with pytest.raises(ValueError, match=r"t\.nii holds 1 volume, but s0\.nii holds 5"):
        dw.load([*paths, write_scan(tmp_path / "t.nii", volumes()[0])])


@pytest.mark.parametrize(("flat", "up", "right"), [(2, 1, 0), (1, 2, 0), (0, 2, 1)])
def test_slices_come_ready_to_draw(tmp_path, flat, up, right, memory):
    shape, corner = [5, 6, 7], [0, 0, 0]
    shape[flat], corner[up], corner[right] = 1, shape[up] - 1, 1
    values = np.zeros((6, *shape), "f4")
    values[(slice(None), *corner)] = 1
    data = dw.load(write_scans(tmp_path, values, axes=ORDERS), memory=memory)
    assert (data.kind, data.grid) == ("images", (shape[up], shape[right]))
    assert_array_equal(data.values[:, 0, 1], 1)
    assert_allclose(data.affine @ [0, 1, 0, 1], AFFINE @ [*corner, 1])
    assert data.spacing == (AFFINE[up, up], AFFINE[right, right])


def test_nibabel_images_load_like_their_files(tmp_path):
    values = volumes(3)
    on_disk = [nibabel.load(path) for path in write_scans(tmp_path, values, axes=ORDERS)]
    assert_array_equal(dw.load(on_disk).values, values)
    assert_array_equal(
        dw.load(nibabel.Nifti1Image(np.moveaxis(values, 0, 3), AFFINE)).values, values
    )


def test_scans_off_the_common_grid_are_named(tmp_path):
    paths = write_scans(tmp_path, volumes())
    moved = AFFINE.copy()
    moved[0, 3] += 1e-3
    write_scan(paths[0], volumes()[0], affine=moved)
    assert len(dw.load(paths)) == 6
    moved[0, 3] += 1
    write_scan(paths[0], volumes()[0], affine=moved)
    with pytest.raises(ValueError, match=r"s0\.nii is not on the same grid.*1 mm away.*Register"):
        dw.load(paths)
    write_scan(paths[0], volumes(shape=(5, 6, 8))[0])
    with pytest.raises(ValueError, match=r"s0\.nii is not on the same grid.*5 × 6 × 8.*Register"):
        dw.load(paths)


@pytest.mark.parametrize("suffix", [".nii", ".nii.gz", ".mgz", ".img"])
@pytest.mark.parametrize("share", [0, 0.1, 0.9])
def test_a_truncated_scan_is_named(tmp_path, suffix, share, memory):
    paths = write_scans(tmp_path, volumes(3), suffix)
    cut(paths[1], share)
    with pytest.raises(ValueError, match=r"s1\..*cut short"):
        dw.load(paths, memory=memory)


def test_a_flipped_bit_in_a_gzipped_scan_is_noticed(tmp_path):
    paths = write_scans(tmp_path, volumes(2, (30, 30, 30)), ".nii.gz")
    content = bytearray(paths[1].read_bytes())
    content[-5000] ^= 1
    paths[1].write_bytes(content)
    with pytest.raises(ValueError, match=r"s1\.nii\.gz could not be read"):
        dw.load(paths)


@pytest.mark.parametrize("lost", ["s1.hdr", "s1.img"])
def test_half_a_pair_names_the_missing_half(tmp_path, lost):
    write_scans(tmp_path, volumes(2), ".img")
    (tmp_path / lost).unlink()
    with pytest.raises(FileNotFoundError, match=lost):
        dw.load(tmp_path)


def test_a_mask_follows_the_data_into_its_orientation(tmp_path):
    data = dw.load(write_scans(tmp_path, volumes(), axes=("LAS",)))
    mask = np.zeros((5, 6, 7), "f4")
    mask[1, 2:4, 5], mask[0] = 3, np.nan
    path = write_scan(tmp_path / "mask.nii.gz", mask, "PIL")
    assert_array_equal(load_mask(path, data), mask == 3)
    write_scan(path, mask, affine=AFFINE * [[2], [1], [1], [1]])
    with pytest.raises(ValueError, match=r"mask\.nii\.gz is not on the data's grid"):
        load_mask(path, data)


def test_scans_on_disk_index_like_an_array_from_any_thread_or_process(tmp_path):
    values = volumes()
    lazy = dw.load(write_scans(tmp_path, values, axes=ORDERS), memory=100).values
    assert not isinstance(lazy, np.ndarray)
    lazy = pickle.loads(pickle.dumps(lazy))
    s = np.s_
    keys = [
        2,
        -1,
        s[1:4, 2:, :3],
        s[:, 1, 2, 3],
        s[3, ..., 4],
        s[[4, 0], ::2],
        s[2:2],
        s[1, 2, 3, 4],
    ]
    with ThreadPoolExecutor(4) as pool:
        for key, found in zip(keys, pool.map(lazy.__getitem__, keys), strict=True):
            assert_array_equal(found, values[key], strict=True)


@pytest.mark.parametrize(("axes", "strides"), [("LAS", (4, 20, 120)), ("PIL", (168, 4, 24))])
def test_strides_tell_the_order_in_the_file(tmp_path, axes, strides):
    data = dw.load(write_scans(tmp_path, volumes(), axes=(axes,)), memory=100)
    assert data.values.strides[1:] == strides


@pytest.mark.parametrize("suffix", [".nii", ".nii.gz"])
def test_results_do_not_depend_on_where_the_scans_are_kept(tmp_path, suffix):
    paths = write_scans(tmp_path, volumes(12), suffix, ORDERS)
    small, large = (dw.analyze(paths, derivatives=True, memory=size) for size in (8000, None))
    assert type(small.data.values) is not type(large.data.values)
    assert_allclose(small.cfo, large.cfo, rtol=1e-6)
    assert_allclose(small.local(3), large.local(3), rtol=1e-6)
