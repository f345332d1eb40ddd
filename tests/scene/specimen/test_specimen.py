"""Where a map's spectra are drawn, and what its picture shows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dowidgets as dw
from dowidgets._palette import LIGHT
from dowidgets.analysis._ruling import Ruling
from dowidgets.scene.specimen._layout import Layout, coordinate_names
from dowidgets.scene.specimen._picture import EMPTY, Picture, Scale
from tests.spectral_maps import faults, specimen

DOWN, ACROSS = (part.ravel() for part in np.mgrid[:20, :30])
NONE = np.empty(0, int)


def placed(x, y, names="XY"):
    return dw.Dataset(np.zeros((len(x), 5)), metadata=dict(zip(names, (x, y), strict=True)))


def cells(layout):
    return layout.largest(np.arange(layout.points.shape[1]))


def where(levels, scale, role):
    colour = list(bytes.fromhex(getattr(LIGHT, role)[1:]))
    return levels == scale.colours().tolist().index(colour)


@pytest.mark.parametrize(
    ("names", "is_map"),
    [("XY", True), ("xy", True), (("X (µm)", "y [mm]"), True), (("Xenon", "Year"), False)],
)
def test_coordinates_go_by_their_names(names, is_map):
    assert coordinate_names(placed(ACROSS, DOWN, names)) == (tuple(names) if is_map else None)


def test_one_place_or_text_is_no_map():
    for data in (placed([1, 1, np.nan], [2, 2, 3]), placed(["a", "b"], [1, 2])):
        with pytest.raises(ValueError, match="no specimen to map"):
            Layout(data)


@pytest.mark.parametrize("jitter", [0, 1e-5, 0.05, 0.25])
@pytest.mark.parametrize("part", ["whole", "interrupted", "two regions", "a disc"])
def test_a_grid_is_found_despite_jitter_and_gaps(jitter, part):
    kept = {
        "whole": DOWN >= 0,
        "interrupted": np.arange(600) < 590,
        "two regions": (ACROSS < 4) | (ACROSS > 24),
        "a disc": np.hypot((ACROSS - 14.5) / 15, (DOWN - 9.5) / 10) < 1,
    }[part]
    noise = np.random.default_rng(0).uniform(-jitter, jitter, (2, kept.sum()))
    layout = Layout(placed(5e4 + 0.1 * (ACROSS[kept] + noise[0]), 0.3 * (DOWN[kept] + noise[1])))
    expected = np.where(kept, np.cumsum(kept) - 1, -1).reshape(20, 30)
    assert_array_equal(cells(layout), expected)
    assert_allclose([layout.columns.step, layout.rows.step], [0.1, 0.3], rtol=0.02)


@pytest.mark.parametrize("jitter", [0, 0.1])
def test_a_line_scan_is_a_strip(jitter):
    across = 7 + jitter * np.sin(np.arange(80.0))
    layout = Layout(placed(across, np.arange(80)[::-1]))
    assert cells(layout).tolist() == [[index] for index in range(79, -1, -1)]
    assert layout.size_for(400) == (50, 400)
    assert (layout.neighbour(5, 0, 1), layout.neighbour(5, 1, 0)) == (4, None)


@pytest.mark.parametrize("shape", ["scattered", "diagonal", "turned"])
def test_other_positions_get_a_disc_each(shape):
    x, y = {
        "scattered": np.random.default_rng(1).normal(0, 1, (2, 40)),
        "diagonal": (np.arange(40.0), 0.7 * np.arange(40)),
        "turned": (0.96 * ACROSS - 0.28 * DOWN, 0.28 * ACROSS + 0.96 * DOWN),
    }[shape]
    layout = Layout(placed(x, y))
    shown = cells(layout)
    assert_array_equal(shown[layout.rows.holding(y), layout.columns.holding(x)], range(len(x)))
    assert np.bincount(shown[shown >= 0]).min() > 20
    assert_allclose(layout.points, [x, y], atol=np.ptp(x) / 500)


def test_the_worst_shows_where_spectra_share_a_place_and_some_have_none():
    data, (_, spike) = specimen(), faults()
    x, y = (column.copy() for column in data.metadata.values())
    x[spike], y[spike], x[1] = x[0], y[0], np.nan
    layout = Layout(data := data.replace(metadata={"X": x, "Y": y}))
    picture = Picture(layout, Ruling.of(dw.analyze(data), 0.995), layout.whole, (30, 20))
    assert (layout.overlaps, layout.unplaced) == (True, 1)
    assert picture.shown[0, :3].tolist() == [spike, -1, 2]


@pytest.fixture(scope="module")
def ruling():
    return Ruling.of(dw.analyze(specimen()), 0.995)


def test_shrinking_loses_no_flagged_pixel(ruling):
    layout = Layout(ruling.analysis.data)
    picture = Picture(layout, ruling, layout.whole, (9, 7))
    assert picture.at(*layout.points[:, faults()[1]]) == faults()[1]
    assert picture.at(0, 0) is None


def test_a_flagged_speck_gets_a_frame(ruling):
    layout, scale = Layout(ruling.analysis.data), Scale.of_scores(ruling)
    levels = Picture(layout, ruling, layout.whole, (30, 20)).levels(scale, NONE)
    assert where(levels, scale, "ink")[12:19, 2:9].sum() == 24


def test_outlines_follow_the_flagged_and_the_selected(ruling):
    layout, scale = Layout(ruling.analysis.data), Scale.of_scores(ruling)
    picture = Picture(layout, ruling, layout.fitted(None, (300, 300)), (300, 300))
    levels = picture.levels(scale, np.array([310, 311]))
    assert (levels[:47] == EMPTY).all()
    assert set(picture.shown[where(levels, scale, "ink")]) == set(ruling.ranked)
    rows, columns = np.nonzero(where(levels, scale, "selected"))
    assert_allclose(
        [rows.min(), rows.max(), columns.min(), columns.max()], [148, 161, 98, 121], atol=1
    )


def test_values_colour_the_map_and_a_spike_takes_no_contrast(ruling):
    layout, scale = Layout(ruling.analysis.data), Scale.of_values(ruling.analysis, 10)
    levels = Picture(layout, ruling, layout.whole, (300, 200)).levels(scale, NONE)[5::10, 5::10]
    assert np.corrcoef(levels.ravel(), ruling.analysis.data.values[:, 10])[0, 1] > 0.99
    assert scale.name == "value at Raman shift (cm⁻¹) 1100"
    assert Scale.of_values(ruling.analysis, 5).high < 1


def test_the_figure_has_the_inclusion_where_it_lies(ruling):
    ax = dw.export.specimen(ruling.analysis, at=1302).axes[0]
    (image,) = ax.images
    left, right, bottom, top = image.get_extent()
    pixels = np.asarray(image.get_array())
    rows, columns = np.nonzero((pixels[..., :3] == [208, 52, 44]).all(-1)[:400, 700:])
    x = left + (700 + np.median(columns)) / pixels.shape[1] * (right - left)
    y = top + np.median(rows) / pixels.shape[0] * (bottom - top)
    assert_allclose([x, y], [152.5, -8.75], atol=3)
    assert (ax.get_xlabel(), ax.yaxis_inverted()) == ("X (µm)", True)
    with pytest.raises(ValueError, match="Give 1000 to 1390"):
        dw.export.specimen(ruling.analysis, at=5)
