"""Sheets of Excel and OpenDocument workbooks as Tables."""

from __future__ import annotations

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._text import listed
from .._errors import EmptyError, OptionError, decoding, limit_archive
from .._options import Options, as_list, is_whole
from ..tables._data_region import Body
from ..tables._dialect import find_spelling
from ..tables._table import Table
from ._binary_sheets import is_xls
from ._sheet_extent import EVERY_SHEET, Extent, sheet_extents

_HEAD_ROWS = 1000


class Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._extents: dict[str, Extent] = {}
        is_archive = not is_xls(path) and zipfile.is_zipfile(path)
        if is_archive:
            limit_archive(path)
        if is_archive or is_xls(path):
            with self._reading():
                self._extents = sheet_extents(path)
        # These are allocated on opening, and the sheets of an .xlsx only when they are read.
        if EVERY_SHEET in self._extents:
            self._extents[EVERY_SHEET].require_compact(f"A sheet of {path.name}")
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
        raise OptionError(
            f"{self._path.name} has no sheet {wanted!r}. Give sheet= one of {listed(names)}, "
            "or a position from 0.",
            sheet=names,
        )

    def _cited(self, sheet_name: str) -> str:
        return f"{self._path.name}, sheet {sheet_name!r}"

    def cells(self, sheet_name: str) -> list[list[Any]]:
        if sheet_name in self._extents:
            self._extents[sheet_name].require_compact(self._cited(sheet_name))
        with self._reading():
            return self._book.get_sheet_by_name(sheet_name).to_python(skip_empty_area=False)

    def table(self, sheet_name: str, options: Options) -> Table:
        name, grid = self._cited(sheet_name), self.cells(sheet_name)
        if not grid:
            raise EmptyError(f"{name} is empty. Pick another with sheet=.", sheet=())
        skipped, last = options["skip_rows"] or 0, options["last_row"]
        lines = enumerate(grid[skipped:last], skipped + 1)
        filled = [(line, cells) for line, cells in lines if cells.count("") < len(cells)]
        sample = [cells for _, cells in filled[:: max(1, len(filled) // 40)]]
        # Above cells that are numbers, the spelling of headings says nothing about the values.
        typed = [cells for cells in sample if any(isinstance(cell, float) for cell in cells)]
        numbers = sum(isinstance(cell, float) for cells in typed for cell in cells)
        filled_cells = sum(len(cells) - cells.count("") for cells in sample)
        sample = typed if 2 * numbers > filled_cells else sample
        spelling = find_spelling(
            (cell for row in sample for cell in row if isinstance(cell, str)), name, options
        )
        rows = (
            spelling.row(line, [_written(cell, spelling.decimal) for cell in cells])
            for line, cells in filled
        )
        head = [next(rows) for _ in filled[:_HEAD_ROWS]]
        body = Body(name, head, spelling, lambda row: " ".join(row.filled))
        for start in range(_HEAD_ROWS, len(filled), _HEAD_ROWS):
            body.add_rows(next(rows) for _ in filled[start : start + _HEAD_ROWS])
        return body.finish(exact_end=last is not None)


def _written(cell: Any, decimal: str) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0").replace(".", decimal)
    return str(cell)
