"""The clock of a playing film."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable

from ..base._batching import batch

_MOST_SHOWN_A_SECOND = 30
_PATIENCE = 0.7  # seconds that frames keep coming without word from the page


class Playback:
    """Shows each frame when it is due, and skips those whose time has passed.

    The page reports a few times a second that it has kept up, and frames stop when it does not,
    so none pile up. It does not ask for each one: every request makes the notebook redraw its
    busy indicators, which costs more than the frame.
    """

    def __init__(self, show: Callable[[int], None]) -> None:
        self._show = show
        self._first, self._fps = 0, 0.0
        self._started: float | None = None
        self._deadline = 0.0
        self._turn: object = None

    def cue(self, first: int, fps: float) -> None:
        """Stop, and be ready to run from a frame. At 0 frames a second it stays stopped."""
        self._first, self._fps, self._started, self._turn = first, fps, None, None

    def keep_going(self) -> None:
        if not self._fps:
            return
        now = time.monotonic()
        self._deadline = now + _PATIENCE
        self._started = self._started or now
        if self._turn is None:
            self._turn = object()
            arguments = (self._turn, self._first, self._fps, self._started)
            threading.Thread(target=self._run, args=arguments, daemon=True).start()

    def _run(self, turn: object, first: int, fps: float, started: float) -> None:
        rate = min(fps, _MOST_SHOWN_A_SECOND)
        while True:
            with batch():
                if self._turn is not turn:
                    return
                if (now := time.monotonic()) > self._deadline:
                    self._turn = None
                    return
                self._show(first + math.floor((now - started) * fps))
            # Always until a later tick, which leaves the lock to a gesture such as Pause.
            time.sleep(1 / rate - (time.monotonic() - started) % (1 / rate) + 0.001)
