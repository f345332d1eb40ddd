"""Projection pursuit on one sample in float64, for any measure and any size."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..._workers import checkpoint, in_order
from .._jit import lean_kernel
from .._options import Options
from ..scales._columns import column_statistics
from ..scales._distances import distances
from ..scales._guards import FLOORED, RATIO_LIMITED, SUBSPACE
from ..scales._half_scales import ABOVE, BELOW, CLIPPED, HIGHEST, LOWEST, MEDIAN, POOLED
from ._directions import draw

_VALUES_AT_ONCE = 1 << 18
# A deviation counts as real once it is this many times what rounding could explain.
_CLEAR_OF_NOISE = 100


@dataclass(frozen=True)
class Pursuit:
    """A sample's median and scales along unit directions, in the space (y - origin) / unit."""

    origin: np.ndarray
    unit: np.ndarray
    directions: np.ndarray
    median: np.ndarray
    above: np.ndarray
    below: np.ndarray
    noise: np.ndarray
    guards: int

    def outlyingness(self, points: np.ndarray, largest: float = np.inf) -> np.ndarray:
        z = (points - self.origin) / self.unit
        result = np.zeros(len(z))
        for part in _batches(len(self.directions), len(z)):
            checkpoint()
            projected, median = _projected(z, self.directions[part]), self.median[part]
            if not (self.above[part].all() and self.below[part].all()):
                slack = np.abs(z).max(axis=1, keepdims=True, initial=1) * self.noise[part]
                on_plane = np.abs(projected - median) <= _CLEAR_OF_NOISE * slack
                projected = np.where(on_plane, median, projected)
            along = distances(projected, median, self.above[part], self.below[part], 1, largest)
            np.maximum(result, along.max(axis=1), out=result)
        return result


def channel_units(table: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """A positive scale for each column, however tied its values are."""
    unit = np.maximum(table[POOLED], floors)
    unit = np.where(unit > 0, unit, table[HIGHEST] - table[LOWEST])
    return np.where(unit > 0, unit, 1.0)


def pursue(
    sample: np.ndarray,
    median: np.ndarray,
    unit: np.ndarray,
    floors: np.ndarray,
    options: Options,
    gridpoint: int,
    n_jobs: int | None = 1,
) -> Pursuit:
    """Fit a sample (n, d) whose missing rows are NaN throughout."""
    channels = sample.shape[1]
    drawn = draw(sample.T[None], median[None], unit[None], options, np.array([gridpoint]))
    origin, unit = drawn.origins[0], np.array(unit)
    n, count, rank = int(drawn.observed[0]), int(drawn.counts[0]), int(drawn.ranks[0])
    directions, rows = drawn.directions[0, :count], np.ascontiguousarray(drawn.z[0, :, :n].T)
    noise = (np.abs(directions) * drawn.noise[0]).sum(axis=1)

    def measure(part: slice) -> np.ndarray:
        checkpoint((part.stop - part.start) / count)
        projected = _projected(rows, directions[part])
        return column_statistics(projected, options.measure, options.ratio_limit, noise[part])

    table = np.hstack(list(in_order(measure, list(_batches(count, n)), n_jobs)))
    scales = table[[ABOVE, BELOW]]
    scales[scales <= noise] = 0
    floor = np.linalg.norm(directions * (floors / unit), axis=1)
    spread = slice(channels - rank, None)
    guards = (
        RATIO_LIMITED * table[CLIPPED, spread].any()
        | FLOORED * (scales < floor)[:, spread].any()
        | SUBSPACE * (rank < channels)
    )
    above, below = np.maximum(scales, floor)
    return Pursuit(origin, unit, directions, table[MEDIAN], above, below, noise, int(guards))


def _batches(directions: int, rows: int) -> Iterator[slice]:
    step = max(1, _VALUES_AT_ONCE // max(rows, 1))
    step -= step % 8 if step > 8 else 0
    return (slice(start, min(start + step, directions)) for start in range(0, directions, step))


def _projected(rows: np.ndarray, directions: np.ndarray) -> np.ndarray:
    # Not BLAS: its threads would fight ours, and its rounding varies with their number.
    out = np.zeros((len(rows), len(directions)))
    _multiply(np.ascontiguousarray(rows), np.ascontiguousarray(directions.T), out)
    return out


@lean_kernel
def _multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    for i in range(left.shape[0]):
        for k in range(left.shape[1]):
            value = left[i, k]
            for j in range(right.shape[1]):
                out[i, j] += value * right[k, j]
