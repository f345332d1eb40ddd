"""Plots drawn again with matplotlib, by copying their marks."""

from __future__ import annotations

import io
import re
from typing import Any

import bqplot
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from ..._palette import LIGHT
from ...export._figures._style import (
    Holder,
    add_legend,
    display_text,
    literal,
    name_axes,
    styled_axes,
)
from ._plot import Plot

_VARIABLE = re.compile(r"var\(--dow-(\w+)\)")
_POINTS_PER_PIXEL = 0.72
_MARKERS = {"triangle-up": "^", "triangle-down": "v", "square": "s", "diamond": "D", "cross": "P"}
_LINE_STYLES = {"dashed": "--", "dotted": ":", "dash_dotted": "-."}
_KEYS: dict[str, dict[str, Any]] = {
    "dot": {"marker": "o", "linestyle": "", "markersize": 4},
    "triangle": {"marker": "^", "linestyle": "", "markersize": 5},
    "diamond": {"marker": "D", "linestyle": "", "markersize": 4},
    "ring": {"marker": "o", "linestyle": "", "fillstyle": "none"},
    "cross": {"marker": "x", "linestyle": ""},
    "line": {},
    "thin": {"linewidth": 0.6},
    "thick": {"linewidth": 2},
    "dash": {"linestyle": "--", "linewidth": 1},
}


def copy_plots(plots: list[Plot], legend: list[Any], holder: Holder, rows: int) -> None:
    """The plots in columns of so many rows, under their legend."""
    columns = -(-len(plots) // rows)
    cells = holder.add_gridspec(rows, columns)
    for number, plot in enumerate(plots):
        ax = styled_axes(holder.add_subplot(cells[number % rows, number // rows]), (0, 0))
        _copy_plot(plot, ax)
        if number == 0:
            _copy_legend(legend, ax, columns)


def add_heading(holder: Holder, *parts: str) -> None:
    heading = display_text(" · ".join(filter(None, parts)), int(holder.bbox.width / 6.8))
    holder.suptitle(heading, x=0.008, ha="left", color=LIGHT.ink, **literal(heading, size=9))


def _colour(css: str | None) -> str:
    if variable := _VARIABLE.fullmatch(css or ""):
        return getattr(LIGHT, variable[1], LIGHT.paper)
    return "none" if css in (None, "", "transparent") else str(css)


def _copy_legend(legend: list[Any], ax: Axes, columns: int) -> None:
    entries: list[tuple[Any, str]] = []
    for glyph, colour, text in legend:
        if glyph in _KEYS:
            entries.append((Line2D([], [], color=_colour(colour), **_KEYS[glyph]), text))
        elif glyph == "density" and not text.endswith("…"):  # or it is still being counted
            entries.append((Patch(color=_colour(colour), alpha=0.5, linewidth=0), f"all {text}"))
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
