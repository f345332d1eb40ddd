"""The kernels of projection in float32. All arrays have gridpoints on axis 0.

`fits` has a row per channel of the directions, then their medians and two inverse scales.
A `sample` is z in float32, the number of its points, the far ones, `fits`, the number of
directions, those that are pending, and their number. Far points are projected in float64: they
are given as their indices, where those of each gridpoint begin, and z and the directions in full.
"""

import numpy as np

from .._constants import ALPHA, LARGEST_DO
from .._jit import lean_kernel, part
from .._simd import (
    TILE,
    bits,
    filled_like,
    lane_count,
    lane_of,
    larger,
    load,
    load_tile,
    root,
    smaller,
    store,
)
from ..scales._guards import FLOORED, RATIO_LIMITED
from ..scales._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    MAD,
    MEDIAN,
    RHO_ABOVE,
    RHO_BELOW,
    RHO_POOLED,
    SCALE_ROWS,
    scales_of_sorted,
)
from ..scales._selection import scales_by_selection
from ..scales._sorting_network import sort_lanes
from ..stand_ins import _projection as plain
from ..stand_ins._switch import or_meanwhile

LANES = lane_count(np.float32)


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
    last = np.uint64(len(slots) - 1)
    for at in range(size):
        own, fit, kept = directions[at], fits[at], np.uint32(0)
        for j in range(len(slots)):
            slots[j] = 0
        for j in range(counts[at]):
            key = own[j, 0] * 0.382 + own[j, 1] * 0.618 + own[j, channels - 1] * 0.27
            slot = np.uint64(np.int64(abs(key) * 1e9)) & last
            if slots[slot]:
                same, opposite, other = 0.0, 0.0, np.uint32(slots[slot] - 1)
                for k in range(channels):
                    same += abs(own[j, k] - own[other, k])
                    opposite += abs(own[j, k] + own[other, k])
                if same < tolerances[at] or opposite < tolerances[at]:
                    continue
            for k in range(channels):
                fit[k, kept] = own[kept, k] = own[j, k]
            slots[slot] = kept = np.uint32(kept + 1)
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
    sample: tuple, rows: np.ndarray, chosen: np.ndarray, found: np.ndarray, table: np.ndarray
) -> None:
    """Fill the table of statistics for the pending directions, a vector of them side by side."""
    points, observed, (far, far_starts, exact, directions), fits, _, pending, left = sample
    size, channels, _ = points.shape
    for at in range(size):
        z, fit, n = points[at], fits[at], observed[at]
        for first in range(0, left[at], LANES):
            own = pending[at, first : min(first + LANES, left[at])]
            for k in range(channels):
                for lane in range(len(own)):
                    chosen[k, lane] = fit[k, own[lane]]
            a, b = load(chosen, 0, 0), load(chosen, 1, 0)
            if channels == 2:
                for i in range(n):
                    store(rows, i, 0, a * z[0, i] + b * z[1, i])
            else:
                c = load(chosen, 2, 0)
                for i in range(n):
                    store(rows, i, 0, a * z[0, i] + b * z[1, i] + c * z[2, i])
            for k in range(3, channels):
                a = load(chosen, k, 0)
                for i in range(n):
                    store(rows, i, 0, load(rows, i, 0) + a * z[k, i])
            for place in range(far_starts[at], far_starts[at + 1]):
                for lane in range(len(own)):
                    rows[far[place], lane] = _exactly(exact, directions, at, far[place], own[lane])
            sort_lanes(rows, n)
            scales_of_sorted(rows, n, found, 0)
            for lane in range(len(own)):
                column = np.uint64(at * fit.shape[1] + own[lane])
                for row in range(SCALE_ROWS):
                    table[row, column] = found[row, lane]


@lean_kernel
def select_along(
    sample: tuple, start: int, stop: int, values: np.ndarray, room: tuple, table: np.ndarray
) -> None:
    """The same for long samples, one pending direction after another from `start` to `stop`."""
    points, observed, (far, far_starts, exact, directions), fits, _, pending, left = sample
    size, channels, _ = points.shape
    for at in range(size):
        z, fit, n = points[at], fits[at], observed[at]
        for j in pending[at, start : min(stop, left[at])]:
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


@or_meanwhile(plain.finish_along)
@lean_kernel
def finish_along(
    table: np.ndarray,
    counts: np.ndarray,
    flat: np.ndarray,
    rules: tuple,
    fits: np.ndarray,
    found: tuple,
) -> None:
    """Complete `fits` from the table, as `finish_scales` and then the floor would.

    `rules` are the floors, the ratio limit, and whether both sides have the MAD. `found` are what
    the guards did, except along the first `flat` directions, and the narrowest scale.
    """
    (floors, ratio_limit, is_mad), (guards, narrowest) = rules, found
    size, channels = floors.shape
    for at in range(size):
        fit, least, limited, floored = fits[at], narrowest[at], False, False
        for first in range(0, counts[at], LANES):
            column, used = at * fit.shape[1] + first, min(LANES, counts[at] - first)
            # A bit for each lane that is in use, and not flat.
            spread = np.uint64((1 << used) - (1 << min(max(flat[at] - first, 0), used)))
            n = np.int64(table[COUNT, column])
            above = below = mad = load(table, MAD, column)
            if not is_mad:
                per_half = 1 / (2 * ALPHA * ((n + 1) >> 1))
                above = load(table, ABOVE, column) * root(load(table, RHO_ABOVE, column) * per_half)
                below = load(table, BELOW, column) * root(load(table, RHO_BELOW, column) * per_half)
            if ratio_limit < np.inf:
                pooled = mad * root(load(table, RHO_POOLED, column) * (1 / (2 * ALPHA * n)))
                low, high = pooled / ratio_limit, pooled * ratio_limit
                beyond = (smaller(above, below) < low) | (larger(above, below) > high)
                limited |= bits(beyond) & spread != 0
                above, below = smaller(larger(above, low), high), smaller(larger(below, low), high)
            floor = filled_like(mad, 0)
            for k in range(channels):
                share = load(fit, k, first) * floors[at, k]
                floor = floor + share * share
            floor = root(floor)
            floored |= bits(smaller(above, below) < floor) & spread != 0
            above, below = larger(above, floor), larger(below, floor)
            store(fit, channels, first, load(table, MEDIAN, column))
            store(fit, channels + 1, first, filled_like(mad, 1) / above)
            store(fit, channels + 2, first, filled_like(mad, -1) / below)
            narrower = smaller(above, below)
            for lane in range(used if bits(narrower < least) else 0):
                least = min(least, lane_of(narrower, lane))
        narrowest[at] = least
        guards[at] |= RATIO_LIMITED * limited | FLOORED * floored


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
            x, y = load_tile(z, 0, first), load_tile(z, 1, first)
            best = filled_like(x, 0)
            third = load_tile(z, min(2, channels - 1), first)
            for j in range(counts[at]):
                deviation = x * fit[0, j] - fit[channels, j] + y * fit[1, j]
                if channels > 2:
                    deviation = deviation + third * fit[2, j]
                for k in range(3, channels):
                    deviation = deviation + load_tile(z, k, first) * fit[k, j]
                along = larger(deviation * fit[channels + 1, j], deviation * fit[channels + 2, j])
                best = larger(along, best)
            store(out, at, first, smaller(best, LARGEST_DO))
