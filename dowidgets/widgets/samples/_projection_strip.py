"""The sample as seen along the direction in which one point is most outlying."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...compute._contours import Projection
from ...scene._bins import bin_edges
from ...scene._labels import columns
from ...scene._limits import Limits, padded, without_far
from ...scene._ticks import number
from ..base._histogram import Bars
from ..base._plot import Owner, Plot
from ..base._theme import colour
from ._marks import MEASURE_NAMES, add_line, draw_scales, kept_in_view, label, ring, trace, upright

_HEADROOM = 26
_FLOOR = -10
_LABEL_PIXELS = 70


class ProjectionStrip:
    def __init__(self, owner: Owner) -> None:
        self.plot = plot = Plot(
            owner,
            margin={"top": 2, "left": 12},
            description="The sample projected on one direction",
        )
        plot.add_class("dow-strip")
        plot.axes["y"].visible = False
        self._bars = Bars(plot)
        self._median = add_line(plot, colour("ink"))
        self._fences = add_line(plot, colour("cutoff"), style="dashed")
        self._arrows = add_line(plot, colour("ink"), 1.8)
        self._point = add_line(plot, colour("focus"), 1)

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
        limits = self._limits(without_far(everything, fences, 3), seen.median + reach)
        plot.set_limits("x", limits)
        top = plot.size[1] + _FLOOR
        edges = bin_edges(limits, max(6 * np.sqrt(len(everything)), 60), plot.size[0])
        self._bars.count(edges, kept_in_view(plot, values), behind, top - _HEADROOM)
        self._bars.flag((values < fences[0]) | (values > fences[1]))
        plot.set_limits("y", (_FLOOR, top), ticks={0.0: ""})
        plot.axes["x"].label = _formula(seen.direction, variables, int(plot.size[0] / 6))
        plot.figure.layout.visibility = None

        trace(self._median, upright(plot, seen.median, 0, top - 15))
        trace(self._fences, *(upright(plot, at, _FLOOR, top - _HEADROOM) for at in fences))
        at = float(kept_in_view(plot, seen.value))
        trace(self._point, upright(plot, at, 8, top - 13))
        scales = (seen.below, seen.above)
        shapes = draw_scales(plot, self._arrows, measure, seen.median + reach, scales, top - 21)
        text = f"{name}: {MEASURE_NAMES[measure]} {number(seen.outlyingness)}"
        if at != seen.value:
            text = f"{text} →" if seen.value > at else f"← {text}"
        side = -1 if at > np.mean(limits) else 1
        shapes += [label(plot, (at, top - 6), text, side), *ring(plot, "focus", (at, 0))]
        plot.surface.shapes = shapes

    def clear(self) -> None:
        self.plot.figure.layout.visibility = "hidden"
        self.plot.surface.shapes = []

    def _limits(self, values: np.ndarray, tips: np.ndarray) -> Limits:
        """They hold the values, and leave room for a label at the tip of each arrow."""
        low, high = padded(np.r_[values, tips], max(0.03, 11 / self.plot.size[0]))
        share = min(_LABEL_PIXELS / self.plot.size[0], 0.32)
        for _ in range(4):  # making room widens the axis, which takes a little of the room back
            room = share * (high - low)
            low, high = min(low, tips[0] - room), max(high, tips[-1] + room)
        return low, high


def _formula(direction: np.ndarray, variables: Sequence[str], letters: int) -> str:
    """'projected on 0.83 × cholesterol − 0.56 × triglycerides', or one variable's name."""
    if direction.max() == 1 and not direction.min():
        return variables[int(direction.argmax())]
    fits = columns("".join(variables)) + 32 <= letters
    names = [f"× {name}" for name in variables] if fits else ["x", "y"]
    terms = (f"{number(weight, 2)} {name}" for weight, name in zip(direction, names, strict=True))
    return f"projected on {' + '.join(terms).replace('+ −', '− ')}"
