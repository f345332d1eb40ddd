"""The saved analysis: a zip archive of .npy arrays and a JSON manifest. See docs/saving.md."""

from __future__ import annotations

import json
import math
import os
import struct
import zipfile
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from .._atomic import replacing
from .._version import __version__
from .._workers import checkpoint, watched
from ..compute._options import Options
from ..data._boxes import tiles, whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ..engine._channels import Source
from ..engine._findings import Findings
from ..engine._local_do import Field, Model
from ..engine._resources import Resources
from ..engine._zarr_store import LocalStore
from ._review import Review, checked_review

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

Part = tuple[Findings, Review]


def write_file(path: str | os.PathLike[str], parts: Sequence[Part]) -> None:
    """The first part is a sample's own analysis; a second is a batch scored against it."""
    arrays: dict[str, Any] = {}
    described = []
    for number, (findings, review) in enumerate(parts):
        description, own = _describe(findings, review)
        own = {name: array for name, array in own.items() if array is not None}
        described.append(description | {"arrays": list(own)})
        arrays |= {f"{number}/{name}.npy": array for name, array in own.items()}
    manifest = {"format": FORMAT, "version": VERSION, "written_by": __version__, "parts": described}

    total = sum(math.prod(array.shape) for array in arrays.values())
    with (
        watched(total, parts[0][0].field.resources.progress, "Saving"),
        replacing(path) as temporary,
        zipfile.ZipFile(temporary, "w") as archive,
    ):
        for name, array in arrays.items():
            _write_array(archive, name, array)
        archive.writestr(MANIFEST, json.dumps(manifest))


def _describe(findings: Findings, review: Review) -> tuple[dict[str, Any], dict[str, Any]]:
    data, field, model = findings.data, findings.field, findings.field.model
    arrays = {name: getattr(data, name) for name in _DATASET_ARRAYS}
    arrays["values"] = field.source.values  # may be a scratch copy, which is quicker to read
    arrays |= {"weights": findings.weights, "moments": findings.moments, "local": field.kept}
    metadata = []
    for number, (name, column) in enumerate(data.metadata.items()):
        if column.dtype.kind in "OT":
            metadata.append({"name": name, "cells": [_json_cell(cell) for cell in column]})
        else:
            metadata.append({"name": name})
            arrays[f"metadata/{number}"] = column
    description: dict[str, Any] = {
        "data": {name: getattr(data, name) for name in _DATASET_TEXTS},
        "metadata": metadata,
        "review": review._asdict(),
        "store": field.store and asdict(field.store),
    }
    if field.subjects is None:
        description |= {"options": asdict(model.options), "derivatives": model.sample.derivatives}
        arrays |= {"floors": model.floors, "guards": model.guards, "scales": model.scales}
        arrays |= {"mask": model.sample.mask, "spared": model.sample.spared}
    return description, arrays


def _json_cell(cell: Any) -> Any:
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


class SavedFile:
    """Reads the parts of an open archive. Arrays beyond the budget stay on disk, mapped."""

    def __init__(self, path: Path, archive: zipfile.ZipFile, resources: Resources) -> None:
        self._path, self._archive, self._resources = path, archive, resources
        self._room = resources.budget // 2

    def parts(self, manifest: dict[str, Any]) -> list[Part]:
        parts: list[Part] = []
        for number, description in enumerate(manifest["parts"]):
            model = parts[0][0].field.model if parts else None
            findings = self._findings(number, description, model)
            parts.append((findings, checked_review(len(findings.data), **description["review"])))
        return parts

    def _findings(self, number: int, description: dict[str, Any], model: Model | None) -> Findings:
        def optional(name: str) -> Any:
            return required(name) if name in description["arrays"] else None

        def required(name: str) -> np.ndarray:
            return self._array(f"{number}/{name}.npy")

        metadata = {
            column["name"]: np.array(column["cells"], object)
            if "cells" in column
            else required(f"metadata/{place}")
            for place, column in enumerate(description["metadata"])
        }
        arrays = {name: optional(name) for name in _DATASET_ARRAYS}
        data = Dataset(**arrays, **description["data"], metadata=metadata)
        if model is None:
            source = Source.of(
                data, description["derivatives"], optional("mask"), optional("spared")
            )
            options = Options(**description["options"])
            model = Model(
                source, options, required("floors"), required("guards"), optional("scales")
            )
            field = Field(model, self._resources)
        else:
            own = model.sample
            field = Field(
                model, self._resources, Source.of(data, own.derivatives, own.mask, own.spared)
            )
        field.kept = optional("local")
        if field.kept is not None:
            field.kept.flags.writeable = False
        field.store = description["store"] and LocalStore(**description["store"])
        moments = required("moments")
        findings = Findings(data, field, optional("weights"), moments)
        if moments.shape[1:] != (len(data),) or findings.guards.shape != data.grid:
            raise ValueError("its results do not fit its data")
        return findings

    def _array(self, name: str) -> np.ndarray:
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
