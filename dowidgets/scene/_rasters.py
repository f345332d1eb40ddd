"""The local outlyingness of curves, shrunk to a picture."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..analysis._result import Analysis
from ._levels import positions
from ._thinning import furthest

_CELLS_PER_READ = 2_000_000


class Cover(NamedTuple):
    """For each pixel along an axis, the cells from `first` up to but not including `stop`."""

    first: np.ndarray
    stop: np.ndarray

    def largest(self, values: np.ndarray, axis: int = 0) -> np.ndarray:
        """The maximum in each pixel, so that a one-cell spike stays visible. NaN is ignored."""
        cells = np.moveaxis(values, axis, 0)[: self.stop[-1]]
        # Where a pixel's cells do not reach to the next pixel's, it lies within a single cell.
        pixels = np.fmax.reduceat(cells, self.first, axis=0)
        return np.moveaxis(pixels, 0, axis)


def cell_edges(centres: np.ndarray) -> np.ndarray:
    """The edges of the cells around ascending centres."""
    gaps = np.diff(centres) if centres[-1] > centres[0] else np.ones(1)
    middles = (centres[1:] + centres[:-1]) / 2
    return np.r_[centres[0] - gaps[0] / 2, middles, centres[-1] + gaps[-1] / 2]


def cover(centres: np.ndarray, window: tuple[float, float], pixels: int) -> Cover:
    """A pixel shows the cells whose centres it holds, or else the cell that it lies in."""
    edges = np.linspace(*window, pixels + 1)
    bounds = np.searchsorted(centres, edges)
    around = np.searchsorted(cell_edges(centres)[1:-1], (edges[1:] + edges[:-1]) / 2)
    empty = bounds[:-1] == bounds[1:]
    return Cover(np.where(empty, around, bounds[:-1]), np.where(empty, around + 1, bounds[1:]))


def curve_raster(
    analysis: Analysis,
    rows: np.ndarray,
    lines: Cover,
    window: tuple[float, float],
    width: int,
    *,
    unexplained: bool = False,
) -> np.ndarray:
    """A (lines, width) picture over a window of the ascending axis. `rows` orders all functions.

    Only the window is read, a block at a time, since the map may be far larger than memory.
    `unexplained` takes the signed DO of the checks.
    """
    at = positions(analysis)
    ascending = np.argsort(at, kind="stable")
    columns = cover(at[ascending], window, width)
    points = ascending[columns.first[0] : columns.stop[-1]]
    region = (slice(int(points.min()), int(points.max()) + 1),)
    columns = Cover(*(bound - columns.first[0] for bound in columns))
    local = analysis.checks().local if unexplained else analysis.local
    rasters = np.full((1 + unexplained, len(lines.first), width), np.nan, dtype=np.float32)
    step = max(1, _CELLS_PER_READ // len(at))
    places = np.argsort(rows)
    for start in range(0, len(rows), step):
        own = places[start : start + step]
        ranked = np.argsort(own)
        first, stop = (np.searchsorted(own[ranked], bound) for bound in lines)
        if (touched := first < stop).any():
            values = local(slice(start, start + step), region)[ranked]
            for raster, signed in zip(
                rasters, (values, -values) if unexplained else (values,), strict=True
            ):
                block = Cover(first[touched], stop[touched]).largest(signed)[
                    :, points - points.min()
                ]
                raster[touched] = np.fmax(raster[touched], columns.largest(block, axis=1))
    return furthest(rasters[0], -rasters[1]) if unexplained else rasters[0]


def whole_raster(
    result: Analysis, rows: np.ndarray, most: tuple[int, int]
) -> tuple[np.ndarray, tuple[float, float]]:
    """All curves' map on evenly spaced, ascending columns, and the axis values at its edges."""
    edges, count = cell_edges(np.sort(positions(result))), len(rows)
    widths, window = np.diff(edges), (float(edges[0]), float(edges[-1]))
    columns = min(len(widths), most[1]) if np.allclose(widths, widths[0], atol=0) else most[1]
    lines = cover(np.arange(count), (-0.5, count - 0.5), min(count, most[0]))
    return curve_raster(result, rows, lines, window, columns), window
