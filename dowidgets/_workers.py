"""Threads, progress and interrupts: the one place where work is spread out.

Kernels release the GIL and run on a pool that lives for one call. Numba's own `parallel=True`
aborts the process when two threads use it at once, and a lasting pool does not survive a fork.
"""

import math
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from numbers import Integral
from typing import Any, TypeVar

from ._cgroups import cpu_limit
from ._progress import message_stream, open_bar

Item = TypeVar("Item")
Result = TypeVar("Result")

POLL_SECONDS = 0.1
_SECONDS_BEFORE_BAR = 1.0
_SECONDS_TO_WIND_DOWN = 0.5
_SECONDS_BETWEEN_REPORTS = 0.2
_current = threading.local()
# What is set on this holds for the thread, and for the workers that it starts.
inherited = _current
_algebra_lock = threading.RLock()


class Job:
    """A computation that can be watched and stopped. Only its own thread draws the bar."""

    def __init__(self, total: float, progress: bool | str, description: str) -> None:
        if progress not in (True, False, "auto"):
            raise ValueError(f"progress must be True, False or 'auto', not {progress!r}.")
        self.quiet = not progress
        self.stopped = False
        self._insisted = progress is True
        self._total = total
        self._description = description
        self._done = 0.0
        self._lock = threading.Lock()
        self._owner = threading.get_ident()
        self._show_at = time.monotonic() + (_SECONDS_BEFORE_BAR if progress == "auto" else 0)
        self._bar: Any = None
        # A job in the background may have stages, which tell their name and the share done.
        self.report: Callable[[str, float], None] | None = None
        self.whole: Job | None = None
        self._report_at = 0.0

    def advance(self, amount: float) -> None:
        with self._lock:
            self._done += amount
            if self.whole and self.whole.report and time.monotonic() >= self.whole._report_at:
                self.whole._report_at = time.monotonic() + _SECONDS_BETWEEN_REPORTS
                self.whole.report(self._description, min(self._done / (self._total or 1), 1))
        if self.quiet or threading.get_ident() != self._owner:
            return
        done = min(self._done, self._total)
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif time.monotonic() >= self._show_at and (0 < done < self._total or self._insisted):
            self._bar = open_bar(self._total, done, self._description)

    def close(self) -> None:
        self.stopped = True
        if self._bar is not None:
            self._bar.close()


@contextmanager
def watched(total: float, progress: bool | str, description: str) -> Iterator[None]:
    """Run a block as a job of `total` units. Inside another job it counts for nothing there."""
    outer = getattr(_current, "job", None), getattr(_current, "nested", False)
    whole: Job | None = outer[0]
    if whole and whole.report and not getattr(_current, "in_worker", False):
        job = Job(total, False, description)
        job.whole, _current.job, _current.nested = whole, job, False
    else:
        job = Job(total, progress, description)
        _current.job, _current.nested = whole or job, whole is not None
    try:
        yield
    finally:
        _current.job, _current.nested = outer
        job.close()


def in_background(
    work: Callable[[], object], description: str, report: Callable[[str, float], None] | None = None
) -> Job:
    """Run on a thread of its own, without a bar. Closing the job stops it at a checkpoint."""
    job = Job(1, False, description)
    job.report = report

    def run() -> None:
        _current.job, _current.nested = job, True
        with suppress(CancelledError):
            work()

    threading.Thread(target=run, name=description, daemon=True).start()
    return job


def checkpoint(done: float = 0) -> None:
    """Count finished units of the current job, and stop here if it was interrupted."""
    job: Job | None = getattr(_current, "job", None)
    if job is None:
        return
    if job.stopped or (job.whole and job.whole.stopped):
        raise CancelledError
    job.advance(0 if _current.nested else done)


def announce(message: str) -> None:
    """Tell the user why they are waiting, unless they asked for no progress."""
    job: Job | None = getattr(_current, "job", None)
    if job is None or not job.quiet:
        print(message, file=message_stream(), flush=True)


def thread_count(n_jobs: int | None) -> int:
    if n_jobs is None or n_jobs == -1:
        affinity = getattr(os, "sched_getaffinity", None)
        cores = len(affinity(0)) if affinity else os.cpu_count() or 1
        return math.ceil(min(cores, cpu_limit()))
    if not isinstance(n_jobs, Integral) or n_jobs < 1:
        raise ValueError(f"n_jobs must be a positive integer, or None for all, not {n_jobs!r}.")
    return int(n_jobs)


@contextmanager
def serial_algebra() -> Iterator[None]:
    """Keep BLAS to one thread. On small matrices its threads spin, and on a busy machine stall."""
    # The limit is the whole process's, so it must be lifted in the order in which it was set.
    with _algebra_lock, _thread_pools().limit(limits=1, user_api="blas"):
        yield


@cache
def _thread_pools() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def in_order(
    function: Callable[[Item], Result], items: Sequence[Item], n_jobs: int | None = None
) -> Generator[Result, None, None]:
    """Map on threads. Results come in order, so that sums do not depend on the thread count."""
    threads = min(thread_count(n_jobs), len(items))
    if threads <= 1 or getattr(_current, "in_worker", False):
        yield from map(function, items)
        return
    context: dict[str, Any] = vars(_current) | {"in_worker": True}
    pool = ThreadPoolExecutor(threads, "dowidgets", lambda: vars(_current).update(context))
    pending: deque[Future[Result]] = deque()
    try:
        for item in items:
            pending.append(pool.submit(function, item))
            if len(pending) > 4 * threads:
                yield _await_first(pending)
        while pending:
            yield _await_first(pending)
    finally:
        pool.shutdown(wait=not pending, cancel_futures=True)
        if pending and context.get("job") and not context["nested"]:
            context["job"].stopped = True
        wait([future for future in pending if not future.cancelled()], _SECONDS_TO_WIND_DOWN)


def _await_first(pending: deque[Future[Result]]) -> Result:
    while not wait([pending[0]], POLL_SECONDS).done:
        checkpoint()
    checkpoint()
    result = pending[0].result()
    pending.popleft()
    return result


def run_tasks(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    *,
    n_jobs: int | None = None,
    progress: bool | str = "auto",
    description: str = "",
) -> list[Result]:
    """Map on threads, with a progress bar that counts the items."""
    tasks = list(items)

    def run(item: Item) -> Result:
        result = function(item)
        checkpoint(1)
        return result

    with watched(len(tasks), progress, description):
        return list(in_order(run, tasks, n_jobs))
