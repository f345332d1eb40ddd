"""What stands above a table: its headings, and the instrument's settings."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .._errors import OptionError
from ._cells import Row
from ._quantities import quantity_words
from ._table import heading
from ._vocabulary import SPECTRAL, axis_strength

_MOST_HEADER_ROWS = 30
_MOST_DIVIDERS = 3
_NARROW = 6
_WELL = re.compile(r"[A-P]\d{1,2}")
_RULE = re.compile(r"[-=+*_<>#~\s]+")
_SETTING = re.compile(r"[#%/!;*\s]*([^\W\d][^=:\t]*?)\s*[=:\t][=:\s]*(.+)")
# How headings are told apart when the table's own delimiter does not do it.
_OTHER_SPLITS = (r"\s*\t\s*", r"\s*[;,|]\s*", r"\s{2,}|\t", r"\s+(?![(\[/\s])(?<!/\s)")


class Widths(NamedTuple):
    """How many cells the rows of data have, without and with the empty ones at their end."""

    filled: int
    written: int


def is_rule(cells: Sequence[str]) -> bool:
    """Whether the cells only draw a line."""
    return _RULE.fullmatch(" ".join(cells).strip()) is not None


def read_header(
    name: str,
    above: Sequence[Row],
    widths: Widths,
    names: frozenset[int],
    text_of: Callable[[Row], str],
) -> tuple[list[list[str]], Sequence[Row]]:
    """The rows of headings that end the rows above a table, and the rows before those."""
    header: list[list[str]] = []
    width = widths.filled
    first = len(above)
    for index in reversed(range(max(0, len(above) - _MOST_HEADER_ROWS), len(above))):
        row = above[index]
        cells = _aligned(row, widths, "" if header else text_of(row))
        beyond_a_gap = index + 1 < first or (bool(header) and row.line + 1 < above[first].line)
        if not header and index == len(above) - 2 and is_rule(above[-1].cells):
            beyond_a_gap = width < 3 or not axis_strength(row.cells[0])
        if cells is None:
            if not header:
                _refuse_misfit(name, row, width)
            if (header and len(row.filled) > 1) or first - index > _MOST_DIVIDERS:
                break
            if header and width <= 4:
                break
        elif width <= 4 and (
            (beyond_a_gap and (header or row.amount)) or _is_setting(row, names, bool(header))
        ):
            break
        else:
            header.insert(0, [heading(cell) for cell in cells])
            first = index
    return [cells for cells in header if any(cells)], above[:first]


def _is_setting(row: Row, names: frozenset[int], has_header: bool) -> bool:
    """In a narrow table, 'Points,2048' has the width of a heading without being one."""
    first = row.cells[0].strip()
    if first.endswith((":", "=")) or (len(row.cells) == 1 and _SETTING.fullmatch(first)):
        return True
    if len(row.cells) > 3 and row.cells[2].strip() and not row.cells[1].strip():
        return False  # A name over each of two pairs of x and y.
    name_and_value = 0 in row.words - names and len(row.filled) == 2 and not axis_strength(first)
    return name_and_value and (has_header or row.amount > 0)


def _aligned(row: Row, widths: Widths, text: str) -> Sequence[str] | None:
    """The row's cells, one for each column, if it can be a row of headings."""
    cells, filled, width = list(row.cells), row.filled, widths.filled
    if _RULE.fullmatch(filled[0]) and _RULE.fullmatch(filled[-1]):
        return None
    # A comment mark is no heading, unless it is a "#" over the row numbers.
    marked = len(filled) > 1 and re.fullmatch(r"[#%/!;*]+", filled[0])
    if marked and (len(filled) == width + 1 or text.lstrip().startswith(filled[0] + " ")):
        cells = filled = filled[1:]
    if len(cells) >= width and 2 * len(filled) >= width and (len(filled) > 1 or width == 1):
        if not any(cell.strip() for cell in cells[widths.written :]):
            return cells
        if len(filled) == width:
            return filled
    if len(cells) == width == 2 and not cells[0].strip():
        return cells
    for pattern in _OTHER_SPLITS:
        parts = re.split(pattern, text.strip().lstrip("#%/!;* "))
        if len(parts) == width and all(parts) and (width > 4 or any(map(axis_strength, parts))):
            return parts
    # R and others write no heading over the row names.
    if len(cells) == len(filled) == width - 1 and (text if width > 2 else text.startswith('"')):
        return ["", *cells]
    return _without_surplus(row, width)


def _without_surplus(row: Row, width: int) -> Sequence[str] | None:
    """Names that start with the axis, but go on beyond the data: to a mode, or to unread wells."""
    names = row.filled
    if row.amount or len(names) <= width or any(name.endswith((":", "=")) for name in names):
        return None
    is_axis = [axis_strength(name) == SPECTRAL for name in names[:2]]
    if is_axis[0] and len(names) > 2 and all(map(_WELL.fullmatch, names[2:])):
        return names[:width]
    if len(names) == width + 1 and 2 < width <= _NARROW and is_axis[0] != is_axis[1]:
        own = names[:width] if is_axis[0] else names[1:]
        return own if all(map(quantity_words, own[1:])) else None
    return None


def _refuse_misfit(name: str, row: Row, width: int) -> None:
    """Headings that nearly fit must not pass for a title: the columns would lose their meaning."""
    count = len(row.filled)
    if width > _NARROW and count != width and abs(count - width) <= 0.2 * width:
        raise OptionError(
            f"{name}, row {row.line} has {count:,} headings for {width:,} columns. "
            "Give every column one, or leave the row out with skip_rows=.",
            skip_rows=[row.line],
        )


def read_settings(preamble: Sequence[Row]) -> dict[str, str]:
    """Lines such as 'Exposure (ms): 10', by name."""
    settings = {}
    for row in preamble:
        filled = row.filled
        marked = any(mark in " ".join(filled) for mark in ":=")
        if match := _SETTING.fullmatch((" " if marked else "\t").join(filled)[:300]):
            settings[match[1]] = match[2]
    return settings
