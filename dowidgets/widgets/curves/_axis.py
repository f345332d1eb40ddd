"""The horizontal axis that curves and their heatmap have in common."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...analysis._result import Analysis
from ...scene._levels import positions
from ...scene._limits import Limits, confined
from ...scene._rasters import cell_edges
from ...scene._ticks import number
from ...scene._titles import axis_title
from ..base._plot import Gesture, Plot
from ..base._state import ViewState

# The same for both views, so that they line up; the right one has room for the heatmap's marks.
CURVE_MARGIN = {"left": 58, "right": 16}


class CurveAxis:
    """Follows the state's `x_range`. The axis runs as in the data, unless the state reverses it."""

    def __init__(self, analysis: Analysis, state: ViewState) -> None:
        self._state = state
        self._at = positions(analysis)
        self.title = axis_title(analysis)
        self.order = np.argsort(self._at, kind="stable")
        self.centres = self._at[self.order]
        self.edges = cell_edges(self.centres)
        self.whole: Limits = (float(self.edges[0]), float(self.edges[-1]))

    @property
    def descending(self) -> bool:
        return bool(self._at[0] > self._at[-1]) != self._state.reverse

    @property
    def window(self) -> Limits:
        return self._state.x_range or self.whole

    def apply(self, plot: Plot) -> None:
        plot.set_limits("x", self.window[::-1] if self.descending else self.window)

    def visible(self) -> np.ndarray:
        """The gridpoints in the window and the next on either side, in ascending order."""
        first, stop = np.searchsorted(self.centres, self.window)
        return self.order[max(first - 1, 0) : stop + 1]

    def gridpoint(self, gesture: Gesture) -> int:
        return int(np.abs(self._at - gesture.x[0]).argmin())

    def name(self, gridpoint: int) -> str:
        return f"{self.title} {self._at[gridpoint]:.7g}"

    def zoom(self, window: np.ndarray | None) -> None:
        self._state.x_range = None if window is None else confined(window, self.whole)

    def position_shapes(self, plot: Plot) -> list[dict[str, Any]]:
        if self._state.position is None:
            return []
        left = float(plot.pixels(self._at[self._state.position[0]], 0)[0])
        return [{"kind": "position", "style": {"left": left}}]


def stretch_shape(plot: Plot, kind: str, ends: Any) -> dict[str, Any]:
    """A shaded stretch between two values of the axis."""
    left, right = np.clip(np.sort(plot.pixels(ends, 0)[0]), -2, plot.size[0] + 2).tolist()
    return {"kind": kind, "style": {"left": left, "width": right - left}}


def local_text(measure: str, value: float) -> str:
    return "not used here" if np.isnan(value) else f"{measure} {number(value)}"
