"""NumPy's .npy: one file of functions, or a file for each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...._text import shape_text
from ....data._dataset import Dataset
from ..._arrays import from_array
from ..._errors import OptionError, decoding
from ..._file_names import file_labels
from ..._merge import merge_curves
from ..._options import Options
from ..._parts import Part
from ...tables._heuristics import is_regular
from .._collect import collect
from .._format import Head


def is_npy(head: Head) -> bool:
    return head.start.startswith(b"\x93NUMPY")


def read_npy(path: Path, options: Options) -> Part:
    values = _open_npy(path, mapped=path.stat().st_size > options.budget)
    if values.dtype.names:
        from ..._dataframes import from_frame

        return Part(from_frame(values, options))
    return Part(from_array(values, options))


def read_npy_mask(path: Path, data: Dataset) -> np.ndarray:
    try:
        return np.load(path).astype(float)
    except (ValueError, EOFError) as error:
        raise ValueError(f"The mask {path.name} is not an array of numbers: {error}") from None


def _open_npy(path: Path, *, mapped: bool) -> np.ndarray:
    with decoding(path, "a NumPy array"), path.open("rb") as file:
        version = np.lib.format.read_magic(file)
        read_header = getattr(np.lib.format, f"read_array_header_{min(version[0], 2)}_0")
        shape, _, dtype = read_header(file)
        if not dtype.hasobject and math.prod(shape) * dtype.itemsize > path.stat().st_size:
            raise ValueError(f"it is too short for its shape, {shape_text(shape)}")
    if dtype.hasobject:
        raise ValueError(
            f"{path.name} holds pickled Python objects, which are never loaded as they can run "
            "code. Save a plain array of numbers."
        )
    with decoding(path, "a NumPy array"):
        values = np.load(path, mmap_mode="r" if mapped else None, allow_pickle=False)
    if values.dtype.kind not in "biuf" and values.dtype.names is None:
        raise ValueError(f"{path.name} holds {values.dtype} values. Save real numbers.")
    return values


def read_npy_files(paths: Sequence[Path], options: Options) -> Dataset:
    """A file for each function, or for each batch of spectra with layout=."""
    labels, names = file_labels(paths), [path.name for path in paths]
    shapes = [_open_npy(path, mapped=True).shape for path in paths]
    arrays = (_open_npy(path, mapped=False) for path in paths)
    if "layout" in options:
        parts = [
            (part := from_array(values, options)).replace(
                labels=[f"{label}: {row}" for row in part.labels]
            )
            for values, label in zip(arrays, labels, strict=True)
        ]
        return merge_curves(parts, names, options)
    if options.kind in (None, "curves") and _axis_and_values(_open_npy(paths[0], mapped=True)):
        parts = []
        for values, label, name in zip(arrays, labels, names, strict=True):
            if not (pair := _axis_and_values(values)):
                raise ValueError(
                    f"{name} is not an axis and values, as {names[0]} is. Leave it out."
                )
            note = "Each file holds an axis and one spectrum (layout=)."
            parts.append(Dataset(pair[1][None], axis=pair[0], labels=[label], notes=[note]))
        return merge_curves(parts, names, options)
    for name, shape in zip(names, shapes, strict=True):
        if shape != shapes[0]:
            raise OptionError(
                f"{name} has shape {shape}, but {names[0]} has {shapes[0]}. Leave one out, or "
                "pass layout='rows' if each file holds a batch of spectra.",
                layout=["rows"],
            )
    dtype = np.result_type(*{_open_npy(path, mapped=True).dtype for path in paths})
    stacked = collect(
        arrays,
        (len(paths), *shapes[0]),
        dtype,
        remedy="Load fewer files",
        memory=options.budget,
        progress=options.progress,
    )
    data = from_array(stacked, options)
    return data.replace(labels=labels, notes=["Each file is one function (layout=).", *data.notes])


def _axis_and_values(values: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
    if values.ndim != 2 or 2 not in values.shape:
        return None
    axis, spectrum = values.T if values.shape[1] == 2 else values
    return (axis, spectrum) if is_regular(axis.astype(float)) else None
