"""Bare arrays, in memory or in .npy files."""

from __future__ import annotations

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._text import shape_text
from ..data._dataset import Dataset
from ._collect import collect
from ._evidence import FEW_VARIABLES, is_regular
from ._imaging_options import decoding, file_labels
from ._merge import merge_curves
from ._options import Options


def from_array(values: Any, options: Options, *, curves: bool = False) -> Dataset:
    """Functions are on the first axis. `curves` says that the second is known to be a grid."""
    if layout := options["layout"]:
        values, curves = Dataset(values).values, True
        if layout == "long" or len(values.shape) != 2:
            raise ValueError(f"layout={layout!r} does not apply to this array. Leave it out.")
        if layout == "columns":
            values = _transposed(values)
    kind, channel_axis = options.kind, options.channel_axis
    data = Dataset(values, kind=kind, channel_axis=channel_axis)
    shape = data.values.shape
    guessing = kind is None and channel_axis == "auto" and not curves and "axis" not in options
    if guessing and len(shape) == 2 and shape[1] <= FEW_VARIABLES:
        note = f"An array of {shape_text(shape)} was taken as a plain sample (kind=)."
        return Dataset(data.values, kind="sample", notes=[note])
    if guessing and len(shape) > 2 and data.channels is not None:
        return data.replace(notes=["The last axis was taken as channels (channel_axis=)."])
    return data


def _transposed(values: Any) -> Any:
    if not hasattr(values, "T"):
        raise ValueError(
            "This stored array cannot be transposed where it is. "
            "Pass dask.array.from_array(values).T instead."
        )
    return values.T


def open_npy(path: Path, *, mapped: bool) -> np.ndarray:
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


def from_npy_files(paths: Sequence[Path], options: Options) -> Dataset:
    """A file for each function, or for each batch of spectra with layout=."""
    labels, names = file_labels(paths), [path.name for path in paths]
    shapes = [open_npy(path, mapped=True).shape for path in paths]
    arrays = (open_npy(path, mapped=False) for path in paths)
    if "layout" in options:
        parts = [
            (part := from_array(values, options)).replace(
                labels=[f"{label}: {row}" for row in part.labels]
            )
            for values, label in zip(arrays, labels, strict=True)
        ]
        return merge_curves(parts, names, options)
    if options.kind in (None, "curves") and _axis_and_values(open_npy(paths[0], mapped=True)):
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
            raise ValueError(
                f"{name} has shape {shape}, but {names[0]} has {shapes[0]}. Leave one out, or "
                "pass layout='rows' if each file holds a batch of spectra."
            )
    dtype = np.result_type(*{open_npy(path, mapped=True).dtype for path in paths})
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
