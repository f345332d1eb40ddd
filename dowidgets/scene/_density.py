"""All curves at once: how many pass through each pixel, and the median of each group."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from .._workers import checkpoint
from ..analysis._result import Analysis
from ._colour_groups import Group
from ._levels import positions
from ._limits import Limits, padded

# The opacity of one curve, and that of all of them. In between it goes by the logarithm.
FAINTEST, DENSEST = 0.28, 0.8
_CELLS_PER_STEP = 100_000
_MOST_BYTES_HELD = 128_000_000
_MOST_CELLS, _FEWEST_COLUMNS = 32_000_000, 120
_MOST_KEPT_WHOLE = 1024


class _Tally(NamedTuple):
    """Some of a sorted sample, each with the number of values up to and including it."""

    values: np.ndarray
    ranks: np.ndarray

    @classmethod
    def of(cls, sample: np.ndarray) -> _Tally:
        """Both sides of every wide gap are kept, so that no curve is drawn where none runs."""
        values = np.sort(sample)
        count = int(np.searchsorted(values, values.dtype.type(np.inf)))
        if count <= _MOST_KEPT_WHOLE:
            return cls(values[:count], np.arange(1, count + 1))
        tail = (count / 2) ** np.linspace(0, 1, 64)
        kept = np.r_[tail - 1, count - tail[::-1]].astype(int)
        marks = values[kept]
        levels = np.r_[
            marks[1:] / 2 + marks[:-1] / 2,
            np.linspace(values[count // 100], values[count - 1 - count // 100], 160),
            np.linspace(marks[0], marks[-1], 96),
        ]
        above = np.searchsorted(values, levels.astype(values.dtype)).clip(1, count - 1)
        kept = np.unique(np.r_[kept, above - 1, above])
        return cls(values[kept], (kept + 1).astype(np.int32))

    def up_to(self, levels: np.ndarray) -> np.ndarray:
        if not len(self.values):
            return np.zeros(len(levels))
        return np.floor(np.interp(levels, self.values, self.ranks, left=0))


class Density:
    """For each column of a window, where the curves' lowest and highest values in it lie.

    That takes one pass over the data, and then gives the picture for any height and limits.
    """

    def __init__(
        self,
        analysis: Analysis,
        groups: Sequence[Group],
        channel: int,
        offset: np.ndarray,
        window: Limits,
        columns: int,
    ) -> None:
        self.window, self.total = window, len(analysis)
        self._colours = np.array([list(bytes.fromhex(group.colour[1:])) for group in groups])
        self._columns = [
            [(_Tally.of(low[group.members]), _Tally.of(high[group.members])) for group in groups]
            for low, high in _column_extremes(analysis, channel, offset, window, columns)
        ]

    def enlarged(self, window: Limits) -> Density:
        """A part of this one's window, with the columns widened and nothing counted again."""
        count, (left, right) = len(self._columns), self.window
        middles = np.linspace(*window, 2 * count + 1)[1::2]
        places = ((middles - left) / (right - left) * count).astype(int).clip(0, count - 1)
        part = copy(self)
        part.window, part._columns = window, [self._columns[place] for place in places]
        return part

    def reach(self, drawn: np.ndarray) -> np.ndarray:
        """What the axis should hold besides `drawn`: all curves, unless they would squash that."""
        pairs = [pair for column in self._columns for pair in column if len(pair[0].values)]
        ends = np.array([(low.values[0], high.values[-1]) for low, high in pairs])
        return np.clip(padded(ends, 0) if pairs else (np.nan, np.nan), *padded(drawn, 1))

    def counts(self, limits: Limits, height: int) -> np.ndarray:
        """How many curves of each group pass through each pixel: (groups, rows, columns).

        The first row is the top, and columns ascend.
        """
        edges = np.linspace(*limits, height + 1)
        tops, bottoms = edges[1:], edges[:-1]
        counts = [
            [low.up_to(tops) - high.up_to(bottoms) for low, high in column]
            for column in self._columns
        ]
        return np.array(counts, np.float32).clip(0).transpose(1, 2, 0)[:, ::-1]

    def picture(self, limits: Limits, height: int) -> np.ndarray:
        """RGBA bytes for any background. Where groups meet, their colours mix."""
        counts = self.counts(limits, height)
        total = counts.sum(axis=0)
        some = np.maximum(total, 1)
        rgba = np.empty((*total.shape, 4), np.uint8)
        rgba[..., :3] = self._colours[0]
        if len(counts) > 1:
            rgba[..., :3] = np.einsum("grc,gk->rck", counts / some, self._colours).round()
        opacity = FAINTEST + (DENSEST - FAINTEST) * np.log(some) / np.log(max(self.total, 2))
        rgba[..., 3] = 255 * opacity * (total > 0)
        return rgba


def affordable_columns(analysis: Analysis, wanted: int) -> int:
    """Very many curves get wider columns, as the work grows with both."""
    return min(wanted, max(_MOST_CELLS // len(analysis), _FEWEST_COLUMNS))


def group_medians(analysis: Analysis, groups: Sequence[Group], channel: int) -> np.ndarray:
    """A row for each group. Missing values are left out."""
    medians = np.empty((len(groups), analysis.grid[0]))
    step = max(_room(analysis) // (16 * len(analysis) * len(analysis.channels)), 1)
    for start in range(0, analysis.grid[0], step):
        part = slice(start, start + step)
        values = analysis.values(slice(None), (part,))[..., channel].T
        for median, group in zip(medians, groups, strict=True):
            ordered = np.sort(values[:, group.members], axis=1)
            known = np.count_nonzero(~np.isnan(ordered), axis=1)[:, None]
            middle = np.hstack([(known - 1) // 2, known // 2])
            median[part] = np.take_along_axis(ordered, middle, axis=1).mean(axis=1)
    return medians


def _room(analysis: Analysis) -> int:
    return min(analysis._findings.field.resources.budget // 4, _MOST_BYTES_HELD)


def _column_extremes(
    analysis: Analysis, channel: int, offset: np.ndarray, window: Limits, columns: int
) -> Iterator[np.ndarray]:
    """Column by column, the lowest and the highest that each curve gets: (2, functions)."""
    at, count, room = positions(analysis), len(analysis), _room(analysis)
    order = np.argsort(at, kind="stable")
    all_edges = np.linspace(*window, columns + 1)
    kind = np.result_type(analysis.data.values.dtype, np.float32)
    per_pass = min(max(room // (2 * kind.itemsize * count), 1), columns)
    held = np.empty((per_pass, 2, count), kind)
    for start in range(0, columns, per_pass):
        edges = all_edges[start : start + per_pass + 1]
        first, stop = np.searchsorted(at[order], edges[[0, -1]])
        points = order[max(first - 1, 0) : stop + 1]
        least, most = int(points.min()), int(points.max()) + 1
        wide = max((most - least) * len(analysis.channels), len(edges))
        step = max(min(_CELLS_PER_STEP, room // 64) // wide, 1)
        found = held[: len(edges) - 1]
        for row in range(0, count, step):
            checkpoint()
            rows = slice(row, row + step)
            values = analysis.values(rows, (slice(least, most),))[..., channel].T[points - least]
            values = np.ascontiguousarray(values - offset[points, None], kind)
            found[:, 0, rows], found[:, 1, rows] = _extremes(values, at[points], edges)
        for column in found:
            checkpoint()
            yield column


def _extremes(values: np.ndarray, at: np.ndarray, edges: np.ndarray) -> tuple[np.ndarray, ...]:
    """Those of the lines through `values` (points, curves) between each edge and the next."""
    place = np.interp(edges, at, np.arange(len(at)), left=np.nan, right=np.nan)
    before = np.nan_to_num(place).astype(int)
    share = (place - before).astype(values.dtype)[:, None]
    start = values[before]
    crossing = start + share * (values[before + (share[:, 0] > 0)] - start)
    low, high = np.fmin(crossing[:-1], crossing[1:]), np.fmax(crossing[:-1], crossing[1:])
    bounds = np.searchsorted(at, edges)
    inside = np.diff(bounds)
    for step in range(inside.max()):
        columns = np.flatnonzero(inside > step)
        own = values[bounds[columns] + step]
        low[columns], high[columns] = np.fmin(low[columns], own), np.fmax(high[columns], own)
    return low, high
