"""Scatter plots of regular and flagged points, with names that do not overlap."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation

from ..._palette import LIGHT
from ...scene._label_placement import LINE_PIXELS, label_corners, spread
from ._style import display_text, literal

Entries = list[tuple[Any, str]]
REGULAR: dict[str, Any] = {"marker": "o", "s": 12, "linewidths": 0, "alpha": 0.75, "zorder": 2}
FLAGGED: dict[str, Any] = {"marker": "^", "s": 30, "linewidths": 0.4, "zorder": 3}
FLAGGED["edgecolors"] = LIGHT.paper
# Beyond this a PDF or SVG gets slow to open, so the points become an embedded picture.
_MOST_VECTOR_POINTS = 5000
_POINTS_PER_PIXEL = 0.72
_MOST_SELECTED_NAMES, _CANDIDATES_PER_NAME = 30, 6


def scatter(ax: Axes, points: np.ndarray, **style: Any) -> Any:
    return ax.scatter(*points.T, rasterized=len(points) > _MOST_VECTOR_POINTS, **style)


def draw_points(ax: Axes, points: np.ndarray, flags: np.ndarray) -> Entries:
    """Dots and triangles; returns their legend entries."""
    regular = ~flags & np.isfinite(points).all(axis=1)
    dots = scatter(ax, points[regular], color=LIGHT.regular, **REGULAR)
    triangles = scatter(ax, points[flags], color=LIGHT.flagged, **FLAGGED)
    return [(dots, f"regular ({regular.sum():,})"), (triangles, f"flagged ({flags.sum():,})")]


def draw_reference(ax: Axes, points: np.ndarray) -> Entries:
    dots = scatter(ax, points, color=LIGHT.reference, **(REGULAR | {"zorder": 1.5, "alpha": 1}))
    return [(dots, f"reference ({len(points):,})")]


def draw_selection(ax: Axes, points: np.ndarray) -> Entries:
    if not len(points):
        return []
    style = {"facecolors": "none", "edgecolors": LIGHT.focus, "linewidths": 1.1}
    return [(scatter(ax, points, s=80, zorder=4, **style), "selected")]


class PointNames(Artist):
    """Names beside points, placed anew at each size. One that finds no room is left out.

    The selected are all named, and then `top` of the `ranked`.
    """

    zorder = 5

    def __init__(
        self,
        ax: Axes,
        points: np.ndarray,
        labels: Sequence[str],
        selected: Sequence[int],
        ranked: np.ndarray,
        top: int,
    ) -> None:
        super().__init__()
        self._ax, self._top = ax, top
        seen = np.isfinite(points).all(axis=1)
        self._points = points[seen]
        ringed = [index for index in selected[:_MOST_SELECTED_NAMES] if seen[index]]
        self._ringed = len(ringed)
        self._names = [
            Annotation(
                display_text(labels[index], 24),
                tuple(points[index]),
                (0, 0),
                textcoords="offset points",
                va="center",
                **literal(labels[index], size=7.5),
            )
            for index in dict.fromkeys([*ringed, *ranked[: _CANDIDATES_PER_NAME * top].tolist()])
            if seen[index]
        ]
        self.set_in_layout(False)
        ax.add_artist(self)
        for name in self._names:
            name.set_figure(ax.figure)
            name.axes = ax

    def get_children(self) -> list[Artist]:
        return list(self._names)

    def draw(self, renderer: RendererBase) -> None:
        box = self._ax.bbox
        unit = cast(float, renderer.points_to_pixels(_POINTS_PER_PIXEL))

        def pixels(points: Any) -> tuple[np.ndarray, np.ndarray]:
            x, y = self._ax.transData.transform(np.reshape(points, (-1, 2))).T
            return (x - box.x0) / unit, (box.y1 - y) / unit

        across, down = pixels([name.xy for name in self._names])
        apart = spread(range(len(self._names)), across, down, self._ringed + self._top)
        wanted = sorted({*range(self._ringed), *apart})[: self._ringed + self._top]
        for number, name in enumerate(self._names):
            name.set_visible(number in wanted)
        widths = (self._names[k].get_window_extent(renderer).width / unit + 3 for k in wanted)
        named = zip(across[wanted], down[wanted], widths, strict=True)
        size = (box.width / unit, box.height / unit)
        corners = label_corners(named, pixels(self._points), size, self._ringed)
        for number, corner in zip(wanted, corners, strict=True):
            name = self._names[number]
            name.set_visible(corner is not None)
            if corner is not None:
                right, up = (
                    corner[0] + 1.5 - across[number],
                    down[number] - corner[1] - LINE_PIXELS / 2,
                )
                name.set_position((right * _POINTS_PER_PIXEL, up * _POINTS_PER_PIXEL))
                name.draw(renderer)
