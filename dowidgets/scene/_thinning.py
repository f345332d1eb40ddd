"""Choosing what to draw of many points, so that nothing that stands out is lost."""

import numpy as np

MOST_POINTS = 2000


def thinned(
    across: np.ndarray, down: np.ndarray, among: np.ndarray, most: int = MOST_POINTS
) -> np.ndarray:
    """The indices `among`, or if they are too many to draw, one for each small square of pixels.

    So only points that lie on top of others are left out, and one that stands alone never is.
    """
    side = 1.0
    while len(among) > most:
        squares = np.floor(across[among] / side) * 1e6 + np.floor(down[among] / side)
        among = among[np.sort(np.unique(squares, return_index=True)[1])]
        side *= 1.5
    return among


def extremes(values: np.ndarray, pixels: int) -> np.ndarray:
    """Indices along the last axis that keep each pixel's lowest and highest value, in order."""
    *curves, length = values.shape
    if length <= 4 * pixels:
        return np.broadcast_to(np.arange(length), values.shape)
    run = -(-length // pixels)
    starts = np.arange(0, length, run)
    blocks = values[..., np.minimum(starts[:, None] + np.arange(run), length - 1)]
    missing = np.isnan(blocks)
    lowest = np.where(missing, np.inf, blocks).argmin(axis=-1)
    highest = np.where(missing, -np.inf, blocks).argmax(axis=-1)
    pairs = np.sort(np.stack([lowest, highest], axis=-1)) + starts[:, None]
    return pairs.reshape(*curves, 2 * len(starts))


def peaks_of_stretches(local: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """In each stretch of a curve, from one of `starts` to the next, its most outlying point."""
    stretch = np.searchsorted(starts, np.arange(len(local)), side="right")
    return np.lexsort((-np.nan_to_num(local, nan=-1), stretch))[starts]


def furthest(highest: np.ndarray, lowest: np.ndarray) -> np.ndarray:
    """Of the extremes of signed values, the one further from 0."""
    return np.where(-lowest > highest, lowest, highest)
