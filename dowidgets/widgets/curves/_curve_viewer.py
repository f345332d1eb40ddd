"""The chosen curves over the regular range."""

from __future__ import annotations

from typing import Any

import bqplot
import numpy as np
import traitlets as t

from ..._text import shortened
from ...analysis._result import Analysis
from ...data._stretches import runs
from ...scene._labels import ShortLabels
from ...scene._levels import outlying_level, positions, regular_band
from ...scene._limits import padded
from ...scene._thinning import extremes
from ...scene._ticks import number
from ...scene._titles import measure_name
from ..base._plot import Gesture, Plot, show
from ..base._theme import colour
from ..base._view import Shared, View
from ._axis import CURVE_MARGIN, CurveAxis, local_text, stretch_shape
from ._crowd import Crowd, DensitySurface

_MOST_CURVES = 40
_MOST_UNASKED = 5
_BACKDROP = {"channel", "subtract_median", "size", "x_range", "analysis"}
_BACKDROP |= {"density", "counted", "color_by", "reverse"}


class CurveViewer(View):
    """The selected curves over all the others, their median and the regular range.

    That range is three half scales either way. The focused curve is red where it is outlying. Drag
    across a range to ignore it, to use only it, or to zoom. While nothing is chosen, the most
    outlying curves are shown.

    Parameters
    ----------
    data
        An `Analysis` of curves, or anything that `analyze` takes.
    state
        A `ViewState` that links this view to others.
    channel
        The index of the channel on show, among `analysis.channels`.
    subtract_median
        Show differences from the median, which brings out small ones on a steep curve.
    expected
        Show what the other curves predict for the focused one, which is then red where it differs
        from that, and has that subtracted in place of the median. None does so for a curve that
        only the checks find.
    density
        Show all curves behind the chosen ones, the denser the more of them pass through a place.
    color_by
        A metadata column to colour the curves by, with each group's median. Numbers with many
        values are cut into quarters. It is shared through the state, and so with the outlier map.
    reverse
        Let the axis run the other way than in the data. It is shared too, and so with the heatmap.
    """

    channel = t.CInt(0).tag(option=True)
    subtract_median = t.Bool(False).tag(option=True)
    expected = t.Bool(None, allow_none=True).tag(option=True)
    density = t.Bool(True).tag(option=True)
    color_by = Shared()
    reverse = Shared()

    @classmethod
    def _variant(cls, analysis: Analysis) -> type[View]:
        if len(analysis.grid) != 1:
            raise ValueError(
                f"CurveViewer shows curves, not {analysis.data.description}. Use explore."
            )
        return cls

    @t.validate("channel")
    def _known_channel(self, proposal: t.Bunch) -> int:
        if not 0 <= proposal.value < (count := len(self._source.channels)):
            raise t.TraitError(f"channel must be from 0 to {count - 1}, not {proposal.value}.")
        return proposal.value

    def _build(self) -> list[Plot]:
        chrome = self._chrome
        chrome.title, chrome.hint = "Curves", "Drag across a range"
        chrome.add_button("Undo range", self._undo, icon="undo")
        chrome.add_button("Ignore", lambda: self._reweight("ignore"), tip="Leave this range out")
        chrome.add_button("Only this", lambda: self._reweight("only"), tip="Leave the rest out")
        chrome.add_button("Zoom", self._zoom_to_brush, tip="Show only this range")
        channels = {i: shortened(name, 24) for i, name in enumerate(self._source.channels)}
        chrome.add_choice(self, "channel", "Channel", channels, menu=True)
        chrome.add_toggle(self, "subtract_median", "− median", tip="Subtract the median")
        chrome.add_toggle(self, "reverse", "Reverse the axis", icon="reverse")
        tip = "What the others predict for this curve"
        chrome.add_toggle(self, "expected", "Expected", tip=tip, rare=True)
        chrome.add_toggle(self, "density", "All curves", tip="As a density behind", rare=True)
        if columns := {name: shortened(name, 24) for name in self._source.data.metadata}:
            options = {None: "nothing"} | columns
            chrome.add_choice(self, "color_by", "Groups", options, menu=True, rare=True)
        chrome.add_button("Reset zoom", lambda: self._axis.zoom(None), icon="reset")

        self._axis = CurveAxis(self._source, self.state)
        self._names = ShortLabels(self._source.labels)
        self._brush: np.ndarray | None = None
        self._plot = plot = Plot(
            self,
            self._gesture,
            x_label=self._axis.title,
            margin=CURVE_MARGIN,
            surface=DensitySurface,
            drag="span",
            zoom="x",
            description="Curves over the regular range",
        )
        plot.add_class("dow-curves-plot")
        self._crowd = Crowd(self._source, plot, self)
        self._band = plot.add(
            bqplot.Lines,
            colors=[colour("muted")],
            fill_colors=[colour("band")],
            line_style="dashed",
        )
        self._median = plot.add(bqplot.Lines, colors=[colour("muted")], stroke_width=1)
        self._others = plot.add(bqplot.Lines, colors=[colour("selected")], stroke_width=0.7)
        self._preview = plot.add(bqplot.Lines, colors=[colour("ink")], stroke_width=0.7)
        self._focused = plot.add(bqplot.Lines, colors=[colour("focus")], stroke_width=1.3)
        self._stretches = plot.add(bqplot.Lines, colors=[colour("flagged")], stroke_width=2.2)
        self._prediction = plot.add(
            bqplot.Lines, colors=[colour("expected")], stroke_width=1.2, line_style="dashed"
        )
        self._expected_of: int | None = None
        return [plot]

    def _draw(self, changed: set[str]) -> None:
        state = self.state
        wanted = self._rests_on_checks(state.focus) if self.expected is None else self.expected
        if self._expected_of != (expected_of := state.focus if wanted else None):
            self._expected_of = expected_of
            changed = changed | {"subtract_median" if self.subtract_median else "focus"}
        if changed & _BACKDROP:
            self._draw_backdrop()
        unasked = state.focus is None and not state.selected
        if changed & {*_BACKDROP, "selected", "focus"} or (unasked and "flags" in changed):
            self._draw_chosen(unasked, refit=bool(changed & _BACKDROP - {"counted"}))
            self._crowd.paint()
        if changed & {*_BACKDROP, "hovered", "focus"}:
            x, y = self._curves([] if state.hovered in (None, state.focus) else [state.hovered])
            show(self._preview, x=x, y=y)
        brush = [] if self._brush is None else [stretch_shape(self._plot, "brush", self._brush)]
        self._plot.surface.shapes = [*self._unused, *brush, *self._axis.position_shapes(self._plot)]
        self._offer_controls()

    def _draw_backdrop(self) -> None:
        analysis, axis, plot = self.analysis, self._axis, self._plot
        axis.apply(plot)
        self._visible = axis.visible()
        self._x = positions(analysis)[self._visible]
        band = np.array(regular_band(analysis, self.channel))
        self._offset = band[1] if self.subtract_median else np.zeros(band.shape[1])
        if self._shows_rest:  # beside the band, it would be too small to see
            self._offset = self._expected()
            band[:] = self._offset
        self._range = (band - self._offset)[:, self._visible]
        kept = extremes(self._range, int(plot.size[0]))
        x, y = self._x[kept], np.take_along_axis(self._range, kept, axis=1)
        if self.density:  # a filled band would hide it
            show(self._band, x=x[::2], y=y[::2], fill="none", stroke_width=0.8)
        else:
            outline = np.array([np.r_[x[0], x[2, ::-1]], np.r_[y[0], y[2, ::-1]]])
            outline = outline[:, np.isfinite(outline[1])]
            show(self._band, x=outline[0], y=outline[1], fill="inside", stroke_width=0)
        self._draw_crowd(x[1], y[1])

        unused = runs(analysis.weights[axis.order] == 0)
        shapes = (stretch_shape(plot, "unused", axis.edges[list(run)]) for run in unused)
        self._unused = [shape for shape in shapes if shape["style"]["width"] >= 0.5]
        named = len(analysis.channels) > 1 and (self.channel or analysis.data.channels)
        name = analysis.channels[self.channel] if named else analysis.data.value_name or "value"
        plot.axes["y"].label = shortened(name, 22) + f" {self._subtraction}" * self.subtract_median

    def _draw_crowd(self, x: np.ndarray, y: np.ndarray) -> None:
        """The density, and the median (x, y) of all or else those of the groups."""
        crowd = self._crowd
        crowd.choose(None if self._shows_rest else self.color_by, self.channel)
        if self.density and not self._shows_rest:
            crowd.count(self._offset, self._axis.window, zoomed=self.state.x_range is not None)
        else:
            crowd.hide()
        if len(crowd.medians):
            x, y = self._thinned((crowd.medians - self._offset)[:, self._visible])
            _show_coloured(self._median, x, y, crowd.colours, stroke_width=2)
        else:
            show(self._median, x=x, y=y, colors=[colour("muted")], stroke_width=1)
        self._backdrop = np.r_[self._range.ravel(), y.ravel()]
        if crowd.density is not None:
            self._backdrop = np.r_[self._backdrop, crowd.density.reach(self._backdrop)]

    def _draw_picture(self, holder: Any) -> None:
        super()._draw_picture(holder)
        if self._crowd.picture is not None:
            extent = (*self._plot.limits["x"], *self._plot.limits["y"])
            holder.axes[-1].imshow(self._crowd.picture, extent=extent, aspect="auto", zorder=0.9)

    def _release(self) -> None:
        if hasattr(self, "_crowd"):
            self._crowd.stop()
        super()._release()

    @property
    def _shows_rest(self) -> bool:
        return self.subtract_median and self._expected_of is not None

    @property
    def _subtraction(self) -> str:
        return "− median" if self._expected_of is None else "− expected"

    def _expected(self) -> np.ndarray:
        return self.analysis.checks().expected(self._expected_of)[:, self.channel]

    def _local(self, index: int, point: tuple[int] | None = None) -> np.ndarray:
        judge = self.analysis.checks() if index == self._expected_of else self.analysis
        return judge.local(index, point)

    def _draw_chosen(self, unasked: bool, *, refit: bool) -> None:
        focus = self.state.focus
        chosen = [index for index in self.state.selected if index != focus]
        if unasked:
            chosen = self._ruling.ranked[:_MOST_UNASKED].tolist()
        elif self._shows_rest:
            chosen = []
        by_score = np.argsort(-self._ruling.scores[chosen], kind="stable")[:_MOST_CURVES]
        self._shown = [chosen[place] for place in by_score]
        x, y = self._curves(self._shown)
        _show_coloured(self._others, x, y, self._crowd.colours_of(self._shown))
        focused = self._draw_focused(focus)
        drawn = np.r_[self._backdrop, y.ravel(), focused]
        (low, high), (bottom, top) = padded(drawn, 0), self._plot.limits["y"]
        # Curves are easier to compare on an axis that stays put for as long as they fit it well.
        if refit or low < bottom or high > top or high - low < 0.7 * (top - bottom):
            self._plot.set_limits("y", padded(drawn, 0.05))
        self._median.visible = self._expected_of is None or bool(len(self._crowd.medians))
        self._chrome.legend = self._legend(len(chosen), unasked)

    def _legend(self, chosen: int, unasked: bool) -> list[tuple[str, str, str]]:
        analysis, focus, groups = self.analysis, self.state.focus, self._crowd.group_key()
        legend = self._crowd.density_key()
        if self._median.visible and not groups:
            legend.append(("line", colour("muted"), "median"))
        if not self._shows_rest:
            look = ("dash", colour("muted")) if self.density else ("band", colour("band"))
            legend.append((*look, "regular" if analysis.reference is None else "reference"))
        if self._expected_of is not None:
            legend.append(("dash", colour("expected"), "expected"))
        if focus is not None:
            level = f"{measure_name(analysis)} > {outlying_level(analysis):g}"
            level = level if self._expected_of is None else "unexplained"
            legend.append(
                ("line", colour("ink" if groups else "focus"), self._names.fitted(focus, 12))
            )
            legend.append(("line", colour("flagged"), level))
        if chosen:
            part = f"{len(self._shown)} of " if len(self._shown) < chosen else ""
            role = "most outlying" if unasked else "selected" if focus is None else "more"
            look = ("thin", colour("muted")) if groups else ("line", colour("selected"))
            legend.append((*look, f"{part}{chosen:,} {role}"))
        if self._unused:
            legend.append(("hatch", "", "unused"))
        return [*legend, *groups]

    def _draw_focused(self, focus: int | None) -> np.ndarray:
        """Returns the values that were drawn."""
        if focus is None:
            for mark in (self._focused, self._stretches, self._prediction):
                show(mark, x=np.empty(0), y=np.empty(0))
            return np.empty(0)
        values = self._values([focus])[0]
        local = np.abs(self._local(focus))[self._visible]
        kept = np.unique(extremes(np.array([values, local]), int(self._plot.size[0])))
        x, y = self._x[kept], values[kept]
        # Blue is also the colour of a group.
        show(
            self._focused, x=x, y=y, colors=[colour("ink" if len(self._crowd.medians) else "focus")]
        )
        expected = np.empty(0)
        if self._expected_of is not None:
            expected = (self._expected() - self._offset)[self._visible][kept]
        show(self._prediction, x=x[: len(expected)], y=expected)
        # A stretch runs halfway to its neighbours, so that a single gridpoint shows as well.
        outlying = local[kept] > outlying_level(self.analysis)
        marked = _interleaved(outlying, outlying[1:] | outlying[:-1])
        x, heights = (_interleaved(part, (part[1:] + part[:-1]) / 2) for part in (x, y))
        needed = marked | np.roll(marked, 1)
        show(self._stretches, x=x[needed], y=np.where(marked, heights, np.nan)[needed])
        return np.r_[y, expected]

    def _values(self, indices: list[int]) -> np.ndarray:
        if not indices:
            return np.empty((0, len(self._visible)))
        return (self.analysis.values(indices)[..., self.channel] - self._offset)[:, self._visible]

    def _curves(self, indices: list[int]) -> tuple[np.ndarray, np.ndarray]:
        """A row of x and of y for each function, with no more points than can be seen."""
        return self._thinned(self._values(indices))

    def _thinned(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        kept = extremes(values, int(self._plot.size[0]))
        return self._x[kept], np.take_along_axis(values, kept, axis=1)

    def _offer_controls(self) -> None:
        chrome, brushed = self._chrome, self._brush is not None
        for name in ("Ignore", "Only this", "Zoom"):
            chrome.change(name, hidden=not brushed)
        chrome.change("channel", hidden=brushed or len(self._source.channels) == 1)
        chrome.change("subtract_median", hidden=brushed, text=self._subtraction)
        chrome.change(
            "expected", value=self._expected_of is not None, disabled=self.state.focus is None
        )
        chrome.change("Undo range", hidden=brushed or not self.state.ranges)
        chrome.change("Reset zoom", disabled=self.state.x_range is None)
        if self._brush is not None:
            chrome.status = " to ".join(f"{end:.5g}" for end in self._brush)
        else:
            edits = [f"{what} {low:.4g}–{high:.4g}" for what, low, high in self.state.ranges]
            chrome.status = f"{len(edits)} ranges" if len(edits) > 1 else "".join(edits)

    def _set_brush(self, brush: np.ndarray | None) -> None:
        self._brush = brush
        self._refresh("brush")

    def _reweight(self, action: str) -> None:
        if self._brush is not None:
            self.state.ranges = (*self.state.ranges, (action, *self._brush))
            self._set_brush(None)

    def _undo(self) -> None:
        self.state.ranges = self.state.ranges[:-1]

    def _zoom_to_brush(self) -> None:
        self._axis.zoom(self._brush)
        self._set_brush(None)

    def _gesture(self, gesture: Gesture) -> None:
        if gesture.kind == "span":
            self._set_brush(np.clip(np.sort(gesture.x), *self._axis.window))
        elif gesture.kind in ("zoom", "reset"):
            self._axis.zoom(gesture.x if gesture.kind == "zoom" else None)
        elif gesture.kind == "leave":
            self._plot.surface.tooltip = []
        elif gesture.kind == "hover":
            self._plot.surface.tooltip = self._tooltip(gesture)
        elif gesture.kind == "click":
            self._set_brush(None)
            self.state.update(position=(self._axis.gridpoint(gesture),), focus=self._under(gesture))

    def _under(self, gesture: Gesture) -> int | None:
        """The drawn curve that the pointer is on, or else the focused one."""
        focus, gridpoint = self.state.focus, self._axis.gridpoint(gesture)
        drawn = self._shown if focus is None else [focus, *self._shown]
        if not drawn:
            return None
        heights = self.analysis.values(drawn, (gridpoint,))[:, self.channel]
        found = self._plot.nearest(gesture, gesture.x, heights - self._offset[gridpoint])
        return focus if found is None else drawn[found]

    def _tooltip(self, gesture: Gesture) -> list[str]:
        analysis, index = self.analysis, self._under(gesture)
        point = (self._axis.gridpoint(gesture),)
        median = f"median {number(analysis.scales(point).median[self.channel], 4)}"
        if index is None:
            return [self._axis.name(*point), median]
        measure = measure_name(analysis)
        if index == self._expected_of:
            expected = analysis.checks().expected(index, point)[self.channel]
            median, measure = f"expected {number(expected, 4)}", "unexplained"
        return [
            analysis.labels[index],
            self._axis.name(*point),
            f"value {number(analysis.values(index, point)[self.channel], 4)} · {median}",
            local_text(measure, float(self._local(index, point))),
        ]


def _show_coloured(
    mark: bqplot.Lines, x: np.ndarray, y: np.ndarray, colours: list[str], **look: Any
) -> None:
    """A line without any value is not drawn, and must not pass its colour on to the next."""
    kept = np.flatnonzero(np.isfinite(y).any(axis=1))
    show(mark, x=x[kept], y=y[kept], colors=[colours[row] for row in kept] or mark.colors, **look)


def _interleaved(points: np.ndarray, between: np.ndarray) -> np.ndarray:
    return np.insert(points, np.arange(1, len(points)), between)
