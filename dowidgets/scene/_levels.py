"""The levels by which an analysis is read off a picture: its regular band, cap and order."""

from __future__ import annotations

import math

import numpy as np

from ..analysis._result import Analysis

# Past this many cutoffs, everything regular would share a few pixels of a linear axis.
_FAR = 20
_NEARLY_ZERO = 1e-12  # a cutoff is the difference of two numbers near 0.1


def positions(analysis: Analysis) -> np.ndarray:
    """Where each gridpoint of curves lies: on the data's axis, or else at its index."""
    axis = analysis.data.axis
    return np.arange(analysis.grid[0], dtype=float) if axis is None else axis


def by_rank(analysis: Analysis, of: str = "cfo") -> np.ndarray:
    """All indices, the most outlying first and those without a score last."""
    return np.argsort(-getattr(analysis, of), kind="stable")


def regular_reach(analysis: Analysis) -> float:
    """How many half scales the regular band reaches from the median. AO's are whiskers."""
    return 1.0 if analysis.options["measure"] == "ao" else 3.0


def regular_band(analysis: Analysis, channel: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The lower edge of one channel's regular range, its median, and the upper edge."""
    median, above, below = (part[..., channel] for part in analysis.scales())
    reach = regular_reach(analysis)
    return median - reach * below, median, median + reach * above


def outlying_level(analysis: Analysis) -> float:
    """The local outlyingness above which a stretch is marked. It is a reading aid, not a test.

    With one channel it is the edge of the regular band. A regular point in d channels lies about
    √d scales out, so the level grows with that.
    """
    return round(regular_reach(analysis) * (2 + math.sqrt(len(analysis.channels))) / 3, 1)


def automatic_cap(analysis: Analysis) -> float:
    """The outlyingness to draw darkest: the worst functions' peak, for DO within 5 to 15."""
    peaks = np.nan_to_num(analysis.peak_do[by_rank(analysis)[:5]])
    reach = regular_reach(analysis)
    return float(np.ceil(np.clip(peaks.max(), 5 * reach / 3, 5 * reach)))


def needs_log(analysis: Analysis, quantile: float) -> bool:
    """Whether an outlier is so far out that a linear axis would show nothing else."""
    return dwarfs_cutoff(analysis.cfo, analysis.cutoff(quantile))


def dwarfs_cutoff(scores: np.ndarray, cutoff: float) -> bool:
    # With a cutoff of 0 most scores are 0 too, and those are what a linear axis shows best.
    return bool(cutoff > _NEARLY_ZERO and (scores > _FAR * cutoff).any())
