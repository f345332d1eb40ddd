"""From what users pass as data, weights and mask, to what the engine takes."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from .._late import resolve
from .._workers import checkpoint, in_order, watched
from ..compute._validation import numeric_array
from ..data._boxes import Box, point_count, tile_shape, tiles, whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import chunk_shape, is_stored, library_of, read
from ..engine._resources import Resources

_VALUES_PER_LOOK = 1 << 23


def as_dataset(
    data: Any, *, kind: str | None = None, channel_axis: int | str | None = "auto", **reading: Any
) -> Dataset:
    """Arrays and lists of numbers are wrapped as they are; all else is for `load` to read."""
    if is_bare(data):
        data = Dataset(data, kind=kind, channel_axis=channel_axis)
        kind, channel_axis = None, "auto"
    reshaped = kind is not None or channel_axis != "auto"
    if isinstance(data, Dataset) and not reshaped and not affects_values(reading):
        return data
    return resolve("load")(data, kind=kind, channel_axis=channel_axis, **reading)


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
    if mask is None:
        return None
    _require_grid(data.grid, "mask")
    if isinstance(mask, str) and mask == "auto":
        found = _foreground(data, resources)
    else:
        if isinstance(mask, str | os.PathLike) or library_of(mask) == "nibabel":
            mask = resolve("load_mask")(mask, data)
        found = np.nan_to_num(_on_grid(mask, data.grid, "mask")) != 0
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
                return rest.replace(notes=(*rest.notes, f"Left out {name}, which is the mask."))
    return data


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


def _foreground(data: Dataset, resources: Resources) -> np.ndarray:
    """Where at least half of the functions are neither zero nor missing."""
    grid, shape = data.grid, data.values.shape
    counts = np.zeros(grid, np.int32)

    def count(box: Box) -> np.ndarray:
        values = read(data.values, box)
        filled = (values != 0) & (values == values)
        checkpoint(point_count(box))
        return (filled if data.channels is None else filled.any(axis=-1)).sum(
            axis=0, dtype=np.int32
        )

    outer, chunk = shape[: 1 + len(grid)], chunk_shape(data.values)
    points = min(_VALUES_PER_LOOK, resources.budget // 64)
    boxes = list(
        tiles(whole(outer), tile_shape(outer, max(1, points), chunk and chunk[: len(outer)]))
    )
    with watched(math.prod(outer), resources.progress, "Finding the foreground"):
        for box, found in zip(boxes, in_order(count, boxes, resources.n_jobs), strict=True):
            counts[box[1:]] += found
    return 2 * counts >= len(data)
