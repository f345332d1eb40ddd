"""Maps of outlyingness as rasters that lose no spike when they shrink."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage

from ...analysis._result import Analysis
from ...scene._levels import positions
from ...scene._rasters import cell_edges, cover, curve_raster
from ._style import colour_ramp

_MOST_ROW_NAMES = 12


def whole_raster(
    result: Analysis, rows: np.ndarray, most: tuple[int, int]
) -> tuple[np.ndarray, tuple[float, float]]:
    """All curves' map on evenly spaced, ascending columns, and the axis values at its edges."""
    edges, count = cell_edges(np.sort(positions(result))), len(rows)
    widths, window = np.diff(edges), (float(edges[0]), float(edges[-1]))
    columns = min(len(widths), most[1]) if np.allclose(widths, widths[0], atol=0) else most[1]
    lines = cover(np.arange(count), (-0.5, count - 0.5), min(count, most[0]))
    return curve_raster(result, rows, lines, window, columns), window


def row_ticks(result: Analysis, rows: np.ndarray) -> np.ndarray:
    """Which rows to name: every so many, and where labels count from 1 those that are round."""
    steps = (digit * 10**power for power in range(12) for digit in (1, 2, 5))
    step = next(step for step in steps if len(rows) / step <= _MOST_ROW_NAMES)
    from_one = result.labels[rows[step - 1]] == str(step)
    return np.arange(step - 1 if from_one else 0, len(rows), step)


class MapImage(AxesImage):
    """A map on the colour ramp, row 0 on top, shrunk at each drawing to the pixels it gets."""

    def __init__(
        self, ax: Axes, raster: np.ndarray, cap: float, extent: tuple[float, float, float, float]
    ) -> None:
        super().__init__(
            ax, cmap=colour_ramp(), norm=Normalize(0, cap), interpolation="nearest", origin="upper"
        )
        self._raster = np.minimum(raster, cap)
        self.set_data(self._raster)
        self.set_extent(extent)
        self.set_clip_path(ax.patch)
        ax.add_image(self)

    def draw(self, renderer: Any) -> None:
        size = np.abs(self.get_window_extent(renderer).size) * renderer.get_image_magnification()
        shown = self._raster
        # Two pixels are spared for rounding at the edges.
        for axis, most in enumerate(max(1, int(pixels) - 2) for pixels in size[::-1]):
            if (cells := shown.shape[axis]) > most:
                shown = cover(np.arange(cells), (-0.5, cells - 0.5), most).largest(shown, axis)
        self.set_data(shown)
        super().draw(renderer)
