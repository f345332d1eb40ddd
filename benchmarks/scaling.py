"""How time and memory grow with the sample and the grid, and DO against AO."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import dowidgets as dw

from .report import Row, duration, fastest, in_new_process

_MEASURE = """
import dowidgets as dw
from benchmarks import workloads
x = workloads.video({n}, {rows}, 128)
before = peak_bytes()
dw.analyze(x[:, :1], method="{method}", progress=False)
start = time.perf_counter()
dw.analyze(x, method="{method}", n_jobs=2, progress=False)
report(seconds=time.perf_counter() - start, extra=peak_bytes() - before)
"""
_ALLOWANCE = 300e6


def _growth(method: str, rows: int) -> Iterator[Row]:
    first = None
    for n, height in ((633, rows), (6330, rows), (633, 10 * rows)):
        found = in_new_process(_MEASURE.format(n=n, rows=height, method=method))
        first = first or found["seconds"]
        beyond = found["extra"] - 4 * n * height * 128
        yield Row(
            f"{method.capitalize()}, {n:,} × {height:,} × 128 × 3",
            f"{duration(found['seconds'])} ({found['seconds'] / first:.1f} ×), "
            f"the map + {beyond / 1e6:.0f} MB",
            "the map + 300 MB",
            beyond <= _ALLOWANCE,
        )


def run() -> Iterator[Row]:
    yield from _growth("componentwise", 160)
    yield from _growth("projection", 16)
    rng = np.random.default_rng(0)
    cohort = rng.standard_gamma(9, (40_000, 8, 16, 16), np.float32)
    # The floor is given, because on a brain's grid measuring it is a negligible share.
    seconds = fastest(partial(dw.analyze, cohort, min_scale=0.1, n_jobs=1, progress=False), 2)
    yield Row("40,000 volumes, one thread", f"{seconds / cohort.size * 1e9:.0f} ns a value")
    for n in (1_000, 10_000, 100_000, 1_000_000):
        work = partial(dw.outlyingness, rng.normal(size=n))
        do, ao = (fastest(partial(work, measure=measure), 9) for measure in ("do", "ao"))
        yield Row(
            f"DO and AO of {n:,} values", f"{duration(do)} and {duration(ao)} ({ao / do:.1f} ×)"
        )
