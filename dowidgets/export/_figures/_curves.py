"""Chosen curves over the median and the regular range."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from ..._palette import CATEGORIES, LIGHT, MISSING
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...data._stretches import runs
from ...scene._colour_groups import EVERYONE, divided
from ...scene._density import Density, affordable_columns, group_medians
from ...scene._levels import outlying_level, positions, regular_band
from ...scene._limits import padded
from ...scene._rasters import cell_edges
from ...scene._titles import axis_title, function_name, measure_name, value_name
from .._arguments import (
    channel_index,
    chosen_quantile,
    function_indices,
    metadata_column,
    require_kind,
)
from ._style import add_legend, figure_of, name_axes, styled_axes

_MOST_UNASKED = 3
_MOST_VECTOR_POINTS = 200_000
_DENSITY_PIXELS = (400, 960)


def curves(
    result: Analysis,
    selected: Any = None,
    *,
    quantile: float | None = None,
    channel: int | str = 0,
    subtract_median: bool = False,
    density: bool = False,
    color_by: str | None = None,
    reverse: bool = False,
    ax: Axes | None = None,
) -> Figure:
    """Curves over the median and the regular range, three half scales either way.

    A single curve is red where it is outlying. Up to seven get a colour and a name each.

    Parameters
    ----------
    result
        An analysis of curves. For a scored batch, the median and the range are the reference's.
    selected
        Indices, labels or a mask; by default the three most outlying of the flagged.
    quantile
        Of the cutoff that decides that default; by default that of `result.review`.
    channel
        An index or a name from `result.channels`.
    subtract_median
        Show differences from the median, which brings out small ones on a steep curve.
    density
        Show all curves behind the chosen ones, the denser the more of them pass through a place.
    color_by
        A metadata column, whose groups get a median each and colour the density.
    reverse
        Let the axis run the other way than in the data.
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, ("curves",), "curves", "heatmap for images, or contours for a sample")
    channel = channel_index(result, channel)
    unasked = Ruling.of(result, quantile).ranked[:_MOST_UNASKED]
    chosen = function_indices(result, unasked if selected is None else selected)
    groups = EVERYONE if color_by is None else divided(metadata_column(result, color_by))
    along = positions(result)
    ascending = np.argsort(along, kind="stable")
    at, band = along[ascending], np.array(regular_band(result, channel))[:, ascending]
    offset = band[1] if subtract_median else np.zeros(len(at))
    low, median, high = band - offset
    values = result.values(chosen)[:, ascending, channel] - offset

    ax = styled_axes(ax, (6.8, 3.2))
    outline: dict[str, Any] = {
        "facecolor": "none",
        "edgecolor": LIGHT.muted,
        "linewidth": 0.5,
        "linestyle": "--",
    }
    filled = {"color": LIGHT.band, "linewidth": 0}
    shade = ax.fill_between(at, low, high, **(outline if density else filled))
    if color_by is None:
        medians = [(ax.plot(at, median, color=LIGHT.muted, linewidth=0.7)[0], "median")]
    else:
        rows = group_medians(result, groups, channel)[:, ascending] - offset
        medians = [
            (ax.plot(at, row, color=group.colour, linewidth=1.4)[0], f"median of {group.name}")
            for group, row in zip(groups, rows, strict=True)
        ]
    entries = _draw_chosen(ax, result, chosen, at, values, in_ink=color_by is not None)
    if len(chosen) == 1:
        level = outlying_level(result)
        marked = _draw_stretches(ax, at, values[0], result.local(chosen[0])[ascending] > level)
        entries.append((marked, f"{measure_name(result)} > {level:g}"))
    range_name = "regular range" if result.reference is None else "range of the reference"
    entries += [*medians, (shade, range_name)]
    edges, unused = cell_edges(at), result.weights[ascending] == 0
    if unused.any():
        style: dict[str, Any] = {"color": MISSING, "alpha": 0.35, "linewidth": 0, "zorder": 0}
        spans = [(edges[start], edges[stop] - edges[start]) for start, stop in runs(unused)]
        bars = ax.broken_barh(
            spans, (0, 1), transform=ax.get_xaxis_transform(), hatch="///", **style
        )
        entries.append((bars, "not used"))
    if density:
        window, columns = (edges[0], edges[-1]), affordable_columns(result, _DENSITY_PIXELS[1])
        crowd = Density(result, groups, channel, offset[np.argsort(ascending)], window, columns)
        drawn = np.array(ax.get_ylim())
        limits = padded(np.r_[drawn, crowd.reach(drawn)], 0.02)
        picture = crowd.picture(limits, _DENSITY_PIXELS[0])
        ax.imshow(picture, extent=(*window, *limits), aspect="auto", zorder=0.5)
        entries.append((Patch(color=LIGHT.regular, alpha=0.5, linewidth=0), f"all {len(result):,}"))
    ax.set_xlim(*edges[[0, -1] if (along[0] <= along[-1]) != reverse else [-1, 0]])
    name_axes(ax, axis_title(result), value_name(result, channel) + " − median" * subtract_median)
    add_legend(ax, entries)
    return figure_of(ax)


def _draw_chosen(
    ax: Axes,
    result: Analysis,
    chosen: list[int],
    at: np.ndarray,
    values: np.ndarray,
    *,
    in_ink: bool,
) -> list[tuple[Any, str]]:
    """`in_ink` leaves the colours to groups."""
    own = LIGHT.ink if in_ink else LIGHT.focus
    if len(chosen) <= (1 if in_ink else len(CATEGORIES)):
        colours = CATEGORIES if len(chosen) > 1 else (own,)
        return [
            (ax.plot(at, curve, color=colour, linewidth=0.9)[0], function_name(result, index))
            for index, curve, colour in zip(chosen, values, colours, strict=False)
        ]
    bundle = LineCollection(
        [np.column_stack([at, curve]) for curve in values],
        color=own,
        linewidth=0.5,
        alpha=float(np.clip(2 / np.sqrt(len(chosen)), 0.05, 0.7)),
        rasterized=values.size > _MOST_VECTOR_POINTS,
    )
    ax.add_collection(bundle)
    ax.autoscale_view()
    return [(Line2D([], [], color=own, linewidth=0.9), f"{len(chosen):,} selected")]


def _draw_stretches(ax: Axes, at: np.ndarray, values: np.ndarray, outlying: np.ndarray) -> Line2D:
    lone = outlying & ~np.r_[False, outlying[:-1]] & ~np.r_[outlying[1:], False]
    ax.plot(at[lone], values[lone], "o", color=LIGHT.flagged, markersize=2.2, markeredgewidth=0)
    return ax.plot(at, np.where(outlying, values, np.nan), color=LIGHT.flagged, linewidth=1.7)[0]
