"""DICOM series and images, and what is kept back about their patients."""

import shutil
import sys
import zipfile

import imagecodecs
import numpy as np
import pydicom
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pydicom import uid
from pydicom.encaps import encapsulate

import dowidgets as dw
from dowidgets.cli import main
from tests.io.dicom_files import AXIAL, dataset, in_ras, save, stacks, write_image, write_series
from tests.io.imaging_files import cut, write_scan

STACKS = stacks()
SLICES = STACKS[0]
AFFINE = [[2, 0, 0, -7], [0, 3, 0, -6], [0, 0, 4, 7], [0, 0, 0, 1]]


def write_subjects(folder, names=("a", "b", "c"), **elements):
    return [
        write_series(folder / name, slices, **elements)
        for name, slices in zip(names, STACKS, strict=True)
    ]


def item(**elements):
    content = pydicom.Dataset()
    content.update(elements)
    return [content]


def test_series_are_subjects_with_slices_by_position_and_rescaled(tmp_path):
    write_subjects(tmp_path, RescaleSlope=0.5, RescaleIntercept=-1024, KVP=120)
    data = dw.load(tmp_path)
    assert (data.kind, data.labels, data.value_name) == ("volumes", ("a", "b", "c"), "HU")
    assert_array_equal(data.values, in_ras(STACKS) * 0.5 - 1024)
    assert_allclose(data.affine, AFFINE)
    assert data.metadata["KVP"].tolist() == [120] * 3
    assert_array_equal(dw.load(tmp_path, memory=1000, frames="1:").values, data.values[1:])


def test_each_slice_has_its_own_scale(tmp_path):
    for level, path in enumerate(write_series(tmp_path, SLICES)):
        content = pydicom.dcmread(path)
        content.RescaleSlope, content.RescaleIntercept = level + 1, 0
        content.save_as(path)
    assert_array_equal(dw.load(tmp_path).values[0], in_ras(SLICES) * np.arange(1, 6))


def test_a_series_stored_the_other_way_round_is_the_same_volume(tmp_path):
    write_series(tmp_path, SLICES[:, :, ::-1], directions=(-1, 0, 0, 0, 1, 0))
    assert_array_equal(dw.load(tmp_path).values[0], in_ras(SLICES))


@pytest.mark.parametrize("layout", ["one folder", "one id", "a disc"])
def test_series_are_told_apart(tmp_path, layout):
    if layout == "one folder":
        for name, slices in zip("abc", STACKS, strict=True):
            write_series(tmp_path, slices, name + "{}.dcm")
    elif layout == "one id":
        write_subjects(tmp_path, SeriesInstanceUID="1.2.3")
    else:
        write_subjects(tmp_path, ("DICOM/a/study/2", "DICOM/b/1", "DICOM/c"))
        index = pydicom.data.get_testdata_file("DICOMDIR", download=False)
        shutil.copy(index, tmp_path)
        with pytest.raises(ValueError, match="Load the folder"):
            dw.load(tmp_path / "DICOMDIR")
    data = dw.load(tmp_path)
    assert_array_equal(data.values, in_ras(STACKS))
    assert [label[0] for label in data.labels] == ["a", "b", "c"]


def test_scouts_reports_copies_and_masks_are_left_out(tmp_path):
    paths = write_subjects(tmp_path)
    write_series(tmp_path / "a", SLICES[:2], "scout{}", ImageType=["ORIGINAL", "LOCALIZER"])
    shutil.copy(pydicom.data.get_testdata_file("test-SR.dcm", download=False), tmp_path / "b")
    shutil.copy(paths[2][0], tmp_path / "c/again")
    inside = (in_ras(SLICES) > 900).astype("u1")
    mask = write_scan(tmp_path / "a/mask.nii", inside, affine=np.array(AFFINE, float))
    data = dw.load(tmp_path)
    assert_array_equal(data.values, in_ras(STACKS))
    assert all(word in " ".join(data.notes) for word in ("2 scout", "SR", "1 copy", "masks"))
    assert_array_equal(dw.analyze(data, mask=mask).weights > 0, inside)


def test_converted_scans_win_over_the_dicom_beside_them(tmp_path):
    write_series(tmp_path, SLICES)
    write_scan(tmp_path / "converted.nii", np.ones((2, 3, 4), "f4"))
    assert dw.load(tmp_path).labels == ("converted",)


def test_volumes_off_the_grid_and_missing_slices_are_refused(tmp_path):
    paths = write_subjects(tmp_path)
    write_series(tmp_path / "d", SLICES, step=(0, 0, 5))
    with pytest.raises(ValueError, match=r"d is not on the same grid as a.*Register"):
        dw.load(tmp_path)
    paths[1][2].unlink()
    with pytest.raises(ValueError, match=r"slices of b are unevenly spaced, 4 to 8 mm"):
        dw.load(tmp_path)


def test_repeated_positions_are_a_series_in_time(tmp_path):
    for number, slices in enumerate(STACKS):
        settings = {"SeriesInstanceUID": "1.2.3", "RepetitionTime": 1500, "InstanceNumber": number}
        paths = write_series(tmp_path, slices, f"{9 - number}-{{}}", **settings)
    data = dw.load(tmp_path)
    assert_array_equal(data.values, in_ras(STACKS))
    assert data.times.tolist() == [0, 1.5, 3]
    paths[0].unlink()
    with pytest.raises(ValueError, match="3 images at one position and 2 at another"):
        dw.load(tmp_path)


def test_single_slices_are_images_and_monochrome1_is_inverted(tmp_path):
    for number, values in enumerate(SLICES[:4]):
        write_image(tmp_path / f"1.2.{number}", values, bits=12)
    write_image(tmp_path / "1.2.4", 4095 - SLICES[4], photometric="MONOCHROME1", bits=12)
    data = dw.load(tmp_path)
    assert (data.kind, data.labels[4]) == ("images", "1.2.4")
    assert_array_equal(data.values, SLICES)
    assert "MONOCHROME1" in data.notes[0]
    write_image(tmp_path / "odd.dcm", SLICES[0, :3])
    with pytest.raises(ValueError, match=r"odd\.dcm differs in size.*size="):
        dw.load(tmp_path)
    assert dw.load(tmp_path, size=(3, 4)).values.shape == (6, 3, 4)


def test_the_slices_of_one_series_as_images(tmp_path):
    write_series(tmp_path, SLICES)
    with pytest.raises(ValueError, match="kind='images' compares its slices"):
        dw.analyze(tmp_path)
    assert_array_equal(dw.analyze(tmp_path, kind="images").data.values, SLICES)


def test_frames_with_positions_are_a_volume_and_others_a_video(tmp_path):
    order = [3, 0, 4, 1, 2]
    frames = [
        item(
            PlanePositionSequence=item(ImagePositionPatient=[-5, -9, 7 + 4 * level]),
            PixelValueTransformationSequence=item(RescaleSlope=1, RescaleIntercept=level),
        )[0]
        for level in order
    ]
    shared = item(
        PlaneOrientationSequence=item(ImageOrientationPatient=list(AXIAL)),
        PixelMeasuresSequence=item(PixelSpacing=[3, 2]),
    )
    groups = {"PerFrameFunctionalGroupsSequence": frames, "SharedFunctionalGroupsSequence": shared}
    data = dw.load(write_image(tmp_path / "enhanced", SLICES[order], **groups))
    assert_array_equal(data.values[0], in_ras(SLICES) + np.arange(5))
    assert_allclose(data.affine, AFFINE)
    data = dw.load(cine := write_image(tmp_path / "cine", SLICES, FrameTime=40), frames="1:4")
    assert (data.kind, data.times.tolist()) == ("video", [0.04, 0.08, 0.12])
    assert_array_equal(data.values, SLICES[1:4])
    assert dw.load(cine, kind="volumes").grid == (7, 6, 5)


@pytest.mark.parametrize(
    ("syntax", "encode"),
    [
        (
            uid.JPEGLosslessSV1,
            lambda v: imagecodecs.jpeg8_encode(v, lossless=True, bitspersample=16),
        ),
        (uid.JPEGLSLossless, imagecodecs.jpegls_encode),
        (uid.HTJ2KLossless, lambda v: imagecodecs.jpeg2k_encode(v, codecformat="j2k")),
    ],
    ids=["lossless JPEG", "JPEG-LS", "JPEG 2000"],
)
def test_signed_values_in_compressions_that_pillow_lacks(tmp_path, syntax, encode):
    values = SLICES[0].astype("i2") - 2000
    content = dataset(values)
    content.PixelData = encapsulate([bytes(encode(values.view("u2")))])
    content.file_meta.TransferSyntaxUID = syntax
    assert_array_equal(dw.load(save(tmp_path / "a.dcm", content)).values[0], values)
    with pytest.raises(ValueError, match=r"a\.dcm could not be read"):
        dw.load(cut(tmp_path / "a.dcm", 0.95))


def test_a_damaged_file_is_named_wherever_it_ends(tmp_path):
    path = write_series(tmp_path, SLICES, "{}.dcm")[0]
    whole = path.read_bytes()
    for length in range(0, len(whole), 23):
        path.write_bytes(whole[:length])
        with pytest.raises(ValueError, match=path.name):
            dw.load(tmp_path)
    huge = write_image(tmp_path / "huge", SLICES[0], NumberOfFrames=10**9, Rows=60000)
    with pytest.raises(ValueError, match=r"huge could not be read.*promises"):
        dw.load(huge)


def test_a_missing_library_gives_the_install_command(tmp_path, monkeypatch):
    write_series(tmp_path, SLICES)
    monkeypatch.setitem(sys.modules, "pydicom", None)
    with pytest.raises(ImportError, match=r"'dicom' extra.*pip install pydicom"):
        dw.load(tmp_path)


SECRETS = ("ller", "greta", "48213", "19610423", "1961-04-23", "23.04.1961")


@pytest.mark.parametrize(
    ("folders", "name"),
    [
        (("a", "b", "c"), "IM{}"),
        (("MUELLER_G", "b", "c"), "IM{}"),
        (("a", "b", "pat48213"), "IM{}"),
        (("a", "23.04.1961", "c"), "IM{}"),
        (("a", "b", "c"), "MULLERGRETA.CT.{}.IMA"),
    ],
)
def test_no_output_names_the_patient(tmp_path, folders, name):
    top = tmp_path / "Müller 1961-04-23"
    write_subjects(top, folders, name=name, SeriesDescription="head of Greta")
    (top / "Greta's letter.pdf").write_bytes(b"%PDF-")
    (top / "list.csv").write_text("id,name\na,Greta\nb,Greta\nc,Greta\n")
    csv, report, saved = (tmp_path / f"out.{suffix}" for suffix in ("csv", "html", "dow"))
    is_plain = (folders[0], folders[1], folders[2], name) == ("a", "b", "c", "IM{}")
    outputs = ["--csv", csv, "--save", saved, *["--report", report] * is_plain]
    assert main(["scan", str(top), *map(str, outputs)]) == 0
    with zipfile.ZipFile(saved) as archive:
        texts = [archive.read(member).decode("latin-1") for member in archive.namelist()]
    data = dw.load(top)
    texts += [csv.read_text("utf-8"), repr(data), repr(data.origin)]
    if is_plain:
        page = report.read_text("utf-8")
        assert "Müller" not in page
        assert "Greta" not in page
    assert not [word for word in SECRETS for text in texts if word in text.lower()]
    assert data.labels == (folders if is_plain else ("series 1", "series 2", "series 3"))


def test_no_export_is_named_after_the_patient(tmp_path, monkeypatch):
    write_subjects(tmp_path / "Greta")
    monkeypatch.chdir(tmp_path)
    (explorer := dw.explore("Greta")).export("csv")
    explorer.close()
    assert [path.name for path in tmp_path.glob("*.csv")] == ["table.csv"]


def test_what_is_asked_for_is_given(tmp_path):
    for name, slices in zip(("Li", "Ng", "Wu"), STACKS, strict=True):
        write_series(
            tmp_path / name, slices, PatientName=name, PatientID=f"P{name}", PatientSex="F"
        )
    assert dw.load(tmp_path).labels[0] == "series 1"
    data = dw.load(tmp_path, labels="PatientID", metadata=["PatientSex", "file"])
    assert data.labels == ("PLi", "PNg", "PWu")
    assert (data.metadata["PatientSex"][0], data.metadata["file"][2]) == ("F", "Wu")
    with pytest.raises(ValueError, match="such as 'PatientID'"):
        dw.load(tmp_path, labels="PatientId")


def test_text_in_the_pixels_is_cautioned_against(tmp_path):
    path = write_image(
        tmp_path / "slice.dcm", SLICES[0], BurnedInAnnotation="YES", PatientName="Li"
    )
    assert (data := dw.load(path)).labels == ("slice",)
    assert data.notes[0].startswith("Caution: the files say that text")
