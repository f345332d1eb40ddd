"""Which files of a folder are the data, and what becomes of the others."""

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

import dowidgets as dw
from dowidgets.cli import main
from tests.io.imaging_files import volumes, write_scan
from tests.io.spectra_files import (
    AXIS,
    BRIX,
    IN_ROWS,
    NAMES,
    SAMPLE,
    SPECTRA,
    assert_spectra,
    cautions,
    has_note,
    pairs,
    text_of,
    write,
    write_workbook,
)

PHOTOS = np.random.default_rng(0).integers(0, 255, (8, 12, 16), "u1")
SCANS = volumes()
SPC = b"\0K" + bytes(range(256))
DICOM = bytes(128) + b"DICM\2\0" + bytes(100)


def write_photos(folder, name="s{}.png", images=PHOTOS):
    for number, image in enumerate(images):
        (path := folder / name.format(number)).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(image).save(path)


def write_subjects(root, name="sub-0{0}/anat/sub-0{0}_T1w.nii.gz", values=SCANS):
    for number, volume in enumerate(values):
        (path := root / name.format(number)).parent.mkdir(parents=True, exist_ok=True)
        write_scan(path, volume)


def write_spectra(folder):
    for name, y in zip(NAMES, SPECTRA, strict=True):
        write(folder / f"{name}.csv", pairs(y))


@pytest.fixture
def bids(tmp_path):
    write_subjects(tmp_path)
    write_subjects(tmp_path / "derivatives" / "smooth", values=2 * SCANS)
    rows = [[f"sub-0{k}", "n/a" if k == 2 else 20 + k, "FM"[k % 2]] for k in reversed(range(7))]
    write(tmp_path / "participants.tsv", text_of([["participant_id", "age", "sex"], *rows], "\t"))
    write(tmp_path / "dataset_description.json", "{}")
    return tmp_path


def test_a_bids_tree_gives_its_scans_with_the_participants_as_metadata(bids):
    data = dw.load(bids)
    assert_array_equal(data.values, SCANS)
    assert_array_equal(data.metadata["age"], [20, 21, np.nan, 23, 24, 25])
    assert "".join(data.metadata["sex"]) == "FMFMFM"
    assert not has_note(data, "Skipped", "participants") and not cautions(data)


def test_several_kinds_of_scan_need_a_choice_and_the_remedy_works(bids):
    write_subjects(bids, "sub-0{0}/ses-1/anat/sub-0{0}_ses-1_T2w.nii", SCANS[:4])
    with pytest.raises(ValueError, match=r"T1w \(6\), T2w \(4\).*pattern") as error:
        dw.load(bids)
    data = dw.load(str(error.value).split("'")[1])
    assert_array_equal(data.values, SCANS)
    assert data.metadata["age"][1] == 21


def test_scans_in_several_spaces_get_a_caution(tmp_path):
    for space in ("MNI", "T1w"):
        write_subjects(tmp_path, f"sub-0{{}}_space-{space}_bold.nii")
    assert "space-MNI_bold, space-T1w_bold" in cautions(dw.load(tmp_path))


@pytest.mark.parametrize(
    ("scan", "mask"),
    [
        ("sub-0{}_desc-preproc_T1w.nii.gz", "sub-0{}_desc-brain_mask.nii.gz"),
        ("case{}.nii", "case{}_seg.nii"),
        ("imagesTr/case{}.nii", "labelsTr/case{}.nii"),
        ("case{}/t1.nii", "case{}/brainmask.nii"),
    ],
)
def test_masks_beside_their_scans_are_left_out(tmp_path, scan, mask):
    write_subjects(tmp_path, scan)
    write_subjects(tmp_path, mask, (SCANS // 70).astype("u1"))
    assert_array_equal((data := dw.load(tmp_path)).values, SCANS)
    assert has_note(data, "Left out 6 masks")
    assert len(dw.load(tmp_path / mask.format("*"))) == 6
    assert "masks are analysed" in cautions(dw.load(sorted(tmp_path.rglob("*.nii*"))))


def test_photos_that_are_only_named_like_masks_are_kept(tmp_path):
    write_photos(tmp_path, "with_mask/{}.png")
    write_photos(tmp_path, "bare/{}.png")
    assert len(dw.load(tmp_path)) == 16
    write_photos(tmp_path, "ground_truth/{}.png", (PHOTOS > 99).astype("u1") * 255)
    assert len(dw.load(tmp_path)) == 16


@pytest.mark.parametrize(("photos", "labels"), [("", ""), ("images/", "labels/"), ("images/", "")])
def test_label_files_describe_their_photos(tmp_path, photos, labels):
    write_photos(tmp_path, photos + "s{}.png")
    for k in range(8):
        write(tmp_path / f"{labels}s{k}.txt", f"{k % 2} 0.2{k} 0.32 0.08 0.5\n" * 3)
    write(tmp_path / f"{labels}classes.txt", "cat\ndog\n")
    assert_array_equal((data := dw.load(tmp_path)).values, PHOTOS)
    assert data.metadata["class"].tolist() == [0, 1] * 4


@pytest.mark.parametrize("inner", ["", "train/photos/"])
@pytest.mark.parametrize("key", ["s{}", "S{}.PNG", "C:\\work\\s{}.png"])
def test_a_table_beside_photos_is_their_metadata(tmp_path, inner, key):
    write_photos(tmp_path, inner + "s{}.png")
    rows = [["brix", "file"], *([BRIX[k], key.format(k)] for k in (5, 4, 3, 2, 1, 0))]
    write(tmp_path / "measured.csv", rows)
    data = dw.load(tmp_path, frames="1:")
    assert_array_equal(data.metadata["brix"], [*BRIX[1:6], np.nan, np.nan])
    assert has_note(data, "measured.csv, by file", "no row for 2")


def test_a_workbook_beside_spectra_is_their_metadata(tmp_path):
    write_spectra(tmp_path / "spectra")
    write_workbook(tmp_path / "lab.xlsx", {"a": [["id", "brix"], *zip(NAMES, BRIX, strict=True)]})
    assert_spectra(data := dw.load(tmp_path))
    assert data.metadata["brix"].tolist() == BRIX


def test_a_column_of_counts_does_not_match_numbered_files(tmp_path):
    write_photos(tmp_path, "{}.png")
    write(tmp_path / "other.csv", [["children", "brix"], *enumerate(BRIX)])
    assert not dw.load(tmp_path).metadata


def test_tables_of_motion_lose_to_their_scans(tmp_path):
    write_subjects(tmp_path, "run{}.nii")
    for k in range(6):
        write(tmp_path / f"rp_run{k}.txt", SPECTRA.T + k)
    assert_array_equal(dw.load(tmp_path).values, SCANS)


def test_previews_and_figures_lose_to_spectra_and_tables(tmp_path):
    write_spectra(tmp_path / "a")
    write_photos(tmp_path / "a")
    assert_spectra(dw.load(tmp_path / "a"))
    write(tmp_path / "b" / "all.csv", IN_ROWS)
    write_photos(tmp_path / "b" / "figures")
    assert_spectra(dw.load(tmp_path / "b"))
    write(tmp_path / "c" / "blood.csv", [list("abc"), *SAMPLE])
    write_photos(tmp_path / "c", images=PHOTOS[:1])
    assert dw.load(tmp_path / "c").kind == "sample"


def test_photos_that_outnumber_a_table_of_spectra_win_with_a_caution(tmp_path):
    write(tmp_path / "all.csv", IN_ROWS)
    write_photos(tmp_path)
    assert "all.csv" in cautions(dw.load(tmp_path))


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("run.prm", "1,2,3\n" * 9 + "4,5\n" + "1,2,3\n" * 9),
        ("timing.csv", "a,b\n" + "1.5,2\n2.5,x\n3.5,1\n" * 300),
        ("calibration.txt", pairs(SPECTRA[0], AXIS + 900)),
        ("weights.txt", text_of(SPECTRA)),
        ("oven.csv", text_of([list("abc"), *np.tile(SAMPLE, (9, 1))])),
    ],
    ids=["ragged", "bad cell", "other axis", "no axis", "large table"],
)
def test_one_stray_text_does_not_stop_a_folder(tmp_path, name, content):
    write_spectra(tmp_path)
    write(tmp_path / name, content)
    assert_spectra(data := dw.load(tmp_path))
    assert has_note(data, "Skipped", name)
    assert name in cautions(data) or name == "oven.csv"


@pytest.mark.parametrize(
    ("suffix", "content", "name"), [(".spc", SPC, "SPC"), ("", DICOM, "DICOM")]
)
def test_a_table_is_no_substitute_for_files_that_are_not_read(tmp_path, suffix, content, name):
    for label in NAMES:
        write(tmp_path / f"{label}{suffix}", content)
    write(tmp_path / "brix.csv", [["id", "brix"], *zip(NAMES, BRIX, strict=True)])
    with pytest.raises(ValueError, match=name):
        dw.load(tmp_path)


def test_originals_beside_their_exports_are_passed_over(tmp_path):
    write_spectra(tmp_path)
    for label in NAMES:
        write(tmp_path / f"{label}.spc", SPC)
    assert not cautions(dw.load(tmp_path))
    write(tmp_path / "s8.spc", SPC)
    assert_spectra(data := dw.load(tmp_path))
    assert "s8.spc" in cautions(data)


def test_scan_does_not_write_over_the_metadata_or_read_its_own_table_as_that(bids):
    before = (table := bids / "participants.tsv").read_bytes()
    assert main(["scan", str(bids), "--csv", str(table)]) != 0
    assert table.read_bytes() == before
    for _ in range(2):
        assert main(["scan", str(bids), "--csv", str(bids / "results.csv")]) == 0
    assert list(dw.load(bids).metadata) == ["orientation", "age", "sex"]


def test_arrays_are_a_function_each_beside_their_table(tmp_path):
    for name, photo in zip(NAMES, PHOTOS, strict=True):
        np.save(tmp_path / name, photo)
    write(tmp_path / "brix.csv", [["id", "brix"], *zip(NAMES, BRIX, strict=True)])
    assert_array_equal((data := dw.load(tmp_path)).values, PHOTOS)
    assert data.metadata["brix"].tolist() == BRIX
    write(tmp_path / "s3.npy", b"")
    with pytest.raises(ValueError, match=r"s3\.npy could not be read"):
        dw.load(tmp_path)


def test_pictures_lose_to_their_scans_unless_those_are_not_read(tmp_path):
    write_photos(tmp_path / "a")
    write_subjects(tmp_path / "a", "s{}.nii")
    assert dw.load(tmp_path / "a").kind == "volumes"
    write_photos(tmp_path / "b")
    for name in NAMES:
        write(tmp_path / "b" / f"{name}.mrc", bytes(range(256)))
    assert_array_equal(dw.load(tmp_path / "b").values, PHOTOS)
