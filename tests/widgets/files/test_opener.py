import json
import os
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.widgets.files import _fields, _opener
from tests.io.spectra_files import (
    AXIS,
    IN_COLUMNS,
    IN_ROWS,
    SAMPLE,
    SPECTRA,
    pairs,
    write,
    write_workbook,
)
from tests.widgets.files.gestures import act, finish, post


@pytest.fixture
def opener(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    opener = dw.explore()
    yield opener
    opener.close()


def names(opener):
    return [row[0] for row in opener._chooser.listing["rows"]]


def test_from_a_file_to_its_explorer(opener):
    write(Path("in/rows.csv"), IN_ROWS)
    with pytest.raises(AttributeError, match="no flagged yet"):
        _ = opener.flagged
    opener.folder = "in"
    opener.choose("rows.csv", snv=True, measure="sdo")
    facts = dict(opener._preview.summary["facts"])
    assert (facts["Axis"], facts["Labels"]) == ("400 to 518", "s0, s1, s2 and 5 more")
    opener.correct(last_row=7)
    explorer = opener.explore()
    expected = dw.analyze("in/rows.csv", snv=True, measure="sdo", last_row=7)
    np.testing.assert_array_equal(opener.analysis.cfo, expected.cfo)
    assert opener.explorer is explorer is opener.children[-1]
    opener.rule = "checks"
    assert explorer.state.rule == "checks"

    opener.correct(last_row=None)
    assert len(opener.explore().analysis) == 8
    assert explorer.comm is None


def test_only_its_own_names_hide_those_of_the_explorer():
    own = {name for name in vars(_opener.Opener) if not name.startswith("_")}
    assert not own & set(dir(dw.Explorer))


def test_a_big_folder_is_sent_in_parts_and_filtered_whole(opener):
    for number in range(1500):
        Path(f"s{number}.{'txt' if number % 500 else 'csv'}").touch()
    Path("zoo").mkdir()
    Path(".hidden").touch()
    opener.folder = "."
    chooser = opener._chooser
    assert names(opener)[:4] == ["zoo", "s0.csv", "s1.txt", "s2.txt"]
    assert (chooser.listing["summary"], len(names(opener))) == ("1 folder, 1,500 files", 120)
    act(chooser, "step", by=10**9, shift=False)
    assert (names(opener)[-1], chooser.listing["action"]) == ("s1499.txt", "Open s1499.txt")
    before = chooser.listing["edition"]
    for text, found in {"*00.CSV": ["s500.csv", "s1000.csv"], ".hid": [".hidden"]}.items():
        opener.name_filter = text
        assert names(opener) == found
    act(chooser, "enter", edition=before)  # a double click on the list of before
    assert opener._preview.stage == "files"


@pytest.mark.skipif(sys.platform != "linux", reason="needs names that are no text, and pipes")
def test_odd_names_are_listed_as_text_and_still_open(opener):
    folder = Path(os.fsdecode(b"caf\xe9\n"))
    for number, spectrum in enumerate(SPECTRA):
        write(folder / os.fsdecode(b"[%d]*\xff.csv" % number), pairs(spectrum))
    os.mkfifo(folder / "pipe.csv")
    opener.folder = folder
    assert names(opener)[-1] == "[7]* .csv"
    act(opener._chooser, "pick", row=1, shift=False, toggle=False)
    act(opener._chooser, "pick", row=4, shift=True, toggle=False)
    act(opener._chooser, "pick", row=2, shift=False, toggle=True)
    act(opener._chooser, "open")
    np.testing.assert_array_equal(opener.data.values, SPECTRA[[1, 3, 4]])
    sent = [opener._chooser.listing, opener._preview.summary, opener._chrome.title]
    assert json.dumps(sent, ensure_ascii=False).encode()


def test_an_unreadable_or_mistyped_folder_is_named_and_the_list_stays(
    opener, monkeypatch, tmp_path
):
    def refuse(path):
        raise PermissionError(13, "Permission denied")

    Path("locked").mkdir()
    opener.folder = "."
    monkeypatch.setattr(os, "scandir", refuse)
    act(opener._chooser, "go", text="locked")
    assert "locked (Permission denied). Choose another folder" in opener.error
    act(opener._chooser, "go", text="lockde")
    assert "There is no file or folder" in opener.error
    assert (opener.folder, names(opener), opener._chooser.shown) == (tmp_path, ["locked"], True)


def test_one_spectrum_leads_to_its_folder(opener):
    for number, spectrum in enumerate(SPECTRA):
        write(Path(f"day/{number}.csv"), pairs(spectrum))
    act(opener._chooser, "go", text='"day/3.csv"')
    assert not opener._preview.summary["ready"]
    act(opener._preview, "folder")
    assert (len(opener.data), opener._preview.summary["ready"]) == (8, True)


def two_sheets():
    write_workbook("a.xlsx", {"Monday": IN_ROWS, "Tuesday": IN_ROWS[:6]})
    return "a.xlsx", {"sheet='Monday'": 8, "sheet='Tuesday'": 5, "sheet=['Monday', 'Tuesday']": 13}


def two_arrays():
    np.savez("a.npz", raw=SPECTRA, clean=SPECTRA / 2)
    return "a.npz", {"variable='raw'": 8, "variable='clean'": 8}


def a_word_among_the_numbers():
    rows = [list(row) for row in IN_COLUMNS]
    rows[20][3] = "BROKEN"
    return write(Path("a.csv"), rows), {"missing='BROKEN'": 8}


def images_of_two_sizes():
    from PIL import Image

    for number, side in enumerate((8, 8, 8, 9)):
        Image.new("L", (side, 6), number).save(f"{number}.png")
    return ".", {"size=(6, 8)": 4}


@pytest.mark.parametrize(
    "case", [two_sheets, two_arrays, a_word_among_the_numbers, images_of_two_sizes]
)
def test_each_choice_of_an_error_settles_it(opener, case):
    path, counts = case()
    for index, count in enumerate(counts.values()):
        with pytest.raises(ValueError, match="="):
            opener.choose(path)
        summary = opener._preview.summary
        assert [code for code, _ in summary["choices"]] == list(counts)
        assert sum(field["asked"] for field in summary["fields"]) == 1
        act(opener._preview, "choice", index=index)
        assert len(opener.data) == count


def test_fields_are_those_that_apply_and_a_wrong_entry_can_be_left_out(opener):
    write(Path("a.csv"), IN_ROWS)
    opener.choose("a.csv")
    offered = {field["name"] for field in opener._preview.summary["fields"]}
    assert {"layout", "axis", "delimiter"} <= offered
    assert not offered & {"sheet", "size", "snv"}
    act(opener._preview, "field", name="skip_rows", text="two")
    assert opener._preview.summary["choices"] == [["Leave out skip_rows", ""]]
    assert {field["name"] for field in opener._preview.summary["fields"]} == offered
    act(opener._preview, "choice", index=0)
    assert (opener.options, len(opener.data)) == ({}, 8)


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("column", "2:50", slice(2, 50)),
        ("labels", "day, 3, '7', 'a,b'", ["day", 3, "7", "a,b"]),
        ("axis", "none", False),
        ("missing", "-999", -999),
        ("variable", "12", "12"),
        ("size", "60x80", "60x80"),
        ("frames", "::5", "::5"),
        ("sheet", "exit()", "exit()"),
    ],
)
def test_what_is_typed_and_what_is_shown_agree(name, text, value):
    assert _fields.parsed(name, text) == value
    assert _fields.fields([], {name: value}, [])[0]["value"] == text


def test_a_cancelled_analysis_never_shows_and_an_early_click_waits(opener, monkeypatch):
    release = threading.Event()
    analyse = _opener._analysis_of
    monkeypatch.setattr(_opener, "_analysis_of", lambda read: release.wait() and analyse(read))
    opener.choose(write(Path("a.csv"), IN_ROWS))
    post(opener._preview, "explore")
    assert opener._preview.doing == "Analysing"
    post(opener._preview, "cancel")
    release.set()
    finish()
    assert (opener.explorer, opener._preview.doing) == (None, "")
    post(opener._preview, "field", name="last_row", text="6")
    act(opener._preview, "explore")
    assert len(opener.analysis) == 5


def test_a_saved_analysis_opens_as_it_was_left(opener, tmp_path):
    dw.analyze(SPECTRA).with_review(verdicts=[(2, "reject", "wet")]).save("a.dow")
    act(opener._chooser, "go", text="a.dow")
    assert opener.state.verdicts == ((2, "reject", "wet"),)
    assert opener.explorer._path == tmp_path / "a.dow"


@pytest.mark.parametrize(
    "data",
    [
        dw.Dataset(np.where(SPECTRA > 1, np.nan, SPECTRA), axis=AXIS[::-1]),
        dw.Dataset(np.full((4, 9), np.nan)),
        dw.Dataset(np.zeros((4, 1)), kind="curves"),
        dw.Dataset(SAMPLE[:30]),
        dw.Dataset(SAMPLE, kind="sample"),
        dw.Dataset(SAMPLE[:, 0]),
        dw.Dataset(np.ones((3, 500, 7, 3), np.uint8)),
        dw.datasets.synthetic_scans(10, shape=(12, 14, 13)),
    ],
    ids=lambda data: data.description,
)
def test_all_kinds_of_data_have_a_picture(data):
    from dowidgets.widgets.files._thumbnail import thumbnail

    picture = json.loads(json.dumps(thumbnail(data), allow_nan=False))
    if len(data.grid) > 1:
        assert len(picture["images"]) == min(len(data), 4)
    else:
        marks = picture["path"].count("M") + picture["path"].count("L")
        assert marks == (np.isfinite(data.values).sum() if data.grid else len(data))


def test_wrong_arguments_are_refused_before_the_chooser_shows():
    with pytest.raises(TypeError, match="no option derivative"):
        dw.explore(derivative=True)
    with pytest.raises((TypeError, ValueError)):
        dw.explore(None)
