"""The one-step half scales, the pooled scale and the ratio guard."""

from typing import Any

import numpy as np

from .._constants import ALPHA, HUBER_C, Q75
from .._jit import part
from .._simd import filled_like, larger, load, positive_or, smaller, store

# A table of statistics has a column per sample, and these rows. Kernels leave the starting scales
# in ABOVE, BELOW and MAD, and the sums of Huber's rho at each of them, for `finish_scales`.
MEDIAN, ABOVE, BELOW, MAD, RHO_ABOVE, RHO_BELOW, POOLED, COUNT = range(8)
LOWEST, HIGHEST, GAP, CLIPPED = range(8, 12)
RHO_POOLED, SCALE_ROWS, STATISTICS = POOLED, 8, 12
# From the sum of the two middle deviations to a starting scale.
PER_PAIR = 0.5 / Q75


def finish_scales(table: np.ndarray, ratio_limit: float) -> np.ndarray:
    """Take the one step in place, and guard it. Returns where the guard had to act."""
    count, halves, pooled = table[COUNT], table[ABOVE : BELOW + 1], table[POOLED]
    with np.errstate(all="ignore"):
        half = np.ceil(count * 0.5)
        halves *= np.sqrt(table[RHO_ABOVE : RHO_BELOW + 1] / (2 * ALPHA * half))
        np.multiply(table[MAD], np.sqrt(table[RHO_POOLED] / (2 * ALPHA * count)), out=pooled)
        if ratio_limit == np.inf:
            return np.zeros(count.shape, bool)
        least, most = pooled / ratio_limit, pooled * ratio_limit
    clipped = (halves < least) | (halves > most)
    np.minimum(np.maximum(halves, least, out=halves), most, out=halves)
    return clipped[0] | clipped[1]


@part
def middle_ranks(count: int, which: int) -> tuple[int, int]:
    """The two ranks whose mean is the median: of all, or of the half ABOVE or BELOW."""
    half = (count + 1) >> 1
    if which != ABOVE and which != BELOW:
        return half - 1, count - half
    start = count - half if which == ABOVE else 0
    return start + ((half - 1) >> 1), start + (half >> 1)


@part
def scales_of_sorted(rows: np.ndarray, count: int, table: np.ndarray, at: int) -> None:
    """Fill a vector of the table's columns from sorted lanes of `count` values."""
    half = (count + 1) >> 1
    first, second, upper = (half - 1) >> 1, half >> 1, count - half
    centre: Any = (load(rows, half - 1, 0) + load(rows, upper, 0)) * 0.5
    above = (load(rows, upper + first, 0) - centre) + (load(rows, upper + second, 0) - centre)
    below = (centre - load(rows, first, 0)) + (centre - load(rows, second, 0))

    # The k-th smallest deviation is the reach of the tightest run of k neighbours.
    shorter = longer = filled_like(centre, np.inf)
    for i in range(half):
        down = centre - load(rows, i, 0)
        shorter = smaller(shorter, larger(down, load(rows, i + half - 1, 0) - centre))
        longer = smaller(longer, larger(down, load(rows, i + upper, 0) - centre))
    shorter = smaller(shorter, load(rows, count - 1, 0) - centre)  # the run that ends at the top
    above, below, mad = above * PER_PAIR, below * PER_PAIR, (shorter + longer) * PER_PAIR

    # Huber's rho of a deviation z is min(z * factor, 1)².
    factor = filled_like(centre, 1 / HUBER_C)
    per_above, per_below = factor / positive_or(above, 1), factor / positive_or(below, 1)
    per_pooled = factor / positive_or(mad, 1)
    sum_above = sum_below = pooled_above = pooled_below = filled_like(centre, 0)
    for i in range(half):
        down, up = centre - load(rows, i, 0), load(rows, i + upper, 0) - centre
        a, b = smaller(up * per_above, 1), smaller(down * per_below, 1)
        p, q = smaller(up * per_pooled, 1), smaller(down * per_pooled, 1)
        sum_above, sum_below = sum_above + a * a, sum_below + b * b
        pooled_above, pooled_below = pooled_above + p * p, pooled_below + q * q
    sums = sum_above, sum_below, pooled_above + pooled_below
    store_scales(table, at, centre, (above, below, mad), sums, count)


@part
def store_scales(
    table: np.ndarray, at: int, median: Any, starts: tuple, sums: tuple, count: int
) -> None:
    """Fill columns from lanes. The starting scales and their sums are above, below and pooled."""
    store(table, MEDIAN, at, median)
    store(table, ABOVE, at, starts[0])
    store(table, BELOW, at, starts[1])
    store(table, MAD, at, starts[2])
    store(table, RHO_ABOVE, at, sums[0])
    store(table, RHO_BELOW, at, sums[1])
    store(table, RHO_POOLED, at, sums[2])
    store(table, COUNT, at, filled_like(median, count))
