"""The statistics of 8-bit columns, which their histograms hold in full."""

import numpy as np

from .._jit import lean_kernel, part
from ._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    GAP,
    HIGHEST,
    LOWEST,
    MAD,
    MEDIAN,
    PER_PAIR,
    RHO_ABOVE,
    RHO_BELOW,
    RHO_POOLED,
    middle_ranks,
)
from ._selection import radius, rho_factor

_LEVELS, _TOGETHER = 256, 16
# Histograms a power of two apart would compete for the same places in the cache.
_PITCH = _LEVELS + 16


def by_histogram(columns: np.ndarray, table: np.ndarray) -> None:
    counts = np.zeros(_TOGETHER * _PITCH, np.uint32)
    table[COUNT], table[LOWEST], table[HIGHEST] = len(columns), columns.min(0), columns.max(0)
    _by_histogram(columns, counts, np.zeros(_LEVELS + 2, np.int64), table)


@lean_kernel
def _by_histogram(
    columns: np.ndarray, counts: np.ndarray, room: np.ndarray, table: np.ndarray
) -> None:
    n, total = columns.shape
    for start in range(0, total, _TOGETHER):
        used = min(_TOGETHER, total - start)
        for i in range(n):
            row = columns[i, start:]
            if used == _TOGETHER:  # a fixed count is unrolled
                for k in range(_TOGETHER):
                    counts[np.uint64(k * _PITCH + row[k])] += np.uint32(1)
            else:
                for k in range(used):
                    counts[np.uint64(k * _PITCH + row[k])] += np.uint32(1)

        for k in range(used):
            at = start + k
            lowest = np.int64(table[LOWEST, at])
            levels = np.int64(table[HIGHEST, at]) - lowest + 1
            _read(counts[k * _PITCH + lowest :][:levels], room[: levels + 2], n, table, at)
            table[MEDIAN, at] += lowest


@part
def _read(counts: np.ndarray, under: np.ndarray, n: int, table: np.ndarray, at: int) -> None:
    """Fill a column of the table from the histogram of levels 0, 1, 2..., and clear that."""
    passed = 0
    for level in range(len(counts)):
        passed += counts[level]
        under[level + 1] = passed
    median = 0.0
    for which in range(MAD + 1):
        first, second = middle_ranks(n, which)
        left, right = (np.int64(median), np.int64(median + 0.5)) if which == MAD else (0, 0)
        pair = radius(under, left, right, first)
        pair += pair if second == first else radius(under, left, right, second)
        if which == MEDIAN:
            table[MEDIAN, at] = median = pair / 2
        else:
            deviations = pair + right - left if which == MAD else abs(pair - 2 * median)
            table[which, at] = deviations * PER_PAIR

    per_above, per_below = rho_factor(table[ABOVE, at]), rho_factor(table[BELOW, at])
    per_pooled = rho_factor(table[MAD, at])
    above = below = pooled = 0.0
    gap, previous = _LEVELS, -_LEVELS
    for level in range(len(counts)):
        deviation, count = level - median, counts[level]
        own = deviation * (per_above if deviation > 0 else per_below)
        own, both = own * own, (deviation * per_pooled) * (deviation * per_pooled)
        own = count * (own if own < 1 else 1.0)
        if deviation > 0:
            above += own
        else:
            below += own
        pooled += count * (both if both < 1 else 1.0)
        if gap > 1 and count:
            gap, previous = min(gap, level - previous), level
        counts[level] = 0
    table[RHO_ABOVE, at], table[RHO_BELOW, at], table[RHO_POOLED, at] = above, below, pooled
    table[GAP, at] = gap if gap < _LEVELS else np.inf
