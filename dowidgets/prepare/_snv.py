"""The standard normal variate: each spectrum centred and scaled."""

import numpy as np


def standardised(values: np.ndarray) -> np.ndarray:
    """Overwrites `values`. A flat spectrum has no scale to divide by, and becomes zero."""
    count = np.count_nonzero(~np.isnan(values), axis=1, keepdims=True)
    flat = np.fmax.reduce(values, 1, keepdims=True) == np.fmin.reduce(values, 1, keepdims=True)
    values -= np.nansum(values, axis=1, keepdims=True) / np.maximum(count, 1)
    scale = np.sqrt(np.nansum(values**2, axis=1, keepdims=True) / np.maximum(count - 1, 1))
    return values / np.where(flat | (scale == 0), np.inf, scale)
