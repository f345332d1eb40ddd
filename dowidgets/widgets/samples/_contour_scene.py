"""What a contour plot shows, apart from how it is drawn."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...analysis._plain_sample import PlainFit, PlainSample
from ...analysis._result import Analysis
from ...compute._contours import Projection, closes, contour, contour_levels, most_outlying
from ...compute._cutoff import DEFAULT_QUANTILE
from ...compute.scales._guards import SUBSPACE
from ...scene._labels import ShortLabels
from ...scene._limits import Limits, padded, worth_showing
from ...scene._ticks import number
from ..base._theme import colour
from ._marks import MEASURE_NAMES, precise

_FAR_WIDTHS = 3
_MARGIN = 0.06
_MOST_LEVELS = 7
_COMPASS = ("↖↑↗", "← →", "↙↓↘")


class Scene:
    """The sample as loaded and as edited, seen through two of its columns.

    `xy` holds the points, and `placed` where they are drawn: those off the chart at its edge.
    """

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._short = ShortLabels(analysis.labels)
        self._channels = ShortLabels(analysis.channels)
        self.dot_colour = colour("muted" if analysis.reference is None else "ink")
        self.problem = ""
        self.in_hand: int | None = None

    def load(self, position: tuple[int, ...] | None) -> None:
        self.position = position
        self.original = self.sample = PlainSample.of(self.analysis, position)

    def edit(self, values: np.ndarray) -> None:
        unedited = np.array_equal(values, self.original.values, equal_nan=True)
        self.sample = self.original if unedited else replace(self.original, values=values)

    def look(self, columns: tuple[int, int], method: str, from_pair: bool) -> None:
        self.columns, self.method = columns, method
        self.from_pair = from_pair or (self.position is None and len(self.analysis.channels) == 2)
        self.xy, reference = self.sample.values[:, columns], self.sample.reference
        self.behind = np.empty((0, 2)) if reference is None else reference[:, columns]
        self.observed = ~np.isnan(self.xy).any(axis=1)
        basis = self.xy if reference is None else self.behind
        basis = basis[~np.isnan(basis).any(axis=1)]
        self.centre = np.median(basis, axis=0) if len(basis) else np.zeros(2)

    def frame(self, measures: Sequence[str]) -> None:
        """Choose limits and levels. They stay put while points and the quantile move."""
        self._levels: dict[str, np.ndarray] = {}
        fits = [judged for measure in measures if (judged := self.pair(measure))]
        outlines = [contour(judged.fit, judged.cutoff(DEFAULT_QUANTILE)) for judged in fits]
        fences, everything = np.vstack([self.centre, *outlines]), np.vstack([self.xy, self.behind])
        self.whole: list[Limits] = [
            padded(worth_showing(values, ends, _FAR_WIDTHS), _MARGIN)
            for values, ends in zip(everything.T, fences.T, strict=True)
        ]

    def place(self, zoomed: bool) -> None:
        low, high = np.transpose(self.whole)
        inset = 0.035 * (high - low)
        self.far = ((self.xy < low) | (self.xy > high)).any(axis=1) & self.observed & (not zoomed)
        self.placed = np.where(
            self.far[:, None], np.clip(self.xy, low + inset, high - inset), self.xy
        )

    def pair(self, measure: str) -> PlainFit | None:
        """The fit of the two columns; None, with the reason in `problem`, if there is none."""
        judged = self._judged(measure, self.columns)
        if judged and not closes(judged.fit):
            self.problem = "One direction is too few"
            return None
        return judged

    def seen(self, measure: str, index: int) -> Projection | None:
        """A point along its most outlying direction."""
        judged = self.pair(measure)
        return (
            most_outlying(judged.fit, self.xy[index]) if judged and self.observed[index] else None
        )

    def levels(self, measure: str) -> np.ndarray:
        if measure not in self._levels and (judged := self.pair(measure)):
            self._levels[measure] = contour_levels(judged.cutoff(DEFAULT_QUANTILE), _MOST_LEVELS)
        return self._levels[measure]

    def ranked(self, measure: str, quantile: float) -> np.ndarray:
        """The flagged, the most outlying first."""
        return _over(*self.scores(measure, quantile))

    def beyond(self, measure: str, quantile: float) -> np.ndarray:
        """The points outside the cutoff contour, the most outlying first."""
        judged = self.pair(measure)
        return _over(judged.outlyingness, judged.cutoff(quantile)) if judged else np.empty(0, int)

    def scores(self, measure: str, quantile: float) -> tuple[np.ndarray, float]:
        """What the flags come from, and its cutoff."""
        analysis, options = self.analysis, self.analysis.options
        as_analysed = (measure, self.method) == (options["measure"], options["method"])
        if not self.from_pair and (analysis.grid or (as_analysed and not self.edited)):
            added = len(self.xy) - len(analysis)
            return np.r_[analysis.cfo, np.full(added, np.nan)], analysis.cutoff(quantile)
        if judged := self._judged(measure, self.columns if self.from_pair else None):
            return judged.outlyingness, judged.cutoff(quantile)
        return np.full(len(self.xy), np.nan), np.inf

    def caption(self, measure: str, quantile: float) -> str:
        if (judged := self.pair(measure)) is None:
            return f"No contours. {self.problem}."
        parts = [f"cutoff {number(judged.cutoff(quantile))}"]
        if not self.from_pair:
            parts.append(f"{judged.flags(quantile).sum():,} beyond it")
        scores, cutoff = self.scores(measure, quantile)
        flagged = f"{np.count_nonzero(scores > cutoff):,} flagged"
        parts.append(flagged if cutoff < np.inf else f"No flags. {self.problem}.")
        return " · ".join(parts + ["collinear"] * bool(judged.fit.guards & SUBSPACE))

    @property
    def edited(self) -> bool:
        return self.sample is not self.original

    def name(self, index: int, width: int) -> str:
        added = index - len(self.analysis)
        return self._short.fitted(index, width) if added < 0 else f"new {added + 1}"

    def variables(self, width: float) -> list[str]:
        """The names of the two columns, in so many letters."""
        return [self._channels.fitted(column, max(int(width), 8)) for column in self.columns]

    def pointer(self, index: int) -> str:
        """An arrow towards a point that is drawn at the edge."""
        across, up = np.sign(self.xy[index] - self.placed[index]).astype(int)
        return f" {_COMPASS[1 - up][1 + across]}".rstrip()

    def tooltip(self, index: int, measures: Sequence[str], quantile: float) -> list[str]:
        lines = [self.name(index, 200) + (" (off the chart)" if self.far[index] else "")]
        for name, value, limits in zip(self.variables(30), self.xy[index], self.whole, strict=True):
            lines.append(f"{name}: {precise(value, np.ptp(limits))}")
        for measure in measures:
            if judged := self.pair(measure):
                scores, cutoff = self.scores(measure, quantile)
                verdict = ", flagged" if self.from_pair else " here; flagged overall"
                text = f"{MEASURE_NAMES[measure]} {number(judged.outlyingness[index])}"
                lines.append(text + (verdict if scores[index] > cutoff else ""))
        return lines

    def _judged(self, measure: str, columns: Sequence[int] | None) -> PlainFit | None:
        try:
            return self.sample.judged(measure, self.method, columns)
        except ValueError as error:  # too few points are left, or all are equal here
            self.problem = str(error).partition(". ")[0]
            return None


def _over(scores: np.ndarray, cutoff: float) -> np.ndarray:
    indices = np.flatnonzero(scores > cutoff)
    return indices[np.argsort(-scores[indices], kind="stable")]
