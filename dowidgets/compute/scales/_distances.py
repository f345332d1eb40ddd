"""From medians and scales to the outlyingness of points."""

import numpy as np

from .._jit import lean_kernel, part
from ..stand_ins import _scales as plain
from ..stand_ins._switch import or_meanwhile


def distances(
    points: np.ndarray,
    median: np.ndarray,
    above: np.ndarray,
    below: np.ndarray,
    channels: int = 1,
    largest: float = np.inf,
    out: np.ndarray | None = None,
) -> np.ndarray:
    """Outlyingness of contiguous points (m, k), as a norm over each run of `channels`.

    A point off the median on a side without any scale gets `largest`.
    """
    if out is None:
        out = np.empty((len(points), points.shape[1] // channels))
    with np.errstate(divide="ignore", over="ignore"):
        per_above, per_below = 1 / above, 1 / below
    if points.shape[1] == 1:
        _along_one(points[:, 0], median[0], per_above[0], per_below[0], largest, out[:, 0])
    else:
        centre = np.ascontiguousarray(median)
        _across_many(points, centre, per_above, per_below, largest, np.empty(len(centre)), out)
    return out


@part
def _distance(deviation: float, per_above: float, per_below: float, largest: float) -> float:
    value = abs(deviation) * (per_above if deviation > 0 else per_below)
    return 0.0 if deviation == 0 else largest if value > largest else value


@lean_kernel
def _along_one(
    y: np.ndarray, median: float, per_above: float, per_below: float, top: float, out: np.ndarray
) -> None:
    for i in range(y.shape[0]):
        out[i] = _distance(y[i] - median, per_above, per_below, top)


@or_meanwhile(plain.across_many)
@lean_kernel
def _across_many(
    points: np.ndarray,
    median: np.ndarray,
    per_above: np.ndarray,
    per_below: np.ndarray,
    largest: float,
    each: np.ndarray,
    out: np.ndarray,
) -> None:
    columns, gridpoints = points.shape[1], out.shape[1]
    channels = columns // gridpoints
    for i in range(points.shape[0]):
        row, result = points[i], out[i]
        target = result if channels == 1 else each
        for j in range(columns):
            target[j] = _distance(row[j] - median[j], per_above[j], per_below[j], largest)
        if channels == 3:  # colour is common enough to deserve a stride that vectorises
            for j in range(gridpoints):
                result[j] = np.sqrt(each[3 * j] ** 2 + each[3 * j + 1] ** 2 + each[3 * j + 2] ** 2)
        elif channels > 1:
            for j in range(gridpoints):
                total = 0.0
                for k in range(channels):
                    total += each[np.uint64(j * channels + k)] ** 2
                result[j] = total
            for j in range(gridpoints):
                result[j] = np.sqrt(result[j])
