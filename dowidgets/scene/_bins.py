"""The bins of histograms."""

import numpy as np

from ._limits import Limits, padded
from ._ticks import linear_ticks

_FEWEST_BINS, _MOST_BINS = 12, 110


def lattice(values: np.ndarray) -> tuple[float, float] | None:
    """(origin, step) if the values are much tied and lie whole steps apart, as counts do."""
    observed = values[~np.isnan(values)]
    distinct = np.unique(observed)
    if not 2 <= len(distinct) <= len(observed) / 2:
        return None
    step = float(np.diff(distinct).min())
    steps = (distinct - distinct[0]) / step
    return (float(distinct[0]), step) if np.abs(steps - steps.round()).max() < 1e-3 else None


def bin_edges(
    limits: Limits,
    wanted: float,
    pixels: float,
    lattice: tuple[float, float] | None = None,
) -> np.ndarray:
    """Up to `wanted` round bins. On a lattice (origin, step) each takes as many of its values."""
    low, high = limits
    first, second, *_ = linear_ticks(low, high, int(max(min(wanted, pixels / 4), 12)))
    start, width = 0.0, second - first
    if lattice is not None and (step := lattice[1]) > width / 30:
        start, width = lattice[0] - step / 2, step * np.ceil(width / step - 1e-6)
    ends = np.floor((low - start) / width), np.ceil((high - start) / width)
    return start + width * np.arange(ends[0], ends[1] + 1)


def edges_at_cutoff(values: np.ndarray, limits: np.ndarray, count: int, log: bool) -> np.ndarray:
    """Even bins that hold the values and the limits, with an edge at the upper limit."""
    span = np.r_[values, limits]
    span = span[np.isfinite(span) & ((span > 0) | (not log))]
    span, anchor = (
        (np.log(span), np.log(max(limits[-1], span.min()))) if log else (span, limits[-1])
    )
    anchor = np.clip(anchor, span.min(), span.max())
    width = (np.ptp(span) or 1) / np.clip(4 * np.sqrt(count), _FEWEST_BINS, _MOST_BINS)
    first, last = (span.min() - anchor) / width, (span.max() - anchor) / width
    edges = anchor + width * np.arange(np.ceil(first) - 1, np.floor(last) + 2)
    return np.exp(edges) if log else edges


def pixel_value_edges(values: np.ndarray, most: int) -> np.ndarray:
    """Equal bars. For whole numbers each holds equally many, or there would be a comb."""
    low, high = padded(values, 0)
    if values.size and (values == values.round()).all():
        low, high = values.min() - 0.5, values.max() + 0.5
        width = np.ceil((high - low) / max(most, 1))
        return low + width * np.arange(np.ceil((high - low) / width) + 1)
    return np.linspace(low, high, max(most, 1) + 1)
