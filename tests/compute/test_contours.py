import numpy as np
import pytest

import dowidgets as dw
from dowidgets.compute._contours import contour, contour_levels, contours, most_outlying
from dowidgets.compute._samples import fit_sample

MEASURES = ("do", "sdo", "ao")
ENGEL = dw.datasets.engel().values
RNG = np.random.default_rng(5)
SKEWED = RNG.lognormal(size=(200, 2))
SAMPLES = {
    "engel": ENGEL,
    "five points": SKEWED[:5],
    "ties": RNG.poisson([1, 3], size=(150, 2)).astype(float),
    "units 1e12 apart": SKEWED * [1e-6, 1e6],
    "offset": SKEWED + 1e6,
    "nearly collinear": SKEWED @ [[1, 2], [0, 1e-5]],
    "one far out": np.vstack([SKEWED, [1e6, -1e6]]),
}


def fitted(sample, measure="do", method="projection"):
    return fit_sample(sample, measure=measure, method=method)


def turns(vertices):
    """Twice the signed area of each corner, with the variables on a common scale."""
    edges = (np.roll(vertices, -1, axis=0) - vertices) / np.ptp(vertices, axis=0)
    following = np.roll(edges, -1, axis=0)
    return edges[:, 0] * following[:, 1] - edges[:, 1] * following[:, 0]


@pytest.mark.parametrize("method", ["projection", "componentwise"])
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("name", SAMPLES)
def test_every_vertex_has_the_outlyingness_of_its_contour(name, measure, method):
    sample, levels = SAMPLES[name], (2.5, 4.0, 30.0)
    polygons = contours(fitted(sample, measure, method), levels)
    for level, vertices in zip(levels, polygons, strict=True):
        assert len(vertices) >= 3
        found = dw.outlyingness(sample, vertices, measure=measure, method=method)
        np.testing.assert_allclose(found, level, rtol=0, atol=1e-6)
        assert turns(vertices).min() > -1e-9, "convex and anticlockwise"


@pytest.mark.parametrize("measure", MEASURES)
def test_no_corner_is_missing_on_bloodfat(real_data, measure):
    """A skipped corner would leave an edge that cuts through the inside."""
    sample = np.loadtxt(real_data / "paper/bloodfat.csv", delimiter=",", skiprows=1)
    fit = fitted(sample, measure)
    for level in (0.5, 1, 2, 5):
        vertices = contour(fit, level)
        midpoints = (vertices + np.roll(vertices, 1, axis=0)) / 2
        found = dw.outlyingness(sample, np.vstack([vertices, midpoints]), measure=measure)
        np.testing.assert_allclose(found, level, rtol=0, atol=1e-6)


def test_contours_reach_down_to_the_deepest_point_and_no_further():
    fit = fitted(ENGEL)
    box = contour(fit, 0.6)
    probes = np.random.default_rng(0).uniform(box.min(axis=0), box.max(axis=0), (20_000, 2))
    least = fit.outlyingness(probes).min()
    tiny = contour(fit, least * 1.001)
    assert len(tiny) >= 3
    np.testing.assert_allclose(fit.outlyingness(tiny), least * 1.001, rtol=0, atol=1e-6)
    for level in (least / 2, 0, -1, np.nan):
        assert contour(fit, level).shape == (0, 2)


@pytest.mark.parametrize("min_scale", ["auto", 0])
@pytest.mark.parametrize("slope", [3.0, -1000.0, 0.0])
def test_collinear_data_gets_the_stretch_of_its_line_between_the_fences(slope, min_scale):
    x = SKEWED[:, 0]
    median, above, below = dw.half_scales(x)
    fit = fit_sample(np.column_stack([x, 7 + slope * x]), min_scale=min_scale)
    across, up = contour(fit, 2).T
    np.testing.assert_allclose([across.min(), across.max()], median + 2 * np.array([-below, above]))
    np.testing.assert_allclose(up, 7 + slope * across, atol=1e-3 * abs(slope))


def test_a_scale_of_zero_on_one_side_is_a_wall():
    sample = np.column_stack([np.maximum(SKEWED[:, 0], 1.1), SKEWED[:, 1]])
    vertices = contour(fit_sample(sample, min_scale=0, max_ratio=None), 3)
    assert vertices[:, 0].min() == pytest.approx(1.1)
    assert vertices[:, 0].max() > 1.1


def test_the_most_outlying_direction_explains_the_outlyingness():
    fit = fitted(ENGEL)
    for point, expected in zip(ENGEL[::20], dw.outlyingness(ENGEL)[::20], strict=True):
        seen = most_outlying(fit, point)
        scales = dw.half_scales(ENGEL @ seen.direction)
        np.testing.assert_allclose([seen.median, seen.above, seen.below], scales)
        assert seen.value == pytest.approx(point @ seen.direction)
        assert (seen.value - seen.median) / seen.above == pytest.approx(expected)
        assert seen.outlyingness == pytest.approx(expected)


def test_componentwise_the_direction_is_the_worst_variable():
    median, _, below = dw.half_scales(ENGEL[:, 1])
    seen = most_outlying(fitted(ENGEL, method="componentwise"), [900, median - 4 * below])
    assert seen.direction.tolist() == [0, 1]
    assert seen.outlyingness == pytest.approx(4)


@pytest.mark.parametrize(
    ("cutoff", "levels"),
    [(5, [1, 2, 3, 4, 5]), (5.87, [2, 4, 6]), (2.2, [0.5, 1, 1.5, 2, 2.5]), (3.4, [1, 2, 3, 4])],
)
def test_levels_are_round_and_cover_the_cutoff(cutoff, levels):
    assert contour_levels(cutoff).tolist() == pytest.approx(levels)


def test_what_has_no_contours_is_refused():
    with pytest.raises(ValueError, match="n_directions"):
        contour(fit_sample(ENGEL, n_directions=1), 1)
    with pytest.raises(ValueError, match="2 variables, not 3"):
        contour(fitted(RNG.normal(size=(30, 3))), 1)
