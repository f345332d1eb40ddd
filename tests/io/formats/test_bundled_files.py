"""The files that pydicom and nibabel install are read as they read them, or refused by name."""

import gzip
from pathlib import Path

import nibabel
import numpy as np
import pydicom
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import pixels

import dowidgets as dw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning:pydicom", "ignore:The DICOM readers")

PYDICOM, NIBABEL = Path(pydicom.__file__).parent / "data/test_files", Path(nibabel.__file__).parent
SCANS = NIBABEL / "tests/data"
DICOM = sorted([*PYDICOM.glob("*.dcm"), *(NIBABEL / "nicom/tests/data").glob("*.dcm*")])
STACKED = ("siemens_dwi_0.dcm.gz", "siemens_dwi_1000.dcm.gz", "philips_mprage.dcm.gz")
# pydicom alone has no decoder for these.
TWINS = {
    "MR_small_jpeg_ls_lossless.dcm": ("MR_small.dcm", 0),
    "SC_rgb_jpeg_gdcm.dcm": ("SC_rgb_rle.dcm", 0),
    "SC_rgb_jls_lossy_line.dcm": ("SC_rgb_rle.dcm", 2),
    "SC_rgb_jls_lossy_sample.dcm": ("SC_rgb_rle.dcm", 2),
}


def opened(path):
    with gzip.open(path) if path.suffix == ".gz" else path.open("rb") as file:
        return pydicom.dcmread(file, force=True)


def outcome(path, **options):
    try:
        return dw.load(path, **options)
    except (ValueError, FileNotFoundError) as error:
        assert path.name in str(error)
        return None


@pytest.mark.parametrize("path", [p for p in DICOM if p.name not in STACKED], ids=lambda p: p.name)
def test_pixels_are_those_of_pydicom(path):
    data = outcome(path, kind="images")
    twin, tolerance = TWINS.get(path.name, (path, 0))
    try:
        content = opened(PYDICOM / twin)
        expected = content.pixel_array
    except (AttributeError, ValueError, RuntimeError):
        assert data is None or data.grid == (content.Rows, content.Columns)
        return
    assert data is not None
    if content.PhotometricInterpretation == "PALETTE COLOR":
        expected = pixels.apply_color_lut(expected, content)
    elif content.SamplesPerPixel == 1:
        expected = pixels.apply_modality_lut(expected, content) * content.get("DoseGridScaling", 1)
    assert np.allclose(data.values, expected.reshape(data.values.shape), 1e-6, tolerance + 1e-4)


@pytest.mark.parametrize("name", STACKED)
def test_mosaics_and_enhanced_files_are_the_volumes_of_nibabel(name):
    from nibabel.nicom.dicomwrappers import wrapper_from_data

    wrapper = wrapper_from_data(opened(path := NIBABEL / "nicom/tests/data" / name))
    affine = np.diag([-1, -1, 1, 1]) @ wrapper.affine
    image = nibabel.Nifti1Image(wrapper.get_unscaled_data(), affine)
    expected, data = nibabel.as_closest_canonical(image), dw.load(path)
    assert_array_equal(data.values[0], expected.dataobj)
    assert_allclose(data.affine, expected.affine, atol=0.01)


def test_a_series_on_pydicoms_disc():
    folder = PYDICOM / "dicomdirtests/98892001/CT5N"
    slices = sorted(map(opened, folder.iterdir()), key=lambda one: one.ImagePositionPatient[2])
    expected = np.stack([pixels.apply_modality_lut(one.pixel_array, one) for one in slices])
    assert_array_equal(dw.load(folder).values[0], expected.T[::-1, ::-1])


@pytest.mark.parametrize(
    "path",
    [p for p in sorted(SCANS.glob("*.*")) if p.suffix not in (".py", ".m", ".rst", ".dcm")],
    ids=lambda path: path.name,
)
def test_scans_are_those_of_nibabel(path):
    data = outcome(path)
    is_read = path.name.endswith((".nii", ".nii.gz", ".mgz")) and "dconn" not in path.name
    assert (data is not None) == is_read
    if is_read:
        image = nibabel.as_closest_canonical(nibabel.load(path))
        expected = np.moveaxis(image.get_fdata().reshape(*image.shape[:3], -1), -1, 0)
        assert_allclose(data.values, expected, rtol=1e-6)
        assert_allclose(data.affine, image.affine, atol=1e-4)
