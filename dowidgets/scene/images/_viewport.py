"""Where the pictures of an image or volume go on screen, and which cells each one shows."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...data._boxes import Box
from ._planes import Gridpoint, Plane, spread_levels

CAPTION_HEIGHT = 16
_GAP = 6
_FEWEST_CELLS = 4
# Three slices narrower than this give way to a large one. The others go below it, at least this
# high, or beside its share of the width.
_ROOMY, _LOWEST, _LARGE_SHARE = 170, 68, 0.68
_TILE_GAP, _TILE_SIDE, _FEWEST_TILES = 2, 96, 6


class Viewport(NamedTuple):
    """The part of the grid on screen: per axis, in cells, where cell i spans i to i + 1."""

    grid: tuple[int, ...]
    start: tuple[float, ...]
    span: tuple[float, ...]

    @classmethod
    def of(cls, grid: tuple[int, ...], zoom: float, center: Sequence[float] | None) -> Viewport:
        """Magnified `zoom` times around a gridpoint, and stopping at the edges."""
        sizes = np.array(grid, float)
        span = sizes / min(zoom, largest_zoom(grid))
        middle = sizes / 2 if center is None else np.add(center, 0.5)
        start = np.clip(middle - span / 2, 0, sizes - span)
        return cls(grid, tuple(start.tolist()), tuple(span.tolist()))

    @property
    def center(self) -> tuple[float, ...]:
        return tuple(a + b / 2 - 0.5 for a, b in zip(self.start, self.span, strict=True))

    @property
    def window(self) -> Box:
        """The cells that are at least partly on screen."""
        return tuple(
            slice(math.floor(start), min(math.ceil(start + span), size))
            for size, start, span in zip(self.grid, self.start, self.span, strict=True)
        )

    def holds(self, point: Gridpoint) -> bool:
        return all(s.start <= i < s.stop for i, s in zip(point, self.window, strict=True))


def largest_zoom(grid: tuple[int, ...]) -> float:
    return max(max(grid) / _FEWEST_CELLS, 1)


class Pane(NamedTuple):
    """One layer of one plane. Pairs are vertical first, and in pixels unless they are cells."""

    plane: Plane
    layer: str
    corner: tuple[int, int]
    size: tuple[int, int]
    # In a mosaic, its place along the plane's normal. Other slices go through the position.
    level: int | None = None

    @property
    def name(self) -> str:
        return f"{self.plane.name} {self.layer if self.level is None else self.level}".strip()

    def through(self, position: Gridpoint) -> Gridpoint:
        """The gridpoint of its slice that is nearest to the position."""
        return position if self.level is None else self.plane.moved(position, self.level)

    def holds(self, at: np.ndarray) -> bool:
        offset = at - self.corner
        return bool(((offset >= 0) & (offset < self.size)).all())

    def pixels(self, view: Viewport, cells: Sequence[float]) -> np.ndarray:
        """Where a place on the grid is drawn."""
        shares = np.take(np.subtract(cells, view.start) / view.span, self.plane.axes)
        return self.corner + np.where(self.plane.flipped, 1 - shares, shares) * self.size

    def cells(self, view: Viewport, at: np.ndarray, through: Gridpoint) -> np.ndarray:
        """The place on the grid that is drawn at a pixel, on the slice through a gridpoint."""
        shares, axes = (at - self.corner) / self.size, list(self.plane.axes)
        shares = np.where(self.plane.flipped, 1 - shares, shares)
        cells = np.add(through, 0.5)
        cells[axes] = np.take(view.start, axes) + shares * np.take(view.span, axes)
        return cells

    def raster_box(self, view: Viewport) -> list[float]:
        """Left, top, width and height of the window's cells, which may overhang the pane."""
        ends = zip(*((side.start, side.stop) for side in view.window), strict=True)
        first, last = np.sort([self.pixels(view, end) for end in ends], axis=0)
        return [*first[::-1].tolist(), *(last - first)[::-1].tolist()]


def arrange(
    planes: Sequence[Plane],
    layers: Sequence[str],
    extent: Sequence[float],
    room: tuple[float, float],
) -> list[Pane]:
    """Panes at one scale, as large as the room (height, width) allows, centred in it.

    `extent` is the grid's true length along each axis. Planes and layers form a table, which
    is turned if that makes the pictures clearly larger.
    """
    table = [[(plane, layer) for layer in layers] for plane in planes]
    turned = [list(row) for row in zip(*table, strict=True)]
    usual, other = (table, turned) if len(planes) == 1 else (turned, table)
    larger = _fitted(other, extent, room)[0] > 1.15 * _fitted(usual, extent, room)[0]
    return _placed(other if larger else usual, extent, room)


def _placed(
    table: list[list[tuple[Plane, str]]],
    extent: Sequence[float],
    room: tuple[float, float],
    start: tuple[int, int] = (0, 0),
) -> list[Pane]:
    scale, lengths = _fitted(table, extent, room)

    def scaled(length: float) -> int:
        return max(int(length * scale + 1e-6), 1)

    heights, widths = ([scaled(length) for length in side] for side in lengths)
    tops = np.cumsum([0, *heights]) + CAPTION_HEIGHT * np.arange(1, len(heights) + 2)
    lefts = np.cumsum([0, *widths]) + _GAP * np.arange(len(widths) + 1)
    tops += start[0] + max(int(room[0] - tops[-1] + CAPTION_HEIGHT) // 2, 0)
    lefts += start[1] + max(int(room[1] - lefts[-1] + _GAP) // 2, 0)
    panes = []
    for row, entries in enumerate(table):
        for column, (plane, layer) in enumerate(entries):
            height, width = (scaled(extent[axis]) for axis in plane.axes)
            corner = int(tops[row]), int(lefts[column]) + (widths[column] - width) // 2
            panes.append(Pane(plane, layer, corner, (height, width)))
    return panes


def arrange_slices(
    planes: Sequence[Plane],
    layers: Sequence[str],
    extent: Sequence[float],
    room: tuple[float, float],
) -> list[Pane]:
    """As `arrange`, but where all would be small the first plane is large, by the others."""
    even = arrange(planes, layers, extent, room)
    if len(planes) == 1 or min(even[0].size) >= _ROOMY:
        return even
    first, *rest = ([(plane, layer) for layer in layers] for plane in planes)
    height, width = room

    upper = _placed([first], extent, (height - _LOWEST - CAPTION_HEIGHT, width))
    used, row = height_needed(upper), [entry for entries in rest for entry in entries]
    lower = height_needed(_placed([row], extent, (height - used, width)))
    spare = max(int(height) - used - lower, 0) // 2
    above = _placed([first], extent, (used, width), (spare, 0))
    above += _placed([row], extent, (lower, width), (spare + used, 0))

    split = int(_LARGE_SHARE * width)
    beside = _placed([first], extent, (height, split - _GAP))
    beside += _placed(rest, extent, (height, width - split), (0, split))
    best = max(above, beside, key=lambda panes: min(panes[0].size))
    return best if min(best[0].size) >= 1.2 * min(even[0].size) else even


def arrange_mosaic(
    plane: Plane,
    levels: np.ndarray,
    current: int,
    count: int | None,
    extent: Sequence[float],
    room: tuple[float, float],
) -> list[Pane]:
    """Overlays of slices spread evenly over `levels`, the `current` among them, in reading order.

    Without a `count` there are as many as stay legible.
    """
    shape = np.take(extent, plane.axes)
    free = np.array([room[0] - CAPTION_HEIGHT, room[1]]) + _TILE_GAP
    if count is None:
        side = shape * _TILE_SIDE / np.sqrt(shape.prod())
        count = max(int(np.round(free / side).prod()), _FEWEST_TILES)
    count = len(chosen := spread_levels(levels, current, count))
    tables = np.array([(math.ceil(count / columns), columns) for columns in range(1, count + 1)])
    scales = ((free / tables - _TILE_GAP) / shape).min(axis=1)
    table = tables[scales.argmax()]
    size = np.maximum(shape * scales.max(), 1).astype(int)
    start = np.maximum(free - table * (size + _TILE_GAP), 0) // 2 + (CAPTION_HEIGHT, 0)
    corners = start + np.transpose(np.divmod(np.arange(count), table[1])) * (size + _TILE_GAP)
    return [
        Pane(plane, "overlay", (int(top), int(left)), (int(size[0]), int(size[1])), level)
        for (top, left), level in zip(corners, chosen, strict=True)
    ]


def height_needed(panes: Sequence[Pane]) -> int:
    top = min(pane.corner[0] for pane in panes) - CAPTION_HEIGHT
    return max(pane.corner[0] + pane.size[0] for pane in panes) - top


def _fitted(
    table: list[list[tuple[Plane, str]]], extent: Sequence[float], room: tuple[float, float]
) -> tuple[float, tuple[np.ndarray, np.ndarray]]:
    """Pixels per unit of length, and the lengths of the table's rows and columns."""
    lengths = np.array([[np.take(extent, plane.axes) for plane, _ in row] for row in table])
    heights, widths = lengths[..., 0].max(axis=1), lengths[..., 1].max(axis=0)
    down = (room[0] - CAPTION_HEIGHT * len(heights)) / heights.sum()
    across = (room[1] - _GAP * (len(widths) - 1)) / widths.sum()
    return min(down, across), (heights, widths)
