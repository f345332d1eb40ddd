"""The kernels against plain NumPy and against a copy, with default options and two threads."""

import _thread
import signal
import threading
import time
from collections.abc import Iterator
from functools import partial
from unittest import mock

import numpy as np

import dowidgets as dw
from dowidgets._workers import run_tasks
from dowidgets.compute.projection import _fast_pursuit
from dowidgets.compute.scales._columns import column_statistics
from tests import reference

from . import workloads
from .report import Row, duration, fastest, in_turns


def _against_reference(name: str, x: np.ndarray, method: str, share: int, target: int) -> Row:
    """The reference runs on `share` evenly spaced gridpoints, and is scaled to the grid."""
    flat = x.reshape(len(x), -1, x.shape[-1])
    part = flat[:, np.linspace(0, flat.shape[1] - 1, share).astype(int)]
    analyze = partial(dw.analyze, method=method, n_jobs=2, progress=False)
    analyze(part)
    works = partial(reference.analyze, part, method), partial(analyze, x)
    rounds = 3 if method == "projection" and x.size > 1e7 else 15
    baseline, ours = np.median(in_turns(works, rounds), axis=1)
    return _speedup(name, ours, baseline * flat.shape[1] / share, target)


def _against_sorting(name: str, x: np.ndarray) -> Row:
    counting = partial(dw.analyze, x, method="projection", n_jobs=2, progress=False)
    sorting = mock.patch.object(_fast_pursuit, "FEWEST_FOR_COUNTING", np.inf)(lambda: counting())
    ours, baseline = np.median(in_turns([counting, sorting], 9), axis=1)
    return Row(f"Projection, {name}, against sorting every direction", f"{baseline / ours:.2f} ×")


def _speedup(name: str, ours: float, baseline: float, target: int) -> Row:
    measured = f"{baseline / ours:.0f} × ({duration(ours)} against {duration(baseline)})"
    return Row(name, measured, f"{target} ×", baseline / ours >= target)


def _against_copying(name: str, x: np.ndarray) -> Row:
    ours = fastest(partial(dw.analyze, x, n_jobs=2, progress=False), 7)
    copying = fastest(x.copy, 7)
    measured = f"{ours / copying:.1f} × the time ({duration(ours)} against {duration(copying)})"
    return Row(f"Componentwise, the video as {name}, against copying it", measured)


def _sort_repeatedly(n_jobs: int) -> None:
    """Work that shares nothing between threads, and so shows what the machine itself allows."""
    tables = [np.zeros((2000, 64)) for _ in range(2)]
    run_tasks(lambda own: [column_statistics(own) for _ in range(200)], tables, n_jobs=n_jobs)


def _two_threads(video: np.ndarray) -> Iterator[Row]:
    analyze = partial(dw.analyze, progress=False)
    jobs = {
        "projection": partial(analyze, video[:, :16], method="projection"),
        "componentwise": partial(analyze, video, method="componentwise"),
        "a bare kernel, as the machine's ceiling": _sort_repeatedly,
    }
    works = [partial(job, n_jobs=count) for job in jobs.values() for count in (1, 2)]
    times = np.min(in_turns(works, 8), axis=1).reshape(-1, 2)
    for (name, job), (one, two) in zip(jobs.items(), times, strict=True):
        verdict = () if job is _sort_repeatedly else ("1.8 ×", one / two >= 1.8)
        yield Row(f"2 threads against 1, {name}", f"{one / two:.2f} ×", *verdict)


def _interrupt(x: np.ndarray) -> Row:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    dw.outlyingness(x[:, 0, 0], measure="ao")  # compile first
    waits = []
    for measure in ("do", "ao"):
        start, delay = time.perf_counter(), 0.5
        threading.Timer(delay, _thread.interrupt_main).start()
        try:
            dw.analyze(x, method="projection", measure=measure, n_jobs=2, progress=False)
        except KeyboardInterrupt:
            waits.append(time.perf_counter() - start - delay)
    return Row("From an interrupt to the prompt", duration(max(waits)), "1 s", max(waits) <= 1)


def run() -> Iterator[Row]:
    video, scans = workloads.video(), workloads.slices_with_gradients()
    glass = dw.analyze(dw.datasets.glass(), derivatives=True, progress=False).values(slice(None))
    yield _against_reference("Projection, video 633 × 160 × 128 × 3", video, "projection", 40, 170)
    yield _against_reference("Projection, MRI 416 × 176 × 208 × 3", scans, "projection", 40, 50)
    yield _against_reference("Projection, glass with derivative", glass, "projection", 150, 100)
    yield _against_reference("Componentwise, the video as uint8", video, "componentwise", 1024, 130)
    yield _against_sorting("the video", video[:, :8])
    yield _against_sorting("glass", glass)
    yield _against_sorting(
        "the video, mostly saturated",
        np.minimum(video[:, :8], np.quantile(video[:, :8], 0.3, axis=0).astype(np.uint8)),
    )
    yield _against_copying("uint8", video)
    yield _against_copying("float32", video.astype(np.float32))

    sample = np.random.default_rng(0).lognormal(size=10_000_000)
    baseline = fastest(lambda: reference.univariate(sample, 3))
    ours = fastest(lambda: dw.outlyingness(sample), 7)
    yield _speedup("Univariate DO of 10 million values", ours, baseline, 5)

    yield from _two_threads(video)
    yield _interrupt(video)
