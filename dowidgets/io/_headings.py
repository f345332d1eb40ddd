"""Rows of numbers that are headings: wavelengths over the columns, or numbered samples."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ._cells import is_mistyped_number
from ._evidence import find_series, is_axis_like, is_counter, is_even, is_monotone, is_regular
from ._options import Options
from ._table import Table
from ._vocabulary import SPECTRAL, axis_strength, is_identifier


def settle_header(table: Table, options: Options) -> Table:
    """The table with all of its headings, and no others, in the header."""
    wanted = options["header_rows"]
    if wanted is not None:
        extra = wanted - len(table.header)
        if extra <= 0:
            return replace(table, header=table.header[-extra:])
        if extra >= min(table.height, len(table.top) + 1):
            raise ValueError(f"{table.name}: header_rows={wanted} leaves no data. Give fewer.")
        return table.with_headings(extra)
    first, found = table.lines[0], 0
    while table.top and table.height > 1 and _starts_with_heading(table):
        table, found = table.with_headings(1), found + 1
    if found:
        table.notes.append(f"The numbers in row {first} are headings (header_rows=).")
    if len(table.header) > 1:
        table.notes.append(f"There are {len(table.header)} rows of headings (header_rows=).")
    return table


def _starts_with_heading(table: Table) -> bool:
    if not table.numeric:
        return False
    cells, row, below = table.top[0], table.numbers[0], table.numbers[1:]
    words = [c for c in table.numeric if c in table.words and table.words[c][0] == 0]
    present = [column for column in table.numeric if not np.isnan(row[column])]
    if not present:
        return False
    numbers = row[present]
    leading = [column for column in table.numeric if column < present[0]]
    labels = [cells[column].strip() for column in range(present[0])]
    if any(is_mistyped_number(cells[c]) and not axis_strength(cells[c]) for c in words[:1]):
        return False
    ordered = len(numbers) >= 3 and is_axis_like(numbers)
    over_an_axis = any(is_axis_like(below[-len(below) // 2 :, column]) for column in leading)
    if table.header:
        if ordered and any(axis_strength(label) == SPECTRAL for label in labels):
            return True
        series = find_series(dict(enumerate(table.header[-1])))
        if series and not series.prefix and is_regular(series.numbers):
            return False
        unlabelled = bool(table.textual) and not any(cells[c].strip() for c in table.textual)
        return (over_an_axis and not table.textual) or (
            ordered and unlabelled and _is_axis_row(numbers, below[:, present])
        )
    if words:
        distinct = len({cells[column] for column in words}) == len(words)
        return words[0] < present[0] or ordered or (distinct and len(words) > len(present))
    if over_an_axis or any(axis_strength(label) == SPECTRAL for label in labels):
        return True
    if labels and all(_names_its_column(label) for label in labels):
        return True
    # The corner above an axis is often filled with a zero.
    return any(_is_axis_row(numbers[skip:], below[:, present[skip:]]) for skip in (0, 1))


def _names_its_column(label: str) -> bool:
    return not label or (is_identifier(label) and not any(map(str.isdigit, label)))


def _is_axis_row(row: np.ndarray, below: np.ndarray) -> bool:
    """Whether a row without a name is an axis. Spectra too can rise all the way."""
    if len(row) < 3 or not is_axis_like(row):
        return False
    others = below[:: max(1, len(below) // 30)]
    others = others[np.isfinite(others).any(axis=1)]
    if len(others) == 0:
        return False
    others = np.where(np.isfinite(others), others, row)
    centre = np.median(others, axis=0)
    spread = np.median(np.abs(others - centre), axis=1).max()
    apart = np.median(np.abs(row - centre)) > max(3 * spread, 0.5 * np.median(np.abs(centre)))
    alone_even = is_even(row) and np.mean([is_even(other) for other in others]) < 0.5
    unlike = alone_even or np.mean([is_monotone(other) for other in others]) < 0.5
    if len(row) < 8:
        return bool(alone_even and (is_counter(row) or apart))
    return int(is_regular(row)) + int(apart) + int(unlike) >= 2
