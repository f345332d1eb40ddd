"""Arrays in zarr and HDF5 stores, opened by path and left on disk."""

import base64
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ...._optional import require
from ...._text import listed, shape_text
from ....data._dataset import Dataset
from ..._errors import OptionError, decoding
from ..._file_names import suffix_of
from ..._options import Options
from .._format import Head
from .._size_and_frames import chosen_frames


def is_zarr(head: Head) -> bool:
    return head.is_folder and _has_zarr_metadata(head.path)


def _has_zarr_metadata(path: Path) -> bool:
    return any(os.path.exists(path / name) for name in ("zarr.json", ".zarray", ".zgroup"))


def is_hdf5(head: Head) -> bool:
    return head.start.startswith(b"\x89HDF\r\n")


def read_store(paths: Sequence[Path], options: Options) -> Dataset:
    """One array of a store, with functions on its first axis."""
    variable, frames = options["variable"], options["frames"]
    kind, channel_axis = options.kind, options.channel_axis
    path = paths[0]
    if len(paths) > 1:
        raise ValueError(
            f"{listed([p.name for p in paths], 3)} are separate stores. Load one, or join their "
            "arrays with dask.array.stack and pass that."
        )
    with _opened(path) as root:
        shapes = {name: array.shape for name, array in _arrays(root) if array.dtype.kind in "biuf"}
    name = _chosen(path, shapes, variable)
    with _opened(path) as root:
        array = root[name] if name else root
        values = StoredArray(path, name, array)
        coordinates = _coordinates(root, name, array)

    notes = [f"Read the array {name!r} of {path.name}."] if len(shapes) > 1 else []
    if values.is_packed:
        notes.append("Applied the store's scale_factor, add_offset and missing-value attributes.")
    labels = coordinates.get(0, ("", None))[1]
    data = Dataset(values, kind=kind, channel_axis=channel_axis, labels=labels, notes=notes)
    title, axis = coordinates.get(1, ("", np.array([""])))
    if data.kind == "curves" and axis.dtype.kind in "iuf" and np.isfinite(axis).all():
        data = data.replace(axis=axis, axis_name=title)
    return data if frames is None else data.take(chosen_frames(frames, len(data)))


class StoredArray:
    """An array known by its path: it can be sent to workers, and keeps no file locked."""

    def __init__(self, path: Path, name: str, array: Any) -> None:
        self._path, self._name = Path(os.path.abspath(path)), name
        self.shape, self.ndim, self.chunks = tuple(array.shape), len(array.shape), array.chunks
        # The packing conventions of netCDF and xarray.
        scale, offset = _numbers(array, "scale_factor"), _numbers(array, "add_offset")
        self._scale, self._offset = (scale or [1])[0], (offset or [0])[0]
        self._missing = _numbers(array, "_FillValue") + _numbers(array, "missing_value")
        if "_ARRAY_DIMENSIONS" in array.attrs and array.fill_value is not None:
            self._missing.append(array.fill_value)
        self._missing = [value for value in self._missing if not np.isnan(value)]
        self.is_packed = bool(self._missing) or (self._scale, self._offset) != (1, 0)
        self.dtype = np.dtype(array.dtype)
        if self.is_packed:
            self.dtype = np.result_type(self.dtype, np.float32)

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<array in {self._path.name}: {shape_text(self.shape)}, {self.dtype}>"

    def __getitem__(self, key: Any) -> np.ndarray:
        np.broadcast_to(False, self.shape)[key]  # a bad index is no fault of the file
        with _opened(self._path) as root:
            stored = np.asarray((root[self._name] if self._name else root)[key])
        if not self.is_packed:
            return stored
        values = stored.astype(self.dtype) * float(self._scale) + float(self._offset)
        return np.where(np.isin(stored, np.array(self._missing, stored.dtype)), np.nan, values)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    if path.is_dir() or suffix_of(path) == ".zarr":
        zarr = require("zarr", "Reading a zarr store")
        with decoding(path, "a zarr store"):
            if not _has_zarr_metadata(path):
                raise ValueError("it has no zarr metadata")
            yield zarr.open(path, mode="r")
    else:
        h5py = require("h5py", "Reading an HDF5 file")
        with decoding(path, "an HDF5 file"), h5py.File(path, "r") as file:
            yield file


def _arrays(root: Any) -> list[tuple[str, Any]]:
    members = [("", root)]
    if hasattr(root, "visititems"):
        root.visititems(lambda name, member: members.append((name, member)))
    elif hasattr(root, "members"):
        members += root.members(max_depth=None)
    return [(name, member) for name, member in members if getattr(member, "shape", None)]


def _chosen(path: Path, shapes: dict[str, tuple[int, ...]], variable: str | None) -> str:
    if not shapes:
        raise ValueError(f"{path.name} holds no array of numbers.")
    contents = listed([f"{n!r} ({shape_text(shape)})" for n, shape in sorted(shapes.items())], 12)
    if variable is not None:
        if str(variable).strip("/") not in shapes:
            raise OptionError(
                f"{path.name} has no numeric array {variable!r}. It has {contents}.",
                variable=sorted(shapes),
            )
        return str(variable).strip("/")
    candidates = [name for name, shape in shapes.items() if len(shape) > 1] or list(shapes)
    if len(candidates) > 1:
        raise OptionError(
            f"{path.name} holds several arrays: {contents}. Pick one with variable=.",
            variable=sorted(candidates),
        )
    return candidates[0]


def _numbers(array: Any, attribute: str) -> list[Any]:
    stored = array.attrs.get(attribute, [])
    if isinstance(stored, str) and re.fullmatch(r"[A-Za-z\d+/]{11}=", stored):
        # JSON cannot hold every float, so in zarr 3 xarray writes the eight bytes of one.
        return np.frombuffer(base64.b64decode(stored), "<f8").tolist()
    values = np.ravel(stored)
    return values.tolist() if values.dtype.kind in "iuf" else []


def _coordinates(root: Any, name: str, array: Any) -> dict[int, tuple[str, np.ndarray]]:
    """The name and values of the first two axes, where the store records them."""
    scales = {}
    if hasattr(array, "dims"):
        for axis, dimension in enumerate(list(array.dims)[:2]):
            # netCDF gives a dimension without coordinates an empty placeholder.
            if len(dimension) and dimension[0].id.get_storage_size():
                scales[axis] = dimension[0]
    elif name:
        names = getattr(array.metadata, "dimension_names", None)
        for axis, title in enumerate((names or array.attrs.get("_ARRAY_DIMENSIONS", []))[:2]):
            if title and (sibling := f"{name.rpartition('/')[0]}/{title}".strip("/")) in root:
                scales[axis] = root[sibling]
    return {
        axis: (scale.name.rpartition("/")[2], _decoded_text(scale[:]))
        for axis, scale in scales.items()
        if getattr(scale, "shape", None) == (array.shape[axis],)
    }


def _decoded_text(values: np.ndarray) -> np.ndarray:
    if isinstance(values[0], bytes):
        return np.array([value.decode(errors="replace") for value in values])
    return values
