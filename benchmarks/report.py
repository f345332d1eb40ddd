"""A benchmark's result, and the ways of measuring that the benchmarks share."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[1]

# The high-water mark of this program alone: ru_maxrss would include that of its parent.
_PRELUDE = """
import json, re, time
def peak_bytes():
    return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
def report(**figures):
    print(json.dumps(figures))
"""


class Row(NamedTuple):
    work: str
    measured: str
    target: str = ""
    met: bool | None = None


def fastest(work: Callable[[], object], repeats: int = 3) -> float:
    """The least of several wall times, in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(works: Sequence[Callable[[], object]], rounds: int) -> list[list[float]]:
    """Each work's wall time in each round. Taking turns, they meet the same load on the machine."""
    times = [[fastest(work, 1) for work in works] for _ in range(rounds)]
    return [list(own) for own in zip(*times, strict=True)]


def duration(seconds: float) -> str:
    if seconds >= 120:
        return f"{seconds / 60:.0f} min"
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{seconds * 1000:.3g} ms"


def in_new_process(code: str, environment: Mapping[str, str] | None = None) -> dict[str, Any]:
    """Run code that ends by calling report(...). It may call peak_bytes(), on Linux."""
    command = [sys.executable, "-c", _PRELUDE + code]
    done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr)
    return json.loads(done.stdout.splitlines()[-1]) | {"stderr": done.stderr}
