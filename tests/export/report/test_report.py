"""What the file holds. tests/browser/test_report.py clicks through it."""

import json
import re

import numpy as np
import pytest

import dowidgets as dw
from tests.export import samples


def written(tmp_path, result, **options):
    dw.export.report(result, tmp_path / "report.html", **options)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    return page, json.loads(re.search(r'id="data">(.*?)</script>', page)[1])


def test_glass_is_small_complete_and_refers_to_nothing_outside(tmp_path):
    result = dw.analyze(dw.datasets.glass(), derivatives=True)
    page, data = written(tmp_path, result)
    assert (tmp_path / "report.html").stat().st_size < 5e6
    assert [row["index"] for row in data["rows"] if row["flagged"]] == result.ranked().tolist()
    assert {str(index) for index in result.ranked()} <= set(data["details"])
    assert set(re.findall(r"https?://[^\"' ]+", page)) == {"http://www.w3.org/2000/svg"}
    assert result.notes
    for text in (*result.notes, result.method_description, "max_ratio"):
        assert text in page


def test_curves_keep_their_detail_under_a_large_offset(tmp_path):
    values = 1e9 + 1e-3 * samples.curve_values()
    result = dw.analyze(values)
    detail = written(tmp_path, result)[1]["details"][str(samples.SPIKED)]
    np.testing.assert_allclose(detail["values"][0], values[samples.SPIKED], rtol=0, atol=1e-5)
    np.testing.assert_allclose(detail["local"], result.local(samples.SPIKED), atol=0.006)


def test_a_long_curve_is_thinned_but_keeps_its_spike(tmp_path):
    values = np.random.default_rng(0).normal(size=(20, 20_000))
    values[4, 12_345] = 9000
    detail = written(tmp_path, dw.analyze(values))[1]["details"]["4"]
    assert len(detail["at"]) < 5000
    assert detail["values"][0][detail["at"].index(12_345)] == 9000


def test_many_functions_stay_within_the_room_and_say_what_is_left_out(tmp_path):
    values = np.random.default_rng(0).normal(size=(12_000, 12))
    values[:1500] += 40
    result = dw.analyze(values)
    page, data = written(tmp_path, result, max_megabytes=0.05)
    assert data["chart"]["thinned"]
    assert {row["index"] for row in data["rows"]} <= {point[2] for point in data["chart"]["points"]}
    assert f"{result.flags().sum() - 1000} more are flagged" in page
    assert f"the first {len(data['details'])} rows have a picture" in page
    assert len(json.dumps(data["details"])) < 55_000


def test_verdicts_are_listed_even_for_functions_without_a_flag_or_a_value(tmp_path):
    values = samples.curve_values()
    values[20] = np.nan
    result = dw.analyze(values)
    central = int(np.nanargmin(result.cfo))
    verdicts = [(central, "keep", "typical"), (20, "reject", "empty")]
    rows = written(tmp_path, result.with_review(verdicts=verdicts))[1]["rows"]
    assert [(row["index"], row["verdict"], row["note"]) for row in rows[-2:]] == verdicts


def test_a_failure_leaves_the_old_report(tmp_path):
    page, _ = written(tmp_path, samples.curves())
    with pytest.raises(ValueError, match="quantile"):
        written(tmp_path, samples.curves(), quantile=2)
    assert [path.read_text(encoding="utf-8") for path in tmp_path.iterdir()] == [page]


def test_a_rejected_region_is_counted_and_each_lone_note_is_listed(tmp_path):
    result = dw.analyze(np.random.default_rng(0).normal(size=(3000, 8)))
    lone = int(result.cfo[:2500].argmin())
    verdicts = [*((i, "reject", "glue") for i in range(2500)), (lone, "reject", "a hair")]
    result = result.with_review(verdicts=verdicts)
    page, data = written(tmp_path, result, max_megabytes=0.01)
    notes = [row["note"] for row in data["rows"] if row["verdict"]]
    assert "a hair" in notes and 1000 <= len(notes) < 1100
    assert f"{2500 - len(notes):,} more have a verdict" in page

    page, _ = written(tmp_path, result.without(range(2500)), max_megabytes=0.01)
    assert (page.count("<bdi>glue"), page.count("<bdi>a hair")) == (999, 1)
    assert "1,500 more have a verdict" in page and "removed</a></dt><dd>2,500" in page
