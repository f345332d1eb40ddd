import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute._folds import folds
from dowidgets.compute.checks._groups import smaller_group
from dowidgets.compute.checks._ridge import Ridge
from dowidgets.compute.checks._standardising import Yardstick
from tests import reference
from tests.compute.checks import plain

SHAPES = [(5, 9, 1), (23, 37, 1), (18, 20, 2), (70, 7, 9, 3), (13, 5, 4, 6, 1), (12, 11, 1, 1)]


def sample(shape, seed=0):
    rng = np.random.default_rng(seed)
    shared = rng.normal(size=(shape[0], 2)) @ rng.normal(size=(2, np.prod(shape[1:])))
    return (shared.reshape(shape) + rng.gamma(3, 0.1, shape)) * 10.0 ** np.arange(shape[-1]) + 50


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_predictions_and_peaks_are_the_plain_ones(shape, uneven):
    x, n = sample(shape), shape[0]
    weights = np.ones(shape[1:-1])
    if uneven:
        weights = np.random.default_rng(1).choice([0, 0.3, 1], shape[1:-1], p=[0.15, 0.35, 0.5])
    checks = dw.analyze(x, channel_axis=-1, method="componentwise", weights=weights).checks()
    evidence = checks._evidence
    units, used = evidence.predictor.units, weights > 0
    roots = np.sqrt(weights[used])[:, None]
    rows = (x[:, used] / units * roots).reshape(n, -1)
    expected = np.full(shape, np.nan)
    predicted = plain.loo_prediction(rows, evidence.predictor.core)
    expected[:, used] = predicted.reshape(n, -1, shape[-1]) / roots * units
    assert_allclose(checks.expected(slice(None)) / units, expected / units, atol=2e-5, rtol=0)

    residuals, floors = (x - expected) / units, evidence.predictor.floors
    signed = plain.signed_do(residuals, floors[0])
    found = checks.local(slice(None))
    assert_allclose(np.abs(found), np.linalg.norm(signed, axis=-1), rtol=2e-3, atol=2e-3)
    spots, spikes, places = plain.spot_and_spike(residuals, floors, weights)
    assert_allclose(evidence.statistics[-2:], [spots, spikes], rtol=2e-3)
    assert_array_equal(evidence.places[0], places)


def test_the_checks_of_whole_functions_are_the_plain_ones():
    x = sample((31, 40, 1))
    result = dw.analyze(x[..., 0])
    evidence = result.checks()._evidence
    level, _, pattern, roughness = evidence.statistics[:4]
    assert_allclose(level, plain.signed_do(x, result.floors).clip(-10, 10).mean(axis=(1, 2)))
    steps = np.abs(np.diff(x[..., 0]))
    assert_allclose(roughness, steps.sum(axis=1) / np.median(steps, axis=0).sum())
    core = x[evidence.predictor.core, :, 0]
    others = np.setdiff1d(np.arange(31), evidence.predictor.core)
    scatter, centred = np.cov(core.T), x[others, :, 0] - core.mean(axis=0)
    ridged = np.linalg.inv(scatter + 1e-3 * np.trace(scatter) * np.eye(40))
    ratios = pattern[others] / np.sqrt(np.einsum("ij,jk,ik->i", centred, ridged, centred))
    assert_allclose(ratios, ratios[0])


@pytest.mark.parametrize("seed", range(3))
def test_units_offsets_and_a_mirror_change_no_score(seed):
    x = sample((30, 24, 2), seed)
    scores = [
        dw.analyze(y, method="componentwise").checks().score
        for y in (x, x * [1e-30, 1e25], x + 1e7, -x, x[:, ::-1])
    ]
    assert_allclose(scores[1:], [scores[0]] * 4, atol=5e-3)


@pytest.mark.parametrize("n", [3, 4, 5, 20, 21, 47, 2001])
def test_each_function_is_held_out_once_and_an_even_number_at_a_time(n):
    parts = list(folds(n))
    assert len(parts) <= 10
    assert_array_equal(np.sort(np.concatenate([judged for _, judged in parts])), np.arange(n))
    for staying, judged in parts:
        assert not np.isin(judged, staying).any()
        assert n < 5 or (n - len(staying)) % 2 == 0


def test_held_out_scores_are_the_plain_ones():
    x = sample((21, 30, 1))[..., 0]
    result, expected = dw.analyze(x), np.empty(21)
    for staying, judged in folds(21):
        median, above, below = reference.half_scales(x[staying], 3, result.floors[0])
        offsets = x[judged] - median
        expected[judged] = np.maximum(offsets / above, -offsets / below).mean(axis=1)
    assert_allclose(result.score(x[:1])._behind("fdo"), expected)


def test_three_in_ten_cannot_hide_by_widening_the_scale():
    statistics = np.exp(0.1 * np.random.default_rng(0).normal(size=(7, 200)))
    statistics[3, :60] *= 2.5
    yardstick = Yardstick.of(statistics)
    flags = np.abs(yardstick.signed(statistics)).max(axis=0) > yardstick.cutoff(0.995)
    assert flags[:60].all()
    assert flags[60:].sum() <= 2


@pytest.mark.parametrize("n", [12, 20, 60, 120])
def test_groups_are_seen_where_there_are_some(n):
    rng = np.random.default_rng(n)
    draws = [draw(size=(n, 3)) * [3, 2, 1] for draw in (rng.normal, rng.uniform) * 50]
    assert np.mean([smaller_group(rows) > 0 for rows in draws]) <= 0.02
    rows = rng.normal(size=(n, 20))
    rows[: n // 2] += 5
    assert smaller_group(rows) == 0.5


def test_gaps_are_filled_by_regression_on_what_is_observed():
    rows = sample((25, 40, 1))[..., 0]
    missing = np.zeros(rows.shape, bool)
    missing[[2, 22], 5:25] = True
    ridge, members = Ridge(rows[:20]), np.r_[np.arange(20), [-1] * 5]
    filled = np.where(missing, 0, rows)
    ridge.fill(filled, missing, members)
    for i, others in ((2, np.delete(rows[:20], 2, 0)), (22, rows[:20])):
        mean, seen = others.mean(axis=0), ~missing[i]
        known = (others - mean)[:, seen]
        gram = known @ known.T + ridge._penalty * np.eye(len(others))
        expected = mean + np.linalg.solve(gram, known @ (rows[i] - mean)[seen]) @ (others - mean)
        assert_allclose(filled[i], np.where(seen, rows[i], expected), atol=0.01)
