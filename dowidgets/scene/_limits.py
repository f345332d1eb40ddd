"""What an axis should hold."""

import numpy as np

Limits = tuple[float, float]
_ZERO_GAP = 0.1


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


def padded(values: np.ndarray, share: float = 0.05) -> Limits:
    """Limits that hold the finite values with a little room to spare, and are never equal."""
    finite = values[np.isfinite(values)]
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    room = share * (high - low) or 0.05 * abs(high) or 0.5
    return low - room, high + room


def confined(window: np.ndarray, whole: Limits) -> Limits | None:
    """A zoomed window, moved back within the whole; None if it takes in all of that."""
    low, high = whole
    width = max(float(np.ptp(window)), 1e-6 * (high - low))
    if width >= (high - low) * (1 - 1e-9):
        return None
    start = float(np.clip(window.min(), low, high - width))
    return start, start + width


def log_limits(values: np.ndarray) -> Limits:
    """Limits around the positive values."""
    positive = values[np.isfinite(values) & (values > 0)]
    low, high = (positive.min(), positive.max()) if positive.size else (1.0, 1.0)
    # At least a decade, so that there are ticks to read.
    room = max((high / low) ** 0.05, (10 * low / high) ** 0.5)
    return float(low / room), float(high * room)


def room_for_zero(limits: Limits) -> tuple[Limits, float]:
    """A logarithmic axis's limits, widened for a place where zeros stand apart; and that place.

    All are logarithms.
    """
    low, high = limits
    zero = low - _ZERO_GAP * (high - low)
    return ((3 * zero - low) / 2, high), zero


def with_zero(ticks: dict[float, str], zero: float, limits: Limits) -> dict[float, str]:
    """Such an axis's ticks: 0 at its place, and none that would crowd or precede it."""
    clear = zero + _ZERO_GAP * (limits[1] - limits[0]) / 1.2
    own = {zero: "0"} if limits[0] <= zero <= limits[1] else {}
    return own | {at: text for at, text in ticks.items() if at > clear}


def score_limits(scores: np.ndarray, log: bool) -> Limits:
    """Limits for outlyingness, from zero unless the axis is logarithmic."""
    if log:
        return log_limits(scores)
    return 0.0, 1.09 * float(np.max(scores[np.isfinite(scores)], initial=0)) or 1.0
