"""The statistics of a long sample in O(n), by counting its values into bins.

The counts tell in which bin each order statistic lies, so only a few values are left to choose
from. A pilot sample places the bins. If it places them badly, that costs time and no accuracy.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .._constants import GOLDEN_RATIO, HUBER_C
from .._jit import part
from .._simd import (
    VECTOR_BYTES,
    aligned,
    filled_like,
    lane_of,
    larger,
    load,
    lowest_bit,
    rounded_up,
    smaller,
    splat,
)
from ._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    MAD,
    MEDIAN,
    PER_PAIR,
    RHO_ABOVE,
    RHO_BELOW,
    RHO_POOLED,
    middle_ranks,
)

_PILOT = 32
# The bins reach this many times as far from the pilot's median as its farther quartile.
_REACH = 2.5
_FEWEST_BINS, _MOST_BINS, _VALUES_PER_BIN = 64, 4096, 4
_SCANNED = 64
# Float32 would lose digits in a longer sum.
_SUMMED_AT_ONCE = 4096


def selection_room(n: int, dtype: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each value's bin, the counts, and the candidates."""
    bins = min(max(n // _VALUES_PER_BIN, _FEWEST_BINS), _MOST_BINS)
    return (
        aligned((rounded_up(n, _SCANNED),), np.int16),
        np.empty(bins + 2, np.int64),
        np.empty(max(n, _PILOT), dtype),
    )


@part
def scales_by_selection(values: np.ndarray, room: tuple, table: np.ndarray, at: int) -> None:
    """Fill a column of the table. NaN and +infinity are missing."""
    bins, under, candidates = room
    size = len(under) - 2
    _place(values, bins, size, candidates)
    for k in range(size + 2):
        under[k] = 0
    for i in range(len(values)):
        under[np.uint64(np.uint16(bins[i])) + np.uint64(1)] += 1
    for i in range(len(values), len(bins)):
        bins[i] = size
    count = 0
    for k in range(size + 1):
        count += under[k]
        under[k] = count
    table[COUNT, at] = count
    if count == 0:
        return

    median, middle = values[0], 0
    for which in range(MAD + 1):
        first, second = middle_ranks(count, which)
        # Deviations from the median are sought in rings of bins around its own.
        centre = middle if which == MAD else 0
        low, high = radius(under, centre, centre, first), radius(under, centre, centre, second)
        if which == MEDIAN:
            middle = (low + high) >> 1
            slack = 1 + 2 * (high - low)
        elif which == MAD:
            low, high = max(low - slack, 0), high + slack
            if high >= min(centre, size - 1 - centre):  # the outer bins have no end
                centre, low, high = 0, 0, size - 1
        passed = under[centre + low] - under[max(centre - low + 1, 0)] if low else 0
        found = _collect(values, bins, centre, low, high, candidates)
        for i in range(found if which == MAD else 0):
            candidates[i] = abs(candidates[i] - median)
        a, b = _select(candidates, found, first - passed, second - passed)
        if which == MEDIAN:
            table[MEDIAN, at] = (a + b) / 2
            median = table[MEDIAN, at]
        else:
            pair = a + b if which == MAD else abs((a - median) + (b - median))
            table[which, at] = pair * PER_PAIR
    _sum_rho(values, candidates, table, at)


@part
def radius(under: np.ndarray, left: int, right: int, rank: int) -> int:
    """How far the bins from `left` to `right` must widen each way to hold over `rank` values.

    `under[k]` counts the values before bin k. Its last entry is not a bin's.
    """
    last = len(under) - 2
    reach, length = 0, last
    while length > 1:
        half = length >> 1
        trial = reach + half - 1
        held = under[min(right + trial + 1, last)] - under[max(left - trial, 0)]
        reach += half * (held <= rank)
        length -= half
    return reach


@part
def _place(values: np.ndarray, bins: np.ndarray, size: int, pilot: np.ndarray) -> None:
    """Larger values never get lower bins. The missing get the bin `size`."""
    real, found, centre, reach = values.dtype.type, 0, values[0], 0.0
    for which in range(3):
        found = 0
        for k in range(_PILOT):  # one from each stratum, out of step with any period
            share = (k + 1) * GOLDEN_RATIO
            pilot[found] = values[int((k + share - int(share)) * (len(values) / _PILOT))]
            found += pilot[found] < np.inf
        if found:
            rank = found >> 1 if which == 0 else (found - 1) >> 2
            rank = found - 1 - rank if which == 2 else rank
            value = _select(pilot, found, rank, rank)[1]
            centre = centre if which else value
            reach = max(reach, abs(value - centre))
    most = 1e38 if values.itemsize == 4 else 1e308
    scale = real(min(size / (2 * _REACH) / reach, most))
    middle, top, nothing = real((size >> 1) + 0.5), real(size - 1), real(0)
    for i in range(len(values)):
        place = (values[i] - centre) * scale + middle
        place = place if place > nothing else nothing
        place = place if place < top else top
        bins[i] = np.int32(place if values[i] < real(np.inf) else real(size))


@intrinsic
def _ring_bits(_: Any, bins: Any, start: Any, centre: Any, low: Any, high: Any) -> Any:
    """A bit for each of 64 bins: whether it lies from `low` to `high` away from `centre`."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        short = ir.IntType(16)
        centre, low, high = (
            splat(builder, builder.trunc(value, short), _SCANNED) for value in arguments[2:]
        )
        data = context.make_array(bins)(context, builder, arguments[0]).data
        place = builder.bitcast(builder.gep(data, [arguments[1]]), centre.type.as_pointer())
        offset = builder.sub(builder.load(place, align=1), centre)
        zero = ir.Constant(centre.type, None)
        negative = builder.icmp_signed("<", offset, zero)
        away = builder.select(negative, builder.sub(zero, offset), offset)
        inside = builder.icmp_unsigned("<=", builder.sub(away, low), builder.sub(high, low))
        return builder.bitcast(inside, ir.IntType(_SCANNED))

    return types.uint64(bins, *[types.intp] * 4), emit


_in_ring: Any = _ring_bits


@part
def _collect(
    values: np.ndarray, bins: np.ndarray, centre: int, low: int, high: int, out: np.ndarray
) -> int:
    found = np.uint64(0)
    for start in range(0, len(bins), _SCANNED):
        hits = _in_ring(bins, start, centre, low, high)
        while hits:
            out[found] = values[np.uint64(start) + lowest_bit(hits)]
            found += np.uint64(1)
            hits &= hits - np.uint64(1)
    return np.int64(found)  # type: ignore[return-value]


@part
def _select(values: np.ndarray, count: int, first: int, second: int) -> tuple[Any, Any]:
    """Two order statistics of `count` values, equal or next in rank. It overwrites the values.

    Each round keeps one side of a pivot, with no branch to mispredict.
    """
    before, share = values[0], 0.5
    while True:
        share += GOLDEN_RATIO - int(share + GOLDEN_RATIO)
        pivot = values[int(share * count)]
        less = more = 0
        for i in range(count):
            less += values[i] < pivot
            more += values[i] > pivot
        if less <= second < count - more:
            break
        kept = np.uint64(0)
        for i in range(count):
            value = values[kept] = values[i]
            kept += np.uint64(value < pivot if second < less else value > pivot)
        if second >= less:
            before, first, second = pivot, first - (count - more), second - (count - more)
        count = np.int64(kept)  # type: ignore[assignment]
    if first >= less:
        return pivot, pivot
    if less:
        before = values.dtype.type(-np.inf)
        for i in range(count):
            before = max(before, values[i] if values[i] < pivot else before)
    return before, pivot


@part
def rho_factor(start: float) -> float:
    """Huber's rho of a deviation z is min(z * factor, 1)²."""
    return (1 / HUBER_C) / start if start > 0 else 1.0


@part
def _sum_rho(values: np.ndarray, rest: np.ndarray, table: np.ndarray, at: int) -> None:
    """`rest` is room for the values that do not fill a vector."""
    median, width = table[MEDIAN, at], VECTOR_BYTES // values.itemsize
    per_above, per_below = rho_factor(table[ABOVE, at]), -rho_factor(table[BELOW, at])
    per_pooled = rho_factor(table[MAD, at])
    whole = len(values) - len(values) % width
    for lane in range(width):
        rest[lane] = values[whole + lane] if whole + lane < len(values) else median
    # Each missing value adds 1 to two of the sums.
    total_above = total_pooled = np.float64(table[COUNT, at]) - len(values)
    total_below = 0.0
    for start in range(0, whole + _SUMMED_AT_ONCE, _SUMMED_AT_ONCE):
        run = values[start : min(start + _SUMMED_AT_ONCE, whole)] if start < whole else rest[:width]
        above = below = pooled = filled_like(load(rest, 0, 0), 0)
        for i in range(0, len(run), width):
            deviation = load(run, 0, i) - median
            a = larger(smaller(deviation * per_above, 1), 0)
            b = smaller(larger(deviation * per_below, 0), 1)
            p = deviation * per_pooled
            above, below, pooled = above + a * a, below + b * b, pooled + smaller(p * p, 1)
        for lane in range(width):
            total_above += lane_of(above, lane)
            total_below += lane_of(below, lane)
            total_pooled += lane_of(pooled, lane)
    table[RHO_ABOVE, at], table[RHO_BELOW, at] = max(total_above, 0.0), total_below
    table[RHO_POOLED, at] = max(total_pooled, 0.0)
