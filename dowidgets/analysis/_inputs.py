"""From what users pass as data, weights and mask, to what the engine takes."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..compute._validation import numeric_array
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored, library_of, read
from ..data._recall import Recall, lineage
from ..engine._resources import Resources
from ..io._arrays import with_shape_cautions
from ..io._errors import OptionError
from ..prepare._foreground import foreground


def as_dataset(
    data: Any, *, kind: str | None = None, channel_axis: int | str | None = "auto", **reading: Any
) -> Dataset:
    """Arrays and lists of numbers are wrapped as they are; all else is for `load` to read."""
    if is_bare(data):
        data = Dataset(data, kind=kind, channel_axis=channel_axis)
        data = data if {"layout", "axis"} & reading.keys() else with_shape_cautions(data)
        kind, channel_axis = None, "auto"
    reshaped = kind is not None or channel_axis != "auto"
    if isinstance(data, Dataset) and not reshaped and not affects_values(reading):
        return data
    from ..io._load import load  # here, so that analysing an array never pays for the readers

    return load(data, kind=kind, channel_axis=channel_axis, **reading)


def affects_values(reading: dict[str, Any]) -> bool:
    """Whether any of these options of `load` has a say in what is read."""
    return not reading.keys() <= {"memory", "progress"}


def is_bare(data: Any) -> bool:
    """Whether this is numbers alone, with no labels or axis to read."""
    if isinstance(data, list | tuple):
        return not data or is_bare(data[0])
    if isinstance(data, np.ndarray):
        return data.dtype.names is None
    plain = data is None or isinstance(data, int | float | range | np.number)
    return plain or (is_stored(data) and library_of(data) not in ("xarray", "nibabel"))


def checked_weights(weights: Any, grid: tuple[int, ...]) -> np.ndarray | None:
    """A private copy whose largest entry is 1, or None for equal weights."""
    if weights is None:
        return None
    _require_grid(grid, "weights")
    array = _on_grid(weights, grid, "weights").astype(float)
    if not np.isfinite(array).all():
        raise ValueError("weights must be finite. Use 0 to leave a gridpoint out.")
    if array.min() < 0:
        raise ValueError(
            f"weights must not be negative, and the smallest is {array.min():g}. "
            "Use 0 to leave a gridpoint out."
        )
    if not array.any():
        raise ValueError("All weights are zero. Give some gridpoint a positive weight.")
    return array / array.max()


def checked_mask(mask: Any, data: Dataset, resources: Resources) -> np.ndarray | None:
    """True at the gridpoints to analyse, or None for all."""
    own = data.templates.get("mask")
    if mask is None:
        return own
    _require_grid(data.grid, "mask")
    if isinstance(mask, str) and mask == "auto":
        found = foreground(
            data, budget=resources.budget, n_jobs=resources.n_jobs, progress=resources.progress
        )
    else:
        if isinstance(mask, str | os.PathLike) or library_of(mask) == "nibabel":
            from ..io._masks import load_mask

            mask = load_mask(mask, data)
        found = np.nan_to_num(_on_grid(mask, data.grid, "mask")) != 0
    found = found if own is None else found & own
    if not found.any():
        raise ValueError(
            "The mask leaves no gridpoint. It must be true where the data is to be used."
        )
    return found


def without_mask_file(data: Dataset, mask: Any, inside: np.ndarray | None) -> Dataset:
    """A mask is often kept in the folder of the scans, where it gets read as one of them."""
    if inside is None or not isinstance(mask, str | os.PathLike):
        return data
    name = Path(mask).name
    for index, label in enumerate(data.labels):
        if name == label or name.startswith(f"{label}."):
            values = read(data.values, (slice(index, index + 1),)).reshape(*data.grid, -1)
            if np.array_equal((np.nan_to_num(values) != 0).any(axis=-1), inside):
                rest = data.take(np.delete(np.arange(len(data)), index))
                rest.notes += (f"Left out {name}, which is the mask.",)
                return rest
    return data


def with_mask_on_record(data: Dataset, mask: Any) -> Dataset:
    masked = data.replace(origin=data.origin.with_options({"mask": mask}))
    masked._recall = data._recall or Recall(lineage(data))
    return masked


def _require_grid(grid: tuple[int, ...], name: str) -> None:
    if not grid:
        raise ValueError(
            f"A plain sample has no grid for {name}. Leave it out, or set kind='curves'."
        )


def _on_grid(values: Any, grid: tuple[int, ...], name: str) -> np.ndarray:
    array = numeric_array(values, name)
    if array.shape not in (grid, (math.prod(grid),)):
        raise ValueError(
            f"{name} has shape {array.shape}, but the grid has shape {grid}. "
            "Give one entry per gridpoint."
        )
    return array.reshape(grid)


def require_several_volumes(data: Dataset) -> None:
    """One series is what people try first, and its reader has noted what else it can be."""
    remedies = [note for note in data.notes if "kind='images'" in note]
    if data.kind == "volumes" and len(data) == 1 and remedies:
        raise OptionError(
            f"Too few functions: outliers cannot be told in a single volume. {remedies[0]} "
            "To compare subjects, give the folder that holds all their series.",
            kind=["images"],
        )
