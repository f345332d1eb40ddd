"""An image, the median and the map of outlyingness side by side; for volumes, in three slices."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..._palette import LIGHT, MISSING
from ...analysis._result import Analysis
from ...scene._titles import function_name, measure_name
from ...scene.images._orthoviews import Slice
from ._map_image import MapImage
from ._style import LABEL_SIZE, Holder, add_colour_bar, display_text, literal, new_figure

_WIDTH, _MOST_HEIGHT = 6.8, 7.5
_ROOM_FOR_BAR, _ROOM_FOR_TITLES = 0.8, 0.55
_LETTER: dict[str, Any] = {
    "size": 7,
    "color": LIGHT.ink,
    "bbox": {"facecolor": LIGHT.paper, "alpha": 0.75, "linewidth": 0, "pad": 1},
}


def panels_figure(result: Analysis, index: int, slices: list[Slice], cap: float) -> Figure:
    tall = sum(cut.tallness for cut in slices)
    side = min((_WIDTH - _ROOM_FOR_BAR) / 3, (_MOST_HEIGHT - _ROOM_FOR_TITLES) / tall)
    size = (max(3 * side + _ROOM_FOR_BAR, 3.5), max(side * tall + _ROOM_FOR_TITLES, 1.3))
    figure = new_figure(size)
    figure.set_layout_engine("compressed")
    draw_panels(figure, result, index, slices, cap)
    return figure


def draw_panels(
    holder: Holder, result: Analysis, index: int, slices: list[Slice], cap: float
) -> None:
    """A row for each slice."""
    heights = [cut.tallness for cut in slices]
    rows = holder.subplots(len(slices), 3, squeeze=False, height_ratios=heights)
    for (own, median, local), cut in zip(rows, slices, strict=True):
        for ax, picture in ((own, cut.picture), (median, cut.median)):
            ax.imshow(picture, origin="upper", extent=_extent(cut))
            _frame(ax, cut)
        image = _draw_map(local, cut, cap)
        own.set_ylabel(cut.name, fontsize=LABEL_SIZE)
    median_name = "median" if result.reference is None else "reference median"
    titles = (display_text(function_name(result, index), 26), median_name, measure_name(result))
    for ax, title in zip(rows[0], titles, strict=True):
        ax.set_title(title, pad=4, **literal(title, size=LABEL_SIZE))
    # The bar is about as high as one picture, however much room is left around them.
    share = holder.bbox.width / 3.4 * heights[0] / holder.bbox.height
    shrink = 1 if len(slices) == 1 and share > 0.65 else min(share, 0.4)
    add_colour_bar(image, list(rows.flat), "", extend="max", shrink=shrink, aspect=18)
    _explain_unused(rows[-1, -1], slices)


def draw_map_alone(ax: Axes, result: Analysis, cut: Slice, cap: float) -> None:
    add_colour_bar(_draw_map(ax, cut, cap), ax, measure_name(result), extend="max")
    _explain_unused(ax, [cut])


def _extent(cut: Slice) -> tuple[float, float, float, float]:
    return 0, 1, cut.tallness, 0


def _draw_map(ax: Axes, cut: Slice, cap: float) -> MapImage:
    image = MapImage(ax, cut.local, cap, _extent(cut))
    _frame(ax, cut)
    places = ((0.5, 0.985, "center", "top"), (0.5, 0.015, "center", "bottom"))
    sides = ((0.015, 0.5, "left", "center"), (0.985, 0.5, "right", "center"))
    for letters, spots in zip(cut.ends, (places, sides), strict=True):
        for letter, (x, y, across, up) in zip(letters, spots, strict=False):
            ax.text(x, y, letter, transform=ax.transAxes, ha=across, va=up, **_LETTER)
    return image


def _frame(ax: Axes, cut: Slice) -> None:
    ax.set(xticks=[], yticks=[], aspect=1, facecolor=MISSING)
    ax.spines[:].set(visible=True, color=LIGHT.muted, linewidth=0.4)


def _explain_unused(ax: Axes, slices: list[Slice]) -> None:
    if any(np.isnan(cut.local).any() for cut in slices):
        ax.legend(
            handles=[Patch(color=MISSING, label="not used")],
            loc="upper right",
            bbox_to_anchor=(1, 0),
            frameon=False,
            fontsize=7,
            borderpad=0,
            borderaxespad=0.4,
            handlelength=1,
            handletextpad=0.4,
        )
