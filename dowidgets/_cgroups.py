"""The limits that Linux control groups put on this process, as containers and SLURM do.

A limit may be set on any group from the process's own up to the root, and the tightest holds.
"""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

_PROCESS = Path("/proc/self")
_MEMORY_FILES = ("memory.max", "memory.high", "memory.limit_in_bytes")


@cache
def memory_limit(process: Path = _PROCESS) -> float:
    """In bytes; infinite if there is none."""
    files = (group / name for group in _groups(process, "memory") for name in _MEMORY_FILES)
    return min((size for file in files for size in _numbers(file)), default=math.inf)


@cache
def cpu_limit(process: Path = _PROCESS) -> float:
    """In cores, which need not be whole; infinite if there is none."""
    quotas = (
        _numbers(group / "cpu.max")
        or _numbers(group / "cpu.cfs_quota_us") + _numbers(group / "cpu.cfs_period_us")
        for group in _groups(process, "cpu")
    )
    return min((pair[0] / pair[1] for pair in quotas if len(pair) == 2), default=math.inf)


def _groups(process: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's group and its parents, in versions 1 and 2."""
    own = {}
    for line in _text(process / "cgroup").splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _text(process / "mountinfo").splitlines():
        place, _, system = (part.split() for part in line.partition(" - "))
        kind = system[0] if system else ""
        if kind not in own or (kind == "cgroup" and controller not in system[-1].split(",")):
            continue
        root, mount = map(_unescaped, place[3:5])
        # A container is shown its own group alone, mounted as if it were the root.
        below = own[kind].relative_to(root).parts if own[kind].is_relative_to(root) else ()
        for depth in range(1 if ".." in below else len(below) + 1):
            yield Path(mount, *below[:depth])


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), field)


def _numbers(file: Path) -> list[int]:
    """The positive ones: no limit is written "max" or -1."""
    return [int(word) for word in _text(file).split() if word.isdecimal() and int(word)]


def _text(file: Path) -> str:
    try:
        return file.read_text(encoding="utf-8", errors="surrogateescape")
    except OSError:
        return ""
