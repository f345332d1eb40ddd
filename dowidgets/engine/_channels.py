"""The channels that are analysed, derivatives included, read a box at a time."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..compute._derivatives import HALO, derivative
from ..compute.scales._columns import reads_as_it_is
from ..data._boxes import Box, extent, whole, within
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored, read
from ..data._stretches import as_slices

_AXIS_NAMES = {1: ("derivative",), 2: ("vertical gradient", "horizontal gradient")}
_VOLUME_AXIS_NAMES = ("x gradient", "y gradient", "z gradient")
_SHORT_ROW_BYTES = 1024


@dataclass(frozen=True)
class Source:
    """Functions on a grid. `values`, `mask` and `spared` cover the box `held` of that grid.

    At `spared` gridpoints, which have no weight, an infinity counts as missing and is no error.
    `places` are those of the functions before any was removed, or None if none was.
    """

    values: Any
    grid: tuple[int, ...]
    held: Box
    derivatives: bool | str
    mask: np.ndarray | None
    spared: np.ndarray | None
    places: np.ndarray | None = None

    @classmethod
    def of(
        cls,
        data: Dataset,
        derivatives: bool | str = False,
        mask: np.ndarray | None = None,
        spared: np.ndarray | None = None,
    ) -> Source:
        places = data.origin.lineup(data.labels)[0] if data.origin.removed else None
        return cls(data.values, data.grid, whole(data.grid), derivatives, mask, spared, places)

    def __len__(self) -> int:
        return int(self.values.shape[0])

    @property
    def has_gradient(self) -> bool:
        return self.derivatives in (True, "both")

    @property
    def differenced_axes(self) -> list[int]:
        """Axes of `values`, in the order of the channels that they add."""
        space = range(1, len(self.grid) + 1) if self.has_gradient else ()
        return [*space, *([0] if self.derivatives in ("time", "both") else [])]

    @property
    def stored_channels(self) -> int:
        return math.prod(self.values.shape[1 + len(self.grid) :])

    @property
    def channels(self) -> int:
        return self.stored_channels * (1 + len(self.differenced_axes))

    @property
    def is_bytes(self) -> bool:
        return bool(self.values.dtype == np.uint8) and not self.differenced_axes

    @property
    def bytes_per_gridpoint(self) -> int:
        return len(self) * self.stored_channels * self.values.dtype.itemsize

    def channel_names(self, data: Dataset) -> tuple[str, ...]:
        names = data.channels or (data.value_name or "value",)
        kinds = ("change in time", *_AXIS_NAMES.get(len(self.grid), _VOLUME_AXIS_NAMES))
        added = (
            kinds[axis] if len(names) == 1 else f"{name}, {kinds[axis]}"
            for axis in self.differenced_axes
            for name in names
        )
        return (*names, *added)

    def cropped(self, box: Box, values: Any = None) -> Source:
        """What `box` needs, halo included. Its values are read, unless they are given."""
        needed = self.with_halo(box)
        part = within(needed, self.held)
        return replace(
            self,
            values=read(self.values, (slice(None), *part)) if values is None else values,
            held=needed,
            mask=None if self.mask is None else self.mask[part],
            spared=None if self.spared is None else self.spared[part],
        )

    def with_halo(self, box: Box) -> Box:
        halo = HALO if self.has_gradient else 0
        sides = zip(box, self.grid, strict=True)
        return tuple(slice(max(0, s.start - halo), min(size, s.stop + halo)) for s, size in sides)

    def in_memory(self, box: Box) -> Source:
        if is_stored(self.values):
            return self.cropped(box)
        if type(self.values) is np.ndarray:
            # Each pass over short rows that lie far apart would wait for memory again.
            part = self.values[:, *within(self.with_halo(box), self.held)]
            is_short = part[0].flags.c_contiguous and part[0].nbytes <= _SHORT_ROW_BYTES
            if is_short and not part.flags.c_contiguous:
                rows = np.ascontiguousarray(part.reshape(len(part), -1).view(f"V{part[0].nbytes}"))
                return self.cropped(box, rows.view(part.dtype).reshape(part.shape))
        return self

    def inside(self, box: Box) -> np.ndarray | slice:
        """Which of the box's gridpoints, flattened, the mask lets in."""
        chosen = None if self.mask is None else self.mask[within(box, self.held)].ravel()
        return slice(None) if chosen is None or chosen.all() else np.flatnonzero(chosen)

    def batch(
        self,
        box: Box,
        rows: slice = slice(None),
        chosen: np.ndarray | slice = slice(None),
        *,
        narrow: bool = False,
    ) -> np.ndarray:
        """Contiguous float64 (rows, chosen gridpoints of the box, channels).

        With `narrow`, values that the kernels can read as they are keep their type. It may then be
        the source's own memory, so never write to it.
        """
        start, stop, _ = rows.indices(len(self))
        halo = HALO if 0 in self.differenced_axes else 0
        outer = (slice(max(0, start - halo), min(len(self), stop + halo)), *self.with_halo(box))
        raw = read(self.values, (outer[0], *within(outer[1:], self.held)))
        raw = raw.reshape(*extent(outer), self.stored_channels)
        complete = raw.dtype.kind != "f" or bool(np.isfinite(raw).all())
        if not complete:
            raw = self._without_infinities(raw, outer)

        shape = (stop - start, -1, self.channels)
        if not self.differenced_axes:
            picked = raw if isinstance(chosen, slice) else raw.reshape(shape).take(chosen, axis=1)
            if narrow and complete and reads_as_it_is(picked.dtype, len(picked)):
                return np.require(picked, requirements=("C", "W", "A")).reshape(shape)
            batch = np.array(picked, np.float64, order="C").reshape(shape)
        else:
            batch = self._with_derivatives(raw, outer, (slice(start, stop), *box)).reshape(shape)
            batch = batch if isinstance(chosen, slice) else batch.take(chosen, axis=1)
        if not complete and self.channels > 1:
            # Many times quicker than `any` along so short an axis.
            points = batch.reshape(-1, self.channels)
            points[np.flatnonzero(np.isnan(batch)) // self.channels] = np.nan
        return batch

    def batch_of(self, box: Box, rows: np.ndarray, chosen: np.ndarray | slice) -> np.ndarray:
        """The same for a list of rows, which in memory are picked in one go."""
        runs = list(as_slices(rows))
        if len(runs) > 1 and isinstance(self.values, np.ndarray) and 0 not in self.differenced_axes:
            picked = self.values[:, *within(self.with_halo(box), self.held)][rows]
            if picked.dtype.kind != "f" or not np.isinf(picked).any():  # else name the right row
                return self.cropped(box, picked).batch(box, chosen=chosen)
        batches = [self.batch(box, run, chosen) for run in runs]
        return batches[0] if len(batches) == 1 else np.concatenate(batches)

    def _with_derivatives(self, raw: np.ndarray, outer: Box, wanted: Box) -> np.ndarray:
        inner, width = within(wanted, outer), self.stored_channels
        mask = np.ones(extent(outer[1:]), bool)
        if self.mask is not None:
            mask = self.mask[within(outer[1:], self.held)]
        result = np.empty((*extent(wanted), self.channels))
        result[..., :width] = raw[inner]
        for place, axis in enumerate(self.differenced_axes, 1):
            slab = (*inner[:axis], slice(None), *inner[axis + 1 :])
            inside = mask[slab[1:]][None, ..., None]
            if axis == 0 and self.places is not None:
                slope = _over_gaps(raw[slab], inside, self.places[outer[0]], inner[0])
            else:
                slope = derivative(raw[slab], inside, axis, inner[axis])
            result[..., place * width : (place + 1) * width] = slope
        return result

    def _without_infinities(self, raw: np.ndarray, outer: Box) -> np.ndarray:
        infinite = np.isinf(raw)
        if not infinite.any():
            return raw
        part, faults = within(outer[1:], self.held), infinite.any(axis=-1)
        if self.mask is not None:
            faults &= self.mask[part]
        if self.spared is not None:
            faults &= ~self.spared[part]
        if faults.any():
            found = np.unravel_index(faults.argmax(), faults.shape)
            row, *point = (int(at) + side.start for at, side in zip(found, outer, strict=True))
            raise ValueError(
                f"Function {row} has an infinite value at gridpoint {point} (counting from 0). "
                "Replace it with NaN to treat it as missing, or leave that place out with mask=."
            )
        return np.where(infinite, np.nan, raw)


def _over_gaps(values: np.ndarray, inside: np.ndarray, at: np.ndarray, part: slice) -> np.ndarray:
    """The change in time of functions at these places, with a straight line through each gap.

    One-sided differences are several times as noisy, and would flag the neighbours of a gap.
    """
    if at[-1] - at[0] < len(at):
        return derivative(values, inside, 0, part)
    needed = np.unique(np.clip(at[part, None] + np.arange(-HALO, HALO + 1), at[0], at[-1]))
    filled = np.empty((len(needed), *values.shape[1:]))
    for row, place, after in zip(filled, needed, np.searchsorted(at, needed), strict=True):
        row[...] = values[after]
        if place < at[after]:
            row += (values[after - 1] - row) * ((at[after] - place) / (at[after] - at[after - 1]))
    slope = derivative(filled, inside, 0, slice(0, len(needed)))
    return slope[np.searchsorted(needed, at[part])]
