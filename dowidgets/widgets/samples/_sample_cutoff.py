"""The cutoff explorer for a sample of one variable."""

from __future__ import annotations

import ipywidgets
import numpy as np
import traitlets as t

from ..._text import counted, printable, shortened
from ...analysis._plain_sample import MEASURES, PlainSample
from ...scene._limits import Limits, confined
from ...scene._ticks import number
from .._cutoff_explorer import CutoffExplorer
from ..base._plot import Gesture
from ..base._quantile_slider import QuantileSlider
from ..base._theme import colour
from ._cutoff_derivation import CutoffWorking
from ._fence_plot import FencePlot
from ._marks import MEASURE_COLOURS, MEASURE_NAMES, precise

_LAYOUT = {"log", "size", "window"}
_FENCES = {*_LAYOUT, "measure", "quantile"}


class SampleCutoffExplorer(CutoffExplorer):
    __doc__ = CutoffExplorer.__doc__

    measure = t.Enum(MEASURES).tag(option=True)
    log = t.Bool(False).tag(option=True)

    @property
    def flagged(self) -> np.ndarray:
        """The indices that `measure` flags at the current quantile, ascending."""
        self._require_open()
        return np.flatnonzero(self._sample.judged(self.measure).flags(self.state.quantile))

    @t.default("measure")
    def _analysed_measure(self) -> str:
        return self._source.options["measure"]

    @t.validate("log")
    def _positive(self, proposal: t.Bunch) -> bool:
        if proposal.value and not self._can_be_log():
            raise t.TraitError("A logarithmic axis needs a positive median. Give log=False.")
        return proposal.value

    def _can_be_log(self) -> bool:
        return bool(self._source.scales().median.item() > 0)

    def _build(self) -> list[ipywidgets.Widget]:
        self.add_class("dow-sample-cutoff")
        chrome, data = self._chrome, self._source.data
        chrome.title = "Fences"
        chrome.hint = "Click a bar or a triangle, or drag to select"
        chrome.add_choice(self, "measure", "Measure", MEASURE_NAMES)
        chrome.add_toggle(
            self, "log", "Log", tip="Logarithmic axis", disabled=not self._can_be_log()
        )
        chrome.add_button("Reset zoom", lambda: self._zoom(None), icon="reset")

        self._sample = PlainSample.of(self._source)
        self._window: Limits | None = None
        name = data.channels[0] if data.channels else data.value_name or "value"
        self._fences = FencePlot(self, self._sample, shortened(printable(name), 60), self._gesture)
        self._working = CutoffWorking(self, self._sample)
        self._slider = QuantileSlider(self.state)
        return [self._fences.plot, self._working.box, self._slider]

    def _draw(self, changed: set[str]) -> None:
        state, fences = self.state, self._fences
        if "log" in changed:
            self._window = None
        if changed & _LAYOUT:
            fences.lay_out(self._window, self.log)
        if changed & {"size", "measure"}:
            self._working.lay_out(self.measure)
        if changed & _FENCES:
            fences.draw_fences(self.measure, state.quantile)
            self._working.draw(self.measure, state.quantile)
            self._slider.quantile = state.quantile
        if changed & {*_LAYOUT, "selected"}:
            fences.draw_selected(state.selected)
        if changed & {*_FENCES, "selected"}:
            self._describe()
        fences.annotate(self.measure, state.focus, state.hovered)

    def _describe(self) -> None:
        chrome, name = self._chrome, MEASURE_NAMES[self.measure]
        missing = int(np.isnan(self._fences.values).sum())
        observed = len(self._source) - missing
        chrome.status = f"{len(self.flagged):,} of {observed:,} flagged by {name}"
        if missing:
            chrome.status += f"; {missing:,} missing"
        legend = [
            ("band", colour("regular"), "regular"),
            ("triangle", colour("flagged"), "flagged"),
            ("dash", colour("cutoff"), f"{name} fences"),
            ("line", MEASURE_COLOURS["do"], "half scales"),
            ("line", MEASURE_COLOURS["sdo"], "MAD"),
        ]
        if self._source.reference is not None:
            legend.append(("band", colour("reference"), "reference"))
        if count := len(self.state.selected):
            legend.append(("line", colour("selected"), f"{count:,} selected"))
        chrome.legend = legend
        chrome.change("Reset zoom", disabled=self._window is None)

    def _zoom(self, window: Limits | None) -> None:
        self._window = window
        self._refresh("window")

    def _gesture(self, gesture: Gesture) -> None:
        fences, state = self._fences, self.state
        if gesture.kind == "leave":
            state.hovered, fences.plot.surface.tooltip = None, []
        elif gesture.kind in ("hover", "click"):
            (self._on_lanes if gesture.y[0] < 0 else self._on_bars)(gesture)
        elif gesture.kind == "span":
            low, high = np.sort(gesture.x)
            self._select(np.flatnonzero((fences.places >= low) & (fences.places <= high)), gesture)
        elif gesture.kind == "zoom":
            self._zoom(confined(gesture.x, fences.whole))
        elif gesture.kind == "reset":
            self._zoom(None)

    def _on_lanes(self, gesture: Gesture) -> None:
        self.state.hovered = index = self._fences.pointed_at(gesture)
        self._fences.plot.surface.tooltip = [] if index is None else self._tooltip(index)
        if gesture.kind == "click" and index is not None:
            self.state._pick(index, extend=gesture.shift)

    def _on_bars(self, gesture: Gesture) -> None:
        members, _ = self._fences.bars.at(gesture.x[0])
        lines = []
        if members.size:
            values = self._fences.values[members]
            ends = dict.fromkeys(self._written(end) for end in (values.min(), values.max()))
            lines = [" to ".join(ends), f"Click to select {counted(len(members), 'observation')}"]
        self.state.hovered, self._fences.plot.surface.tooltip = None, lines
        if gesture.kind == "click":
            self._select(members, gesture)

    def _select(self, indices: np.ndarray, gesture: Gesture) -> None:
        scores = self._sample.judged(self.measure).outlyingness
        self.state._take(indices, scores, extend=gesture.shift)

    def _written(self, value: float) -> str:
        return precise(value, self._sample.judged("do").fit.above.item())

    def _tooltip(self, index: int) -> list[str]:
        lines = [self._source.labels[index], self._written(self._fences.values[index])]
        for measure, name in MEASURE_NAMES.items():
            judged = self._sample.judged(measure)
            verdict = ", flagged" if judged.flags(self.state.quantile)[index] else ""
            lines.append(f"{name} {number(judged.outlyingness[index])}{verdict}")
        return lines
