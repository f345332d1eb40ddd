"""The cost of the checks and of held-out scores, against a componentwise analysis."""

import time
from collections.abc import Callable, Iterator

import numpy as np

import dowidgets as dw

from . import workloads
from .report import Row, duration, fastest


def _costs(values: np.ndarray, then: Callable[[dw.Analysis], object]) -> tuple[float, float]:
    """Seconds for the analysis, and for what follows on a fresh one."""
    analyzing, following = [], []
    for _ in range(4):  # the first may compile
        start = time.perf_counter()
        result = dw.analyze(values, n_jobs=2, progress=False)
        analyzing.append(time.perf_counter() - start)
        following.append(fastest(lambda: then(result), 1))  # noqa: B023
    return min(analyzing), min(following)


def run() -> Iterator[Row]:
    video = workloads.video()
    analyzing, checking = _costs(video, dw.Analysis.checks)
    measured = f"{checking / analyzing:.1f} × analyze ({duration(checking)})"
    yield Row(
        "The checks on a video of the paper's size", measured, "5 ×", checking <= 5 * analyzing
    )
    analyzing, scoring = _costs(video, lambda result: result.score(video[:1]))
    yield Row("Its first score", f"{scoring / analyzing:.1f} × analyze ({duration(scoring)})")

    rng = np.random.default_rng(0)
    shapes = {"n": [(2000, 500), (20_000, 500)], "grid": [(100, 100, 100), (100, 316, 316)]}
    for name, pair in shapes.items():
        small, large = (_costs(rng.normal(size=shape), dw.Analysis.checks)[1] for shape in pair)
        measured = f"{large / small:.1f} × the time ({duration(small)}, {duration(large)})"
        yield Row(f"The checks at ten times the {name}", measured, "13 ×", large <= 13 * small)
