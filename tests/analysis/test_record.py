"""Who was removed, from which files and under which options, in every place that results go."""

import json
import re
import zipfile
from pathlib import Path, PureWindowsPath

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from dowidgets.cli import main
from dowidgets.data._origin import short_names
from tests.export import samples

NOTE = "=cracked <b>試料</b>"
RANGES = (("ignore", 1300.0, 1400.0),)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "spectra").mkdir()
    for i, curve in enumerate(samples.curve_values(20)):
        points = "".join(f"{1000 + 10 * j},{value}\n" for j, value in enumerate(curve))
        (tmp_path / "spectra" / f"s{i}.csv").write_text("nm,abs\n" + points)
    return tmp_path / "spectra"


@pytest.fixture
def twice(folder):
    """s3 was rejected with a note and a range ignored, and then s11."""
    explorer = dw.explore(folder, savgol=5, savgol_derivative=0, delimiter=",", seed=4)
    explorer.state.ranges = RANGES
    explorer.state.judge(3, "reject", note=NOTE)
    seen = explorer.analysis.cfo[3]
    explorer.rerun()
    explorer.state.judge(10, "reject", note="spike")
    explorer.rerun()
    result = explorer.analysis
    explorer.close()
    assert result.removed[0].row["cfo"] == seen
    return result


def who(result):
    return [entry[:4] for entry in result.removed]


def test_the_analysis_and_its_file_keep_the_record(twice, tmp_path):
    twice.save(tmp_path / "a.dow")
    opened = dw.open_analysis(tmp_path / "a.dow")
    for result in (twice, opened, opened.reweight(opened.weights), dw.explore(opened).analysis):
        assert who(result) == [("s3", "reject", NOTE, 1), ("s11", "reject", "spike", 2)]
        assert result.removed == twice.removed
        assert result.ranges == result.removed[0].ranges == RANGES
        assert result.data.origin.files == tuple(f"s{i}.csv" for i in range(20))
        assert result.data.origin.options == {"savgol": 5, "savgol_derivative": 0, "delimiter": ","}
        assert len(result.to_frame()) == len(result) == 18
    assert dw.load(tmp_path / "a.dow").origin == twice.data.origin
    assert "removed: 2 in 2 rounds: s3 (=cracked" in repr(opened)
    assert tmp_path.name not in zipfile.ZipFile(tmp_path / "a.dow").read("manifest.json").decode()

    third = opened.without([0])
    assert who(third)[2] == ("s0", "", "", 3)
    assert third.ranges == dw.explore(third).state.ranges == RANGES
    assert third.reweight(None).ranges == ()


def test_the_csv_keeps_the_record(twice, tmp_path):
    dw.export.csv(twice, tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    assert_allclose(table.cfo[table.removed.isna()], twice.cfo)
    gone = table[table.removed.notna()]
    assert gone[["label", "verdict", "note", "removed", "source"]].to_numpy().tolist() == [
        ["s3", "reject", "'" + NOTE, 1, "s3.csv"],
        ["s11", "reject", "spike", 2, "s11.csv"],
    ]
    assert table.flag.dtype == bool
    assert set(table.ranges) == {"ignore 1300 to 1400"}
    assert all("savgol=5" in text and "seed=4" in text for text in table.options)


def test_the_report_keeps_the_record_and_names_no_folder(twice, tmp_path):
    dw.export.report(twice, tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "<dt>rejected</dt><dd>2</dd>" in page
    removed = re.search(r'id="removed">(.*?)</section>', page, re.S)[1]
    assert re.findall("<bdi>(.*?)</bdi>", removed) == [
        *("s3", "=cracked &lt;b&gt;試料&lt;/b&gt;"),
        *("s11", "spike"),
    ]
    for text in ("<dd>ignore 1300 to 1400</dd>", "<dt>savgol</dt><dd>5</dd>", "s18.csv, s19.csv"):
        assert text in page
    assert tmp_path.name not in page


def test_scan_keeps_the_record(twice, tmp_path, capsys):
    twice.save(tmp_path / "a.dow")
    main(["scan", str(tmp_path / "a.dow"), "--json", str(tmp_path / "a.json")])
    assert "\nranges: ignore 1300 to 1400\nremoved: 2 in 2 rounds: s3" in capsys.readouterr().out
    document = json.loads((tmp_path / "a.json").read_text())
    assert [entry["note"] for entry in document["removed"]] == [NOTE, "spike"]
    assert (document["files"][3], document["reading"]["savgol"]) == ("s3.csv", 5)
    assert document["ranges"] == [["ignore", 1300, 1400]]


def test_a_batch_has_its_own_record_and_the_report_shows_its_reference_too(twice, folder, tmp_path):
    batch = twice.score([folder / "s3.csv", folder / "s4.csv"])
    assert (batch.removed, batch.ranges) == ((), RANGES)
    assert batch.data.origin.files == ("s3.csv", "s4.csv")
    assert samples.curves().without([3]).score(samples.curve_values()).removed == ()
    dw.export.report(batch.without([0]), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert "Removed before this analysis" in page
    assert "Removed from the reference" in page


def test_an_undone_rerun_leaves_no_record():
    explorer = dw.explore(samples.curves())
    explorer.state.judge(3, "reject")
    explorer.rerun()
    explorer.undo_rerun()
    assert explorer.analysis.removed == ()


@pytest.mark.parametrize("make", [samples.curves, samples.images, samples.table])
def test_the_kept_data_carries_the_record_into_a_new_analysis(make, tmp_path):
    n = len(make())
    days = np.datetime64("2024-01-01") + np.arange(n)
    metadata = {"day": days, "source": np.arange(n), "empty": np.full(n, np.nan)}
    first = dw.analyze(make().data.replace(metadata=metadata))
    first = first.with_review(verdicts=[(2, "reject", "bent")])
    dw.analyze(first.kept(), measure="sdo").save(tmp_path / "a.dow")
    again = dw.open_analysis(tmp_path / "a.dow")
    table = again.to_frame(record=True)
    assert table.iloc[-1][["note", "day", "source (metadata)"]].tolist() == ["bent", days[2], 2]
    assert ["measure=sdo" in text for text in table.options] == [True] * (n - 1) + [False]
    for export in (dw.export.csv, dw.export.report):
        export(again, tmp_path / "out")
        assert "bent" in (tmp_path / "out").read_text(encoding="utf-8")


def test_a_mask_file_is_on_record_by_its_name_alone(tmp_path):
    np.save(tmp_path / "mask.npy", np.arange(60) > 4)
    result = dw.analyze(samples.curve_values(), mask=str(tmp_path / "mask.npy"))
    assert result.data.origin.options == {"mask": "mask.npy"}


def test_names_have_as_few_folders_as_tell_them_apart():
    assert short_names([Path("/home/ann/a.csv"), Path("/data/b.csv")]) == ("a.csv", "b.csv")
    drives = [PureWindowsPath(r"C:\Users\ann\mon\a.csv"), PureWindowsPath(r"D:\tue\a.csv")]
    assert short_names(drives) == ("mon/a.csv", "tue/a.csv")
    assert short_names([PureWindowsPath(r"C:\a"), PureWindowsPath(r"D:\a")]) == ("a", "a")
