"""Choosing what to draw of many points, and finding what a gesture took in."""

import numpy as np

from ..widgets.base._plot import Gesture

MOST_POINTS = 2000


def thinned(across: np.ndarray, down: np.ndarray, among: np.ndarray) -> np.ndarray:
    """The indices `among`, or if they are too many to draw, one for each small square of pixels.

    So only points that lie on top of others are left out, and one that stands alone never is.
    """
    side = 1.0
    while len(among) > MOST_POINTS:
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


def enclosed(gesture: Gesture, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Which points lie in a box or a lasso."""
    within = (x >= gesture.x.min()) & (x <= gesture.x.max())
    within &= (y >= gesture.y.min()) & (y <= gesture.y.max())
    if gesture.kind == "lasso":
        from matplotlib.path import Path

        outline = Path(np.column_stack([gesture.x, gesture.y]))
        within[within] = outline.contains_points(np.column_stack([x[within], y[within]]))
    return within


def confined(window: np.ndarray, whole: tuple[float, float]) -> tuple[float, float] | None:
    """A zoomed window, moved back within the whole; None if it takes in all of that."""
    low, high = whole
    width = max(float(np.ptp(window)), 1e-6 * (high - low))
    if width >= (high - low) * (1 - 1e-9):
        return None
    start = float(np.clip(window.min(), low, high - width))
    return start, start + width
