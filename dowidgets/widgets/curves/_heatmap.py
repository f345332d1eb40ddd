"""The heatmap of curves: a row for each function, a column for each gridpoint."""

from __future__ import annotations

from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ..._palette import ramp_table, ramps
from ...data._stretches import runs
from ...scene._labels import ShortLabels
from ...scene._levels import by_rank
from ...scene._limits import Limits, confined
from ...scene._rasters import cover, curve_raster
from ...scene._ticks import row_ticks
from ...scene._titles import measure_name
from .._heatmap_viewer import HeatmapViewer
from ..base._plot import Gesture, Plot, Surface
from ..base._theme import colour
from ..base._view import Shared
from ._axis import CURVE_MARGIN, CurveAxis, local_text

_ORDERS = {"data": "Data order", "fdo": "By fDO", "cfo": "By CFO"}
_MISSING_LEVEL = 255
_PICTURE = {"analysis", "order", "size", "x_range", "reverse", "rows", "unexplained"}


class _RasterSurface(Surface):
    """A canvas under the gestures; see heatmap.js."""

    _esm = script("widgets/curves/heatmap.js")
    _css = stylesheet("widgets/curves/heatmap.css")

    # RGB for each level, in the "light" and the "dark" theme.
    ramps = t.Dict().tag(sync=True)
    # width, height, and levels: a byte for each pixel, indexing the ramp.
    raster = t.Dict().tag(sync=True)
    # The (start, stop) runs of pixel lines that hold flagged and selected rows.
    marks = t.Dict().tag(sync=True)


class CurveHeatmap(HeatmapViewer):
    __doc__ = HeatmapViewer.__doc__

    order = t.Enum(list(_ORDERS), "data").tag(option=True)
    reverse = Shared()
    _picture_size = (8.0, 3.8)

    def _build(self) -> list[Plot]:
        chrome = self._chrome
        chrome.title = "Heatmap"
        chrome.hint = "Drag to zoom"
        self._add_cap_control()
        self._add_unexplained_control(icon="unexplained")
        chrome.add_choice(self, "order", "Order of rows", _ORDERS, menu=True, rare=True)
        chrome.add_button("Reset zoom", self._reset, icon="reset")
        self._axis = CurveAxis(self._source, self.state)
        self._names = ShortLabels(self._source.labels)
        self._all_rows: Limits = (-0.5, len(self._source) - 0.5)
        self._row_window: Limits | None = None
        self._plot = Plot(
            self,
            self._gesture,
            x_label=self._axis.title,
            margin=CURVE_MARGIN,
            surface=_RasterSurface,
            drag="box",
            zoom="xy",
            description="Heatmap of local outlyingness",
        )
        for axis in self._plot.axes.values():
            axis.grid_lines = "none"
        return [self._plot]

    def _draw(self, changed: set[str]) -> None:
        surface = self._plot.surface
        if changed & {"analysis", "order"}:
            as_read = np.arange(len(self._source))
            self._rows = as_read if self.order == "data" else by_rank(self.analysis, self.order)
            self._places = np.argsort(self._rows)
        if "peak" in changed and self._row_window is not None:
            window = self._places[self.state.focus] + np.ptp(self._row_window) * np.r_[-0.5, 0.5]
            self._row_window, changed = confined(window, self._all_rows), changed | {"rows"}
        with surface.hold_sync():
            if changed & _PICTURE:
                self._shrink()
            if changed & {*_PICTURE, "cap"}:
                self._paint()
            if changed & {*_PICTURE, "flags", "selected"}:
                selected = np.zeros(len(self._rows), dtype=bool)
                selected[list(self.state.selected)] = True
                surface.marks = {
                    "flagged": self._lines_of(self._ruling.flags),
                    "suspect": self._lines_of(self._ruling.is_suspect),
                    "selected": self._lines_of(selected),
                }
            surface.shapes = [
                *self._row_shapes("row-hover", self.state.hovered),
                *self._row_shapes("row-focus", self.state.focus),
                *self._axis.position_shapes(self._plot),
            ]
        self._chrome.legend = [
            *self._ramp_key(),
            *([("band", colour("missing"), "unused")] if self._has_gaps else []),
            ("line", colour("flagged"), "flagged"),
            *([("line", colour("suspect"), "suspect")] if len(self._ruling.suspects) else []),
            *([("line", colour("selected"), "selected")] if self.state.selected else []),
        ]

    def _draw_picture(self, holder: Any) -> None:
        from ...export import heatmap

        ax = holder.subplots()
        heatmap(self._as_ruled, cap=self.cap, order=self.order, reverse=self.reverse, ax=ax)
        if self.state.x_range is not None:
            ax.set_xlim(sorted(self.state.x_range, reverse=bool(ax.xaxis_inverted())))

    def _shrink(self) -> None:
        width, height = (int(side) for side in self._plot.size)
        top, bottom = window = self._row_window or self._all_rows
        self._lines = cover(np.arange(len(self._rows)), window, height)
        raster = curve_raster(
            self.analysis,
            self._rows,
            self._lines,
            self._axis.window,
            width,
            unexplained=self._shows_rest,
        )
        self._raster = raster[:, ::-1] if self._axis.descending else raster
        self._axis.apply(self._plot)
        self._plot.depict(
            (self._rows, self._lines, self._axis.window, (width, height), self._axis.descending)
        )
        places = row_ticks(self._source.labels[0], top, bottom, height // 17)
        ticks = {float(at): self._names.fitted(self._rows[at], 6) for at in places}
        self._plot.set_limits("y", (bottom, top), ticks=ticks)
        zoomed = self._row_window is not None or self.state.x_range is not None
        self._chrome.change("Reset zoom", disabled=not zoomed)

    def _paint(self) -> None:
        cap = self._show_cap()
        shares = np.clip(self._raster / cap, -1, 1)
        levels = np.rint(((shares + 1) / 2 if self._shows_rest else shares) * (_MISSING_LEVEL - 1))
        name = "diverging" if self._shows_rest else "ramp"
        self._plot.surface.ramps = {
            theme: ramp_table(_MISSING_LEVEL, getattr(ramps(theme == "dark"), name)).tobytes()
            for theme in ("light", "dark")
        }
        missing = np.isnan(levels)
        self._plot.surface.raster = {
            "height": levels.shape[0],
            "width": levels.shape[1],
            "levels": np.where(missing, _MISSING_LEVEL, levels).astype(np.uint8).tobytes(),
        }
        self._has_gaps = bool(missing.any())

    def _lines_of(self, chosen: np.ndarray) -> list[tuple[int, int]]:
        return runs(self._lines.largest(chosen[self._rows]))

    def _row_shapes(self, kind: str, index: int | None) -> list[dict[str, Any]]:
        if index is None:
            return []
        top, bottom = self._plot.pixels(0, self._places[index] + np.array([-0.5, 0.5]))[1].tolist()
        return [{"kind": kind, "style": {"top": top, "height": bottom - top}}]

    def _reset(self) -> None:
        self._axis.zoom(None)
        self._row_window = None
        self._refresh("rows")

    def _gesture(self, gesture: Gesture) -> None:
        if gesture.kind == "leave":
            self.state.hovered = None
            self._plot.surface.tooltip = []
        elif gesture.kind == "hover":
            self.state.hovered, gridpoint, value = self._cell(gesture)
            self._plot.surface.tooltip = [
                self._source.labels[self.state.hovered],
                self._axis.name(gridpoint),
                local_text(
                    "unexplained" if self._shows_rest else measure_name(self._source), value
                ),
            ]
        elif gesture.kind == "click":
            index, gridpoint, _ = self._cell(gesture)
            self.state._pick(index, extend=gesture.shift)
            self.state.position = (gridpoint,)
        elif gesture.kind in ("box", "zoom"):
            # A box that is a sliver one way means a zoom the other way only.
            wide, tall = np.ptp(self._plot.pixels(gesture.x, gesture.y), axis=1) > 6
            if wide:
                self._axis.zoom(gesture.x)
            if tall:
                spare = max(0.0, 1 - float(np.ptp(gesture.y))) / 2
                window = np.sort(gesture.y) + np.array([-spare, spare])
                self._row_window = confined(window, self._all_rows)
                self._refresh("rows")
        elif gesture.kind == "reset":
            self._reset()

    def _cell(self, gesture: Gesture) -> tuple[int, int, float]:
        """The function, gridpoint and value that gave the pixel under the pointer its colour."""
        order, lines, window, (width, height), descending = gesture.seen
        # The size too may have changed since, as when the other of two views was last drawn for.
        shares = np.ravel(self._plot.pixels(gesture.x, gesture.y)) / self._plot.size
        across, down = (shares * (width, height)).astype(int)
        line = np.clip(down, 0, height - 1)
        column = np.clip(width - 1 - across if descending else across, 0, width - 1)
        columns = cover(self._axis.centres, window, width)
        rows = order[lines.first[line] : lines.stop[line]]
        points = self._axis.order[columns.first[column] : columns.stop[column]]
        region = (slice(int(points.min()), int(points.max()) + 1),)
        judge = self.analysis.checks() if self._shows_rest else self.analysis
        block = judge.local(rows.tolist(), region)[:, points - points.min()]
        row, point = np.unravel_index(np.nan_to_num(np.abs(block), nan=-1).argmax(), block.shape)
        return int(rows[row]), int(points[point]), float(block[row, point])
