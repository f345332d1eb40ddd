"""The points and contours of one measure, over the projection of the point in question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import TYPE_CHECKING

import bqplot
import ipywidgets
import numpy as np

from .._text import shortened
from ..compute._contours import Projection, contours, most_outlying
from ._assets import colour
from ._geometry import thinned
from ._labels import placed_labels
from ._plot import Gesture, Limits, Plot, show
from ._projection_strip import ProjectionStrip
from ._sample_marks import (
    MEASURE_COLOURS,
    MEASURE_NAMES,
    SampleSurface,
    Shape,
    add_line,
    add_triangles,
    arrow,
    ring,
    trace,
    units_per_pixel,
)
from ._ticks import number

if TYPE_CHECKING:
    from ._contour_scene import Scene
    from ._panel import Panel

# Each level's region is laid over the wider ones, so the colour deepens towards the centre.
_FILL_OPACITY = 0.1
_MOST_NAMED = 8


class ContourPane:
    def __init__(self, panel: Panel, on_gesture: Callable[[Plot, Gesture], None]) -> None:
        self.plot: Plot = Plot(
            panel,
            lambda gesture: on_gesture(self.plot, gesture),
            margin={"top": 4},
            surface=SampleSurface,
            zoom="xy",
            description="Points over their contours of outlyingness",
        )
        plot = self.plot
        self._fills = plot.add(bqplot.Lines, fill="inside", close_path=True, stroke_width=0.6)
        self._behind = plot.add(bqplot.Scatter, colors=[colour("reference")], default_size=16)
        self._cutoff = add_line(plot, colour("cutoff"), 1.4, "dashed")
        self._dots = plot.add(
            bqplot.Scatter, colors=[colour("muted")], default_size=14, opacities=[0.75]
        )
        self._axis = add_line(plot, colour("focus"), 1.5)
        self._drop = add_line(plot, colour("focus"), 1.5, "dotted")
        self._triangles = add_triangles(plot)
        self._rings = plot.add(
            bqplot.Scatter, colors=[colour("selected")], default_size=110, fill=False
        )
        self._caption = ipywidgets.HTML()
        self._strip = ProjectionStrip(panel)
        parts = [self._caption, plot, self._strip.plot]
        self.box = ipywidgets.VBox(parts, _dom_classes=("dow-pane",))

    def draw_points(self, scene: Scene, limits: Sequence[Limits]) -> None:
        plot = self.plot
        for name, ends, text, room in zip("xy", limits, scene.variables, plot.size, strict=True):
            plot.set_limits(name, ends)
            plot.axes[name].label = shortened(text, max(int(room / 7), 8))
        self._points = scene.placed
        self._pixels = plot.pixels(*self._points.T)
        self.in_view = plot.holds(*self._points.T)
        self.drawn = self._draw_some(self._dots, np.arange(len(self._points)))
        x, y = scene.behind.T
        drawn = thinned(*plot.pixels(x, y), np.flatnonzero(plot.holds(x, y)))
        show(self._behind, x=x[drawn], y=y[drawn])

    def draw_contours(self, scene: Scene, measure: str) -> None:
        judged, shade = scene.pair(measure), MEASURE_COLOURS[measure]
        outlines = contours(judged.fit, scene.levels(measure)) if judged else []
        outlines = [outline for outline in outlines if len(outline)]
        x = y = np.empty(0)
        if outlines:
            # One mark draws them all if they are equally long, so short ones repeat a vertex.
            steps = np.arange(max(map(len, outlines)))
            x, y = np.transpose([o[np.minimum(steps, len(o) - 1)] for o in outlines], (2, 0, 1))
        count = max(len(outlines), 1)
        look = {"fill_colors": [shade] * count, "fill_opacities": [_FILL_OPACITY] * count}
        show(self._fills, x=x.copy(), y=y.copy(), colors=[shade], opacities=[0.5] * count, **look)

    def draw_flags(self, scene: Scene, measure: str, quantile: float) -> None:
        judged, flagged = scene.pair(measure), scene.ranked(measure, quantile)
        self._ranked = flagged[self.in_view[flagged]]
        self._draw_some(self._triangles, np.sort(flagged))
        text, key, outline = scene.problem, "", np.empty((0, 2))
        if judged:
            (outline,) = contours(judged.fit, [judged.cutoff(quantile)])
            text = f"cutoff {number(judged.cutoff(quantile))} · {scene.tally(measure, quantile)}"
            key = _key(scene.levels(measure), measure)
        trace(self._cutoff, np.vstack([outline, outline[:1]]))
        self._caption.value = (
            f'<div class="dow-caption"><b>{MEASURE_NAMES[measure]}</b>'
            f'<span title="{escape(text)}">{escape(text)}</span>{key}</div>'
        )

    def draw_selected(self, selected: Sequence[int]) -> None:
        self._draw_some(self._rings, np.array(selected, dtype=int))

    def name_points(self, scene: Scene, focus: int | None) -> None:
        across, down = self._pixels
        first = [focus] if focus is not None and self.in_view[focus] else []
        named = [
            (across[index], down[index], scene.name(index, 14))
            for index in dict.fromkeys([*first, *self._ranked[:_MOST_NAMED].tolist()])
        ]
        self._names = placed_labels(named, (across[self.drawn], down[self.drawn]), self.plot.size)

    def draw_rings(self, hovered: int | None, focus: int | None) -> None:
        shapes: list[Shape] = list(self._names)
        for kind, index in (("hover", hovered), ("focus", focus)):
            shapes += [] if index is None else ring(self.plot, kind, self._points[index])
        self.plot.surface.shapes = shapes

    def draw_direction(self, scene: Scene, measure: str, quantile: float, index: int) -> None:
        judged = scene.pair(measure)
        if judged is None or np.isnan(scene.xy[index]).any():
            trace(self._axis)
            trace(self._drop)
            self._strip.clear()
            return
        seen = most_outlying(judged.fit, scene.xy[index])
        self._draw_axis(seen, scene.centre, scene.xy[index])
        samples, cutoff = (scene.xy, scene.behind), judged.cutoff(quantile)
        self._strip.draw(seen, samples, measure, cutoff, scene.name(index, 16), scene.variables)

    def _draw_axis(self, seen: Projection, centre: np.ndarray, point: np.ndarray) -> None:
        """An arrow through the sample with ticks at its median and scales, and the point's shadow.

        Lines of equal projection are drawn square to it, whatever the units of the axes.
        """
        unit = units_per_pixel(self.plot)
        on_screen = seen.direction * unit
        per_pixel = np.hypot(*on_screen)
        along = on_screen / per_pixel * unit
        tick = on_screen[::-1] * [1, -1] / per_pixel * unit
        origin = centre + (seen.median - centre @ seen.direction) / per_pixel * along
        offsets = np.array([-seen.below, 0, seen.above, seen.value - seen.median]) / per_pixel
        far = 3 * max(self.plot.size)
        low, median, high, foot = origin + np.outer(np.clip(offsets, -far, far), along)
        ticks = [[at - 4 * tick, at + 4 * tick] for at in (low, median, high)]
        trace(self._axis, [low, high], arrow(self.plot, median, foot), *ticks)
        trace(self._drop, *([[foot, point]] if abs(offsets[-1]) < far else []))

    def _draw_some(self, mark: bqplot.Scatter, indices: np.ndarray) -> np.ndarray:
        drawn = thinned(*self._pixels, indices[self.in_view[indices]])
        show(mark, x=self._points[drawn, 0], y=self._points[drawn, 1])
        return drawn


def _key(levels: np.ndarray, measure: str) -> str:
    """A swatch for each band, with the level at which it ends."""
    cover = 100 * (1 - (1 - _FILL_OPACITY) ** np.arange(len(levels), 0, -1))
    swatches = "".join(
        f'<span style="background: color-mix(in srgb, {MEASURE_COLOURS[measure]} {share:.0f}%, '
        f'transparent)">≤ {number(level)}</span>'
        for level, share in zip(levels, cover, strict=True)
    )
    return f'<span class="dow-levels" title="{MEASURE_NAMES[measure]} levels">{swatches}</span>'
