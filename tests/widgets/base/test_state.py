import threading

import numpy as np
import pytest
import traitlets

import dowidgets as dw
from tests.widgets import awkward
from tests.widgets.overview.drawn import assert_triangles_at


@pytest.fixture(scope="module")
def result():
    return dw.analyze(awkward.planted())


@pytest.fixture
def view(result):
    view = dw.FOMScatter(result)
    yield view
    view.close()


def test_arrays_lists_and_masks_become_tuples_of_ints():
    state = dw.ViewState(selected=np.array([4, 2, 4]), focus=np.int64(2), position=7)
    assert (state.selected, state.focus, state.position) == ((4, 2), 2, (7,))
    assert type(state.selected[0]) is type(state.focus) is int
    state.selected = np.array([False, True, True])
    assert state.selected == (1, 2)


def test_states_can_be_linked_with_traitlets():
    one, other = dw.ViewState(), dw.ViewState()
    traitlets.link((one, "selected"), (other, "selected"))
    one.selected = np.arange(3)
    assert other.selected == (0, 1, 2)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("focus", 60, "past the last, 59"),
        ("focus", "s3", "an index"),
        ("hovered", -1, "negative"),
        ("selected", [1, 99], "past the last"),
        ("selected", [0.5], "indices"),
        ("selected", ["s3"], "indices"),
        ("selected", [True, False], "one entry for each"),
        ("position", (80,), r"shape \(80,\)"),
        ("position", (1, 1), r"shape \(80,\)"),
        ("quantile", 99.5, "between 0 and 1"),
        ("quantile", float("nan"), "between 0 and 1"),
        ("x_range", (3, 3), "two different"),
        ("ranges", [("drop", 1, 2)], "'drop'"),
        ("ranges", [("ignore", float("nan"), 2)], "nan"),
        ("verdicts", [(1, "maybe", "")], "'maybe'"),
    ],
)
def test_a_bad_value_is_refused_and_changes_nothing(view, name, value, cause):
    before = view.state.trait_values()
    with pytest.raises(traitlets.TraitError, match=cause):
        setattr(view.state, name, value)
    assert view.state.trait_values() == before


def test_a_misspelt_trait_is_named():
    with pytest.raises(TypeError, match="No trait selection"):
        dw.ViewState(selection=(1,))


def test_a_state_serves_one_number_of_functions(view, result):
    with pytest.raises(ValueError, match="own ViewState"):
        dw.FOMScatter(awkward.five(), state=view.state)
    with pytest.raises(traitlets.TraitError, match="past the last"):
        dw.FOMScatter(result, state=dw.ViewState(focus=500))


def test_ranges_reweight_once_for_all_views(view, result):
    other = dw.CurveViewer(result, state=view.state)
    view.state.ranges = [("only", 1020, 1100), ("ignore", 1048, 1040)]
    axis = result.data.axis
    weights = (axis >= 1020) & (axis <= 1100) & ~((axis >= 1040) & (axis <= 1048))
    assert view.analysis is other.analysis
    np.testing.assert_allclose(view.analysis.cfo, result.reweight(weights).cfo)
    view.state.ranges = ()
    assert other.analysis is result
    other.close()


def test_ranges_that_leave_nothing_are_refused(view):
    with pytest.raises(ValueError, match="no gridpoint"):
        view.state.ranges = [("ignore", 0, 5000)]
    assert view.state.ranges == ()


def test_verdicts_and_notes_are_independent_and_undo_in_turn():
    state = dw.ViewState()
    state.judge([5, 2], "reject")
    state.judge(2, note="cracked")
    state.judge(2, "keep")
    state.judge(2, "keep")
    state.judge(5, "")
    assert state.verdicts == ((2, "keep", "cracked"),)
    state.undo_verdict()
    state.undo_verdict()
    assert state.verdicts == ((2, "reject", "cracked"), (5, "reject", ""))
    for _ in range(3):
        state.undo_verdict()
    assert state.verdicts == ()


def test_an_update_of_several_traits_draws_once(view, monkeypatch):
    draws = []
    monkeypatch.setattr(view, "_draw", draws.append)
    view.state.update(selected=[1], focus=1, quantile=0.9)
    assert draws == [{"selected", "focus", "quantile", "flags"}]


def test_threads_that_set_traits_leave_the_picture_true_to_the_state(view):
    def churn(seed):
        for quantile in np.random.default_rng(seed).uniform(0.5, 0.999, 60):
            view.state.update(quantile=quantile, ranges=[("ignore", 1000, 1000 + 99 * quantile)])

    threads = [threading.Thread(target=churn, args=(seed,)) for seed in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    flags = view.analysis.flags(view.state.quantile)
    assert_triangles_at(view, view.analysis.fdo[flags])
    assert view.error == ""


def test_a_colouring_is_shared_by_all_who_hold_the_state(view, result):
    other, seen = dw.FOMScatter(result, state=view.state, color_by="batch"), []
    view.observe(lambda change: seen.append((change.owner, change.new)), "color_by")
    assert view.color_by == view.state.color_by == "batch"
    other.color_by = "mass"
    other.close()
    view.state.color_by = None
    assert seen == [(view, "mass"), (view, None)]
    with pytest.raises(traitlets.TraitError, match="The columns are: batch"):
        view.color_by = "colour"


def test_zooming_to_the_peak_of_a_curve(view, result):
    state = view.state
    with pytest.raises(ValueError, match="No function is focused"):
        state.zoom_to_peak()
    state.focus = 3
    state.zoom_to_peak()
    low, high = state.x_range
    assert state.position == result.peak(3)
    assert low < 1040 and high > 1048 and high - low <= 160 / 3


def test_zooming_goes_to_where_a_check_fired_rather_than_to_the_largest_do():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(80, 1)) * (np.arange(300) >= 100) + rng.normal(0, 0.02, (80, 300))
    values[5, 220] += 0.5  # far smaller than the spread there
    view = dw.CurveViewer(values, state=dw.ViewState(rule="checks", focus=5))
    view.state.zoom_to_peak()
    assert view.analysis.peak(5) != view.state.position == (220,)
    assert view.state.x_range[0] < 220 < view.state.x_range[1]
    view.close()


def test_zooming_to_the_peak_of_a_volume_and_back():
    scans = dw.analyze(dw.datasets.synthetic_scans(30, shape=(26, 32, 24)))
    view = dw.HeatmapViewer(scans, state=dw.ViewState(focus=6, position=(0, 0, 0)))
    view.state.zoom_to_peak()
    assert view.zoom > 1 and view.center == view.state.position == scans.peak(6)
    view.state.focus = 2
    assert view.state.position == scans.peak(2)
    view.close()


def test_zooming_goes_to_the_place_that_the_reason_names_though_only_cfo_flags():
    values = np.random.default_rng(0).normal(size=(200, 120))
    view = dw.explore(values)
    view.state.quantile = 0.8
    checks = view.analysis.checks()
    named = [i for i in view.flagged if "near point" in checks.reason(i)]
    assert any(
        checks.score[i] < checks.cutoff(0.8) and checks.where(i) != view.analysis.peak(i)
        for i in named
    )
    for index in named:
        view.state.focus = index
        view.state.zoom_to_peak()
        assert checks.reason(index).endswith(f"near point {view.state.position[0]}")
    view.close()


def test_a_noisy_curve_whose_reason_names_no_place_is_zoomed_to_its_largest_do():
    rng = np.random.default_rng(0)
    noise = np.exp(0.35 * rng.normal(size=(80, 1)))
    noise[5] = 3
    view = dw.explore(noise * rng.normal(size=(80, 300)))
    assert view.analysis.checks().reason(5) == "noisier than the rest"
    view.state.focus = 5
    view.state.zoom_to_peak()
    assert view.state.position == view.analysis.peak(5) != view.analysis.checks().where(5)
    view.close()
