"""Which delimiter and decimal mark a text uses."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise

from .._errors import OptionError
from .._options import Options, as_list
from ._cells import MISSING, Spelling

DELIMITERS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", " ": "spaces"}
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+)')
_SAMPLED_LINES = 40
_SAMPLED_CHARACTERS = 40_000
_SEARCHED_CHARACTERS = 1_000_000
_SAMPLED_COLUMNS = 2_000
_DIGIT = re.compile(r"\d")
_MARKED_NUMBER = re.compile(r"[+\-−]?[\d'’ \xa0\u202f]*[.,][\d.,]+([eEdD][+-]?\d+)?\s?%?")
_COULD_BE_THOUSANDS = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}")
_SURELY_THOUSANDS = re.compile(r"[+\-−]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*(\1\d{3}|(?!\1)[.,]\d+)")


def split(line: str, delimiter: str) -> list[str]:
    if '"' not in line:
        return line.split(None if delimiter == " " else delimiter)
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return line.split(delimiter)


def _sample_lines(lines: Sequence[str]) -> list[str]:
    """An even spread of the lines that look most like data."""
    numeric = [line for line in lines if len(_DIGIT.findall(line[:400])) * 4 > len(line[:400])]
    numeric = numeric or [line for line in lines if _DIGIT.search(line)]
    if not numeric:
        return []
    count = min(_SAMPLED_LINES, max(4, _SAMPLED_CHARACTERS // len(numeric[len(numeric) // 2])))
    return numeric[:: -max(1, len(numeric) // count)]


def sample_cells(lines: Sequence[str], following: str, delimiter: str) -> list[str]:
    """Cells to judge the decimal mark by. The first rows may hold whole numbers only."""
    rows = [split(line, delimiter) for line in _sample_lines(lines)]
    if rows and delimiter != "," and "," in following:
        later = (line for line in following[:_SEARCHED_CHARACTERS].split("\n") if "," in line)
        found = (split(line, delimiter) for line in islice(later, len(rows)))
        rows += [cells for cells in found if len(cells) == len(rows[len(rows) // 2])]
    return [cell for cells in rows for cell in cells[:_SAMPLED_COLUMNS]]


def find_delimiter(lines: Sequence[str], name: str, decimal: str | None) -> str:
    """The delimiter that leaves most digits in cells that are numbers."""
    sample = _sample_lines(lines)
    present = [
        mark
        for mark in DELIMITERS
        if mark not in (" ", decimal) and 2 * sum(mark in line for line in sample) >= len(sample)
    ]
    spaced, spaced_words = _score(sample, " ")
    scores = {mark: _score(sample, mark)[0] for mark in present}
    best = max(scores, key=scores.__getitem__, default=" ")
    # Spaces also cut the digits off names such as "Sample 12", so they must win outright.
    if best == " " or spaced > scores[best] * (2 if spaced_words and best != "," else 1):
        return " " if any(len(line.split()) > 1 for line in _widest(sample)) else _absent(sample)
    if best == "," and spaced == scores[best] and _comma_is_decimal(lines, sample, name, decimal):
        return ";"
    return best


def _widest(sample: Sequence[str]) -> list[str]:
    """The lines that hold only what most lines hold: no title among single values."""
    widths = Counter(len(line.split()) for line in sample).most_common(1)
    return [line for line in sample if len(line.split()) == widths[0][0]]


def _absent(sample: Sequence[str]) -> str:
    """A delimiter that keeps a single column, and its heading of several words, in one piece."""
    return next((mark for mark in "\t;|" if not any(mark in line for line in sample)), "\t")


def _score(sample: Sequence[str], delimiter: str) -> tuple[int, bool]:
    """Digits in numbers on lines of the usual width, and whether those lines also hold text."""
    spellings = [Spelling(".", grouped=True), Spelling(",", grouped=True)]
    digits: Counter[int] = Counter()
    wordy: Counter[int] = Counter()
    for line in sample:
        cells = split(line, delimiter)
        words = spellings[0].row(0, cells).words
        numbers = [
            cell
            for place, cell in enumerate(cells)
            if place not in words or spellings[1].number(cell) is not None
        ]
        # A space inside a number is a weak sign: "400 512" may well be two of them.
        plain = "".join(cell for cell in numbers if " " not in cell.strip() or delimiter == ";")
        digits[len(cells)] += sum(map(plain.count, "0123456789"))
        wordy[len(cells)] += 1 if len(numbers) < len(cells) else -1
    width = max(digits, key=digits.__getitem__, default=0)
    return digits[width], wordy[width] >= 0


def _comma_is_decimal(
    lines: Sequence[str], sample: Sequence[str], name: str, decimal: str | None
) -> bool:
    """For lines like '12,5': one number, or two?"""
    pairs = [split(line.strip(), ",") for line in sample if re.fullmatch(r"[-+\d,eE\s]+", line)]
    if decimal == "." or not pairs or any(len(pair) > 2 for pair in pairs):
        return False
    headings = [line for line in lines if re.search(r"[^-+\d,eE\s]", line)]
    if any("," in line for line in headings):
        return False
    if any(re.match(r"0\d", pair[-1]) or len(pair) == 1 for pair in pairs):
        return True
    firsts = [int(pair[0]) for pair in pairs if pair[0].lstrip("-").isdigit()]
    steps = {(after > before) - (after < before) for before, after in pairwise(firsts)}
    if steps in ({1}, {-1}) or any("-" in pair[1][:1] for pair in pairs):
        return False
    if headings:
        return True
    raise OptionError(
        f"{name}: a line such as {sample[0].strip()!r} could be one number or two. "
        "Pass decimal=',' for one, or delimiter=',' for two.",
        decimal={"one number": ","},
        delimiter={"two numbers": ","},
    )


def find_spelling(
    cells: Iterable[str], name: str, options: Options, *, semicolons: bool = False
) -> Spelling:
    """The decimal mark, from cells that can be read in only one way."""
    missing = MISSING | {str(mark).strip().lower() for mark in as_list(options["missing"])}
    if decimal := options["decimal"]:
        return Spelling(decimal, True, missing)
    votes: Counter[str] = Counter()
    doubtful: dict[str, str] = {}
    grouped = ungrouped = False
    for cell in map(str.strip, cells):
        ungrouped |= len(cell) > 3 and cell.isdigit()
        if not _MARKED_NUMBER.fullmatch(cell):
            continue
        if match := _SURELY_THOUSANDS.fullmatch(cell):
            votes["." if match[1] == "," else ","] += 1
            grouped = True
        elif _COULD_BE_THOUSANDS.fullmatch(cell):
            doubtful[cell[-4]] = cell
        elif cell.count(".") + cell.count(",") == 1:
            votes["." if "." in cell else ","] += 1
    if votes:
        decimal = votes.most_common(1)[0][0]
        return Spelling(decimal, grouped or (decimal == "." and "," not in votes), missing)
    if "," not in doubtful:
        return Spelling(".", False, missing)
    if "." not in doubtful and (semicolons or ungrouped):
        return Spelling(",", False, missing)
    raise OptionError(
        f"{name}: the comma in {doubtful[',']!r} could mark decimals or thousands. "
        "Pass decimal=',' for decimals, or decimal='.' for thousands.",
        decimal={"decimals": ",", "thousands": "."},
    )
