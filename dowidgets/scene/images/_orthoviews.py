"""One image, frame or volume as upright slices: itself, the median and its outlyingness."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...analysis._result import Analysis
from . import _slices as cuts
from ._planes import Plane, chosen_planes, slice_name, spacing_of, spread_levels
from ._shading import Shading, shading_of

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
    shading: Shading


def slices_of(
    result: Analysis,
    index: int,
    *,
    position: Sequence[int] | None = None,
    only: int | str | None = None,
    shading: Shading | None = None,
    most: int = _MOST_PIXELS,
    unexplained: bool = False,
    mosaic: int = 0,
) -> list[Slice]:
    """The slices through `position`, by default the function's most outlying gridpoint.

    With `unexplained` they have the expected in place of the median, and the signed DO of the rest.
    A `mosaic` is that many parallel slices, in the first plane.
    """
    point = result.peak(index) if position is None else tuple(int(i) for i in position)
    grid = result.grid
    if len(point) != len(grid) or not all(0 <= i < n for i, n in zip(point, grid, strict=True)):
        raise ValueError(f"position {point} is not on the grid, which has shape {grid}.")
    planes = chosen_planes(result.data, only)
    shading = shading or shading_of(result)
    spacing = spacing_of(result.data)

    def cut_along(plane: Plane, point: tuple[int, ...]) -> Slice:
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
            shading=shading,
        )

    if not mosaic:
        return [cut_along(plane, point) for plane in planes]
    if len(grid) != 3:
        raise ValueError(f"mosaic is for volumes, not {result.data.kind}. Leave it out.")
    plane = planes[0]
    levels = spread_levels(levels_in_use(result, plane), point[plane.normal], mosaic)
    return [cut_along(plane, plane.moved(point, level)) for level in levels]


def levels_in_use(result: Analysis, plane: Plane) -> np.ndarray:
    """The places along a plane's normal whose slices have any weight."""
    return np.flatnonzero(result.weights.any(axis=plane.axes))
