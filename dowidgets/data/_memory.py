"""The `memory=` budget."""

import re
from numbers import Real

import psutil

from .._cgroups import memory_limit

_UNITS = {"": 0, "k": 1, "m": 2, "g": 3, "t": 4}
_SIZE = re.compile(r"\s*(\d+(?:\.\d*)?|\.\d+)\s*([kmgt]?)(i?)b?\s*", re.IGNORECASE)


def memory_budget(memory: float | str | None) -> int:
    """Bytes that a job may use: as given, or a quarter of what this process can have."""
    if memory is None:
        return int(min(psutil.virtual_memory().total, memory_limit())) // 4
    size = 0.0
    if isinstance(memory, str) and (match := _SIZE.fullmatch(memory)):
        size = float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2].lower()]
    elif isinstance(memory, Real) and not isinstance(memory, bool):
        size = float(memory)
    if not 1 <= size < float("inf"):
        raise ValueError(f"memory must be a number of bytes or text such as '4GB', not {memory!r}.")
    return int(size)
