"""Counting keys gives what sorting gives, and leaves to sorting what it cannot settle."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute._samples import fit_sample
from dowidgets.compute._simd import TILE
from dowidgets.compute._tiles import QUARTER, tiles
from dowidgets.compute.projection import _fast_pursuit
from dowidgets.compute.projection._counting import FEWEST_FOR_COUNTING
from dowidgets.compute.projection._keys import (
    BEFORE,
    FIRST,
    HIGH,
    LOW,
    SECOND,
    TALLIES,
    UP_TO,
    bracket,
)
from dowidgets.compute.projection._places import MOST_HELD
from dowidgets.compute.scales._guards import RATIO_LIMITED
from tests import reference
from tests.compute.projection.test_projection import HARD_CASES, skewed


def with_group(share, distance):
    def shifted(x):
        x[np.random.default_rng(0).random(len(x)) < share] += distance * np.array([1, -2, 0.5])
        return x

    return shifted


CASES = HARD_CASES | {
    "a tenth far away": with_group(0.1, 1e4),
    "a quarter apart": with_group(0.25, 12),
    "a third at 1e20": with_group(0.33, 1e20),
    "two halves": with_group(0.5, 30),
    "heavy tails": lambda x: x / np.random.default_rng(0).normal(size=(*x.shape[:2], 1)),
    "lopsided": lambda x: x**3,
    "mostly one point": lambda x: x * (np.arange(len(x)) % 3 == 0)[:, None, None],
}


@pytest.fixture
def counted(monkeypatch):
    """The share of the directions that counting settled, for each call."""
    shares, kernel = [], _fast_pursuit.count_along

    def watched(sample, *rest):
        kernel(sample, *rest)
        shares.append(1 - sample[-1].sum() / max(1, sample[-3].sum()))

    monkeypatch.setattr(_fast_pursuit, "count_along", watched)
    return shares


def test_the_brackets_hold_the_ranks():
    rng = np.random.default_rng(0)
    search = numba.njit(lambda keys, tallies: bracket(tiles(keys), len(keys), tiles(tallies)))
    for n in [2, 3, 251, 252, 253, 505, *rng.integers(4, 900, 40)]:
        spread, centre = rng.lognormal(2, 2, TILE), rng.uniform(-20, 275, TILE)
        values = rng.normal(centre, spread, (n, TILE)).clip(0, 255).astype(int)
        keys = (values - 128).reshape(n, 4, QUARTER).swapaxes(1, 2).astype(np.int8, order="C")
        tallies = np.zeros((TALLIES, TILE), np.int32)
        first = tallies[FIRST : FIRST + 3] = rng.integers(n - 1, size=(3, TILE))
        second = tallies[SECOND : SECOND + 3] = first + rng.integers(2, size=(3, TILE))
        search(keys, tallies)
        low, high = (np.take_along_axis(np.sort(values, 0), ranks, 0) for ranks in (first, second))
        assert_array_equal(tallies[LOW : LOW + 3], low)
        assert_array_equal(tallies[HIGH : HIGH + 3], high)
        assert_array_equal(tallies[BEFORE : BEFORE + 3], (values < low[:, None]).sum(axis=1))
        assert_array_equal(tallies[UP_TO : UP_TO + 3], (values <= high[:, None]).sum(axis=1))


@pytest.mark.parametrize("options", [{}, {"max_ratio": 1.3}, {"max_ratio": None}], ids=str)
@pytest.mark.parametrize("case", CASES)
def test_counting_agrees_with_sorting(case, options, monkeypatch):
    for n in (200, 201, 202, 203, MOST_HELD + 300):  # the quartiles are single or pairs
        x = CASES[case](skewed(n, n, 2, 3))
        settings = {"channel_axis": -1, "n_directions": 150, **options}
        found = dw.analyze(x, **settings)
        with monkeypatch.context() as patch:
            patch.setattr(_fast_pursuit, "FEWEST_FOR_COUNTING", np.inf)
            expected = dw.analyze(x, **settings)
        assert_allclose(found.local(slice(None)), expected.local(slice(None)), rtol=2e-5, atol=1e-5)
        assert_array_equal(found._findings.guards, expected._findings.guards)


@pytest.mark.parametrize("channels", [2, 3, 5])
@pytest.mark.parametrize(
    "n", [FEWEST_FOR_COUNTING - 1, FEWEST_FOR_COUNTING, 252, 253, MOST_HELD, MOST_HELD + 1, 9000]
)
def test_it_matches_the_reference_and_settles_most_directions(n, channels, counted):
    x = skewed(n, n, 1, channels)
    x[::50] *= 100
    result = dw.analyze(x, channel_axis=-1, n_directions=4 * TILE)
    v = fit_sample(x[:, 0], n_directions=4 * TILE, min_scale=result.floors).directions
    expected = reference.univariate(x[:, 0] @ v.T, 3, np.linalg.norm(v * result.floors, axis=1))
    assert_allclose(result.local(slice(None), 0), expected.max(axis=1), rtol=1e-4, atol=1e-5)
    assert counted == [] if n < FEWEST_FOR_COUNTING else counted[0] > 0.8


def test_directions_on_which_the_guard_could_act_are_left(counted):
    x = skewed(0, 300, 1, 3)
    assert not dw.analyze(x, channel_axis=-1)._findings.guards.any()
    assert dw.analyze(x, channel_axis=-1, max_ratio=1.1)._findings.guards == RATIO_LIMITED
    assert counted[0] > 0.9 and counted[1] < 0.1


def test_work_in_several_calls_gives_the_same_bits(monkeypatch, counted):
    x = CASES["lopsided"](skewed(0, 400, 2, 3))
    expected = dw.analyze(x, channel_axis=-1).local(slice(None))
    monkeypatch.setattr(_fast_pursuit, "_PROJECTED_PER_CALL", 1)
    assert_array_equal(dw.analyze(x, channel_axis=-1).local(slice(None)), expected)
    assert len(counted) > 10
