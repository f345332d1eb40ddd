"""Local DO over the whole grid: kept in memory, read from a store, or computed when asked for."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from .._workers import checkpoint, in_order, watched
from ..compute._moments import merge, moments_of, no_moments
from ..compute._options import Options
from ..compute.scales._guards import MASKED, UNUSABLE
from ..data._boxes import Box, extent, flat_indices, point_count, tile_shape, tiles, whole, within
from ..data._checksum import MODULUS
from ..data._lazy_arrays import read
from ..data._scratch import allocate, write
from ._blocks import Block
from ._channels import Source
from ._resources import Resources
from ._zarr_store import LocalStore, writing_store

_VALUES_PER_SUM = 1 << 20
_CACHE_BYTES = 200 << 20
_SCALES_IN_MEMORY_BYTES = 64 << 20
_CACHE_LOCK = threading.Lock()  # shared, since a lock of its own would stop a Field from pickling


@dataclass
class Model:
    """A reference sample with what its own analysis found: all that judging a function takes."""

    sample: Source
    options: Options
    floors: np.ndarray
    guards: np.ndarray | None = None
    scales: np.ndarray | None = None


class Field:
    """The local DO of `subjects` under a model; with `subjects` None, of the model's own sample."""

    def __init__(
        self,
        model: Model,
        resources: Resources,
        subjects: Source | None = None,
        held_out: bool = False,
    ) -> None:
        self.model = model
        self.resources = resources
        self.subjects = subjects
        self.source = subjects or model.sample
        self.kept: np.ndarray | None = None
        self.store: LocalStore | None = None
        self.checksum: int | None = None  # of the values as they were analysed
        self._cache: dict[Any, np.ndarray] = {}
        self._is_held_out = held_out
        self._held_out: Field | None = None

    def compute(self, weights: np.ndarray | None, store: Path | None = None) -> np.ndarray:
        """The first pass over the data: completes the model, and returns the moments."""
        model, resources, grid = self.model, self.resources, self.source.grid
        shape, fitting = (len(self.source), *grid), model.guards is None
        tile = resources.block_shape(self.source, model.options, whole(grid), store is not None)
        guards, scales = np.full(grid, MASKED, np.uint8), None
        if fitting and not resources.on_cluster:
            limit = min(_SCALES_IN_MEMORY_BYTES, resources.budget // 8)
            scales = allocate((3, *grid, self.source.channels), np.dtype(float), limit)

        # Held-out DO is kept only to make reweighting quick, so it gets less room.
        room = resources.budget // (16 if self._is_held_out else 2)
        with ExitStack() as stack:
            out = None
            if store is not None:
                out, self.store = stack.enter_context(writing_store(store, shape, tile))
            elif not resources.on_cluster and 4 * math.prod(shape) <= room:
                out = self.kept = np.empty(shape, np.float32)
            wanted = {"return_scales": scales is not None, "return_checksum": True}
            blocks = [
                self._block(box, weights, out=out, out_box=box, **wanted)
                for box in tiles(whole(grid), tile)
            ]
            moments, self.checksum = no_moments(shape[0]), 0
            doing = "Scoring the reference" if self._is_held_out else "Analysing"
            with resources.running(blocks, math.prod(grid), doing) as outcomes:
                for block, outcome in zip(blocks, outcomes, strict=True):
                    merge(moments, outcome.moments)
                    self.checksum = (self.checksum + outcome.checksum) % MODULUS
                    guards[block.box] = outcome.guards
                    if scales is not None:
                        write(scales, (slice(None), *block.box), outcome.scales)
        if fitting:
            model.guards, model.scales = guards, scales
        if self.kept is not None:
            self.kept.flags.writeable = False
        return moments

    def moments(self, weights: np.ndarray | None) -> np.ndarray:
        """The moments under other weights."""
        grid, total = whole(self.source.grid), no_moments(len(self.source))
        stored = self._stored()
        if stored is None:
            tile = self.resources.block_shape(self.source, self.model.options, grid)
            blocks = [self._block(box, weights) for box in tiles(grid, tile)]
            with self.resources.running(blocks, point_count(grid), "Reweighting") as outcomes:
                for outcome in outcomes:
                    merge(total, outcome.moments)
            return total

        def summed(box: Box) -> np.ndarray:
            local = np.array(read(stored, (slice(None), *box)), float).reshape(total.shape[1], -1)
            checkpoint(point_count(box))
            chosen = np.ones(point_count(box)) if weights is None else weights[box].ravel()
            return moments_of(local, chosen, flat_indices(box, self.source.grid))

        points = max(1, _VALUES_PER_SUM // len(self.source))
        tile = stored.chunks[1:] if self.kept is None else tile_shape(extent(grid), points)
        with watched(point_count(grid), self.resources.progress, "Reweighting"):
            for part in in_order(summed, list(tiles(grid, tile)), self.resources.n_jobs):
                merge(total, part)
        return total

    def held_out_moments(self, weights: np.ndarray | None) -> np.ndarray:
        """Those of the sample with each function held out, on the gridpoints that it uses."""
        assert self.model.guards is not None
        usable = (self.model.guards & UNUSABLE) == 0
        weights = usable * (1.0 if weights is None else weights)
        if self._held_out is not None:
            return self._held_out.moments(weights)
        held_out = Field(self.model, self.resources, held_out=True)
        moments = held_out.compute(weights)
        self._held_out = held_out
        return moments

    def local(self, rows: slice, box: Box) -> np.ndarray:
        """Float32 (rows, *box), for a run of rows. It may be shared, so never write to it."""
        stored = self._stored()
        if stored is not None:
            return read(stored, (rows, *box))
        everything = 4 * len(self.source) * point_count(box)
        if self._has_scales or everything > min(_CACHE_BYTES, self.resources.budget // 4):
            return self._evaluate(box, (rows.start, rows.stop))
        # The sample has to be read and fitted anyway, which makes all other functions free.
        return self._cached("local", box, lambda: self._evaluate(box, None))[rows]

    def scales(self, box: Box) -> np.ndarray:
        """The median and both scales of each channel of the reference: (3, *box, channels)."""
        if self.model.scales is not None:
            return read(self.model.scales, (slice(None), *box))
        return self._cached("scales", box, lambda: self._fit_scales(box))

    @property
    def _has_scales(self) -> bool:
        projects = self.model.options.projects(self.source.channels)
        return self.model.scales is not None and not projects and not self._is_held_out

    def _stored(self) -> Any:
        return self.store.open() if self.kept is None and self.store else self.kept

    def _block(self, box: Box, weights: np.ndarray | None = None, **settings: Any) -> Block:
        model = self.model
        settings["held_out"] = self._is_held_out
        block = Block(box, model.options, model.floors, model.sample, self.subjects, **settings)
        if self._has_scales and model.guards is not None:
            block = replace(
                block, sample=None, subjects=self.source, scales=model.scales, guards=model.guards
            )
        return block if weights is None else replace(block, weights=weights[box])

    def _evaluate(self, box: Box, rows: tuple[int, int] | None) -> np.ndarray:
        count = len(self.source) if rows is None else rows[1] - rows[0]
        out = np.empty((count, *extent(box)), np.float32)
        resources = replace(self.resources, client=None)
        tile = extent(box)
        if not self._has_scales:
            tile = resources.block_shape(self.model.sample, self.model.options, box)
        parts = tiles(box, tile)
        blocks = [self._block(p, rows=rows, out=out, out_box=within(p, box)) for p in parts]
        with resources.running(blocks, point_count(box), "Computing the map") as outcomes:
            list(outcomes)
        return out

    def _fit_scales(self, box: Box) -> np.ndarray:
        model, resources = self.model, replace(self.resources, client=None)
        options = replace(model.options, method="componentwise")
        blocks = [
            Block(part, options, model.floors, model.sample, return_scales=True)
            for part in tiles(box, resources.block_shape(model.sample, options, box))
        ]
        scales = np.empty((3, *extent(box), self.source.channels))
        with resources.running(blocks, point_count(box), "Computing medians") as outcomes:
            for block, outcome in zip(blocks, outcomes, strict=True):
                scales[:, *within(block.box, box)] = outcome.scales
        return scales

    def _cached(self, name: str, box: Box, compute: Callable[[], np.ndarray]) -> np.ndarray:
        key = (name, *((side.start, side.stop) for side in box))
        with _CACHE_LOCK:
            found = self._cache.pop(key, None)
        found = compute() if found is None else found
        found.flags.writeable = False
        with _CACHE_LOCK:
            self._cache[key] = found
            room = min(_CACHE_BYTES, self.resources.budget // 4)
            while len(self._cache) > 1 and sum(a.nbytes for a in self._cache.values()) > room:
                del self._cache[next(iter(self._cache))]
        return found
