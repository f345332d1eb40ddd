"""Values together with what is known about them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._text import counted, listed, printable, shape_text
from ..compute._validation import numeric_array
from ._lazy_arrays import Rows, files_behind, is_stored, unwrap
from ._origin import Origin
from ._recall import Recall, lineage

_GRID_DIMENSIONS = {"sample": 0, "curves": 1, "images": 2, "video": 2, "volumes": 3}
NOUNS = {
    "sample": "observation",
    "curves": "curve",
    "images": "image",
    "video": "frame",
    "volumes": "volume",
}
_MOST_GUESSED_CHANNELS = 4
_DESCRIPTIVE = ("axis", "kind", "notes", "channels", "axis_name", "value_name", "affine", "spacing")


class Dataset:
    """Functions on a common grid, or a plain sample, with their labels and units.

    Parameters
    ----------
    values
        Shape (n, *grid) or (n, *grid, d); for a plain sample (n,) or (n, d). NaN is missing.
        Memory maps and zarr, HDF5 and Dask arrays stay where they are and are read in blocks.
    axis
        The position of each gridpoint of curves, or None where there is no physical axis.
    labels
        A name for each function; by default its index.
    metadata
        Columns of one value per function, by name.
    kind
        "sample", "curves", "images", "video" or "volumes"; by default taken from the shape.
    notes
        What was guessed or changed while reading, a sentence each.
    channels
        Names along the last axis, where that holds channels or a sample's variables.
    channel_axis
        -1 if the last axis holds channels, None if not. "auto" takes a last axis of length 4 or
        less, on an array of 3 or more axes, as channels.
    axis_name, value_name
        Titles for plots, with their units.
    affine
        The 4 × 4 map from voxel indices to world millimetres (RAS).
    spacing
        The size of a pixel or voxel along each grid axis.
    times
        Seconds at which each function was taken, where they form a series in time.
    preprocessing
        The preprocessing options of each call of `load` that had any. `score` repeats them.
    templates
        The arrays that preprocessing made from this data, such as its median function. `score`
        treats a new batch by these.
    origin
        The source `files`, the `options` that read them, and the functions `removed` since.
    """

    # It holds for this very object, so `replace` does not hand it on.
    _recall: Recall | None = None

    def __init__(
        self,
        values: Any,
        *,
        axis: ArrayLike | None = None,
        labels: Sequence[object] | np.ndarray | None = None,
        metadata: Mapping[str, Any] | None = None,
        kind: str | None = None,
        notes: Sequence[str] = (),
        channels: Sequence[str] | None = None,
        channel_axis: int | str | None = "auto",
        axis_name: str = "",
        value_name: str = "",
        affine: ArrayLike | None = None,
        spacing: Sequence[float] | None = None,
        times: ArrayLike | None = None,
        preprocessing: Sequence[Mapping[str, Any]] = (),
        templates: Mapping[str, np.ndarray] | None = None,
        origin: Origin | None = None,
    ) -> None:
        self.origin = (origin or Origin()).with_paths(files_behind(values))
        values = unwrap(values)
        self.values: Any = values if is_stored(values) else numeric_array(values, "the data")
        shape = tuple(int(size) for size in self.values.shape)
        self.kind, has_channels = _layout(shape, kind, channel_axis, channels is not None)
        self.grid: tuple[int, ...] = shape[1:-1] if has_channels else shape[1:]
        self.channels = _channel_names(channels, shape[-1], self.kind) if has_channels else None

        if labels is not None:
            self.labels = tuple(str(label) for label in labels)
            _require_length(len(self.labels), shape[0], "labels", "function")
        self.metadata: dict[str, np.ndarray] = {}
        for name, column in ({} if metadata is None else metadata).items():
            self.metadata[str(name)] = column = np.atleast_1d(np.asarray(column))
            _require_length(len(column), shape[0], f"metadata[{name!r}]", "function")

        if axis is not None and len(self.grid) != 1:
            raise ValueError(f"axis is for curves, but these are {self.kind}. Leave it out.")
        self.axis = None if axis is None else _coordinates(axis, self.grid, "axis")
        self.times = None if times is None else _coordinates(times, shape[:1], "times")
        self.affine = None if affine is None else _coordinates(affine, (4, 4), "affine")
        self.spacing: tuple[float, ...] | None = None
        if spacing is not None:
            self.spacing = tuple(_coordinates(spacing, (len(self.grid),), "spacing").tolist())
        self.notes: tuple[str, ...] = (notes,) if isinstance(notes, str) else tuple(notes)
        self.preprocessing = tuple(dict(step) for step in preprocessing)
        self.templates: dict[str, np.ndarray] = dict(templates or {})
        self.axis_name = axis_name
        self.value_name = value_name

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A name for each function: its index, unless names were given."""
        return tuple(str(index) for index in range(len(self)))

    def __len__(self) -> int:
        return int(self.values.shape[0])

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_recall"}

    def replace(self, **changes: Any) -> Dataset:
        """A copy with some of the constructor's arguments changed. The values are shared."""
        names = ("values", "labels", "metadata", "times", "preprocessing", "templates", "origin")
        arguments = {name: getattr(self, name) for name in (*names, *_DESCRIPTIVE)}
        arguments["channel_axis"] = None if self.channels is None else -1
        return Dataset(**(arguments | changes))

    def take(self, indices: ArrayLike) -> Dataset:
        """The functions at these indices (or where a boolean mask is true), labels intact."""
        chosen = np.asarray(indices)
        rows = np.atleast_1d(np.arange(len(self))[chosen if chosen.size else slice(0)])
        taken = self.replace(
            values=Rows(self.values, rows) if is_stored(self.values) else self.values[rows],
            labels=[self.labels[row] for row in rows],
            metadata={name: column[rows] for name, column in self.metadata.items()},
            times=None if self.times is None else self.times[rows],
        )
        taken._recall = Recall(lineage(self), rows=rows)
        return taken

    @property
    def description(self) -> str:
        """What the data was taken for, such as '180 curves of 750 points'."""
        text = counted(len(self), NOUNS[self.kind])
        if self.kind == "sample":
            return f"{text} of {counted(len(self.channels or ('',)), 'variable')}"
        cells = ("points", "pixels", "voxels")[len(self.grid) - 1]
        text += " of 1 point" if self.grid == (1,) else f" of {shape_text(self.grid)} {cells}"
        if self.channels is not None and len(self.channels) > 1:
            text += f", {len(self.channels)} channels"
        return text

    def __repr__(self) -> str:
        lines = [f"Dataset: {self.description}"]
        if self.axis is not None:
            lines.append(f"  {self.axis_name or 'axis'}: {self.axis[0]:g} to {self.axis[-1]:g}")
        lines.append(f"  labels: {listed(self.labels, 4)}")
        if self.metadata:
            lines.append(f"  metadata: {listed(list(self.metadata))}")
        return "\n".join(map(printable, [*lines, *(f"  note: {note}" for note in self.notes)]))


def _layout(
    shape: tuple[int, ...], kind: str | None, channel_axis: int | str | None, named: bool
) -> tuple[str, bool]:
    """The kind of data, and whether its last axis holds channels."""
    axes = len(shape)
    if axes == 0 or 0 in shape:
        raise ValueError(f"The data is empty or a single number (shape {shape}). Give a sample.")
    if channel_axis not in ("auto", None, -1, axes - 1):
        raise ValueError(
            f"channel_axis must be 'auto', None or -1, not {channel_axis!r}. "
            "Move the channels last with numpy.moveaxis."
        )
    if kind is None:
        if channel_axis == "auto":
            has_channels = named or (axes >= 3 and shape[-1] <= _MOST_GUESSED_CHANNELS)
        else:
            has_channels = channel_axis is not None
        dimensions = axes - 1 - has_channels
        if not 0 <= dimensions <= 3:
            raise ValueError(
                f"Shape {shape} gives a grid of {dimensions} dimensions, and 1 to 3 are supported. "
                "Put functions on the first axis; channel_axis=-1 takes the last as channels."
            )
        return ("sample", "curves", "images", "volumes")[dimensions], has_channels
    if kind not in _GRID_DIMENSIONS:
        raise ValueError(f"kind must be one of {listed(list(_GRID_DIMENSIONS))}, not {kind!r}.")
    spare = axes - 1 - _GRID_DIMENSIONS[kind]
    stated = channel_axis != "auto" and kind != "sample"
    if spare not in (0, 1) or (stated and bool(spare) != (channel_axis is not None)):
        raise ValueError(
            f"Shape {shape} does not fit kind={kind!r}, which has one axis of functions, "
            f"{_GRID_DIMENSIONS[kind]} of the grid and at most one of channels. "
            "Change kind or channel_axis."
        )
    return kind, bool(spare)


def _channel_names(names: Sequence[str] | None, count: int, kind: str) -> tuple[str, ...]:
    noun = "variable" if kind == "sample" else "channel"
    if names is None:
        return tuple(f"{noun} {index}" for index in range(count))
    _require_length(len(names), count, "channels", noun)
    return tuple(str(name) for name in names)


def _require_length(found: int, wanted: int, name: str, noun: str) -> None:
    if found != wanted:
        raise ValueError(
            f"{name} has {counted(found, 'entry', 'entries')} for {counted(wanted, noun)}. "
            f"Give one per {noun}."
        )


def _coordinates(values: ArrayLike, shape: tuple[int, ...], name: str) -> np.ndarray:
    array = numeric_array(values, name).astype(float)
    if array.shape != shape or not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite numbers of shape {shape}; it has {array.shape}.")
    return array
