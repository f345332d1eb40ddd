"""A long analysis, run while the page shows its progress and a button to cancel it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

import traitlets as t

from ..._bundled import script, stylesheet
from ..base._batching import batch
from ..base._front_end import Event, FrontEnd
from ..files._task import Task


class Runner(FrontEnd):
    """Its script also keeps gestures off the pictures that are about to be replaced."""

    _esm = script("widgets/settings/runner.js")
    _css = stylesheet("widgets/settings/runner.css")

    doing = t.Unicode().tag(sync=True)
    share = t.Float().tag(sync=True)
    held = t.Bool().tag(sync=True)

    def __init__(self, guard: Callable[[], AbstractContextManager[None]]) -> None:
        self._guard, self._task = guard, Task(self, names_stages=True)
        super().__init__(self._act, _dom_classes=("dow-runner",))

    def start(self, work: Callable[[], Any], finish: Callable[[Any], None]) -> None:
        """`finish` gets the result under the lock, unless the work failed or was cancelled."""

        def failed(error: Exception) -> None:
            with self._guard():
                raise error

        self._task.start("Analysing", work, finish, failed)

    def run(self, work: Callable[[], Any], finish: Callable[[Any], None]) -> None:
        """The same on the caller's thread, whose cell shows the progress and any error."""
        self.held = True
        try:
            result = work()
            with batch():
                finish(result)
        finally:
            self.held = False

    def cancel(self) -> None:
        self._task.cancel()

    def close(self) -> None:
        if self.comm is not None:
            self.cancel()
        super().close()

    def _act(self, event: Event) -> None:
        if event["type"] == "cancel":
            self.cancel()
