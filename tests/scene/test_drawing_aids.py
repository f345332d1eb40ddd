"""Ticks, labels, thinning and colours."""

import itertools

import numpy as np
import pytest

from dowidgets.scene._labels import ShortLabels, columns
from dowidgets.scene._limits import confined
from dowidgets.scene._thinning import MOST_POINTS, extremes, thinned
from dowidgets.scene._ticks import linear_ticks, log_ticks, number
from dowidgets.widgets.base._plot import (
    Gesture,
    _as_in_javascript,
    _ending_on_a_point,
    enclosed,
    placed_labels,
)
from dowidgets.widgets.overview._color_by import column_colours


@pytest.mark.parametrize(
    ("low", "high", "labels"),
    [
        (0, 1, ["0", "0.2", "0.4", "0.6", "0.8", "1"]),
        (4000, 400, ["1000", "2000", "3000", "4000"]),
        (-1200, 16000, ["0", "5k", "10k", "15k"]),
        (-2.2e-9, 2.2e-9, ["−2e−9", "−1e−9", "0", "1e−9", "2e−9"]),
        (1549.995, 1550.035, ["1550", "1550.01", "1550.02", "1550.03"]),
    ],
)
def test_linear_ticks_are_round_and_distinct(low, high, labels):
    assert list(linear_ticks(low, high, 5).values()) == labels


def test_log_ticks_suit_the_span():
    assert list(log_ticks(0, 1.1, 6).values()) == ["1", "2", "5", "10"]
    assert list(log_ticks(-0.1, 6.5, 4).values()) == ["10", "1000", "100k"]


def test_numbers_are_short():
    values = [0.012345, 9.996, 999.7, 7890.4, 12345, -3.4e6, 2e15, np.nan]
    texts = ["0.0123", "10", "1000", "7890", "12.3k", "−3.4M", "2e15", "–"]
    assert [number(value) for value in values] == texts


def test_tick_keys_are_spelt_as_javascript_does():
    values = [0.0, 49.0, 1e-5, 1.5e-7, 1e16, 1e21]
    texts = ["0", "49", "0.00001", "1.5e-7", "10000000000000000", "1e+21"]
    assert [_as_in_javascript(value) for value in values] == texts


def test_a_line_never_ends_in_a_gap():
    x, y = _ending_on_a_point(np.arange(3.0), np.array([[1, 2, np.nan], [np.nan] * 3]))
    assert (x.tolist(), y.tolist()) == ([[0, 1, 1]], [[1, 2, 2]])


def test_shortened_labels_keep_what_tells_them_apart():
    names = ShortLabels([f"instrument_A_run_{n}_corrected.csv" for n in (101, 102)])
    assert names.fitted(1, 10) == "…102"
    assert names.fitted(1, 50) == "instrument_A_run_102_corrected.csv"
    assert ShortLabels(["other", "2024-03-01_run_007.csv"]).fitted(1, 6) == "…n_007"
    assert columns(ShortLabels(["玻璃样品第十二号来自安特卫普", "b"]).fitted(0, 12)) <= 12


def test_a_serial_number_in_the_middle_of_a_label_stays_whole():
    names = ShortLabels([f"Column 1_0{59287 + n}_20210910_{143623 + 2 * n}" for n in range(9)])
    shown = [names.fitted(3, width) for width in (6, 13, 17)]
    assert shown == ["059290", "…059290…", "…059290_…0_143629"]
    mixed = ShortLabels(["blank", *(f"样品光谱测量第{n}号样品光谱测量" for n in range(9))])
    assert mixed.fitted(6, 12) == "…5…"


def test_placed_labels_stay_inside_and_apart():
    x, y = np.random.default_rng(0).uniform(0, 200, (2, 40))
    shapes = placed_labels(zip(x, y, ["name"] * 40, strict=True), (x, y), (200, 200))
    boxes = [(box["left"], box["top"], box["width"]) for box in (s["style"] for s in shapes)]
    assert len(boxes) > 10
    assert all(0 <= left <= 200 - width and 0 <= top <= 187 for left, top, width in boxes)
    for (left, top, width), (other_left, other_top, _) in itertools.combinations(boxes, 2):
        assert abs(left - other_left) > width - 0.2 or abs(top - other_top) > 12.8


def test_thinning_keeps_points_that_stand_alone():
    x, y = np.random.default_rng(0).normal(150, 20, (2, 50_000))
    x[-1] = y[-1] = 390
    drawn = thinned(x, y, np.arange(50_000))
    assert len(drawn) <= MOST_POINTS
    assert drawn[-1] == 49_999


def test_decimation_keeps_a_one_point_spike():
    curves = np.zeros((2, 10_007))
    curves[0, 4321], curves[1, -1], curves[1, :50] = 9, -9, np.nan
    kept = extremes(curves, 300)
    assert kept.shape[1] <= 600
    assert 4321 in kept[0]
    assert 10_006 in kept[1]


def test_a_lasso_is_not_its_bounding_box():
    triangle = Gesture("lasso", np.array([0, 4, 0]), np.array([0, 0, 4]), False)
    points = np.array([1, 3, 9, np.nan])
    assert enclosed(triangle, points, points).tolist() == [True, False, False, False]


def test_a_window_slides_back_inside():
    assert confined(np.array([12, 8]), (0, 10)) == (6, 10)
    assert confined(np.array([-5, 20]), (0, 10)) is None


def test_every_colour_of_a_column_is_in_its_legend():
    colours, legend = column_colours(np.array(list("aabbcdefghij")))
    assert set(colours) == {colour for _, colour, _ in legend}
    assert legend[-1][2] == "others"
    colours, legend = column_colours(np.r_[np.arange(10.0), np.nan])
    assert [text for *_, text in legend] == ["0 to 9", "missing"]
    assert len(set(colours)) == 11
