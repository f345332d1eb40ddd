"""JCAMP-DX: labelled blocks of plain or compressed ordinates.

Decoded here because a failed point count or check value must be an error that names its line.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...._text import CAUTION
from ....data._dataset import Dataset
from ..._errors import LEAVE_OUT, NoDataError, OptionError, limit_cells
from ..._merge import merge_curves
from ..._options import Options
from ..._parts import Part
from ...tables._encoding import open_text
from ...tables._heuristics import is_monotone
from ...tables._quantities import choose_spectra
from .._format import Head
from ._csv import read_csv

_SIGNATURE = re.compile(r"^\s*##\s*(JCAMP.?DX|XYDATA|XYPOINTS)\s*=|\A\s*##TITLE\s*=", re.I | re.M)
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)"
# In plain tables "1E5" is a power of ten; in compressed ones E stands for the digit 5.
_PLAIN_TOKEN = re.compile(rf"{_NUMBER}(?:[eE][+-]?\d+)?|\?|[^\s,;]")
_PACKED_TOKEN = re.compile(rf"{_NUMBER}(?:[eE][+-]\d\d(?=[\s,]))?|[@%A-Za-s]\d*\.?\d*|[^\s,;]")
_PACKED_SIGN = re.compile(r"[@%A-DF-Za-df-s]|(?<![\d.])[Ee]|^\s*[-\d.]+[Ee]\d*(?![-+\d])")
_ABSOLUTE = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIFFERENCE = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_REPEAT = dict(zip("STUVWXYZs", range(1, 10), strict=True))
_DECIMAL_COMMA = re.compile(r"(\d+),(\d+)")
_NUMERIC_LABELS = ("FIRSTX", "LASTX", "FIRSTY", "DELTAX", "XFACTOR", "YFACTOR", "MINY", "MAXY")
_TABLES = ("XYDATA", "XYPOINTS", "DATATABLE", "PEAKTABLE")


class _Start(NamedTuple):
    """A row's line, the index of its first value, and the position that it claims."""

    line: int
    place: int
    token: str


@dataclass
class _Table:
    """One table of numbers, with the labels in force where it stands."""

    where: str
    labels: dict[str, str]
    kind: str
    form: str
    lines: list[tuple[int, str]] = field(default_factory=list)

    def number(self, label: str, default: float | None = None) -> float:
        if not self.labels.get(label) and default is not None:
            return default
        try:
            value = float(self.labels.get(label, "").replace(",", "."))
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise ValueError(f"{self.where} has no valid ##{label}. Export the file again.")
        return value

    def damaged(self, line: int, problem: str) -> ValueError:
        return ValueError(f"{self.where}, row {line}: {problem}. Export the file again.")


def is_jcamp(head: Head) -> bool:
    return _SIGNATURE.search(head.text) is not None


def read_jcamp(path: Path, options: Options) -> Part:
    notes: list[str] = []
    with open_text(path, options["encoding"], notes) as stream:
        tables = list(_tables(path.name, stream.read().split("\n")))
    if not tables:  # Some programs only borrow the labels, for the lines above a plain table.
        return read_csv(path, options)
    blocks = _spectra(path, tables, notes)
    blocks = [b if b.labels[0] else b.replace(labels=[k]) for k, b in enumerate(blocks)]
    titles = [block.labels[0] for block in blocks]
    if "column" in options:
        kept, notes = asked_for(path, titles, options["column"]), []
    else:
        choice = choose_spectra(titles)
        kept, notes = choice.kept, choice.notes(titles, "column=")
    blocks = [blocks[place] for place in kept]
    names = [f"{path.name}, block {block.labels[0]!r}" for block in blocks]
    data = merge_curves(blocks, names, options) if len(blocks) > 1 else blocks[0]
    return Part(data.replace(notes=[*data.notes, *notes]))


def asked_for(path: Path, titles: list[str], wanted: Any) -> list[int]:
    """The blocks that `column=` means, found as the columns of a table are."""
    from ...tables._table import Table

    if isinstance(wanted, str) and wanted == "all":
        return list(range(len(titles)))
    blocks = Table(path.name, np.empty((0, len(titles))), np.empty(0), [titles])
    if kept := blocks.find(wanted, "column"):
        return kept
    raise OptionError(
        f"{path.name}: column={wanted!r} picks none of its blocks. Leave it out.", column=LEAVE_OUT
    )


def _spectra(path: Path, tables: list[_Table], notes: list[str]) -> list[Dataset]:
    """The file's spectra, labelled by their titles."""
    spectra = [table for table in tables if table.kind != "PEAKTABLE"]
    if not spectra:
        raise NoDataError(
            f"{path.name} has only peak lists, which share no axis. Export the full spectrum."
        )
    real = [table for table in spectra if not table.form.endswith("(I..I))")] or spectra
    if len(real) < len(tables):
        notes.append("Peak lists and imaginary parts were left out.")
    return [_spectrum(table, notes) for table in real]


def _records(lines: list[str]) -> list[tuple[int, str]]:
    """The lines without comments, with a value that follows its label moved up to that."""
    records: list[tuple[int, str]] = []
    is_open = False
    for number, whole in enumerate([*lines, "##END="], 1):
        if not (line := whole.partition("$$")[0].strip(" \t\0\x1a\ufeff")):
            continue
        if is_open and not line.startswith("##") and _is_value_of(records[-1][1], line):
            number, before = records.pop()
            line = before + line
        records.append((number, line))
        is_open = line.startswith("##") and line.endswith(("=", ","))
    return records


def _is_value_of(label: str, line: str) -> bool:
    """The value of a table's label is its form, in brackets; the numbers are lines of their own."""
    return line.startswith("(") or _key(label[2:].partition("=")[0]) not in _TABLES


def _key(label: str) -> str:
    return re.sub(r"[\s\-/_]", "", label).upper()


def _tables(name: str, lines: list[str]) -> Iterator[_Table]:
    blocks: list[dict[str, str]] = [{}]
    table = None
    for number, line in _records(lines):
        if not line.startswith("##"):
            if table is not None:
                table.lines.append((number, line))
            continue
        if table is not None:
            yield table
        label, _, value = line[2:].partition("=")
        label, table = _key(label), None
        if label == "TITLE":
            blocks.append({})
        if label == "END" and len(blocks) > 1:
            blocks.pop()
        elif label in _TABLES:
            form = value.upper().replace(" ", "")
            kind = "PEAKTABLE" if "PEAKS" in form else label
            # A page of ##NTUPLES adds how it is plotted: "(X++(R..R)), XYDATA".
            table = _Table(name, dict(blocks[-1]), kind, form[: form.rfind(")") + 1])
            if label == "DATATABLE":
                _apply_page(table)
        else:
            blocks[-1][label] = value.strip()


def _apply_page(table: _Table) -> None:
    """A page of ##NTUPLES lists its factors and units by variable; give them the usual names."""
    symbols = [symbol.strip().upper() for symbol in table.labels.get("SYMBOL", "").split(",")]
    match = re.match(r"\((\w+)\+\+\((\w+)", table.form) or re.match(r"\((\w)(\w)", table.form)
    if match is None or not set(match.groups()) <= set(symbols):
        raise ValueError(f"{table.where} has a table of a form that is not read, {table.form}.")
    wanted = {"FIRST": "FIRST{}", "LAST": "LAST{}", "FACTOR": "{}FACTOR", "UNITS": "{}UNITS"}
    for letter, symbol in zip("XY", match.groups(), strict=True):
        for label, usual in (wanted | {"VARDIM": "{}POINTS"}).items():
            entries = table.labels.get(label, "").split(",") + [""] * len(symbols)
            table.labels[usual.format(letter)] = entries[symbols.index(symbol)].strip()
    table.labels.setdefault("NPOINTS", table.labels["XPOINTS"])
    table.labels["TITLE"] = table.labels.get("PAGE", "")


def _spectrum(table: _Table, notes: list[str]) -> Dataset:
    """Commas separate numbers, but programs on European computers also write them for points."""
    if any("." in text for _, text in table.lines) or not any("," in t for _, t in table.lines):
        return _decoded(table, notes)
    lines = [(line, _DECIMAL_COMMA.sub(r"\1.\2", text)) for line, text in table.lines]
    readings = [
        (table, notes),
        (replace(table, lines=lines), [*notes, "Read with decimal commas."]),
    ]
    if any("," in table.labels.get(label, "") for label in _NUMERIC_LABELS) or all(
        re.fullmatch(r"-?\d+,\d+[,;]?\s+-?\d+,\d+;?", text) for _, text in table.lines
    ):
        readings.reverse()
    try:
        return _decoded(*readings[0])
    except ValueError:
        with suppress(ValueError):
            return _decoded(*readings[1])
        raise


def _decoded(table: _Table, notes: list[str]) -> Dataset:
    starts: list[_Start] = []
    if "++" in table.form:
        count = int(table.number("NPOINTS"))
        limit_cells(count, table.where)
        values = np.array(_ordinates(table, count, starts))
        axis = np.linspace(table.number("FIRSTX"), table.number("LASTX"), len(values))
    else:
        axis, values = _pairs(table)
        count = int(table.number("NPOINTS", len(values)))
    if len(values) != count or count < 2:
        raise ValueError(
            f"{table.where} holds {len(values):,} points where ##NPOINTS says {count:,}. "
            "It may be cut short: export or copy it again."
        )
    with np.errstate(all="ignore"):
        if starts:
            axis, doubts = _checked_axis(table, axis, starts)
            notes = [*notes, *doubts]
        values = values * table.number("YFACTOR", 1.0)
    return Dataset(
        np.where(np.isinf(values), np.nan, values)[None],
        axis=axis,
        labels=[table.labels.get("TITLE", "")],
        axis_name=table.labels.get("XUNITS", "").lower(),
        value_name=table.labels.get("YUNITS", "").lower(),
        notes=notes,
    )


def _checked_axis(
    table: _Table, axis: np.ndarray, starts: list[_Start]
) -> tuple[np.ndarray, list[str]]:
    """The X check: each row starts with the position of its first value."""
    lines, places, tokens = zip(
        *(start for start in starts if start.place < len(axis)), strict=True
    )
    try:
        written = np.array(list(map(float, tokens))) * table.number("XFACTOR", 1.0)
    except ValueError:
        return axis, []
    decimals = max(len(token.partition(".")[2]) for token in tokens)
    rounding = 0.5 * 10.0**-decimals * abs(table.number("XFACTOR", 1.0))

    def misplaced(expected: np.ndarray, step: float) -> np.ndarray:
        # Programs disagree by one point on which position a row with a check value has.
        return np.abs(written - expected) > 1.01 * abs(step) + rounding

    wrong = misplaced(axis[list(places)], axis[1] - axis[0])
    if not wrong.any():
        return axis, []
    if len(written) == len(axis) and is_monotone(written) and not (wrong[0] or wrong[-1]):
        return written, ["The axis is uneven, and was taken from the rows."]
    step = (written[-1] - written[0]) / max(1, places[-1] - places[0])
    if misplaced(written[0] + step * (np.array(places) - places[0]), step).any():
        row = int(wrong.argmax())
        raise table.damaged(
            lines[row], f"it starts at {written[row]:g} where {axis[places[row]]:g} is due"
        )
    return axis, [
        f"{CAUTION} the positions in the rows disagree with ##FIRSTX and ##LASTX, which were "
        "followed (axis=)."
    ]


def _plain(table: _Table, line: int, token: str) -> float:
    try:
        return math.nan if token == "?" else float(token)
    except ValueError:
        raise table.damaged(line, f"{token!r} is not a number") from None


def _pairs(table: _Table) -> tuple[np.ndarray, np.ndarray]:
    size = max(2, len(table.form.strip("()").partition(".")[0]))
    numbers: list[float] = []
    for line, text in table.lines:
        numbers += [_plain(table, line, token) for token in _PLAIN_TOKEN.findall(text)]
        if len(numbers) % size or not np.isfinite(numbers[-size:][:1]).all():
            raise table.damaged(line, "a point is incomplete")
    points = np.reshape(numbers, (-1, size))
    return points[:, 0] * table.number("XFACTOR", 1.0), points[:, 1]


def _ordinates(table: _Table, count: int, starts: list[_Start]) -> list[float]:
    """The values. Where each row starts is added to `starts`."""
    packed = any(_PACKED_SIGN.search(text) for _, text in table.lines)
    values: list[float] = []
    checked = False
    for line, text in table.lines:
        position, *tokens = (_PACKED_TOKEN if packed else _PLAIN_TOKEN).findall(text) or [""]
        decoded, by_difference = _decode(table, line, tokens, count + 1 - len(values))
        # After a line that ends in a difference, the next starts with the same value as a check.
        if checked and decoded:
            closing_zero = len(values) == count and decoded == [0]
            if not (math.isclose(decoded[0], values[-1], abs_tol=1e-6) or closing_zero):
                raise table.damaged(line, "its check value differs from the end of the row before")
            del decoded[0]
        if decoded:
            starts.append(_Start(line, len(values) - checked, position))
        values += decoded
        checked = by_difference
    return values


def _decode(table: _Table, line: int, tokens: list[str], room: int) -> tuple[list[float], bool]:
    """A line's values, and whether the last of them was written as a difference."""
    values: list[float] = []
    step: float | None = None
    for token in tokens:
        letter, digits = token[0], token[1:]
        if not values and (letter in _DIFFERENCE or letter in _REPEAT):
            raise table.damaged(line, f"it starts with {token!r} instead of a value")
        if letter in _REPEAT:
            repeats = float(f"{_REPEAT[letter]}{digits}") - 1
            if len(values) + repeats > room:
                raise table.damaged(line, "it holds more points than ##NPOINTS says")
            values += [values[-1] + (step or 0) * (k + 1) for k in range(int(repeats))]
        elif letter in _DIFFERENCE:
            step = float(f"{_DIFFERENCE[letter]}{digits}")
            values.append(values[-1] + step)
        else:
            step = None
            text = f"{_ABSOLUTE[letter]}{digits}" if letter in _ABSOLUTE else token
            values.append(_plain(table, line, text))
    return values, step is not None
