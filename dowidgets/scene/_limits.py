"""What the axis of one variable should hold, and the steps that its values take."""

import numpy as np


def lattice(values: np.ndarray) -> tuple[float, float] | None:
    """(origin, step) if the values are much tied and lie whole steps apart, as counts do."""
    observed = values[~np.isnan(values)]
    distinct = np.unique(observed)
    if not 2 <= len(distinct) <= len(observed) / 2:
        return None
    step = float(np.diff(distinct).min())
    steps = (distinct - distinct[0]) / step
    return (float(distinct[0]), step) if np.abs(steps - steps.round()).max() < 1e-3 else None


def worth_showing(values: np.ndarray, fences: np.ndarray, widths: float) -> np.ndarray:
    """What an axis should hold: the values that are not far out, and the fences if near those."""
    near = without_far(values, fences, widths)
    near = near[~np.isnan(near)]
    if not near.size or not (room := 0.7 * np.ptp(near)):
        return np.r_[near, fences]
    return np.r_[near, np.clip(fences, near.min() - room, near.max() + room)]


def without_far(values: np.ndarray, fences: np.ndarray, widths: float) -> np.ndarray:
    """The values within so many widths of the fences. One far out would squash the rest."""
    room = widths * np.ptp(fences)
    if not room > 0:
        return values
    return values[(values >= fences.min() - room) & (values <= fences.max() + room)]
