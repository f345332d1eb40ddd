import itertools

import numpy as np
import pytest

from dowidgets.scene.images._planes import Plane
from dowidgets.scene.images._viewport import Pane, Viewport, arrange, arrange_slices

FLAT = [Plane("", (0, 1))]
ORTHOGONAL = [Plane(str(axes), axes) for axes in ((1, 0), (2, 0), (2, 1))]


@pytest.mark.parametrize("room", [(220, 440), (600, 300), (110, 1500)])
@pytest.mark.parametrize(
    ("planes", "extent"),
    [(FLAT, (120, 160)), (FLAT, (3, 900)), (FLAT, (900, 40)), (ORTHOGONAL, (156, 192, 90))],
)
def test_panes_fit_the_room_at_one_true_scale_and_do_not_overlap(planes, extent, room):
    panes = arrange(planes, ("image", "heat", "median"), extent, room)
    assert len(panes) == 3 * len(planes)
    lengths = np.array([np.take(extent, pane.plane.axes) for pane in panes])
    sizes = np.array([pane.size for pane in panes])
    assert np.abs(sizes - lengths * sizes.max() / lengths.max()).max() <= 1
    ends = [np.add(pane.corner, pane.size) for pane in panes]
    assert (np.max(ends, axis=0) <= room).all()
    assert (np.max(ends, axis=0) / room).max() > 0.95
    for (a, a_end), (b, b_end) in itertools.combinations(zip(panes, ends, strict=True), 2):
        assert (a_end <= b.corner).any() or (b_end <= a.corner).any()


def test_cells_and_pixels_agree_on_a_flipped_and_zoomed_plane():
    pane = Pane(Plane("axial", (1, 0), (True, False)), "heat", (20, 10), (100, 50))
    view = Viewport.of((20, 40, 8), 2, (4.5, 29.5, 0))
    assert view.window == (slice(0, 10), slice(20, 40), slice(0, 4))
    assert pane.pixels(view, (0, 40, 0)).tolist() == [20, 10]
    assert pane.cells(view, np.array([45, 30]), (0, 0, 3)).tolist() == [4, 35, 3.5]


def test_the_viewport_stops_at_the_edges_and_at_a_few_cells():
    assert Viewport.of((10, 40), 1e6, (99, -5)).window == (slice(9, 10), slice(0, 4))


@pytest.mark.parametrize("room", [(190, 410), (330, 410), (600, 900), (90, 200)])
def test_slices_are_enlarged_where_they_would_be_small_and_never_overlap(room):
    planes = [Plane(str(axes), axes) for axes in ((1, 0), (2, 0), (2, 1))]
    layout = (planes, ("image", "heat"), (52, 64, 48), room)
    panes, even = arrange_slices(*layout), arrange(*layout)
    if room[1] == 410:
        assert panes[0].size[1] > 1.4 * even[0].size[1]
    covered = np.zeros(room, int)
    for (top, left), (height, width) in ((pane.corner, pane.size) for pane in panes):
        covered[top : top + height, left : left + width] += 1
    assert covered.max() == 1
    assert covered.sum() == sum(np.prod(pane.size) for pane in panes)
