"""The unit of work. A block is the same whether a thread or a Dask worker runs it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._workers import checkpoint
from ..compute._folds import folds
from ..compute._gridpoints import BatchFit, componentwise
from ..compute._moments import merge, moments_of, no_moments
from ..compute._options import Options
from ..compute.scales._columns import smallest_gaps
from ..compute.scales._guards import MASKED, floor_evidence
from ..data._boxes import (
    Box,
    bounding,
    extent,
    flat_indices,
    point_count,
    tile_shape,
    tiles,
    within,
)
from ..data._checksum import checksum
from ..data._lazy_arrays import read
from ._channels import Source

# A step's float64 copy should stay in the processor's cache, and its run last milliseconds.
_VALUES_PER_STEP = 1 << 19
# But each function's share of it should fill some cache lines, since each costs a wait for memory.
FEWEST_POINTS, _FEWEST_COLUMNS, _COLUMNS_WANTED, _MOST_VALUES_FOR_COLUMNS = 8, 16, 64, 1 << 22
_PROJECTED_VALUES_PER_STEP, _PROJECTED_VALUES_WORTH_A_STEP = 1 << 25, 1 << 23
_STEPS_FOR_BALANCE = 16


def usual_values(source: Source) -> int:
    """The size of a step, unless very many functions call for a larger one."""
    # Bytes are so quick that the calls from Python would count.
    return _VALUES_PER_STEP * (3 if source.is_bytes else 1)


def _points_to_read(n: int, source: Source) -> int:
    columns = max(usual_values(source) // n, min(_COLUMNS_WANTED, _MOST_VALUES_FOR_COLUMNS // n))
    return max(FEWEST_POINTS, max(columns, _FEWEST_COLUMNS) // source.channels)


def step_points(source: Source, options: Options) -> int:
    """How many gridpoints go into the kernels at once."""
    n, channels = len(source), source.channels
    if not options.projects(channels):
        return _points_to_read(n, source)
    projected = n * options.direction_count(channels)
    balanced = -(-math.prod(source.grid) // _STEPS_FOR_BALANCE)
    points = max(balanced, -(-_PROJECTED_VALUES_WORTH_A_STEP // projected))
    return max(1, min(points, _PROJECTED_VALUES_PER_STEP // projected))


class Outcome(NamedTuple):
    moments: np.ndarray
    guards: np.ndarray
    scales: np.ndarray | None
    checksum: int = 0


@dataclass(frozen=True)
class Block:
    """Judges the functions `rows` of `subjects` against `sample`, on one box of the grid.

    With `subjects` None the sample judges itself. Where an earlier run left `scales` and `guards`
    for the whole grid, componentwise work needs no `sample`. `weights` cover just the box, and
    local DO goes to `out[:, *out_box]`. With `held_out`, no function has a say in its own.
    """

    box: Box
    options: Options
    floors: np.ndarray
    sample: Source | None
    subjects: Source | None = None
    rows: tuple[int, int] | None = None
    weights: np.ndarray | None = None
    scales: np.ndarray | None = None
    guards: np.ndarray | None = None
    out: Any = None
    out_box: Box = ()
    return_scales: bool = False
    return_checksum: bool = False
    held_out: bool = False

    def run(self) -> Outcome:
        sample = self.sample and self.sample.in_memory(self.box)
        subjects = self.subjects or sample
        assert subjects is not None
        if subjects is not sample and self.rows is None:
            subjects = subjects.in_memory(self.box)
        rows = slice(*self.rows) if self.rows else slice(None)
        count, shape = len(range(len(subjects))[rows]), extent(self.box)

        moments, guards = None, np.full(shape, MASKED, np.uint8)
        scales = np.full((3, *shape, subjects.channels), np.nan) if self.return_scales else None
        local = self._room_for_local(count)
        for step in self._steps(sample, subjects, count):
            part, inside, size = within(step, self.box), subjects.inside(step), point_count(step)
            gridpoints = flat_indices(step, subjects.grid)[inside]
            values = np.empty((count, 0))
            if len(gridpoints):
                values, found, touched = self._judge(sample, subjects, rows, step, gridpoints)
                weights = np.ones(size) if self.weights is None else self.weights[part].ravel()
                added = moments_of(values, weights[inside], gridpoints)
                if moments is None:
                    moments = added
                else:
                    merge(moments, added)
                guards[part] = _spread(touched, inside, step, 0, MASKED)
                if scales is not None:
                    scales[:, *part] = _spread(found, inside, step, 1, np.nan)
            if local is not None:
                local[:, *part] = _spread(values, inside, step, 1, np.nan)
            checkpoint(size)
        if local is not None and not isinstance(self.out, np.ndarray):
            self.out[:, *self.out_box] = local
        moments = no_moments(count) if moments is None else moments
        return Outcome(moments, guards, scales, self._checksum(subjects))

    def _checksum(self, subjects: Source) -> int:
        if not self.return_checksum:
            return 0
        part = read(subjects.values, (slice(None), *within(self.box, subjects.held)))
        shape = (len(part), *subjects.grid, *part.shape[1 + len(self.box) :])
        return checksum(part, (slice(0, len(part)), *self.box), shape)

    def _steps(self, sample: Source | None, subjects: Source, count: int) -> Iterator[Box]:
        points = _points_to_read(count, subjects)
        if sample is not None:
            points = min(points, step_points(sample, self.options))
        return tiles(self.box, tile_shape(extent(self.box), points))

    def _room_for_local(self, count: int) -> np.ndarray | None:
        if isinstance(self.out, np.ndarray):
            return self.out[:, *self.out_box]
        return None if self.out is None else np.empty((count, *extent(self.box)), np.float32)

    def _judge(
        self, sample: Source | None, subjects: Source, rows: slice, step: Box, points: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Local DO, scales and guards at the step's gridpoints within the mask."""
        inside = subjects.inside(step)
        narrow = not self.options.projects(subjects.channels)
        batch = subjects.batch(step, rows, inside, narrow=narrow)
        if sample is None:
            assert self.scales is not None and self.guards is not None
            scales = read(self.scales, (slice(None), *step))
            scales = scales.reshape(3, -1, subjects.channels)[:, inside]
            guards = self.guards[step].ravel()[inside]
            return componentwise(batch, scales, guards), scales, guards
        if self.held_out:
            local = np.empty(batch.shape[:2])
            for staying, judged in folds(len(batch)):
                fit = BatchFit(batch[staying], self.floors, self.options)
                local[judged] = fit.local(batch[judged], points)
            return local, fit.scales, fit.guards
        itself = subjects is sample and self.rows is None
        reference = batch if itself else sample.batch(step, chosen=inside, narrow=narrow)
        fit = BatchFit(reference, self.floors, self.options)
        return fit.local(batch, points), fit.scales, fit.guards


def _spread(
    values: np.ndarray, inside: np.ndarray | slice, box: Box, axis: int, filling: float
) -> np.ndarray:
    """Give an axis of gridpoints within the mask the shape of their box."""
    before, after = values.shape[:axis], values.shape[axis + 1 :]
    if not isinstance(inside, slice):
        full = np.full((*before, point_count(box), *after), filling, values.dtype)
        full[(slice(None),) * axis + (inside,)] = values
        values = full
    return values.reshape(*before, *extent(box), *after)


@dataclass(frozen=True)
class Survey:
    """Gathers what the automatic floor is made from, on some small boxes that lie together.

    With `gaps_only`, that is the exact resolution at each gridpoint.
    """

    boxes: list[Box]
    sample: Source
    gaps_only: bool = False

    @property
    def box(self) -> Box:
        return bounding(self.boxes)

    def run(self) -> np.ndarray:
        sample = self.sample.in_memory(self.box)
        found = [np.empty((1 if self.gaps_only else 4, 0, sample.channels))]
        for batch in self._batches(sample):
            columns = batch.reshape(len(sample), -1)
            evidence = smallest_gaps(columns) if self.gaps_only else floor_evidence(columns)
            found.append(evidence.reshape(-1, *batch.shape[1:]))
        return np.concatenate(found, axis=1)

    def _batches(self, sample: Source) -> Iterator[np.ndarray]:
        """Small boxes are joined, since each call of the kernels has its price."""
        waiting: list[np.ndarray] = []
        for box in self.boxes:
            checkpoint(1 / len(self.boxes))
            chosen = np.arange(point_count(box))[sample.inside(box)]
            if sample.spared is not None:
                chosen = chosen[~sample.spared[within(box, sample.held)].ravel()[chosen]]
            if len(chosen):
                everything = len(chosen) == point_count(box)
                waiting.append(
                    sample.batch(box, chosen=slice(None) if everything else chosen, narrow=True)
                )
            enough = sum(batch.size for batch in waiting) >= _VALUES_PER_STEP // 2
            if waiting and (enough or box is self.boxes[-1]):
                yield waiting[0] if len(waiting) == 1 else np.concatenate(waiting, axis=1)
                waiting = []
