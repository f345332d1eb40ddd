"""The points and contours of one measure, over the projection of the point in question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape

import bqplot
import ipywidgets
import numpy as np

from ...compute._contours import contours
from ...scene._label_placement import spread
from ...scene._limits import Limits
from ...scene._thinning import thinned
from ...scene._ticks import number
from ..base._plot import Gesture, Owner, Plot, placed_labels, show
from ..base._theme import colour
from ._contour_scene import Scene
from ._direction_arrow import DirectionArrow
from ._marks import (
    MEASURE_COLOURS,
    MEASURE_NAMES,
    SampleSurface,
    Shape,
    add_line,
    add_triangles,
    ring,
    trace,
)
from ._projection_strip import ProjectionStrip

# Each level's region is laid over the wider ones, so the colour deepens towards the centre.
_FILL_OPACITY = 0.11
_CROWD = 800
_NAME_CANDIDATES = 12


class ContourPane:
    def __init__(self, owner: Owner, on_gesture: Callable[[Plot, Gesture], None]) -> None:
        self.plot: Plot = Plot(
            owner,
            lambda gesture: on_gesture(self.plot, gesture),
            margin={"top": 4},
            surface=SampleSurface,
            zoom="xy",
            description="Points over their contours of outlyingness",
        )
        plot = self.plot
        self._fills = plot.add(bqplot.Lines, fill="inside", close_path=True, stroke_width=0.8)
        # The palette's colour for a reference would vanish on the fills.
        self._behind = plot.add(
            bqplot.Scatter, colors=[colour("regular")], default_size=8, opacities=[0.55]
        )
        self._dots, self._moved = plot.add(bqplot.Scatter), plot.add(bqplot.Scatter)
        self._cutoff = add_line(plot, colour("cutoff"), 1.4, "dashed")
        self._direction = DirectionArrow(plot)
        self._triangles = add_triangles(plot)
        self._rings = plot.add(
            bqplot.Scatter, colors=[colour("selected")], default_size=110, fill=False
        )
        self._caption = ipywidgets.HTML()
        self._strip = ProjectionStrip(owner)
        parts = [self._caption, plot, self._strip.plot]
        self.box = ipywidgets.VBox(parts, _dom_classes=("dow-measure",))

    def draw_points(self, scene: Scene, limits: Sequence[Limits]) -> None:
        plot = self.plot
        for axis, name in enumerate("xy"):
            plot.set_limits(name, limits[axis])
            plot.axes[name].label = scene.variables(plot.size[axis] / 6.2)[axis]
        self._points = scene.placed
        self._pixels = plot.pixels(*self._points.T)
        self.in_view = plot.holds(*self._points.T)
        # The point in hand has a mark to itself, so that a drag does not redraw all the others.
        in_hand = np.arange(len(self._points)) == scene.in_hand
        still = self._draw_some(self._dots, np.flatnonzero(~in_hand))
        self.drawn = np.r_[still, self._draw_some(self._moved, np.flatnonzero(in_hand))]
        size, opacity = (7, 0.55) if len(self.drawn) > _CROWD else (14, 0.75)
        for mark in (self._dots, self._moved):
            show(mark, colors=[scene.dot_colour], default_size=size, opacities=np.array([opacity]))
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
        show(self._fills, x=x.copy(), y=y.copy(), colors=[shade], opacities=[0.75] * count, **look)

    def draw_flags(self, scene: Scene, measure: str, quantile: float) -> None:
        judged, flagged = scene.pair(measure), scene.ranked(measure, quantile)
        # Where the flags come from elsewhere, names still go first to what stands out here.
        notable = np.r_[scene.beyond(measure, quantile), flagged]
        self._notable = notable[self.in_view[notable]]
        self._draw_some(self._triangles, np.sort(flagged))
        text, key, outline = scene.caption(measure, quantile), "", np.empty((0, 2))
        if judged:
            (outline,) = contours(judged.fit, [judged.cutoff(quantile)])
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
            (across[index], down[index], scene.name(index, 14) + scene.pointer(index))
            for index in spread([*first, *self._notable[:_NAME_CANDIDATES].tolist()], across, down)
        ]
        obstacles = (across[self.drawn], down[self.drawn])
        self._names = placed_labels(named, obstacles, self.plot.size, focus_first=bool(first))

    def draw_rings(self, hovered: int | None, focus: int | None) -> None:
        shapes: list[Shape] = list(self._names)
        for kind, index in (("hover", hovered), ("focus", focus)):
            shapes += [] if index is None else ring(self.plot, kind, self._points[index])
        self.plot.surface.shapes = shapes

    def draw_direction(self, scene: Scene, measure: str, index: int) -> None:
        if seen := scene.seen(measure, index):
            self._direction.draw(seen, scene.centre, scene.xy[index])
        else:
            self._direction.clear()

    def draw_projection(self, scene: Scene, measure: str, quantile: float, index: int) -> None:
        if (judged := scene.pair(measure)) and (seen := scene.seen(measure, index)):
            samples, cutoff = (scene.xy, scene.behind), judged.cutoff(quantile)
            variables = scene.variables(self.plot.size[0] / 6.2)
            self._strip.draw(seen, samples, measure, cutoff, scene.name(index, 16), variables)
        else:
            self._strip.clear()

    def _draw_some(self, mark: bqplot.Scatter, indices: np.ndarray) -> np.ndarray:
        drawn = thinned(*self._pixels, indices[self.in_view[indices]])
        show(mark, x=self._points[drawn, 0], y=self._points[drawn, 1])
        return drawn


def _key(levels: np.ndarray, measure: str) -> str:
    """A swatch for each band, with the level at which it ends."""
    cover = 100 * (1 - (1 - _FILL_OPACITY) ** np.arange(len(levels), 0, -1))
    first, *rest = map(number, levels)
    swatches = "".join(
        f'<span style="background: color-mix(in srgb, {MEASURE_COLOURS[measure]} {share:.0f}%, '
        f'transparent)">{text}</span>'
        for text, share in zip([f"≤ {first}", *rest], cover, strict=True)
    )
    return f'<span class="dow-levels" title="{MEASURE_NAMES[measure]} levels">{swatches}</span>'
