import numpy as np
import pytest

import dowidgets as dw
from dowidgets.analysis._ruling import Ruling
from dowidgets.export._report._charts import overview_chart


def zero_of(axis):
    (at,) = [
        t.get_loc() for t in axis.get_major_ticks() if t.label1.get_text() in ("0", "0.0", "0.00")
    ]
    return at


@pytest.mark.parametrize("log", ["auto", True])
def test_scores_of_zero_stand_at_the_tick_of_zero(log):
    values = np.ones((20, 50))
    values[3, 10:20] = 2
    result = dw.analyze(values)
    figure = dw.export.fom(result, log=log)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    assert ax.get_xscale() == ("log" if log is True else "linear")
    regular = np.asarray(ax.collections[0].get_offsets())
    np.testing.assert_allclose(regular, [[zero_of(ax.xaxis), zero_of(ax.yaxis)]] * 19)

    figure = dw.export.histogram(result, log=log)
    figure.draw_without_rendering()
    (bar,) = [bar for bar in figure.axes[0].patches if bar.get_height() == 19]
    assert bar.get_x() <= zero_of(figure.axes[0].xaxis) <= bar.get_x() + bar.get_width()


def test_the_report_keeps_the_places_of_images_after_a_removal():
    images = np.random.default_rng(0).normal(size=(12, 6, 6))
    rest = dw.analyze(images).without([4, 5, 6])
    chart = overview_chart(rest, Ruling.of(rest, 0.995), [], 5)
    assert 11 < chart["x"]["domain"][1] < 12
