import numpy as np
import pytest

import dowidgets as dw
from dowidgets.scene.images import _slices as cuts
from dowidgets.scene.images._planes import planes_of
from dowidgets.scene.images._shading import shading_of


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


@pytest.mark.parametrize("spike", [(0, 0), (60, 92), (17, 40), (8, 46)])
@pytest.mark.parametrize("height", [500, -500])
def test_a_spike_of_one_pixel_survives_shrinking_in_map_and_image(spike, height):
    images = noise(20, 61, 93)
    images[(3, *spike)] = height
    result = dw.analyze(images)
    plane, shading = planes_of(result.data)[0], shading_of(result)
    cut = cuts.read_cut(result, 3, plane, spike, shading, (7, 10))
    cell = np.unravel_index(cut.local.argmax(), (7, 10))
    assert cut.local.shape == (7, 10)
    assert cell == ((spike[0] + 0.5) * 7 // 61, (spike[1] + 0.5) * 10 // 93)
    assert cut.local[cell] == result.local(3)[spike]
    assert cut.values[cell] == height


def test_a_shrunk_cell_is_unused_only_if_all_of_it_is():
    mask = np.ones((8, 8), bool)
    mask[:, :3] = False
    result = dw.analyze(noise(20, 8, 8), mask=mask)
    cut = cuts.read_cut(
        result, 0, planes_of(result.data)[0], (0, 0), cuts.Shading((0,), 0, 1), (4, 4)
    )
    assert np.isnan(cut.local).tolist() == [[True, False, False, False]] * 4


def test_heat_runs_from_white_to_the_darkest_at_the_cap_and_unused_is_clear():
    colours = cuts.heat_colours(np.array([[0, 15, 1e9, np.nan]]), 15)[0].tolist()
    assert colours[:3] == [[255, 255, 255, 255], [92, 0, 11, 255], [92, 0, 11, 255]]
    assert colours[3][3] == 0


def test_the_overlay_runs_from_the_image_to_the_heatmap():
    cut, shading = cuts.Cut(noise(5, 6, 1), 9 * noise(5, 6) ** 2), cuts.Shading((0,), -2, 2)
    image, heat = (cuts.overlay_colours(cut, shading, 15, opacity) for opacity in (0, 1))
    assert np.array_equal(image, cuts.image_colours(cut.values, shading))
    assert np.array_equal(heat, cuts.heat_colours(cut.local, 15))


def test_the_grey_range_ignores_a_wild_function_and_is_the_references_for_a_batch():
    images = noise(21, 30, 30)
    images[0] *= 1e6
    result = dw.analyze(images)
    _, low, high, _ = shading = shading_of(result)
    assert -3 < low < -2 and 2 < high < 4
    assert shading_of(result.score(images[1:3] + 100)) == shading


def test_the_grey_range_is_found_when_the_middle_of_a_volume_is_empty():
    volumes = np.zeros((12, 9, 9, 9))
    volumes[:, :3, :3, :3] = 100 + noise(12, 3, 3, 3)
    assert shading_of(dw.analyze(volumes)).high > 100


@pytest.mark.parametrize(
    ("names", "shown"),
    [(None, (0, 1, 2)), (("red", "green", "blue"), (0, 1, 2)), (("T1", "T2", "PD"), (0,))],
)
def test_three_channels_are_colour_unless_named_otherwise(names, shown):
    result = dw.analyze(dw.Dataset(noise(12, 6, 7, 3), channels=names))
    assert shading_of(result).channels == shown
