"""One image, frame or volume as upright slices: itself, the median and its outlyingness."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._text import listed
from ...analysis._result import Analysis
from . import _slices as cuts
from ._planes import Plane, planes_of, slice_name, spacing_of

_MOST_PIXELS = 1600


class Slice(NamedTuple):
    """Arrays have row 0 on top. The pictures are RGBA bytes, clear where a value is missing."""

    name: str
    picture: np.ndarray
    median: np.ndarray
    local: np.ndarray
    tallness: float  # height over width
    ends: tuple[str, str]  # the letters at top and bottom, and at left and right
    marked: tuple[float, float]  # the chosen gridpoint, as shares of the height and the width


def slices_of(
    result: Analysis,
    index: int,
    *,
    position: Sequence[int] | None = None,
    only: int | str | None = None,
    shading: cuts.Shading | None = None,
    most: int = _MOST_PIXELS,
    unexplained: bool = False,
) -> list[Slice]:
    """The slices through `position`, by default the function's most outlying gridpoint.

    With `unexplained` they have the expected in place of the median, and the signed DO of the rest.
    """
    point = result.peak(index) if position is None else tuple(int(i) for i in position)
    grid = result.grid
    if len(point) != len(grid) or not all(0 <= i < n for i, n in zip(point, grid, strict=True)):
        raise ValueError(f"position {point} is not on the grid, which has shape {grid}.")
    planes = _chosen_planes(result, only)
    shading = shading or cuts.shading_of(result)
    spacing = spacing_of(result.data)

    def cut_along(plane: Plane) -> Slice:
        room = (most, most)
        cut = cuts.read_cut(result, index, plane, point, shading, room, unexplained=unexplained)
        median = cuts.read_median(
            result, plane, point, shading, room, expected_of=index if unexplained else None
        )
        height, width = (grid[axis] * spacing[axis] for axis in plane.axes)
        shares = [(point[axis] + 0.5) / grid[axis] for axis in plane.axes]
        down, across = np.where(plane.flipped, 1 - np.array(shares), shares).tolist()
        return Slice(
            name=slice_name(result.data, plane, point) if len(grid) == 3 else "",
            picture=plane.upright(cuts.image_colours(cut.values, shading)),
            median=plane.upright(cuts.image_colours(median, shading)),
            local=plane.upright(cut.local),
            tallness=height / width,
            ends=plane.ends,
            marked=(down, across),
        )

    return [cut_along(plane) for plane in planes]


def _chosen_planes(result: Analysis, only: int | str | None) -> tuple[Plane, ...]:
    planes = planes_of(result.data)
    if only is None:
        return planes
    if len(planes) == 1:
        raise ValueError(f"plane is for volumes, not {result.data.kind}. Leave it out.")
    for plane in planes:
        if only == plane.name or (only in range(3) and only not in plane.axes):
            return (plane,)
    names = listed([repr(plane.name) for plane in planes])
    raise ValueError(f"plane must be {names}, or an axis from 0 to 2, not {only!r}.")
