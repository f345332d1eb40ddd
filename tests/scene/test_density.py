import tracemalloc

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.scene._colour_groups import EVERYONE, divided
from dowidgets.scene._density import Density, group_medians
from tests.widgets import awkward


def density(result, window, columns, groups=EVERYONE):
    return Density(result, groups, 0, np.zeros(result.grid), window, columns)


def plain_counts(at, values, window, columns, limits, height):
    """Each curve, one at a time: in which pixels it runs."""
    counts, order = np.zeros((height, columns)), np.argsort(at)
    across, up = np.linspace(*window, columns + 1), np.linspace(*limits, height + 1)
    for column in range(columns):
        a, b = across[column : column + 2]
        places = np.r_[a, at[(at >= a) & (at < b)], b]
        for curve in values:
            passed = np.interp(places, at[order], curve[order], left=np.nan, right=np.nan)
            if (passed := passed[~np.isnan(passed)]).size:
                counts[:, column] += (passed.min() <= up[1:]) & (passed.max() > up[:-1])
    return counts[::-1]


@pytest.mark.parametrize(("window", "columns"), [((-3, 90), 13), ((20.3, 26.1), 40)])
def test_counts_are_those_of_drawing_each_curve(window, columns):
    values, at = awkward.curves(25), 85 - np.linspace(0, 9, 80) ** 2
    values[3, 20:40] = values[4] = np.nan
    result = dw.analyze(dw.Dataset(values, axis=at))
    (counts,) = density(result, window, columns).counts((-1.2, 0.9), 30)
    assert np.array_equal(counts, plain_counts(at, values, window, columns, (-1.2, 0.9), 30))


def test_among_many_a_lone_curve_shows_and_the_gap_between_clusters_stays_empty():
    values = np.random.default_rng(0).uniform(0, 1, (20_000, 1)) + np.zeros(6)
    values[:9_000] += 8
    values[0] = 4.55
    values[1, 3] = 30
    crowd = density(dw.analyze(values), (0, 5), 5)
    counts = crowd.counts((0, 10), 100)[0, ::-1, 0]
    exact = np.histogram(values[:, 0], np.linspace(0, 10, 101))[0]
    assert np.array_equal(counts > 0, exact > 0)
    assert counts == pytest.approx(exact, rel=0.03)
    assert crowd.picture((29, 31), 1)[0, :, 3].astype(bool).tolist() == [0, 0, 1, 1, 0]


def test_stored_curves_stay_within_the_budget_and_look_the_same(tmp_path):
    values = awkward.curves(8_000, 300).astype(np.float32)
    np.save(tmp_path / "curves.npy", values)
    stored = dw.analyze(np.load(tmp_path / "curves.npy", mmap_mode="r"), memory="6MB")
    groups = divided(np.arange(8_000) % 2)
    tracemalloc.start()
    found = density(stored, (0, 299), 60, groups), group_medians(stored, groups, 0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6e6 < values.nbytes
    kept = density(dw.analyze(values), (0, 299), 60, groups)
    assert np.array_equal(found[0].picture((-2, 2), 50), kept.picture((-2, 2), 50))
    assert found[1][1] == pytest.approx(np.median(values[1::2], axis=0))


def test_medians_skip_missing_values_and_numbers_are_cut_into_quarters():
    values, mass = awkward.curves(41), np.r_[np.arange(40.0), np.nan]
    values[:4, 7] = values[:10, 9] = np.nan
    groups = divided(mass)
    assert [g.name for g in groups] == ["0 to 9", "10 to 19", "20 to 29", "30 to 39", "missing"]
    medians = group_medians(dw.analyze(values), groups, 0)
    assert medians[0, 7] == pytest.approx(np.median(values[4:10, 7]))
    assert np.isnan(medians[0, 9])


def test_the_quarters_of_a_skewed_column_differ_in_colour():
    groups = divided(np.r_[np.arange(40.0), 1e6])
    shades = np.array([list(bytes.fromhex(group.colour[1:])) for group in groups])
    assert np.abs(np.diff(shades, axis=0)).sum(axis=1).min() > 80
