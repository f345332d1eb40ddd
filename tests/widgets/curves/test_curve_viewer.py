import threading
import time

import numpy as np
import pytest

import dowidgets as dw
from dowidgets.scene._density import Density
from dowidgets.widgets.base._batching import batch
from dowidgets.widgets.curves import _crowd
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


@pytest.fixture
def gate(monkeypatch):
    """All counting is in the background, and waits while this is not set."""
    gate, count = threading.Event(), Density.__init__
    gate.set()
    monkeypatch.setattr(_crowd, "_MOST_AT_ONCE", 0)
    monkeypatch.setattr(Density, "__init__", lambda *given: gate.wait() and count(*given))
    yield gate
    gate.set()


def counted(view):
    deadline = time.monotonic() + 60
    while True:
        with batch():
            if not view._crowd.counting:
                return view._crowd.density
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_zoom_into_many_curves_shows_at_once_with_its_lone_curve_and_is_then_counted(gate):
    values = awkward.curves(200)
    values[5, 40] = 9
    view = dw.CurveViewer(values)
    counted(view)
    gate.clear()
    view.state.x_range = (0, 20)
    view.state.x_range = (36, 46)
    rough = view._crowd.density.counts((8.5, 9.5), 1)[0, 0]
    assert "counting…" in [text for *_, text in view._chrome.legend]
    assert np.flatnonzero(rough).mean() / len(rough) == pytest.approx(0.4, abs=0.02)
    gate.set()
    exact = Density(view.analysis, _crowd.EVERYONE, 0, np.zeros(80), (36, 46), len(rough))
    assert np.array_equal(counted(view).counts((-2, 10), 50), exact.counts((-2, 10), 50))
    assert "200 curves" in [text for *_, text in view._chrome.legend]

    gate.clear()
    view.subtract_median = True
    assert view._plot.surface.bitmap == {}, "the counts of other values must not stand in"
    view.close()


def test_a_count_that_fails_in_the_background_is_shown(gate, monkeypatch):
    view = dw.CurveViewer(awkward.curves(30))
    counted(view)

    def unreadable(*_):
        raise OSError("The file is gone.")

    monkeypatch.setattr(Density, "__init__", unreadable)
    view.state.x_range = (3, 9)
    counted(view)
    assert view.error == "The file is gone."
    view.close()
