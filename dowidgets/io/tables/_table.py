"""A rectangle of cells with its headings, before anything is known about its meaning."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._text import listed, shortened
from .._errors import OptionError
from .._options import as_list, is_whole
from ._cells import CODE, MISSING, NUMBER_SHAPED, spelled, tidied
from ._vocabulary import axis_strength


@dataclass
class Table:
    """`numbers` is NaN where a cell is missing or text; `text` has the cells of such columns."""

    name: str
    numbers: np.ndarray
    lines: np.ndarray
    header: list[list[str]]
    text: dict[int, np.ndarray] = field(default_factory=dict)
    # The first rows as written, since a row of numbers may turn out to be a heading.
    top: list[list[str]] = field(default_factory=list)
    settings: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    missing: frozenset[str] = MISSING
    # Where tables follow one another: the title of each, by the line on which its data starts.
    titles: dict[int, str] = field(default_factory=dict)
    # The settings above each of those tables, likewise.
    sections: dict[int, dict[str, str]] = field(default_factory=dict)
    decimal: str = "."
    # Only for data frames: how many leading columns are the index, and columns to keep as typed.
    index_columns: int | None = None
    typed: dict[int, np.ndarray] = field(default_factory=dict)

    @property
    def height(self) -> int:
        return self.numbers.shape[0]

    @property
    def width(self) -> int:
        return self.numbers.shape[1]

    @cached_property
    def words(self) -> dict[int, np.ndarray]:
        """For each column with text in it, the rows that hold text."""
        found = {}
        for column, cells in self.text.items():
            unread = np.isnan(self.numbers[:, column])
            blank = [cell for cell in set(cells) if cell.lower() in self.missing]
            if blank:
                unread &= ~pd.Series(cells, dtype=object, copy=False).isin(blank).to_numpy()
            if unread.any():
                found[column] = np.flatnonzero(unread).astype(np.uint32)
        return found

    @cached_property
    def counts(self) -> np.ndarray:
        """How many numbers each column holds."""
        return self.height - np.count_nonzero(np.isnan(self.numbers), axis=0)

    @cached_property
    def textual(self) -> list[int]:
        """Columns of names. Numbers in another spelling are bad cells, not names."""
        return sorted(
            column
            for column, rows in self.words.items()
            if len(rows) > self.counts[column]
            and (
                column in self.typed
                or not all(NUMBER_SHAPED.fullmatch(c) for c in self.text[column][rows[:50]])
            )
        )

    @cached_property
    def numeric(self) -> list[int]:
        """Columns of numbers, including headed ones whose values are all missing."""
        textual = set(self.textual)
        return [
            column
            for column in range(self.width)
            if column not in textual
            and (self.counts[column] or column in self.words or any(self.headings(column)))
        ]

    @cached_property
    def coded(self) -> frozenset[int]:
        """Columns of whole numbers whose digits matter, such as lot 0012."""
        return frozenset(
            column
            for column, cells in self.text.items()
            if column not in self.words
            and all(cell.isdigit() or cell.lower() in self.missing for cell in set(cells))
            and any(map(CODE.fullmatch, set(cells)))
        )

    def headings(self, column: int) -> list[str]:
        return [row[column] for row in self.header]

    def title(self, column: int) -> str:
        """The column's headings as one name; empty if it has none."""
        headings = list(dict.fromkeys(filter(None, self.headings(column))))
        if len(headings) > 2:
            headings = [name for name in headings if axis_strength(name)] or headings[:1]
        return titled(headings)

    def called(self, column: int) -> str:
        return self.title(column) or f"column {column + 1}"

    def cited(self, columns: Iterable[int]) -> str:
        return listed([self.called(column) for column in columns], 6)

    def choices(self, columns: Iterable[int]) -> dict[str, int]:
        """The columns' positions as `find` takes them, by name."""
        return {self.called(column): column - (self.index_columns or 0) for column in columns}

    def strings(self, column: int, rows: Any = slice(None)) -> list[str]:
        numbers = self.numbers[rows, column].tolist()
        if column not in self.text:
            return [spelled(number) for number in numbers]
        cells = self.text[column][rows]
        return [cell or spelled(number) for cell, number in zip(cells, numbers, strict=True)]

    def side_values(self, column: int, rows: Any = slice(None)) -> np.ndarray:
        """A column as metadata: numbers if it holds nothing else, otherwise text."""
        if column in self.typed:
            return self.typed[column][rows]
        if column in self.words or column in self.coded:
            return np.array(self.strings(column, rows), dtype=object)
        return self.numbers[rows, column].copy()

    def values(self, columns: Sequence[int]) -> np.ndarray:
        self.require_numbers(columns)
        return self.matrix(columns)

    def matrix(self, columns: Sequence[int]) -> np.ndarray:
        """The columns' numbers, without a copy where they are neighbours."""
        if list(columns) == list(range(columns[0], columns[-1] + 1)):
            return self.numbers[:, columns[0] : columns[-1] + 1]
        return self.numbers.take(columns, axis=1)

    def require_numbers(self, columns: Sequence[int]) -> None:
        """Raise an error that names the first bad cell in these columns."""
        bad = [(self.words[column][0], column) for column in columns if column in self.words]
        if bad:
            row, column = min(bad)
            raise OptionError(
                f"{self.place(row, column)}: {shortened(self.text[column][row])!r} is not "
                "a number. Correct it, or list it in missing= to treat it as a missing value.",
                missing=[self.text[column][row].strip()],
            )

    def place(self, row: int, column: int) -> str:
        title = shortened(self.title(column))
        if self.index_columns is not None:
            return f"{self.name}, row {row}, column {title or column!r}"
        named = f" ({title})" if title else ""
        return f"{self.name}, row {self.lines[row]}, column {column + 1}{named}"

    def find(self, wanted: Any, option: str) -> list[int]:
        """The columns that an option means: names, positions from 0, or a slice of positions."""
        positions = range(self.index_columns or 0, self.width)
        if isinstance(wanted, slice):
            return list(positions[wanted])
        return [self._find_one(item, option, positions) for item in as_list(wanted)]

    def _find_one(self, wanted: Any, option: str, positions: range) -> int:
        if is_whole(wanted) and -len(positions) <= wanted < len(positions):
            return positions[wanted]
        text = str(wanted).strip()
        for matches in (
            lambda name: name == text,
            lambda name: name.casefold() == text.casefold(),
            lambda name: not is_whole(wanted) and text.casefold() in name.casefold(),
        ):
            found = [
                column
                for column in range(self.width)
                if any(map(matches, [self.title(column), *self.headings(column)]))
            ]
            if len(found) == 1:
                return found[0]
            if found:
                break
        problem = f"fits several columns: {self.cited(found)}" if found else "is not a column"
        raise OptionError(
            f"{self.name}: {option}={wanted!r} {problem}. Give a name ({self.cited(positions)}) "
            f"or a position from 0 to {len(positions) - 1}.",
            **{option: self.choices(found or positions)},
        )

    def with_headings(self, count: int) -> Table:
        """The table with its first `count` rows moved into the header."""
        promoted = [[heading(cell) for cell in row] for row in self.top[:count]]
        return replace(
            self.rows(slice(count, None)), header=self.header + promoted, top=self.top[count:]
        )

    def rows(self, kept: Any) -> Table:
        text = {column: cells[kept] for column, cells in self.text.items()}
        return replace(self, numbers=self.numbers[kept], lines=self.lines[kept], text=text)


def titled(headings: Sequence[str]) -> str:
    """A name and its unit from two rows of headings, as 'Wavelength (nm)'."""
    names = list(dict.fromkeys(filter(None, headings)))
    return f"{names[0]} ({names[1].strip('()[]')})" if len(names) > 1 else "".join(names)


def heading(cell: str) -> str:
    """A heading without padding, line breaks or the comment mark that starts its line."""
    text = tidied(cell)
    if text.lower().startswith("unnamed: "):  # What pandas calls a column that had no heading.
        return ""
    return text.lstrip("# ") if text.lstrip("# ")[:1].isalpha() else text
