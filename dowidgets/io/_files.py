"""Spectra and tables from files: which reader takes each."""

from __future__ import annotations

import re
import zipfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from .._text import listed
from ..data._dataset import Dataset
from ._arrays import from_array, from_npy_files, open_npy
from ._decoding import first_characters
from ._delimited import read_delimited
from ._evidence import FEW_VARIABLES
from ._frames import from_frame
from ._imaging_options import decoding, file_labels, suffix_of
from ._jcamp import read_jcamp
from ._layout import interpret
from ._merge import merge_curves
from ._options import Options
from ._parts import Member, Part, combine, gather
from ._refusals import NoDataError, limit_bytes
from ._sources import Sources
from ._table import Table
from ._variables import read_mat, read_npz

_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"MATLAB ": "mat",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PK\x03\x04": "zip",
}
_JCAMP = re.compile(r"^\s*##\s*(JCAMP.?DX|XYDATA|XYPOINTS)\s*=|\A\s*##TITLE\s*=", re.I | re.M)


def read_files(sources: Sources, options: Options) -> Dataset:
    paths = sources.paths
    if len(paths) > 1 and all(suffix_of(path) == ".npy" for path in paths):
        return from_npy_files(paths, options)
    members = [
        Member(
            path.name if label == path.stem else label,
            label,
            partial(_read_in_folder, path, options),
            required=len(paths) == 1 or path in sources.named,
        )
        for path, label in zip(paths, file_labels(paths), strict=True)
    ]
    parts, skipped = gather(members, options.progress)
    return combine(parts, [member.name for member in skipped], options, "file").data


def _read_in_folder(path: Path, options: Options) -> Part:
    part = _read_file(path, options)
    return replace(part, settings={"folder": path.absolute().parent.name} | part.settings)


def _format(path: Path) -> str:
    """By content, since instruments and people give files any extension."""
    with path.open("rb") as file:
        start = file.read(8)
    form = next((form for mark, form in _SIGNATURES.items() if start.startswith(mark)), None)
    if form == "zip":
        with decoding(path, "a zip archive"), zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        if any(name.startswith("xl/") or name == "content.xml" for name in names):
            return "workbook"
        if not all(name.endswith(".npy") for name in names):
            raise NoDataError(f"{path.name} is an archive. Unpack it and load the folder.")
        return "npz"
    if form is None and path.suffix.lower() == ".mat" and b"\0" in start:
        return "mat"
    return form or ("jcamp" if _JCAMP.search(first_characters(path)) else "text")


def _read_file(path: Path, options: Options) -> Part:
    form = _format(path)
    if form == "npy":
        values = open_npy(path, mapped=path.stat().st_size > options.budget)
        return Part((from_frame if values.dtype.names else from_array)(values, options))
    limit_bytes(path.stat().st_size, path.name)
    if form in ("npz", "mat"):
        return Part((read_npz if form == "npz" else read_mat)(path, options))
    if form == "jcamp":
        blocks = read_jcamp(path, options)
        blocks = [b if b.labels[0] else b.replace(labels=[k]) for k, b in enumerate(blocks)]
        names = [f"{path.name}, block {block.labels[0]!r}" for block in blocks]
        return Part(merge_curves(blocks, names, options) if len(blocks) > 1 else blocks[0])
    if form == "workbook":
        return _read_workbook(path, options)
    return _from_table(read_delimited(path, options), options)


def _from_table(table: Table, options: Options) -> Part:
    part = Part(*interpret(table, options), table.settings)
    if part.layout == "sample" and not table.textual and "layout" not in options:
        part.as_spectrum = lambda: Part(*interpret(table, options, "columns"), table.settings)
    return part


def _read_workbook(path: Path, options: Options) -> Part:
    from ._workbook import Workbook

    def read(sheet: str) -> Part:
        return _from_table(book.table(sheet, options), options)

    book = Workbook(path)
    sheets, hidden = book.sheets(options["sheet"])
    if not sheets:
        raise NoDataError(f"{path.name} has no sheet with data.")
    chosen = "sheet" in options
    members = [
        Member(f"{path.name}, sheet {sheet!r}", sheet, partial(read, sheet), chosen)
        for sheet in sheets
    ]
    parts, skipped = gather(members, False)
    batches = [p for p in parts if len(p.data) > (1 if p.layout == "rows" else FEW_VARIABLES)]
    if len(batches) > 1 and not chosen:
        raise ValueError(
            f"{path.name} has a table on each of the sheets {listed([p.label for p in batches])}. "
            "Pick one with sheet=, or give it a list to join them."
        )
    return combine(parts, [member.label for member in skipped] + hidden, options, "sheet")
