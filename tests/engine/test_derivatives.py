import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw


@pytest.mark.parametrize("grid", [(9,), (6, 7), (5, 6, 7)])
def test_central_inside_and_three_point_at_the_edge_without_wrap_around(grid):
    x = np.random.default_rng(0).integers(256, size=(12, *grid), dtype=np.uint8)
    axes = [*range(1, x.ndim), 0]
    expected = np.stack([x, *np.gradient(x.astype(float), axis=axes, edge_order=2)], axis=-1)
    result = dw.analyze(x, derivatives="both")
    assert_array_equal(result.values(slice(None)), expected)
    assert_array_equal(result.values([0, 5, 11], (slice(1, 4),)), expected[[0, 5, 11], 1:4])
    assert len(result.channels) == len(grid) + 2
    assert_allclose(result.cfo, dw.analyze(expected, channel_axis=-1).cfo, rtol=1e-9)


def test_change_in_time_of_each_channel():
    x = np.random.default_rng(0).normal(size=(12, 5, 6, 3))
    result = dw.analyze(x, derivatives="time")
    assert_allclose(result.values(slice(None))[..., 3:], np.gradient(x, axis=0, edge_order=2))
    with pytest.raises(ValueError, match="two frames"):
        result.score(x[0])


def test_one_sided_at_the_edge_of_the_mask():
    x = np.random.default_rng(0).normal(size=(10, 14))
    mask = np.array([0, 1, 1, 1, 1, 1, 0, 1, 1, 0, 1, 0, 0, 0], bool)
    x[:, ~mask] = 1e9
    slope = dw.analyze(x, derivatives=True, mask=mask).values(slice(None))[..., 1]
    assert_allclose(slope[:, 1:6], np.gradient(x[:, 1:6], axis=1, edge_order=2))
    assert_allclose(slope[:, 7:9], np.gradient(x[:, 7:9], axis=1))
    assert (slope[:, 10] == 0).all()


def test_a_missing_value_is_an_edge_for_its_own_function_only():
    x = np.random.default_rng(0).normal(size=(10, 12))
    x[3, [4, 6]] = np.nan
    slope = dw.analyze(x, derivatives=True).values(slice(None))[..., 1]
    assert_allclose(slope[3, :4], np.gradient(x[3, :4], edge_order=2))
    assert_allclose(slope[3, 7:], np.gradient(x[3, 7:], edge_order=2))
    assert np.isnan(slope[3, 4:7]).all()
    assert_allclose(slope[2], np.gradient(x[2], edge_order=2))
