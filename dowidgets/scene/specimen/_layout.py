"""The positions of a map's spectra, as cells of a grid."""

from __future__ import annotations

import re
from itertools import product
from typing import NamedTuple

import numpy as np

from ...data._dataset import Dataset
from .._limits import Limits

Window = tuple[Limits, Limits]

_COORDINATE = re.compile(r"([xy])\s*([(\[].*[)\]])?", re.IGNORECASE)
# A stage may miss a position by this much, and the position still lies well within its cell.
_MOST_OFF_IN_STEPS = 0.35
_MOST_LINES = 8192
_LEAST_FILLED, _LEAST_APART = 0.05, 0.98
_FINE_CELLS = 600
# A line scan is drawn as a strip this many times as long as wide.
_STRIP = 8


class _Lines(NamedTuple):
    """The evenly spaced rows or columns of a grid."""

    first: float
    step: float
    size: int

    @property
    def centres(self) -> np.ndarray:
        return self.first + self.step * np.arange(self.size)

    @property
    def ends(self) -> Limits:
        return self.first - self.step / 2, self.first + self.step * (self.size - 0.5)

    def holding(self, values: np.ndarray) -> np.ndarray:
        return np.clip(np.rint((values - self.first) / self.step), 0, self.size - 1).astype(int)


def coordinate_names(data: Dataset) -> tuple[str, str] | None:
    """The metadata columns X and Y, if these are curves that were taken at several places."""
    found: dict[str, str] = {}
    for name, column in data.metadata.items() if data.kind == "curves" else ():
        if (match := _COORDINATE.fullmatch(name)) and column.dtype.kind in "iuf":
            found.setdefault(match[1].lower() * (column.ndim == 1), name)
    if not {"x", "y"} <= set(found):
        return None
    points = np.column_stack([data.metadata[found[letter]] for letter in "xy"])
    points = points[np.isfinite(points).all(axis=1)]
    return (found["x"], found["y"]) if (points != points[:1]).any() else None


class Layout:
    """X runs to the right and Y downwards.

    Positions on a grid, give or take a stage's jitter, get a cell each. Scattered ones are put on
    a fine grid, where each spreads into a disc as far as its neighbours let it.
    """

    def __init__(self, data: Dataset) -> None:
        if (names := coordinate_names(data)) is None:
            raise ValueError(
                f"There is no specimen to map in {data.description}. That takes curves whose "
                "metadata has the numeric columns X and Y, with more than one position."
            )
        self.titles = names
        points = np.array([data.metadata[name] for name in names], float)
        self._placed = np.flatnonzero(np.isfinite(points).all(axis=0))
        x, y = points[:, self._placed]
        grid = _grid(x, y)
        self.columns, self.rows, reach = (*grid, 0.0) if grid else _fine_grid(x, y)
        column, row = self.columns.holding(x), self.rows.holding(y)
        self._cells = row * self.columns.size + column
        self._spread = _discs(row, column, (self.rows.size, self.columns.size), reach)
        # Where each function is drawn; NaN if it has no position.
        self.points = np.full(points.shape, np.nan)
        self.points[:, self._placed] = self.columns.centres[column], self.rows.centres[row]
        self.whole: Window = (self.columns.ends, self.rows.ends)
        self.unplaced = len(data) - len(self._placed)
        self.overlaps = _different(self._cells) < len(self._cells)

    def largest(self, values: np.ndarray) -> np.ndarray:
        """Of whole numbers from 0, one for each function, the largest in each cell; else -1."""
        cells = np.full(self.rows.size * self.columns.size + 1, -1, np.int32)
        np.maximum.at(cells, self._cells, values[self._placed].astype(np.int32))
        if self._spread is None:
            return cells[:-1].reshape(self.rows.size, -1)
        return cells[self._spread]

    def neighbour(self, index: int, right: float, down: float) -> int | None:
        """The nearest function in about this direction."""
        steps = np.array([[self.columns.step], [self.rows.step]])
        across, below = (self.points - self.points[:, [index]]) / steps
        ahead, aside = across * right + below * down, np.abs(across * down - below * right)
        candidates = np.flatnonzero(ahead > 0.5)
        if not candidates.size:
            return None
        return int(candidates[(ahead[candidates] + 3 * aside[candidates]).argmin()])

    def fitted(self, window: Window | None, size: tuple[float, float]) -> Window:
        """A window widened so that a picture of this size has one scale along both axes."""
        limits = np.array(window or self.whole)
        half = (np.ptp(limits, axis=1) / size).max() * np.array(size) / 2
        x, y = (
            (float(at - by), float(at + by)) for at, by in zip(limits.mean(1), half, strict=True)
        )
        return x, y

    def size_for(self, longer: int) -> tuple[int, int]:
        """The width and height of a picture of the whole."""
        sides = np.ptp(self.whole, axis=1)
        width, height = np.maximum(np.rint(sides / sides.max() * longer), 1).astype(int).tolist()
        return width, height


def _grid(x: np.ndarray, y: np.ndarray) -> tuple[_Lines, _Lines] | None:
    """The coarsest grid that keeps the positions apart, unless it would be mostly empty."""
    across_at, down_at = (np.searchsorted(np.unique(own), own) for own in (x, y))
    places = _different(down_at * len(x) + across_at)
    pairs = sorted(product(_fitting(x), _fitting(y)), key=lambda pair: pair[0].size * pair[1].size)
    for columns, rows in pairs:
        if not _LEAST_APART * places <= columns.size * rows.size <= places / _LEAST_FILLED:
            continue
        if columns.size == 1 or rows.size == 1:
            line, across = (rows, columns) if columns.size == 1 else (columns, rows)
            if across.step > 2 * _MOST_OFF_IN_STEPS * line.step:
                continue
            across = across._replace(step=line.step * max(1, line.size / _STRIP))
            columns, rows = (across, line) if columns.size == 1 else (line, across)
        if _different(rows.holding(y) * columns.size + columns.holding(x)) >= _LEAST_APART * places:
            return columns, rows
    return None


def _different(numbers: np.ndarray) -> int:
    """How many there are. Sorting is several times as quick as the hashing in `np.unique`."""
    return 1 + int(np.count_nonzero(np.diff(np.sort(numbers))))


def _fitting(values: np.ndarray) -> list[_Lines]:
    """Each set of lines that the values lie near, starting with one line as wide as they spread."""
    ordered = np.unique(values)
    span, gaps = float(np.ptp(ordered)), np.diff(ordered)
    found, counts = [_Lines(float(ordered[0]) + span / 2, span, 1)], {1}
    for least in span / np.geomspace(2, 2 * _MOST_LINES, 27):
        starts = np.r_[0, np.flatnonzero(gaps > least) + 1]
        if len(starts) in counts:
            continue
        counts.add(len(starts))
        sizes = np.diff(starts, append=len(ordered))
        centres = np.add.reduceat(ordered, starts) / sizes
        apart = np.diff(centres)
        # Lines may be missing, so a gap is a whole number of the usual smallest.
        usual = apart[apart < 1.5 * apart.min()].mean()
        numbers = np.r_[0, np.cumsum(np.rint(apart / usual))]
        step, first = np.polyfit(numbers, centres, 1).tolist()
        off = np.abs(ordered - first - step * np.repeat(numbers, sizes)).max()
        if off <= _MOST_OFF_IN_STEPS * step:
            found.append(_Lines(first, step, int(numbers[-1]) + 1))
    return found


def _fine_grid(x: np.ndarray, y: np.ndarray) -> tuple[_Lines, _Lines, float]:
    """Its columns and rows, and the radius of a position's disc in cells."""
    from scipy.spatial import KDTree

    points = np.unique(np.column_stack([x, y]), axis=0)
    step = float(np.ptp(points, axis=0).max()) / _FINE_CELLS
    nearest = KDTree(points).query(points[:: 1 + len(points) // 2000], [2])[0]
    reach = float(np.clip(1.5 * np.median(nearest) / step, _FINE_CELLS / 100, _FINE_CELLS / 25))
    columns, rows = (
        _Lines(float(own.min() - reach * step), step, int(np.ptp(own) / step + 2 * reach) + 2)
        for own in (x, y)
    )
    return columns, rows, reach


def _discs(
    row: np.ndarray, column: np.ndarray, shape: tuple[int, int], reach: float
) -> np.ndarray | None:
    """For each cell the nearest within reach that holds a position, or -1."""
    if not reach:
        return None
    from scipy.ndimage import distance_transform_edt

    empty = np.ones(shape, bool)
    empty[row, column] = False
    distance, nearest = distance_transform_edt(empty, return_indices=True)
    return np.where(distance <= reach, np.ravel_multi_index(nearest, shape), -1)
