"""Views drawn again with matplotlib.

A view made of plots needs nothing for this: their marks are copied. Any other has a method
`_draw_picture(holder)`, which is given a matplotlib figure or subfigure.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import bqplot
import ipywidgets
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from .._palette import LIGHT, MISSING
from ..analysis._summary import label_runs
from ..export._canvas import Holder, add_legend, display_text, literal, name_axes, styled_axes
from ._panel import Panel
from ._plot import Plot

if TYPE_CHECKING:
    from ._explorer import Explorer

_PLOT_SIZE, _MOST_WIDTH, _MOST_COLUMNS = (5.6, 3.4), 9.6, 3
_OVERVIEW = ("fom", "cutoff")
_VARIABLE = re.compile(r"var\(--dow-(\w+)\)")
_POINTS_PER_PIXEL = 0.72
_MARKERS = {"triangle-up": "^", "triangle-down": "v", "square": "s", "diamond": "D", "cross": "P"}
_LINE_STYLES = {"dashed": "--", "dotted": ":", "dash_dotted": "-."}
_KEYS: dict[str, dict[str, Any]] = {
    "dot": {"marker": "o", "linestyle": "", "markersize": 4},
    "triangle": {"marker": "^", "linestyle": "", "markersize": 5},
    "ring": {"marker": "o", "linestyle": "", "fillstyle": "none"},
    "cross": {"marker": "x", "linestyle": ""},
    "line": {},
    "dash": {"linestyle": "--", "linewidth": 1},
}


def still_size(view: Panel) -> tuple[float, float]:
    """In inches."""
    rows, columns = _arrangement(len(list(_plots(view))))
    usual = (min(_PLOT_SIZE[0] * columns, _MOST_WIDTH), _PLOT_SIZE[1] * rows**0.8)
    return getattr(view, "_picture_size", usual)


def draw_view(view: Panel, holder: Holder) -> None:
    if hasattr(view, "_draw_picture"):
        view._draw_picture(holder)
        return
    plots = list(_plots(view))
    rows, columns = _arrangement(len(plots))
    owners = []
    cells = holder.add_gridspec(rows, columns)
    for number, (owner, plot) in enumerate(plots):
        ax = styled_axes(holder.add_subplot(cells[number % rows, number // rows]), _PLOT_SIZE)
        _copy_plot(plot, ax)
        if owner not in owners:
            owners.append(owner)
            alone = sum(other is owner for other, _ in plots) == len(plots)
            _copy_legend(owner, ax, columns if alone else 1)
    if holder is holder.figure:
        _add_heading(view, holder)


def draw_explorer(explorer: Explorer, holder: Holder) -> None:
    """Its views in two columns as on screen, under a line that names the flagged."""
    overview = [view for name, view in explorer.views.items() if name in _OVERVIEW]
    detail = [view for view in explorer.views.values() if view not in overview]
    columns = [views for views in (overview, detail) if views]
    parts = holder.subfigures(1, len(columns), False, width_ratios=(2, 3)[: len(columns)])
    for views, column in zip(columns, parts.flat, strict=True):
        heights = (5, 4, 4)[: len(views)]
        cells = column.subfigures(len(views), 1, False, height_ratios=heights)
        for view, cell in zip(views, cells.flat, strict=True):
            draw_view(view, cell)
    labels = explorer.analysis.labels
    flagged = [labels[index] for index in explorer.flagged]
    _add_heading(explorer, holder, f"{len(flagged):,} flagged: {label_runs(flagged)}".rstrip(": "))


def _add_heading(view: Panel, holder: Holder, more: str = "") -> None:
    heading = " · ".join(filter(None, (view._chrome.title, view._chrome.status, more)))
    heading = display_text(heading, int(holder.bbox.width / 6.8))
    holder.suptitle(heading, x=0.008, ha="left", color=LIGHT.ink, **literal(heading, size=9))


def _arrangement(count: int) -> tuple[int, int]:
    rows = max(1, -(-count // _MOST_COLUMNS))
    return rows, max(1, -(-count // rows))


def _plots(widget: ipywidgets.Widget, owner: Any = None) -> Iterator[tuple[Panel, Plot]]:
    """The plots on show, each with the innermost panel that holds it."""
    if isinstance(widget, Plot):
        yield owner, widget
        return
    for child in getattr(widget, "children", ()):
        if child.layout.display != "none":
            yield from _plots(child, widget if isinstance(widget, Panel) else owner)


def _colour(css: str | None) -> str:
    if variable := _VARIABLE.fullmatch(css or ""):
        return MISSING if variable[1] == "missing" else getattr(LIGHT, variable[1], LIGHT.paper)
    return "none" if css in (None, "", "transparent") else str(css)


def _copy_legend(owner: Panel, ax: Axes, columns: int) -> None:
    entries: list[tuple[Any, str]] = []
    for glyph, colour, text in owner._chrome.legend:
        if glyph in _KEYS:
            entries.append((Line2D([], [], color=_colour(colour), **_KEYS[glyph]), text))
        elif glyph == "band":
            entries.append((Patch(color=_colour(colour)), text))
    if entries:
        add_legend(ax, entries, spanned=columns)


def _copy_plot(plot: Plot, ax: Axes) -> None:
    copiers = {
        bqplot.Lines: _copy_lines,
        bqplot.Scatter: _copy_scatter,
        bqplot.Label: _copy_labels,
        bqplot.Image: _copy_image,
    }
    for layer, mark in enumerate(plot.figure.marks):
        if mark.visible and np.size(mark.x) and np.size(mark.y):
            copiers[type(mark)](mark, ax, {"zorder": 1 + layer / 100})
    for name, axis in (("x", ax.xaxis), ("y", ax.yaxis)):
        source = plot.axes[name]
        if source.tick_labels is not None:
            ticks = source.tick_labels if source.visible else {}
            axis.set_ticks([float(at) for at in ticks], list(ticks.values()), **literal())
    _copy_captions(plot, ax)
    ax.set(xlim=plot.limits["x"], ylim=plot.limits["y"])
    name_axes(ax, plot.axes["x"].label, plot.axes["y"].label)


def _copy_captions(plot: Plot, ax: Axes) -> None:
    """The text that the surface shows before or after a place."""
    for shape in plot.surface.shapes:
        if shape["kind"] in ("before", "after"):
            text = "_".join(filter(None, shape.get("symbol", ()))) + shape["text"]
            at = shape["style"]["left"] / plot.size[0], 1 - shape["style"]["top"] / plot.size[1]
            look: dict[str, Any] = {"ha": "right" if shape["kind"] == "before" else "left"}
            caption = ax.annotate(
                text, at, xycoords=ax.transAxes, va="center", **look, **literal(text)
            )
            caption.set_in_layout(False)


def _nth(values: Any, index: int, default: Any) -> Any:
    """bqplot cycles through a list of styles."""
    return values[index % len(values)] if len(values) else default


def _copy_lines(mark: bqplot.Lines, ax: Axes, common: dict[str, Any]) -> None:
    across, up = np.broadcast_arrays(np.atleast_2d(mark.x), np.atleast_2d(mark.y))
    for index, (x, y) in enumerate(zip(across, up, strict=True)):
        colour = _colour(_nth(mark.colors, index, None))
        if mark.fill in ("inside", "bottom"):
            fill = {
                "color": _colour(_nth(mark.fill_colors, index, colour)),
                "alpha": _nth(mark.fill_opacities, index, 1),
                "linewidth": 0,
            }
            if mark.fill == "inside":
                ax.fill(x, y, **fill, **common)
            else:
                ax.fill_between(x, y, mark.scales["y"].min, **fill, **common)
        if mark.close_path:
            x, y = np.r_[x, x[:1]], np.r_[y, y[:1]]
        if mark.stroke_width and colour != "none":
            ax.plot(
                x,
                y,
                color=colour,
                alpha=_nth(mark.opacities, index, 1),
                linewidth=mark.stroke_width * _POINTS_PER_PIXEL,
                linestyle=_LINE_STYLES.get(mark.line_style, "-"),
                **common,
            )


def _copy_scatter(mark: bqplot.Scatter, ax: Axes, common: dict[str, Any]) -> None:
    colours = [_colour(colour) for colour in np.resize(mark.colors, len(mark.x))]
    ax.scatter(
        mark.x,
        mark.y,
        s=mark.default_size * _POINTS_PER_PIXEL**2 * (1.8 if mark.marker == "triangle-up" else 1.3),
        marker=_MARKERS.get(mark.marker, "o"),
        facecolors=colours if mark.fill else "none",
        edgecolors=_colour(mark.stroke) if mark.stroke or mark.fill else colours,
        linewidths=mark.stroke_width * _POINTS_PER_PIXEL,
        alpha=_nth(mark.opacities, 0, 1),
        **common,
    )


def _copy_labels(mark: bqplot.Label, ax: Axes, common: dict[str, Any]) -> None:
    for index, (x, y, text) in enumerate(zip(mark.x, mark.y, mark.text, strict=False)):
        ax.annotate(
            text,
            (x, y),
            (mark.x_offset, -mark.y_offset),
            textcoords="offset pixels",
            ha={"start": "left", "middle": "center", "end": "right"}[mark.align],
            va="center",
            color=_colour(_nth(mark.colors, index, LIGHT.ink)),
            **literal(text),
            **common,
        ).set_in_layout(False)


def _copy_image(mark: bqplot.Image, ax: Axes, common: dict[str, Any]) -> None:
    with Image.open(io.BytesIO(mark.image.value)) as image:
        pixels = np.asarray(image.convert("RGBA"))
    ax.imshow(pixels, extent=(mark.x[0], mark.x[1], mark.y[0], mark.y[1]), aspect="auto", **common)
