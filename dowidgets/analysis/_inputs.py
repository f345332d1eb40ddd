"""From what users pass as data, weights and mask, to what the engine takes."""

import math
import os
from typing import Any

import numpy as np

from .._late import resolve
from .._text import listed
from .._workers import checkpoint, in_order, watched
from ..compute._checks import numeric_array
from ._boxes import Box, point_count, tile_shape, tiles, whole
from ._dataset import Dataset
from ._engine import Resources
from ._stores import chunk_shape, is_stored, library_of, read

_VALUES_PER_LOOK = 1 << 23


def as_dataset(data: Any, **load_options: Any) -> Dataset:
    """Arrays and lists of numbers are wrapped as they are; all else is for `load` to read."""
    layout = {
        name: load_options.pop(name) for name in ("kind", "channel_axis") if name in load_options
    }
    layout = {name: value for name, value in layout.items() if value != _UNSTATED[name]}
    if load_options.keys() - {"memory", "progress"} or not (
        isinstance(data, Dataset) or _is_bare(data)
    ):
        if _is_bare(data) and np.ndim(data) == 2:
            layout.setdefault("kind", "curves")
        return resolve("load")(data, **layout, **load_options)
    if not isinstance(data, Dataset):
        return Dataset(data, **layout)
    return resolve("load")(data, **layout) if layout else data


_UNSTATED = {"kind": None, "channel_axis": "auto"}


def _is_bare(data: Any) -> bool:
    if isinstance(data, list | tuple):
        return not data or _is_bare(data[0])
    if isinstance(data, np.ndarray):
        return data.dtype.names is None
    plain = data is None or isinstance(data, int | float | range | np.number)
    return plain or (is_stored(data) and library_of(data) not in ("xarray", "nibabel"))


def checked_weights(weights: Any, grid: tuple[int, ...]) -> np.ndarray | None:
    """A private copy whose largest entry is 1, or None for equal weights."""
    if weights is None:
        return None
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


def _on_grid(values: Any, grid: tuple[int, ...], name: str) -> np.ndarray:
    if not grid:
        raise ValueError(
            f"A plain sample has no grid for {name}. Leave it out, or set kind='curves'."
        )
    array = numeric_array(values, name)
    if array.shape not in (grid, (math.prod(grid),)):
        raise ValueError(
            f"{name} has shape {array.shape}, but the grid has shape {grid}. "
            "Give one entry per gridpoint."
        )
    return array.reshape(grid)


def _foreground(data: Dataset, resources: Resources) -> np.ndarray:
    """Where at least half of the functions are neither zero nor missing."""
    grid, shape = _on_grid(np.zeros(data.grid, bool), data.grid, "mask").shape, data.values.shape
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


def like_reference(new: Any, reference: Dataset, load_options: dict[str, Any]) -> Dataset:
    """New functions as a Dataset, once they are known to lie on the reference's grid."""
    shape = tuple(reference.values.shape[1:])
    if _is_bare(new) and not load_options:
        values = new if is_stored(new) else numeric_array(new, "the new functions")
        values = values[None] if values.shape == shape and not is_stored(values) else values
        _require_shape(tuple(values.shape[1:]), shape)
        blank = {"labels": None, "metadata": None, "times": None, "notes": ()}
        return reference.replace(values=values, **blank)

    if not isinstance(new, Dataset) and reference.kind == "sample":
        load_options = {"kind": "sample"} | load_options
    data = as_dataset(new, **load_options)
    _require_shape(tuple(data.values.shape[1:]), shape)
    if data.channels and reference.channels and data.channels != reference.channels:
        if sorted(data.channels) == sorted(reference.channels):
            raise ValueError(
                f"The new data has its columns in another order. Put them as in the reference: "
                f"{listed(reference.channels)}."
            )
    if data.axis is not None and reference.axis is not None and len(data.axis) > 1:
        step = np.abs(np.gradient(reference.axis))
        if (np.abs(data.axis - reference.axis) > step / 2).any():
            raise ValueError(
                f"The new curves run from {data.axis[0]:g} to {data.axis[-1]:g} on another axis than "
                f"the reference's, {reference.axis[0]:g} to {reference.axis[-1]:g}. "
                "Interpolate them onto reference.data.axis first."
            )
    if data.affine is not None and reference.affine is not None:
        voxel = np.linalg.norm(reference.affine[:3, :3], axis=0).min()
        corner = np.array([*reference.grid, 1, 1][:3] + [1])
        if (np.abs(data.affine - reference.affine) @ corner).max() > voxel / 2:
            raise ValueError("The new scans are not on the reference's grid. Register them to it.")
    same_kind = len(data.grid) == len(reference.grid)
    return (
        data
        if same_kind
        else reference.replace(
            values=data.values,
            labels=data.labels,
            metadata=data.metadata,
            times=data.times,
            notes=data.notes,
        )
    )


def _require_shape(found: tuple[int, ...], wanted: tuple[int, ...]) -> None:
    if found != wanted:
        raise ValueError(
            f"Each new function has shape {found}, but those of the reference have {wanted}. "
            "Bring them onto the same grid, with the same channels."
        )
