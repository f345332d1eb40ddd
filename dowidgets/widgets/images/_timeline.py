"""CFO over time with the flagged stretches, and the player that moves the focus along it."""

from __future__ import annotations

import math
from typing import Any, Protocol

import bqplot
import numpy as np
import traitlets as t

from ..._bundled import script
from ...analysis._result import Analysis
from ...analysis._ruling import Ruling
from ...data._dataset import Dataset
from ...data._stretches import runs
from ...scene._levels import dwarfs_cutoff
from ...scene._limits import confined, padded
from ...scene._thinning import extremes
from ...scene._ticks import linear_ticks, number
from ...scene._titles import image_title
from ..base._front_end import Event
from ..base._plot import Gesture, Owner, Plot, Surface, show
from ..base._state import ViewState
from ..base._theme import colour
from ._canvas import Shape, shape
from ._playback import Playback

_FEWEST_FRAMES = 8
_USUAL_RATE = 25.0
_SLOWEST_RATE = 5.0
_RATES = (2.0, 5.0, 10.0, 25.0, 60.0, 250.0)


class Film(Owner, Protocol):
    """What the timeline needs of the view that it plays."""

    playing: Any
    fps: Any

    @property
    def analysis(self) -> Analysis: ...

    @property
    def state(self) -> ViewState: ...

    @property
    def _ruling(self) -> Ruling: ...

    @property
    def _shown(self) -> int:
        """The frame on show."""

    def _hold_position(self) -> None:
        """Stop following each frame's peak."""


class Player(Surface):
    """The timeline's surface with its buttons; see player.js."""

    _esm = script("widgets/images/player.js")

    playing = t.Bool().tag(sync=True)
    fps = t.Float().tag(sync=True)
    rates = t.List(t.Float()).tag(sync=True)


def natural_rate(data: Dataset) -> float:
    """Frames a second: as recorded, unless that is too slow to watch."""
    if data.times is None or len(data) < 2 or not (step := np.median(np.diff(data.times))) > 0:
        return _USUAL_RATE
    return max(float(f"{1 / step:.4g}"), _SLOWEST_RATE)


class Timeline(Plot):
    """Dragging selects, or from the marker scrubs.

    A long film is drawn by the extremes within each column of pixels.
    Frames stand where they stood before any was removed, so `_places` maps indices to the axis.
    """

    def __init__(self, view: Film) -> None:
        super().__init__(
            view,
            self._gesture,
            y_label="CFO",
            margin={"top": 8, "bottom": 20, "left": 46, "right": 88},
            surface=Player,
            drag="span",
            zoom="x",
            description="Timeline. Space plays and pauses; left and right step through the frames.",
        )
        self.add_class("dow-timeline")
        self.axes["x"].grid_lines = "none"
        self._view = view
        self._cutoff = self.add(
            bqplot.Lines, colors=[colour("cutoff")], line_style="dashed", stroke_width=1
        )
        self._line = self.add(bqplot.Lines, colors=[colour("regular")], stroke_width=1.25)
        self._places, self._labels = view.analysis.data.origin.lineup(view.analysis.labels)
        self.has_gaps = len(self._labels) > len(self._places)
        self._whole = self._span = (-0.5, len(self._labels) - 0.5)
        self._stretches: list[Shape] = []
        self._chosen: list[Shape] = []
        self._dragged: tuple[int, ...] = ()
        self._natural_rate = natural_rate(view.analysis.data)
        self.asked: int | None = None
        self._playback = Playback(self._play)

    def draw(self, changed: set[str], index: int) -> None:
        view, (start, end) = self._view, self._span
        place = int(self._places[index])
        if not start <= place <= end and "focus" in changed:
            self._look_at(np.array([place, place + end - start]) - 0.5)
        moved = self.limits["x"] != self._span or changed & {"size", "timeline"}
        if moved or changed & {"analysis", "flags"}:
            self._draw_scores()
        if moved or "selected" in changed:
            selected = np.zeros(len(self._labels), bool)
            selected[self._places[list(view.state.selected)]] = len(view.state.selected) > 1
            self._chosen = self._shaded("brush", selected)
        fps = view.fps or self._natural_rate
        if changed & {"playing", "fps"}:
            first = index if index < len(view.analysis) - 1 else 0
            self._playback.cue(first, fps if view.playing else 0)
        show(
            self.surface,
            shapes=[
                *self._stretches,
                *self._chosen,
                shape("own", left=float(self.pixels(place, 0)[0])),
            ],
            playing=view.playing,
            fps=fps,
            rates=sorted({*_RATES, self._natural_rate, fps}),
        )

    @property
    def _frames(self) -> np.ndarray:
        """The places on screen."""
        start, end = self._span
        return np.arange(max(math.floor(start), 0), min(math.ceil(end) + 1, len(self._labels)))

    def _draw_scores(self) -> None:
        ruling, frames = self._view._ruling, self._frames
        self.axes["y"].label = "score" if ruling.by_checks else "CFO"
        scores = self._spread(ruling.scores, np.nan)
        drawn = frames[extremes(scores[frames], max(int(self.size[0]), 1))]
        heights = np.append(scores[drawn], ruling.cutoff)
        if log := dwarfs_cutoff(ruling.scores, ruling.cutoff):
            heights = np.log10(np.maximum(heights, heights[-1] / 10))
        low, high = padded(heights, 0.08)
        self.set_limits("x", self._span, ticks=self._frame_ticks())
        self.set_limits("y", (low if log else 0, high), log=log)
        show(self._line, x=drawn + 0.0, y=heights[:-1])
        show(self._cutoff, x=np.array(self._span), y=np.full(2, heights[-1]))

        self._stretches = [
            *self._shaded("unused", self._spread(False, True)),
            *self._shaded("suspect", self._spread(ruling.is_suspect, False)),
            *self._shaded("stretch", self._spread(ruling.flags, False)),
        ]

    def _spread(self, values: Any, removed: Any) -> np.ndarray:
        """A value for each place on the axis."""
        spread = np.full(len(self._labels), removed)
        spread[self._places] = values
        return spread

    def _shaded(self, kind: str, chosen: np.ndarray) -> list[Shape]:
        columns, frames = np.zeros(int(self.size[0]) + 2, bool), self._frames
        for run in runs(chosen[frames]):
            left, right = self.pixels(frames[0] - 0.5 + np.array(run), 0)[0].clip(0)
            columns[math.floor(left) : math.ceil(right)] = True
        return [shape(kind, left=a, width=b - a) for a, b in runs(columns)]

    def _frame_ticks(self) -> dict[float, str]:
        """Ticks lie on frames and carry their numbers in the file, which a stride sets apart."""
        labels = self._labels
        ticks = linear_ticks(*self._span, int(self.size[0] / 56))
        frames = [int(at) for at in ticks if at == int(at)]
        numbered = all(labels[at].isdigit() and len(labels[at]) < 8 for at in frames)
        return {float(at): labels[at] if numbered else str(at) for at in frames}

    def _zoomed(self) -> bool:
        return self._span != self._whole

    def _look_at(self, window: np.ndarray) -> None:
        width = max(float(np.ptp(window)), _FEWEST_FRAMES)
        self._span = (
            confined(window.mean() + width * np.array([-0.5, 0.5]), self._whole) or self._whole
        )

    def _receive(self, event: Event) -> None:
        view, kind = self._view, event["type"]
        if kind not in ("play", "kept up", "step", "fps"):
            return super()._receive(event)
        with view._guard():
            if kind == "play":
                view.playing = event["value"]
            elif kind == "fps":
                view.fps = event["value"]
            elif kind == "step":
                view.playing = False
                self._go_to(view._shown + event["by"])
            else:
                self._playback.keep_going()

    def close(self) -> None:
        if hasattr(self, "_playback"):
            self._playback.cue(0, 0)
        super().close()

    def _play(self, frame: int) -> None:
        view = self._view
        with view._guard():
            self._go_to(frame)
            view.playing = frame < len(view.analysis) - 1

    def _go_to(self, frame: int) -> None:
        self._view._hold_position()
        self._view.state.focus = self.asked = int(np.clip(frame, 0, len(self._places) - 1))

    def _nearest_frame(self, at: float) -> int:
        return int(np.abs(self._places - at).argmin())

    def _gesture(self, gesture: Gesture) -> None:
        view = self._view
        if gesture.kind in ("click", "drag"):
            view.playing = False
            self._go_to(self._nearest_frame(np.clip(gesture.x[0], *self.limits["x"])))
            # A selection made elsewhere stays while the film is browsed.
            if gesture.kind == "click" and view.state.selected == self._dragged:
                view.state.selected = self._dragged if self.asked in self._dragged else ()
        elif gesture.kind == "span":
            view.playing = False
            first, last = map(self._nearest_frame, np.clip(np.sort(gesture.x), *self.limits["x"]))
            view.state._take(np.arange(first, last + 1), view._ruling.scores, extend=gesture.shift)
            self._dragged = view.state.selected
        elif gesture.kind == "hover":
            index = view.state.hovered = self._nearest_frame(gesture.x[0])
            self.surface.tooltip = [
                f"{image_title(view.analysis.data, index)}, CFO {number(view.analysis.cfo[index])}"
            ]
        elif gesture.kind == "leave":
            view.state.hovered, self.surface.tooltip = None, []
        else:
            self._look_at(gesture.x if gesture.kind == "zoom" else np.array(self._whole))
            view._refresh("span")
