"""The functional outlier map."""

from __future__ import annotations

from typing import Any, cast

import bqplot
import numpy as np
import traitlets as t

from ..._text import shortened
from ...analysis._result import Analysis
from ...compute._cutoff import DEFAULT_QUANTILE
from ...scene._label_placement import spread
from ...scene._labels import ShortLabels
from ...scene._levels import needs_log
from ...scene._limits import Limits, room_for_zero
from ...scene._outlier_map import MapScene
from ...scene._thinning import thinned
from ...scene._ticks import number
from ..base._plot import Gesture, Plot, enclosed, placed_labels, show
from ..base._theme import colour
from ..base._view import Shared, View
from ._color_by import column_colours
from ._flag_layer import FlagLayer

_MODES = {"box": "Select with a box", "lasso": "Select with a lasso", "pan": "Pan and zoom"}
_NAME_CANDIDATES = 100
_GEOMETRY = {"analysis", "log", "size", "window"}


class FOMScatter(View):
    """The functional outlier map: fDO across, vDO up, flagged functions beyond the dashed curve.

    Click or shift-click a point, or drag to select. Ctrl and the wheel zoom; a double click
    resets. A scored batch is drawn over its reference.

    Parameters
    ----------
    data
        An `Analysis` of functions, or anything that `analyze` takes.
    state
        A `ViewState` that links this view to others.
    mode
        What dragging does: "box", "lasso" or "pan".
    log
        Logarithmic axes. By default they are used if an outlier is over 20 cutoffs out.
    color_by
        A metadata column to colour the points by. It is shared through the state.
    """

    mode = t.Enum(list(_MODES), "box").tag(option=True)
    log = t.Bool(None, allow_none=True).tag(option=True)
    color_by = Shared()

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        if not analysis.grid:
            raise ValueError("A plain sample has no outlier map. Use ContourPlot or explore.")
        return cls

    def _build(self) -> list[Plot]:
        if self.log is None:
            self.log = needs_log(self.analysis, self.state.quantile)
        chrome = self._chrome
        self.add_class("dow-fom")
        chrome.title = "Outlier map"
        chrome.hint = "Click a point, or drag to select"
        if columns := {name: shortened(name, 24) for name in self._source.data.metadata}:
            options = {None: "No colours"} | columns
            chrome.add_choice(self, "color_by", "Colour by", options, menu=True, icon="colour")
        chrome.add_choice(self, "mode", "Dragging", _MODES, icons=list(_MODES))
        chrome.add_toggle(self, "log", "Log", tip="Logarithmic axes")
        chrome.add_button("Reset zoom", lambda: self._zoom(None), icon="reset")

        self._names = ShortLabels(self._source.labels)
        self._window: tuple[Limits, Limits] | None = None
        self._plot = plot = Plot(
            self,
            self._gesture,
            x_label="fDO: how outlying on average",
            y_label="vDO: how unevenly",
            margin={"left": 46},
            surface=FlagLayer,
            zoom="xy",
            description="Functional outlier map",
        )
        self._behind = plot.add(bqplot.Scatter, colors=[colour("reference")], default_size=22)
        self._halos = plot.add(bqplot.Scatter, colors=[colour("selected")], default_size=130)
        self._flags = cast(FlagLayer, plot.surface)
        return [plot]

    def _draw(self, changed: set[str]) -> None:
        self._plot.surface.drag = self.mode
        if changed & {"analysis", "log"}:
            self._window = None
            self._locate_points()
        if "color_by" in changed:
            self._choose_colours()
        if changed & {*_GEOMETRY, "color_by"}:
            self._draw_points()
        if changed & {*_GEOMETRY, "color_by", "flags"}:
            self._draw_flagged(moved=bool(changed & {*_GEOMETRY, "color_by"}))
        if changed & {*_GEOMETRY, "verdicts"}:
            self._flags.draw_verdicts(self.state, self._pixels, self._in_view)
        if changed & {*_GEOMETRY, "selected"}:
            self._draw_selected()
        if changed & {*_GEOMETRY, "flags", "focus"}:
            self._name_points()
        if changed & {*_GEOMETRY, "flags", "focus", "hovered"}:
            rings = [
                *self._ring("hover", self.state.hovered),
                *self._ring("focus", self.state.focus),
            ]
            self._plot.surface.shapes = [*self._name_shapes, *rings]
        self._describe()

    def _draw_picture(self, holder: Any) -> None:
        from ...export import fom

        state = self.state
        chosen = [*state.selected, *([] if state.focus is None else [state.focus])]
        options: dict[str, Any] = {"log": bool(self.log), "color_by": self.color_by, "top": 6}
        fom(self._as_ruled, selected=chosen, ax=holder.subplots(), **options)

    def _locate_points(self) -> None:
        # The limits hold the usual cutoff curve, and stay put while the quantile moves.
        self._scene = MapScene.of(self.analysis, DEFAULT_QUANTILE)
        limits = np.array(self._scene.limits(bool(self.log)))
        # An infinity is drawn just inside the edge.
        self._least, self._most = limits[:, :1] * 1.05, limits[:, 1:] / 1.05
        self._whole = [(low, high) for low, high in (np.log10(limits) if self.log else limits)]
        self._zeros: list[float | None] = [None, None]
        with_zeros = (np.vstack([self._scene.points, self._scene.behind]) == 0).any(axis=0)
        for axis in np.flatnonzero(with_zeros).tolist() if self.log else ():
            self._whole[axis], self._zeros[axis] = room_for_zero(self._whole[axis])
        self._points = self._placed(self._scene.points)
        self._plot.depict(self._points)

    def _placed(self, rows: np.ndarray) -> np.ndarray:
        """Plot coordinates, x and y."""
        points = np.clip(rows.T, self._least, self._most)
        if not self.log:
            return points
        return np.where(rows.T == 0, np.array(self._zeros, float)[:, None], np.log10(points))

    def _choose_colours(self) -> None:
        self._colours: np.ndarray | None = None
        self._colour_key = [("dot", colour("regular"), "regular")]
        if (column := self._source.data.metadata.get(self.color_by)) is not None:
            self._colours, key = column_colours(column)
            self._colour_key = [("none", "", f"{self.color_by}:"), *key]

    def _draw_points(self) -> None:
        for name, limits, zero in zip("xy", self._window or self._whole, self._zeros, strict=True):
            self._plot.set_limits(name, limits, log=bool(self.log), zero=zero)
        self._pixels = self._plot.pixels(*self._points)
        self._in_view = self._plot.holds(*self._points)
        self._drawn = thinned(*self._pixels, np.flatnonzero(self._in_view))
        self._flags.draw_dots(self._pixels, self._drawn, self._colours)
        if len(self._scene.behind):
            x, y = self._placed(self._scene.behind)
            drawn = thinned(*self._plot.pixels(x, y), np.flatnonzero(self._plot.holds(x, y)))
            show(self._behind, x=x[drawn], y=y[drawn])

    def _draw_flagged(self, *, moved: bool) -> None:
        ruling, flags = self._ruling, self._flags
        self._ranked = np.r_[ruling.ranked, ruling.suspects]
        with flags.hold_sync():
            if flags.draw_cut(self.analysis, ruling, self.state) or moved:
                flags.draw_candidates(ruling, self._pixels, self._in_view, self._colours)
            flags.frame = {"limits": [self._plot.limits[name] for name in "xy"], "log": self.log}

    def _draw_selected(self) -> None:
        selected = np.array(self.state.selected, dtype=int)
        drawn = thinned(*self._pixels, selected[self._in_view[selected]])
        show(self._halos, x=self._points[0, drawn], y=self._points[1, drawn])

    def _name_points(self) -> None:
        across, down = self._pixels
        focus = [] if self.state.focus is None else [self.state.focus]
        top = self._ranked[self._in_view[self._ranked]][:_NAME_CANDIDATES].tolist()
        named = [index for index in [*focus, *top] if self._in_view[index]]
        obstacles = (across[self._drawn], down[self._drawn])
        self._name_shapes = placed_labels(
            ((across[i], down[i], self._names.fitted(i, 14)) for i in spread(named, across, down)),
            obstacles,
            self._plot.size,
            focus_first=bool(focus and self._in_view[focus[0]]),
        )

    def _ring(self, kind: str, index: int | None) -> list[dict[str, Any]]:
        if index is None or not self._in_view[index]:
            return []
        left, top = (float(pixels[index]) for pixels in self._pixels)
        return [{"kind": kind, "style": {"left": left, "top": top}}]

    def _describe(self) -> None:
        flagged = colour("flagged" if self.color_by is None else "muted")
        legend = [*self._colour_key, ("triangle", flagged, "flagged")]
        if self._ruling.checks is not None and not self._ruling.by_checks:
            suspect = colour("suspect" if self.color_by is None else "muted")
            legend.append(("diamond", suspect, "suspect"))
        legend.append(
            ("dash", colour("cutoff"), "CFO cutoff" if self._ruling.by_checks else "cutoff")
        )
        if self._source.reference is not None:
            legend.append(("dot", colour("reference"), "reference"))
        legend.append(("ring", colour("selected"), "selected"))
        given = {verdict for _, _, verdict in self._flags.verdicts}
        legend += [("tick", colour("keep"), "kept")] * ("keep" in given)
        legend += [("cross", colour("ink"), "rejected")] * ("reject" in given)
        if len(self._drawn) < self._in_view.sum():
            legend.append(("none", "", "overlaps thinned"))
        count = len(self.state.selected)
        self._chrome.status = f"{count:,} selected" if count else ""
        self._chrome.legend = legend
        self._chrome.change("Reset zoom", disabled=self._window is None)

    def _zoom(self, window: tuple[Limits, Limits] | None) -> None:
        self._window = window
        self._refresh("window")

    def _gesture(self, gesture: Gesture) -> None:
        state = self.state
        if gesture.kind in ("hover", "leave"):
            index = self._plot.nearest(gesture, *gesture.seen) if gesture.x.size else None
            state.hovered = index
            self._plot.surface.tooltip = [] if index is None else self._tooltip(index)
        elif gesture.kind == "click":
            if (index := self._plot.nearest(gesture, *gesture.seen)) is not None:
                state._pick(index, extend=gesture.shift)
            elif not gesture.shift:
                state.selected = ()
        elif gesture.kind in ("box", "lasso"):
            inside = np.flatnonzero(enclosed(gesture, *gesture.seen))
            state._take(inside, self._ruling.scores, extend=gesture.shift)
        elif gesture.kind == "zoom":
            shares = np.ptp([gesture.x, gesture.y], axis=1) / np.ptp(self._whole, axis=1)
            if shares.min() > 1e-10 and shares.max() < 10:
                self._zoom((tuple(gesture.x), tuple(gesture.y)))
        elif gesture.kind == "reset":
            self._zoom(None)

    def _tooltip(self, index: int) -> list[str]:
        analysis = self.analysis
        scores = {"fDO": analysis.fdo, "vDO": analysis.vdo, "CFO": analysis.cfo}
        ruling = self._ruling
        (reason,) = ruling.reasons([index])
        status = "also suspect" if ruling.is_suspect[index] else "flagged"
        lines = [
            analysis.labels[index],
            " · ".join(f"{name} {number(values[index])}" for name, values in scores.items()),
            f"{status}: {reason}" if reason else "not flagged",
        ]
        if self.color_by in analysis.data.metadata:
            lines.append(f"{self.color_by}: {analysis.data.metadata[self.color_by][index]}")
        return lines
