from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute import _gridpoints
from dowidgets.compute._options import Options
from dowidgets.compute._samples import fit_sample
from dowidgets.compute.projection import _fast_pursuit
from dowidgets.compute.projection._directions import draw
from dowidgets.compute.projection._fast_pursuit import LONGEST_NETWORK
from tests import reference


def skewed(seed, *shape):
    rng = np.random.default_rng(seed)
    return rng.gamma(3, size=shape) @ (np.eye(shape[-1]) + 0.3 * rng.normal(size=shape[-1:] * 2))


@pytest.mark.parametrize(("n", "d"), [(60, 2), (61, 3), (40, 5), (30, 10), (9000, 2)])
def test_matches_the_reference_on_the_same_directions(n, d):
    y, floors = skewed(d, n, d), np.linspace(0.5, 2, d)
    options = {"min_scale": floors, "n_directions": 40 if n > 1000 else None}
    v = fit_sample(y, **options).directions
    assert len(v) == (options["n_directions"] or 250 * d)
    expected = reference.univariate(y @ v.T, 3, np.linalg.norm(v * floors, axis=1)).max(axis=1)
    assert_allclose(dw.outlyingness(y, **options), expected, rtol=1e-9)


@pytest.mark.parametrize("d", [2, 3, 4, 7])
def test_each_direction_is_normal_to_a_hyperplane_through_d_points(d):
    y = skewed(0, 50, d)
    along = np.sort(y @ fit_sample(y).directions.T, axis=0)
    assert (along[d - 1 :] - along[: 1 - d]).min(axis=0).max() < 1e-9


@pytest.mark.parametrize("d", [2, 3, 4])
def test_few_subsets_are_all_used(d):
    y = skewed(1, 12, d)
    v = np.array([np.linalg.svd(p[1:] - p[0])[2][-1] for p in map(np.array, combinations(y, d))])
    expected = reference.univariate(y @ v.T, 3).max(axis=1)
    order = np.random.default_rng(0).permutation(12)
    assert_allclose(dw.outlyingness(y[order], min_scale=0, seed=5), expected[order], rtol=1e-8)


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
@pytest.mark.parametrize("seed", range(6))
def test_affine_invariance(seed, measure):
    rng, d = np.random.default_rng(seed), 2 + seed % 3
    y, options = skewed(seed, 80, d), {"measure": measure, "min_scale": 0}
    moved = y @ rng.normal(size=(d, d)) * 10.0 ** rng.integers(-4, 4, d) + rng.normal(size=d)
    assert_allclose(dw.outlyingness(moved, **options), dw.outlyingness(y, **options), rtol=1e-6)


def test_directions_depend_on_the_seed_and_the_gridpoint():
    y = skewed(0, 80, 2)
    first = fit_sample(y).directions
    assert (fit_sample(y).directions == first).all()
    assert not np.allclose(fit_sample(y, seed=1).directions, first)
    assert not np.allclose(fit_sample(y, gridpoint=1).directions, first)


def test_data_in_a_subspace_is_reduced_to_it():
    y = skewed(2, 70, 2)
    flat = np.c_[y, y @ [2, -1] + 5, np.full(70, 7)]
    assert_allclose(dw.outlyingness(flat, min_scale=0), dw.outlyingness(y, min_scale=0), rtol=1e-8)
    grey = np.round(10 * y[:, 0])
    assert_allclose(dw.outlyingness(np.c_[grey, grey, grey]), dw.outlyingness(grey), atol=1e-9)


def test_a_new_point_off_the_subspace_is_outlying():
    grey = np.random.default_rng(0).integers(90, 110, 50)
    on, off = dw.outlyingness(np.c_[grey, grey, grey], [[100, 100, 100], [100, 130, 100]])
    assert on < 1
    assert off > 20


def test_a_few_coloured_points_do_not_hide_a_grey_outlier():
    y = np.repeat(np.random.default_rng(0).integers(90, 110, (300, 1)), 3, axis=1)
    y[:3] = [[100, 103, 100], [100, 100, 103], [250, 250, 250]]
    assert dw.outlyingness(y)[2] > 15


def test_one_far_outlier_does_not_flatten_the_rest():
    y = skewed(3, 100, 3)
    y[0], y[1] = 1e14, y[1] + [0, 30, -30]
    assert list(np.argsort(-dw.outlyingness(y))[:2]) == [0, 1]


def test_an_exact_fit_without_floor_is_infinite_only_off_the_line():
    y = skewed(4, 41, 2)
    y[:30, 1] = 0.3 * y[:30, 0] + 1
    found = dw.outlyingness(y, min_scale=0)
    assert np.isfinite(found[:30]).all()
    assert np.isinf(found[30:]).all()


def with_far_outlier(x):
    x[0] *= 1e6
    return x


def with_missing(x):
    x[::5, ::2, 1] = np.nan
    return x


HARD_CASES = {
    "ordinary": lambda x: x,
    "offset by 1e9": lambda x: x + 1e9,
    "channels 1e12 apart": lambda x: x * [1e-6, 1, 1e6],
    "collinear to 1e-3": lambda x: x[..., :1] + 1e-3 * x,
    "collinear to 1e-7": lambda x: x[..., :1] + 1e-7 * x,
    "grey": lambda x: x[..., [0, 0, 0]],
    "tied": np.round,
    "beyond float32": lambda x: x * 1e60,
    "far outlier": with_far_outlier,
    "sorted": lambda x: np.sort(x, axis=0),
    "a constant channel": lambda x: x * [1, 0, 1],
    "missing": with_missing,
    "two channels": lambda x: x[..., :2],
    "five channels": lambda x: np.concatenate([x, x[..., :2] ** 2], axis=-1),
}


@pytest.mark.parametrize("options", [{}, {"min_scale": 0}, {"measure": "sdo"}], ids=str)
@pytest.mark.parametrize("case", HARD_CASES)
@pytest.mark.parametrize("longest_network", [LONGEST_NETWORK, 0])
def test_float32_matches_float64_on_the_same_directions(
    longest_network, case, options, monkeypatch
):
    monkeypatch.setattr(_fast_pursuit, "LONGEST_NETWORK", longest_network)
    x = HARD_CASES[case](skewed(5, 101, 12, 3))
    fast = dw.analyze(x, channel_axis=-1, **options)
    new = x[:9] + x[9:18] - x[18:27]
    scored = fast.score(new).local(slice(None))
    monkeypatch.setattr(_gridpoints, "suits", lambda *_: False)
    exact = dw.analyze(x, channel_axis=-1, **options)
    assert_allclose(fast.local(slice(None)), exact.local(slice(None)), rtol=1e-3, atol=1e-5)
    if case != "collinear to 1e-7":  # there the ratio of two scales under the floor is rounding
        assert_array_equal(fast._findings.guards, exact._findings.guards)
    assert_allclose(scored, exact.score(new).local(slice(None)), rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize(
    ("fill", "is_steady"), [(-9999, True), (1e9, True), (np.nan, True), (1e20, False)]
)
def test_rounding_decides_only_beside_huge_fill_values(fill, is_steady):
    rng = np.random.default_rng(0)
    x = rng.normal(size=(130, 30, 2))
    x[filled := rng.random(130) < 0.3] = fill
    a, b = (
        dw.analyze(y, channel_axis=-1).local(slice(None))[~filled] for y in (x, x * (1 + 2**-50))
    )
    change = np.abs(a / b - 1).max()
    assert change < 1e-3 if is_steady else change > 0.1


def test_float64_is_only_the_fallback(monkeypatch):
    calls, pursue = [], _gridpoints.pursue
    monkeypatch.setattr(_gridpoints, "pursue", lambda *a: calls.append(1) or pursue(*a))
    x = skewed(5, 101, 12, 3)
    dw.analyze(x)
    assert not calls
    dw.analyze(HARD_CASES["collinear to 1e-7"](x), min_scale=0)
    assert len(calls) == 12


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
def test_a_gridpoint_is_judged_like_a_plain_sample(measure):
    x = skewed(6, 50, 4, 2)
    result = dw.analyze(x, measure=measure, seed=3)
    fit = fit_sample(x[:, 2], gridpoint=2, measure=measure, seed=3, min_scale=result.floors)
    assert_allclose(result.local(slice(None), 2), fit.outlyingness(x[:, 2]), rtol=1e-4)


@pytest.mark.parametrize(
    "case", ["ordinary", "tied", "sorted", "far outlier", "missing", "two channels"]
)
@pytest.mark.parametrize("n", [LONGEST_NETWORK, LONGEST_NETWORK + 1, 20_001])
def test_many_functions_match_the_reference_on_the_same_directions(n, case, monkeypatch):
    monkeypatch.setattr(_fast_pursuit, "_PROJECTED_PER_CALL", 50_000)  # in several calls
    x = HARD_CASES[case](skewed(n, n, 2, 3))
    result = dw.analyze(x, channel_axis=-1, n_directions=21)
    for j in range(2):
        seen = ~np.isnan(x[:, j]).any(axis=1)
        v = fit_sample(x[:, j], gridpoint=j, n_directions=21, min_scale=result.floors).directions
        floors, expected = np.linalg.norm(v * result.floors, axis=1), np.full(n, np.nan)
        expected[seen] = reference.univariate(x[seen, j] @ v.T, 3, floors).max(axis=1)
        assert_allclose(result.local(slice(None), j), expected, rtol=1e-3, atol=1e-5)


def test_a_direction_that_is_drawn_again_is_measured_once():
    x = np.random.default_rng(0).integers(4, size=(1, 2, 300)).astype(float)
    drawn = draw(x, np.ones((1, 2)), np.full((1, 2), 1.3), Options(), np.array([0]))
    assert drawn.counts[0] == 500
    # Four by four points have 16 slopes between them.
    assert _fast_pursuit._Fit(drawn, np.zeros((1, 2)), Options())._counts[0] <= 2 * 16


def test_the_directions_of_a_seed_never_change():
    """Saved files hold the seed and not the directions."""
    y = (np.arange(120).reshape(40, 3) ** 3 % 101).astype(float)
    found = fit_sample(y, gridpoint=7, seed=3).directions[[0, 749]]
    expected = [
        [0.4302431115, 0.8082136955, 0.4020963659],
        [-0.5106625574, -0.4255521312, 0.7470804081],
    ]
    assert_allclose(found, expected, atol=1e-9)
