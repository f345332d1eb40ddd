import io

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

import dowidgets as dw
from dowidgets import teaching
from dowidgets._palette import LIGHT
from dowidgets.widgets.base._snapshot import snapshot_png
from tests.export import samples

VIEWS = {
    "curves": lambda: dw.explore(samples.curves()),
    "images": lambda: dw.explore(samples.images()),
    "volumes": lambda: dw.explore(samples.volumes()),
    "table": lambda: dw.explore(samples.table()),
    "one variable": lambda: dw.explore(samples.table(1)),
    "heatmap": lambda: dw.HeatmapViewer(samples.curves()),
    "image heatmap": lambda: dw.HeatmapViewer(samples.images()),
    "contours": lambda: dw.ContourPlot(samples.table(), measures=("do", "ao")),
    **{name: getattr(teaching, name) for name in teaching.__all__},
}


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB")).astype(int)


@pytest.mark.parametrize("name", VIEWS)
def test_every_view_has_a_small_picture_in_colour(name, caplog):
    view = VIEWS[name]()
    picture = view._repr_mimebundle_().get("image/png")
    view.close()
    assert not caplog.text
    assert len(picture) < 120_000
    assert (np.ptp(pixels(picture), axis=-1) > 60).sum() > 200
    assert snapshot_png(view) is None


@pytest.mark.parametrize("make", [dw.FOMScatter, dw.CutoffExplorer])
def test_the_picture_follows_the_state(make):
    view = make(samples.curves())
    red = list(bytes.fromhex(LIGHT.flagged[1:]))

    def flagged_area():
        return (np.abs(pixels(snapshot_png(view)) - red).max(axis=-1) < 25).sum()

    strict = flagged_area()
    view.state.quantile = 0.5
    assert flagged_area() > 1.5 * strict > 0
    view.close()


def test_pyplot_and_the_users_style_are_left_alone():
    from matplotlib import pyplot

    view = dw.CurveViewer(samples.curves())
    plain, figures = snapshot_png(view), pyplot.get_fignums()
    with mpl.rc_context({"text.usetex": True, "axes.facecolor": "black", "font.size": 30}):
        assert snapshot_png(view) == plain
        assert mpl.rcParams["font.size"] == 30
    assert pyplot.get_fignums() == figures
    view.close()
