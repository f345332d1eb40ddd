"""A bqplot figure in the house style, under a surface that takes the gestures."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, Protocol

import bqplot
import ipywidgets
import numpy as np
import traitlets as t

from ..._bundled import script
from ...scene._label_placement import label_corners
from ...scene._labels import text_pixels
from ...scene._limits import Limits, with_zero
from ...scene._ticks import linear_ticks, log_ticks
from ._batching import request
from ._front_end import Event, FrontEnd

MARGIN = {"top": 8, "right": 12, "bottom": 36, "left": 54}
_SELECTING = ("click", "box", "lasso", "span")
_EDITIONS_KEPT = 32
_TICK_SPACING = {"x": 44, "y": 28}


class Owner(Protocol):
    """What a part needs of the panel that holds it."""

    def _guard(self) -> AbstractContextManager[None]:
        """Shows an error that is raised within it."""

    def _refresh(self, *changed: str) -> None:
        """Has the panel drawn again."""

    def _follow_clicks(self, event: Event, *, resets: bool) -> None: ...

    def _zoomed(self) -> bool: ...


class Gesture(NamedTuple):
    """What the user did on a plot, in the plot's coordinates.

    kind: "hover", "click" or "drag" (one point), "box" or "span" (two corners), "lasso" (its
    outline), "zoom" (the new limits, in order), "leave" or "reset" (no points). While
    dragging moves points there are also "press", "rest" (the drag has paused or ended), and from
    keys "insert", "delete" and "nudge" (two points, a step apart).
    """

    kind: str
    x: np.ndarray
    y: np.ndarray
    shift: bool
    # What the plot was told to `depict` in the picture that the gesture was made on.
    seen: Any = None


class Surface(FrontEnd):
    """Lies over the plot area; see surface.js."""

    _esm = script("widgets/base/surface.js")

    margin = t.Dict().tag(sync=True)
    # The width and height that shapes are placed for. A second view of another size scales them.
    size: Any = t.Tuple((420.0, 240.0)).tag(sync=True)
    # Counts the pictures, so that a gesture can say which it was made on.
    edition = t.Int().tag(sync=True)
    description = t.Unicode().tag(sync=True)
    # What dragging does: "box", "lasso", "span", "pan", "drag", "move" or "".
    drag = t.Unicode().tag(sync=True)
    # The axes that zoom: "xy", "x" or "".
    zoom = t.Unicode().tag(sync=True)
    tooltip: Any = t.List().tag(sync=True)
    shapes: Any = t.List().tag(sync=True)


class Plot(ipywidgets.Box):
    """bqplot allows one interaction at a time, and hit-tests only what it has drawn.

    Here it only draws. Hovering, clicking, selecting and zooming all work together, and reach
    `on_gesture` in data coordinates, to be answered from the full data. When the plot is laid
    out or resized, its owner is redrawn with "size".

    The kernel may get to a click after it has zoomed or redrawn the plot for earlier gestures.
    While it handles one that selects, `limits` are those of the picture that was clicked.
    """

    def __init__(
        self,
        owner: Owner,
        on_gesture: Callable[[Gesture], None] = lambda _: None,
        *,
        x_label: str = "",
        y_label: str = "",
        margin: dict[str, int] | None = None,
        surface: type[Surface] = Surface,
        **surface_traits: Any,
    ) -> None:
        margin = MARGIN | (margin or {})
        self._owner = owner
        self._on_gesture = on_gesture
        self._subject: Any = None
        self._editions: dict[int, tuple[dict[str, Limits], Any]] = {}
        self.limits: dict[str, Limits] = {"x": (0.0, 1.0), "y": (0.0, 1.0)}
        self.scales = {name: bqplot.LinearScale(min=0, max=1, allow_padding=False) for name in "xy"}
        self.axes = {
            "x": bqplot.Axis(scale=self.scales["x"], label=x_label, label_offset="30px"),
            "y": bqplot.Axis(
                scale=self.scales["y"],
                label=y_label,
                label_offset=f"{margin['left'] - 13}px",
                side="left",
            ),
        }
        self.figure = bqplot.Figure(
            axes=list(self.axes.values()),
            scale_x=self.scales["x"],
            scale_y=self.scales["y"],
            fig_margin=margin,
            padding_y=0,
            display_toolbar=False,
        )
        self.surface = surface(
            self._receive, margin=margin, _dom_classes=("dow-over",), **surface_traits
        )
        super().__init__([self.figure, self.surface], _dom_classes=("dow-plot",))

    @property
    def size(self) -> tuple[float, float]:
        """The plot area's width and height in pixels."""
        return self.surface.size

    def depict(self, subject: Any) -> None:
        """Say what is drawn, in so far as that decides what a click hits; see `Gesture.seen`."""
        self._subject = subject
        request(self._publish)

    def add(self, kind: type[bqplot.Mark], **style: Any) -> Any:
        """A new mark, on top of the others."""
        mark = kind(scales=self.scales, **style)
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def set_limits(
        self,
        name: str,
        limits: Sequence[float],
        *,
        log: bool = False,
        zero: float | None = None,
        ticks: dict[float, str] | None = None,
    ) -> None:
        """Set an axis's limits and ticks.

        With `log`, coordinates are base-10 logarithms, and `zero` is where any zeros are drawn.
        """
        start, end = self.limits[name] = (float(limits[0]), float(limits[1]))
        room = int(self.size["xy".index(name)] / _TICK_SPACING[name])
        if ticks is None:
            ticks = (log_ticks if log else linear_ticks)(start, end, room)
        if zero is not None:
            ticks = with_zero(ticks, zero, (start, end))
        request(self._publish)
        # Labels go first: bqplot writes new ticks a frame later, with the labels it had before.
        axis = self.axes[name]
        axis.tick_labels = {_as_in_javascript(value): text for value, text in ticks.items()}
        show(axis, tick_values=np.array(list(ticks)))
        show(self.scales[name], min=min(start, end), max=max(start, end), reverse=start > end)

    def pixels(self, x: Any, y: Any) -> tuple[np.ndarray, np.ndarray]:
        """Data coordinates as pixels from the plot area's top left corner."""
        (left, right), (bottom, top) = self.limits["x"], self.limits["y"]
        return (
            (np.asarray(x) - left) / (right - left) * self.size[0],
            (np.asarray(y) - top) / (bottom - top) * self.size[1],
        )

    def holds(self, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Which points lie within the limits."""
        across, down = self.pixels(x, y)
        return (across >= 0) & (across <= self.size[0]) & (down >= 0) & (down <= self.size[1])

    def nearest(self, gesture: Gesture, x: np.ndarray, y: np.ndarray) -> int | None:
        """The index of the point that the pointer is on, give or take a fingertip."""
        across, down = self.pixels(x, y)
        at_across, at_down = self.pixels(gesture.x[0], gesture.y[0])
        distance = np.nan_to_num(np.hypot(across - at_across, down - at_down), nan=np.inf)
        return int(distance.argmin()) if distance.size and distance.min() <= 12 else None

    def _receive(self, event: Event) -> None:
        with self._owner._guard():
            if event["type"] == "size":
                if self.size != (size := (event["width"], event["height"])):
                    self.surface.size = size
                    self._owner._refresh("size")
                return
            self._owner._follow_clicks(event, resets=self._zoomed())
            present, subject = self.limits, self._subject
            if event["type"] in _SELECTING and event.get("edition") in self._editions:
                self.limits, subject = self._editions[event["edition"]]
            try:
                across, up = np.reshape(event.get("points", []), (-1, 2)).T
                (left, right), (bottom, top) = self.limits["x"], self.limits["y"]
                x, y = left + across * (right - left), bottom + up * (top - bottom)
                self._on_gesture(Gesture(event["type"], x, y, event.get("shift", False), subject))
            finally:
                self.limits = present

    def _zoomed(self) -> bool:
        return self._owner._zoomed()

    def _publish(self, _changed: set[str]) -> None:
        edition = self.surface.edition
        limits, subject = self._editions.get(edition, (None, None))
        if limits != self.limits or subject is not self._subject:
            self._editions[edition + 1] = (dict(self.limits), self._subject)
            self._editions.pop(edition + 1 - _EDITIONS_KEPT, None)
            self.surface.edition = edition + 1


def show(widget: ipywidgets.Widget, **traits: Any) -> None:
    """Set traits in one message, and send nothing for those that stay the same."""
    if isinstance(widget, bqplot.Lines) and "y" in traits:
        traits["x"], traits["y"] = _ending_on_a_point(traits.get("x", widget.x), traits["y"])
    with widget.hold_sync():
        for name, value in traits.items():
            old = getattr(widget, name)
            arrays = isinstance(value, np.ndarray) and isinstance(old, np.ndarray)
            if not (arrays and np.array_equal(old, value, equal_nan=True)):
                setattr(widget, name, value)


def _ending_on_a_point(x: Any, y: Any) -> tuple[Any, Any]:
    """bqplot logs an error for a line that ends in a gap, so such a line ends where it last was."""
    if np.size(y) == 0 or np.shape(y)[-1] < 2:  # bqplot refuses a line of one point
        return np.empty(0), np.empty(0)
    if np.isfinite(np.asarray(y)[..., -1]).all():
        return x, y
    x, y = (np.atleast_2d(part) for part in np.broadcast_arrays(x, y))
    x, y = (part[np.isfinite(y).any(axis=1)] for part in (x, y))
    if not len(y):
        return np.empty(0), np.empty(0)
    places = np.arange(y.shape[1])
    last = np.where(np.isfinite(y), places, 0).max(axis=1, keepdims=True)
    x, y = (np.take_along_axis(part, np.minimum(places, last), axis=1) for part in (x, y))
    return x, y


def _as_in_javascript(value: float) -> str:
    """bqplot looks a tick's label up under JavaScript's spelling of its value."""
    if value == 0 or 1e-6 <= abs(value) < 1e21:
        return np.format_float_positional(value, trim="-")
    return np.format_float_scientific(value, trim="-", exp_digits=1)


def enclosed(gesture: Gesture, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Which points lie in a box or a lasso."""
    within = (x >= gesture.x.min()) & (x <= gesture.x.max())
    within &= (y >= gesture.y.min()) & (y <= gesture.y.max())
    if gesture.kind == "lasso":
        from matplotlib.path import Path

        outline = Path(np.column_stack([gesture.x, gesture.y]))
        within[within] = outline.contains_points(np.column_stack([x[within], y[within]]))
    return within


def placed_labels(
    named: Iterable[tuple[float, float, str]],
    points: tuple[np.ndarray, np.ndarray],
    size: tuple[float, float],
    *,
    focus_first: bool = False,
) -> list[dict[str, Any]]:
    """Shapes for those (x, y, text) that find room. The focus's stands out and may cover points."""
    labels = [(x, y, text_pixels(text), text) for x, y, text in named]
    corners = label_corners((label[:3] for label in labels), points, size, focus_first)
    return [
        {
            "kind": "label dow-named-focus" if focus_first and place == 0 else "label",
            "text": text,
            "style": {"left": round(at[0], 1), "top": round(at[1], 1), "width": round(width, 1)},
        }
        for place, ((_, _, width, text), at) in enumerate(zip(labels, corners, strict=True))
        if at is not None
    ]
