"""Knowing data again: by its values, or by the files that it was read from."""

from __future__ import annotations

import hashlib
from pathlib import Path

import numpy as np

from ...analysis._record import source_names
from ...data._dataset import Dataset
from ...data._lazy_arrays import read

_MOST_READ_WHOLE = 2_000_000
_SAMPLED_FUNCTIONS, _SAMPLED_VALUES = 8, 16_384


def fingerprint(data: Dataset) -> str:
    """The same for the same data, wherever it is stored. Of large data only a sample is read."""
    shape = [int(size) for size in data.values.shape]
    digest = hashlib.sha256(f"{shape}{chr(0).join(data.labels)}".encode(errors="replace"))
    boxes: list[tuple[slice, ...]] = [(slice(None),)]
    if np.prod(shape, dtype=float) > _MOST_READ_WHOLE:
        # The middle of the grid, since the edges of scans and images are often blank.
        reach = int(_SAMPLED_VALUES ** (1 / max(len(data.grid), 1))) // 2
        middle = [slice(max(size // 2 - reach, 0), size // 2 + reach) for size in data.grid]
        rows = np.unique(np.linspace(0, len(data) - 1, _SAMPLED_FUNCTIONS).astype(int))
        boxes = [(slice(row, row + 1), *middle) for row in rows.tolist()]
    for box in boxes:
        values = read(data.values, box).astype(float)
        digest.update(np.where(np.isnan(values), np.nan, values).tobytes())
    return digest.hexdigest()[:16]


def source_keys(data: Dataset) -> tuple[str | None, list[str]]:
    """A key for the same unchanged files under any preprocessing, and none or one per function.

    If each function has its own file, the first is that of their folders, so that a function is
    known again when other files have come, gone or changed.
    """
    steps = {name for step in data.preprocessing for name in step}
    origin = data.origin
    options = sorted(item for item in origin.options.items() if item[0] not in steps)
    try:
        stamps = {path: _stamp(path) for path in origin.paths}
    except OSError:
        return None, []
    if not stamps:
        return None, []
    named = zip(origin.files, origin.paths, strict=False)
    paths = {name: path for name, path in named if path.as_posix().endswith(name)}
    names = source_names(list(data.labels), origin.files)
    if len(set(names) & set(paths)) < len(data):
        return _digest(list(stamps.values()), options, data.labels), []
    own = [paths[name] for name in names]
    folders = sorted({str(path.parent) for path in own})
    return _digest(folders, options), [_digest(stamps[path]) for path in own]


def _stamp(path: Path) -> tuple[str, int, int]:
    stat = path.stat()
    return str(path), stat.st_size, stat.st_mtime_ns


def _digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:16]
