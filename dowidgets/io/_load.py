"""`load`: whatever someone has, as a Dataset."""

from __future__ import annotations

import glob
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis._dataset import Dataset
from ..analysis._memory import memory_budget


def load(
    source: Any,
    *,
    kind: str | None = None,
    channel_axis: int | str | None = "auto",
    memory: float | str | None = None,
    **imaging: Any,
) -> Dataset:
    """Read files, arrays or tables as a Dataset."""
    if isinstance(source, Dataset):
        return source if kind is None else source.replace(kind=kind, channel_axis=channel_axis)
    if isinstance(source, str | os.PathLike):
        source = [source]
    if isinstance(source, list | tuple) and source and isinstance(source[0], str | os.PathLike):
        paths = [path for item in source for path in _expand(Path(item))]
        if paths[0].suffix == ".npy":
            large = paths[0].stat().st_size > memory_budget(memory)
            source = np.load(paths[0], mmap_mode="r" if large else None)
        elif paths[0].suffix == ".csv":
            import pandas as pd

            source = pd.read_csv(paths[0])
        else:
            from ._imaging import read_imaging

            return read_imaging(paths, memory=memory, **imaging)
    if hasattr(source, "select_dtypes"):
        return _from_frame(source, kind)
    data = Dataset(source, kind=kind, channel_axis=channel_axis)
    if kind is None and len(data.values.shape) == 2 and data.values.shape[1] <= 4:
        return Dataset(source, kind="sample", notes=["Taken as a plain sample."])
    return data


def _expand(path: Path) -> list[Path]:
    try:
        from ._imaging import family
    except ImportError:
        return [path]

    if path.is_dir() and not family(path):
        return sorted(item for item in path.iterdir() if not item.name.startswith("."))
    return [path] if path.exists() else sorted(map(Path, glob.glob(str(path))))


def _from_frame(frame: Any, kind: str | None) -> Dataset:
    numbers = frame.select_dtypes("number")
    metadata = {name: frame[name].to_numpy() for name in frame if name not in numbers}
    common = {"labels": list(frame.index), "metadata": metadata}
    if kind == "sample" or (kind is None and numbers.shape[1] <= 4):
        return Dataset(numbers.to_numpy(), kind="sample", channels=list(numbers), **common)
    try:
        axis = [float(name) for name in numbers]
    except ValueError:
        axis = None
    return Dataset(numbers.to_numpy(), axis=axis, **common)
