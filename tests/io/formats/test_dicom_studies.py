"""Whole studies as scanners export them: several kinds of series, echoes, scouts, screenshots."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from pydicom import uid

import dowidgets as dw
from tests.io.dicom_files import in_ras, stacks, write_image, write_series

SLICES = stacks()
MR = {"Modality": "MR", "RepetitionTime": 2000}


def cautions(data):
    return " ".join(note for note in data.notes if note.startswith("Caution"))


def write_studies(root, **series):
    """A flat folder for each patient, so that no pattern can pick a series."""
    for number, slices in enumerate(SLICES):
        for name, made in series.items():
            shared = {"SeriesDescription": name, "PatientID": f"Q7000{number}"}
            write_series(root / f"s{number}", made(slices), name + "-{}", **shared)
    return root


def test_a_series_is_chosen_by_its_description(tmp_path):
    write_studies(tmp_path, t1=lambda s: s, t1_post=lambda s: s + 1, flair=lambda s: s[:3])
    with pytest.raises(ValueError, match=r"'flair', 't1', 't1_post'.*variable=.*same grid"):
        dw.load(tmp_path)
    data = dw.load(tmp_path, variable="T1")
    assert_array_equal(data.values, in_ras(SLICES))
    assert (data.labels, cautions(data)) == (("s0", "s1", "s2"), "")
    assert_array_equal(dw.load(tmp_path, variable="post").values, in_ras(SLICES + 1))
    with pytest.raises(ValueError, match=r"No series is described as 'dwi'\. Choose from 'flair'"):
        dw.load(tmp_path, variable="dwi")


def test_kinds_of_series_on_one_grid_get_a_caution_that_names_no_patient(tmp_path):
    data = dw.load(write_studies(tmp_path, t1=lambda s: s, t2=lambda s: s, Greta=lambda s: s))
    assert "'t1', 't2'. Choose one with variable=" in cautions(data)
    assert "Greta" not in str(data)


def test_descriptions_may_differ_between_patients(tmp_path):
    for number, slices in enumerate(SLICES):
        own = {"SeriesDescription": f"t1 v{number}", "PatientID": f"Q7000{number}"}
        write_series(tmp_path / f"s{number}", slices, EchoTime=2 + number, **own)
    assert not cautions(dw.load(tmp_path))


def test_scouts_of_several_slices_are_known_by_their_description(tmp_path):
    write_studies(tmp_path, t1=lambda s: s, localizer=lambda s: s[:3], Scout=lambda s: s[:4])
    data = dw.load(tmp_path)
    assert_array_equal(data.values, in_ras(SLICES))
    assert "Left out 21 scout or single images beside the series." in data.notes
    assert_array_equal(dw.load(tmp_path, variable="scout").values, in_ras(SLICES[:, :4]))


@pytest.mark.parametrize(
    ("keyword", "values", "caution"),
    [
        ("EchoTime", [10, 20, 30], "several echoes"),
        ("ImageType", [["ORIGINAL", "PRIMARY", part] for part in "MPR"], "magnitude, phase"),
        ("AcquisitionNumber", [1, 2, 3], ""),
        ("FrameReferenceTime", [500, 1500, 4000], ""),
    ],
)
def test_volumes_are_not_shuffled_by_their_instance_numbers(tmp_path, keyword, values, caution):
    shared = MR | {"SeriesInstanceUID": uid.generate_uid()}
    for number, (slices, value) in enumerate(zip(SLICES, values, strict=True)):
        own = {keyword: value, "InstanceNumber": 9 - number}
        write_series(tmp_path, slices, f"{9 - number}-{{}}", **shared, **own)
    data = dw.load(tmp_path)
    assert_array_equal(data.values, in_ras(SLICES))
    assert caution in cautions(data) and bool(caution) == bool(cautions(data))
    assert keyword != "EchoTime" or data.metadata["EchoTime"].tolist() == values


def test_a_dose_report_among_radiographs_is_left_out(tmp_path):
    capture = {"SOPClassUID": uid.SecondaryCaptureImageStorage}
    for number, slices in enumerate(SLICES):
        write_image(tmp_path / f"{number}.DCM", slices[0], **(capture if number == 1 else {}))
    write_image(tmp_path / "dose.DCM", np.zeros((9, 9, 3), "u1"), photometric="RGB", **capture)
    data = dw.load(tmp_path)
    assert_array_equal(data.values, SLICES[:, 0])
    assert "Left out 1 screenshot (Secondary Capture) beside the images." in data.notes


def test_mixed_units_and_scales_are_pointed_out(tmp_path):
    for number, slices in enumerate(SLICES):
        own = {"Units": "BQML" if number else "CNTS", "PixelSpacing": [1 + number] * 2}
        write_image(tmp_path / f"{number}.dcm", slices[0], Modality="PT", **own)
    data = dw.load(tmp_path)
    assert "mix units: BQML, CNTS" in cautions(data)
    assert "The images are 7 to 21 mm wide, so scales differ." in data.notes
    assert not dw.load(tmp_path / "1.dcm").notes
