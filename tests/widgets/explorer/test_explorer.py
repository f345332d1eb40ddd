import gc
import weakref

import numpy as np
import pandas as pd
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import dowidgets as dw
from dowidgets.widgets.base._panel import Panel
from tests.widgets import awkward
from tests.widgets.overview.drawn import assert_across, assert_triangles_at


@pytest.fixture(scope="module")
def result():
    return dw.analyze(awkward.planted())


@pytest.fixture(autouse=True)
def close_without_errors():
    earlier = set(_instances)
    yield
    panels = [w for key, w in _instances.items() if key not in earlier and isinstance(w, Panel)]
    errors = [panel.error for panel in panels if panel.error]
    for panel in panels:
        panel.close()
    assert not errors


def test_it_opens_on_the_most_outlying(result):
    explorer = dw.explore(result)
    assert explorer.state.focus == 7
    assert list(explorer.views) == ["fom", "cutoff", "curves", "heatmap"]
    assert isinstance(explorer.heatmap, dw.HeatmapViewer)
    assert isinstance(explorer.cutoff, dw.CutoffExplorer)
    np.testing.assert_array_equal(explorer.flagged, np.flatnonzero(result.flags()))
    explorer.state.quantile = 0.6
    np.testing.assert_array_equal(explorer.flagged, np.flatnonzero(result.flags(0.6)))


def test_lists_and_frames_work_and_options_reach_the_analysis():
    values = awkward.curves()
    frame = pd.DataFrame(values, index=[f"r{i}" for i in range(60)], columns=np.arange(80) * 2.5)
    explorer = dw.explore(frame, measure="sdo")
    assert explorer.analysis.labels[5] == "r5"
    assert explorer.analysis.data.axis[2] == 5
    listed = dw.explore(values.tolist(), measure="sdo")
    np.testing.assert_allclose(listed.analysis.cfo, explorer.analysis.cfo)
    np.testing.assert_allclose(listed.analysis.cfo, dw.analyze(values, measure="sdo").cfo)


def test_few_columns_are_a_table_unless_kind_says_otherwise():
    narrow = awkward.curves()[:, :2]
    assert dw.explore(narrow).analysis.data.kind == "sample"
    assert dw.explore(narrow, kind="curves").analysis.data.kind == "curves"


def test_mistakes_are_named_and_leave_no_widget_behind(result):
    before = len(_instances)
    with pytest.raises(TypeError, match="already analysed, so measure"):
        dw.explore(result, measure="ao")
    with pytest.raises(TypeError, match="no option colour_by"):
        dw.FOMScatter(result, colour_by="batch")
    with pytest.raises(traitlets.TraitError, match="columns are: batch, mass"):
        dw.FOMScatter(result, color_by="site")
    with pytest.raises(traitlets.TraitError, match="from 0 to 0"):
        dw.CurveViewer(result, channel=1)
    for view in (dw.FOMScatter, dw.HeatmapViewer, dw.CurveViewer):
        with pytest.raises(ValueError, match="explore"):
            view(np.arange(20.0))
    assert len(_instances) == before


def test_verdicts_reach_the_table_and_the_kept_data(result):
    explorer = dw.explore(result)
    explorer.state.judge(7, "reject", note="wrong cuvette")
    explorer.state.judge(3, "keep")
    table = explorer.analysis.to_frame()
    assert table.loc[table.verdict != "", ["label", "verdict", "note"]].to_numpy().tolist() == [
        ["s3", "keep", ""],
        ["s7", "reject", "wrong cuvette"],
    ]
    assert set(result.labels) - set(explorer.analysis.kept().labels) == {"s7"}


def test_it_reopens_as_it_was_left(result, tmp_path):
    explorer = dw.explore(result)
    explorer.state.update(
        selected=[3, 9], focus=9, position=22, quantile=0.98, x_range=(1010, 1090)
    )
    explorer.state.ranges = [("ignore", 1040, 1048)]
    explorer.state.judge(3, "reject", note="bubble")
    explorer.fom.log, explorer.fom.color_by = True, "batch"
    explorer.heatmap.order, explorer.heatmap.cap = "cfo", 8
    explorer.save(tmp_path / "left.dow")

    np.testing.assert_allclose(dw.open_analysis(tmp_path / "left.dow").cfo, explorer.analysis.cfo)
    again = dw.explore(tmp_path / "left.dow")
    assert again.state.trait_values() == explorer.state.trait_values()
    assert (again.fom.log, again.fom.color_by) == (True, "batch")
    assert (again.heatmap.order, again.heatmap.cap) == ("cfo", 8)
    np.testing.assert_array_equal(again.flagged, explorer.flagged)
    again.state.ranges = ()
    np.testing.assert_allclose(again.analysis.cfo, result.cfo, rtol=1e-5)


def test_later_weights_win_over_recorded_ranges(result):
    explorer = dw.explore(result)
    explorer.state.ranges = [("ignore", 1040, 1048)]
    reweighted = explorer.analysis.reweight(np.arange(80) < 30)
    np.testing.assert_allclose(dw.explore(reweighted).analysis.weights, reweighted.weights)


def test_a_rerun_keeps_labels_and_verdicts_and_can_be_undone(result):
    explorer = dw.explore(result)
    state = explorer.state
    with pytest.raises(ValueError, match="Nothing is rejected"):
        explorer.rerun()
    state.judge([3, 7], "reject", note="bad")
    state.judge(17, "keep")
    explorer.heatmap.order = "fdo"
    explorer.rerun()
    rest = np.delete(np.arange(60), [3, 7])
    np.testing.assert_allclose(explorer.analysis.cfo, dw.analyze(result.data.take(rest)).cfo)
    assert explorer.analysis.labels[15] == "s17"
    assert (state.verdicts, explorer.heatmap.order) == (((15, "keep", ""),), "fdo")
    state.judge(57, "keep")
    explorer.undo_rerun()
    assert [entry[:2] for entry in state.verdicts] == [
        (3, "reject"),
        (7, "reject"),
        (17, "keep"),
        (59, "keep"),
    ]


def test_a_rerun_puts_the_present_notes_and_ranges_on_record_until_it_is_undone(result):
    explorer = dw.explore(result)
    explorer.state.ranges = ranges = (("ignore", 1040, 1048),)
    explorer.state.judge(7, "reject", note="cracked")
    explorer.rerun()
    (removed,) = explorer.analysis.removed
    assert (removed.label, removed.note, removed.ranges) == ("s7", "cracked", ranges)
    assert explorer.analysis.ranges == ranges
    explorer.undo_rerun()
    assert explorer.analysis.removed == ()
    assert explorer.state.verdicts == ((7, "reject", "cracked"),)


def test_a_rerun_that_fails_changes_nothing(result):
    explorer = dw.explore(result)
    explorer.state.judge(range(59), "reject")
    with pytest.raises(ValueError, match=r"\b1\b"):
        explorer.rerun()
    assert (len(explorer.analysis), len(explorer.state.verdicts)) == (60, 59)


def test_a_rerun_leaves_an_outside_view_on_the_earlier_functions(result):
    explorer = dw.explore(result)
    outside = dw.FOMScatter(result, state=explorer.state)
    explorer.state.judge(3, "reject")
    explorer.rerun()
    assert outside.state.verdicts == ((3, "reject", ""),)
    assert (len(outside.analysis), len(explorer.analysis)) == (60, 59)


def test_a_scored_batch_is_drawn_over_its_reference():
    scored = awkward.scored()
    explorer = dw.explore(scored)
    behind = explorer.fom._behind.x
    np.testing.assert_array_equal(behind, scored._behind("fdo"))
    assert behind.mean() > scored.reference.fdo.mean()  # where its held-out scores lie
    assert_across(explorer.fom, explorer.fom._flags.dots["across"], scored.fdo)
    np.testing.assert_allclose(
        explorer.curves._median.y, np.median(scored.reference.data.values, 0)
    )


@pytest.mark.parametrize("case", awkward.CASES)
def test_every_setting_draws_on_awkward_data(case):
    explorer = dw.explore(case())
    state, count = explorer.state, len(explorer.analysis)
    for quantile in (0.5, 0.9999):
        for view in (explorer.fom, explorer.cutoff):
            view.log = not view.log
        state.update(quantile=quantile, selected=range(count), focus=min(10, count - 1), hovered=0)
        explorer.cutoff.of, explorer.heatmap.order = "fdo", "cfo"
        explorer.curves.subtract_median = True
        state.update(selected=(), focus=None, x_range=(-1e9, -1e8))
        state.x_range = None
    assert [view.error for view in (explorer, *explorer.views.values())] == [""] * 5


def test_thinning_leaves_selection_and_lone_outliers_whole():
    fom = dw.FOMScatter(awkward.many())
    result = fom.analysis
    assert len(fom._flags.dots["across"]) <= 2000
    assert_triangles_at(fom, result.fdo[result.flags()])
    fom._plot._receive({"type": "box", "points": [[0, 0], [1, 1]]})
    assert len(fom.state.selected) == 50_000


def test_closing_fifty_explorers_frees_their_widgets_and_arrays():
    before, state = len(_instances), dw.ViewState()
    closed, arrays = [], []
    for seed in range(50):
        values = awkward.curves(20, 30, seed)
        explorer = dw.explore(values, state=state)
        state.ranges = [("ignore", 0, seed % 9)]
        arrays += [weakref.ref(values), weakref.ref(explorer.fom.analysis)]
        explorer.close()
        closed.append(explorer)  # as a notebook's Out does
    del values
    gc.collect()
    assert len(_instances) == before
    assert not any(reference() is not None for reference in arrays)
    with pytest.raises(ValueError, match="closed"):
        explorer.save("never.dow")


def test_saving_under_a_given_state_spares_the_verdicts_in_the_file(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result.with_review(verdicts=[(1, "reject", "cracked")]).save("judged.dow")
    explorer = dw.explore("judged.dow", state=dw.ViewState())
    explorer._save_here()
    assert dw.open_analysis("judged.dow").review.verdicts == ((1, "reject", "cracked"),)
    assert explorer._drawers.content("export").chosen == "analysis"
    assert dw.open_analysis(explorer.export("analysis")).review.verdicts == ()


def test_a_caution_shows_without_being_asked_for():
    x = np.random.default_rng(0).normal(size=(5, 30))
    x[:, 0] = 1
    explorer = dw.explore(x)
    (shown,) = explorer._chrome.notes
    assert "a sample of 5" in shown
    assert len(explorer.analysis.notes) > 1
    explorer.close()
