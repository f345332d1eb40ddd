import re

import numpy as np
import pytest
import traitlets

import dowidgets as dw

RNG = np.random.default_rng(3)
SKEWED = RNG.lognormal(sigma=0.6, size=400)


@pytest.fixture
def make():
    views = []

    def make(data, **options):
        views.append(dw.CutoffExplorer(data, **options))
        return views[-1]

    yield make
    errors = [view.error for view in views]
    for view in views:
        view.close()
    assert not any(errors)


def table(view):
    """Per measure: scale below, scale above, cutoff, lower fence, upper fence, flagged."""
    rows = re.findall(r"(\w+)</th>((?:<td>[^<]+</td>)+)", view._working._table.value)
    return {name: re.findall(r"<td>([^<]+)", cells) for name, cells in rows}


def texts(view):
    return [shape.get("text") for shape in view._fences.plot.surface.shapes]


def test_family_income_has_its_scales_and_cutoff(make, real_data):
    view = make(real_data / "paper/family_income.csv")
    rows = table(view)
    assert rows["DO"] == ["28,351.3", "65,690.5", "5.871", "−118,016.0", "434,097.5", "40"]
    assert rows["SDO"][:2] == ["42,650.8"] * 2
    assert "48,432.5" in view._working._table.value
    assert {" 28.4k", " 65.7k", " 42.7k", "40 above"} <= set(texts(view))
    assert len(view.flagged) == 40


@pytest.mark.parametrize("quantile", [0.6, 0.95])
def test_each_lane_ends_where_its_measure_reaches_its_cutoff(make, quantile):
    view = make(SKEWED)
    view.state.quantile = quantile
    for measure, lane in view._fences._lanes.items():
        scores = dw.outlyingness(SKEWED, measure=measure)
        cutoff = dw.cutoff(scores, quantile)
        np.testing.assert_allclose(dw.outlyingness(SKEWED, lane.x, measure=measure), cutoff)
        below, above = (lane.x[0] > SKEWED).sum(), (lane.x[1] < SKEWED).sum()
        assert f"{above} above" in " ".join(filter(None, texts(view)))
        assert table(view)[measure.upper()][-1] == str(below + above)
        view.measure = measure
        assert view.flagged.tolist() == np.flatnonzero(scores > cutoff).tolist()


def test_the_arrows_are_as_long_as_the_scales_on_either_axis(make):
    median, above, below = dw.half_scales(SKEWED)
    view = make(SKEWED)
    for log, unplace in ((False, lambda x: x), (True, lambda x: 10**x)):
        view.log = log
        x = unplace(view._fences._arrows["do"].x)
        np.testing.assert_allclose([np.nanmin(x), np.nanmax(x)], [median - below, median + above])


def test_the_fitted_normal_covers_as_much_as_the_bars(make):
    working = make(SKEWED)._working
    logs = np.log(0.1 + dw.outlyingness(SKEWED))
    x, y = working._normal.x, working._normal.y
    assert x[y.argmax()] == pytest.approx(np.median(logs))
    bars = len(SKEWED) * working._bars.pixels_per_count * np.diff(working._bars.edges)[0]
    assert np.trapezoid(y, x) == pytest.approx(bars, rel=1e-3)


def test_each_count_has_its_own_bar(make):
    counts = RNG.poisson(2, 500)
    bars = make(counts)._fences.bars
    for value in np.unique(counts):
        assert bars.at(value)[0].tolist() == np.flatnonzero(counts == value).tolist()


AWKWARD = {
    "five values": [1, 2, 3, 5, 40.0],
    "mostly one value": [2.0] * 30 + [1, 3, 9],
    "missing": np.where(RNG.random(400) < 0.3, np.nan, SKEWED),
    "zeros and negatives": np.r_[SKEWED, 0, -50],
    "a million times out": np.r_[SKEWED, 1e6],
    "offset": SKEWED + 1e9,
    "tiny": SKEWED * 1e-12,
    "many": RNG.lognormal(size=50_000),
}


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_samples_keep_every_value_in_a_bar(make, name, log):
    sample = np.array(AWKWARD[name])
    view = make(sample, log=log)
    for quantile in (0.5, 0.9999):
        view.state.update(quantile=quantile, focus=len(sample) - 1, selected=range(len(sample)))
        assert view.flagged.tolist() == np.flatnonzero(view.analysis.flags(quantile)).tolist()
    assert view._fences.bars._totals.sum() == np.isfinite(sample).sum()


def test_a_far_value_does_not_squash_the_rest(make):
    view = make(AWKWARD["a million times out"])
    assert view._fences.plot.limits["x"][1] < 20
    assert "1 further →" in texts(view)


def test_a_scored_batch_has_the_references_fences(make):
    reference = dw.analyze(SKEWED)
    batch = reference.score([1.0, 2.0, 90.0])
    below, above, cutoff, _, upper, flagged = table(make(batch))["DO"]
    assert [below, above, flagged] == [*table(make(reference))["DO"][:2], "1"]
    assert float(cutoff) == pytest.approx(batch.cutoff(), abs=1e-3)
    assert reference.score([float(upper)]).cfo == pytest.approx(batch.cutoff(), abs=1e-3)


def test_a_log_axis_needs_a_positive_median():
    with pytest.raises(traitlets.TraitError, match="positive median"):
        dw.CutoffExplorer(-SKEWED, log=True)


def test_explore_picks_the_view_by_the_number_of_variables():
    engel = dw.datasets.engel().values
    for data, names in ((engel[:, 0], ["cutoff"]), (engel, ["contour"])):
        explorer = dw.explore(data)
        assert list(explorer.views) == names
        explorer.close()
