"""The wait in a new process, with the compiled kernels on disk and without."""

import os
import tempfile
from collections.abc import Iterator

from .report import Row, duration, fastest, in_new_process

_ANALYZE = "dw.analyze(dw.datasets.glass(), derivatives=True)"
_EXPLORE = "dw.explore(dw.datasets.glass(), derivatives={derivatives})._repr_mimebundle_()"
_TIMED = """
start = time.perf_counter()
import dowidgets as dw
{code}
report(seconds=time.perf_counter() - start)
"""


def _on_empty_cache(code: str) -> float:
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty}
        return float(in_new_process(_TIMED.format(code=code), environment)["seconds"])


def run() -> Iterator[Row]:
    in_new_process(_TIMED.format(code=_ANALYZE))
    baseline = fastest(lambda: in_new_process("import numba, scipy.stats; report()"), 3)
    ours = fastest(lambda: in_new_process(_TIMED.format(code=_ANALYZE)), 3)
    yield Row(
        "Import and analyse glass with derivative, against `import numba, scipy.stats`",
        f"{ours / baseline:.2f} × ({duration(ours)} against {duration(baseline)})",
        "2 ×",
        ours <= 2 * baseline,
    )
    for name, code, limit in (
        ("`explore` of glass", _EXPLORE.format(derivatives=False), 4),
        ("`explore` of glass with derivative", _EXPLORE.format(derivatives=True), 4),
        ("`analyze` of glass with derivative, which compiles", _ANALYZE, 20),
    ):
        seconds = min(_on_empty_cache(code) for _ in range(3 if limit == 4 else 1))
        yield Row(f"The very first {name}", duration(seconds), f"{limit} s", seconds <= limit)
