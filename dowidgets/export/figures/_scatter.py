"""Scatter plots of regular and flagged points, with names that do not overlap."""

from collections.abc import Sequence
from typing import Any, cast

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.text import Annotation
from matplotlib.transforms import Bbox

from ..._palette import LIGHT
from ._style import display_text, literal

Entries = list[tuple[Any, str]]
REGULAR: dict[str, Any] = {"marker": "o", "s": 12, "linewidths": 0, "alpha": 0.75, "zorder": 2}
FLAGGED: dict[str, Any] = {"marker": "^", "s": 30, "linewidths": 0.4, "zorder": 3}
FLAGGED["edgecolors"] = LIGHT.paper
# Beyond this a PDF or SVG gets slow to open, so the points become an embedded picture.
_MOST_VECTOR_POINTS = 5000
_PLACES = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
_POINT_RADIUS, _GAP, _RING_GAP = 2.5, 4.5, 7  # in points
_APART = 5  # radii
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

    The selected are all named, and then `top` of the `ranked`. Of these one next to a point that
    is already named is passed over: it would be unclear whose name is whose.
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
        pixels = self._ax.transData.transform(self._points)
        radius = cast(float, renderer.points_to_pixels(_POINT_RADIUS))
        taken: list[Bbox] = []
        named: list[np.ndarray] = []
        for number, name in enumerate(self._names):
            at, ringed = self._ax.transData.transform(name.xy), number < self._ringed
            wanted = len(named) < self._ringed + self._top and all(
                np.hypot(*(at - other)) > _APART * radius for other in named
            )
            gap = _RING_GAP if ringed else _GAP
            if (ringed or wanted) and self._place(name, renderer, pixels, radius, gap, taken):
                name.draw(renderer)
                taken.append(name.get_window_extent(renderer).padded(radius))
                named.append(at)
            else:
                name.set_visible(False)

    def _place(
        self,
        name: Annotation,
        renderer: RendererBase,
        pixels: np.ndarray,
        radius: float,
        gap: float,
        taken: list[Bbox],
    ) -> bool:
        for across, up in _PLACES:
            reach = gap / np.hypot(across, up)
            name.set(
                visible=True,
                position=(across * reach, up * reach),
                ha=("center", "left", "right")[across],
                va=("center", "bottom", "top")[up],
            )
            box = name.get_window_extent(renderer)
            inside = all(self._ax.bbox.contains(x, y) for x, y in box.get_points())
            if inside and not box.count_overlaps(taken):
                low, high = box.padded(radius).get_points()
                if not ((pixels > low) & (pixels < high)).all(axis=1).any():
                    return True
        return False
