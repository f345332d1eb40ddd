"""Residuals, their scales and their peaks, in float32 with 16 gridpoints side by side.

A row holds one function on a padded box of the grid, a channel after another. A step along an axis
is then a fixed number of columns, and NaN stands wherever there is nothing to judge.
"""

import numpy as np

from .._jit import lean_kernel, part
from .._simd import filled_like, larger, smaller, store
from .._simd import load as load_vector
from .._simd import load_line as load
from ..scales._columns import scales_of_lanes
from ._whole_function import FARTHEST

LANES = 16
ROWS_TOGETHER = 4
# The blur is a Gaussian of 1.5 gridpoints, cut off at this reach.
REACH = 3
BLUR = np.exp(-0.5 * (np.arange(-REACH, REACH + 1) / 1.5) ** 2)
BLUR /= BLUR.sum()
_TAP0, _TAP1, _TAP2, _TAP3 = BLUR[REACH:].tolist()


@lean_kernel
def place(
    batch: np.ndarray, centre: np.ndarray, per_unit: np.ndarray, at: np.ndarray, rows: np.ndarray
) -> None:
    """Put the deviations of a batch (functions, gridpoints, channels) in the columns `at`."""
    channels = batch.shape[2]
    plane = rows.shape[1] // channels
    for i in range(batch.shape[0]):
        for k in range(channels):
            row, factor = rows[i, k * plane :], per_unit[k]
            for j in range(batch.shape[1]):
                value = (batch[i, j, k] - centre[j, k]) * factor
                row[at[j]] = (
                    FARTHEST if value > FARTHEST else -FARTHEST if value < -FARTHEST else value
                )


@lean_kernel
def subtract_prediction(
    rows: np.ndarray,
    coefficients: np.ndarray,
    core: np.ndarray,
    starts: np.ndarray,
    column: np.ndarray,
) -> None:
    """rows -= coefficients @ core, in the vectors that begin at `starts`, four rows at a time.

    Not BLAS: its threads would fight ours, and its rounding varies with the size of a block.
    """
    size = core.shape[0]
    for first in starts:
        for h in range(size):
            store(column, h, 0, load(core, h, first))
        for i in range(0, coefficients.shape[0], ROWS_TOGETHER):
            a = b = c = d = filled_like(load(column, 0, 0), 0)
            for h in range(size):
                x = load(column, h, 0)
                a, b = a + x * coefficients[i, h], b + x * coefficients[i + 1, h]
                c, d = c + x * coefficients[i + 2, h], d + x * coefficients[i + 3, h]
            store(rows, i, first, load(rows, i, first) - a)
            store(rows, i + 1, first, load(rows, i + 1, first) - b)
            store(rows, i + 2, first, load(rows, i + 2, first) - c)
            store(rows, i + 3, first, load(rows, i + 3, first) - d)


@lean_kernel
def measure_scales(
    residuals: np.ndarray,
    stride: int,
    starts: np.ndarray,
    sorting: np.ndarray,
    working: np.ndarray,
    table: np.ndarray,
) -> None:
    """The table of statistics of residuals, or with a stride of their differences."""
    n = residuals.shape[0]
    endless = filled_like(load_vector(sorting, 0, 0), np.inf)
    for start in starts:
        for first in range(start, start + LANES, sorting.shape[1]):
            for i in range(n):
                value = load_vector(residuals, i, first)
                if stride:
                    value = load_vector(residuals, i, first + stride) - value
                store(sorting, i, 0, smaller(value, endless))
            scales_of_lanes(sorting, n, working, table, first)


@lean_kernel
def find_peaks(
    residuals: np.ndarray,
    scales: np.ndarray,
    strides: np.ndarray,
    weights: np.ndarray,
    work: np.ndarray,
    peaks: np.ndarray,
) -> None:
    """Fill `peaks` (functions, 1 + axes, 3) with a height, its column, and its sign.

    The first is of the blurred signed DO, the others of the differences along each axis.
    """
    plane = weights.shape[1]
    start = REACH * strides[0]
    stop, zero = plane - 2 * LANES - start, filled_like(load(work, 0, 0), 0)
    for i in range(peaks.shape[0]):
        for check in range(peaks.shape[1]):
            stride, own = strides[check - 1] if check else 0, scales[check]
            for j in range(start, stop, LANES):
                store(work, 2, j, zero)
                store(work, 3, j, zero)
            for offset in range(0, residuals.shape[1], plane):
                for j in range(start if check else 0, stop if check else plane, LANES):
                    at = offset + j
                    value = load(residuals, i, at)
                    if check:
                        value = load(residuals, i, at + stride) - value
                    value = value - load(own, 0, at)
                    up, down = value * load(own, 1, at), value * load(own, 2, at)
                    store(
                        work,
                        0,
                        j,
                        smaller(larger(up, 0), FARTHEST) + larger(smaller(down, 0), -FARTHEST),
                    )
                now = 0
                for axis in range(0 if check else len(strides)):
                    step = strides[axis]
                    for j in range(start, stop, LANES):
                        total = load(work, now, j) * _TAP0
                        total = (
                            total + (load(work, now, j - step) + load(work, now, j + step)) * _TAP1
                        )
                        total = (
                            total
                            + (load(work, now, j - 2 * step) + load(work, now, j + 2 * step))
                            * _TAP2
                        )
                        total = (
                            total
                            + (load(work, now, j - 3 * step) + load(work, now, j + 3 * step))
                            * _TAP3
                        )
                        store(work, 1 - now, j, total)
                    now = 1 - now
                for j in range(start, stop, LANES):
                    value = load(work, now, j)
                    store(work, 2, j, load(work, 2, j) + value * value * load(weights, 0, j))
                    store(work, 3, j, load(work, 3, j) + value)

            highest = zero
            for j in range(start, stop, LANES):
                highest = larger(load(work, 2, j), highest)
            store(work, 4, 0, highest)
            height, column = work[4, 0], stop
            for lane in range(LANES):
                height = max(height, work[4, lane])
            for lane in range(LANES):
                if work[4, lane] == height:
                    j = start + lane
                    while j < column and work[2, j] != height:
                        j += LANES
                    column = min(column, j)
            sign = work[3, column]
            if check and height > 0:  # of a difference's two ends, the one that stands out
                near = _summed_do(residuals[i], scales[0], column, plane)
                far = _summed_do(residuals[i], scales[0], column + stride, plane)
                column, sign = (column, near) if abs(near) >= abs(far) else (column + stride, far)
            peaks[i, check, 0], peaks[i, check, 1] = np.sqrt(height), column
            peaks[i, check, 2] = 1 if sign > 0 else -1


@part
def _summed_do(row: np.ndarray, scales: np.ndarray, column: int, plane: int) -> float:
    total = 0.0
    for at in range(column, len(row), plane):
        deviation = row[at] - scales[0, at]
        total += deviation * scales[1 if deviation > 0 else 2, at]
    return total
