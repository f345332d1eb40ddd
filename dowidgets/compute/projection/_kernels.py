"""The kernels of projection in float32. All arrays have gridpoints on axis 0.

`fits` has a row per channel of the directions, then their medians and two inverse scales.
`far_ones` are the points that are projected in float64: their indices, where those of each
gridpoint begin, and z and the directions in full precision.
"""

import numpy as np

from .._constants import LARGEST_DO
from .._jit import lean_kernel, part
from .._simd import WIDE, filled_like, lane_count, larger, load, load_wide, smaller, store
from ..scales._half_scales import scales_of_sorted
from ..scales._selection import scales_by_selection
from ..scales._sorting_network import sort_lanes
from ..stand_ins import _projection as plain
from ..stand_ins._switch import or_meanwhile

LANES = lane_count(np.float32)
TILE = WIDE * LANES


@or_meanwhile(plain.keep_repeats)
@lean_kernel
def drop_repeats(
    directions: np.ndarray,
    counts: np.ndarray,
    tolerances: np.ndarray,
    slots: np.ndarray,
    fits: np.ndarray,
) -> None:
    """Keep the first of directions that are the same or opposite, and put those in `fits`.

    Rounded data, such as 8-bit, draws many again. `slots` is a hash table of a power of two.
    """
    size, _, channels = directions.shape
    for at in range(size):
        for j in range(len(slots)):
            slots[j] = -1
        kept = 0
        for j in range(counts[at]):
            key = 0.0
            for k in range(channels):
                key = key * 0.618 + directions[at, j, k]
            slot = np.int64(abs(key) * 1e9) & (len(slots) - 1)
            same = opposite = np.inf
            if slots[slot] >= 0:
                same = opposite = 0.0
                for k in range(channels):
                    same += abs(directions[at, j, k] - directions[at, slots[slot], k])
                    opposite += abs(directions[at, j, k] + directions[at, slots[slot], k])
            if not (same < tolerances[at] or opposite < tolerances[at]):
                for k in range(channels):
                    fits[at, k, kept] = directions[at, kept, k] = directions[at, j, k]
                slots[slot] = kept
                kept += 1
        counts[at] = kept


@part
def _exactly(z: np.ndarray, directions: np.ndarray, at: int, point: int, j: int) -> float:
    along = 0.0
    for k in range(z.shape[1]):
        along += z[at, k, point] * directions[at, j, k]
    return along


@or_meanwhile(plain.sort_along)
@lean_kernel
def sort_along(
    points: np.ndarray,
    observed: np.ndarray,
    far_ones: tuple,
    fits: np.ndarray,
    counts: np.ndarray,
    rows: np.ndarray,
    table: np.ndarray,
) -> None:
    """Fill the table of statistics, with a vector of directions side by side."""
    far, far_starts, exact, directions = far_ones
    size, channels, _ = points.shape
    for at in range(size):
        z, fit, n = points[at], fits[at], observed[at]
        for first in range(0, counts[at], LANES):
            a, b = load(fit, 0, first), load(fit, 1, first)
            if channels == 2:
                for i in range(n):
                    store(rows, i, 0, a * z[0, i] + b * z[1, i])
            else:
                c = load(fit, 2, first)
                for i in range(n):
                    store(rows, i, 0, a * z[0, i] + b * z[1, i] + c * z[2, i])
            for k in range(3, channels):
                a = load(fit, k, first)
                for i in range(n):
                    store(rows, i, 0, load(rows, i, 0) + a * z[k, i])
            for place in range(far_starts[at], far_starts[at + 1]):
                for lane in range(min(LANES, counts[at] - first)):
                    i = far[place]
                    rows[i, lane] = _exactly(exact, directions, at, i, first + lane)
            sort_lanes(rows, n)
            scales_of_sorted(rows, n, table, at * fit.shape[1] + first)


@lean_kernel
def select_along(
    points: np.ndarray,
    observed: np.ndarray,
    far_ones: tuple,
    fits: np.ndarray,
    counts: np.ndarray,
    start: int,
    stop: int,
    values: np.ndarray,
    room: tuple,
    table: np.ndarray,
) -> None:
    """The same for long samples, one direction after another from `start` to `stop`."""
    far, far_starts, exact, directions = far_ones
    size, channels, _ = points.shape
    for at in range(size):
        z, fit, n = points[at], fits[at], observed[at]
        for j in range(start, min(stop, counts[at])):
            a, b = fit[0, j], fit[1, j]
            for i in range(n):
                values[i] = a * z[0, i] + b * z[1, i]
            for k in range(2, channels):
                a = fit[k, j]
                for i in range(n):
                    values[i] += a * z[k, i]
            for place in range(far_starts[at], far_starts[at + 1]):
                values[far[place]] = _exactly(exact, directions, at, far[place], j)
            scales_by_selection(values[:n], room, table, at * fit.shape[1] + j)


@or_meanwhile(plain.largest_over_directions)
@lean_kernel
def largest_over_directions(
    points: np.ndarray, start: int, stop: int, fits: np.ndarray, counts: np.ndarray, out: np.ndarray
) -> None:
    """Here the lanes are points, so the running maximum stays in registers."""
    size, channels, _ = points.shape
    for at in range(size):
        z, fit = points[at], fits[at]
        for first in range(start, stop, TILE):
            x, y = load_wide(z, 0, first), load_wide(z, 1, first)
            best = filled_like(x, 0)
            third = load_wide(z, min(2, channels - 1), first)
            for j in range(counts[at]):
                deviation = x * fit[0, j] - fit[channels, j] + y * fit[1, j]
                if channels > 2:
                    deviation = deviation + third * fit[2, j]
                for k in range(3, channels):
                    deviation = deviation + load_wide(z, k, first) * fit[k, j]
                along = larger(deviation * fit[channels + 1, j], deviation * fit[channels + 2, j])
                best = larger(along, best)
            store(out, at, first, smaller(best, LARGEST_DO))
