"""The sample as seen along the direction in which one point is most outlying."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._text import shortened
from ..analysis._plain import without_far
from ..compute._contours import Projection
from ._assets import colour
from ._bars import Bars, bin_edges
from ._plot import Plot, padded
from ._sample_marks import MEASURE_NAMES, add_line, draw_scales, label, ring, trace, upright
from ._ticks import number

if TYPE_CHECKING:
    from ._panel import Panel

_HEADROOM = 26
_FLOOR = -10


class ProjectionStrip:
    def __init__(self, panel: Panel) -> None:
        self.plot = plot = Plot(
            panel, margin={"top": 2}, description="The sample projected on one direction"
        )
        plot.add_class("dow-strip")
        plot.axes["y"].visible = False
        self._bars = Bars(plot)
        self._median = add_line(plot, colour("ink"))
        self._fences = add_line(plot, colour("cutoff"), style="dashed")
        self._arrows = add_line(plot, colour("ink"), 1.8)
        self._point = add_line(plot, colour("focus"), 1.5, "dotted")

    def draw(
        self,
        seen: Projection,
        samples: tuple[np.ndarray, np.ndarray],
        measure: str,
        cutoff: float,
        name: str,
        variables: Sequence[str],
    ) -> None:
        """`samples` are the points and their reference, and `name` is that of the one point."""
        plot, (values, behind) = self.plot, (sample @ seen.direction for sample in samples)
        reach = np.array([-seen.below, 0, seen.above])
        fences = seen.median + cutoff * reach[::2]
        everything = np.r_[values, behind]
        limits = padded(np.r_[seen.median + reach, without_far(everything, fences, 2)], 0.04)
        top = plot.size[1] + _FLOOR
        edges = bin_edges(limits, len(everything), plot.size[0])
        self._bars.count(edges, values, behind, top - _HEADROOM)
        self._bars.flag((values < fences[0]) | (values > fences[1]))
        plot.set_limits("x", limits)
        plot.set_limits("y", (_FLOOR, top), ticks={0.0: ""})
        plot.axes["x"].label = _formula(seen.direction, variables, int(plot.size[0] / 6))
        plot.figure.layout.visibility = None

        trace(self._median, upright(plot, seen.median, 0, top - 15))
        trace(self._fences, *(upright(plot, at, _FLOOR, top - _HEADROOM) for at in fences))
        at = float(np.clip(seen.value, edges[:2].mean(), edges[-2:].mean()))
        trace(self._point, upright(plot, at, 8, top - 13))
        scales = (seen.below, seen.above)
        shapes = draw_scales(plot, self._arrows, measure, seen.median + reach, scales, top - 21)
        text = f"{name}: {MEASURE_NAMES[measure]} {number(seen.outlyingness)}"
        side = -1 if at > np.mean(limits) else 1
        shapes += [label(plot, (at, top - 6), text, side), *ring(plot, "focus", (at, 0))]
        plot.surface.shapes = shapes

    def clear(self) -> None:
        self.plot.figure.layout.visibility = "hidden"
        self.plot.surface.shapes = []


def _formula(direction: np.ndarray, variables: Sequence[str], letters: int) -> str:
    """'0.83 × cholesterol − 0.56 × triglycerides'."""
    terms = [(weight, name) for weight, name in zip(direction, variables, strict=True) if weight]
    if len(terms) == 1 and terms[0][0] == 1:
        return shortened(terms[0][1], letters)
    each = max((letters - 16) // 2, 5)
    text = " + ".join(f"{number(weight, 2)} × {shortened(name, each)}" for weight, name in terms)
    return text.replace("+ −", "− ")
