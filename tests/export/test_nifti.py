import nibabel
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from tests.io.imaging_files import AFFINE, volumes, write_scan, write_scans

ORDERS = ("PIL", "LAS", "SRA")


def planted(shape=(5, 6, 7)):
    """Every subject has its brightest voxel, far out, at a place of its own."""
    values = np.random.default_rng(0).normal(100, 1, (9, *shape)).astype("f4")
    for index, volume in enumerate(values):
        volume.flat[3 * index + 1] = 10_000
    return values


def brightest(image):
    return np.unravel_index(np.nanargmax(image.get_fdata()), image.shape)


@pytest.mark.parametrize("shape", [(5, 6, 7), (5, 6, 1), (1, 6, 7)])
def test_each_map_overlays_its_own_file_voxel_by_voxel(tmp_path, shape):
    paths = write_scans(tmp_path, planted(shape), axes=ORDERS)
    dw.analyze(paths).save(tmp_path / "saved.dow")
    dw.export.nifti(dw.open_analysis(tmp_path / "saved.dow"), tmp_path)
    for path in paths:
        source, saved = nibabel.load(path), nibabel.load(tmp_path / f"{path.stem}_do.nii.gz")
        assert_allclose(saved.affine, source.affine)
        assert_allclose(saved.get_qform(), source.affine, atol=1e-4)
        assert brightest(saved) == brightest(source)[: saved.ndim]


@pytest.mark.parametrize("name", ["do.nii", "do.nii.gz"])
@pytest.mark.parametrize("memory", [None, 5000])
def test_one_file_holds_the_chosen_maps(tmp_path, name, memory):
    mask = np.ones((5, 6, 7), bool)
    mask[0, 1] = False
    result = dw.analyze(write_scans(tmp_path, planted(), axes=ORDERS), mask=mask, memory=memory)
    dw.export.nifti(result, tmp_path / name, selected=["s3", 1])
    saved = nibabel.load(tmp_path / name)
    assert nibabel.aff2axcodes(saved.affine) == tuple("PIL")
    maps = np.moveaxis(nibabel.as_closest_canonical(saved).get_fdata(), -1, 0)
    assert_allclose(maps, result.local([3, 1]), rtol=1e-6)
    assert np.isnan(maps[:, 0, 1]).all()


def test_a_series_keeps_its_oblique_affine_and_repetition_time(tmp_path):
    tilt = nibabel.affines.from_matvec(nibabel.eulerangles.euler2mat(0.3, 0.2, 1.2))
    source = nibabel.Nifti1Image(np.moveaxis(volumes(8), 0, -1), tilt @ AFFINE)
    source.header["pixdim"][4] = 2.5
    source.to_filename(tmp_path / "run.nii")
    dw.export.nifti(dw.analyze(tmp_path / "run.nii"), tmp_path / "do.nii")
    saved = nibabel.load(tmp_path / "do.nii")
    assert saved.shape == source.shape
    assert_allclose(saved.affine, source.affine, atol=1e-5)
    assert_allclose(saved.header.get_zooms(), (2, 3, 4, 2.5), rtol=1e-6)


def test_a_written_map_serves_as_a_mask(tmp_path):
    paths = write_scans(tmp_path, volumes(shape=(5, 6, 1)), axes=("LPS",))
    mask = np.zeros((5, 6, 1), "u1")
    mask[1:4, 2:] = 1
    result = dw.analyze(paths, mask=write_scan(tmp_path / "mask.nii", mask))
    dw.export.nifti(result, tmp_path / "do.nii", selected=0)
    assert np.count_nonzero(result.weights) == 12
    assert_array_equal(np.isnan(dw.load(tmp_path / "do.nii").values[0]), result.weights == 0)


def test_plain_images_read_back_upright(tmp_path):
    result = dw.analyze(planted((5, 7)))
    dw.export.nifti(result, tmp_path / "do.nii", selected=2)
    assert_allclose(dw.load(tmp_path / "do.nii").values[0], result.local(2), rtol=1e-6)


def test_labels_cannot_leave_the_folder_or_collide(tmp_path):
    labels = ["../up", "a/b", "a:b", *"cdefgh"]
    dw.export.nifti(dw.analyze(dw.Dataset(planted(), labels=labels)), tmp_path, selected=range(3))
    names = sorted(path.name for path in tmp_path.iterdir())
    assert names == ["0__up_do.nii.gz", "1_a_b_do.nii.gz", "2_a_b_do.nii.gz"]


def test_bad_requests_write_nothing(tmp_path):
    result = dw.analyze(planted())
    with pytest.raises(ValueError, match=r"must end in \.nii"):
        dw.export.nifti(result, tmp_path / "do.png")
    with pytest.raises(ValueError, match="picks no function"):
        dw.export.nifti(result, tmp_path / "do.nii", selected=[])
    with pytest.raises(ValueError, match="9 curves"):
        dw.export.nifti(dw.analyze(planted((30,))), tmp_path / "do.nii")
    assert not list(tmp_path.iterdir())
