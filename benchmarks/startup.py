"""The wait in a new process, with the compiled kernels on disk and without."""

import os
import tempfile
from collections.abc import Iterator

from .report import Row, duration, fastest, in_new_process

_ANALYZE = "import dowidgets as dw; dw.analyze(dw.datasets.glass(), derivatives=True); report()"
_EXPLORE = """
start = time.perf_counter()
import dowidgets as dw
dw.explore(dw.datasets.glass(), derivatives={derivatives})._repr_mimebundle_()
report(seconds=time.perf_counter() - start)
"""


def run() -> Iterator[Row]:
    in_new_process(_ANALYZE)
    baseline = fastest(lambda: in_new_process("import numba, scipy.stats; report()"), 5)
    ours = fastest(lambda: in_new_process(_ANALYZE), 5)
    yield Row(
        "Import and analyse glass with derivative, against `import numba, scipy.stats`",
        f"{ours / baseline:.2f} × ({duration(ours)} against {duration(baseline)})",
        "2 ×",
        ours <= 2 * baseline,
    )
    for derivatives in (False, True):
        with tempfile.TemporaryDirectory() as empty:
            environment = os.environ | {"NUMBA_CACHE_DIR": empty}
            found = in_new_process(_EXPLORE.format(derivatives=derivatives), environment)
        yield Row(
            f"The very first `explore` of glass{' with derivative' * derivatives}, compiling",
            duration(found["seconds"]),
            "20 s, with a message",
            found["seconds"] <= 20 and "compiling" in found["stderr"],
        )
