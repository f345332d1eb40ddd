"""Cutting a grid into blocks that fit the budget, and running them on threads or a cluster."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from .._text import byte_size
from .._workers import in_order, thread_count, watched
from ..compute._options import Options
from ..data._boxes import Box, extent, tile_shape
from ..data._lazy_arrays import chunk_shape, is_stored
from ._blocks import FEWEST_POINTS, step_points, usual_values
from ._channels import Source

_LARGEST_BLOCK_BYTES = 64 << 20
# A thread holds its block, the halo, a decoder's buffers and the block's local DO.
_COPIES_PER_THREAD = 4
# A step holds its values and their local DO as float64.
_STEP_BYTES_PER_VALUE = 16


class Task(Protocol):
    """Work on a box of the grid. It reads `sample`, and `subjects` if it has that field."""

    @property
    def box(self) -> Box: ...

    @property
    def sample(self) -> Source | None: ...

    def run(self) -> Any: ...


@dataclass(frozen=True)
class Resources:
    """What a computation may use. None of it changes the results by more than rounding."""

    budget: int
    n_jobs: int | None = None
    progress: bool | str = "auto"
    client: Any = None

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy in another process cannot use this one's cluster."""
        return Resources, (self.budget, self.n_jobs, self.progress)

    @property
    def on_cluster(self) -> bool:
        return getattr(self.client, "status", None) == "running"

    def block_shape(
        self, source: Source, options: Options, box: Box, streamed: bool = False
    ) -> tuple[int, ...]:
        """Data in memory goes a step at a time. Stored data is read in larger, aligned blocks."""
        if not (streamed or self.on_cluster or is_stored(source.values)):
            # The budget only limits an enlarged step, since other steps round sums differently.
            values = max(self.budget // 8 // _STEP_BYTES_PER_VALUE, usual_values(source))
            affordable = values // (len(source) * source.channels)
            points = min(step_points(source, options), max(FEWEST_POINTS, affordable))
            return tile_shape(extent(box), points)
        per_point = max(source.bytes_per_gridpoint, 4 * len(source))
        if per_point * _COPIES_PER_THREAD > self.budget:
            raise ValueError(
                f"memory={byte_size(self.budget)} cannot hold one gridpoint of all functions. "
                f"Allow at least {byte_size(per_point * _COPIES_PER_THREAD)}."
            )
        points = max(1, min(_LARGEST_BLOCK_BYTES, self.budget // 16) // per_point)
        if options.projects(source.channels):  # slow work needs many blocks to share out evenly
            points = min(points, 16 * step_points(source, options))
        chunk = chunk_shape(source.values)
        if chunk is None:
            return tile_shape(extent(box), points, self._least_tile(source), _by_stride(source))
        chunk = chunk[1 : 1 + len(source.grid)]
        if self.holds_chunks(source):
            points = max(points, math.prod(chunk))
        return tile_shape(extent(box), points, chunk)

    def holds_chunks(self, source: Source) -> bool:
        """Whether a block can take in whole chunks, so that each is decoded only once."""
        chunk = chunk_shape(source.values) or ()
        size = math.prod(chunk[1 : 1 + len(source.grid)]) * source.bytes_per_gridpoint
        return size * _COPIES_PER_THREAD <= self.budget // 2

    @staticmethod
    def _least_tile(source: Source) -> tuple[int, ...] | None:
        # A slab one voxel thick would read four times its own size as halo.
        return (8,) * len(source.grid) if source.has_gradient else None

    @contextmanager
    def running(
        self, tasks: Sequence[Task], units: int, description: str
    ) -> Iterator[Iterator[Any]]:
        """Yields the tasks' results in order. Leaving early stops what is still under way."""
        with watched(units, self.progress, description):
            if self.on_cluster:
                from ._dask import on_cluster

                results = on_cluster(self.client, tasks)
            else:
                results = in_order(lambda task: task.run(), tasks, self._threads(tasks))
            with closing(results):
                yield results

    def _threads(self, tasks: Sequence[Task]) -> int:
        threads = thread_count(self.n_jobs)
        source = tasks[0].sample or getattr(tasks[0], "subjects", None) if tasks else None
        if source is None or not is_stored(source.values):
            return threads
        block = math.prod(extent(tasks[0].box)) * source.bytes_per_gridpoint
        return max(1, min(threads, self.budget // 2 // (block * _COPIES_PER_THREAD)))


def _by_stride(source: Source) -> list[int] | None:
    strides = getattr(source.values, "strides", None)
    if strides is None:
        return None
    return np.argsort(np.abs(strides[1 : 1 + len(source.grid)]), kind="stable").tolist()
