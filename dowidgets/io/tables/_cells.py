"""What one cell holds: a number, nothing, or text."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

MISSING = frozenset(
    {"", "-", "--", "---", "–", "—", ".", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none"}
    | {"nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#qnan", "1.#ind", "-1.#ind"}
)
_GROUP_MARKS = {".": ",'’ \xa0\u202f", ",": ".'’ \xa0\u202f"}
_GROUPED = {
    decimal: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{marks}])\d{{3}}(\1\d{{3}})*([{decimal}]\d*)?")
    for decimal, marks in _GROUP_MARKS.items()
}
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[+-]\d+$)")
_FULL_WIDTH = re.compile("[\uff01-\uff5e]")
_NUMBER_START = re.compile(r"[<>=~]?\s*[+\-−]?[.,]?\d|#[A-Z/0]+[!?]$")
NUMBER_SHAPED = re.compile(r"[+\-−]?(\d{1,3}([., '\xa0\u202f]\d{3})+|\d*)[.,]?\d+([eE][+-]?\d+)?")
# Digits that a float would change: 0012, and more than it can hold.
CODE = re.compile(r"\s*(0\d+|\d{16,})\s*")


class Row(NamedTuple):
    """One row of a file. `numbers` has NaN where a cell is missing or is one of the `words`."""

    line: int
    cells: Sequence[str]
    numbers: list[float]
    words: frozenset[int]
    amount: int  # How many of the cells are numbers.

    @property
    def filled(self) -> list[str]:
        return list(filter(None, map(str.strip, self.cells)))


@dataclass(frozen=True)
class Spelling:
    """How a file writes its numbers. `grouped` allows the other mark between thousands."""

    decimal: str = "."
    grouped: bool = False
    missing: frozenset[str] = MISSING

    def number(self, cell: str) -> float | None:
        """The cell's value: NaN if it is missing, None if it is text."""
        text = half_width(cell.strip())
        if text.lower() in self.missing:
            return math.nan
        if text[:1].isalpha() and text.lower() not in ("inf", "infinity"):
            return None
        text = text.replace("−", "-").removesuffix("%").rstrip()
        if (match := _GROUPED[self.decimal].fullmatch(text)) and (
            self.grouped or match[1] not in ".,"
        ):
            text = text.replace(match[1], "")
        if "_" in text or (self.decimal == "," and "." in text):
            return None
        try:
            return float(_FORTRAN_EXPONENT.sub("e", text.replace(self.decimal, ".")))
        except ValueError:
            return None

    def row(self, line: int, cells: Sequence[str]) -> Row:
        numbers, words = [], []
        comma = self.decimal == ","
        for place, cell in enumerate(cells):
            try:
                if "_" in cell or (comma and "." in cell):
                    raise ValueError
                numbers.append(float(cell.replace(",", ".") if comma else cell))
            except ValueError:
                number = self.number(cell)
                numbers.append(math.nan if number is None else number)
                if number is None:
                    words.append(place)
        return Row(
            line, cells, numbers, frozenset(words), len(cells) - sum(map(math.isnan, numbers))
        )


def half_width(text: str) -> str:
    """East Asian keyboards write digits and marks in full width."""
    return unicodedata.normalize("NFKC", text) if _FULL_WIDTH.search(text) else text


def tidied(cell: str) -> str:
    """A cell without padding, line breaks or unusual spaces."""
    return " ".join(cell.split())


def is_mistyped_number(word: str) -> bool:
    """Whether text in a column of numbers is a damaged value rather than a heading."""
    return _NUMBER_START.match(word.strip()) is not None


def spelled(number: float) -> str:
    """A number as a label: '3', not '3.0'."""
    return "" if number != number else f"{number:.15g}"
