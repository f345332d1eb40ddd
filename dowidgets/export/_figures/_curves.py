"""Chosen curves over the median and the regular range."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..._palette import CATEGORIES, LIGHT, MISSING
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...data._stretches import runs
from ...scene._levels import outlying_level, positions, regular_band
from ...scene._rasters import cell_edges
from ...scene._titles import axis_title, function_name, measure_name, value_name
from .._arguments import channel_index, chosen_quantile, function_indices, require_kind
from ._style import add_legend, figure_of, name_axes, styled_axes

_MOST_UNASKED = 3
_MOST_VECTOR_POINTS = 200_000


def curves(
    result: Analysis,
    selected: Any = None,
    *,
    quantile: float | None = None,
    channel: int | str = 0,
    subtract_median: bool = False,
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
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, ("curves",), "curves", "heatmap for images, or contours for a sample")
    channel = channel_index(result, channel)
    unasked = Ruling.of(result, quantile).ranked[:_MOST_UNASKED]
    chosen = function_indices(result, unasked if selected is None else selected)
    along = positions(result)
    ascending = np.argsort(along, kind="stable")
    at, band = along[ascending], np.array(regular_band(result, channel))[:, ascending]
    offset = band[1] if subtract_median else 0
    low, median, high = band - offset
    values = result.values(chosen)[:, ascending, channel] - offset

    ax = styled_axes(ax, (6.8, 3.2))
    shade = ax.fill_between(at, low, high, color=LIGHT.band, linewidth=0)
    (middle,) = ax.plot(at, median, color=LIGHT.muted, linewidth=0.7)
    entries = _draw_chosen(ax, result, chosen, at, values)
    if len(chosen) == 1:
        level = outlying_level(result)
        marked = _draw_stretches(ax, at, values[0], result.local(chosen[0])[ascending] > level)
        entries.append((marked, f"{measure_name(result)} > {level:g}"))
    range_name = "regular range" if result.reference is None else "range of the reference"
    entries += [(middle, "median"), (shade, range_name)]
    edges, unused = cell_edges(at), result.weights[ascending] == 0
    if unused.any():
        style: dict[str, Any] = {"color": MISSING, "alpha": 0.35, "linewidth": 0, "zorder": 0}
        spans = [(edges[start], edges[stop] - edges[start]) for start, stop in runs(unused)]
        bars = ax.broken_barh(
            spans, (0, 1), transform=ax.get_xaxis_transform(), hatch="///", **style
        )
        entries.append((bars, "not used"))
    ax.set_xlim(*edges[[0, -1] if along[0] <= along[-1] else [-1, 0]])
    name_axes(ax, axis_title(result), value_name(result, channel) + " − median" * subtract_median)
    add_legend(ax, entries)
    return figure_of(ax)


def _draw_chosen(
    ax: Axes, result: Analysis, chosen: list[int], at: np.ndarray, values: np.ndarray
) -> list[tuple[Any, str]]:
    if len(chosen) <= len(CATEGORIES):
        colours = CATEGORIES if len(chosen) > 1 else (LIGHT.focus,)
        return [
            (ax.plot(at, curve, color=colour, linewidth=0.9)[0], function_name(result, index))
            for index, curve, colour in zip(chosen, values, colours, strict=False)
        ]
    bundle = LineCollection(
        [np.column_stack([at, curve]) for curve in values],
        color=LIGHT.focus,
        linewidth=0.5,
        alpha=float(np.clip(2 / np.sqrt(len(chosen)), 0.05, 0.7)),
        rasterized=values.size > _MOST_VECTOR_POINTS,
    )
    ax.add_collection(bundle)
    ax.autoscale_view()
    return [(Line2D([], [], color=LIGHT.focus, linewidth=0.9), f"{len(chosen):,} selected")]


def _draw_stretches(ax: Axes, at: np.ndarray, values: np.ndarray, outlying: np.ndarray) -> Line2D:
    lone = outlying & ~np.r_[False, outlying[:-1]] & ~np.r_[outlying[1:], False]
    ax.plot(at[lone], values[lone], "o", color=LIGHT.flagged, markersize=2.2, markeredgewidth=0)
    return ax.plot(at, np.where(outlying, values, np.nan), color=LIGHT.flagged, linewidth=1.7)[0]
