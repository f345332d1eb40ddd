"""The Savitzky–Golay filter: smoothing and derivatives of spectra."""

import math
from collections.abc import Callable

import numpy as np


def savitzky_golay(
    axis: np.ndarray, window: int, order: int, derivative: int
) -> Callable[[np.ndarray], np.ndarray]:
    """A filter of local polynomials in the axis's own positions.

    scipy's filter gives the same on an even axis, but takes no uneven one and no missing values.
    """
    points = len(axis)
    if not derivative <= order < window <= points:
        raise ValueError(
            f"The Savitzky–Golay filter needs savgol_derivative ({derivative}) ≤ savgol_order "
            f"({order}) < savgol ({window}) ≤ the number of points ({points:,}). Change one."
        )
    starts = np.clip(np.arange(points) - window // 2, 0, points - window)
    offsets = axis[starts[:, None] + np.arange(window)] - axis[:, None]
    reach = np.abs(offsets).max(axis=1, keepdims=True)
    reach[reach == 0] = 1
    fits = np.linalg.pinv((offsets / reach)[..., None] ** np.arange(order + 1))
    weights = fits[:, derivative] * math.factorial(derivative) / reach**derivative

    def filtered(values: np.ndarray) -> np.ndarray:
        along_last = np.moveaxis(values, 1, -1)
        result = np.zeros_like(along_last)
        for step in range(window):
            result += along_last[..., starts + step] * weights[:, step]
        return np.moveaxis(result, -1, 1)

    return filtered
