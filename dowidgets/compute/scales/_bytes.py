"""The statistics of 8-bit columns, which their histograms hold in full."""

import numpy as np

from .._jit import lean_kernel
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
    _by_histogram(columns, counts, np.zeros(_LEVELS + 2, np.int64), table)


@lean_kernel
def _by_histogram(
    columns: np.ndarray, counts: np.ndarray, under: np.ndarray, table: np.ndarray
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
            own, at, passed = counts[k * _PITCH :], start + k, 0
            for level in range(_LEVELS):
                passed += own[level]
                under[level + 1] = passed
            median = 0.0
            for which in range(MAD + 1):
                first, second = middle_ranks(n, which)
                left, right = (int(median), int(median + 0.5)) if which == MAD else (0, 0)
                pair = radius(under, left, right, first) + radius(under, left, right, second)
                if which == MEDIAN:
                    table[MEDIAN, at] = median = pair / 2
                else:
                    deviations = pair + right - left if which == MAD else abs(pair - 2 * median)
                    table[which, at] = deviations * PER_PAIR

            lowest, highest = radius(under, 0, 0, 0), radius(under, 0, 0, n - 1)
            per_above, per_below = rho_factor(table[ABOVE, at]), rho_factor(table[BELOW, at])
            per_pooled = rho_factor(table[MAD, at])
            above = below = pooled = 0.0
            gap, previous = _LEVELS, -_LEVELS
            for level in range(lowest, highest + 1):
                deviation, count = level - median, own[np.uint64(level)]
                if deviation > 0:
                    above += count * min(deviation * per_above, 1.0) ** 2
                else:
                    below += count * min(-deviation * per_below, 1.0) ** 2
                pooled += count * min(abs(deviation) * per_pooled, 1.0) ** 2
                if gap > 1 and count:
                    gap, previous = min(gap, level - previous), level
                own[np.uint64(level)] = 0
            table[RHO_ABOVE, at], table[RHO_BELOW, at], table[RHO_POOLED, at] = above, below, pooled
            table[COUNT, at], table[LOWEST, at], table[HIGHEST, at] = n, lowest, highest
            table[GAP, at] = gap if gap < _LEVELS else np.inf
