"""Pointing at, selecting and editing the points of a contour plot."""

from __future__ import annotations

import time
from typing import Any, Protocol

import numpy as np

from ...scene._bins import lattice
from ...scene._limits import Limits
from ..base._plot import Gesture, Owner, Plot, enclosed
from ..base._state import ViewState
from ._contour_pane import ContourPane
from ._contour_scene import Scene

# The projected sample costs the page as much as the contours, so a drag redraws it less often.
_PROJECTION_SECONDS = 0.25


class Editor(Owner, Protocol):
    """What gestures and controls read and change in their contour plot."""

    mode: Any
    measures: Any
    columns: Any
    flags_from: Any
    _panes: list[ContourPane]
    _window: list[Limits] | None

    @property
    def state(self) -> ViewState: ...

    def reset(self) -> None: ...

    def _edit(self, values: np.ndarray) -> None: ...

    def _zoom(self, window: list[Limits] | None) -> None: ...


class PointGestures:
    """Other views know no added points, so `focus` and `hovered` may go beyond the state's."""

    def __init__(self, view: Editor, scene: Scene) -> None:
        self._view, self._scene = view, scene
        self.focus: int | None = None
        self.hovered: int | None = None
        self._projection_due = 0.0
        self._held: tuple[int, np.ndarray] | None = None

    def follow(self, changed: set[str]) -> None:
        state, known = self._view.state, len(self._scene.analysis)
        for name in ("focus", "hovered"):
            own, shared = getattr(self, name), getattr(state, name)
            added = own is not None and known <= own < len(self._scene.xy)
            if not added or (name in changed and shared is not None):
                setattr(self, name, shared)

    def __call__(self, plot: Plot, gesture: Gesture) -> None:
        view, scene, kind = self._view, self._scene, gesture.kind
        at = np.column_stack([gesture.x, gesture.y])
        view._refresh("by hand")
        if kind in ("hover", "leave"):
            self._hover(plot, plot.nearest(gesture, *scene.placed.T) if at.size else None)
        elif kind == "click":
            self._click(plot.nearest(gesture, *scene.placed.T), at[0], gesture.shift)
        elif kind == "box":
            inside = np.flatnonzero(enclosed(gesture, *scene.placed[: len(scene.analysis)].T))
            scores = scene.scores(view.measures[0], view.state.quantile)[0]
            view.state._take(inside, scores, extend=gesture.shift)
        elif kind == "press":
            index = plot.nearest(gesture, *scene.placed.T)
            self._held = None if index is None else (index, scene.placed[index] - at[0])
        elif kind == "drag" and self._held is not None:
            index, grip = self._held
            self._put(index, np.clip(at[0] + grip, *np.transpose(list(plot.limits.values()))))
            if time.monotonic() < self._projection_due:
                view._refresh("hurried")
            else:
                self._projection_due = time.monotonic() + _PROJECTION_SECONDS
        elif kind == "rest":
            view._refresh("pointer")
        elif kind == "nudge" and self.focus is not None and scene.observed[self.focus]:
            self._put(self.focus, scene.placed[self.focus], step=at[1] - at[0])
        elif kind == "insert":
            self._put(len(scene.xy), at[0])
        elif kind == "delete":
            self.remove_chosen()
        elif kind == "zoom":
            shares = np.ptp(at, axis=0) / np.ptp(scene.whole, axis=1)
            if shares.min() > 1e-10 and shares.max() < 1e9:
                view._zoom([(at[0, 0], at[1, 0]), (at[0, 1], at[1, 1])])
        elif kind == "reset":
            view._zoom(None)

    def chosen(self) -> list[int]:
        """What Delete removes: the selection if the focus is part of it, or else the focus."""
        selected = self._view.state.selected
        indices = selected if self.focus is None or self.focus in selected else [self.focus]
        return [index for index in indices if self._scene.observed[index]]

    def remove_chosen(self) -> None:
        self._remove(self.chosen())

    def _hover(self, plot: Plot, index: int | None) -> None:
        view = self._view
        if index != self.hovered:
            self.hovered, view.state.hovered = index, self._shared(index)
            view._refresh("pointer")
        lines = (
            [] if index is None else self._scene.tooltip(index, view.measures, view.state.quantile)
        )
        plot.surface.tooltip = lines

    def _click(self, index: int | None, at: np.ndarray, shift: bool) -> None:
        state, editing = self._view.state, self._view.mode == "edit"
        if index is None:
            if editing and not shift:
                self._put(len(self._scene.xy), at)
            elif not shift:
                state.selected = ()
        elif editing and shift:
            self._remove([index])
        elif self._shared(index) is None:
            self._choose(index)
        else:
            state._pick(index, extend=shift)

    def _choose(self, index: int) -> None:
        shared = self._shared(index)
        self._view.state.update(selected=() if shared is None else (shared,), focus=shared)
        self.focus = index
        self._view._refresh("chosen")

    def _put(self, index: int, point: np.ndarray, step: np.ndarray | None = None) -> None:
        """Move a point, or add one, with the medians in the columns that are not on show."""
        scene = self._scene
        values = scene.sample.values.copy()
        if index == len(values):
            values = np.vstack([values, np.nanmedian(scene.original.values, axis=0)])
        for column, value, move in zip(
            scene.columns, point, np.zeros(2) if step is None else step, strict=True
        ):
            values[index, column] = _snapped(value, move, scene.original.values[:, column])
        scene.in_hand = index
        self._choose(index)
        self._point_at_nothing()
        self._view._edit(values)

    def _remove(self, indices: list[int]) -> None:
        values, state = self._scene.sample.values.copy(), self._view.state
        values[indices] = np.nan
        self.focus = None
        state.update(selected=np.setdiff1d(state.selected, indices).astype(int), focus=None)
        self._point_at_nothing()
        self._view._edit(values)

    def _point_at_nothing(self) -> None:
        self.hovered = self._view.state.hovered = None
        for pane in self._view._panes:
            pane.plot.surface.tooltip = []

    def _shared(self, index: int | None) -> int | None:
        return index if index is not None and index < len(self._scene.analysis) else None


def _snapped(value: float, move: float, column: np.ndarray) -> float:
    """Counts stay whole: a value in between would lower the floor that keeps their scales up."""
    if (grid := lattice(column)) is None:
        return value + move
    origin, step = grid
    return origin + step * (
        round((value - origin) / step) + np.sign(move) * np.ceil(abs(move) / step)
    )
