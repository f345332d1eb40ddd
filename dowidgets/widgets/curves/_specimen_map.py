"""The map of a specimen, with a pixel for each spectrum."""

from __future__ import annotations

from typing import Any

import numpy as np
import traitlets as t

from ..._bundled import script, stylesheet
from ...scene._levels import positions
from ...scene._limits import confined
from ...scene._ticks import linear_ticks, number
from ...scene._titles import axis_title
from ...scene.specimen._layout import Layout, Window
from ...scene.specimen._picture import Picture, Scale, usual_gridpoint
from ..base._plot import Gesture, Plot, Surface, enclosed
from ..base._theme import colour
from ..base._view import View

_MODES = {"box": "Select with a box", "lasso": "Select with a lasso", "pan": "Pan and zoom"}
_COLOURS = {"outlyingness": "Score", "value": "Value"}
_GEOMETRY = {"size", "window", "flags"}
# Room around the whole specimen, for outlines.
_MARGIN_PIXELS = 4
_FEWEST_CELLS_IN_VIEW = 3


class _MapSurface(Surface):
    """A canvas under the gestures; see specimen.js."""

    _esm = script("widgets/curves/specimen.js")
    _css = stylesheet("widgets/curves/specimen.css")

    # RGB for each level, in the "light" and the "dark" theme.
    ramps = t.Dict().tag(sync=True)
    # width, height, and levels: a byte for each pixel, indexing the ramp.
    raster = t.Dict().tag(sync=True)


class SpecimenMap(View):
    """A spectral map as a picture of the specimen, with the flagged pixels outlined.

    Click a pixel to focus its spectrum, or drag to select a region. The arrow keys move to the
    next pixel. Ctrl and the wheel zoom; a double click resets.

    Parameters
    ----------
    data
        An `Analysis` of curves whose metadata has the columns X and Y, with or without a unit as in
        "X (µm)"; or anything that `analyze` makes one of. Y runs downwards.
    state
        A `ViewState` that links this view to others.
    color
        "outlyingness", or the "value" at the gridpoint `state.position`.
    mode
        What dragging does: "box", "lasso" or "pan".
    """

    color = t.Enum(list(_COLOURS), "outlyingness").tag(option=True)
    mode = t.Enum(list(_MODES), "box").tag(option=True)
    _slid_to = t.Int()
    _picture_size = (5.6, 4.4)

    def _build(self) -> list[Plot]:
        self._layout = layout = Layout(self._source.data)
        self._window: Window | None = None
        self._usual = usual_gridpoint(self._ruling)
        self.add_class("dow-specimen")
        chrome = self._chrome
        chrome.title = "Specimen"
        chrome.hint = "Click a pixel, or drag to select"
        span = (0, self._source.grid[0] - 1, 1)
        chrome.add_slider(self, "_slid_to", "At", span, tip=axis_title(self._source))
        chrome.add_choice(self, "color", "Colour", _COLOURS, tip="What the colours show")
        chrome.add_choice(self, "mode", "Dragging", _MODES, icons=list(_MODES))
        chrome.add_button("Reset zoom", lambda: self._zoom(None), icon="reset")
        self._plot = Plot(
            self,
            self._gesture,
            x_label=layout.titles[0],
            y_label=layout.titles[1],
            margin={"top": 2, "left": 58, "right": 16},
            surface=_MapSurface,
            zoom="xy",
            description="Map of the specimen",
        )
        for axis in self._plot.axes.values():
            axis.grid_lines = "none"
        return [self._plot]

    @property
    def _gridpoint(self) -> int:
        return self._usual if self.state.position is None else self.state.position[0]

    @t.validate("_slid_to")
    def _share_position(self, proposal: t.Bunch) -> int:
        self.state.position = (proposal.value,)
        return proposal.value

    def _draw(self, changed: set[str]) -> None:
        state, surface, by_value = self.state, self._plot.surface, self.color == "value"
        if by_value and state.position is None:
            state.position = (self._usual,)
        if "focus" in changed:
            changed = changed | self._follow_focus()
        recoloured = changed & {"color", "position" if by_value else "flags"}
        with surface.hold_sync():
            surface.drag = self.mode
            if recoloured:
                self._choose_scale()
            if changed & _GEOMETRY:
                self._frame()
            if recoloured or changed & {*_GEOMETRY, "selected"}:
                # The ring shows a lone selected pixel well enough.
                chosen = () if state.selected == (state.focus,) else state.selected
                levels = self._picture.levels(self._scale, np.array(chosen, int))
                height, width = levels.shape
                surface.raster = {"height": height, "width": width, "levels": levels.tobytes()}
            surface.shapes = [
                *self._ring("hover", state.hovered),
                *self._ring("focus", state.focus),
            ]
        if changed - {"hovered"}:
            self._describe()

    def _choose_scale(self) -> None:
        if self.color == "value":
            self._scale = Scale.of_values(self._source, self._gridpoint)
        else:
            self._scale = Scale.of_scores(self._ruling)
        self._has_gaps = bool(np.isnan(self._scale.values).any())
        self._plot.surface.ramps = {
            theme: self._scale.colours(theme == "dark").tobytes() for theme in ("light", "dark")
        }

    def _frame(self) -> None:
        layout, plot = self._layout, self._plot
        size = width, height = tuple(max(int(side), 1) for side in plot.size)
        window = layout.fitted(self._window, (width, height))
        if self._window is None:
            room = _MARGIN_PIXELS * np.ptp(window[0]) / width
            x, y = ((low - room, high + room) for low, high in layout.whole)
            window = layout.fitted((x, y), (width, height))
        self._picture = Picture(layout, self._ruling, window, (width, height))
        plot.depict(self._picture)
        for name, limits, whole, pixels in zip("xy", window, layout.whole, size, strict=True):
            # Only the specimen gets ticks, not the empty room beside it.
            ticks = linear_ticks(*limits, pixels // (44 if name == "x" else 28))
            own = {at: text for at, text in ticks.items() if whole[0] <= at <= whole[1]}
            plot.set_limits(name, limits if name == "x" else limits[::-1], ticks=own or ticks)
        left, bottom = max(window[0][0], layout.whole[0][0]), min(window[1][1], layout.whole[1][1])
        plot.axes["y"].offset = {"scale": plot.scales["x"], "value": left}
        plot.axes["x"].offset = {"scale": plot.scales["y"], "value": bottom}

    def _follow_focus(self) -> set[str]:
        """A zoomed map moves to a focus that is out of sight."""
        if self._window is None or self.state.focus is None:
            return set()
        point = self._layout.points[:, self.state.focus]
        if np.isnan(point).any() or self._plot.holds(*point):
            return set()
        self._window = self._confined(
            np.array(self._window) - np.mean(self._window, 1)[:, None] + point[:, None]
        )
        return {"window"}

    def _confined(self, window: np.ndarray) -> Window | None:
        whole = self._layout.whole
        x, y = (confined(limits, ends) for limits, ends in zip(window, whole, strict=True))
        return None if x is None and y is None else (x or whole[0], y or whole[1])

    def _ring(self, kind: str, index: int | None) -> list[dict[str, Any]]:
        if index is None or not self._plot.holds(*self._layout.points[:, index]):
            return []
        left, top = map(float, self._plot.pixels(*self._layout.points[:, index]))
        return [{"kind": kind, "style": {"left": left, "top": top}}]

    def _describe(self) -> None:
        chrome, scale, layout = self._chrome, self._scale, self._layout
        low, high = scale.ends
        count = len(self.state.selected)
        more = [
            ("frame", colour("suspect"), "suspect", len(self._ruling.suspects)),
            ("frame", colour("selected"), "selected", count > 1),
            ("band", colour("missing"), "missing", self._has_gaps),
            ("none", "", "worst of overlaps", layout.overlaps),
            ("none", "", f"{layout.unplaced:,} without a position", layout.unplaced),
        ]
        chrome.legend = [
            ("none", "", f"{scale.name if scale.is_score else 'value'} {low}"),
            ("ramp" if scale.is_score else "sequence", "", high),
            ("frame", colour(scale.flag_role), "flagged"),
            *(entry[:3] for entry in more if entry[3]),
        ]
        chrome.status = f"{count:,} selected" if count > 1 else ""
        at = f"{positions(self._source)[self._gridpoint]:.6g}"
        chrome.change("_slid_to", value=self._gridpoint, text=at, hidden=scale.is_score)
        chrome.change("Reset zoom", disabled=self._window is None)

    def _draw_picture(self, holder: Any) -> None:
        from ...export import specimen

        at = float(positions(self._source)[self._gridpoint]) if self.color == "value" else None
        specimen(self._as_ruled, at=at, selected=self.state.selected, ax=holder.subplots())

    def _zoom(self, window: Window | None) -> None:
        self._window = window
        self._refresh("window")

    def _gesture(self, gesture: Gesture) -> None:
        state, layout = self.state, self._layout
        if gesture.kind in ("hover", "leave"):
            index = gesture.seen.at(gesture.x[0], gesture.y[0]) if gesture.x.size else None
            state.hovered = index
            self._plot.surface.tooltip = [] if index is None else self._tooltip(index)
        elif gesture.kind == "click":
            if (index := gesture.seen.at(gesture.x[0], gesture.y[0])) is not None:
                state._pick(index, extend=gesture.shift)
            elif not gesture.shift:
                state.selected = ()
        elif gesture.kind in ("box", "lasso"):
            state.hovered = None
            inside = np.flatnonzero(enclosed(gesture, *layout.points))
            state._take(
                inside, np.nan_to_num(self._ruling.scores, nan=-np.inf), extend=gesture.shift
            )
        elif gesture.kind == "nudge":
            right, down = np.sign(np.diff([gesture.x, gesture.y])).ravel()
            start = state.focus
            index = (
                self._ruling.by_score[0] if start is None else layout.neighbour(start, right, down)
            )
            if index is not None:
                state._pick(int(index))
        elif gesture.kind == "zoom":
            window, steps = np.sort([gesture.x, gesture.y]), (layout.columns.step, layout.rows.step)
            if np.ptp(window, axis=1).max() >= _FEWEST_CELLS_IN_VIEW * min(steps):
                self._zoom(self._confined(window))
        elif gesture.kind == "reset":
            self._zoom(None)

    def _tooltip(self, index: int) -> list[str]:
        ruling, scale, metadata = self._ruling, self._scale, self._source.data.metadata
        (reason,) = ruling.reasons([index])
        status = "also suspect" if ruling.is_suspect[index] else "flagged"
        return [
            self._source.labels[index],
            " · ".join(f"{name} {metadata[name][index]:.6g}" for name in self._layout.titles),
            f"{scale.name}: {number(scale.values[index], 4)}",
            f"{status}: {reason}" if reason else "not flagged",
        ]
