"""The median and scales of each column of a table, for any measure and any size."""

import numpy as np

from ..._workers import checkpoint
from .._jit import kernel
from .._simd import filled_like, lane_rows, load, positive_or, smaller, store
from ._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    GAP,
    HIGHEST,
    LOWEST,
    MAD,
    MEDIAN,
    STATISTICS,
    WORKING_ROWS,
    scales_of_sorted,
)
from ._medcouple import whiskers_of_sorted
from ._selection import long_statistics
from ._sorting_network import LONGEST_NETWORK, sort_lanes


def column_statistics(
    columns: np.ndarray,
    measure: str = "do",
    ratio_limit: float = np.inf,
    n_jobs: int | None = 1,
    noise: np.ndarray | None = None,
) -> np.ndarray:
    """The table of statistics, before any floor, of contiguous float64 columns. NaN is missing.

    ABOVE and BELOW are the denominators of the measure. For columns longer than the sorting
    network, GAP is only an upper bound on the smallest gap between distinct values. Values
    within a column's `noise` of its median are tied with it, to which the medcouple is sensitive.
    """
    n, count = columns.shape
    table = np.empty((STATISTICS, count))
    if n <= LONGEST_NETWORK:
        rows, working = lane_rows(n + 1, np.float64), lane_rows(WORKING_ROWS, np.float64)
        counts = np.empty(rows.shape[1], np.int64)
        _by_network(columns, rows, counts, working, ratio_limit, table)
    else:
        for index in range(count):
            checkpoint()
            table[:, index] = long_statistics(columns[:, index], ratio_limit, n_jobs)
    if measure == "sdo":
        table[ABOVE] = table[BELOW] = table[MAD]
    elif measure == "ao":
        ordered = np.ascontiguousarray(np.sort(columns.T))
        if noise is not None:
            medians = table[MEDIAN, :, None]
            ordered = np.where(np.abs(ordered - medians) <= noise[:, None], medians, ordered)
        for index in np.flatnonzero(table[COUNT]).tolist():
            checkpoint()
            observed = ordered[index, : int(table[COUNT, index])]
            low, high = whiskers_of_sorted(observed)
            median = table[MEDIAN, index]
            table[ABOVE, index], table[BELOW, index] = high - median, median - low
    return table


@kernel
def _by_network(
    columns: np.ndarray,
    rows: np.ndarray,
    counts: np.ndarray,
    working: np.ndarray,
    ratio_limit: float,
    table: np.ndarray,
) -> None:
    n, total = columns.shape
    width = rows.shape[1]
    endless = filled_like(load(rows, 0, 0), np.inf)
    for first in range(0, total, width):
        used = min(width, total - first)
        if used == width:
            for i in range(n):
                store(rows, i, 0, smaller(load(columns, i, first), endless))
        else:
            for i in range(n):
                for lane in range(used):
                    rows[i, lane] = columns[i, first + lane]
                store(rows, i, 0, smaller(load(rows, i, 0), endless))
        sort_lanes(rows, n)  # missing values went in as infinities, and come out last

        for lane in range(width):
            count = n
            while count > 1 and rows[count - 1, lane] == np.inf:
                count -= 1
            counts[lane] = count
        scales_of_sorted(rows, counts, ratio_limit, working)
        gap = endless
        for i in range(1, n):
            gap = smaller(positive_or(load(rows, i, 0) - load(rows, i - 1, 0), endless), gap)
        store(working, GAP, 0, gap)

        for lane in range(used):
            working[LOWEST, lane] = rows[0, lane]
            working[HIGHEST, lane] = rows[counts[lane] - 1, lane]
            empty = rows[0, lane] == np.inf
            for statistic in range(STATISTICS):
                table[statistic, first + lane] = np.nan if empty else working[statistic, lane]
            if empty:
                table[COUNT, first + lane] = 0
