"""The histogram of CFO, fDO or a table's outlyingness, with the quantile slider."""

from __future__ import annotations

import bqplot
import ipywidgets
import numpy as np
import traitlets as t

from ..analysis._reading import needs_log, score_name
from ._assets import colour
from ._cutoff import CutoffExplorer
from ._plot import Gesture, Plot, padded, show
from ._quantile_slider import QuantileSlider
from ._ticks import linear_ticks, number

_BINS = {"analysis", "of", "log", "size"}
_LEAST_BAR_PIXELS = 2.5
_LEAST_BIN_PIXELS = 4


class ScoreCutoffExplorer(CutoffExplorer):
    __doc__ = CutoffExplorer.__doc__

    of = t.Enum(["cfo", "fdo"], "cfo").tag(option=True)
    log = t.Bool(None, allow_none=True).tag(option=True)

    def _build(self) -> list[ipywidgets.Widget]:
        if self.log is None:
            self.log = needs_log(self.analysis, self.state.quantile)
        self.add_class("dow-cutoff")
        self._chrome.title = "Cutoff"
        if self._source.grid:
            self._chrome.add_choice(self, "of", "Histogram of", {"cfo": "CFO", "fdo": "fDO"})
        self._chrome.add_toggle(self, "log", "Log", tip="Logarithmic axis")
        self._plot = plot = Plot(
            self,
            self._gesture,
            y_label="count",
            margin={"left": 46, "bottom": 20},
            description="Histogram with the cutoff",
        )
        plot.axes["x"].grid_lines = "none"
        self._bars = {
            role: plot.add(bqplot.Lines, fill="inside", fill_colors=[colour(role)], stroke_width=0)
            for role in ("reference", "flagged", "regular")
        }
        self._line = plot.add(
            bqplot.Lines, colors=[colour("cutoff")], line_style="dashed", stroke_width=1.2
        )
        self._slider = QuantileSlider(self.state)
        return [plot, self._slider]

    def _draw(self, changed: set[str]) -> None:
        if changed & _BINS:
            self._choose_bins()
        if changed & {*_BINS, "quantile"}:
            self._draw_cutoff()
        if changed & {*_BINS, "focus"}:
            focus = self.state.focus
            at = self._placed(self._scores[[] if focus is None else [focus]])
            lefts = self._plot.pixels(at[np.isfinite(at)], 0)[0].tolist()
            self._plot.surface.shapes = [{"kind": "position", "style": {"left": x}} for x in lefts]

    def _choose_bins(self) -> None:
        analysis, plot = self.analysis, self._plot
        self._scores = getattr(analysis, self.of)
        behind = np.empty(0) if analysis.reference is None else getattr(analysis.reference, self.of)
        # The bins stay put while the quantile moves, so they leave room for a high one.
        everything = np.r_[self._scores, behind, analysis.cutoff(0.999, of=self.of)]
        usable = everything[np.isfinite(everything) & (everything > 0)]
        self._span = np.array([usable.min(), usable.max()] if usable.size else [1.0, 1.0])
        low, high = padded(self._placed(self._span), 0.02)
        low = low if self.log else 0
        # Freedman and Diaconis's width, so that far outliers do not leave the bulk in one bar.
        spread = np.ptp(np.nanquantile(self._placed(everything), [0.25, 0.75]))
        width = max(
            2 * spread / np.cbrt(len(everything)), _LEAST_BIN_PIXELS * (high - low) / plot.size[0]
        )
        self._edges = np.linspace(low, high, max(20, int((high - low) / width)) + 1)

        self._bin = self._bin_of(self._scores)
        totals, reference = self._counts(self._bin), self._counts(self._bin_of(behind))
        reference = reference * totals.sum() / max(reference.sum(), 1)
        self._top = 1.08 * max(totals.max(), reference.max(), 1)
        plot.set_limits("x", self._edges[[0, -1]], log=bool(self.log))
        ticks = linear_ticks(0, self._top, int(plot.size[1] / 24))
        plot.set_limits("y", (0, self._top), ticks={k: v for k, v in ticks.items() if k % 1 == 0})
        self._draw_bars("reference", 0 * reference, self._heights(reference))
        self._totals = totals

    def _draw_cutoff(self) -> None:
        analysis, quantile = self.analysis, self.state.quantile
        cutoff = analysis.cutoff(quantile, of=self.of)
        over = self._scores > cutoff
        share = 1 - self._counts(self._bin[over]) / np.maximum(self._totals, 1)
        heights = self._heights(self._totals)
        self._draw_bars("regular", 0 * heights, share * heights)
        self._draw_bars("flagged", share * heights, heights)
        at = np.log10(max(cutoff, self._span[0])) if self.log else cutoff
        show(self._line, x=np.array([at, at]), y=np.array([0, self._top]))
        self._slider.quantile = quantile

        decisive = self.of == "cfo" or not analysis.grid
        self._chrome.status = f"{self._name()} > {number(cutoff)}"
        self._chrome.legend = [
            ("band", colour("regular"), f"{(self._scores <= cutoff).sum():,} regular"),
            ("band", colour("flagged"), f"{over.sum():,} {'flagged' if decisive else 'over'}"),
            ("dash", colour("focus"), "focus")
            if analysis.reference is None
            else ("band", colour("reference"), "ref., scaled"),
        ]

    def _name(self) -> str:
        return "fDO" if self.of == "fdo" and self._source.grid else score_name(self._source)

    def _placed(self, scores: np.ndarray) -> np.ndarray:
        least, most = self._span
        return np.log10(np.clip(scores, least, most)) if self.log else np.minimum(scores, most)

    def _bin_of(self, scores: np.ndarray) -> np.ndarray:
        """−1 for a function without a score."""
        return np.where(np.isnan(scores), -1, np.digitize(self._placed(scores), self._edges[1:-1]))

    def _counts(self, bins: np.ndarray) -> np.ndarray:
        return np.bincount(bins[bins >= 0], minlength=len(self._edges) - 1)

    def _heights(self, counts: np.ndarray) -> np.ndarray:
        """A bar of one among thousands is raised until it can be seen."""
        least = _LEAST_BAR_PIXELS * self._top / self._plot.size[1]
        return np.where(counts > 0, np.maximum(counts, least), 0)

    def _draw_bars(self, role: str, bottoms: np.ndarray, tops: np.ndarray) -> None:
        """All bars as one outline, which bqplot redraws far faster than its own Bars."""
        used = np.flatnonzero(tops > bottoms)
        gap = 0.08 * (self._edges[1] - self._edges[0])
        sides = np.column_stack([self._edges[used] + gap, self._edges[used + 1] - gap])
        # The outline runs along the tops, and back along the bottoms.
        x, y = sides.repeat(2, axis=1), np.column_stack([bottoms, tops, tops, bottoms])[used]
        x, y = (
            np.r_[x.ravel(), sides.ravel()[::-1]],
            np.r_[y.ravel(), bottoms[used].repeat(2)[::-1]],
        )
        show(self._bars[role], x=x, y=y)

    def _gesture(self, gesture: Gesture) -> None:
        if gesture.kind == "leave":
            self._plot.surface.tooltip = []
        elif gesture.kind in ("hover", "click"):
            which = int(np.digitize(gesture.x[0], self._edges[1:-1]))
            members = np.flatnonzero(self._bin == which)
            ends = self._edges[which : which + 2]
            low, high = map(number, 10**ends if self.log else ends)
            lines = [f"{self._name()} {low} to {high}", f"Click to select {len(members):,}"]
            self._plot.surface.tooltip = lines if members.size else []
            if gesture.kind == "click" and members.size:
                self.state._take(members, self._scores, extend=gesture.shift)
