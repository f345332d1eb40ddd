"""What pictures take from an analysis: the band, the marked stretches and the shrunken map."""

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.scene import _rasters as _raster
from dowidgets.scene._levels import automatic_cap, outlying_level, regular_band
from dowidgets.scene._rasters import cover, curve_raster
from tests.widgets import awkward


@pytest.mark.parametrize("measure", ["do", "sdo", "ao"])
def test_a_curve_is_marked_exactly_where_it_leaves_the_band(measure):
    result = dw.analyze(awkward.planted(), measure=measure)
    low, _, high = regular_band(result, 0)
    local, level = result.local(slice(None)), outlying_level(result)
    outside = (result.data.values < low) | (result.data.values > high)
    off_the_edge = np.abs(local - level) > 1e-4
    np.testing.assert_array_equal((local > level)[off_the_edge], outside[off_the_edge])


def test_the_cap_is_not_set_by_one_absurd_outlier():
    assert automatic_cap(dw.analyze(awkward.far_out())) == 15


@pytest.mark.parametrize("cells_per_read", [80 * 7, 10**6])
def test_a_shrunken_map_holds_the_maximum_of_each_block(monkeypatch, cells_per_read):
    monkeypatch.setattr(_raster, "_CELLS_PER_READ", cells_per_read)
    result = dw.analyze(awkward.curves())
    rows = np.random.default_rng(0).permutation(60)
    raster = curve_raster(result, rows, cover(np.arange(60), (9.5, 49.5), 8), (-0.5, 39.5), 10)
    blocks = result.local(slice(None))[rows][10:50, :40].reshape(8, 5, 10, 4)
    np.testing.assert_array_equal(raster, blocks.max(axis=(1, 3)))


def test_an_enlarged_map_repeats_its_cells():
    result = dw.analyze(awkward.curves())
    raster = curve_raster(
        result, np.arange(60), cover(np.arange(60), (1.5, 4.5), 15), (9.5, 13.5), 12
    )
    cells = result.local(slice(2, 5))[:, 10:14]
    np.testing.assert_array_equal(raster, cells.repeat(5, axis=0).repeat(3, axis=1))


def test_no_cell_is_lost_on_an_uneven_axis():
    rng = np.random.default_rng(0)
    for pixels in (7, 40, 41, 97):
        centres = np.cumsum(rng.exponential(size=40) ** 2)
        shown = cover(centres, (centres[0] - 1, centres[-1] + 1), pixels).largest(np.eye(40))
        assert shown.any(axis=0).all()


def test_a_zoomed_raster_of_a_descending_axis_shows_its_window():
    values = np.random.default_rng(0).normal(size=(20, 40))
    result = dw.analyze(dw.Dataset(values, axis=np.arange(40.0)[::-1]))
    lines = cover(np.arange(20), (-0.5, 19.5), 20)
    raster = curve_raster(result, np.arange(20), lines, (9.5, 21.5), 6)
    wanted = result.local(slice(None))[:, ::-1][:, 10:22].reshape(20, 6, 2).max(axis=2)
    np.testing.assert_allclose(raster, wanted, rtol=1e-6)
