"""The median and scales of each column of a table, for any measure and any size."""

import numpy as np

from ..._workers import checkpoint
from .._jit import lean_kernel, part, passage
from .._simd import (
    TILE,
    aligned,
    filled_like,
    lane_count,
    lane_of,
    larger,
    load,
    load_tile,
    positive_or,
    smaller,
    store,
)
from ..stand_ins import _scales as plain
from ..stand_ins._switch import or_meanwhile
from ._bytes import by_histogram
from ._half_scales import (
    ABOVE,
    BELOW,
    CLIPPED,
    COUNT,
    GAP,
    HIGHEST,
    LOWEST,
    MAD,
    MEDIAN,
    SCALE_ROWS,
    STATISTICS,
    finish_scales,
    scales_of_sorted,
)
from ._medcouple import whiskers_of_sorted
from ._selection import scales_by_selection, selection_room
from ._sorting_network import LONGEST_NETWORK, sort_lanes, sorting_rows

# Fewer 8-bit values than this are sorted sooner than a histogram is read.
FEWEST_FOR_HISTOGRAM = 96
_ROWS_FOR_GAP = 64
_TRANSPOSED_TOGETHER, _TRANSPOSED_VALUES = 8, 1 << 22
_VALUES_PER_CALL = 1 << 24


def column_statistics(
    columns: np.ndarray,
    measure: str = "do",
    ratio_limit: float = np.inf,
    noise: np.ndarray | None = None,
) -> np.ndarray:
    """The table of statistics, before any floor, of contiguous columns: see `reads_as_it_is`.

    NaN is missing. ABOVE and BELOW are the denominators of the measure. Unless `has_exact_gaps`,
    GAP is only an upper bound on the smallest gap between distinct values. Values within a
    column's `noise` of its median are tied with it, to which the medcouple is sensitive.
    """
    n, count = columns.shape
    table = np.full((STATISTICS, count), np.nan)
    fewest = FEWEST_FOR_HISTOGRAM if columns.dtype == np.uint8 else LONGEST_NETWORK + 1
    if n < fewest or measure == "ao":
        columns = columns.astype(float, copy=False)
    if columns.dtype == np.uint8:
        by_histogram(columns, table)
    elif n <= LONGEST_NETWORK:
        _by_network(columns, sorting_rows(n, float), working_rows(float), table)
    else:
        _by_selection(columns, table)
    table[CLIPPED] = finish_scales(table, ratio_limit)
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


def reads_as_it_is(dtype: np.dtype, n: int) -> bool:
    """Whether n rows of this type are better not made float64, which any other type must be."""
    return dtype == np.uint8 or (dtype == np.float32 and n > LONGEST_NETWORK)


def has_exact_gaps(columns: np.ndarray) -> bool:
    return len(columns) <= LONGEST_NETWORK or columns.dtype == np.uint8


def smallest_gaps(columns: np.ndarray) -> np.ndarray:
    """The smallest distance between distinct values of each column; infinite if there are none."""
    ordered = np.array(columns.T, order="C")
    ordered.sort()
    with np.errstate(invalid="ignore", over="ignore"):
        gaps = np.subtract(ordered[..., 1:], ordered[..., :-1], dtype=float)
    return np.where(gaps > 0, gaps, np.inf).min(axis=-1)


def working_rows(dtype: type) -> np.ndarray:
    return aligned((STATISTICS, lane_count(dtype)), dtype)


@passage
def scales_of_lanes(
    rows: np.ndarray, n: int, working: np.ndarray, table: np.ndarray, first: int
) -> None:
    """Sort lanes in which +infinity is missing, and fill the table's columns from `first` on."""
    sort_lanes(rows, n)
    done = 0
    for lane in range(min(rows.shape[1], table.shape[1] - first)):
        count = n
        while count and rows[count - 1, lane] == np.inf:
            count -= 1
        table[COUNT, first + lane] = count
        if count:
            if count != done:
                scales_of_sorted(rows, count, working, 0)
                done = count
            for statistic in range(SCALE_ROWS):
                table[statistic, first + lane] = working[statistic, lane]


@or_meanwhile(plain.by_network)
@lean_kernel
def _by_network(
    columns: np.ndarray, rows: np.ndarray, working: np.ndarray, table: np.ndarray
) -> None:
    n, total = columns.shape
    width = rows.shape[1]
    endless = filled_like(load(rows, 0, 0), np.inf)
    for first in range(0, total, width):
        used = min(width, total - first)
        for i in range(n):
            if used == width:
                values = load(columns, i, first)
            else:
                for lane in range(used):
                    working[0, lane] = columns[i, first + lane]
                values = load(working, 0, 0)
            store(rows, i, 0, smaller(values, endless))
        scales_of_lanes(rows, n, working, table, first)
        gap = endless
        for i in range(1, n):
            gap = smaller(positive_or(load(rows, i, 0) - load(rows, i - 1, 0), endless), gap)
        store(working, GAP, 0, gap)
        for lane in range(used):
            count = np.int64(table[COUNT, first + lane])
            if count > 0:
                table[LOWEST, first + lane] = rows[0, lane]
                table[HIGHEST, first + lane] = rows[count - 1, lane]
                table[GAP, first + lane] = working[GAP, lane]


def _by_selection(columns: np.ndarray, table: np.ndarray) -> None:
    n, total = columns.shape
    room = selection_room(n, float)
    together = max(1, min(_TRANSPOSED_TOGETHER, total, _TRANSPOSED_VALUES // n))
    samples = np.asarray(columns.reshape(1, n), float) if total == 1 else np.empty((together, n))
    step = together * max(1, _VALUES_PER_CALL // (together * n))
    for start in range(0, total, step):
        checkpoint()
        _select_each(columns, start, min(start + step, total), samples, room, table)
    gaps = smallest_gaps(columns[:: max(1, n // _ROWS_FOR_GAP)])
    table[GAP] = np.where(table[COUNT] > 0, gaps, np.nan)


@lean_kernel
def _select_each(
    columns: np.ndarray, start: int, stop: int, samples: np.ndarray, room: tuple, table: np.ndarray
) -> None:
    n = len(columns)
    for first in range(start, stop, len(samples)):
        used = min(len(samples), stop - first)
        for top in range(0, n if columns.shape[1] > 1 else 0, 64):  # a tile stays in the cache
            for k in range(used):
                for i in range(np.uint64(top), np.uint64(min(top + 64, n))):
                    samples[k, i] = columns[i, first + k]
        for k in range(used):
            scales_by_selection(samples[k], room, table, first + k)
            if table[COUNT, first + k]:
                table[LOWEST, first + k], table[HIGHEST, first + k] = _extremes(samples, k)


@part
def _extremes(samples: np.ndarray, k: int) -> tuple[float, float]:
    """Of the values that are not missing."""
    n, width = samples.shape[1], TILE
    lowest = filled_like(load_tile(samples, k, 0), np.inf)
    highest = filled_like(lowest, -np.inf)
    for start in range(0, n, width):
        values = load_tile(samples, k, min(start, n - width))
        lowest = smaller(values, lowest)
        highest = larger(values + values * 0, highest)  # infinity becomes NaN, and is passed over
    low, high = np.inf, -np.inf
    for lane in range(width):
        low, high = min(low, lane_of(lowest, lane)), max(high, lane_of(highest, lane))
    return low, high
