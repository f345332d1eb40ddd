"""Delimited text to a Table. pandas reads the clean stretches, and the rest goes row by row."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO

from .._options import Options
from ._cells import Row, Spelling
from ._data_region import Body
from ._dialect import DELIMITERS, find_delimiter, find_spelling, sample_cells, split
from ._encoding import open_text
from ._pandas_parser import clean_block
from ._preamble import preamble_length
from ._table import Table

_BLOCK_CHARACTERS = 1 << 21
_FEWEST_CHARACTERS_FOR_PANDAS = 3_000
_MOST_HEAD_LINES = 5_000
_DATA_LINES_IN_HEAD = 100
_DATA_CHARACTERS_IN_HEAD = 200_000
_MOST_LINES_IN_A_CELL = 5
_FEWEST_MARKED_HEADINGS = 3
_THOUSANDS = re.compile(r"\s*[1-9]\d?,\d{3}\s*")
_INVISIBLE = "\0\x1a\ufeff\u200b"
_NUMBERS_SIDE_BY_SIDE = re.compile(r'(^|[,;|\s"])[-+]?\d[-+\d.eE]*[,;|\s"]+[-+]?\.?\d')
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')


def read_delimited(path: Path, options: Options) -> Table:
    notes: list[str] = []
    with open_text(path, options["encoding"], notes) as stream:
        line = options["skip_rows"] or 0
        for _ in range(line):
            if not stream.readline():
                break
        last = options["last_row"]
        lines = _read_head(stream)[: None if last is None else max(0, last - line)]
        below = lines[preamble_length(lines) :]
        delimiter = options["delimiter"] or find_delimiter(below, path.name, options["decimal"])
        number = line + len(lines) + 1
        blocks = _blocks(stream, None if last is None else last - number + 1)
        text = next(blocks, "")
        cells = sample_cells(below, text, delimiter)
        spelling = find_spelling(cells, path.name, options, semicolons=delimiter == ";")
        head = list(_rows(lines, line + 1, delimiter, spelling))
        if spelling.decimal == "," and "decimal" not in options and _has_thousands(head, delimiter):
            spelling = replace(spelling, decimal=".", grouped=True)
            head = list(_rows(lines, line + 1, delimiter, spelling))
        body = Body(path.name, head, spelling, lambda row: lines[row.line - line - 1])
        while text:
            number += _add(body, text, number, delimiter)
            text = next(blocks, "")
    table = body.finish(exact_end=last is not None)
    if spelling.decimal == "," and "decimal" not in options:
        between = f", and {DELIMITERS.get(delimiter, delimiter)} between cells" * (table.width > 1)
        notes.append(f"Read with decimal commas{between} (decimal=, delimiter=).")
    table.notes[:0] = notes
    return table


def _has_thousands(head: Sequence[Row], delimiter: str) -> bool:
    """Whether the only commas are those of headings such as 1,100, above whole numbers."""
    rows = [row.cells for row in head if row.amount >= _FEWEST_MARKED_HEADINGS]
    marked = [cell for cells in rows[:1] for cell in cells if "," in cell]
    if len(marked) < _FEWEST_MARKED_HEADINGS or not all(map(_THOUSANDS.fullmatch, marked)):
        return False
    # Semicolons go with decimal commas, unless the headings run on from 990 to 1,000.
    if delimiter == ";" and not any(re.fullmatch(r"\d{3}", cell) for cell in rows[0]):
        return False
    return len(rows) > 1 and not any("," in cell for cells in rows[1:] for cell in cells)


def _visible(text: str) -> str:
    for character in _INVISIBLE:
        if character in text:
            text = text.replace(character, "")
    return text


def _read_head(stream: IO[str]) -> list[str]:
    """Lines from the start until well into the data, however long the preamble is."""
    lines: list[str] = []
    data_lines = data_characters = 0
    while len(lines) < _MOST_HEAD_LINES and (line := stream.readline()):
        lines.append(_visible(line.removesuffix("\n")))
        if len(line) > 2000 or _NUMBERS_SIDE_BY_SIDE.search(line):
            data_lines += 1
            data_characters += len(line)
        enough = data_lines >= 8 and data_characters >= _DATA_CHARACTERS_IN_HEAD
        if enough or (data_lines >= _DATA_LINES_IN_HEAD and 2 * data_lines > len(lines)):
            break
    return lines


def _blocks(stream: IO[str], most_lines: int | None) -> Iterator[str]:
    """Whole lines, some megabytes at a time."""
    while (most_lines is None or most_lines > 0) and (text := stream.read(_BLOCK_CHARACTERS)):
        text = _visible(text + stream.readline())
        if most_lines is not None:
            lines = text.removesuffix("\n").split("\n")[:most_lines]
            text, most_lines = "\n".join(lines) + "\n", most_lines - len(lines)
        yield text if text.endswith("\n") else text + "\n"


def _rows(lines: Sequence[str], first: int, delimiter: str, spelling: Spelling) -> Iterator[Row]:
    index = 0
    while index < len(lines):
        text, span = lines[index], 1
        if text.count('"') % 2 and _OPEN_QUOTE.search(text):
            text, span = _closed(lines[index : index + _MOST_LINES_IN_A_CELL])
        yield spelling.row(first + index, split(text, delimiter))
        index += span


def _closed(lines: Sequence[str]) -> tuple[str, int]:
    """A row whose quoted cell runs over several lines, and how many those are."""
    for span in range(2, len(lines) + 1):
        if (text := " ".join(lines[:span])).count('"') % 2 == 0:
            return text, span
    return lines[0], 1


def _add(body: Body, text: str, first: int, delimiter: str, depth: int = 0) -> int:
    """Add whole lines, and count them. A stretch that is not clean is narrowed down, twice."""
    worthwhile = len(text) >= _FEWEST_CHARACTERS_FOR_PANDAS and not body.between_rows
    if worthwhile and (clean := clean_block(body, text, first, delimiter)):
        body.rows.add(clean[0])
        return clean[1]
    lines = text.split("\n")[:-1]
    if not worthwhile or depth == 2 or (text.count('"') and any(s.count('"') % 2 for s in lines)):
        body.add_rows(_rows(lines, first, delimiter, body.spelling))
        return len(lines)
    step = len(lines) // 6 + 1
    for start in range(0, len(lines), step):
        part = "\n".join(lines[start : start + step]) + "\n"
        _add(body, part, first + start, delimiter, depth + 1)
    return len(lines)
