"""Arrays that stay on disk or on a cluster, and how a box is read from any array."""

import mmap
import os
from pathlib import Path
from typing import Any

import numpy as np

from ..compute._validation import numeric_array
from ._stretches import as_slices

# Pages of a memory map count as resident until released, so they are read in small helpings.
_MAPPED_BYTES_AT_ONCE = 32 << 20
# The system may map this much around each page that is touched.
_MAPPED_AROUND_BYTES = 2 << 20


class Rows:
    """Some of the functions of a stored array, without reading them."""

    def __init__(self, source: Any, rows: np.ndarray) -> None:
        self.source = source
        self.rows = rows
        self.shape = (len(rows), *source.shape[1:])
        self.dtype = source.dtype
        self.chunks = chunk_shape(source)
        self.strides = getattr(source, "strides", None)

    def __getitem__(self, key: Any) -> np.ndarray:
        first, *rest = key if isinstance(key, tuple) else (key,)
        rows = self.rows[first]
        if rows.ndim == 0:
            return read(self.source, (slice(rows, rows + 1), *rest))[0]
        return np.concatenate([read(self.source, (run, *rest)) for run in as_slices(rows)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def library_of(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_dask(values: object) -> bool:
    return library_of(values) == "dask"


def chunk_shape(values: Any) -> tuple[int, ...] | None:
    """The shape of the pieces in which a stored array is decoded, if it has any."""
    chunks = values.chunksize if is_dask(values) else getattr(values, "chunks", None)
    if library_of(values) == "xarray":
        chunks = values.encoding.get("chunks") or values.encoding.get("chunksizes")
    if chunks is None or len(chunks) != len(values.shape):
        return None
    return tuple(min(int(a), int(b)) for a, b in zip(chunks, values.shape, strict=True))


def unwrap(values: Any) -> Any:
    """The array behind an xarray object; one that is backed by a file stays lazy."""
    if library_of(values) != "xarray" or not hasattr(values, "variable"):
        return values
    variable = values.variable
    in_memory = getattr(variable, "_in_memory", False)
    return variable.data if in_memory or variable.chunks is not None else variable


def is_stored(values: object) -> bool:
    """Whether these are numbers to be read box by box, instead of converted at once."""
    dtype = getattr(values, "dtype", None)
    if not isinstance(dtype, np.dtype) or dtype.kind not in "biuf":
        return False
    if isinstance(values, np.ndarray):
        return isinstance(values, np.memmap) and isinstance(mapping_of(values), mmap.mmap)
    sliceable = hasattr(values, "shape") and hasattr(values, "__getitem__")
    return sliceable and library_of(values) not in ("numpy", "pandas", "scipy")


def files_behind(values: Any) -> list[Path]:
    """The file or store from which an array is read, where the array knows it."""
    if isinstance(values, Rows):
        return files_behind(values.source)
    if library_of(values) == "h5py":
        name = values.file.filename if values else None  # a closed one is false
    elif library_of(values) == "zarr":
        name = getattr(values.store, "root", None) or getattr(values.store, "path", None)
    elif library_of(values) == "xarray":
        name = values.encoding.get("source")
    else:
        name = getattr(values, "filename", None)
    return [Path(name).absolute()] if name and isinstance(name, str | os.PathLike) else []


def mapping_of(array: np.ndarray) -> Any:
    """The object that owns an array's memory."""
    owner: Any = array
    while isinstance(owner, np.ndarray) and owner.base is not None:
        owner = owner.base
    return owner


def read(values: Any, box: tuple[slice, ...]) -> np.ndarray:
    """A box of values in memory. It may be a view of the input, so never write to it."""
    part = values[box]
    if isinstance(part, np.memmap) and is_stored(part):
        return _copy_mapped(part)
    return numeric_array(part.values if library_of(part) == "xarray" else part, "the data")


def _copy_mapped(part: np.memmap) -> np.ndarray:
    # Releasing a copy-on-write map would throw away the user's changes to it.
    if part.mode == "c" or part.size == 0:
        return np.asarray(part)
    copy = np.empty(part.shape, part.dtype)
    slowest = int(np.argmax(np.abs(part.strides) * (np.array(part.shape) > 1)))
    source, target = np.moveaxis(np.asarray(part), slowest, 0), np.moveaxis(copy, slowest, 0)
    low, high = np.lib.array_utils.byte_bounds(source[:1])
    touched = min(abs(source.strides[0]), high - low + _MAPPED_AROUND_BYTES)
    step = max(1, _MAPPED_BYTES_AT_ONCE // max(1, touched))
    for start in range(0, len(source), step):
        target[start : start + step] = helping = source[start : start + step]
        release_pages(helping)
    return copy


def release_pages(part: np.ndarray) -> None:
    """Stop counting part of a shared memory map as resident. Its content stays in the file."""
    if hasattr(mmap, "MADV_DONTNEED"):
        mapping = mapping_of(part)
        origin = np.frombuffer(mapping, np.uint8).ctypes.data
        low, high = np.lib.array_utils.byte_bounds(part)
        first = max(0, low - origin - _MAPPED_AROUND_BYTES) // mmap.PAGESIZE * mmap.PAGESIZE
        mapping.madvise(mmap.MADV_DONTNEED, first, high - origin + _MAPPED_AROUND_BYTES - first)


def full_index(key: Any, axes: int) -> list[Any]:
    """An index with one entry for each axis."""
    parts = list(key) if isinstance(key, tuple) else [key]
    gap = next((place for place, part in enumerate(parts) if part is Ellipsis), len(parts))
    before, after = parts[:gap], parts[gap + 1 :]
    return [*before, *[slice(None)] * (axes - len(before) - len(after)), *after]
