"""Rows of numbers that are headings: wavelengths over the columns, or numbered samples."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ..._text import CAUTION, counted
from .._errors import LEAVE_OUT, OptionError
from .._options import Options
from ..tables._cells import is_mistyped_number
from ..tables._header import is_rule
from ..tables._heuristics import (
    FEW_VARIABLES,
    NEIGHBOURS,
    Series,
    continues,
    find_series,
    is_axis_like,
    is_axis_row,
    is_counter,
    is_even,
    is_regular,
)
from ..tables._quantities import spelled_out
from ..tables._table import Table, titled
from ..tables._vocabulary import SPECTRAL, axis_strength, is_axis_name, is_identifier

_FEWEST_WORDED_POINTS = 10
_MOST_ROWS_OFF_THE_AXIS = 3
_FAR_STEPS = 20


def settle_header(table: Table, options: Options) -> Table:
    """The table with all of its headings, and no others, in the header."""
    wanted = options["header_rows"]
    if wanted is not None:
        extra = wanted - len(table.header)
        if extra <= 0:
            return replace(table, header=table.header[-extra:])
        if extra >= min(table.height, len(table.top) + 1):
            raise OptionError(
                f"{table.name}: header_rows={wanted} leaves no data. Give fewer.",
                header_rows=LEAVE_OUT,
            )
        return _without_underline(table.with_headings(extra))
    first, found = table.lines[0], 0
    is_doubtful = not table.header and _may_be_damaged_data(table)
    while table.top and table.height > 1 and _starts_with_heading(table):
        table, found = _without_underline(_without_repeats(table).with_headings(1)), found + 1
    if found and is_doubtful:
        table.notes.append(
            f"{CAUTION} row {first} was taken for headings, though it may be data whose first "
            "cell is damaged (header_rows=)."
        )
    elif found:
        table.notes.append(f"The numbers in row {first} are headings (header_rows=).")
    elif not table.header and "skip_rows" not in options:
        table = _from_start_of_axis(table)
    if table.header and (meanings := spelled_out(table.header[-1])):
        return replace(table, header=[table.header[-1], meanings])
    if len(table.header) > 1:
        table.notes.append(f"There are {len(table.header)} rows of headings (header_rows=).")
    return table


def _without_first(table: Table, count: int) -> Table:
    return replace(table.rows(slice(count, None)), top=table.top[count:])


def _without_underline(table: Table) -> Table:
    """Dashes below the headings draw a line, or say that there is no unit."""
    if not table.top or table.height < 2:
        return table
    label, *cells = table.top[0]
    has_no_name = is_rule([label]) or re.fullmatch(r"\W*(units?)?\W*", label.lower())
    return _without_first(table, 1) if has_no_name and is_rule(cells) else table


def _may_be_damaged_data(table: Table) -> bool:
    """Whether the first row has no place on the axis, but values like those below it."""
    row, below = table.numbers[0], table.numbers[1:]
    if not table.top or table.width < 2 or not np.isnan(row[0]) or not is_regular(below[:, 0]):
        return False
    if is_axis_name(table.top[0][0]):
        return False
    is_numbering = table.width > 3 and is_even(row[1:])
    is_rounder = (row[1:] % 1 == 0).all() and (below[:NEIGHBOURS, 1:] % 1 > 0).any()
    return not (is_numbering or is_rounder) and continues(row, below[:NEIGHBOURS])


def _from_start_of_axis(table: Table) -> Table:
    """Without first rows such as '2048 1': settings that happen to be as wide as the table."""
    most = _MOST_ROWS_OFF_THE_AXIS
    if table.words or not 1 < table.width <= FEW_VARIABLES or table.height < 2 * NEIGHBOURS:
        return table
    if not is_regular(table.numbers[most:, 0]):
        return table
    steps = np.abs(np.diff(table.numbers[: most + NEIGHBOURS, 0]))
    far = np.flatnonzero(steps[:most] > _FAR_STEPS * steps[most:].max())
    count = int(far[-1]) + 1 if len(far) else 0
    values = table.numbers[: count + NEIGHBOURS, 1:]
    if not count or continues(values[count - 1], values[count:]):
        return table
    table.notes.append(
        f"{CAUTION} skipped {counted(count, 'row')} of numbers far off the axis, above row "
        f"{table.lines[count]} (skip_rows=)."
    )
    return _without_first(table, count)


def without_thousands_marks(table: Table, options: Options) -> Table:
    """The table with headings such as '1,100' as 1100, if that is not its decimal mark."""
    mark = "," if table.decimal == "." else "."
    grouped = re.compile(rf"(?<![\d.,])([1-9]\d?)[{mark}'’ ](\d{{3}})(?!\d)")
    other_use = re.compile(rf"\d[{mark}]\d")
    header = []
    for row in table.header:
        plain = [grouped.sub(r"\1\2", cell) for cell in row]
        series = find_series(dict(enumerate(plain))) if plain != row else None
        if (
            series is None
            or not _may_be_positions(series)
            or any(other_use.search(plain[column]) for column in series.columns)
        ):
            header.append(row)
            continue
        numbered = set(series.columns)
        header.append([plain[k] if k in numbered else cell for k, cell in enumerate(row)])
        first = series.columns[0]
        # In micrometres, 1.100 is a wavelength too. Whole values show no decimal mark.
        is_open = mark == "." or (np.nan_to_num(table.numbers[:NEIGHBOURS, first]) % 1 == 0).all()
        is_named = axis_strength(series.suffix) == SPECTRAL or "decimal" in options
        if is_open and mark in row[first] and series.numbers.min() >= 1000 and not is_named:
            table.notes.append(
                f"{CAUTION} the heading {row[first]} was read as {plain[first]} (decimal=, axis=)."
            )
    return table if header == table.header else replace(table, header=header)


def _may_be_positions(series: Series) -> bool:
    """Unlike '1,000 ppm', which is the name of a sample and stays as written."""
    affixes = (series.prefix, series.suffix)
    return affixes in (("", ""), ("X", ""), ("A", "")) or SPECTRAL in map(axis_strength, affixes)


def _without_repeats(table: Table) -> Table:
    """Files that were pasted together bring the first row, their headings, again."""
    first = table.numbers[0]
    present = np.flatnonzero(~np.isnan(first))
    alike = np.flatnonzero(table.numbers[:, present[-1]] == first[present[-1]])[1:]
    again = [row for row in alike if np.array_equal(table.numbers[row], first, equal_nan=True)]
    if len(present) < 3:
        return table
    if 0 in table.textual and is_identifier(label := table.text[0][0]):
        for row in np.setdiff1d(np.flatnonzero(table.text[0] == label)[1:], again):
            if is_regular(table.numbers[row, present]):
                raise OptionError(
                    f"{table.name}, row {table.lines[row]} starts a table with another axis. "
                    "Save the tables apart, or choose one with skip_rows= and last_row=.",
                    last_row={"the first table": int(table.lines[row]) - 1},
                    skip_rows={"the second table": int(table.lines[row]) - 1},
                )
    if not again:
        return table
    table.notes.append(f"Skipped the headings repeated in row {table.lines[again[0]]}.")
    return table.rows(np.delete(np.arange(table.height), again))


def read_worded_axis(table: Table) -> Table:
    """The table with a column of cells such as '400 nm' or 'X400' turned into numbers."""
    for column in table.textual[:2]:
        if _axis_unit(table.strings(column, slice(5))) is None:
            continue
        codes, cells = pd.factorize(table.text[column])
        series = find_series(dict(enumerate(cells)))
        if series is None or not len(series.columns) == len(cells) >= _FEWEST_WORDED_POINTS:
            continue
        unit = _axis_unit(table.strings(column, slice(5)))
        if is_axis_like(series.numbers) and (unit or not is_counter(series.numbers)):
            table.numbers[:, column] = series.numbers[codes]
            header = [list(row) for row in table.header] or [[""] * table.width]
            header[-1][column] = titled([header[-1][column], unit or "axis"])
            text = {place: kept for place, kept in table.text.items() if place != column}
            return replace(table, header=header, text=text)
    return table


def _axis_unit(cells: list[str]) -> str | None:
    """The text around the numbers if it marks an axis; '' for the X that R puts before them."""
    series = find_series(dict(enumerate(cells)))
    if series is None:
        return None
    marks = [text for text in (series.suffix, series.prefix) if axis_strength(text) == SPECTRAL]
    return marks[0] if marks else "" if (series.prefix, series.suffix) == ("X", "") else None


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
    ordered = len(numbers) >= 3 and is_axis_like(numbers)
    mistyped = words and is_mistyped_number(cells[words[0]])
    if mistyped and axis_strength(cells[words[0]]) < SPECTRAL:
        return not table.header and is_axis_row(numbers, below[:, present])
    over_an_axis = any(is_axis_like(below[-len(below) // 2 :, column]) for column in leading)
    if table.header:
        if ordered and any(axis_strength(label) == SPECTRAL for label in labels):
            return True
        series = find_series(dict(enumerate(table.header[-1])))
        if series and not series.prefix and is_regular(series.numbers):
            return False
        unlabelled = bool(table.textual) and not any(cells[c].strip() for c in table.textual)
        if over_an_axis and not table.textual:
            return not continues(row, below[:NEIGHBOURS])
        return ordered and unlabelled and is_axis_row(numbers, below[:, present])
    # The values of a dilution series are in order too, but have more digits than headings do.
    is_measured = not ordered or (
        (numbers.round(2) != numbers).mean() > 0.5 and not is_even(numbers)
    )
    damaged = over_an_axis and is_measured and continues(row, below[:NEIGHBOURS])
    if damaged and not any(map(is_axis_name, labels)):
        return False
    if words:
        distinct = len({cells[column] for column in words}) == len(words)
        return words[0] < present[0] or ordered or (distinct and len(words) > len(present))
    if over_an_axis or any(axis_strength(label) == SPECTRAL for label in labels):
        return True
    codes = len(set(numbers)) == len(numbers) > FEW_VARIABLES and (numbers % 1 == 0).all()
    codes = codes and (below[:NEIGHBOURS, present] % 1 != 0).mean() > 0.5
    announced = labels and all(_names_its_column(label) for label in labels)
    if (codes or announced) and not continues(row, below[:NEIGHBOURS]):
        return True
    # The corner above an axis is often filled with a zero.
    return any(is_axis_row(numbers[skip:], below[:, present[skip:]]) for skip in (0, 1))


def _names_its_column(label: str) -> bool:
    return not label or (is_identifier(label) and not any(map(str.isdigit, label)))
