"""The direction in which a point is most outlying, drawn among the points."""

import bqplot
import numpy as np

from ...compute._contours import Projection
from ..base._plot import Plot
from ..base._theme import colour
from ._marks import add_line, arrow, trace, units_per_pixel

_TICK_PIXELS = 5


class DirectionArrow:
    """It runs from the median to the point's projection, with a tick at each half scale.

    Thin lines of equal projection join it to the point and to the sample's centre. They are square
    to it on screen, whatever the units of the axes.
    """

    def __init__(self, plot: Plot) -> None:
        self._plot = plot
        self._arrow = add_line(plot, colour("focus"), 2)
        self._joins = plot.add(
            bqplot.Lines, colors=[colour("focus")], stroke_width=1, opacities=[0.6]
        )

    def draw(self, seen: Projection, centre: np.ndarray, point: np.ndarray) -> None:
        plot, unit = self._plot, units_per_pixel(self._plot)
        on_screen = seen.direction * unit
        per_pixel = np.hypot(*on_screen)
        along, sideways = np.array([on_screen, on_screen[::-1] * [1, -1]]) / per_pixel * unit
        middle = centre + (seen.median - centre @ seen.direction) / per_pixel * along
        offsets = np.array([-seen.below, 0, seen.above, seen.value - seen.median]) / per_pixel
        far = 3 * max(plot.size)
        marks = middle + np.outer(np.clip(offsets, -far, far), along)
        joined = abs(offsets[-1]) < far
        if joined:
            marks += self._slide(marks[[1, 3]], point - marks[3])
        low, median, high, foot = marks
        ticks = [at + np.outer([-_TICK_PIXELS, _TICK_PIXELS], sideways) for at in marks[:3]]
        trace(self._arrow, [low, high], arrow(plot, median, self._cut(median, foot)), *ticks)
        trace(self._joins, *([[middle, median], [foot, point]] if joined else []))

    def clear(self) -> None:
        trace(self._arrow)
        trace(self._joins)

    def _slide(self, ends: np.ndarray, most: np.ndarray) -> np.ndarray:
        """The least move towards the point that brings both ends into view, if any does."""
        moves = np.outer(np.linspace(0, 1, 9), most)
        return next((move for move in moves if self._plot.holds(*(ends + move).T).all()), moves[0])

    def _cut(self, start: np.ndarray, end: np.ndarray) -> np.ndarray:
        """As far towards `end` as the plot reaches, so that the arrow keeps its head."""
        stop = np.clip(end, *np.transpose(list(self._plot.limits.values())))
        shares = np.divide(stop - start, end - start, out=np.ones(2), where=end != start)
        return start + np.clip(shares.min(), 0, 1) * (end - start)
