"""The arrays in a MATLAB file, by name. A field of a struct is 'struct.field'."""

from __future__ import annotations

import math
import struct
import warnings
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...._optional import require
from ...._text import CAUTION, listed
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
_MOST_CELLS_APART = 8


def is_mat(head: Head) -> bool:
    """Version 4 has no signature."""
    is_version_4 = head.path.suffix.lower() == ".mat" and b"\0" in head.start[:8]
    return head.start.startswith(b"MATLAB ") or is_version_4


def read_mat(path: Path, options: Options) -> Part:
    variables: dict[str, np.ndarray] = {}
    unread: list[str] = []
    for name, value in _content(path).items():
        if not name.startswith("__"):
            _flatten(name, value, variables, unread)
    notes = []
    if unread:
        notes.append(
            f"{CAUTION} {listed(unread, 4)} could not be read as arrays. If the data is there, "
            "save it from MATLAB as a matrix."
        )
    return Part(from_variables(path.name, variables, options, notes))


def _content(path: Path) -> dict[str, Any]:
    """The variables, with a struct as a dict and a struct array or a cell array as a sequence."""
    from scipy.io import matlab

    with decoding(path, "a MATLAB file"):
        version = matlab.matfile_version(path)[0]
    if version == 2:
        return _hdf5_content(path)
    with decoding(path, "a MATLAB file"), path.open("rb") as file:
        if version == 1:
            order = "<" if file.read(_HEADER_BYTES).endswith(b"IM") else ">"
            _checked_elements(file, path.stat().st_size, order)
        shapes = [shape for _, shape, _ in matlab.whosmat(path)]
    limit_bytes(8 * sum(map(math.prod, shapes)), path.name, "expands to")
    with decoding(path, "a MATLAB file"), warnings.catch_warnings(action="ignore"):
        return dict(matlab.loadmat(path, simplify_cells=True))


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


def _flatten(name: str, value: Any, arrays: dict[str, np.ndarray], unread: list[str]) -> None:
    """Add the arrays in a value by name: 'struct.field', 'cell{2}'."""
    value = _plain(value)
    if isinstance(value, dict):
        for field, inner in value.items():
            _flatten(f"{name}.{field}", inner, arrays, unread)
    elif isinstance(value, list):
        _flatten_cells(name, [_plain(cell) for cell in value], arrays, unread)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "biufSU":
        arrays[name] = value
    elif not np.isscalar(value):
        # scipy has no name for a table or a string array.
        unread.append("a table or an object" if name == "None" else name)


def _plain(value: Any) -> Any:
    if hasattr(value, "_fieldnames"):
        return {field: getattr(value, field) for field in value._fieldnames}
    if isinstance(value, np.ndarray) and value.dtype == object and value.dtype.names is None:
        return _plain(value.item()) if value.size == 1 else list(value.flat)
    return value


def _flatten_cells(
    name: str, cells: list[Any], arrays: dict[str, np.ndarray], unread: list[str]
) -> None:
    """Cells that are alike become one array, and a struct array one for each field."""
    if not cells:
        return
    if all(isinstance(cell, dict) and cell.keys() == cells[0].keys() for cell in cells):
        for field in cells[0]:
            _flatten(f"{name}.{field}", [cell[field] for cell in cells], arrays, unread)
        return
    if any(isinstance(cell, str) for cell in cells):  # An empty text comes as an empty array.
        cells = ["" if isinstance(c, np.ndarray) and not c.size else c for c in cells]
    numeric = [
        isinstance(c, np.ndarray | int | float) and np.asarray(c).dtype.kind in "biuf"
        for c in cells
    ]
    if all(isinstance(cell, str) for cell in cells):
        arrays[name] = np.array(cells)
    elif all(numeric) and len({np.shape(cell) for cell in cells}) == 1:
        # Each spectrum of a struct array has the axis again.
        is_shared = np.ndim(cells[0]) == 1 and all(np.array_equal(c, cells[0]) for c in cells)
        arrays[name] = cells[0] if is_shared else np.array(cells)
    elif len(cells) > _MOST_CELLS_APART:
        unread.append(name)
    else:
        for number, cell in enumerate(cells, 1):
            _flatten(f"{name}{{{number}}}", cell, arrays, unread)


def _hdf5_content(path: Path) -> dict[str, Any]:
    h5py = require("h5py", "Reading a MATLAB 7.3 file")
    with decoding(path, "a MATLAB 7.3 file"):
        file = h5py.File(path, "r")
    with file:
        sizes: list[int] = []
        with decoding(path, "a MATLAB 7.3 file"):
            file.visititems(lambda _, member: sizes.append(getattr(member, "nbytes", 0)))
        limit_bytes(sum(sizes), path.name, "expands to")
        with decoding(path, "a MATLAB 7.3 file"):
            return {name: _hdf5_value(file[name]) for name in file if not name.startswith("#")}


def _hdf5_value(member: Any) -> Any:
    """As scipy would give it; None for an object, which only MATLAB can decode."""
    attributes = member.attrs
    if "MATLAB_object_decode" in attributes or "MATLAB_sparse" in attributes:
        return None
    if hasattr(member, "keys"):
        return {name: _hdf5_value(inner) for name, inner in member.items()}
    if attributes.get("MATLAB_empty"):
        return np.empty(0)
    values = np.asarray(member[()]).T  # MATLAB stores its axes in reverse.
    if values.dtype == object:
        return [_hdf5_value(member.file[reference]) for reference in values.flat]
    if attributes.get("MATLAB_class") == b"char":
        rows = np.atleast_2d(values).astype("<u2")
        texts = [row.tobytes().decode("utf-16-le", "replace") for row in rows]
        return texts[0] if len(texts) == 1 else np.array(texts)
    return np.squeeze(values)
