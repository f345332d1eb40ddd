"""PerkinElmer .sp: nested blocks, each with a number, a size and a typed value."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._binary import fields, numbers, require_signature, require_within, text
from ._spectra import MICROMETRES, NANOMETRES, WAVENUMBER, curves, part, reading

_SIGNATURE = b"PEPE2D"
_FIRST_BLOCK = 44
_DATA_SET = 120
_RANGE, _POINTS, _X_UNIT, _Y_UNIT, _VALUES, _HISTORY, _NAME = (
    35698, 35701, 35703, 35704, 35708, 35711, 35713,
)  # fmt: skip
_SETTINGS = {
    35837: "Instrument",
    35840: "Scans",
    35844: "Resolution",
    35841: "Detector",
    35845: "Apodization",
    35854: "Accessory",
}
# The first byte of a value tells its type, and the second is always a "u".
_TEXT, _DOUBLES = b"#u", b"\x16u"
_NUMBERS = {b",u": "<H", b"\x1cu": "<d"}
_AXES = {"cm-1": WAVENUMBER, "nm": NANOMETRES, "um": MICROMETRES}
_QUANTITIES = {
    "A": "Absorbance",
    "%T": "Transmittance (%)",
    "%R": "Reflectance (%)",
    "KM": "Kubelka-Munk",
    "K-M": "Kubelka-Munk",
}


def is_perkinelmer(head: Head) -> bool:
    is_own = (
        head.start.startswith(_SIGNATURE) if head.start[:4] == b"PEPE" else head.suffix == ".sp"
    )
    return is_own and head.is_binary


def read_perkinelmer(path: Path, options: Options) -> Part:
    content = path.read_bytes()
    with reading(path, "PerkinElmer"):
        require_signature(content.startswith(_SIGNATURE))
        members: dict[int, bytes] = {}
        for number, start, end in _blocks(content, _FIRST_BLOCK, len(content)):
            if number == _DATA_SET:
                members = {n: content[a:b] for n, a, b in _blocks(content, start, end)}
                break
        if not {_RANGE, _POINTS, _VALUES} <= members.keys():
            raise ValueError("it lacks its axis or its values")
        (points,) = fields(members[_POINTS], "<I", 2)
        first, last = fields(members[_RANGE], "<2d", 2)
        if fields(members[_VALUES], "<2sI", 0) != (_DOUBLES, 8 * points):
            raise ValueError(f"it does not hold the {points:,} points that it states")
        x, y, name = (str(_value(members.get(key, b""))) for key in (_X_UNIT, _Y_UNIT, _NAME))
        data = curves(
            numbers(members[_VALUES], "<f8", 6, points),
            np.linspace(first, last, points),
            axis_name=_AXES.get(x, x),
            value_name=_QUANTITIES.get(y, y),
        )
        settings = {"Title": name} | _settings(members.get(_HISTORY, b""))
    return part(data, settings, options)


def _blocks(content: bytes, start: int, end: int) -> Iterator[tuple[int, int, int]]:
    """The number of each, and where its content starts and ends."""
    while start + 6 <= end:
        number, size = fields(content, "<Hi", start)
        require_within(end, start + 6, size)
        yield number, start + 6, start + 6 + size
        start += 6 + size


def _value(block: bytes) -> object:
    if block[:2] == _TEXT:
        return text(block[4 : 4 + fields(block, "<H", 2)[0]])
    return fields(block, _NUMBERS[block[:2]], 2)[0] if block[:2] in _NUMBERS else ""


def _settings(history: bytes) -> dict[str, object]:
    """They lie in the oldest record, below one for each step of processing."""
    found: dict[str, object] = dict.fromkeys(_SETTINGS.values())
    spans = [(0, len(history))]
    while spans:
        try:
            for number, start, end in _blocks(history, *spans.pop()):
                if history[start + 1 : start + 2] != b"u":
                    spans.append((start, end))
                elif number in _SETTINGS:
                    found[_SETTINGS[number]] = _value(history[start:end])
        except ValueError:  # Not every member is made of blocks.
            continue
    return found
