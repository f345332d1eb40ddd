"""The `memory=` budget."""

import re
from numbers import Real
from pathlib import Path

import psutil

_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_SIZE = re.compile(r"\s*(\d+(?:\.\d*)?|\.\d+)\s*([kmgt]?)(i?)b?\s*", re.IGNORECASE)
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def memory_budget(memory: float | str | None) -> int:
    """Bytes that a job may use: as given, or a quarter of the machine's memory."""
    if memory is None:
        return _machine_memory() // 4
    size = 0.0
    if isinstance(memory, str) and (match := _SIZE.fullmatch(memory)):
        size = float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2].lower()]
    elif isinstance(memory, Real) and not isinstance(memory, bool):
        size = float(memory)
    if not 1 <= size < float("inf"):
        raise ValueError(f"memory must be a number of bytes or text such as '4GB', not {memory!r}.")
    return int(size)


def _machine_memory() -> int:
    # Hosted notebooks run in containers, whose limit is far below what the host reports.
    sizes = [psutil.virtual_memory().total]
    for path in _CONTAINER_LIMITS:
        try:
            sizes.append(int(Path(path).read_text()))
        except (OSError, ValueError):
            continue
    return min(sizes)
