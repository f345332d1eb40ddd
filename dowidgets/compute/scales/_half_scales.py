"""The one-step half scales, the pooled scale and the ratio guard."""

import numpy as np

from .._constants import ALPHA, HUBER_C, Q75
from .._jit import kernel
from .._simd import filled_like, larger, load, smaller, store

# A table of statistics has a column per sample, and these rows.
MEDIAN, ABOVE, BELOW, POOLED, MAD, CLIPPED, COUNT, LOWEST, HIGHEST, GAP = range(10)
STATISTICS = 10
# Rows of the working table beyond those: the sums of Huber's rho, and the factors within them.
_RHO_ABOVE, _RHO_BELOW, _RHO_POOLED = range(STATISTICS, STATISTICS + 3)
WORKING_ROWS = STATISTICS + 3


@kernel
def rho_factor(start: float) -> float:
    """Huber's rho of a deviation z is min(z * factor, 1)²."""
    return 1 / (HUBER_C * start) if start > 0 else 1.0


@kernel
def finish_scales(
    table: np.ndarray, column: int, above: float, below: float, pooled: float, ratio_limit: float
) -> None:
    """From the starting scales in the table and the sums of rho, to guarded one-step scales."""
    count = table[COUNT, column]
    half = np.floor((count + 1) / 2)
    above = table[ABOVE, column] * np.sqrt(above / (2 * ALPHA * half))
    below = table[BELOW, column] * np.sqrt(below / (2 * ALPHA * half))
    pooled = table[MAD, column] * np.sqrt(pooled / (2 * ALPHA * count))
    least = pooled / ratio_limit
    most = pooled * ratio_limit if ratio_limit < np.inf else np.inf
    table[ABOVE, column] = least if above < least else most if above > most else above
    table[BELOW, column] = least if below < least else most if below > most else below
    table[POOLED, column] = pooled
    table[CLIPPED, column] = above < least or below < least or above > most or below > most


@kernel
def scales_of_sorted(
    rows: np.ndarray, counts: np.ndarray, ratio_limit: float, table: np.ndarray
) -> None:
    """Fill a working table from sorted lanes of `counts` values each, followed by infinities."""
    fewest, most = rows.shape[0], 0
    for lane in range(rows.shape[1]):
        count = counts[lane]
        fewest, most = min(fewest, count), max(most, count)
        half = (count + 1) // 2
        first, second, upper = (half - 1) // 2, half // 2, count - half
        median = (rows[half - 1, lane] + rows[upper, lane]) / 2
        above = (rows[upper + first, lane] - median) + (rows[upper + second, lane] - median)
        below = (median - rows[first, lane]) + (median - rows[second, lane])
        table[MEDIAN, lane] = median
        table[ABOVE, lane] = above * (0.5 / Q75)
        table[BELOW, lane] = below * (0.5 / Q75)
        table[COUNT, lane] = count
    centre = load(table, MEDIAN, 0)
    zero, endless = filled_like(centre, 0), filled_like(centre, np.inf)

    # The k-th smallest deviation is the reach of the tightest run of k neighbours.
    done = -1
    for lane in range(rows.shape[1]):
        count = counts[lane]
        if count != done:
            done, low, high = count, (count - 1) // 2, count // 2
            shorter = longer = endless
            for i in range(count - low):
                down = centre - load(rows, i, 0)
                shorter = smaller(shorter, larger(down, load(rows, i + low, 0) - centre))
                longer = smaller(longer, larger(down, load(rows, i + high, 0) - centre))
            store(table, POOLED, 0, (shorter + longer) * (0.5 / Q75))
        table[MAD, lane] = table[POOLED, lane]
        table[_RHO_ABOVE, lane] = rho_factor(table[ABOVE, lane] * 1.0)
        table[_RHO_BELOW, lane] = rho_factor(table[BELOW, lane] * 1.0)
        table[_RHO_POOLED, lane] = rho_factor(table[MAD, lane] * 1.0)

    per_above, per_below = load(table, _RHO_ABOVE, 0), load(table, _RHO_BELOW, 0)
    per_pooled = load(table, _RHO_POOLED, 0)
    sum_above = sum_below = pooled_above = pooled_below = zero
    for i in range(most - fewest // 2):
        down = larger(centre - load(rows, i, 0), 0)
        up = larger(load(rows, most - 1 - i, 0) - centre, 0)
        a, b = smaller(up * per_above, 1), smaller(down * per_below, 1)
        p, q = smaller(up * per_pooled, 1), smaller(down * per_pooled, 1)
        sum_above, sum_below = sum_above + a * a, sum_below + b * b
        pooled_above, pooled_below = pooled_above + p * p, pooled_below + q * q
    store(table, _RHO_ABOVE, 0, sum_above)
    store(table, _RHO_BELOW, 0, sum_below)
    store(table, _RHO_POOLED, 0, pooled_above + pooled_below)

    for lane in range(rows.shape[1]):
        padding = most - counts[lane]  # each infinity added 1 to the sums above the median
        above, pooled = table[_RHO_ABOVE, lane] - padding, table[_RHO_POOLED, lane] - padding
        finish_scales(table, lane, above, table[_RHO_BELOW, lane] * 1.0, pooled, ratio_limit)
