"""The network, selection and the histogram, on both sides of each size at which they take over."""

import numba
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets.compute.scales import _columns
from dowidgets.compute.scales._columns import (
    FEWEST_FOR_HISTOGRAM,
    LONGEST_NETWORK,
    column_statistics,
)
from dowidgets.compute.scales._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    GAP,
    HIGHEST,
    LOWEST,
    MAD,
    MEDIAN,
    POOLED,
)
from dowidgets.compute.scales._sorting_network import sort_lanes, sorting_rows
from dowidgets.engine._channels import Source
from tests import reference


def awkward_columns(rng, n):
    normal = rng.normal(size=n)
    columns = [
        normal,
        rng.lognormal(0, 4, n),
        -rng.exponential(size=n),
        rng.standard_cauchy(n),
        np.sort(normal),
        np.arange(n, 0.0, -1),
        np.arange(n) % 32.0,
        np.full(n, 0.7),
        rng.poisson(1, n),
        np.round(normal * 30) / 10,
        normal + 1e9,
        normal * 1e-200,
        normal * 1e200,
        rng.permutation(n) % 2 * 50 + normal,  # the median falls between two groups
        rng.permutation(n) % 2,
        *(normal * (rng.random(n) < share) for share in (0.02, 0.3, 0.5, 0.7)),
        *(normal + 1e7 * (rng.random(n) < share) for share in (0.1, 0.25, 0.49)),
        *(np.where(rng.random(n) < share, np.nan, normal) for share in (0.01, 0.5, 0.995, 1)),
        np.where(rng.random(n) < 0.1, np.inf, normal),
        np.r_[-np.inf, normal[1:]] if n > 9 else normal,
    ]
    return np.ascontiguousarray(np.transpose(columns))


def assert_matches_the_reference(columns, exact_gaps):
    table = column_statistics(columns, ratio_limit=3)
    for column, found in zip(columns.T.astype(float), table.T, strict=True):
        y = column[column < np.inf]
        assert found[COUNT] == len(y)
        if not len(y):
            assert np.isnan(found[[MEDIAN, ABOVE, BELOW, POOLED, LOWEST, HIGHEST, GAP]]).all()
            continue
        with np.errstate(over="ignore"):
            expected = [*reference.half_scales(y, 3), reference.pooled_scale(y)]
        expected += [np.median(np.abs(y - np.median(y))) / reference.Q75, y.min(), y.max()]
        rows = [MEDIAN, ABOVE, BELOW, POOLED, MAD, LOWEST, HIGHEST]
        assert_allclose(found[rows], expected, rtol=1e-11)
        gap = np.diff(np.unique(y)).min(initial=np.inf)
        assert found[GAP] == gap if exact_gaps else found[GAP] >= gap


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_the_network_sorts_every_length(dtype):
    rng, sort = np.random.default_rng(0), numba.njit(lambda rows, n: sort_lanes(rows, n))
    for n in [*range(1, 280), 633, 1024, 1025, 2048, 4097]:
        rows = sorting_rows(n, dtype)
        rows[:n] = rng.integers(-n, n, size=rows[:n].shape) / 7
        rows[rng.integers(n, size=3), :3] = np.inf, -np.inf, -0.0
        expected = np.sort(rows[:n], axis=0)
        sort(rows, n)
        assert_array_equal(rows[:n], expected)


@pytest.mark.parametrize(
    "n", [1, 2, 3, 16, 17, 256, 257, *(LONGEST_NETWORK + k for k in range(3)), 4097, 20_000]
)
def test_awkward_columns(n):
    assert_matches_the_reference(awkward_columns(np.random.default_rng(n), n), n <= LONGEST_NETWORK)


def test_selection_agrees_with_the_network_however_the_pilot_falls(monkeypatch):
    rng = np.random.default_rng(0)
    samples = [awkward_columns(rng, n) for n in rng.integers(32, 400, 150)]
    expected = [column_statistics(columns) for columns in samples]
    monkeypatch.setattr(_columns, "LONGEST_NETWORK", 0)
    exact = [MEDIAN, MAD, COUNT, LOWEST, HIGHEST]
    for columns, table in zip(samples, expected, strict=True):
        found = column_statistics(columns)
        assert_array_equal(found[exact], table[exact])
        assert_allclose(found[[ABOVE, BELOW, POOLED]], table[[ABOVE, BELOW, POOLED]], rtol=1e-12)


@pytest.mark.parametrize("n", [*(FEWEST_FOR_HISTOGRAM + k for k in (-1, 0, 1, 2, 3)), 633, 70_000])
def test_bytes(n):
    rng = np.random.default_rng(n)
    columns = [
        *(rng.normal(centre, spread, n) for centre in (0, 99.5, 255) for spread in (0, 0.4, 3, 90)),
        rng.permutation(n) % 2 * 255,
        rng.permutation(n) % 2 * 7,
        rng.integers(16, size=n) * 17,
        np.sort(rng.integers(256, size=n)),
        rng.exponential(20, n),
    ]
    columns = np.transpose(columns).round().clip(0, 255).astype(np.uint8, order="C")
    assert_matches_the_reference(columns, exact_gaps=True)


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
@pytest.mark.parametrize("channels", [1, 3])
def test_bytes_are_analysed_like_the_same_numbers_as_floats(measure, channels):
    rng = np.random.default_rng(0)
    x = rng.gamma(2, rng.uniform(0.1, 40, (6, 7, 1)), (120, 6, 7, channels)).clip(0, 255)
    x = x.astype(np.uint8)
    x[:, 0] = 9
    options = {"measure": measure, "mask": rng.random((6, 7)) < 0.8, "channel_axis": -1}
    found, expected = dw.analyze(x, **options), dw.analyze(x.astype(float), **options)
    assert_allclose(found.floors, expected.floors, rtol=1e-12)
    assert_allclose(found.cfo, expected.cfo, rtol=1e-12)
    assert_allclose(found.local(slice(None)), expected.local(slice(None)), rtol=1e-6)
    if measure == "do":
        assert_allclose(found.score(x[:5]).cfo, expected.score(x[:5] * 1.0).cfo, rtol=1e-12)


@pytest.mark.parametrize("n", [LONGEST_NETWORK, LONGEST_NETWORK + 1, 70_000])
@pytest.mark.parametrize("step", [0, 0.01, 1])
def test_an_analysis_of_many_functions_and_its_floor(n, step):
    x = np.random.default_rng(n).gamma(2, size=(n, 11, 1))
    if step:
        x = np.round(x / step) * step
        x[1, 3] += 0.4 * step  # the one finer gap, which no small sample would find
    x[::7, 5], x[:, 8] = np.nan, 2
    result, expected = dw.analyze(x[..., 0]), reference.analyze(x)
    assert_allclose(result.floors, reference.automatic_floor(x), rtol=1e-9)
    assert_allclose(result.local(slice(None)), expected["local"], rtol=1e-6)
    assert_allclose([result.fdo, result.vdo], [expected["fdo"], expected["vdo"]], rtol=1e-9)
    assert_array_equal(dw.analyze(x[..., 0], n_jobs=1).cfo, result.cfo)


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
@pytest.mark.parametrize("grid", [(1,), (70,), (3, 5, 2)], ids=str)
@pytest.mark.parametrize("n", [LONGEST_NETWORK, LONGEST_NETWORK + 1])
def test_float32_is_analysed_like_the_same_numbers_in_float64(n, grid, measure):
    x = np.random.default_rng(n).lognormal(size=(n, *grid)).round(2).astype(np.float32)
    x.flags.writeable = False
    options = {"kind": "images", "channel_axis": -1} if len(grid) > 1 else {"kind": "curves"}
    options |= {"measure": measure, "method": "componentwise"}
    expected = dw.analyze(x.astype(float), **options)
    for layout in (x, np.asfortranarray(x), np.repeat(x, 2, axis=0)[::2], x.astype(">f4")):
        found = dw.analyze(layout, **options)
        assert_array_equal(found.floors, expected.floors)
        assert_array_equal(found.local(slice(None)), expected.local(slice(None)))
        assert_array_equal(found.cfo, expected.cfo)


@pytest.mark.parametrize("derivatives", [False, True])
def test_a_sample_that_judges_itself_is_read_once_at_each_step(derivatives, monkeypatch):
    boxes, batch = [], Source.batch
    monkeypatch.setattr(
        Source,
        "batch",
        lambda self, box, *rest, **named: (
            boxes.append(str(box)) or batch(self, box, *rest, **named)
        ),
    )
    x = np.random.default_rng(0).standard_normal((9000, 130), np.float32)
    dw.analyze(x, derivatives=derivatives, min_scale=0, n_directions=20)
    assert len(boxes) == len(set(boxes)) > 1
