"""The functional outlier map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..._palette import LIGHT, SEQUENCE
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...scene._colour_groups import groups_of
from ...scene._limits import room_for_zero
from ...scene._outlier_map import MapScene
from .._arguments import chosen_quantile, function_indices, metadata_column, require_kind
from . import _scatter
from ._log_axes import plain_log_ticks, wants_log
from ._style import (
    CUTOFF_LINE,
    add_colour_bar,
    add_legend,
    colour_ramp,
    figure_of,
    name_axes,
    styled_axes,
)

FUNCTIONS = ("curves", "images", "video", "volumes")


def fom(
    result: Analysis,
    *,
    quantile: float | None = None,
    selected: Any = (),
    top: int = 10,
    log: bool | str = "auto",
    color_by: str | None = None,
    ax: Axes | None = None,
) -> Figure:
    """The functional outlier map: fDO across, vDO up, and the cutoff as a dashed curve.

    A scored batch is drawn over its reference.

    Parameters
    ----------
    result
        An analysis of functions.
    quantile
        Of the cutoff; by default that of `result.review`.
    selected
        Indices or labels to ring and name.
    top
        How many of the flagged to name, as far as their names fit.
    log
        Logarithmic axes. "auto" uses them if an outlier is over 20 cutoffs out.
    color_by
        A metadata column to colour the points by.
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    require_kind(result, FUNCTIONS, "fom", "contours or histogram")
    chosen = function_indices(result, selected)
    logarithmic = wants_log(result, quantile, log)
    column = None if color_by is None else metadata_column(result, color_by)
    scene, ruling = MapScene.of(result, quantile), Ruling.of(result, quantile)
    flags = ruling.flags

    ax = styled_axes(ax, (5.2, 3.9))
    across, up = scene.limits(logarithmic)
    if logarithmic:
        ax.set(xscale="log", yscale="log")
    ax.set(xlim=across, ylim=up)
    least = [across[0], up[0]]
    for side, axis in enumerate((ax.xaxis, ax.yaxis) if logarithmic else ()):
        zero = None
        if (np.vstack([scene.points, scene.behind])[:, side] == 0).any():
            limits, zero = room_for_zero(tuple(np.log10((across, up)[side])))
            ax.set(**{f"{'xy'[side]}lim": 10 ** np.array(limits)})
            least[side] = 10**zero
        plain_log_ticks(axis, zero)
    points, behind = (np.maximum(part, least) for part in (scene.points, scene.behind))
    if column is None:
        entries = _scatter.draw_points(ax, points, flags)
    else:
        entries = _draw_coloured(ax, points, flags, column, str(color_by))
    if len(behind):
        entries += _scatter.draw_reference(ax, behind)
    entries += _scatter.draw_selection(ax, points[chosen])
    entries.append(
        (
            ax.plot(*scene.curve.T, **CUTOFF_LINE)[0],
            f"{'CFO ' * ruling.by_checks}cutoff ({quantile:g})",
        )
    )
    _scatter.PointNames(ax, points, result.labels, chosen, ruling.ranked, top)
    name_axes(ax, "fDO (mean outlyingness)", "vDO (its variability)")
    add_legend(ax, entries)
    return figure_of(ax)


def _draw_coloured(
    ax: Axes, points: np.ndarray, flags: np.ndarray, column: np.ndarray, name: str
) -> _scatter.Entries:
    groups = groups_of(column, LIGHT.regular)
    entries: _scatter.Entries = []
    scale: dict[str, Any] = {}
    if groups is None:
        colours = column.astype(float)
        known = colours[np.isfinite(colours)]
        norm = Normalize(known.min(), known.max())
        scale = {"cmap": colour_ramp(SEQUENCE), "norm": norm, "plotnonfinite": True}
    else:
        colours = groups.colours
        entries = [(_symbol("s", colour), group) for colour, group in groups.legend]
    dots = _scatter.scatter(ax, points[~flags], c=colours[~flags], **scale, **_scatter.REGULAR)
    _scatter.scatter(ax, points[flags], c=colours[flags], **scale, **_scatter.FLAGGED)
    if scale:
        add_colour_bar(dots, ax, name)
    return [*entries, (_symbol("^", LIGHT.muted), f"flagged ({flags.sum():,})")]


def _symbol(marker: str, colour: str) -> Line2D:
    return Line2D([], [], linestyle="", marker=marker, markersize=5, color=colour, mew=0)
