"""Finding the table among titles, comments and footers, in text and in sheets alike."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby, pairwise

import numpy as np

from ..._text import CAUTION, counted, shortened
from .._errors import NoDataError, OptionError
from ._cells import CODE, Row, Spelling, is_mistyped_number, tidied
from ._header import Widths, is_rule, read_header, read_settings
from ._heuristics import NEIGHBOURS, continues
from ._preamble import preamble_length
from ._row_blocks import Block, Blocks, blanks
from ._table import Table, heading
from ._vocabulary import is_axis_name, is_identifier, is_summary

_COMMENT = re.compile(r"\s*(#(?![A-Z/0]+[!?]$|N/A$)|%|//|!|;|\*)")
_TOP_ROWS = 50
_FEWEST_NUMBERS = 20
_SIDE_COLUMNS = 8
_LOT = re.compile(r"\b(lot|batch|serial)\b", re.IGNORECASE)


class Body:
    """Learns what a row of data looks like from the first rows, then gathers the rest."""

    def __init__(
        self, name: str, head: Sequence[Row], spelling: Spelling, text_of: Callable[[Row], str]
    ) -> None:
        self.name = name
        self.spelling = spelling
        head = [row for row in head if row.filled]
        passed = preamble_length([" ".join(row.filled[:_SIDE_COLUMNS]) for row in head])
        self.width, names = _usual_row(head[passed:], name)
        self._numeric = [column for column in range(self.width) if column not in names]
        self._names = names
        start = passed + self._start(head[passed:])
        typical = [row for row in head[start:] if self._is_data(row)]
        self._refusal = OptionError
        if sum(row.amount for row in typical) < _FEWEST_NUMBERS:
            self._refusal = NoDataError
        self._most_numbers = max(self._tally(row)[0] for row in typical)
        widths = Widths(max(_extent(row) for row in typical), self.width)
        self._header, preamble = read_header(name, head[:start], widths, names, text_of)
        self.kept_as_text = _columns_to_keep(typical, self.width, self._header)
        self._header_cells = {tuple(row.filled) for row in head[len(preamble) : start]}
        self._settings = read_settings(preamble)
        self._notes = []
        if preamble:
            last = preamble[-1].line
            self._notes.append(f"Skipped {counted(last, 'row')} above the table (skip_rows=).")
        if start and len(self._header) < 2 and self._looks_damaged(head[start - 1], typical):
            row = head[start - 1]
            self._notes.append(
                f"{CAUTION} row {row.line} was not taken for data, though it may be data whose "
                f"first cell, {shortened(row.filled[0])!r}, is damaged (skip_rows=)."
            )
        self._top: list[list[str]] = []
        self.rows = Blocks(self.width)
        self._above, self._first_line = head[:start], head[start].line
        self._titles: dict[int, str] = {}
        self._sections: dict[int, dict[str, str]] = {}
        # Rows that were taken and are not yet in `rows`, and rows of numbers in a table below.
        self._pending: list[Row] = []
        self._summary_rows = 0
        # The rows since the last data, and the first of them that is not a comment.
        self._aside: list[Row] = []
        self._ending: Row | None = None
        self.add_rows(head[start:])

    def _tally(self, row: Row) -> tuple[int, int]:
        """How many numbers and words the row has where numbers belong."""
        named = sum(row.numbers[c] == row.numbers[c] for c in self._names if c < len(row.cells))
        return row.amount - named, len(row.words - self._names)

    def _fits(self, row: Row) -> bool:
        """Only empty cells may be added at the end of a row, and only names left off."""
        if len(row.cells) >= self.width:
            return _extent(row) <= self.width
        return len(row.cells) > self._numeric[-1]

    def _is_data(self, row: Row) -> bool:
        """Whether the row is mostly values, though some may be damaged."""
        numbers, words = self._tally(row)
        if not words or not numbers:
            return numbers >= (2 if len(self._numeric) > 3 and row.words else 1)
        first = next(c for c in self._numeric if c in row.words or not math.isnan(row.numbers[c]))
        return numbers > words or first not in row.words or is_mistyped_number(row.cells[first])

    def _start(self, head: Sequence[Row]) -> int:
        """Where the data begins: at the first clean rows, unless those are a scrap of preamble."""
        clean = [self._fits(r) and self._is_data(r) and not self._tally(r)[1] for r in head]
        runs = [list(run) for good, run in groupby(range(len(head)), clean.__getitem__) if good]
        if not runs:
            raise _no_numbers(self.name)
        start = runs[0][0]
        for run, following in pairwise(runs):
            between = sum(not self._is_data(row) for row in head[run[-1] + 1 : following[0]])
            if len(run) > 3 or between < 2 or max(map(len, runs)) < 5 * len(run):
                break
            start = following[0]
        while start and self._leads_into(head, start):
            start -= 1
        return start

    def _leads_into(self, head: Sequence[Row], start: int) -> bool:
        """Whether the row above `start` is data too, damaged or not."""
        row = head[start - 1]
        if _COMMENT.match(row.cells[0]) and self._tally(row)[1]:
            return False
        headed = start > 1 and len(head[start - 2].filled) >= max(2, len(self._numeric))
        if self._fits(row):
            below = self._numbers([r for r in head[start : start + NEIGHBOURS] if self._fits(r)])
            alike = (
                (headed or start == 1)
                and len(below) > 2
                and continues(self._numbers([row])[0], below)
            )
            return self._is_data(row) or alike
        if not self._is_ragged(row):
            return False
        if headed and not head[start - 2].amount:
            return True
        labelled_alike = bool(row.words) == bool(self._names)
        return labelled_alike and self.width > 4 and abs(len(row.cells) / self.width - 1) < 0.5

    def _looks_damaged(self, row: Row, below: Sequence[Row]) -> bool:
        """Whether a supposed setting or heading has values like those right below it."""
        if row.words != {0} or self._names or row.amount != self.width - 1 or len(below) < 3:
            return False
        if row.line + 1 != below[0].line or row.filled[0].endswith((":", "=")):
            return False
        if is_axis_name(row.filled[0]):
            return False
        numbers = self._numbers([row, *below[:NEIGHBOURS]])
        whole = (numbers[:, 1:] % 1 == 0).all(axis=1)
        return whole[0] == whole[1:].all() and continues(numbers[0], numbers[1:])

    def _is_ragged(self, row: Row) -> bool:
        """Whether a row of another width is damaged data, rather than a remark or a heading."""
        numbers, words = self._tally(row)
        if words or not numbers or _COMMENT.match(row.cells[0]):
            return False
        return numbers >= 2 or not row.words or len(row.cells) == self.width - 1

    def _numbers(self, rows: Sequence[Row]) -> np.ndarray:
        numbers = np.full((len(rows), self.width), np.nan)
        for index, row in enumerate(rows):
            numbers[index, : len(row.numbers)] = row.numbers[: self.width]
        return numbers

    @property
    def between_rows(self) -> bool:
        """Whether the last row was not data, so that the next must be looked at singly."""
        return bool(self._aside)

    def add_rows(self, rows: Iterable[Row]) -> None:
        for row in rows:
            if row.filled and self._take(row):
                self._pending.append(row)
        taken, self._pending = self._pending, []
        if not taken:
            return
        text: dict[int, np.ndarray] = {}
        for index, row in enumerate(taken):
            for column in row.words | self.kept_as_text:
                if column not in text:
                    text[column] = blanks(len(taken))
                text[column][index] = tidied(row.cells[column]) if column < len(row.cells) else ""
        if not self.rows.count:
            self._top = [
                [*row.cells, *[""] * self.width][: self.width] for row in taken[:_TOP_ROWS]
            ]
        self.rows.add(
            Block(self._numbers(taken), np.array([row.line for row in taken], np.uint32), text)
        )

    def _take(self, row: Row) -> bool:
        fits, (numbers, words) = self._fits(row), self._tally(row)
        remark = _COMMENT.match(row.cells[0]) or tuple(row.filled) in self._header_cells
        remark = remark or (words > 0 and self._repeats_a_setting(row))
        remark = remark or (words > 0 and row.line == self._first_line + 1 and is_rule(row.cells))
        if self._ending:
            taken = fits and not words and numbers > 0
            is_full = 2 * numbers > self._most_numbers
            if taken and not self._starts_another_table(is_full=is_full):
                if is_full and not self._is_summary(row):
                    raise self._interruption(self._ending)
                taken, self._summary_rows = False, self._summary_rows + is_full
        else:
            taken = fits and not (words and (remark or not numbers))
            if not taken and self._is_ragged(row):
                raise self._interruption(row)
        if not taken:
            self._aside.append(row)
            self._ending = self._ending or (None if remark else row)
        elif self._aside:
            self._resume(row)
        return taken

    def _repeats_a_setting(self, row: Row) -> bool:
        return len(row.filled) <= _SIDE_COLUMNS and bool(
            read_settings([row]).keys() & self._settings
        )

    def _starts_another_table(self, *, is_full: bool) -> bool:
        """Whether the rows set aside end as those above the first table do."""
        last = self._aside[-1]
        if tuple(last.filled) in self._header_cells:
            return True
        if self._header or not self._above or self._summary_rows:
            return False
        return last.filled == self._above[-1].filled or (is_full and self._repeats_a_setting(last))

    def _is_summary(self, row: Row) -> bool:
        """Whether the row is in a small table of its own, below a blank line: of peaks, say."""
        if self._pending:
            above, line = self._numbers(self._pending[-NEIGHBOURS:]), self._pending[-1].line
        elif self.rows.count:
            above, line = self.rows.tail(NEIGHBOURS)
        else:
            return False
        count = self.rows.count + len(self._pending)
        is_small = self._summary_rows < max(count / 4, min(count / 2, NEIGHBOURS))
        if not is_small or row.line - line <= len(self._aside) + 1:
            return False
        is_headed = any(len(other.words) > 1 and not other.amount for other in self._aside)
        return is_headed or not continues(self._numbers([row])[0], above)

    def _resume(self, row: Row) -> None:
        """Data goes on after comments, or after the title and headings of a further table."""
        self._notes.append("Skipped comments and repeated headings among the rows.")
        if tuple(self._aside[0].filled) not in self._header_cells:
            self._titles[row.line] = heading(" ".join(self._aside[0].filled))
            if len(self._above) >= len(self._aside):
                title = self._above[-len(self._aside)]
                self._titles.setdefault(self._first_line, heading(" ".join(title.filled)))
        if settings := read_settings(self._aside):
            self._sections |= {self._first_line: self._settings, row.line: settings}
        self._aside, self._ending = [], None

    def _interruption(self, row: Row) -> ValueError:
        where = f"{self.name}, row {row.line}"
        bounds = "If the table starts or ends there, pass skip_rows= or last_row=."
        stray = sorted(row.words - self._names)
        if stray and (self._fits(row) or not self._is_data(row)):
            return self._refusal(
                f"{where}, column {stray[0] + 1}: {shortened(row.cells[stray[0]].strip())!r} is "
                f"not a number, and more numbers follow. Correct it. {bounds}",
                last_row=[row.line - 1],
                skip_rows=[row.line],
            )
        return self._refusal(
            f"{where} has {counted(len(row.cells), 'cell')} where the other rows have "
            f"{self.width:,} (ragged). Complete it, or check delimiter=. {bounds}",
            delimiter=(),
            last_row=[row.line - 1],
            skip_rows=[row.line - 1],
        )

    def finish(self, *, exact_end: bool) -> Table:
        """The table. Unless the end was given, totals and remarks in its last rows are cut off."""
        if not self.rows.count:
            raise _no_numbers(self.name)
        below = sum(row.amount for row in self._aside if row.amount > max(1, len(row.words)))
        if below > max(_FEWEST_NUMBERS, self.rows.count * self._most_numbers) and not exact_end:
            above = self._aside[0].line - 1
            raise OptionError(
                f"{self.name} has a second, larger table from row {self._aside[0].line} on. "
                "Choose one with skip_rows= or last_row=.",
                last_row={"the first table": above},
                skip_rows={"the second table": above},
            )
        numbers, lines, text = self.rows.joined()
        table = Table(
            self.name,
            numbers,
            lines,
            [[*row, *[""] * self.width][: self.width] for row in self._header],
            text,
            self._top,
            self._settings,
            list(dict.fromkeys(self._notes)),
            self.spelling.missing,
            self._titles,
            self._sections,
            self.spelling.decimal,
        )
        end = table.height
        while not exact_end and end > 1 and self._is_remark(table, end - 1):
            end -= 1
        if self._summary_rows:
            table.notes.append(
                f"{CAUTION} the small table from row {self._aside[0].line} on was taken for a "
                "summary, and left out (last_row=)."
            )
        elif end < table.height or self._aside:
            line = table.lines[end] if end < table.height else self._aside[0].line
            table.notes.append(f"Skipped a footer from row {line} on (last_row=).")
        return table.rows(slice(end))

    def _is_remark(self, table: Table, index: int) -> bool:
        """Whether a row at the end is a total or a line such as 'Points,2048'."""
        numbers = table.numbers[index]
        written = {c: table.text[c][index] for c in sorted(table.text)}
        words = [c for c, cell in written.items() if self.spelling.number(cell) is None]
        if not words:
            return False
        present = np.flatnonzero(~np.isnan(numbers))
        if len(present) == 0 or (words[0] < present[0] and is_summary(written[words[0]])):
            return True
        stray = [column for column in words if column not in self._names]
        if not stray:
            is_setting = written[words[0]].endswith((":", "="))
            return len(present) < 2 and (len(self._numeric) > 3 or is_setting)
        if stray[0] > present[0] or is_mistyped_number(written[stray[0]]):
            return False
        above = table.numbers[max(0, index - 100) : index]
        complete = above[~np.isnan(above[:, stray[0]])][-NEIGHBOURS:]
        return len(complete) > 0 and not continues(numbers, complete)


def _no_numbers(name: str) -> NoDataError:
    return NoDataError(
        f"{name} holds no table of numbers. "
        "If it should, check delimiter=, decimal= and skip_rows=.",
        delimiter=(),
        decimal=(),
        skip_rows=(),
    )


def _extent(row: Row) -> int:
    """The number of cells up to the last one that is filled."""
    extent = len(row.cells)
    while extent and not row.cells[extent - 1].strip():
        extent -= 1
    return extent


def _usual_row(head: Sequence[Row], name: str) -> tuple[int, frozenset[int]]:
    """The width, and the columns of text, of the rows that hold most of the numbers."""
    shapes: Counter[tuple[int, frozenset[int]]] = Counter()
    plain = groupby(row.amount > 1 and not row.words for row in head)
    # Beside a run of plain numbers, rows of a name and one number are settings, however many.
    has_run = any(is_plain and len(list(run)) >= _FEWEST_NUMBERS for is_plain, run in plain)
    for index, row in enumerate(head):
        is_comment = row.amount < 3 and _COMMENT.match(row.cells[0])
        if row.amount and not (row.words and (is_comment or (has_run and row.amount == 1))):
            # 1, 2, 3 and so on number the columns of some table, and are no data themselves.
            is_numbering = row.amount > 4 and row.filled == list(map(str, range(1, row.amount + 1)))
            weight = 1 if is_numbering else row.amount
            # A tie goes to the later rows, as a heading of numbers comes first.
            shapes[len(row.cells), row.words] += weight * len(head) * len(head) + index
    if not shapes:
        raise _no_numbers(name)
    return shapes.most_common(1)[0][0]


def _columns_to_keep(rows: Sequence[Row], width: int, header: list[list[str]]) -> frozenset[int]:
    """Columns whose spelling matters: names, and codes such as 007."""
    # The first row is left out, for it may be a heading.
    rows = rows[1:] or rows
    codes = set()
    for column in {*range(width)[:_SIDE_COLUMNS], *range(width)[-_SIDE_COLUMNS:]}:
        cells = [row.cells[column].strip() for row in rows if column < len(row.cells)]
        names = [row[column] for row in header if column < len(row)]
        # Under such a heading, 1207 may be followed by 0012 far down.
        is_named = any(is_identifier(name) or _LOT.search(name) for name in names)
        is_padded = len(set(map(len, cells))) == 1 and len(cells[0]) > 2 and cells[0].isdigit()
        if (is_named and is_padded) or any(map(CODE.fullmatch, cells)):
            codes.add(column)
    return frozenset(c for c in codes.union(*(row.words for row in rows)) if c < width)
