import pickle
import sys
import threading
import time

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets._workers import checkpoint, watched
from dowidgets.widgets.explorer import _help
from dowidgets.widgets.settings import _recipe
from tests.prepare import scenes
from tests.widgets import awkward
from tests.widgets.explorer.test_explorer import close_without_errors  # noqa: F401

HOSTILE = "a'b\"\n''')\nraise SystemExit # \\"


def repeated(explorer, **variables):
    """Run the explorer's code, and require all that is on screen of its result."""
    exec(explorer.code(), variables)
    result, shown = variables["result"], explorer.analysis
    assert result.labels == shown.labels
    assert_allclose(result.cfo, shown.cfo, rtol=1e-5)
    assert_allclose(result.weights, shown.weights)
    assert (result.review[:2], result.rule) == (shown.review[:2], shown.rule)
    assert_array_equal(np.flatnonzero(result.to_frame().flag), explorer.flagged)
    return result


def finished(explorer):
    deadline = time.monotonic() + 60
    while explorer.analyzing:
        assert time.monotonic() < deadline
        time.sleep(0.01)


def judged(explorer):
    return {explorer.analysis.labels[i]: (v, note) for i, v, note in explorer.state.verdicts}


@pytest.fixture
def table(tmp_path):
    data, path = awkward.planted(), tmp_path / "it's [1].csv"
    pd.DataFrame(data.values + 5, data.labels, data.axis).rename_axis("name").to_csv(path)
    return path


def test_preprocessing_is_changed_and_removed_from_the_raw_files(table):
    explorer = dw.explore(table, snv=True, crop=(1020, 1120), layout="rows")
    explorer.state.update(selected=(3, 9), focus=9, position=50, quantile=0.9)
    explorer.state.judge(3, "reject", note=HOSTILE)
    repeated(explorer)
    first = explorer.analysis.cfo
    for change, whole in [
        ({"snv": False, "gain": True}, {"gain": True, "crop": (1020, 1120)}),
        ({"crop": (1000, 1060), "savgol": 7}, {"gain": True, "crop": (1000, 1060), "savgol": 7}),
        ({"crop": None, "savgol": None, "gain": False, "measure": "sdo"}, {"measure": "sdo"}),
    ]:
        explorer.reanalyze(**change)
        expected = dw.analyze(table, layout="rows", **whole)
        assert_allclose(repeated(explorer).cfo, expected.cfo)
        assert explorer.analysis.data.origin.options.keys() == expected.data.origin.options.keys()
        assert (explorer.state.selected, explorer.state.focus) == ((3, 9), 9)
        assert judged(explorer) == {"s3": ("reject", HOSTILE)}
    assert (explorer.settings["measure"], explorer.settings["gain"]) == ("sdo", False)
    for _ in range(3):
        explorer.undo_rerun()
    assert_array_equal(explorer.analysis.cfo, first)


def test_files_that_have_changed_are_not_taken_for_the_raw_data(table):
    explorer = dw.explore(table, snv=True)
    table.write_text(table.read_text() + "\n")
    with pytest.raises(ValueError, match="files have changed"):
        explorer.reanalyze(snv=False)


def test_verdicts_survive_subsets_references_reruns_and_saving(table, tmp_path):
    explorer = dw.explore(table, gain=True)
    state, raw = explorer.state, dw.load(table)
    state.judge(0, "reject", note="empty")
    state.judge(7, "keep", note="known")
    state.judge(50, "reject")
    state.judge(50, "", note="unsure")
    explorer.rerun()
    state.update(selected=range(19, 59), focus=30)
    explorer.reanalyze(subset="selection")
    assert_allclose(repeated(explorer).cfo, dw.analyze(raw.take(range(20, 60)), gain=True).cfo)
    assert (judged(explorer), state.selected, state.focus) == ({"s50": ("", "unsure")}, (), 11)
    explorer.save(tmp_path / "part.dow")
    saved = dw.open_analysis(tmp_path / "part.dow")
    said = {e.label: (e.verdict, e.note) for e in saved.removed if e.note}
    assert said == {"s0": ("reject", "empty"), "s7": ("keep", "known")}
    assert_array_equal(saved.data.origin.lineup(saved.labels)[0], range(20, 60))

    state.judge(1, "reject")
    explorer.rerun()
    repeated(explorer)
    explorer.reanalyze(subset=None, reference=range(30), derivatives=True)
    sample = [20, *range(22, 51)]
    reference = dw.analyze(raw.take(sample), gain=True, derivatives=True)
    rest = [*range(1, 20), *range(51, 60)]
    assert_allclose(repeated(explorer).cfo, reference.score(raw.take(rest)).cfo)
    assert judged(explorer) == {"s7": ("keep", "known")}
    explorer.reanalyze(reference=None)
    assert (len(explorer.analysis), len(judged(explorer))) == (58, 2)

    for _ in range(5):
        explorer.undo_rerun()
    assert [entry[:2] for entry in state.verdicts] == [
        (0, "reject"),
        (7, "keep"),
        (21, "reject"),
        (50, ""),
    ]


@pytest.mark.parametrize(
    ("options", "error", "says"),
    [
        ({"measure": "x"}, ValueError, "measure must be"),
        ({"layout": "rows"}, TypeError, "layout= cannot be changed"),
        ({"subset": [1, 2]}, ValueError, "Too few"),
        ({"subset": "selection"}, ValueError, "Nothing is selected"),
        ({"reference": range(60)}, ValueError, "no function to judge"),
        ({"crop": (1100, 1150)}, ValueError, "ranges marked on the curves"),
        ({"mask": "nowhere.npy", "rule": "checks"}, OSError, "not a file"),
    ],
)
def test_a_mistake_changes_nothing(options, error, says):
    explorer = dw.explore(awkward.planted())
    explorer.state.update(ranges=[("only", 1000, 1050)], verdicts=[(3, "keep", "x")])
    before, views = explorer.state.trait_values(), dict(explorer.views)
    with pytest.raises(error, match=says):
        explorer.reanalyze(**options)
    assert (explorer.state.trait_values(), explorer.views) == (before, views)
    with pytest.raises(ValueError, match="no re-run"):
        explorer.undo_rerun()


def test_views_that_cannot_be_built_give_way_to_the_earlier_ones(monkeypatch):
    explorer = dw.explore(awkward.planted())
    explorer.state.judge([3, 40], "keep")
    build = dw.FOMScatter._build
    monkeypatch.setattr(dw.FOMScatter, "_build", lambda v: build(v)[: 1 // (len(v._source) - 10)])
    with pytest.raises(ZeroDivisionError):
        explorer.reanalyze(subset=range(10))
    assert (len(explorer.fom.analysis), list(judged(explorer))) == (60, ["s3", "s40"])


def test_in_the_background_it_reports_and_can_be_cancelled(monkeypatch):
    explorer, halfway, ended = dw.explore(awkward.planted()), threading.Event(), threading.Event()

    def endless(*_, **__):
        try:
            with watched(2, "auto", "Projecting"):
                checkpoint(1)
                halfway.set()
                while True:
                    checkpoint()
                    time.sleep(0.01)
        finally:
            ended.set()

    with monkeypatch.context() as patch:
        patch.setattr(_recipe, "analyze", endless)
        explorer.reanalyze(measure="ao", wait=False)
        assert halfway.wait(30)
        assert (explorer._runner.doing, explorer._runner.share) == ("Projecting", 0.5)
        explorer.state.judge(3, "keep")
        explorer.cancel()
        assert ended.wait(30)
    assert (explorer.analyzing, explorer.settings["measure"]) == (False, "do")
    explorer.reanalyze(measure="ao", rule="checks", wait=False)
    finished(explorer)
    assert repeated(explorer, data=awkward.planted()).options["measure"] == "ao"
    assert (explorer.rule, list(judged(explorer))) == ("checks", ["s3"])
    explorer.undo_rerun()
    assert explorer.rule == "cfo"


def test_options_of_views_that_no_longer_fit_are_dropped():
    explorer = dw.explore(scenes.spectra(gains=0.2), gain=True, derivatives=True)
    explorer.curves.channel, explorer.show_contours = 1, True
    explorer.state.color_by, explorer.heatmap.order = "gain", "cfo"
    explorer.reanalyze(gain=False, derivatives=False)
    assert (explorer.curves.channel, explorer.state.color_by) == (0, None)
    assert explorer.heatmap.order == "cfo" and "contour" not in explorer.views


def test_the_code_names_the_variable_and_spells_out_weights_and_ranges(monkeypatch):
    values, weights = awkward.curves() + 4, np.r_[np.zeros(10), np.linspace(1, 2, 70)]
    monkeypatch.setattr(sys.modules["__main__"], "spectra", values, raising=False)
    for opened in (
        dw.explore(values, gain=True, weights=weights, mask=np.arange(80) < 75),
        dw.explore(dw.analyze(values, derivatives=True, n_directions=20).reweight(weights)),
    ):
        opened.state.ranges = [("only", 5, np.inf), ("ignore", 20, 24)]
        repeated(opened, spectra=values)
        opened.reanalyze(crop=(4, 60), gain=False)
        assert not repeated(opened, spectra=values).weights[:6].any()
        opened.reanalyze(crop=None)
        assert repeated(opened, spectra=values).grid == (80,)


def test_the_code_of_scans_and_films(tmp_path):
    explorer = dw.explore(dw.datasets.synthetic_scans(12, shape=(26, 32)), mask="auto")
    repeated(explorer)
    np.save(tmp_path / "m.npy", explorer.analysis.data.values[0] > 60)
    for mask in (tmp_path / "m.npy", np.load(tmp_path / "m.npy"), "foreground", None):
        explorer.reanalyze(mask=mask)
        expected = dw.analyze(dw.datasets.synthetic_scans(12, shape=(26, 32)), mask=mask)
        assert_allclose(repeated(explorer).cfo, expected.cfo)
    film = dw.explore(dw.datasets.synthetic_video(30, shape=(24, 32)))
    film.reanalyze(subset=np.r_[:10, 18:30], derivatives="time")
    repeated(film)


def test_a_foreground_on_top_of_other_preprocessing_leaves_both_removable():
    values = scenes.scalp_and_air()
    explorer = dw.explore(values, gain=True, mask="foreground")
    explorer.reanalyze(gain=False, mask=None)
    assert_allclose(explorer.analysis.cfo, dw.analyze(values).cfo)


def test_a_saved_file_keeps_its_preprocessing_and_takes_more(table, tmp_path):
    first = dw.explore(table, gain=True)
    first.state.ranges = [("ignore", 1040, 1048)]
    first.save(tmp_path / "a.dow")
    explorer = dw.explore(tmp_path / "a.dow")
    repeated(explorer)
    with pytest.raises(ValueError, match="applied before this data was opened"):
        explorer.reanalyze(gain=False)
    explorer.reanalyze(gain=True, snv=True)
    assert repeated(explorer).data.preprocessing == ({"gain": True}, {"snv": True})


def test_a_scored_batch_is_judged_again_by_its_reference():
    glass = dw.datasets.glass()
    old, new = glass.take(range(60)), glass.take(range(170, 180))
    explorer = dw.explore(dw.analyze(old).score(new))
    explorer.reanalyze(measure="sdo", snv=True)
    expected = dw.analyze(old, measure="sdo", snv=True).score(new)
    assert_allclose(repeated(explorer).cfo, expected.cfo)


def test_in_a_plain_sample_the_list_follows_the_measure():
    values = np.random.default_rng(0).lognormal(size=(2000, 2))
    for data, option in ((values[:, 0], "measure"), (values, "measures")):
        explorer = dw.explore(data)
        (view,) = explorer.views.values()
        by_do = len(explorer.flagged)
        setattr(view, option, "sdo")
        assert explorer._ranking._list.flagged == len(view.flagged) > by_do
        assert_array_equal(explorer.flagged, view.flagged)
        assert repeated(explorer, data=data).options["measure"] == "sdo"
        assert list(explorer.views.values()) == [view]
        explorer.reanalyze(measure="do")
        assert [len(view.flagged) for view in explorer.views.values()] == [by_do]


def test_a_pickled_dataset_leaves_its_raw_values_behind():
    data = dw.load(awkward.curves(200, 400) + 4, gain=True)
    assert len(pickle.dumps(data)) < 1.2 * data.values.nbytes


def test_help_explains_every_check():
    assert list(_help.CHECKS) == list(dw.analyze(awkward.planted()).checks().scores)
