"""How far a workbook's sheets reach. All the cells up to there are allocated, however empty."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from xml.etree import ElementTree

from .._errors import limit_cells
from ._binary_sheets import Run, is_xls, xls_sheets, xlsb_cells, xlsb_names

# No sheet can have this name.
EVERY_SHEET = "*"

_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c (?:[^>]*? )?r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ODS_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)((?:\s[^>]*)?)>")
_ODS_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d+)"')
_PLAINLY_SMALL = 3_000_000
_MOST_CELLS_FOR_EACH_FILLED = 20
_BLOCK = 1 << 22


@dataclass
class Extent:
    rows: int = 0
    columns: int = 0
    filled: int = 0

    @property
    def is_sparse(self) -> bool:
        most = max(_PLAINLY_SMALL, _MOST_CELLS_FOR_EACH_FILLED * self.filled)
        return self.rows * self.columns > most

    def require_compact(self, name: str) -> None:
        limit_cells(self.rows * self.columns, name)
        if self.is_sparse:
            raise ValueError(
                f"{name} reaches to row {self.rows:,} and column {self.columns:,}, but only "
                f"{self.filled:,} cells are filled. Remove the stray cells far from the table "
                "(Ctrl+End finds the last), or save the table as CSV."
            )


def sheet_extents(path: Path) -> dict[str, Extent]:
    """By the sheet's name, for those that may be large."""
    if is_xls(path):
        sheets = map(_extent_of, xls_sheets(path))
        return {EVERY_SHEET: max(sheets, key=lambda s: s.is_sparse, default=Extent())}
    with zipfile.ZipFile(path) as archive:
        members = archive.namelist()
        if "content.xml" in members:
            with archive.open("content.xml") as content:
                return {EVERY_SHEET: _widest_ods_sheet(content)}
        extents = {}
        for member in members:
            if re.fullmatch(r"xl/worksheets/[^/]+\.(xml|bin)", member):
                with archive.open(member) as sheet:
                    is_xml = member.endswith(".xml")
                    extent = _xlsx_sheet(sheet) if is_xml else _extent_of(xlsb_cells(sheet.read()))
                if extent.rows * extent.columns > _PLAINLY_SMALL:
                    extents[_sheet_name(archive, member)] = extent
        return extents


def _extent_of(runs: Iterable[Run]) -> Extent:
    rows = columns = filled = 0
    for row, column, count in runs:
        rows, columns, filled = max(rows, row), max(columns, column), filled + count
    return Extent(rows, columns, filled)


def _sheet_name(archive: zipfile.ZipFile, member: str) -> str:
    links = ElementTree.fromstring(archive.read(f"xl/_rels/workbook{member[-4:]}.rels"))
    ids = {link.get("Id") for link in links if link.get("Target", "").endswith(member[3:])}
    if member.endswith(".bin"):
        names = xlsb_names(archive.read("xl/workbook.bin"))
        return next((name for link, name in names.items() if link in ids), EVERY_SHEET)
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        if any(key.endswith("}id") and value in ids for key, value in sheet.items()):
            return sheet.get("name", EVERY_SHEET)
    return EVERY_SHEET


def _blocks(xml: IO[bytes]) -> Iterator[bytes]:
    """Pieces that do not end within a tag."""
    rest = b""
    while block := xml.read(_BLOCK):
        whole, mark, rest = (rest + block).rpartition(b">")
        yield whole + mark


def _xlsx_sheet(sheet: IO[bytes]) -> Extent:
    extent = Extent()
    for number, block in enumerate(_blocks(sheet)):
        # The stated size also counts cells that are merely formatted, and may be out of date.
        # It is believed only to spare a long search.
        stated = _DIMENSION.search(block) if number == 0 and len(block) > _BLOCK / 2 else None
        if stated and _column_number(stated[1]) * int(stated[2]) <= _PLAINLY_SMALL:
            break
        if cells := _FILLED_CELL.findall(block):
            extent.rows = max(extent.rows, int(cells[-1][1]))
            extent.columns = max(extent.columns, *map(_column_number, {c[0] for c in cells}))
            extent.filled += len(cells)
    return extent


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _widest_ods_sheet(content: IO[bytes]) -> Extent:
    """OpenDocument writes a run of like rows or cells once, with a count."""
    sheets = [Extent()]
    row = column = rows_alike = 0
    for block in _blocks(content):
        for tag, attributes in _ODS_TAG.findall(block):
            repeats = _ODS_REPEATS.search(attributes)
            count = int(repeats[1]) if repeats else 1
            if tag == b"table":
                sheets.append(Extent())
                row = 0
            elif tag == b"table-row":
                row, column, rows_alike = row + count, 0, count
            else:
                column += count
                if b"value-type" in attributes:
                    sheet = sheets[-1]
                    sheet.rows, sheet.columns = row, max(sheet.columns, column)
                    sheet.filled += count * rows_alike
    return max(sheets, key=lambda sheet: sheet.rows * sheet.columns)
