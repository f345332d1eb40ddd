"""The two passes that all preprocessing is made of: a template from a sample, then a map."""

from __future__ import annotations

import errno
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._text import byte_size
from .._workers import checkpoint, in_order, thread_count, watched
from ..data._boxes import Box, tile_shape, tiles, whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import Rows, chunk_shape, is_stored, read
from ..data._scratch import allocate, write

# A template's sample does not depend on the budget, so that results do not either.
_SAMPLED_VALUES = 1 << 24
_VALUES_AT_ONCE = 1 << 20
# What a thread holds of each value: as read, as float64, and a few working copies.
_BYTES_PER_VALUE = 48

# Takes functions with a last axis of channels, which it must not change, and their rows.
Change = Callable[[np.ndarray, slice], np.ndarray]


def spread_rows(n: int, most: int) -> np.ndarray:
    """At most this many indices, evenly spaced."""
    return np.linspace(0, n - 1, min(n, most)).round().astype(int)


def sampled_rows(data: Dataset, fewest: int = 15) -> np.ndarray:
    """The functions from which a template is made: all, unless the data is large."""
    return spread_rows(len(data), max(fewest, _SAMPLED_VALUES // math.prod(data.values.shape[1:])))


def working_type(data: Dataset) -> np.dtype:
    """Single precision where that loses nothing of a large grid."""
    return np.result_type(data.values.dtype, np.float32 if len(data.grid) > 1 else np.float64)


def finite_median(values: np.ndarray) -> np.ndarray:
    """Along the first axis, of the finite values; NaN, and no warning, where there are none."""
    ordered = np.moveaxis(values, 0, -1).astype(np.result_type(values, np.float32), order="C")
    if not len(values):
        return np.full(values.shape[1:], np.nan)
    finite = np.isfinite(ordered)
    if finite.all():
        ordered.sort()
        return ordered[..., (len(values) - 1) // 2] / 2 + ordered[..., len(values) // 2] / 2
    ordered[~finite] = np.nan
    ordered.sort()
    count = finite.sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, at // 2, -1)[..., 0] for at in (count - 1, count))
    return low / 2 + high / 2


@dataclass(frozen=True)
class Passes:
    """Reads and writes functions a few at a time, within a budget of bytes."""

    budget: int
    progress: bool | str = "auto"
    n_jobs: int | None = None

    def room(self, shape: tuple[int, ...], dtype: Any) -> np.ndarray:
        """An empty array, in a scratch file if it would take over half of the budget."""
        found = allocate(shape, np.dtype(dtype), self.budget // 2)
        if found is None:
            size = byte_size(math.prod(shape) * np.dtype(dtype).itemsize)
            raise OSError(
                errno.ENOSPC,
                f"Preprocessed, the data takes {size}, which fits neither in memory nor on the "
                "disk. Raise memory=, or set TMPDIR to a folder on a larger disk.",
            )
        return found

    def across(
        self, values: Any, rows: np.ndarray, reduce: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """Reduce these functions to one, a box of the grid at a time."""
        shape, chunk = tuple(values.shape[1:]), chunk_shape(values)
        points = self._values_at_once(values) // len(rows)
        boxes = list(tiles(whole(shape), tile_shape(shape, max(1, points), chunk and chunk[1:])))

        def reduced(box: Box) -> np.ndarray:
            checkpoint(1)
            part = (Rows(values, rows)[:, *box]) if is_stored(values) else values[rows, *box]
            return reduce(part)

        with watched(len(boxes), self.progress, "Finding the median"):
            found = None
            for box, part in zip(boxes, in_order(reduced, boxes, self.n_jobs), strict=True):
                found = np.empty(shape, part.dtype) if found is None else found
                found[box] = part
        assert found is not None
        return found

    def each(
        self, values: Any, rows: np.ndarray, measure: Callable[[np.ndarray], np.ndarray]
    ) -> np.ndarray:
        """One result for each of these functions, which are read a few at a time."""
        step, found = max(1, self._values_at_once(values) // math.prod(values.shape[1:])), []
        with watched(len(rows), self.progress, "Looking at the functions"):
            for start in range(0, len(rows), step):
                part = rows[start : start + step]
                found.append(measure(Rows(values, part)[:] if is_stored(values) else values[part]))
                checkpoint(len(part))
        return np.concatenate(found)

    def median(self, data: Dataset) -> np.ndarray:
        """The median function, (*grid, channels)."""
        return self.across(data.values, sampled_rows(data), finite_median).reshape(*data.grid, -1)

    def mapped(self, data: Dataset, change: Change, option: str, out: np.ndarray) -> np.ndarray:
        """Fill `out` with the changed functions. It may be the data's own array."""
        size = math.prod(data.values.shape[1:])
        if is_stored(data.values) and 8 * size > self.budget:
            raise ValueError(
                f"{option}= needs one function in memory at a time, and that takes "
                f"{byte_size(8 * size)}. Raise memory=."
            )
        step = max(1, min(self._values_at_once(data.values) // size, -(-len(data) // 16)))
        if chunk := chunk_shape(data.values):  # so that each is decoded as seldom as fits
            step = max(step, min(chunk[0], self.budget // (_BYTES_PER_VALUE * size)))
        affordable = self.budget // (_BYTES_PER_VALUE * size * step)

        def run(start: int) -> None:
            rows = slice(start, min(start + step, len(data)))
            block = read(data.values, (rows,)).reshape(rows.stop - start, *data.grid, -1)
            if block.dtype.kind == "f" and np.isinf(block).any():
                raise ValueError(
                    f"{option}= cannot be applied to infinite values. Replace them with NaN."
                )
            write(out, (rows,), change(block, rows).reshape(-1, *out.shape[1:]))
            checkpoint(len(block))

        with watched(len(data), self.progress, f"Applying {option}"):
            threads = max(1, min(thread_count(self.n_jobs), affordable))
            list(in_order(run, range(0, len(data), step), threads))
        return out

    def _values_at_once(self, values: Any) -> int:
        most = _VALUES_AT_ONCE * (16 if chunk_shape(values) else 1)
        return min(most, self.budget // (_BYTES_PER_VALUE * thread_count(self.n_jobs)))
