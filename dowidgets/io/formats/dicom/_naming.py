"""Labels, metadata and the record of the sources, none of which names a patient unasked."""

from __future__ import annotations

import difflib
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydicom.datadict import keyword_dict
from pydicom.multival import MultiValue

from ...._text import counted
from ....data._origin import Origin
from ..._errors import LEAVE_OUT, OptionError
from ..._file_names import file_labels, suffix_of
from ..._options import Options, as_list
from ._file import DicomFile
from ._privacy import Identifiers
from ._series import Stack

# Only these elements become metadata without being asked for.
SETTINGS = (
    "Modality",
    "SeriesDescription",
    "Manufacturer",
    "ManufacturerModelName",
    "MagneticFieldStrength",
    "RepetitionTime",
    "EchoTime",
    "FlipAngle",
    "KVP",
    "ConvolutionKernel",
    "SliceThickness",
)
FILE = "file"


def asked_keywords(options: Options, option: str) -> list[str]:
    names = [str(name) for name in as_list(options[option])]
    for name in names:
        if name != FILE and name not in keyword_dict:
            near = difflib.get_close_matches(name, keyword_dict, 1) or ["PatientID"]
            raise OptionError(
                f"For DICOM, {option}= takes 'file' or keywords such as {near[0]!r}, not {name!r}.",
                **{option: [*near, FILE, *LEAVE_OUT]},
            )
    return names


def discreet_origin(paths: Sequence[Path], identifiers: Identifiers) -> Origin:
    """Without the files' names if one that would be written out gives a patient away."""
    origin = Origin.of_files(paths)
    private = frozenset(filter(identifiers.occur_in, {n for p in origin.paths for n in p.parts}))
    root = os.path.commonpath([path.parent for path in origin.paths])
    shown = [path.relative_to(root).parts for path in origin.paths]
    shown += [tuple(name.split("/")) for name in origin.files]
    if any(not private.isdisjoint(names) for names in shown):
        origin = replace(origin, files=(counted(len(paths), "DICOM file"),))
    return replace(origin, private_names=private)


class Naming:
    """Labels and metadata: what was asked for, and beyond that only what names no patient."""

    def __init__(
        self, named_by: list[str], asked: list[str], identifiers: Identifiers, is_hidden: bool
    ) -> None:
        self._named_by, self._asked = named_by, asked
        self._identifiers, self._is_hidden = identifiers, is_hidden
        self.notes: list[str] = []

    def labels(self, files: list[DicomFile], places: list[str], noun: str) -> list[str]:
        if self._named_by:
            columns = [self._column(name, files, places) for name in self._named_by]
            return [" ".join(map(_text, cells)) for cells in zip(*columns, strict=True)]
        if self._is_hidden or any(map(self._identifiers.occur_in, places)):
            self.notes.append(
                "Names of files or folders hold a patient's name, id or birth date, so the labels "
                "are numbers in the order of the files. labels='file' shows the names."
            )
        elif len(set(places)) == len(places):
            return places
        return [f"{noun} {number}" for number in range(1, len(files) + 1)]

    def metadata(self, files: list[DicomFile], places: list[str]) -> dict[str, list[Any]]:
        columns = {name: self._column(name, files, places) for name in self._asked}
        for name in SETTINGS:
            cells = _cells([file.values[name] for file in files])
            texts = {cell for cell in cells if isinstance(cell, str)}
            if any(map(_text, cells)) and not any(map(self._identifiers.occur_in, texts)):
                columns[name] = cells
        return columns

    def _column(self, name: str, files: list[DicomFile], places: list[str]) -> list[Any]:
        cells = places if name == FILE else _cells([file.values[name] for file in files])
        if not any(map(_text, cells)):
            raise ValueError(f"{files[0].path.name} has no {name}. Choose another DICOM keyword.")
        return cells


def _cells(values: list[Any]) -> list[Any]:
    if all(value is None or isinstance(value, int | float) for value in values):
        return [np.nan if value is None else float(value) for value in values]
    return [" ".join(map(str, v)) if isinstance(v, MultiValue) else _text(v) for v in values]


def _text(cell: Any) -> str:
    if cell is None or cell != cell:
        return ""
    return f"{cell:.15g}" if isinstance(cell, float) else str(cell)


def file_places(paths: Sequence[Path]) -> list[str]:
    """What follows the last dot is often no suffix, but the end of a number."""
    known = (".dcm", ".dcm.gz", ".dicom", ".ima")
    return file_labels([p if suffix_of(p) in known else Path(f"{p}.dcm") for p in paths])


def series_places(stacks: list[Stack]) -> list[str]:
    """Each series by its folder, without the parts that all share, or else by its first file."""
    paths = [[plane.file.path for level in stack for plane in level] for stack in stacks]
    folders = [Path(os.path.commonpath([os.path.abspath(p.parent) for p in own])) for own in paths]
    if len(set(folders)) < len(folders) or all(len(set(own)) == 1 for own in paths):
        return file_places([min(own) for own in paths])
    root = os.path.commonpath(folders if folders[1:] else [folders[0].parent])
    parts = [folder.relative_to(root).parts or (folder.name,) for folder in folders]
    depth = next(k for k in range(1, 1 + max(map(len, parts))) if _differ(parts, k))
    return ["/".join(own[:depth]) for own in parts]


def _differ(parts: list[tuple[str, ...]], depth: int) -> bool:
    return len({own[:depth] for own in parts}) == len(set(parts))
