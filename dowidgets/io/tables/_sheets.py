"""Sheets of Excel and OpenDocument workbooks as Tables."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._text import listed
from .._errors import EmptyError, decoding, limit_archive, limit_cells
from .._options import Options, as_list, is_whole
from ._data_region import Body
from ._dialect import find_spelling
from ._table import Table

_HEAD_ROWS = 1000
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="[A-Z]+\d+:([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_PLAINLY_SMALL = 10_000_000


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        if zipfile.is_zipfile(path):
            limit_archive(path)
            with self._reading():
                cells = _widest_sheet(path)
            limit_cells(cells, f"A sheet of {path.name}")
        # From a file object the format is told by its content, whatever the extension.
        with self._reading(), path.open("rb") as file:
            self._book = CalamineWorkbook.from_filelike(file)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with decoding(self._path, "a workbook"):
            try:
                yield
            except BaseException as error:
                if type(error).__name__ == "PanicException":  # Rust's, and not an Exception.
                    raise ValueError(error) from None
                raise

    def sheets(self, wanted: Any) -> tuple[list[str], list[str]]:
        """The names of the sheets to read, and of those that are passed over as hidden."""
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in sheets]
        if wanted is None:
            hidden = [sheet.name for sheet in sheets if sheet.visible != SheetVisibleEnum.Visible]
            return [name for name in names if name not in hidden], hidden
        return [self._sheet_name(item, names) for item in as_list(wanted) or [wanted]], []

    def _sheet_name(self, wanted: Any, names: list[str]) -> str:
        if is_whole(wanted) and -len(names) <= wanted < len(names):
            return names[wanted]
        for name in names:
            if name.strip().casefold() == str(wanted).strip().casefold():
                return name
        raise ValueError(
            f"{self._path.name} has no sheet {wanted!r}. Give sheet= one of {listed(names)}, "
            "or a position from 0."
        )

    def table(self, sheet_name: str, options: Options) -> Table:
        name = f"{self._path.name}, sheet {sheet_name!r}"
        with self._reading():
            grid = self._book.get_sheet_by_name(sheet_name).to_python(skip_empty_area=False)
        if not grid:
            raise EmptyError(f"{name} is empty. Pick another with sheet=.")
        skipped, last = options["skip_rows"] or 0, options["last_row"]
        grid = grid[skipped:last]
        sample = grid[:: max(1, len(grid) // 40)]
        spelling = find_spelling(
            (cell for row in sample for cell in row if isinstance(cell, str)), name, options
        )
        rows = (
            spelling.row(line, [_written(cell, spelling.decimal) for cell in cells])
            for line, cells in enumerate(grid, skipped + 1)
        )
        head = [next(rows) for _ in grid[:_HEAD_ROWS]]
        body = Body(name, head, spelling, lambda row: " ".join(row.filled))
        for start in range(_HEAD_ROWS, len(grid), _HEAD_ROWS):
            body.add_rows(next(rows) for _ in grid[start : start + _HEAD_ROWS])
        return body.finish(exact_end=last is not None)


def _written(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    return str(cell)


def _widest_sheet(path: Path) -> int:
    """The most cells that a sheet spans. All are allocated, however few of them are filled."""
    most = 0
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                continue
            with archive.open(name) as sheet:
                block = sheet.read(1 << 20)
                stated = _DIMENSION.findall(block)
                # The stated size also counts cells that are merely formatted.
                if stated and _span(stated) <= _PLAINLY_SMALL:
                    continue
                corners = []
                while block:
                    if cells := _FILLED_CELL.findall(block):
                        letters = max({cell[0] for cell in cells}, key=_column_number)
                        corners.append((letters, cells[-1][1]))
                    block = (following := sheet.read(1 << 22)) and block[-100:] + following
            most = max(most, _span(corners))
    return most


def _span(corners: list[tuple[bytes, bytes]]) -> int:
    columns = max((_column_number(letters) for letters, _ in corners), default=0)
    return columns * max((int(row) for _, row in corners), default=0)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))
