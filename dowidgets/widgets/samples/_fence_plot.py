"""A sample's histogram, under the arrows of its scales and over a lane for each measure."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from ...analysis._plain_sample import MEASURES, PlainSample
from ...compute._cutoff import DEFAULT_QUANTILE
from ...scene._bins import bin_edges, lattice
from ...scene._limits import Limits, padded, without_far, worth_showing
from ...scene._thinning import thinned
from ...scene._ticks import number
from ..base._histogram import Bars
from ..base._plot import Gesture, Owner, Plot, show
from ..base._theme import colour
from ._marks import (
    MEASURE_COLOURS,
    MEASURE_NAMES,
    SampleSurface,
    Shape,
    add_line,
    add_triangles,
    draw_scales,
    kept_in_view,
    label,
    near_plot,
    ring,
    trace,
    upright,
)

# The vertical unit is the pixel. Bars stand on 0, and the lanes hang below.
_LANE = 33  # a count fits between the focus rings of two lanes
_LANES = {measure: 6 - _LANE * (place + 1) for place, measure in enumerate(MEASURES)}
_FLOOR = -_LANE * len(MEASURES) - 4
_ARROW_ROWS = {"do": 28, "sdo": 46}  # from the top
_HEADROOM = 58
_COUNT_PIXELS = 66


class FencePlot:
    def __init__(
        self, owner: Owner, sample: PlainSample, name: str, on_gesture: Callable[[Gesture], None]
    ) -> None:
        self._sample = sample
        self.values = sample.values[:, 0]
        self._behind = np.empty(0) if sample.reference is None else sample.reference[:, 0]
        everything = np.r_[self.values, self._behind]
        self._observed = everything[~np.isnan(everything)]
        self._lattice = lattice(self._observed)
        self.plot = plot = Plot(
            owner,
            on_gesture,
            x_label=name,
            y_label="count",
            surface=SampleSurface,
            drag="span",
            zoom="x",
            description="Histogram of the sample with the fences of DO, SDO and AO",
        )
        plot.axes["y"].grid_lines = "none"
        self.bars = Bars(plot)
        self._median = add_line(plot, colour("ink"))
        self._fences = add_line(plot, colour("cutoff"), style="dashed")
        self._arrows = {name: add_line(plot, MEASURE_COLOURS[name], 1.8) for name in _ARROW_ROWS}
        self._lanes = {name: add_line(plot, MEASURE_COLOURS[name], 7) for name in MEASURES}
        self._triangles = add_triangles(plot)
        self._selected = add_line(plot, colour("selected"), 1.5)

    def lay_out(self, window: Limits | None, log: bool) -> None:
        """Draw what the quantile leaves alone."""
        plot, self._log = self.plot, log
        self.whole = self._whole()
        left, right = limits = window or self.whole
        self._top = plot.size[1] + _FLOOR
        grid = None if log else self._lattice
        edges = bin_edges(limits, max(6 * np.sqrt(len(self._observed)), 100), plot.size[0], grid)
        plot.set_limits("x", limits, log=log)
        self.places, behind = self.placed(self.values), self.placed(self._behind)
        beyond = [np.count_nonzero(side) for side in (self.places < left, self.places > right)]
        if window is None:  # what is off the chart stays at its edge, where it can be pointed at
            self.places = kept_in_view(plot, self.places)
        inside = [np.where((x < left) | (x > right), np.nan, x) for x in (self.places, behind)]
        self.bars.count(edges, inside[0], inside[1], self._top - _HEADROOM)
        lanes = {float(height): MEASURE_NAMES[name] for name, height in _LANES.items()}
        plot.set_limits("y", (_FLOOR, self._top), ticks=lanes | self.bars.ticks())
        self._fixed_labels = self._draw_scales()
        low = "at 0 or less" if log and window is None else "further"
        for count, at, side, text in (
            (beyond[0], left, 1, f"← {beyond[0]:,} {low}"),
            (beyond[1], right, -1, f"{beyond[1]:,} further →"),
        ):
            if count:
                self._fixed_labels.append(label(plot, (at, self._top - _HEADROOM - 6), text, side))

    def draw_fences(self, measure: str, quantile: float) -> None:
        plot, flagged, self._counts = self.plot, [], []
        across = plot.pixels(self.places, 0)[0]
        in_view = plot.holds(self.places, np.zeros(1))
        for name, height in _LANES.items():
            judged = self._sample.judged(name)
            flags, fences = judged.flags(quantile), self.placed(np.array(judged.fences(quantile)))
            trace(self._lanes[name], np.column_stack([near_plot(plot, fences), [height] * 2]))
            # Triangles in a lane overlap long before there are too many to draw.
            among = np.flatnonzero(flags & in_view)
            among = among[np.unique(across[among] // 3, return_index=True)[1]]
            flagged.append(np.column_stack([self.places[among], np.full(len(among), height)]))
            above = int(np.count_nonzero(flags & (self.values > judged.fit.median)))
            self._counts += self._count_labels(
                fences, height + _LANE / 2, flags.sum() - above, above
            )
            if name == measure:
                self.bars.flag(flags)
                top = self._top - _HEADROOM
                trace(self._fences, *(upright(plot, at, height, top) for at in fences))
        x, y = np.vstack(flagged).T.copy()
        show(self._triangles, x=x, y=y)

    def draw_selected(self, selected: tuple[int, ...]) -> None:
        """A tick under the histogram for each."""
        places = self.places[list(selected)]
        places = places[self.plot.holds(places, np.zeros(1))]
        level = np.zeros(len(places))
        drawn = places[thinned(self.plot.pixels(places, 0)[0], level, np.arange(len(places)))]
        trace(self._selected, *([[at, -5], [at, 5]] for at in drawn))

    def annotate(self, measure: str, focus: int | None, hovered: int | None) -> None:
        shapes = [*self._fixed_labels, *self._counts]
        for kind, index in (("hover", hovered), ("focus", focus)):
            if index is not None:
                shapes += ring(self.plot, kind, (self.places[index], _LANES[measure]))
        self.plot.surface.shapes = shapes

    def pointed_at(self, gesture: Gesture) -> int | None:
        """The observation under the pointer in the lanes."""
        return self.plot.nearest(gesture, self.places, np.full(len(self.places), gesture.y[0]))

    def placed(self, values: Any) -> np.ndarray:
        """Plot coordinates. A logarithmic axis has what is not positive far to its left."""
        return np.log10(np.maximum(values, np.finfo(float).tiny)) if self._log else values

    def _whole(self) -> Limits:
        """The limits hold the usual fences, and stay put while the quantile moves."""
        fences = np.ravel([self._sample.judged(name).fences(DEFAULT_QUANTILE) for name in MEASURES])
        values = self._observed
        if self._log:
            shown = np.r_[values, fences]
            return padded(np.log10(shown[shown > 0]), 0.03)
        # A long tail is cut just past the fences, so that the bulk keeps some room.
        long_tail = len(without_far(values, fences, 0.7)) < len(values)
        shown = worth_showing(values, fences, 0.05 if long_tail else 0.7)
        half_step = 0 if self._lattice is None else self._lattice[1] / 2
        return padded(np.r_[shown - half_step, shown + half_step], 0.04)

    def _draw_scales(self) -> list[Shape]:
        plot, shapes = self.plot, []
        for name, depth in _ARROW_ROWS.items():
            fit = self._sample.judged(name).fit
            (median,), scales = fit.median, (fit.below[0], fit.above[0])
            places = self.placed(np.array([median - scales[0], median, median + scales[1]]))
            shapes += draw_scales(plot, self._arrows[name], name, places, scales, self._top - depth)
        trace(self._median, upright(plot, places[1], _FLOOR, self._top))
        if plot.holds(places[1], np.zeros(1)):
            shapes.append(label(plot, (places[1], self._top - 8), f"median {number(median)}", 1))
        return shapes

    def _count_labels(self, fences: np.ndarray, height: float, *counts: int) -> list[Shape]:
        """Outside each fence if there is room, or else inside; as one label where neither fits."""
        plot, texts = self.plot, (f"{counts[0]:,} below", f"{counts[1]:,} above")
        low, high = np.clip(plot.pixels(fences, 0)[0], 0, plot.size[0])
        sides = (-1 if low > _COUNT_PIXELS else 1, 1 if high < plot.size[0] - _COUNT_PIXELS else -1)
        if high - low < _COUNT_PIXELS * ((sides[0] > 0) + (sides[1] < 0)):
            at, side = (fences[1], 1) if sides[1] > 0 else (fences[0], -1)
            return [label(plot, (at, height), ", ".join(texts), side)]
        ends = zip(fences, texts, sides, strict=True)
        return [label(plot, (at, height), text, side) for at, text, side in ends]
