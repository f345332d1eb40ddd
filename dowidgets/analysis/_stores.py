"""Arrays that stay on disk or on a cluster, and how a box is read from any array."""

import mmap
from typing import Any

import numpy as np

from ..compute._checks import numeric_array

# Pages of a memory map count as resident until released, so they are read in small helpings.
_MAPPED_BYTES_AT_ONCE = 32 << 20


class Rows:
    """Some of the functions of a stored array, without reading them."""

    def __init__(self, source: Any, rows: np.ndarray) -> None:
        self.source = source
        self.rows = rows
        self.shape = (len(rows), *source.shape[1:])
        self.dtype = source.dtype
        self.chunks = getattr(source, "chunks", None)

    def __getitem__(self, key: Any) -> np.ndarray:
        first, *rest = key if isinstance(key, tuple) else (key,)
        rows = self.rows[first]
        if rows.ndim == 0:
            return read(self.source, (slice(rows, rows + 1), *rest))[0]
        runs = np.split(rows, np.flatnonzero(np.diff(rows) != 1) + 1)
        return np.concatenate([read(self.source, (slice(r[0], r[-1] + 1), *rest)) for r in runs])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)


def _library(value: object) -> str:
    return type(value).__module__.partition(".")[0]


def is_dask(values: object) -> bool:
    return _library(values) == "dask"


def unwrap(values: Any) -> Any:
    """The array behind an xarray object; one that is backed by a file stays lazy."""
    if _library(values) != "xarray" or not hasattr(values, "variable"):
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
    return sliceable and _library(values) not in ("numpy", "pandas", "scipy")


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
    return numeric_array(part.values if _library(part) == "xarray" else part, "the data")


def _copy_mapped(part: np.memmap) -> np.ndarray:
    # Releasing a copy-on-write map would throw away the user's changes to it.
    if part.mode == "c" or not hasattr(mmap, "MADV_DONTNEED") or part.size == 0:
        return np.asarray(part)
    mapping = mapping_of(part)
    origin = np.frombuffer(mapping, np.uint8).ctypes.data
    copy = np.empty(part.shape, part.dtype)
    slowest = int(np.argmax(np.abs(part.strides) * (np.array(part.shape) > 1)))
    source, target = np.moveaxis(np.asarray(part), slowest, 0), np.moveaxis(copy, slowest, 0)
    low, high = np.lib.array_utils.byte_bounds(source[:1])
    # The system may map up to 2 MB around each page that is touched.
    step = max(1, _MAPPED_BYTES_AT_ONCE // max(1, min(abs(source.strides[0]), high - low + 2**21)))
    for start in range(0, len(source), step):
        target[start : start + step] = helping = source[start : start + step]
        low, high = np.lib.array_utils.byte_bounds(helping)
        first = max(0, low - origin - 2**21) // mmap.PAGESIZE * mmap.PAGESIZE
        mapping.madvise(mmap.MADV_DONTNEED, first, high - origin + 2**21 - first)
    return copy
