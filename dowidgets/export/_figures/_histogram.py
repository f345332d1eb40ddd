"""The histogram that shows what the cutoff flags."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..._palette import LIGHT
from ...analysis._plain_sample import PlainSample
from ...analysis._result import Analysis
from ...scene._bins import edges_at_cutoff
from ...scene._limits import room_for_zero
from ...scene._scores import scores_of
from ...scene._titles import value_name
from .._arguments import chosen_quantile
from ._log_axes import plain_log_ticks, wants_log
from ._style import CUTOFF_LINE, add_legend, figure_of, name_axes, styled_axes


def histogram(
    result: Analysis,
    *,
    quantile: float | None = None,
    of: str | None = None,
    log: bool | str = "auto",
    ax: Axes | None = None,
) -> Figure:
    """A histogram with the cutoff dashed, and what lies beyond it in red, marked by triangles.

    Parameters
    ----------
    result
        Any analysis. A scored batch has its reference behind it, scaled to the same area.
    quantile
        Of the cutoff; by default that of `result.review`.
    of
        "cfo" (the default; for a plain sample that is its outlyingness), "fdo", or "checks" for
        their score, which is the default under that rule. For a sample of one variable the default
        is "values": the data between its two fences.
    log
        A logarithmic axis. "auto" uses one if an outlier is over 20 cutoffs out.
    ax
        Where to draw; by default in a new figure.
    """
    quantile = chosen_quantile(result, quantile)
    choices = ("values",) * (not result.grid and len(result.channels) == 1) + ("cfo", "fdo")
    choices += ("checks",) * bool(result.grid)
    of = of or ("checks" if result.rule == "checks" else choices[0])
    if of not in choices:
        raise ValueError(f"of must be {' or '.join(map(repr, choices))} here, not {of!r}.")
    if of == "values":
        sample = PlainSample.of(result)
        values, fitted = sample.values[:, 0], sample.as_analysed()
        behind = np.empty(0) if sample.reference is None else sample.reference[:, 0]
        limits, flags = np.array(fitted.fences(quantile)), result.flags(quantile)
        name = value_name(result)
    else:
        name, values, behind, cutoff = scores_of(result, of)
        limits = np.array([cutoff(quantile)])
        flags = values > limits[0]
    everything = np.r_[values, behind]
    logarithmic = wants_log(result, quantile, log) and np.nanmax(everything) > 0
    if logarithmic and of == "values" and np.nanmin(everything) <= 0:
        if log != "auto":
            raise ValueError("A logarithmic axis needs positive values. Give log=False.")
        logarithmic = False

    ax = styled_axes(ax, (5.2, 3.0))
    edges = edges_at_cutoff(everything, limits, len(values), logarithmic)
    zero = None
    if logarithmic and (everything == 0).any():
        logs = np.log10(edges)
        (low, _), zero = room_for_zero((logs[0], logs[-1]))
        edges = np.r_[10**low, 10 ** (2 * zero - low), edges]
    values, behind = np.clip(values, edges[0], edges[-1]), np.clip(behind, edges[0], edges[-1])
    entries = _draw_bars(ax, edges, values, flags, behind)
    lines = [ax.axvline(limit, **CUTOFF_LINE) for limit in limits]
    noun = "fences" if of == "values" else f"cutoff {limits[0]:.3g}"
    entries.append((lines[0], f"{noun} ({quantile:g})"))
    if logarithmic:
        ax.set_xscale("log")
    ax.set_xlim(edges[0], edges[-1])
    if logarithmic:
        plain_log_ticks(ax.xaxis, zero)
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    name_axes(ax, name, "count")
    add_legend(ax, entries)
    return figure_of(ax)


def _draw_bars(
    ax: Axes, edges: np.ndarray, values: np.ndarray, flags: np.ndarray, behind: np.ndarray
) -> list[tuple[Any, str]]:
    regular, flagged, reference = (
        np.histogram(part[np.isfinite(part)], edges)[0]
        for part in (values[~flags], values[flags], behind)
    )
    total = regular + flagged
    tallest = total.max()
    entries: list[tuple[Any, str]] = []
    if reference.any():
        heights = reference * total.sum() / reference.sum()
        tallest = max(tallest, heights.max())
        shape = ax.stairs(heights, edges, fill=True, color=LIGHT.reference, alpha=0.7, linewidth=0)
        entries.append((shape, "reference, scaled"))
    bars: dict[str, Any] = {"edgecolor": LIGHT.paper, "linewidth": 0.4, "zorder": 1.5}
    for heights, bottoms, colour in (
        (regular, 0 * regular, LIGHT.regular),
        (flagged, regular, LIGHT.flagged),
    ):
        used = heights > 0
        lefts, widths = edges[:-1][used], np.diff(edges)[used]
        ax.bar(lefts, heights[used], widths, bottoms[used], align="edge", color=colour, **bars)
    # A bar of one among thousands is too low to see, so each also gets a triangle.
    used = flagged > 0
    centres = (edges[:-1] + edges[1:]) / 2
    (marks,) = ax.plot(
        centres[used], total[used] + 0.035 * tallest, "^", color=LIGHT.flagged, ms=4, mew=0
    )
    ax.set_ylim(0, 1.08 * max(tallest, 1))
    return [(marks, f"flagged ({flags.sum():,} of {total.sum():,})"), *entries]
