"""What pointing, clicking, dragging and keys do on an image or a volume."""

from __future__ import annotations

from typing import Any, Protocol

import numpy as np

from ...scene.images._planes import Gridpoint
from ...scene.images._viewport import Pane, largest_zoom
from ..base._front_end import Event
from ..base._plot import Owner
from ._canvas import Scene, Stage


class Viewer(Owner, Protocol):
    """What gestures read and change in their view."""

    zoom: Any
    center: Any
    levels: Any
    drag: Any
    _stage: Stage
    _scene: Scene

    def _pin(self, point: Gridpoint) -> None: ...

    def _magnify(self, factor: float) -> None: ...

    def _reset_zoom(self) -> None: ...

    def _adjust(self, right: float, up: float) -> None: ...


class StageGestures:
    """Turns the stage's events into changes of its view's traits and state."""

    def __init__(self, view: Viewer) -> None:
        self._view = view
        self._pointer: np.ndarray | None = None
        # The pane last pointed at, in which drags and keys act.
        self._active = 0

    def __call__(self, event: Event) -> None:
        view, kind = self._view, event["type"]
        with view._guard():
            view._follow_clicks(event, resets=True)
            height, width = view._stage.room
            points = [np.array([(1 - y) * height, x * width]) for x, y in event.get("points", [])]
            if kind == "size":
                view._stage.size = (event["width"], event["height"])
                view._refresh("size")
            elif kind == "ratio":
                view._stage.pixel_ratio = event["value"]
                view._refresh("size")
            elif kind == "theme":
                view._stage.dark = Stage.last_dark = event["dark"]
                view._refresh("theme")
            elif kind == "adjust":
                view._adjust(*event["by"])
            elif kind in ("hover", "leave"):
                self._pointer = points[0] if self._activate(points) else None
                view._refresh("pointer")
            elif kind == "drag" or (kind == "click" and self._activate(points)):
                self._pointer = points[0]
                view._pin(self._gridpoint(points[0]))
            elif kind == "zoom":
                self._zoom(*points)
            elif kind == "magnify":
                view._magnify(event["factor"])
            elif kind == "step":
                self._step(event["by"])
            elif kind == "reset":
                view._reset_zoom()
                if view.drag == "levels":
                    view.levels = None

    def pointed(self) -> Gridpoint | None:
        """The gridpoint under the pointer."""
        return None if self._pointer is None else self._gridpoint(self._pointer)

    @property
    def _pane(self) -> Pane:
        panes = self._view._stage.panes
        return panes[min(self._active, len(panes) - 1)]

    def _activate(self, points: list[np.ndarray]) -> bool:
        for index, pane in enumerate(self._view._stage.panes):
            if points and pane.holds(points[0]):
                self._active = index
                return True
        return False

    def _gridpoint(self, at: np.ndarray) -> Gridpoint:
        """The cell under a pixel. Where a pixel holds several, the one whose DO it shows."""
        scene, pane = self._view._scene, self._pane
        inside = np.clip(at, np.add(pane.corner, 0.01), np.add(pane.corner, pane.size) - 0.01)
        through = pane.through(scene.through)
        cells = pane.cells(scene.viewport, inside, through)
        reach = np.abs(pane.cells(scene.viewport, inside + 1, through) - cells)
        if reach.max() <= 1:
            return tuple(cells.astype(int).tolist())
        first = np.maximum(cells - reach, 0).astype(int)
        around = tuple(map(slice, first, (cells + reach).astype(int) + 1))
        local = np.abs(scene.local(around))
        largest = np.unravel_index(np.nan_to_num(local, nan=-1).argmax(), local.shape)
        return tuple((first + largest).tolist())

    def _zoom(self, bottom_left: np.ndarray, top_right: np.ndarray) -> None:
        """The corners are those of the part of the stage that is to fill it."""
        view, scene, pane = self._view, self._view._scene, self._pane
        factor = (top_right[1] - bottom_left[1]) / view._stage.room[1]
        zoom = float(np.clip(view.zoom / factor, 1, largest_zoom(scene.viewport.grid)))
        if zoom != view.zoom or np.isclose(factor, 1):
            middle = pane.corner + np.divide(pane.size, 2)
            at = np.array([top_right[0], bottom_left[1]]) + factor * middle
            center = pane.cells(scene.viewport, at, scene.through) - 0.5
            view.zoom, view.center = zoom, center.tolist()

    def _step(self, by: list[int]) -> None:
        """Move the position down, to the right, and through the slices."""
        scene, plane = self._view._scene, self._pane.plane
        steps = np.full(len(scene.through), by[2])
        steps[list(plane.axes)] = np.where(plane.flipped, -1, 1) * by[:2]
        last = np.subtract(scene.viewport.grid, 1)
        self._view._pin(tuple(np.clip(scene.through + steps, 0, last).tolist()))
