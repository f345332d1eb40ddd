"""Files go by their content, and known formats that are not read are refused by name."""

import gzip

import h5py
import nibabel
import numpy as np
import pytest
import zarr
from numpy.testing import assert_array_equal
from PIL import Image, features

import dowidgets as dw
from tests.io.imaging_files import frame_numbers, numbered_frames, volumes, write_scan, write_video
from tests.io.spectra_files import AXIS, IN_ROWS, SPECTRA, assert_spectra, pairs, write

BINARY = bytes(range(256)) * 3
NUMBERS = "1 0 0 0 1 0 0 0 1\n" * 30
OLE = b"\xd0\xcf\x11\xe0" + bytes(508) + "Root Entry\0".encode("utf-16-le")
METAIMAGE = "ObjectType = Image\nNDims = 3\nDimSize = 10 14 12\nElementType = MET_SHORT\n"
PAR = f"# === DATA DESCRIPTION FILE ======\n#\n{NUMBERS}"
UNREAD = [
    ("Philips PAR", "parrec2nii", {"a.PAR": PAR, "a.REC": BINARY}),
    ("GIFTI", "nibabel", {"a.shape.gii": f'<?xml version="1.0"?>\n<GIFTI>\n{NUMBERS}</GIFTI>'}),
    ("MetaImage", "NIfTI", {"a.mhd": METAIMAGE, "a.raw": BINARY}),
    ("ESRI", "gdal_translate", {"a.asc": f"ncols 9\nnrows 30\nxllcorner 0\n{NUMBERS}"}),
    ("PLY", "trimesh", {"a.ply": f"ply\nformat ascii 1.0\nend_header\n{NUMBERS}"}),
    ("ENVI", "describes", {"a.hdr": "ENVI\nsamples = 4\nfile type = TIFF\n"}),
    ("MINC", "mnc2nii", {"a.mnc": b"\x89HDF\r\n\x1a\n" + BINARY}),
    ("MRC", "mrcfile", {"a.map": bytes(208) + b"MAP " + BINARY}),
    ("FITS", "astropy", {"a.fits": "SIMPLE  =                    T"}),
    ("HEIC", "JPEG", {"a.jpg": b"\0\0\0\x18ftypheic" + BINARY}),
    ("AFNI", "3dAFNItoNIFTI", {"a.HEAD": f"\ntype = float-attribute\n{NUMBERS}", "a.BRIK": BINARY}),
    ("camera raw", "TIFF", {"a.NEF": b"MM\0*" + BINARY}),
    ("XML", "CSV", {"a.xrdml": f'<?xml version="1.0"?>\n<counts>\n{NUMBERS}</counts>'}),
    ("HTML", "CSV", {"a.xls": "<html><table></table></html>"}),
    ("Shimadzu", "JCAMP-DX", {"a.spc": OLE}),
    ("JASCO", "JCAMP-DX", {"a.jws": OLE}),
    ("OMNIC series", "split", {"a.srs": b"Spectral Exte File\r\n" + BINARY}),
    ("PerkinElmer image", "JCAMP-DX", {"a.fsm": b"PEPEDataSet - 4D" + BINARY}),
    ("Horiba", "LabSpec", {"a.l6m": BINARY}),
    ("WITec", "Project", {"a": b"WIT_PR06" + BINARY}),
    ("password", "copy", {"a.xlsx": OLE + "EncryptedPackage\0".encode("utf-16-le")}),
]


def assert_refused(source, name, remedy):
    with pytest.raises(ValueError, match=f"not read: .*{name}.*{remedy}") as error:
        dw.load(source)
    assert "damaged" not in str(error.value)
    assert ("JCAMP" in str(error.value)) == (remedy == "JCAMP-DX")


@pytest.mark.parametrize(("name", "remedy", "files"), UNREAD, ids=[row[0] for row in UNREAD])
def test_a_known_format_is_refused_by_name(tmp_path, name, remedy, files):
    paths = [write(tmp_path / file, content) for file, content in files.items()]
    for source in (*paths, tmp_path):
        assert_refused(source, name, remedy)


def test_cifti_is_not_a_damaged_scan(tmp_path):
    image = nibabel.Nifti2Image(np.zeros((1, 1, 1, 1, 5, 9), "f4"), None)
    image.header.set_intent(3002)
    nibabel.save(image, tmp_path / "run.dtseries.nii")
    assert_refused(tmp_path / "run.dtseries.nii", "CIFTI", "nibabel")


@pytest.mark.parametrize("suffix", [".spc", ".sp", ".asd", ".dcm", ".ts", ".rec", ".asp", ".sig"])
def test_a_table_under_the_suffix_of_another_format_is_a_table(tmp_path, suffix):
    assert_spectra(dw.load(write(tmp_path / f"a{suffix}", IN_ROWS)))


@pytest.mark.parametrize("title", ["P1", "BM", "ENVIRONMENT", "GIF", "<Header>", "PEPE"])
def test_a_title_is_no_signature(tmp_path, title):
    counts = np.rint(1000 * SPECTRA[:1])
    assert_spectra(
        dw.load(write(tmp_path / "a.txt", f"{title}\n{pairs(counts[0], AXIS, ' ')}")), counts
    )


@pytest.mark.parametrize("suffix", [".jfif", ".jp2", ".avif", ".pnm", ".tga", ".pbm"])
def test_further_images_that_pillow_reads(tmp_path, suffix):
    if suffix == ".avif" and "avif" not in features.get_supported():
        pytest.skip("this Pillow has no AVIF")
    image = Image.fromarray(numbered_frames(1)[0]).convert("1" if suffix == ".pbm" else "RGB")
    image.save(path := tmp_path / f"a{suffix}")
    with Image.open(path) as saved:
        assert_array_equal(
            dw.load(path).values[0], saved.convert("L" if suffix == ".pbm" else "RGB")
        )


def test_a_pbm_in_text_is_an_image(tmp_path):
    data = dw.load(write(tmp_path / "a.pbm", "P1\n# dots\n9 30\n" + NUMBERS))
    assert (data.kind, data.values[0, 0, :2].tolist()) == ("images", [0, 255])


@pytest.mark.parametrize("suffix", ["ts", "m2ts", "3gp", "flv", "h264", "mjpeg"])
def test_further_video_that_pyav_reads(tmp_path, suffix):
    settings = ("mjpeg", "yuvj420p") if suffix == "mjpeg" else ()
    path = write_video(tmp_path / f"a.{suffix}", numbered_frames(12), *settings)
    assert frame_numbers(dw.load(path).values) == list(range(12))


@pytest.mark.parametrize("name", ["data", "data.txt", "data.png", "data.nii"])
def test_a_misnamed_file_goes_to_its_reader(tmp_path, name):
    values = volumes(6, (5, 6))
    Image.fromarray(numbered_frames(1)[0]).save(tmp_path / "a.tif")
    write_video(tmp_path / "a.mkv", numbered_frames(5))
    write(tmp_path / "a.nii.gz", gzip.compress(write_scan(tmp_path / "a.nii", values).read_bytes()))
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["x"] = values
    zarr.save_array(tmp_path / "a.zarr", values)
    dw.analyze(values).save(tmp_path / "a.dow")
    for path in sorted(tmp_path.glob("a.*")):
        expected = np.asarray(dw.load(path).values)
        (folder := tmp_path / path.name[2:]).mkdir()
        assert_array_equal(np.asarray(dw.load(path.rename(folder / name)).values), expected)
