"""The histogram of CFO, fDO or a table's outlyingness, with the quantile slider."""

from __future__ import annotations

from copy import copy
from typing import Any

import ipywidgets
import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ...analysis._ruling import checked_rule, count_over
from ...scene._levels import dwarfs_cutoff
from ...scene._limits import padded, room_for_zero
from ...scene._scores import scores_of
from ...scene._ticks import number
from .._cutoff_explorer import CutoffExplorer
from ..base._histogram import Bars
from ..base._plot import Gesture, Plot, Surface
from ..base._quantile_slider import QuantileSlider, follow_quantile
from ..base._theme import colour

_HEADROOM = 14  # pixels over the bars, for the cutoff's value
_BINS = {"analysis", "of", "log", "size"}


class _CutoffLayer(Surface):
    """The cutoff and the flagged part of the bars; see histogram.js."""

    _esm = script("widgets/overview/histogram.js")
    _css = stylesheet("widgets/overview/overview.css")

    # The left, right and height of each bar, as shares of the plot area.
    bars: Any = t.List().tag(sync=True)
    # The `first` bar with flags and their `share` of it, the line's place, and its label.
    cut = t.Dict().tag(sync=True)


class ScoreCutoffExplorer(CutoffExplorer):
    __doc__ = CutoffExplorer.__doc__

    of = t.Enum(["cfo", "fdo", "checks"]).tag(option=True)
    log = t.Bool(None, allow_none=True).tag(option=True)

    @t.default("of")
    def _deciding(self) -> str:
        return self.state.rule

    @t.validate("of")
    def _offered(self, proposal: t.Bunch) -> str:
        if proposal.value == "checks":
            checked_rule("checks", self._source.data)
        return proposal.value

    def _build(self) -> list[ipywidgets.Widget]:
        if self.log is None:
            self.log = self._needs_log()
        self.add_class("dow-cutoff")
        if self._source.reference is not None:  # its legend may need a second line
            self.add_class("dow-scored")
        self._rule = self.state.rule
        self._chrome.title = "Cutoff"
        if self._source.grid:
            self._chrome.add_choice(
                self, "of", "Histogram of", {"cfo": "CFO", "fdo": "fDO", "checks": "Checks"}
            )
        self._chrome.add_toggle(self, "log", "Log", tip="Logarithmic axis")
        self._plot = plot = Plot(
            self,
            self._gesture,
            y_label="count",
            margin={"left": 46, "bottom": 20},
            surface=_CutoffLayer,
            description="Histogram with the cutoff",
        )
        plot.axes["x"].grid_lines = "none"
        self._bars = Bars(plot)
        self._slider = QuantileSlider(self.state, previewed=True)
        return [plot, self._slider]

    def _draw_picture(self, holder: Any) -> None:
        from ...export import histogram

        quantile, ax = self.state.quantile, holder.subplots()
        histogram(self.analysis, quantile=quantile, of=self.of, log=bool(self.log), ax=ax)

    def _draw(self, changed: set[str]) -> None:
        if self._rule != self.state.rule:
            self.of = self._rule = self.state.rule
            self.log = self.log or self._needs_log()
            changed = changed | {"of"}
        with self._plot.surface.hold_sync():
            if changed & _BINS:
                self._choose_bins()
            if changed & {*_BINS, "flags"}:
                self._draw_cutoff(anew=bool(changed & _BINS))
        if changed & {*_BINS, "focus"}:
            focus = self.state.focus
            at = self._placed(self._scores[[] if focus is None else [focus]])
            lefts = self._plot.pixels(at[np.isfinite(at)], 0)[0].tolist()
            styles = [{"left": left, "top": _HEADROOM} for left in lefts]  # clear of the label
            self._plot.surface.shapes = [{"kind": "position", "style": style} for style in styles]

    def _needs_log(self) -> bool:
        scores = scores_of(self.analysis, "checks" if self.of == "checks" else "cfo")
        return dwarfs_cutoff(scores.values, scores.cutoff(self.state.quantile))

    def _choose_bins(self) -> None:
        analysis, plot = self.analysis, self._plot
        self._name, self._scores, behind, self._cutoff = scores_of(analysis, self.of)
        # The bins stay put while the quantile moves, so they leave room for a high one.
        everything = np.r_[self._scores, behind, self._cutoff(0.999)]
        usable = everything[np.isfinite(everything) & (everything > 0)]
        self._span = np.array([usable.min(), usable.max()] if usable.size else [1.0, 1.0])
        self._zero: float | None = None
        low, high = padded(self._placed(self._span), 0.02)
        low = low if self.log else 0
        if self.log and (everything == 0).any():
            (low, high), self._zero = room_for_zero((low, high))
        # Freedman and Diaconis's width, so that far outliers do not leave the bulk in one bar.
        spread = np.ptp(np.nanquantile(self._placed(everything), [0.25, 0.75]))
        width = max(2 * spread / np.cbrt(len(everything)), (high - low) * 4 / plot.size[0])
        edges = np.linspace(low, high, max(30, int((high - low) / width)) + 1)
        if self._zero is not None:  # in the middle of its bar
            self._zero = float(edges[np.digitize(self._zero, edges) - 1 :][:2].mean())
        values, height = self._placed(self._scores), plot.size[1]
        self._bars.count(edges, values, self._placed(behind), height - _HEADROOM, same_area=True)
        plot.set_limits("x", (low, high), log=bool(self.log), zero=self._zero)
        plot.depict((copy(self._bars), self._scores))
        plot.set_limits("y", (0, height), ticks=self._bars.ticks())
        self._descending = np.sort(self._scores[~np.isnan(self._scores)])[::-1]
        self._bars.flag(np.zeros(len(values), bool))
        sides, heights = self._bars.outlines()
        shares = np.column_stack([(sides - low) / (high - low), heights / height])
        plot.surface.set_trait("bars", shares.round(5).tolist())

    def _draw_cutoff(self, *, anew: bool) -> None:
        self._slider.quantile = self.state.quantile
        follow_quantile(self._plot.surface, self.state, anew=anew, cut=self._cut)
        follow_quantile(self._chrome, self.state, anew=anew, legend=self._legend)

    def _cut(self, quantile: float) -> dict[str, Any]:
        cutoff = self._cutoff(quantile)
        first, share = self._bars.split(count_over(self._descending, cutoff))
        at = np.log10(max(cutoff, self._span[0])) if self.log else cutoff
        at = self._zero if cutoff == 0 and self._zero is not None else at
        width = self._plot.size[0]
        left = round(float(np.clip(self._plot.pixels(at, 0)[0], -width, 2 * width)), 1)
        beside = {"left": left + 4} if left < width / 2 else {"right": max(width - left, 0) + 4}
        text = f"{self._name} > {number(cutoff)}"
        return {"first": first, "share": share, "left": left, "text": text, "beside": beside}

    def _legend(self, quantile: float) -> list[tuple[str, str, str]]:
        over = count_over(self._descending, self._cutoff(quantile))
        decisive = self.of == self.state.rule or not self._source.grid
        scored = self._source.reference is not None
        return [
            ("band", colour("regular"), f"{len(self._descending) - over:,} regular"),
            ("band", colour("flagged"), f"{over:,} {'flagged' if decisive else 'over'}"),
            *[("band", colour("reference"), "reference, scaled")] * scored,
            ("dash", colour("focus"), "focus"),
        ]

    def _placed(self, scores: np.ndarray) -> np.ndarray:
        least, most = self._span
        if not self.log:
            return np.minimum(scores, most)
        placed = np.log10(np.clip(scores, least, most))
        return placed if self._zero is None else np.where(scores == 0, self._zero, placed)

    def _gesture(self, gesture: Gesture) -> None:
        if gesture.kind == "leave":
            self._plot.surface.tooltip = []
        elif gesture.kind in ("hover", "click"):
            bars, scores = gesture.seen
            members, ends = bars.at(gesture.x[0])
            low, high = map(number, 10**ends if self.log else ends)
            values = f"{low} to {high}" if scores[members].any() else "0"
            lines = [f"{self._name} {values}", f"Click to select {len(members):,}"]
            self._plot.surface.tooltip = lines if members.size else []
            if gesture.kind == "click" and members.size:
                self.state._take(members, scores, extend=gesture.shift)
