"""The heatmap of local outlyingness."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from ..._palette import LIGHT, MISSING
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...scene._levels import by_rank, positions
from ...scene._rasters import whole_raster
from ...scene._ticks import row_ticks
from ...scene._titles import axis_title, measure_name
from ...scene.images._orthoviews import slices_of
from ...scene.images._shading import checked_levels, shading_for, shading_of
from .._arguments import channel_index, chosen_cap, chosen_quantile, function_index, require_kind
from . import _images
from ._fom import FUNCTIONS
from ._map_image import MapImage
from ._style import (
    add_colour_bar,
    add_legend,
    display_text,
    figure_of,
    literal,
    name_axes,
    styled_axes,
)

_MOST_ROWS, _MOST_COLUMNS = 1500, 3000
_MOSAIC = 20


def heatmap(
    result: Analysis,
    index: int | str | None = None,
    *,
    quantile: float | None = None,
    cap: float | None = None,
    order: str = "data",
    position: Sequence[int] | None = None,
    plane: int | str | None = None,
    channel: int | str | None = None,
    levels: Sequence[float] | str | None = None,
    diverging: bool | None = None,
    mosaic: bool | int = False,
    reverse: bool = False,
    ax: Axes | None = None,
) -> Figure:
    """Where functions are outlying, from white to dark red; unused gridpoints are grey.

    Curves are the rows of one picture. For images and video it shows one function, the median
    and the map side by side, and for volumes the same in three slices. In `ax` it draws only
    the map, of one slice.

    Parameters
    ----------
    result
        An analysis of functions.
    index
        The image, frame or volume, by index or label; by default the most outlying.
    quantile
        Of the cutoff that marks rows as flagged; by default that of `result.review`.
    cap
        The outlyingness that is drawn darkest: by default 15, or less for mild curves.
    order
        Of the rows of curves: "data", or "fdo" or "cfo" for the largest on top.
    position
        The voxel that the slices go through; by default the most outlying.
    plane
        Only one slice: "sagittal", "coronal", "axial", or the grid axis it cuts across.
    channel
        The channel that the function and the median show; by default colour, or the first.
    levels, diverging
        The scale of the function and the median, as in `HeatmapViewer`.
    mosaic
        For volumes, the map over parallel slices in `plane`: True, or how many.
    reverse
        For curves, let the axis run the other way than in the data.
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, FUNCTIONS, "heatmap", "contours or histogram")
    cap = chosen_cap(result, cap)
    if len(result.grid) == 1:
        if index is not None:
            raise ValueError("The heatmap of curves shows them all. For one, use curves.")
        return _curve_heatmap(result, quantile, cap, _row_order(result, order), reverse, ax)
    shown = int(by_rank(result)[0]) if index is None else function_index(result, index)
    if ax is not None and plane is None and len(result.grid) == 3:
        plane = 2
    shading = shading_of(result, None if channel is None else channel_index(result, channel))
    shading = shading_for(result, shown, shading, checked_levels(levels), diverging)
    if mosaic < 0 or (mosaic and ax is not None):
        raise ValueError(
            "mosaic must be True or a number of slices, and takes a figure of its own, not ax."
        )
    count = _MOSAIC if mosaic is True else mosaic
    slices = slices_of(result, shown, position=position, only=plane, shading=shading, mosaic=count)
    if ax is None:
        return _images.panels_figure(result, shown, slices, cap, mosaic=bool(mosaic))
    ax = styled_axes(ax, (0, 0))
    _images.draw_map_alone(ax, result, slices[0], cap)
    return figure_of(ax)


def _row_order(result: Analysis, order: str) -> np.ndarray:
    if order not in ("data", "fdo", "cfo"):
        raise ValueError(f"order must be 'data', 'fdo' or 'cfo', not {order!r}.")
    if order == "data":
        return np.arange(len(result))
    return by_rank(result, order)


def _curve_heatmap(
    result: Analysis, quantile: float, cap: float, rows: np.ndarray, reverse: bool, ax: Axes | None
) -> Figure:
    at = positions(result)
    raster, (left, right) = whole_raster(result, rows, (_MOST_ROWS, _MOST_COLUMNS))
    ax = styled_axes(ax, (6.8, 3.9))
    image = MapImage(ax, raster, cap, (left, right, len(rows) - 0.5, -0.5))
    ax.set(
        xlim=(left, right) if (at[0] <= at[-1]) != reverse else (right, left),
        ylim=(len(rows) - 0.5, -0.5),
    )
    ax.spines[:].set_visible(True)

    ticks = row_ticks(result.labels[0], -0.5, len(rows) - 0.5)
    names = [display_text(result.labels[row], 20) for row in rows[ticks]]
    ax.set_yticks(ticks, names, **literal(*names))
    name_axes(ax, axis_title(result), "")
    flagged = np.flatnonzero(Ruling.of(result, quantile).flags[rows])
    (marks,) = ax.plot(
        np.full(len(flagged), 1.012),
        flagged,
        "<",
        transform=ax.get_yaxis_transform(),
        color=LIGHT.flagged,
        markersize=3.5,
        markeredgewidth=0,
        clip_on=False,
        rasterized=len(flagged) > _MOST_ROWS,
    )
    marks.set_in_layout(False)
    entries: list[tuple[Any, str]] = [(marks, f"flagged ({len(flagged):,})")]
    if np.isnan(raster).any():
        entries.append((Patch(color=MISSING), "not used"))
    add_legend(ax, entries)
    add_colour_bar(image, ax, measure_name(result), extend="max", pad=0.035)
    return figure_of(ax)
