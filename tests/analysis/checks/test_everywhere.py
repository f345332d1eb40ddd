"""The checks in `scan`, the report, the figures, the explorer and the detector."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import dowidgets as dw
from dowidgets.cli import main
from dowidgets.sklearn import OutlierDetector
from tests import hidden_faults as hidden
from tests.hidden_faults import DIP, LOWER, PEAK, SPIKE


def test_scan_lists_the_suspect_and_fails_on_them_only_by_their_rule(tmp_path, capsys):
    data, path = hidden.spectra().take(np.arange(60) != LOWER), str(tmp_path / "spectra.csv")
    frame = pd.DataFrame(data.values.T, data.axis, data.labels)
    frame.rename_axis("wavelength (nm)").to_csv(path)
    assert main(["scan", path, "--fail-on-flagged"]) == 0
    out = capsys.readouterr().out
    assert "3 also suspect" in out
    assert re.search(r"^s7 .* a narrow peak near 145[02] nm$", out, re.MULTILINE)
    assert main(["scan", path, "--fail-on-flagged", "--rule", "checks", "--json", "-"]) == 1
    document = json.loads(capsys.readouterr().out)
    assert (sorted(document["flagged"]), document["suspect"]) == (["s12", "s21", "s7"], [])


def test_scan_trusts_clean_images_against_a_small_reference(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, images in zip(
        "ab", np.random.default_rng(0).normal(size=(2, 20, 64, 64)), strict=True
    ):
        np.save(f"{name}.npy", images)
    main(["scan", "a.npy", "--save", "a.dow"])
    assert main(["scan", "b.npy", "--reference", "a.dow", "--fail-on-flagged"]) == 0
    assert "0 flagged of 20 images of 64 × 64 pixels against 20" in capsys.readouterr().out
    assert main(["scan", "b.npy", "--reference", "a.npy"]) == 2
    assert "dowidgets scan a.npy --save reference.dow" in capsys.readouterr().err


@pytest.mark.parametrize(("rule", "flagged", "suspect"), [(None, 1, 3), ("checks", 4, 0)])
def test_the_report_gives_reasons_and_the_expected(tmp_path, rule, flagged, suspect):
    data = hidden.spectra().replace(axis_name="<b> (<i>nm)")
    dw.export.report(dw.analyze(data), tmp_path / "a.html", rule=rule)
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    held = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
    assert [sum(row[key] for row in held["rows"]) for key in ("flagged", "suspect")] == [
        flagged,
        suspect,
    ]
    assert "a narrow peak near 1450 &lt;i&gt;nm" in page
    assert "<i>nm" not in page
    assert min(held["details"][str(DIP)]["local"]) < -10
    assert "expected" not in held["details"][str(LOWER)]


def test_figures_follow_the_rule():
    ruled = dw.analyze(hidden.spectra()).with_review(rule="checks")
    for draw in (dw.export.fom, dw.export.heatmap, dw.export.histogram):
        texts = [text.get_text() for text in draw(ruled).axes[0].get_legend().get_texts()]
        assert any(text.startswith("flagged (4") for text in texts)


def test_the_explorer_keeps_its_rule_through_a_rerun_and_a_file(tmp_path):
    explorer = dw.explore(hidden.spectra())
    assert explorer.analysis._checks_at_hand() is None  # opening does not wait for them
    assert (explorer.flagged.tolist(), explorer.suspects.tolist()) == ([LOWER], [PEAK, DIP, SPIKE])
    explorer.state.rule = "checks"
    assert (explorer.rule, explorer.cutoff.of, len(explorer.flagged)) == ("checks", "checks", 4)
    explorer.state.judge(LOWER, "reject")
    explorer.rerun()
    explorer.save(tmp_path / "a.dow")
    assert dw.explore(tmp_path / "a.dow").flagged.tolist() == [PEAK, DIP, SPIKE]
    assert not len(dw.explore(tmp_path / "a.dow", rule="cfo").flagged)
    assert not explorer.error
    with pytest.raises(ValueError, match="plain sample"):
        dw.explore(np.arange(30.0), rule="checks")


def test_the_detector_can_go_by_the_checks():
    values = hidden.spectra().values
    detector = OutlierDetector(rule="checks")
    assert np.flatnonzero(detector.fit_predict(values) < 0).tolist() == [PEAK, DIP, SPIKE, LOWER]
    detector.fit(hidden.clean_spectra(60, seed=3))
    assert np.flatnonzero(detector.predict(values) < 0).tolist() == [PEAK, DIP, SPIKE, LOWER]


def test_the_detector_trusts_clean_new_rows():
    training, new = np.split(np.random.default_rng(0).normal(size=(420, 1000)), [20])
    detector = OutlierDetector().fit(training)
    batch = dw.analyze(training).score(new)
    assert (detector.predict(new) < 0).mean() <= 0.015
    assert_allclose(detector.score_samples(new), -batch.cfo)
    assert_allclose(detector.decision_function(new), batch.cutoff() - batch.cfo)
    assert detector.new_offset_ == -batch.cutoff()
