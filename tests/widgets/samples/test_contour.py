import gc
import weakref

import numpy as np
import pandas as pd
import pytest
import traitlets
from ipywidgets.widgets.widget import _instances

import dowidgets as dw

ALL = ("do", "sdo", "ao")
ENGEL = dw.datasets.engel()
RNG = np.random.default_rng(2)
SKEWED = RNG.lognormal(sigma=0.5, size=(120, 2))
WIDE = pd.DataFrame(RNG.lognormal(sigma=0.3, size=(150, 3)), columns=["a", "b", "c"])
WIDE.loc[4, "c"] = 40


@pytest.fixture
def make():
    """Makes views, and at the end checks that none shows an error."""
    views = []

    def make(data, kind=dw.ContourPlot, **options):
        views.append(kind(data, **options))
        return views[-1]

    yield make
    errors = [view.error for view in views]
    for view in views:
        view.close()
    assert not any(errors)


def act(view, kind, *points, shift=False):
    """Send the event that the page sends for a gesture at these data coordinates."""
    plot = view._panes[0].plot
    low, high = np.transpose([plot.limits["x"], plot.limits["y"]])
    shares = ((np.reshape(points, (-1, 2)) - low) / (high - low)).tolist()
    event = {"type": kind, "points": shares, "shift": shift}
    plot.surface._receive(None, {"event": event, "ticket": object()}, None)


def drawn(mark):
    return np.column_stack([np.ravel(mark.x), np.ravel(mark.y)])


def flagged_by(values, quantile=0.995, **options):
    scores = dw.outlyingness(values, **options)
    return np.flatnonzero(scores > dw.cutoff(scores, quantile)).tolist()


def test_bloodfat_flags_are_the_papers(make, real_data):
    explorer = make(real_data / "paper/bloodfat.csv", dw.explore)
    view = explorer.contour
    assert (view.flagged + 1).tolist() == [18, 103]
    np.testing.assert_array_equal(
        drawn(view._panes[0]._triangles), explorer.analysis.values([17, 102])
    )
    view.measures = "sdo"
    assert (view.flagged + 1).tolist() == [18, 45, 99, 102, 280, 315]


@pytest.mark.parametrize("method", ["projection", "componentwise"])
def test_the_drawn_contours_have_their_levels(make, method):
    view = make(ENGEL, measures=ALL, method=method, columns=(1, 0))
    view.state.quantile = 0.9
    sample = ENGEL.values[:, ::-1]
    for pane, measure in zip(view._panes, ALL, strict=True):
        options = {"measure": measure, "method": method}
        cutoff = dw.cutoff(dw.outlyingness(sample, **options), 0.9)
        found = dw.outlyingness(sample, drawn(pane._cutoff), **options)
        np.testing.assert_allclose(found, cutoff, rtol=0, atol=1e-6)
        fills = dw.outlyingness(sample, np.stack([pane._fills.x, pane._fills.y], -1), **options)
        levels = view._scene.levels(measure)[-len(fills) :]
        np.testing.assert_allclose(fills - levels[:, None], 0, atol=1e-6)
        np.testing.assert_array_equal(
            drawn(pane._triangles), sample[flagged_by(sample, 0.9, **options)]
        )


def test_hovering_shows_the_points_own_direction(make):
    view = make(ENGEL)
    act(view, "hover", ENGEL.values[58])
    assert view.state.hovered == 58
    texts = [shape.get("text") for shape in view._panes[0]._strip.plot.surface.shapes]
    assert f"59: DO {dw.outlyingness(ENGEL.values)[58]:.3g}" in texts
    foot, point = drawn(view._panes[0]._direction._joins)[-2:]
    np.testing.assert_allclose(point, ENGEL.values[58])
    # The line through the point touches its contour there, so nothing on it is less outlying.
    line = point + np.outer(np.linspace(-1, 1, 41), foot - point)
    scores = dw.outlyingness(ENGEL.values, line)
    assert scores.min() == pytest.approx(scores[20])


def test_edits_change_points_and_flags_but_not_the_analysis_or_the_axes(make):
    view = make(ENGEL, mode="edit")
    before, limits = view.flagged.tolist(), dict(view._panes[0].plot.limits)
    act(view, "press", ENGEL.values[137])
    act(view, "drag", (900, 600))
    act(view, "click", (4000, 100))
    act(view, "click", ENGEL.values[104], shift=True)
    points = np.array(view.points)
    np.testing.assert_allclose(points[[137, 235, 104]], [(900, 600), (4000, 100), (np.nan,) * 2])
    assert view.flagged.tolist() == flagged_by(points)
    assert 235 in view.flagged
    assert view._panes[0].plot.limits == limits
    np.testing.assert_array_equal(view.analysis.data.values, dw.datasets.engel().values)
    view.reset()
    np.testing.assert_array_equal(view.points, ENGEL.values)
    assert view.flagged.tolist() == before


def test_an_added_point_can_be_chosen_and_reset_away_while_linked(make):
    explorer = make(ENGEL, dw.explore)
    view = explorer.contour
    view.mode = "edit"
    act(view, "click", (4000, 100))
    act(view, "hover", (4000, 100))
    assert view._panes[0].plot.surface.tooltip[0] == "new 1"
    assert (explorer.state.focus, explorer.state.hovered) == (None, None)
    view.reset()
    assert (len(view.points), view.error) == (235, "")


def test_points_link_between_plots(make):
    first, second = make(SKEWED), make(SKEWED, measures="sdo")
    traitlets.link((first, "points"), (second, "points"))
    first.points = [*first.points[:-1], (np.nan, np.nan), (30, 30)]
    assert 120 in second.flagged


def test_counts_stay_whole_when_dragged(make):
    counts = RNG.poisson([0.5, 4], size=(200, 2))
    view = make(counts, mode="edit")
    act(view, "press", counts[0])
    act(view, "drag", (1.8, 6.3))
    assert view.points[0] == (2, 6)
    act(view, "nudge", (0, 0), (0, -0.1))
    assert view.points[0] == (2, 5)


def test_removing_nearly_everything_says_why_there_are_no_contours(make):
    view = make(SKEWED[:5], mode="edit")
    view.state.selected = (0, 1, 2)
    act(view, "delete")
    assert "Too few observations" in view._panes[0]._caption.value
    assert view._panes[0]._fills.x.size == view.flagged.size == 0
    view.reset()
    assert view._panes[0]._fills.x.size


def test_a_wide_table_says_where_its_flags_come_from(make):
    view = make(WIDE)
    assert view.flagged.tolist() == flagged_by(WIDE.to_numpy())
    assert 4 in view.flagged
    assert "flags from all 3 variables" in view._chrome.status
    view.flags_from = "pair"
    assert view.flagged.tolist() == flagged_by(WIDE[["a", "b"]].to_numpy())
    assert 4 not in view.flagged
    assert "flags from this pair" in view._chrome.status
    view.columns = ("c", "a")
    assert (view.columns, view._panes[0].plot.axes["x"].label) == ((2, 0), "c")
    assert 4 in view.flagged


def test_a_scored_batch_is_judged_by_its_references_contours(make):
    scored = dw.analyze(ENGEL).score(ENGEL.values[:20] * [1, 1.5])
    view = make(scored, mode="edit")
    assert view.flagged.tolist() == np.flatnonzero(scored.flags()).tolist() != []
    cutoff = drawn(view._panes[0]._cutoff)
    np.testing.assert_allclose(dw.outlyingness(ENGEL.values, cutoff), scored.cutoff())
    assert len(view._panes[0]._behind.x) == 235
    act(view, "click", (4000, 100))
    np.testing.assert_array_equal(drawn(view._panes[0]._cutoff), cutoff)


def test_a_gridpoint_shows_the_local_outlyingness_of_the_analysis(make):
    analysis = dw.analyze(RNG.lognormal(size=(60, 12, 2)))
    view = make(analysis)
    for position in (3, 8):
        view.state.position = position
        np.testing.assert_array_equal(view.points, analysis.values(slice(None), (position,)))
        shown = view._scene.pair("do").outlyingness
        np.testing.assert_allclose(shown, analysis.local(slice(None))[:, position], rtol=1e-3)
    assert view.flagged.tolist() == np.flatnonzero(analysis.flags()).tolist()


def test_a_click_on_a_point_stays_at_the_gridpoint(make):
    view = make(dw.analyze(RNG.lognormal(size=(30, 6, 5, 3))))
    before = view.points
    other = next(i for i in range(30) if view.analysis.peak(i) != view._scene.position)
    act(view, "click", view._scene.placed[other])
    assert (view.state.focus, view.points) == (other, before)
    view.state.focus = None
    view.state.focus = other
    assert view._scene.position == view.analysis.peak(other)


@pytest.mark.parametrize("fill", [1.0, np.nan])
def test_an_unusable_gridpoint_has_no_contours(make, fill):
    values = RNG.normal(size=(30, 6, 2))
    values[:, 2] = fill
    view = make(dw.analyze(values), state=dw.ViewState(position=2))
    assert "No contours" in view._panes[0]._caption.value


def test_a_single_direction_has_no_contours(make):
    view = make(dw.analyze(ENGEL, n_directions=1))
    assert "One direction is too few" in view._panes[0]._caption.value


def test_a_drag_does_not_resend_the_other_points(make):
    view = make(SKEWED, mode="edit")
    act(view, "press", SKEWED[7])
    act(view, "drag", (1, 1))
    still = view._panes[0]._dots.x
    act(view, "drag", (2, 1))
    assert view._panes[0]._dots.x is still
    np.testing.assert_allclose(drawn(view._panes[0]._moved), [(2, 1)])


def test_the_image_explorer_holds_its_pixel_while_contours_are_open(make):
    explorer = make(RNG.lognormal(size=(30, 6, 5, 3)), dw.explore)
    explorer.show_contours = True
    view, position = explorer.contour, explorer.state.position
    other = next(i for i in range(30) if view.analysis.peak(i) != position)
    act(view, "click", view._scene.placed[other])
    assert (explorer.state.focus, view._scene.position) == (other, position)


AWKWARD = {
    "three points": SKEWED[:3],
    "five points": SKEWED[:5],
    "ties": RNG.poisson([0.3, 2], size=(100, 2)),
    "missing": np.where(RNG.random((120, 2)) < 0.2, np.nan, SKEWED),
    "collinear": SKEWED[:, :1] * [1, -3],
    "a constant column": SKEWED * [1, 0],
    "offset": SKEWED + 1e9,
    "tiny": SKEWED * 1e-12,
}


@pytest.mark.parametrize("method", ["projection", "componentwise"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_samples_are_drawn_and_flagged(make, name, method):
    sample = AWKWARD[name]
    view = make(sample, measures=ALL, method=method)
    complete = np.flatnonzero(~np.isnan(sample).any(axis=1))
    for quantile in (0.5, 0.9999):
        view.state.update(quantile=quantile, focus=complete[0], hovered=None, selected=(0, 1, 2))
        assert view.flagged.tolist() == flagged_by(sample, quantile, method=method)
    act(view, "hover", sample[complete[1]])
    assert view._panes[0].plot.surface.tooltip
    assert all(len(pane._dots.x) == len(complete) and pane._cutoff.x.size for pane in view._panes)


def test_a_point_a_million_times_out_waits_at_the_edge(make):
    view = make(np.vstack([SKEWED, [1e6, 1]]))
    plot = view._panes[0].plot
    assert plot.limits["x"][1] < 10
    at_edge = drawn(view._panes[0]._triangles)[-1]
    act(view, "hover", at_edge)
    assert plot.surface.tooltip[:2] == ["120 (off the chart)", "variable 0: 1,000,000.000"]


def test_many_points_are_thinned_but_selected_in_full(make):
    sample = RNG.lognormal(sigma=0.5, size=(50_000, 2))
    view = make(dw.analyze(sample, kind="sample", n_directions=40))
    assert len(view._panes[0]._dots.x) <= 2000
    assert len(view._panes[0]._triangles.x) == len(view.flagged) > 0
    assert any("thinned" in text for _, _, text in view._chrome.legend)
    act(view, "box", (0, 0), (1, 1))
    assert len(view.state.selected) == (sample <= 1).all(axis=1).sum()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (SKEWED[:, 0], {}, "Use CutoffExplorer"),
        (dw.datasets.glass(), {}, "derivatives=True"),
        (SKEWED, {"measures": "mad"}, "one or more of"),
        (SKEWED, {"columns": (0, 0)}, "two different variables"),
        (WIDE, {"columns": ("a", "z")}, "The variables are: a, b, c"),
    ],
)
def test_bad_arguments_name_the_remedy(data, options, message):
    with pytest.raises((ValueError, traitlets.TraitError), match=message):
        dw.ContourPlot(data, **options)


def test_bad_points_are_refused_and_the_old_ones_stay(make):
    view = make(SKEWED)
    with pytest.raises(traitlets.TraitError, match="NaN to remove"):
        view.points = SKEWED[:10]
    with pytest.raises(ValueError, match="infinite"):
        view.points = np.vstack([SKEWED, [np.inf, 0]])
    np.testing.assert_array_equal(view.points, SKEWED)


def test_a_saved_explorer_reopens_with_its_contours(make, tmp_path):
    explorer = make(RNG.lognormal(size=(30, 9, 2)), dw.explore)
    explorer.show_contours = True
    explorer.contour.measures = ("do", "ao")
    explorer.save(tmp_path / "review.dow")
    assert make(tmp_path / "review.dow", dw.explore).contour.measures == ("do", "ao")


def test_closing_frees_widgets_and_data():
    before = set(_instances)
    view = dw.ContourPlot(SKEWED, measures=ALL)
    view.measures = "do"
    analysis = weakref.ref(view.analysis)
    view.close()
    gc.collect()
    assert set(_instances) <= before
    assert analysis() is None
