"""Points in the plane over their contours of outlyingness."""

from __future__ import annotations

from typing import Any

import ipywidgets
import numpy as np
import traitlets as t

from ..._text import listed
from ...analysis._inputs import as_dataset
from ...analysis._plain_sample import MEASURES
from ...analysis._result import Analysis
from ...compute._samples import sample_rows
from ...scene._levels import by_rank
from ...scene._limits import Limits
from ..base._batching import batch
from ..base._front_end import close_parts
from ..base._quantile_slider import QuantileSlider
from ..base._view import View
from ._contour_controls import ContourControls
from ._contour_gestures import PointGestures
from ._contour_pane import ContourPane
from ._contour_scene import Scene

_DRAGS = {"select": "box", "edit": "move", "pan": "pan"}
# Each of these makes a part of the picture stale, and with it all the parts below.
_FITS = {"loaded", "points", "columns", "method", "measures"}
_POINTS = {*_FITS, "size", "window"}
_FLAGS = {*_POINTS, "quantile", "flags_from", "analysis"}


class _Rows(tuple[tuple[float, ...], ...]):
    """Tuples compare and link, as arrays do not. The array is kept to spare converting back."""

    array: np.ndarray

    @classmethod
    def of(cls, array: np.ndarray) -> _Rows:
        rows = cls(map(tuple, array.tolist()))
        rows.array = array
        return rows


class ContourPlot(View):
    """Two variables over their exact contours of outlyingness, with the cutoff contour dashed.

    Hover over or click a point to see the direction in which it is most outlying, and the sample
    projected on it. In the edit mode, drag a point to move it, click to add one and shift-click to
    remove one. Edits change this plot and its `points`, never the analysis.

    Parameters
    ----------
    data
        A table of two or more variables, or its `Analysis`. Functions with two or more channels
        are shown at the gridpoint `state.position`.
    state
        A `ViewState` that links this view to others.
    measures
        "do", "sdo" or "ao", or several to show side by side. By default that of the analysis.
    method
        "projection" or "componentwise". By default that of the analysis.
    columns
        The two variables, by index or name.
    flags_from
        "all" flags by all variables, or by the whole functions; "pair" by what is on show.
    mode
        What dragging does: "select", "edit" or "pan".

    Attributes
    ----------
    points
        The data as edited, a tuple of rows with every variable. Row i stays observation i: a
        removed point is NaN, and added points follow the rest. It can be set.
    """

    measures: Any = t.Any().tag(option=True)
    method = t.Enum(["projection", "componentwise"]).tag(option=True)
    columns: Any = t.Any((0, 1)).tag(option=True)
    flags_from = t.Enum(["all", "pair"], "all").tag(option=True)
    mode = t.Enum(list(_DRAGS), "select").tag(option=True)
    points: Any = t.Any(())

    @property
    def flagged(self) -> np.ndarray:
        """The indices into `points` that the first of `measures` flags, ascending."""
        with batch():
            self._require_open()
            return np.sort(self._scene.ranked(self.measures[0], self.state.quantile))

    def reset(self) -> None:
        """Undo every edit."""
        self._require_open()
        self.points = _Rows.of(self._scene.original.values)

    @classmethod
    def _analyze(cls, data: Any) -> Analysis:
        if isinstance(data, Analysis):
            return data
        read = as_dataset(data)
        if read.kind == "curves" and read.channels is None and read.axis is None:
            read = as_dataset(data, kind="sample")  # its columns are variables, not gridpoints
        return super()._analyze(read)

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        if len(analysis.channels) < 2:
            remedy = "Analyse with derivatives=True." if analysis.grid else "Use CutoffExplorer."
            raise ValueError(f"Contours need two variables or channels, and this has one. {remedy}")
        return cls

    @t.default("measures")
    def _analysed_measure(self) -> tuple[str]:
        return (self._source.options["measure"],)

    @t.default("method")
    def _analysed_method(self) -> str:
        return self._source.options["method"]

    @t.validate("measures")
    def _known_measures(self, proposal: t.Bunch) -> tuple[str, ...]:
        given = proposal.value
        names = given if isinstance(given, list | tuple) else [given]
        if not names or not all(name in MEASURES for name in names):
            raise t.TraitError(f"measures must be one or more of {MEASURES}, not {given!r}.")
        return tuple(dict.fromkeys(names))

    @t.validate("columns")
    def _known_columns(self, proposal: t.Bunch) -> tuple[int, ...]:
        given, names = proposal.value, self._source.channels
        chosen = list(given) if np.iterable(given) else []
        pair = [names.index(column) if column in names else column for column in chosen]
        known = all(column in range(len(names)) for column in pair)
        if not (known and len(pair) == 2 and pair[0] != pair[1]):
            raise t.TraitError(
                f"columns must be two different variables, by name or by index from 0, not "
                f"{given!r}. The variables are: {listed(names)}."
            )
        return tuple(map(int, pair))

    @t.validate("points")
    def _whole_table(self, proposal: t.Bunch) -> _Rows:
        given = proposal.value
        rows = given if isinstance(given, _Rows) else _Rows.of(sample_rows(given).copy())
        count, width = len(self._source), len(self._source.channels)
        if len(rows) < count or rows.array.shape[1] != width:
            raise t.TraitError(
                f"points needs at least {count:,} rows of {width}, not shape {rows.array.shape}. "
                "Set a row to NaN to remove it; for other data, make a new ContourPlot."
            )
        return rows

    @t.observe("points")
    def _points_changed(self, change: t.Bunch) -> None:
        with batch():
            if change.new.array is not self._scene.sample.values:
                self._scene.edit(change.new.array)
                self._refresh("points")

    def _build(self) -> list[ipywidgets.Widget]:
        self.add_class("dow-contour")
        self._scene = Scene(self._source)
        self._gestures = PointGestures(self, self._scene)
        self._controls = ContourControls(self, self._chrome, self._scene, self._gestures)
        self._panes: list[ContourPane] = []
        self._row = ipywidgets.HBox(_dom_classes=("dow-contours",))
        self._slider = QuantileSlider(self.state)
        self._load()
        return [self._row, self._slider]

    def _everything(self) -> set[str]:
        return {"loaded", *super()._everything()}

    def _draw(self, changed: set[str]) -> None:
        scene, state, gestures = self._scene, self.state, self._gestures
        scene.analysis = self.analysis
        # A click on one of these points moves the focus, which must not whisk the points away.
        moved = "position" in changed or ("focus" in changed and "by hand" not in changed)
        if moved and self._gridpoint() != scene.position:
            self._load()
            changed = (changed | {"loaded"}) - {"by hand"}
        if changed & _FLAGS:
            scene.look(self.columns, self.method, self.flags_from == "pair")
        if changed & _FITS and "by hand" not in changed:
            self._arrange()
            scene.frame(self.measures)
        if changed & {"loaded", "columns"}:
            self._window: list[Limits] | None = None
        for measure in self.measures:  # first, or the page would paint a half-drawn picture
            scene.pair(measure)
        if changed & _POINTS:
            scene.place(zoomed=self._window is not None)
        gestures.follow(changed)
        focus, hovered = gestures.focus, gestures.hovered

        for pane, measure in zip(self._panes, self.measures, strict=True):
            pane.plot.surface.drag = _DRAGS[self.mode]
            if changed & _POINTS:
                pane.draw_points(scene, self._window or scene.whole)
            if changed & _FITS:
                pane.draw_contours(scene, measure)
            if changed & _FLAGS:
                pane.draw_flags(scene, measure, state.quantile)
            if changed & {*_POINTS, "selected"}:
                pane.draw_selected(state.selected)
            if changed & {*_FLAGS, "focus", "chosen"}:
                pane.name_points(scene, focus)
            if changed & {*_FLAGS, "focus", "chosen", "hovered", "pointer"}:
                pane.draw_rings(hovered, focus)
                subject = self._subject(measure)
                pane.draw_direction(scene, measure, subject)
                if "hurried" not in changed:
                    pane.draw_projection(scene, measure, state.quantile, subject)
        self._slider.quantile = state.quantile
        self._controls.describe()

    def _gridpoint(self) -> tuple[int, ...] | None:
        """The chosen one, or else where the focused or the worst function is most outlying."""
        analysis, state = self.analysis, self.state
        if not analysis.grid:
            return None
        if state.position is not None:
            return state.position
        return analysis.peak(int(by_rank(analysis)[0]) if state.focus is None else state.focus)

    def _load(self) -> None:
        self._scene.load(self._gridpoint())
        self.reset()

    def _subject(self, measure: str) -> int:
        """The point whose direction is shown. Until one is chosen it is the most outlying."""
        for index in (self._gestures.hovered, self._gestures.focus):
            if index is not None and self._scene.observed[index]:
                return index
        judged = self._scene.pair(measure)
        return int(np.nan_to_num(judged.outlyingness).argmax()) if judged else 0

    def _arrange(self) -> None:
        count = len(self.measures)
        spare, self._panes = self._panes[count:], self._panes[:count]
        self._panes += [ContourPane(self, self._gestures) for _ in range(count - len(self._panes))]
        self._row.children = [pane.box for pane in self._panes]
        for pane in spare:
            pane.box.close()
            close_parts(pane.box)

    def _edit(self, values: np.ndarray) -> None:
        """An edit by hand leaves the axes and the levels where they are."""
        self.points = _Rows.of(values)
        self._refresh("by hand")

    def _zoom(self, window: list[Limits] | None) -> None:
        self._window = window
        self._refresh("window")

    def _release(self) -> None:
        self._panes = []
        self._trait_values["points"] = ()
        super()._release()
