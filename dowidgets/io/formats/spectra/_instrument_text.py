"""Instruments' text formats whose numbers a table reader would take for something else."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from ...._text import shortened
from ....data._dataset import Dataset
from ..._options import Options
from ..._parts import Part
from ...tables._encoding import open_text
from .._format import Head

_KEYWORD = re.compile(r"\s*#+\s*([A-Za-z_]\w*)[^:]*:(.*)")
_ASP_HEADER = 6
_SIG_HEADINGS = ("Wavelength (nm)", "Reference", "Target", "Reflectance (%)")

_Lines = list[tuple[int, str]]


def _lines(path: Path, options: Options, notes: list[str]) -> _Lines:
    """The lines that are not blank, with their numbers."""
    with open_text(path, options["encoding"], notes) as stream:
        lines = (line.strip(" \t\n\0\x1a\ufeff") for line in stream)
        return [(number, line) for number, line in enumerate(lines, 1) if line]


def _numbers(path: Path, lines: _Lines, *, decimal_commas: bool) -> np.ndarray:
    numbers = []
    for row, line in lines:
        text = re.sub(r"(?<=\d),(?=\d)", ".", line) if decimal_commas else line
        for token in re.findall(r'[^\s,;"]+', text):
            try:
                numbers.append(float(token))
            except ValueError:
                raise ValueError(
                    f"{path.name}, row {row}: {shortened(token)!r} is not a number. "
                    "Export the file again."
                ) from None
    return np.where(np.isinf(numbers), np.nan, numbers)


def _require_count(path: Path, found: int, stated: float) -> None:
    if found != stated or found < 2:
        raise ValueError(
            f"{path.name} holds {found:,} points where its header says {stated:,.0f}. "
            "It may be cut short: export or copy it again."
        )


def _require_axis(path: Path, axis: np.ndarray) -> None:
    if not np.isfinite(axis).all() or axis[0] == axis[-1]:
        raise ValueError(f"{path.name} has no valid axis. Export the file again.")


def is_emsa(head: Head) -> bool:
    return re.match(r"\s*#FORMAT\s*:\s*EMSA", head.text, re.IGNORECASE) is not None


def read_emsa(path: Path, options: Options) -> Part:
    """EMSA/MAS: keywords, then values or pairs, any number of them to a line."""
    notes: list[str] = []
    keywords: dict[str, str] = {}
    rows: _Lines = []
    for row, line in _lines(path, options, notes):
        if line.upper().startswith("#ENDOFDATA"):
            break
        if match := _KEYWORD.match(line):
            keywords[match[1].upper()] = match[2].strip()
        elif "SPECTRUM" in keywords and not line.startswith("#"):
            rows.append((row, line))

    def stated(keyword: str) -> float:
        try:
            return float(keywords[keyword].replace(",", "."))
        except (KeyError, ValueError):
            raise ValueError(f"{path.name} has no valid #{keyword}. Export it again.") from None

    size = 2 if keywords.get("DATATYPE", "").upper().startswith("XY") else 1
    values = _numbers(path, rows, decimal_commas=False)
    if len(values) > size * stated("NPOINTS") and not any("." in line for _, line in rows):
        values = _numbers(path, rows, decimal_commas=True)
    # Some programs count the last channel, or leave it out.
    count = len(values) // size
    is_near = len(values) % size == 0 and abs(count - stated("NPOINTS")) <= 1
    _require_count(path, -(-len(values) // size), count if is_near else stated("NPOINTS"))
    if size == 2:
        axis, values = values[::2], values[1::2]
    else:
        axis = stated("OFFSET") + stated("XPERCHAN") * np.arange(count)
    _require_axis(path, axis)
    names = {"axis_name": keywords.get("XUNITS", ""), "value_name": keywords.get("YUNITS", "")}
    return Part(Dataset(values[None], axis=axis, notes=notes).replace(**names), settings=keywords)


def is_asp(head: Head) -> bool:
    """Lone numbers, of which the first is a count. Nothing but the suffix tells the format."""
    whole, real = r"\d+\s*\n\s*", r"-?\d+([.,]\d*)?\s*\n\s*"
    return head.suffix == ".asp" and bool(re.match(rf"\s*{whole}({real}){{5}}", head.text))


def read_asp(path: Path, options: Options) -> Part:
    """Agilent MicroLab: the count, the first and last wavenumber, three settings, the values."""
    notes: list[str] = []
    numbers = _numbers(path, _lines(path, options, notes), decimal_commas=True)
    values = numbers[_ASP_HEADER:]
    _require_count(path, len(values), numbers[0])
    axis = np.linspace(numbers[1], numbers[2], len(values))
    _require_axis(path, axis)
    return Part(Dataset(values[None], axis=axis, axis_name="Wavenumber (cm-1)", notes=notes))


def is_sig(head: Head) -> bool:
    return "Spectra Vista SIG Data" in head.text[:100]


def read_sig(path: Path, options: Options) -> Part:
    """Spectra Vista: an ordinary table, but for the headings that the format leaves unsaid."""
    from ...layouts._detection import from_table
    from ...tables._delimited import read_delimited

    table = read_delimited(path, options)
    if len(table.numeric) == len(_SIG_HEADINGS):
        names = dict(zip(table.numeric, _SIG_HEADINGS, strict=True))
        table.header = [[names.get(column, "") for column in range(table.width)]]
    return from_table(table, options)
