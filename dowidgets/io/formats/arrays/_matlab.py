"""The arrays in a MATLAB file, by name. A field of a struct is 'struct.field'."""

from __future__ import annotations

import math
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...._optional import require
from ..._errors import decoding, limit_bytes
from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._variables import from_variables

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
# Flags, dimensions, name and values, by array class; a sparse array adds two lists of indices.
_ELEMENTS_BY_CLASS = {4: 4, 5: 6} | dict.fromkeys(range(6, 16), 4)
_COMPLEX = 0x800


def is_mat(head: Head) -> bool:
    """Version 4 has no signature."""
    is_version_4 = head.path.suffix.lower() == ".mat" and b"\0" in head.start[:8]
    return head.start.startswith(b"MATLAB ") or is_version_4


def read_mat(path: Path, options: Options) -> Part:
    return Part(from_variables(path.name, _variables(path), options, []))


def _variables(path: Path) -> dict[str, np.ndarray]:
    from scipy.io import matlab

    with decoding(path, "a MATLAB file"):
        version = matlab.matfile_version(path)[0]
    if version == 2:
        return _hdf5_variables(path)
    with decoding(path, "a MATLAB file"), path.open("rb") as file:
        if version == 1:
            order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
            _checked_elements(file, path.stat().st_size, order)
        shapes = [shape for _, shape, _ in matlab.whosmat(path)]
    limit_bytes(8 * sum(map(math.prod, shapes)), path.name, "expands to")
    with decoding(path, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        content = matlab.loadmat(path, simplify_cells=True)
    return dict(_flattened(content, ""))


def _checked_elements(file: IO[bytes], end: int, order: str) -> list[int]:
    """The types of the elements up to `end`. scipy crashes the process on one it cannot place."""
    types = []
    while (start := file.tell()) + 8 <= end:
        kind, size = struct.unpack(order + "II", file.read(8))
        if kind >> 16:  # A small element, held within its tag.
            kind, size = kind & 0xFFFF, 0
        if kind not in {*_PLAIN_TYPES, _MATRIX, _COMPRESSED} or start + 8 + size > end:
            raise ValueError(f"invalid element at byte {start:,}")
        if kind == _MATRIX and size:
            (flags,) = struct.unpack(order + "8xI", file.read(12))
            file.seek(start + 8)
            inner = _checked_elements(file, start + 8 + size, order)
            wanted = _ELEMENTS_BY_CLASS.get(flags & 0xFF)
            if wanted and sum(t in _PLAIN_TYPES for t in inner) != wanted + bool(flags & _COMPLEX):
                raise ValueError(f"incomplete array at byte {start:,}")
        types.append(kind)
        file.seek(start + 8 + size + (0 if kind == _COMPRESSED else -size % 8))
    return types


def _flattened(content: dict[str, Any], prefix: str) -> Iterator[tuple[str, np.ndarray]]:
    """Arrays by name; a field of a struct is 'struct.field'."""
    for name, value in content.items():
        if name.startswith("__"):
            continue
        if isinstance(value, dict):
            yield from _flattened(value, f"{prefix}{name}.")
        elif isinstance(value, np.ndarray):
            if value.dtype == object and all(isinstance(cell, str) for cell in value.flat):
                value = value.astype(str)
            yield prefix + name, value


def _hdf5_variables(path: Path) -> dict[str, np.ndarray]:
    h5py = require("h5py", "Reading a MATLAB 7.3 file")
    with decoding(path, "a MATLAB 7.3 file"):
        file = h5py.File(path, "r")
    with file:
        members: dict[str, Any] = {}
        with decoding(path, "a MATLAB 7.3 file"):
            file.visititems(members.__setitem__)
        arrays = {
            name.replace("/", "."): member
            for name, member in members.items()
            if isinstance(member, h5py.Dataset)
            and not name.startswith("#")
            and member.attrs.get("MATLAB_class") != b"char"
        }
        limit_bytes(sum(array.nbytes for array in arrays.values()), path.name, "expands to")
        with decoding(path, "a MATLAB 7.3 file"):
            # MATLAB stores its axes in reverse.
            return {name: np.squeeze(array[()].T) for name, array in arrays.items()}
