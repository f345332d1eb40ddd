"""Which values of an image lie at the ends of its scale, and whether that is grey or diverges."""

from __future__ import annotations

from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...analysis._result import Analysis
from ...data._boxes import whole
from ._planes import Gridpoint, planes_of

Levels = tuple[float, float] | str | None

_RGB = ("red", "green", "blue")
_PROBED_FUNCTIONS = 5
_MOST_PROBED_VALUES = 200_000
_HEADROOM = 0.15  # of the grey range, so that a function that is too bright looks it
_MOST_CLIPPED = 0.25


class Shading(NamedTuple):
    """The channels on show, one or three in colour, and the values at the ends of their scale.

    A `signed` scale has two hues, and reaches equally far either side of 0.
    """

    channels: tuple[int, ...]
    low: float
    high: float
    signed: bool = False

    @property
    def reach(self) -> float:
        return max(abs(self.low), abs(self.high))

    @property
    def ends(self) -> tuple[float, float]:
        return (-self.reach, self.reach) if self.signed else (self.low, self.high)


def has_colour(analysis: Analysis) -> bool:
    """Whether the first three channels are red, green and blue, or unnamed ones that may be."""
    names = analysis.data.channels or ()
    unnamed = len(analysis.grid) == 2 and len(names) in (3, 4) and names[0] == "channel 0"
    return unnamed or tuple(name.lower() for name in names[:3]) in (_RGB, tuple("rgb"))


def checked_levels(levels: Any) -> Levels:
    if levels is None or (isinstance(levels, str) and levels == "focus"):
        return levels
    ends = np.asarray(levels, object)
    if ends.shape == (2,) and all(isinstance(end, Real) for end in ends):
        low, high = map(float, ends)
        if -np.inf < low < high < np.inf:
            return low, high
    raise ValueError(
        f"levels must be (low, high) with low < high, 'focus' or None, not {levels!r}."
    )


def shading_of(analysis: Analysis, channel: int | None = None) -> Shading:
    """One range for all functions, taken from a few of the reference. None is colour if any."""
    channels = (0, 1, 2) if channel is None and has_colour(analysis) else (channel or 0,)
    sample = analysis if analysis.reference is None else analysis.reference
    if len(channels) == 3 and sample.data.values.dtype == np.uint8:
        return Shading(channels, 0, 255)
    probed = np.unique(np.linspace(0, len(sample) - 1, _PROBED_FUNCTIONS).astype(int)).tolist()
    for through in (_middle(sample), sample.peak(probed[0])):
        probes = [_probe(sample, index, through, channels) for index in probed]
        probes = [values for values in probes if values.size]
        low, high = np.median([*map(_range, probes)] or [(0, 0)], axis=0).tolist()
        if low < high:
            signed = len(channels) == 1 and _looks_signed(np.concatenate(probes))
            return Shading(channels, low, high + _HEADROOM * (high - low), signed)
    return Shading(channels, low - 0.5, low + 0.5)


def shading_for(
    analysis: Analysis,
    index: int,
    shared: Shading,
    levels: Levels = None,
    diverging: bool | None = None,
) -> Shading:
    """That of one function. Without `levels` it is the `shared`, widened if that hides much of it.

    A scored batch keeps the range of its reference.
    """
    if isinstance(levels, tuple):
        shared = Shading(shared.channels, *levels, shared.signed and levels[0] < 0 < levels[1])
    if diverging is not None:
        shared = shared._replace(signed=diverging and len(shared.channels) == 1)
    if isinstance(levels, tuple) or (levels is None and analysis.reference is not None):
        return shared
    values = _probe(analysis, index, _middle(analysis), shared.channels)
    if not values.size or not np.ptp(values):
        return shared
    (low, high), (least, most) = _range(values), shared.ends
    if levels is not None:
        return shared._replace(low=low, high=high)
    # An empty background is no part of what could be hidden.
    body = values[values != 0]
    if ((body < least) | (body > most)).mean() <= _MOST_CLIPPED:
        return shared
    return shared._replace(low=min(low, least), high=max(high, most))


def _middle(analysis: Analysis) -> Gridpoint:
    return tuple(size // 2 for size in analysis.grid)


def _probe(
    analysis: Analysis, index: int, through: Gridpoint, channels: tuple[int, ...]
) -> np.ndarray:
    """A function's values on the slices through a gridpoint."""
    regions = [plane.region(whole(analysis.grid), through) for plane in planes_of(analysis.data)]
    cuts = [analysis.values(index, at) for at in regions]
    step = int(np.sqrt(sum(cut[..., 0].size for cut in cuts) / _MOST_PROBED_VALUES)) + 1
    values = np.concatenate([cut[::step, ::step, channels].ravel() for cut in cuts])
    return values[np.isfinite(values)]


def _range(values: np.ndarray) -> tuple[float, float]:
    low, high = np.percentile(values, (0.5, 99.5))
    return (float(low), float(high)) if low < high else (float(values.min()), float(values.max()))


def _looks_signed(values: np.ndarray) -> bool:
    """Whether they spread both ways from 0, as contrasts do.

    CT and standardised scans have negative values too, but theirs pile up in a background.
    """
    if not (values := values[values != 0]).size:
        return False
    low, shoulder, middle, high = np.percentile(values, (0.5, 5, 50, 99.5))
    both_ways = min(-low, high) > 0.25 * max(-low, high)
    return bool(both_ways and shoulder > 0.95 * low and abs(middle) < 0.15 * (high - low))
