"""An image, the median and the map of outlyingness side by side; for volumes, in three slices."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import ScaledTranslation

from ..._palette import LIGHT, LIGHT_RAMPS, MISSING, ramp_table
from ...analysis._result import Analysis
from ...scene._ticks import number
from ...scene._titles import function_name, measure_name
from ...scene.images._orthoviews import Slice
from ...scene.images._shading import Shading
from ...scene.images._slices import OPACITY, heat_colours, overlaid
from ._map_image import MapImage
from ._style import (
    LABEL_SIZE,
    SMALL_SIZE,
    Holder,
    add_colour_bar,
    colour_ramp,
    display_text,
    figure_of,
    literal,
    new_figure,
)

_WIDTH, _MOST_HEIGHT = 6.8, 7.5
_ROOM_FOR_BAR, _ROOM_FOR_TITLES = 0.8, 0.7
_LETTER: dict[str, Any] = {
    "size": 7,
    "color": LIGHT.ink,
    "bbox": {"facecolor": LIGHT.paper, "alpha": 0.75, "linewidth": 0, "pad": 1},
}


def panels_figure(
    result: Analysis, index: int, slices: list[Slice], cap: float, *, mosaic: bool
) -> Figure:
    tall = sum(cut.tallness for cut in slices)
    side = min((_WIDTH - _ROOM_FOR_BAR) / 3, (_MOST_HEIGHT - _ROOM_FOR_TITLES) / tall)
    size = (max(3 * side + _ROOM_FOR_BAR, 3.5), max(side * tall + _ROOM_FOR_TITLES, 1.3))
    figure = new_figure((_WIDTH, 0.85 * _WIDTH) if mosaic else size)
    figure.set_layout_engine("compressed")
    (draw_mosaic if mosaic else draw_panels)(figure, result, index, slices, cap)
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
    _explain_values(rows[-1, 0], slices[0].shading)


def draw_mosaic(
    holder: Holder, result: Analysis, index: int, slices: list[Slice], cap: float
) -> None:
    """Parallel slices, each with its map laid over it."""
    columns = min(int(np.ceil(np.sqrt(len(slices) * slices[0].tallness))), len(slices))
    cells = holder.add_gridspec(-(-len(slices) // columns), columns)
    axes = [holder.add_subplot(cells[place]) for place in range(len(slices))]
    for ax, cut in zip(axes, slices, strict=True):
        heat = heat_colours(cut.local, cap)
        ax.imshow(overlaid(cut.picture, heat, cut.local / cap, OPACITY), extent=_extent(cut))
        _frame(ax, cut)
        ax.set_title(cut.name, pad=2, size=SMALL_SIZE)
    _letter(axes[0], slices[0])
    name = f"{measure_name(result)} of {display_text(function_name(result, index), 40)}"
    ramp = ScalarMappable(Normalize(0, cap), colour_ramp())
    add_colour_bar(ramp, axes, name, extend="max", shrink=0.5, aspect=18)
    _explain_values(axes[(len(axes) - 1) // columns * columns], slices[0].shading)


def _explain_values(ax: Axes, shading: Shading) -> None:
    """A small bar under a picture, unless that is in colour."""
    if len(shading.channels) == 1:
        stops = LIGHT_RAMPS.signed if shading.signed else ("#000000", "#ffffff")
        under = ax.transAxes + ScaledTranslation(0, -0.07, figure_of(ax).dpi_scale_trans)
        bar = ax.inset_axes((0.15, -0.04, 0.7, 0.04), transform=under, yticks=[])
        bar.imshow(ramp_table(256, stops)[None], extent=(0, 1, 0, 1), aspect="auto")
        bar.set_xticks([0, 1], [number(end) for end in shading.ends], size=SMALL_SIZE)
        bar.tick_params(length=0, pad=2)
        bar.spines[:].set(visible=True, color=LIGHT.muted, linewidth=0.4)


def draw_map_alone(ax: Axes, result: Analysis, cut: Slice, cap: float) -> None:
    add_colour_bar(_draw_map(ax, cut, cap), ax, measure_name(result), extend="max")
    _explain_unused(ax, [cut])


def _extent(cut: Slice) -> tuple[float, float, float, float]:
    return 0, 1, cut.tallness, 0


def _draw_map(ax: Axes, cut: Slice, cap: float) -> MapImage:
    image = MapImage(ax, cut.local, cap, _extent(cut))
    _frame(ax, cut)
    _letter(ax, cut)
    return image


def _letter(ax: Axes, cut: Slice) -> None:
    places = ((0.5, 0.985, "center", "top"), (0.5, 0.015, "center", "bottom"))
    sides = ((0.015, 0.5, "left", "center"), (0.985, 0.5, "right", "center"))
    for letters, spots in zip(cut.ends, (places, sides), strict=True):
        for letter, (x, y, across, up) in zip(letters, spots, strict=False):
            ax.text(x, y, letter, transform=ax.transAxes, ha=across, va=up, **_LETTER)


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
