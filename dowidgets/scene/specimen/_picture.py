"""The specimen's picture: a byte for each pixel, which a table turns into a colour."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._palette import DARK, LIGHT, SEQUENCE, ramp_table, ramps
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...compute._cutoff import DEFAULT_QUANTILE
from .._levels import positions
from .._limits import padded
from .._rasters import cover
from .._ticks import number
from .._titles import axis_title, value_name
from ._layout import Layout, Window

_STEPS = 96
# The levels after those of the scale. The last has no colour.
_MISSING, _RIM, _FLAGGED, _SUSPECT, _SELECTED, _HALO, EMPTY = range(_STEPS, _STEPS + 7)
_DARKEST_IN_CUTOFFS = 3
# A flagged speck would be overlooked, so the worst get a frame of this reach.
_FRAMED, _FRAME_REACH = 30, 3


class Scale(NamedTuple):
    """The number that colours each function, and the two ends of the colour scale."""

    name: str
    values: np.ndarray
    low: float
    high: float
    is_score: bool

    @classmethod
    def of_scores(cls, ruling: Ruling) -> Scale:
        """It stays put while the quantile moves."""
        cutoff, scores = ruling.at(DEFAULT_QUANTILE).cutoff, ruling.scores
        finite = scores[np.isfinite(scores)]
        bottom, top = np.quantile(finite, [0.01, 1]) if finite.size else (0, 0)
        high = min(max(top, 1.5 * cutoff), _DARKEST_IN_CUTOFFS * cutoff) if cutoff > 1e-9 else top
        low, high = float(f"{min(bottom, cutoff):.2g}"), float(f"{high:.2g}")
        return cls(ruling.score_name, scores, low, high if high > low else low + 1, True)

    @classmethod
    def of_values(cls, analysis: Analysis, gridpoint: int) -> Scale:
        """Its ends leave out the extremes, or one spike would take all the contrast."""
        values = analysis.values(slice(None), (gridpoint,))[:, 0]
        finite = values[np.isfinite(values)]
        ends = np.quantile(finite, [0.01, 0.99]) if finite.size else finite
        low, high = padded(ends if ends.size and np.ptp(ends) else finite, 0)
        at = f"{positions(analysis)[gridpoint]:.6g}"
        return cls(
            f"{value_name(analysis)} at {axis_title(analysis)} {at}", values, low, high, False
        )

    @property
    def ends(self) -> tuple[str, str]:
        """In as many digits as tell them apart."""
        largest = max(abs(self.low), abs(self.high))
        digits = 3 + max(0, int(np.log10(largest / (self.high - self.low))))
        low, high = (number(end, digits) for end in (self.low, self.high))
        return f"≤ {low}", f"≥ {high}"

    @property
    def flag_role(self) -> str:
        """The colour of flagged outlines. Red would be lost on the ramp of outlyingness."""
        return "ink" if self.is_score else "flagged"

    def stops(self, dark: bool = False) -> tuple[str, ...]:
        return ramps(dark).ramp if self.is_score else SEQUENCE

    def colours(self, dark: bool = False) -> np.ndarray:
        """RGB for each level below EMPTY."""
        roles = ("missing", "reference", self.flag_role, "suspect", "selected", "paper")
        marks = [list(bytes.fromhex(getattr(DARK if dark else LIGHT, role)[1:])) for role in roles]
        return np.vstack([ramp_table(_STEPS, self.stops(dark)), np.array(marks, np.uint8)])


class Picture:
    """A window of the specimen. Where cells share a pixel, the most outlying one shows.

    `pen` is the width of outlines in pixels.
    """

    def __init__(
        self, layout: Layout, ruling: Ruling, window: Window, size: tuple[int, int], pen: int = 1
    ) -> None:
        self._layout, self._ruling, self._pen = layout, ruling, pen
        self._window, self._size = window, size
        self._covers, inside = [], []
        for lines, limits, pixels in zip((layout.columns, layout.rows), window, size, strict=True):
            self._covers.append(cover(lines.centres, limits, pixels))
            edges = np.linspace(*limits, pixels + 1)
            inside.append((edges[1:] > lines.ends[0]) & (edges[:-1] < lines.ends[1]))
        self._inside = np.outer(inside[1], inside[0])
        mildest_first = ruling.order[::-1]
        ranks = np.empty(len(mildest_first), int)
        ranks[mildest_first] = np.arange(len(ranks))
        # The function at each pixel, or -1.
        self.shown = np.append(mildest_first, -1)[self._largest(ranks)]

    def at(self, x: float, y: float) -> int | None:
        column, row = self._pixels(np.array([[x], [y]]))[:, 0]
        is_within = 0 <= column < self._size[0] and 0 <= row < self._size[1]
        return int(self.shown[row, column]) if is_within and self.shown[row, column] >= 0 else None

    def levels(self, scale: Scale, selected: np.ndarray) -> np.ndarray:
        """The colours, with outlines around the flagged, the suspect and the selected."""
        shares = np.clip((scale.values[self.shown] - scale.low) / (scale.high - scale.low), 0, 1)
        levels = np.nan_to_num(np.rint(shares * (_STEPS - 1)), nan=_MISSING).astype(np.uint8)
        there, pen, ruling = self.shown >= 0, self._pen, self._ruling
        levels[~there] = EMPTY
        levels[_grown(there, pen) & ~there] = _RIM
        suspect, flagged = (own[self.shown] & there for own in (ruling.is_suspect, ruling.flags))
        for level, region in ((_SUSPECT, suspect), (_FLAGGED, self._with_frames(flagged))):
            # A line of the background's colour sets an outline off from any colour.
            levels[region & _grown(~region, 2 * pen)] = _HALO
            levels[region & _grown(~region, pen)] = level
        if len(selected):
            region = self._largest(np.bincount(selected, minlength=len(scale.values))) > 0
            inner = ~_grown(~region, pen)
            levels[_grown(inner, 4 * pen) & ~region] = _HALO
            levels[(_grown(inner, 3 * pen) | _grown(region, pen)) & ~region] = _SELECTED
        return levels

    def _largest(self, values: np.ndarray) -> np.ndarray:
        across, down = self._covers
        pixels = across.largest(down.largest(self._layout.largest(values)), axis=1)
        return np.where(self._inside, pixels, -1)

    def _pixels(self, points: np.ndarray) -> np.ndarray:
        starts, ends = np.transpose(self._window)[..., None]
        shares = np.nan_to_num((points - starts) / (ends - starts), nan=-1)
        return np.floor(np.clip(shares, -1, 2) * np.array(self._size)[:, None]).astype(int)

    def _with_frames(self, flagged: np.ndarray) -> np.ndarray:
        frames, reach = flagged.copy(), _FRAME_REACH * self._pen
        worst = self._layout.points[:, self._ruling.ranked[:_FRAMED]]
        for column, row in self._pixels(worst).T.tolist():
            if 0 <= column < self._size[0] and 0 <= row < self._size[1]:
                box = tuple(slice(max(at - reach, 0), at + reach + 1) for at in (row, column))
                if np.count_nonzero(flagged[box]) <= reach**2:
                    frames[box] = True
        return frames


def whole_picture(layout: Layout, ruling: Ruling, longer: int, pen: int) -> tuple[Picture, Window]:
    """For a figure or a report, with room for outlines around the edge. And its window."""
    size, margin = np.array(layout.size_for(longer)), 3 * pen
    room = margin * np.ptp(layout.whole, axis=1) / size
    x, y = (
        (low - by, high + by) for (low, high), by in zip(layout.whole, room.tolist(), strict=True)
    )
    width, height = (size + 2 * margin).tolist()
    return Picture(layout, ruling, (x, y), (width, height), pen), (x, y)


def usual_gridpoint(ruling: Ruling) -> int:
    """Where the most outlying spectrum stands out, for want of a choice."""
    return ruling.place(int(ruling.by_score[0]))[0]


def _grown(region: np.ndarray, by: int) -> np.ndarray:
    """With the pixels up to so many rows and columns away."""
    grown = region.copy()
    for lines in (grown, grown.T):
        for _ in range(by):
            lines[1:] |= lines[:-1].copy()
            lines[:-1] |= lines[1:].copy()
    return grown
