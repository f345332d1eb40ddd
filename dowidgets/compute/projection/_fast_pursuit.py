"""Projection pursuit in float32, with 16 directions side by side and no trip back to Python."""

import numpy as np

from .._constants import LARGEST_DO
from .._jit import kernel
from .._options import Options
from .._simd import WIDE, filled_like, lane_rows, larger, load, load_wide, smaller, store
from ..scales._guards import FLOORED, RATIO_LIMITED, SUBSPACE
from ..scales._half_scales import ABOVE, BELOW, CLIPPED, MAD, MEDIAN, WORKING_ROWS, scales_of_sorted
from ..scales._sorting_network import LONGEST_NETWORK, sort_lanes
from ._directions import draw_directions, rounding_noise, standardise
from ._pursuit import directions_by_rank

# A float32 projection is off by less than _ROUNDING times the point's distance from the origin.
# That must stay under _TOLERANCE of the point's DO, or of _SMALL_DO for the most central ones.
_ROUNDING = 2e-7
_TOLERANCE = 4e-4
_SMALL_DO = 0.25
# A far point can land amid the rest, with an error that would shift their median. Beyond this
# distance it is projected in float64.
_FAR = 16.0
_LANES = 16
_TILE = WIDE * _LANES


def suits(n: int, options: Options) -> bool:
    return n <= LONGEST_NETWORK and options.measure != "ao"


def pursue_batch(
    samples: np.ndarray,
    points: np.ndarray,
    medians: np.ndarray,
    units: np.ndarray,
    floors: np.ndarray,
    options: Options,
    gridpoints: np.ndarray,
    guards: np.ndarray,
    local: np.ndarray,
) -> np.ndarray:
    """Fill `local` and `guards` where `guards` is 0. All arrays have gridpoints on axis 0.

    Returns the gridpoints that it left, because float32 cannot be trusted there.
    """
    _, n, channels = samples.shape
    wanted = directions_by_rank(options, channels)
    room = -(-(wanted[-1] + channels) // _LANES) * _LANES
    padded = -(-max(n, points.shape[1]) // _TILE) * _TILE
    recipe = (np.array(floors), wanted, options.seed % 2**63, options.ratio_limit)
    choices = (options.measure == "sdo", points is samples)
    exact = (np.empty(channels), np.empty((channels, n)), np.empty((room, channels)))
    rounded = (
        lane_rows(channels * padded // _LANES, np.float32).reshape(channels, padded),
        lane_rows((channels + 3) * room // _LANES, np.float32).reshape(-1, room),
        lane_rows(n + 1, np.float32),
        lane_rows(WORKING_ROWS, np.float32),
        lane_rows(padded // _LANES, np.float32).reshape(1, padded),
    )
    outcomes = np.where(guards == 0, -1, guards.astype(np.int64))
    batch = (samples, points, medians, units, np.array(gridpoints, np.int64))
    _pursue_each(*batch, recipe, choices, exact, rounded, local, outcomes)
    guards[:] = np.maximum(outcomes, 0)
    return np.flatnonzero(outcomes < 0)


@kernel
def _pursue_each(
    samples: np.ndarray,
    points: np.ndarray,
    medians: np.ndarray,
    units: np.ndarray,
    gridpoints: np.ndarray,
    recipe: tuple,
    choices: tuple,
    exact: tuple,
    rounded: tuple,
    local: np.ndarray,
    outcomes: np.ndarray,
) -> None:
    for j in range(len(outcomes)):
        if outcomes[j] < 0:
            here = (samples[j], points[j], medians[j], units[j], gridpoints[j])
            outcomes[j] = _pursue(here, recipe, choices, exact, rounded, local[j])


@kernel
def _pursue(
    here: tuple, recipe: tuple, choices: tuple, exact: tuple, rounded: tuple, out: np.ndarray
) -> int:
    """Returns the guards that were touched, or -1 where float32 falls short."""
    sample, points, median, unit, gridpoint = here
    floors, wanted, seed, ratio_limit = recipe
    symmetric, points_are_sample = choices
    origin, z, directions = exact
    # `fit` has a row per channel of the directions, then their medians and two inverse scales.
    z32, fit, rows, table, largest = rounded
    channels = z.shape[0]
    n = standardise(sample, median, unit, origin, z)
    count, rank = draw_directions(z, n, origin, unit, wanted, seed, gridpoint, directions)
    noise = 0.0
    for k in range(channels):
        noise += rounding_noise(origin[k], unit[k])
        for i in range(n):
            if not abs(z[k, i]) < LARGEST_DO:
                return -1
            z32[k, i] = z[k, i]
        for j in range(fit.shape[1]):
            fit[k, j] = directions[j, k]

    lengths, far, far_count = np.empty(n), np.empty(n, np.int64), 0
    for i in range(n):
        length = 1.0  # the median and the scales carry the error of a typical point
        for k in range(channels):
            length += z[k, i] ** 2
        lengths[i], far[far_count] = np.sqrt(length), i
        far_count += lengths[i] > _FAR

    counts = np.empty(_LANES, np.int64)
    for lane in range(_LANES):
        counts[lane] = n
    guards, narrowest = SUBSPACE if rank < channels else 0, np.inf
    for first in range(0, count, _LANES):
        _project(z32, n, fit, first, rows)
        for place in range(far_count):
            for lane in range(_LANES):
                along = 0.0
                for k in range(channels):
                    along += z[k, far[place]] * directions[first + lane, k]
                rows[far[place], lane] = along
        sort_lanes(rows, n)
        scales_of_sorted(rows, counts, ratio_limit, table)
        for j in range(first, min(first + _LANES, count)):
            floor = 0.0
            for k in range(channels):
                floor += (directions[j, k] * floors[k] / unit[k]) ** 2
            floor, lane = np.sqrt(floor), j - first
            above = table[MAD if symmetric else ABOVE, lane] * 1.0
            below = table[MAD if symmetric else BELOW, lane] * 1.0
            if j >= channels - rank:
                guards |= RATIO_LIMITED if table[CLIPPED, lane] else 0
                guards |= FLOORED if min(above, below) < floor else 0
            above, below = max(above, floor), max(below, floor)
            narrowest = min(narrowest, min(above, below))
            fit[channels, j] = table[MEDIAN, lane]
            fit[channels + 1, j], fit[channels + 2, j] = 1 / above, -1 / below
    if not narrowest > noise:
        return -1

    _largest_over_directions(z32, n, fit, count, largest)
    for i in range(n):
        yardstick = max(largest[0, i], _SMALL_DO)
        if lengths[i] <= _FAR:
            yardstick = min(yardstick, 1.0)
        if _ROUNDING * lengths[i] > _TOLERANCE * narrowest * yardstick:
            return -1

    if n < sample.shape[0] or not points_are_sample:
        for k in range(channels):
            for i in range(points.shape[0]):
                value = (points[i, k] - origin[k]) * (1 / unit[k])
                z32[k, i] = max(-LARGEST_DO, min(value, LARGEST_DO))
        _largest_over_directions(z32, points.shape[0], fit, count, largest)
    for i in range(points.shape[0]):
        out[i] = largest[0, i] if points[i, 0] == points[i, 0] else np.nan
    return guards


@kernel
def _project(z: np.ndarray, n: int, fit: np.ndarray, first: int, rows: np.ndarray) -> None:
    channels = z.shape[0]
    a, b = load(fit, 0, first), load(fit, 1, first)
    if channels == 2:
        for i in range(n):
            store(rows, i, 0, a * z[0, i] + b * z[1, i])
        return
    c = load(fit, 2, first)
    for i in range(n):
        store(rows, i, 0, a * z[0, i] + b * z[1, i] + c * z[2, i])
    for k in range(3, channels):
        a = load(fit, k, first)
        for i in range(n):
            store(rows, i, 0, load(rows, i, 0) + a * z[k, i])


@kernel
def _largest_over_directions(
    z: np.ndarray, n: int, fit: np.ndarray, count: int, largest: np.ndarray
) -> None:
    """Here the lanes are points, so the running maximum stays in registers."""
    channels = z.shape[0]
    for first in range(0, n, _TILE):
        x, y = load_wide(z, 0, first), load_wide(z, 1, first)
        best = filled_like(x, 0)
        for j in range(count):
            deviation = x * fit[0, j] - fit[channels, j] + y * fit[1, j]
            for k in range(2, channels):
                deviation = deviation + load_wide(z, k, first) * fit[k, j]
            along = larger(deviation * fit[channels + 1, j], deviation * fit[channels + 2, j])
            best = larger(along, best)
        store(largest, 0, first, smaller(best, LARGEST_DO))
