"""The .dow archive: a zip of .npy arrays and a JSON manifest, in parts. See docs/saving.md."""

from __future__ import annotations

import json
import math
import os
import struct
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..._atomic import replacing
from ..._version import __version__
from ..._workers import checkpoint, watched
from ...data._boxes import tiles, whole
from ...data._dataset import Dataset
from ...data._lazy_arrays import read
from ...data._memory import memory_budget
from ...data._origin import Origin

FORMAT, VERSION = "dowidgets analysis", 1
MANIFEST = "manifest.json"
_BYTES_AT_ONCE = 32 << 20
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
    path: str | os.PathLike[str], parts: Sequence[Contents], progress: bool | str
) -> None:
    """Arrays that are None are left out."""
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
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w") as archive,
    ):
        for name, array in arrays.items():
            _write_array(archive, name, array)
        archive.writestr(MANIFEST, json.dumps(manifest))


def json_cell(cell: Any) -> Any:
    cell = cell.item() if isinstance(cell, np.number | np.bool_) else cell
    if cell is None or type(cell).__name__ in ("NAType", "NaTType"):
        return None
    return cell if isinstance(cell, str | int | float) else str(cell)


def _write_array(archive: zipfile.ZipFile, name: str, array: Any) -> None:
    shape, dtype = tuple(map(int, array.shape)), np.dtype(array.dtype)
    header = {"descr": np.lib.format.dtype_to_descr(dtype), "fortran_order": False, "shape": shape}
    # A tile is cut along one axis and whole along the later ones, so tiles follow the file's order.
    most = max(1, _BYTES_AT_ONCE // max(1, dtype.itemsize))
    tile = [min(size, max(1, most // math.prod(shape[k + 1 :]))) for k, size in enumerate(shape)]
    with archive.open(name, "w", force_zip64=True) as member:
        np.lib.format.write_array_header_1_0(member, header)
        for box in tiles(whole(shape), tile):
            part = array[box] if type(array) is np.ndarray else read(array, box)
            member.write(np.asarray(part, dtype).tobytes())
            checkpoint(np.size(part))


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
        self._path, self._archive = path, archive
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
        origin = Origin.from_json(description.get("origin", {}), self._path)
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
            if entry.file_size > self._path.stat().st_size:
                raise ValueError(f"{name} is cut short")
            mapped = size > max(self._room, _BYTES_AT_ONCE // 32) and dtype.kind in "biuf"
            content = np.empty(0 if mapped else size, np.uint8)
            # Reading to the end verifies the checksum, also of an array that stays on disk.
            for at in range(0, size, _BYTES_AT_ONCE):
                piece = member.read(_BYTES_AT_ONCE)
                if not mapped:
                    content[at : at + _BYTES_AT_ONCE] = np.frombuffer(piece, np.uint8)
                checkpoint(len(piece))
        if mapped:
            return np.memmap(self._path, dtype, "r", self._offset(entry) + start, shape)
        self._room -= size
        return content.view(dtype).reshape(shape)

    def _offset(self, entry: zipfile.ZipInfo) -> int:
        """A member's content follows a 30-byte header that ends in two lengths, name and extra."""
        with self._path.open("rb") as file:
            file.seek(entry.header_offset + 26)
            return entry.header_offset + 30 + sum(struct.unpack("<HH", file.read(4)))
