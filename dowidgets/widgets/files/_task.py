"""Work that a gesture starts, and that leaves the kernel free to hear of a change of mind."""

from __future__ import annotations

import logging
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial
from typing import Any, Protocol, TypeVar

from ..._text import printable
from ..._workers import Job, in_background
from ..base._batching import batch

Result = TypeVar("Result")
_EXPLAINED = (ValueError, OSError, ImportError, MemoryError)
_log = logging.getLogger("dowidgets")


def explained(error: Exception) -> str:
    """An error as a line for the page. A file's name may hold bytes that are no text."""
    if isinstance(error, OSError) and error.strerror:
        return printable(": ".join(map(str, filter(None, (error.filename, error.strerror)))))
    if isinstance(error, _EXPLAINED):
        return printable(str(error))
    _log.error("Unexpected error", exc_info=error)
    return printable(f"{type(error).__name__}: {error}")


class Gauge(Protocol):
    """What is under way, or "" once nothing is, and the share of its current stage that is done."""

    doing: Any
    share: Any


class Task:
    """One piece of work at a time."""

    def __init__(self, gauge: Gauge, *, names_stages: bool = False) -> None:
        self._gauge, self._names_stages = gauge, names_stages
        self._job: Job | None = None

    def start(
        self,
        doing: str,
        work: Callable[[], Result],
        done: Callable[[Result], None],
        failed: Callable[[Exception], None],
    ) -> None:
        """Cancel what was under way. `done` or `failed` is called unless this is cancelled too."""

        def finish(report: Callable[[], None]) -> None:
            with batch():
                if not job.stopped:
                    self._end()
                    report()

        def advance(stage: str, share: float) -> None:
            with batch():
                if not job.stopped:
                    self._gauge.share = share
                    if self._names_stages:
                        self._gauge.doing = stage or doing

        def run() -> None:
            try:
                result = work()
            except CancelledError:
                return
            except Exception as error:
                finish(partial(failed, error))
            else:
                finish(partial(succeed, result))

        def succeed(result: Result) -> None:
            try:
                done(result)
            except Exception as error:
                failed(error)

        with batch():
            self.cancel()
            self._gauge.doing = doing
            self._job = job = in_background(run, doing, advance)

    def cancel(self) -> None:
        with batch():
            if self._job is not None:
                self._job.close()
                self._end()

    def _end(self) -> None:
        self._job = None
        self._gauge.doing, self._gauge.share = "", 0
