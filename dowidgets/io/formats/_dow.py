"""The .dow archive: a zip of .npy arrays and a JSON manifest, in parts. See docs/saving.md."""

from __future__ import annotations

import json
import math
import os
import struct
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..._atomic import replacing
from ..._version import __version__
from ..._workers import checkpoint, watched
from ...data._boxes import extent, tiles, whole
from ...data._checksum import MODULUS, checksum
from ...data._dataset import Dataset
from ...data._lazy_arrays import read
from ...data._memory import memory_budget
from ...data._origin import Origin
from ...data._scratch import allocate, write

FORMAT, VERSION = "dowidgets analysis", 2
MANIFEST = "manifest.json"
_BYTES_AT_ONCE = 32 << 20
# Windows can neither replace nor move a file while it is mapped.
_MAPPING_LOCKS = sys.platform == "win32"
_DATASET_TEXTS = (
    "labels",
    "kind",
    "notes",
    "channels",
    "axis_name",
    "value_name",
    "spacing",
    "preprocessing",
)
_DATASET_ARRAYS = ("values", "axis", "affine", "times")
_TEMPLATES = "templates/"

_CHANGED = (
    "Nothing was saved, because the data has been moved or changed since it was analysed. "
    "Put it back as it was and save again, or keep the verdicts with dowidgets.export.csv."
)

# A part's entry in the manifest, and its arrays by name.
Contents = tuple[dict[str, Any], dict[str, Any]]


class _NewerFileError(ValueError):
    pass


def _member(part: int, name: str) -> str:
    return f"{part}/{name}.npy"


def dataset_contents(data: Dataset) -> Contents:
    """What a part must hold for `Archive.dataset` to give this Dataset back."""
    arrays = {name: getattr(data, name) for name in _DATASET_ARRAYS}
    arrays |= {_TEMPLATES + name: array for name, array in data.templates.items()}
    metadata = []
    for number, (name, column) in enumerate(data.metadata.items()):
        if column.dtype.kind in "OT":
            metadata.append({"name": name, "cells": [json_cell(cell) for cell in column]})
        else:
            metadata.append({"name": name})
            arrays[f"metadata/{number}"] = column
    texts = {name: getattr(data, name) for name in _DATASET_TEXTS}
    return {"data": texts, "metadata": metadata, "origin": data.origin.to_json()}, arrays


def write_archive(
    path: str | os.PathLike[str],
    parts: Sequence[Contents],
    progress: bool | str,
    inputs: Iterable[Path],
) -> None:
    """Arrays that are None are left out. Values must still have the `checksum` of their part."""
    checksums = {_member(k, "values"): part.get("checksum") for k, (part, _) in enumerate(parts)}
    arrays: dict[str, Any] = {}
    described = []
    for number, (description, own) in enumerate(parts):
        own = {name: array for name, array in own.items() if array is not None}
        described.append(description | {"arrays": list(own)})
        arrays |= {_member(number, name): array for name, array in own.items()}
    manifest = {"format": FORMAT, "version": VERSION, "written_by": __version__, "parts": described}

    total = sum(math.prod(array.shape) for array in arrays.values())
    with (
        watched(total, progress, "Saving"),
        replacing(path, inputs) as temporary,
        zipfile.ZipFile(temporary, "w") as archive,
    ):
        for name, array in arrays.items():
            _write_array(archive, name, array, checksums.get(name))
        archive.writestr(MANIFEST, json.dumps(manifest))


def json_cell(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.number | np.bool_) else cell
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return None
    return cell if isinstance(cell, str | int | float) else str(cell)


def _write_array(archive: zipfile.ZipFile, name: str, array: Any, expected: str | None) -> None:
    shape, dtype = tuple(map(int, array.shape)), np.dtype(array.dtype)
    header = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    # A tile is cut along one axis and whole along the later ones, so tiles follow the file's order.
    most = max(1, _BYTES_AT_ONCE // max(1, dtype.itemsize))
    tile = [min(size, max(1, most // math.prod(shape[k + 1 :]))) for k, size in enumerate(shape)]
    total = 0
    with archive.open(name, "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(member, header)
        for box in tiles(whole(shape), tile):
            part = array[box] if type(array) is np.ndarray else read(array, box)
            if part.shape != extent(box):
                raise ValueError(_CHANGED)
            if expected is not None:
                total += checksum(part, box, shape)
            member.write(np.asarray(part, dtype).tobytes())
            checkpoint(np.size(part))
    if expected is not None and total % MODULUS != int(expected, 16):
        raise ValueError(_CHANGED)


def is_archive(path: Path) -> bool:
    """Whether this is a saved analysis, which may have been given any name."""
    if not path.is_file():
        return False
    try:
        with zipfile.ZipFile(path) as archive:
            return MANIFEST in archive.namelist()
    except (OSError, zipfile.BadZipFile):
        return path.suffix.lower() == ".dow"


def read_dataset(path: Path) -> Dataset:
    """The data of the last part. The results are read too, so that damage anywhere is reported."""
    with open_archive(path, memory_budget(None), "auto") as archive:
        for part, description in enumerate(archive.parts):
            data = archive.dataset(part)
            for name in description["arrays"]:
                if name not in _DATASET_ARRAYS and not name.startswith(("metadata/", _TEMPLATES)):
                    archive.array(part, name)
        return data


@contextmanager
def open_archive(
    path: str | os.PathLike[str], budget: int, progress: bool | str
) -> Iterator[Archive]:
    """An archive of at least one part. What goes wrong in the block is reported as damage."""
    file = Path(path).expanduser().absolute()
    if not file.is_file():
        raise FileNotFoundError(f"There is no file {path}. Check the name and the folder.")
    with file.open("rb") as stream:
        try:
            with (
                zipfile.ZipFile(stream) as archive,
                watched(file.stat().st_size, progress, "Opening"),
            ):
                manifest = json.loads(archive.read(MANIFEST))
                if manifest["format"] != FORMAT:
                    raise ValueError("it holds something else")
                if manifest["version"] > VERSION:
                    raise _NewerFileError(
                        f"{file.name} was saved by a newer dowidgets, in format version "
                        f"{manifest['version']}; this one reads up to {VERSION}. Upgrade dowidgets."
                    )
                if not manifest["parts"]:
                    raise ValueError("it is empty")
                yield Archive(file, archive, manifest["parts"], budget)
        except (_NewerFileError, MemoryError):
            raise
        except Exception as error:  # zipfile and NumPy raise a dozen kinds on damaged bytes
            raise ValueError(
                f"{file.name} is damaged or is not a saved analysis ({error}). "
                "Restore it from a copy, or analyse the data again."
            ) from None


class Archive:
    """Reads the parts of an open archive. Arrays beyond the budget stay on disk, mapped."""

    def __init__(
        self, path: Path, archive: zipfile.ZipFile, parts: list[dict[str, Any]], budget: int
    ) -> None:
        self.parts = parts
        self.path, self._archive = path, archive
        self._room = budget // 2

    def dataset(self, part: int) -> Dataset:
        description = self.parts[part]
        metadata = {
            column["name"]: np.array(column["cells"], object)
            if "cells" in column
            else self.array(part, f"metadata/{place}")
            for place, column in enumerate(description["metadata"])
        }
        arrays = {name: self.optional(part, name) for name in _DATASET_ARRAYS}
        origin = Origin.from_json(description.get("origin", {}), self.path)
        templates = {
            name.removeprefix(_TEMPLATES): self.array(part, name)
            for name in description["arrays"]
            if name.startswith(_TEMPLATES)
        }
        return Dataset(
            **arrays, **description["data"], metadata=metadata, templates=templates, origin=origin
        )

    def optional(self, part: int, name: str) -> Any:
        """The array, or None if the part has none of this name."""
        return self.array(part, name) if name in self.parts[part]["arrays"] else None

    def array(self, part: int, name: str) -> np.ndarray:
        name = _member(part, name)
        entry = self._archive.getinfo(name)
        if entry.compress_type != zipfile.ZIP_STORED:
            raise ValueError("it has been repacked with compression")
        with self._archive.open(entry) as member:
            np.lib.format.read_magic(member)
            shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(member)
            start, size = member.tell(), math.prod(shape) * dtype.itemsize
            if dtype.hasobject or fortran_order or start + size != entry.file_size:
                raise ValueError(f"{name} is not a plain array")
            if entry.file_size > self.path.stat().st_size:
                raise ValueError(f"{name} is cut short")
            mapped = size > max(self._room, _BYTES_AT_ONCE // 32) and dtype.kind in "biuf"
            content = None if mapped else np.empty(size, np.uint8)
            if mapped and _MAPPING_LOCKS:
                content = allocate((size,), np.dtype(np.uint8), 0)
            # Reading to the end verifies the checksum, also of an array that stays on disk.
            for at in range(0, size, _BYTES_AT_ONCE):
                piece = member.read(_BYTES_AT_ONCE)
                if content is not None:
                    write(
                        content, (slice(at, at + _BYTES_AT_ONCE),), np.frombuffer(piece, np.uint8)
                    )
                checkpoint(len(piece))
        if content is None:
            return np.memmap(self.path, dtype, "r", self._offset(entry) + start, shape)
        self._room -= 0 if mapped else size
        return content.view(dtype).reshape(shape)

    def _offset(self, entry: zipfile.ZipInfo) -> int:
        """A member's content follows a 30-byte header that ends in two lengths, name and extra."""
        with self.path.open("rb") as file:
            file.seek(entry.header_offset + 26)
            return entry.header_offset + 30 + sum(struct.unpack("<HH", file.read(4)))
