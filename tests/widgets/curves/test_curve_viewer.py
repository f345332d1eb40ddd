import numpy as np
import pytest

import dowidgets as dw
from dowidgets.scene._density import Density
from tests.widgets import awkward


@pytest.fixture
def view():
    view = dw.CurveViewer(awkward.planted())
    yield view
    assert not view.error
    view.close()


def test_the_data_is_not_counted_again_for_a_quantile_a_focus_or_the_way_back(view, monkeypatch):
    view.state.x_range = (1020, 1060)
    monkeypatch.setattr(Density, "__init__", None)
    view.state.update(x_range=None, focus=3, reverse=True, ranges=[("ignore", 1000, 1010)])
    monkeypatch.setattr(Density, "picture", None)
    view.state.quantile = 0.6
    assert view._crowd.picture.any()


def test_groups_get_their_medians_in_the_colours_of_the_map(view):
    fom = dw.FOMScatter(view.analysis, state=view.state, color_by="batch")
    view.subtract_median = True
    values = view.analysis.data.values
    medians = np.median(values.reshape(3, 20, -1), axis=1) - np.median(values, axis=0)
    assert view._median.y == pytest.approx(medians, abs=1e-6)
    assert view._median.colors == fom._colours[::20].tolist()
    view.state.update(selected=(3, 45), focus=3)
    assert view._others.colors == [fom._colours[45]]
    fom.close()


def test_the_exported_figure_shows_the_same(view):
    result = view.analysis
    (ax,) = dw.export.curves(result, 3, density=True, color_by="batch", reverse=True).axes
    assert ax.get_xlim() == (1159, 999)
    assert ax.lines[2].get_ydata() == pytest.approx(np.median(result.data.values[40:], axis=0))
    (image,) = ax.images
    left, right, _, top = image.get_extent()
    highest = np.flatnonzero(image.get_array()[:80, :, 3].any(axis=0))
    assert 1039 < left + (right - left) * highest.mean() / image.get_array().shape[1] < 1049
    assert top >= result.data.values.max()
    assert dw.export.heatmap(result, reverse=True).axes[0].get_xlim() == (1159, 999)


def test_a_group_that_is_missing_in_the_window_leaves_the_others_their_colours():
    data = awkward.planted()
    data.values[:20, :30] = np.nan
    view = dw.CurveViewer(data, color_by="batch")
    colours = view._median.colors
    view.state.x_range = (1010, 1030)
    assert (len(view._median.y), view._median.colors, view.error) == (2, colours[1:], "")
    view.close()
