"""Boxes of a grid: a slice with explicit ends along each axis."""

import itertools
import math
from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np

Box = tuple[slice, ...]


def whole(grid: Sequence[int]) -> Box:
    return tuple(slice(0, size) for size in grid)


def extent(box: Box) -> tuple[int, ...]:
    return tuple(side.stop - side.start for side in box)


def point_count(box: Box) -> int:
    return math.prod(extent(box))


def within(box: Box, outer: Box) -> Box:
    """The same box, counted from the corner of `outer`."""
    pairs = zip(box, outer, strict=True)
    return tuple(slice(a.start - b.start, a.stop - b.start) for a, b in pairs)


def bounding(boxes: Sequence[Box]) -> Box:
    return tuple(
        slice(min(side.start for side in sides), max(side.stop for side in sides))
        for sides in zip(*boxes, strict=True)
    )


def flat_indices(box: Box, grid: Sequence[int]) -> np.ndarray:
    indices = np.zeros(1, np.int64)
    for side, size in zip(box, grid, strict=True):
        indices = (indices[:, None] * size + np.arange(side.start, side.stop)).ravel()
    return indices


def tile_shape(
    shape: Sequence[int],
    points: int,
    chunk: Sequence[int] | None = None,
    fastest_first: Sequence[int] | None = None,
) -> tuple[int, ...]:
    """A tile of at most `points`: whole chunks if they fit, longest where memory is contiguous."""
    order = range(len(shape))[::-1] if fastest_first is None else fastest_first
    tile = [1] * len(shape) if chunk is None else list(map(min, chunk, shape))
    if math.prod(tile) > points and chunk is not None:
        return tile_shape(tile, points, None, order)
    for axis in order:
        most = max(1, points // math.prod(tile))
        units = -(-shape[axis] // tile[axis])
        pieces = -(-units // most)  # equal pieces, so that the last is no sliver
        tile[axis] = min(shape[axis], tile[axis] * -(-units // pieces))
    return tuple(tile)


def tiles(box: Box, tile: Sequence[int]) -> Iterator[Box]:
    cuts = (
        [slice(start, min(start + step, side.stop)) for start in range(side.start, side.stop, step)]
        for side, step in zip(box, tile, strict=True)
    )
    return itertools.product(*cuts)


def tile_at(point: Sequence[int], tile: Sequence[int], grid: Sequence[int]) -> Box:
    starts = [int(index) // step * step for index, step in zip(point, tile, strict=True)]
    sides = zip(starts, tile, grid, strict=True)
    return tuple(slice(start, min(start + step, size)) for start, step, size in sides)


def parse_region(region: Any, grid: Sequence[int]) -> tuple[Box, tuple[Any, ...]]:
    """The box that holds a NumPy-style region, and the index that takes the region from it."""
    parts = () if region is None else region if isinstance(region, tuple) else (region,)
    if len(parts) > len(grid):
        raise IndexError(f"The region has {len(parts)} axes, and the grid only {len(grid)}.")
    box: list[slice] = []
    picks: list[Any] = []
    for part, size in itertools.zip_longest(parts, grid, fillvalue=slice(None)):
        positions = range(size)  # type: ignore[arg-type]
        if isinstance(part, slice) and positions[part].step > 0 and positions[part]:
            box.append(slice(positions[part][0], positions[part][-1] + 1))
            picks.append(slice(None, None, part.step))
        elif isinstance(part, Integral) and -len(positions) <= int(part) < len(positions):
            box.append(slice(positions[part], positions[part] + 1))
            picks.append(0)
        else:
            raise IndexError(
                f"{part!r} selects nothing on a grid axis of length {size}. "
                "Give an index or an ascending slice within it."
            )
    return tuple(box), tuple(picks)
