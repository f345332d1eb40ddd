"""Tables and label files beside the data, as its metadata where they match."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._text import counted, listed
from ...data._dataset import Dataset
from .._file_names import file_labels, suffix_of
from .._merge import distinct, typed
from ..tables._cells import MISSING, spelled
from ..tables._dialect import split
from ..tables._encoding import open_text
from ..tables._vocabulary import is_identifier

_TEXT, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xls", ".ods")
_MOST_TABLES, _MOST_COLUMNS = 10, 200
_LARGEST_TABLE, _LARGEST_LABEL = 20_000_000, 100_000
_LONGEST_LABEL = 60

_Columns = dict[str, list[str | None]]


def may_describe(path: Path) -> bool:
    is_hidden = path.name.startswith((".", "~$"))
    return suffix_of(path) in _TEXT + _WORKBOOKS and not is_hidden and path.is_file()


def with_descriptions(
    data: Dataset, paths: Sequence[Path], others: Sequence[Path]
) -> tuple[Dataset, set[Path]]:
    """The data with what `others` say about its files, and those of them that said anything."""
    others = list(filter(may_describe, others))
    if not others:
        return data, set()
    files = dict(zip(file_labels(paths), paths, strict=True))
    labels = [str(label) for label in data.metadata.get("file", data.labels)]
    if not files.keys() >= set(labels):
        return data, set()
    own = [files[label] for label in labels]
    columns, used, notes = (
        _from_label_files(own, others) if data.kind != "curves" else ({}, set(), [])
    )
    for path in [path for path in others if path not in used][:_MOST_TABLES]:
        if found := _from_table(path, own):
            columns = found[0] | columns
            used.add(path)
            notes.append(found[1])
    fresh = {name: typed(cells) for name, cells in columns.items() if name not in data.metadata}
    return data.replace(metadata=data.metadata | fresh, notes=[*data.notes, *notes]), used


def _stem(path: Path) -> str:
    return path.name[: len(path.name) - len(suffix_of(path))]


def _lines(path: Path) -> list[str]:
    with open_text(path, None, []) as stream:
        return [line.strip("\n") for line in stream if line.strip()]


def _from_label_files(
    own: Sequence[Path], others: Sequence[Path]
) -> tuple[_Columns, set[Path], list[str]]:
    """A text of the image's name holds its class, or a line for each object, class first."""
    texts = {_stem(path): path for path in others if suffix_of(path) == ".txt"}
    stems = {_stem(path) for path in own}
    texts = {stem: path for stem, path in texts.items() if stem in stems}
    if 2 * len(texts) <= len(stems) or len(stems) < len(set(own)):
        return {}, set(), []
    labels = {}
    for stem, path in texts.items():
        try:
            lines = _lines(path) if path.stat().st_size <= _LARGEST_LABEL else None
        except (ValueError, OSError):
            lines = None
        if lines is None:
            return {}, set(), []
        if all(re.fullmatch(r"\s*\w+(\s+[-\d.eE]+){4,}\s*", line) for line in lines):
            labels[stem] = " ".join(sorted({line.split()[0] for line in lines}))
        elif len(lines) == 1 and len(lines[0]) <= _LONGEST_LABEL:
            labels[stem] = lines[0].strip()
        else:
            return {}, set(), []
    note = f"The metadata column 'class' is from {counted(len(texts), 'label file')}."
    return {"class": [labels.get(_stem(path)) for path in own]}, set(texts.values()), [note]


def _rows(path: Path) -> list[list[str]]:
    if suffix_of(path) in _WORKBOOKS:
        from ..workbooks._sheets import Workbook

        book = Workbook(path)
        grid = next(filter(None, map(book.cells, book.sheets(None)[0])), [])
        return [[spelled(c) if isinstance(c, float) else str(c) for c in row] for row in grid]
    lines = _lines(path)
    delimiter = next((mark for mark in "\t;,|" if lines and mark in lines[0]), " ")
    return [split(line, delimiter) for line in lines]


def _names_of(path: Path) -> list[str]:
    """What a table may call a file, from the most to the least exact."""
    stem, folder = _stem(path), path.parent.name
    names = [f"{folder}/{path.name}", f"{folder}/{stem}", path.name, stem, stem.split("_")[0]]
    names += [folder, path.parent.parent.name]
    return [name.casefold() for name in names if name]


def _from_table(path: Path, own: Sequence[Path]) -> tuple[_Columns, str] | None:
    """The columns of a table in which one column names most of the files, and a note."""
    try:
        rows = _rows(path) if path.stat().st_size <= _LARGEST_TABLE else []
    except (ValueError, OSError):
        return None
    rows = [[cell.strip() for cell in row] for row in rows if any(map(str.strip, row))]
    if len(rows) < 2 or not 1 < len(rows[0]) <= _MOST_COLUMNS:
        return None
    if rows[0][0] == "label" and rows[0][1] in ("fdo", "outlyingness"):
        return None  # The results of an earlier analysis.
    width = len(rows[0])
    rows = [[*row, *[""] * width][:width] for row in rows]
    called = [_names_of(file) for file in own]
    matches = [_matching_rows(rows, column, called) for column in range(width)]
    key = int(np.argmax([len(set(found) - {None}) for found in matches]))
    found = matches[key]
    absent = found.count(None)
    if 2 * absent >= len(found) or len(set(found) - {None}) < 2:
        return None
    headings = [""] * width if 0 in found else rows[0]
    names = distinct([name or f"{path.stem} {k + 1}" for k, name in enumerate(headings)])
    columns: _Columns = {
        name: [
            None if row is None or rows[row][k].lower() in MISSING else rows[row][k]
            for row in found
        ]
        for k, name in enumerate(names)
        if k != key
    }
    gaps = f" It has no row for {absent:,} of the {len(found):,}." if absent else ""
    return columns, f"Metadata from {path.name}, by {names[key]}: {listed(list(columns))}.{gaps}"


def _matching_rows(rows: list[list[str]], column: int, called: list[list[str]]) -> list[int | None]:
    """For each file the one row that names it in this column."""
    places: dict[str, int | None] = {}
    for place, row in enumerate(rows):
        parts = row[column].casefold().replace("\\", "/").split("/")
        for name in {parts[-1], "/".join(parts[-2:])}:
            places[name] = None if name in places else place
    # Any column of counts would match files that are called 1, 2, 3.
    if not (is_identifier(rows[0][column]) or "image" in rows[0][column].lower()):
        places = {name: place for name, place in places.items() if not name.isdecimal()}
    return [next((places[name] for name in names if name in places), None) for names in called]
