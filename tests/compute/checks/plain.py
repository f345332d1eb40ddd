"""The checks in plain NumPy and SciPy, for x (n, *grid, d) with few functions and gridpoints."""

import numpy as np
from scipy import ndimage

from tests import reference


def loo_prediction(rows, core):
    """Each row's ridge prediction from the core without it, refitted from scratch."""
    penalty = 1e-3 * ((rows[core] - rows[core].mean(axis=0)) ** 2).sum()
    predicted = np.empty_like(rows)
    for i, row in enumerate(rows):
        others = rows[core[core != i]]
        mean = others.mean(axis=0)
        centred = others - mean
        gram = centred @ centred.T + penalty * np.eye(len(others))
        predicted[i] = mean + np.linalg.solve(gram, centred @ (row - mean)) @ centred
    return predicted


def signed_do(x, floor):
    """NaN is missing."""
    result = np.full(x.shape, np.nan)
    for place in np.ndindex(x.shape[1:]):
        column = x[:, *place]
        if (seen := ~np.isnan(column)).sum() > 1:
            median, above, below = reference.half_scales(column[seen], 3, floor[place[-1]])
            result[:, *place] = (column - median) / np.where(column > median, above, below)
    return result


def spot_and_spike(residuals, floors, weights):
    """The heights of both peaks, and the flat place of the spot."""
    n, axes = len(residuals), range(1, residuals.ndim - 1)
    signed = np.nan_to_num(signed_do(residuals, floors[0]))
    blurred = ndimage.gaussian_filter(signed, 1.5, mode="constant", radius=3, axes=tuple(axes))
    spots = (np.linalg.norm(blurred, axis=-1) * np.sqrt(weights)).reshape(n, -1)
    spikes = np.zeros(n)
    for axis in axes:
        steps = np.nan_to_num(signed_do(np.diff(residuals, axis=axis, append=np.nan), floors[1]))
        heights = np.linalg.norm(steps, axis=-1) * np.sqrt(weights)
        spikes = np.maximum(spikes, heights.reshape(n, -1).max(axis=1))
    return spots.max(axis=1), spikes, spots.argmax(axis=1)
