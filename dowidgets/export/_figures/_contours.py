"""Contours of outlyingness around a sample of two variables."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Polygon

from ..._palette import CATEGORIES, LIGHT
from ...analysis._plain_sample import MEASURES, PlainSample
from ...analysis._result import Analysis
from ...compute import _contours as geometry
from ...scene._titles import measure_name
from .._arguments import channel_index, chosen_quantile, function_indices, require_kind
from . import _scatter
from ._style import (
    CUTOFF_LINE,
    add_colour_bar,
    add_legend,
    colour_ramp,
    figure_of,
    name_axes,
    styled_axes,
)

# Pale, so that the points stay legible.
_DEEPEST_FILL, _PALEST_FILL = 0.4, 0.09


def contours(
    result: Analysis,
    *,
    quantile: float | None = None,
    columns: Sequence[int | str] = (0, 1),
    selected: Any = (),
    top: int = 10,
    ax: Axes | None = None,
) -> Figure:
    """A plain sample's points over its contours of outlyingness, with the cutoff dashed.

    Of more than two variables, the contours are those of the pair shown, while the flags come
    from all of them. A scored batch is drawn over its reference, whose contours these are.

    Parameters
    ----------
    result
        An analysis of a table, such as `dw.analyze(table, kind="sample")`.
    quantile
        Of the cutoff; by default that of `result.review`.
    columns
        The two variables, by index or name.
    selected
        Indices or labels to ring and name.
    top
        How many of the flagged to name, as far as their names fit.
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, ("sample",), "contours", "fom, or analyze with kind='sample'")
    if len(result.channels) < 2:
        raise ValueError("Contours need two variables, and this sample has one. Use histogram.")
    pair = [channel_index(result, column) for column in columns]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"columns must be two different variables, not {columns!r}.")
    chosen = function_indices(result, selected)
    sample = PlainSample.of(result)
    points, plain = sample.values[:, pair], sample.as_analysed(pair)
    cutoff = plain.cutoff(quantile)

    ax = styled_axes(ax, (5.4, 4.2))
    levels = geometry.contour_levels(cutoff)
    *outlines, fence = geometry.contours(plain.fit, [*levels, cutoff])
    _fill(ax, outlines, levels, result)
    entries = _scatter.draw_points(ax, points, result.flags(quantile))
    if len(result.channels) > 2:
        entries[1] = (entries[1][0], entries[1][1].replace("flagged", "flagged on all variables"))
    if sample.reference is not None:
        entries += _scatter.draw_reference(ax, sample.reference[:, pair])
    entries += _scatter.draw_selection(ax, points[chosen])
    (line,) = ax.plot(*np.concatenate([fence, fence[:1]]).T, **CUTOFF_LINE)
    entries.append((line, f"cutoff ({quantile:g})"))
    _scatter.PointNames(ax, points, result.labels, chosen, result.ranked(quantile), top)
    ax.margins(0.06)
    name_axes(ax, *(result.channels[column] for column in pair))
    add_legend(ax, entries)
    return figure_of(ax)


def _fill(ax: Axes, outlines: list[np.ndarray], levels: np.ndarray, result: Analysis) -> None:
    ramp = colour_ramp((LIGHT.paper, CATEGORIES[MEASURES.index(result.options["measure"])]))
    colours = ramp(np.linspace(_DEEPEST_FILL, _PALEST_FILL, len(levels)))
    for outline, colour in reversed(list(zip(outlines, colours, strict=True))):
        if len(outline):
            # Added as an artist, not a patch, so that the outer fills do not widen the axes.
            ax.add_artist(Polygon(outline, facecolor=colour, edgecolor="white", linewidth=0.5))
    bounds = BoundaryNorm([0, *levels], len(levels))
    add_colour_bar(ScalarMappable(bounds, ListedColormap(colours)), ax, measure_name(result))
