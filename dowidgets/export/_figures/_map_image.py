"""Maps of outlyingness as rasters that lose no spike when they shrink."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.image import AxesImage

from ...scene._rasters import cover
from ._style import colour_ramp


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
