"""Where the filled cells of .xls and .xlsb sheets are, from their records and without values."""

from __future__ import annotations

import struct
from collections.abc import Iterator
from pathlib import Path

import olefile

# Records of an .xls: a sheet's start, a run of numbers, and single values.
_XLS_START, _XLS_RUN = 0x809, 0xBD
_XLS_VALUES = frozenset({0x006, 0x0D6, 0x0FD, 0x203, 0x204, 0x205, 0x27E})
_XLSB_ROW, _XLSB_SHEET = 0, 156
_XLSB_VALUES = range(2, 12)

# A row and the last column of a run, both from 1, and how many cells it fills.
Run = tuple[int, int, int]


def is_xls(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(olefile.MAGIC)) == olefile.MAGIC


def _xls_stream(path: Path) -> bytes:
    """Nothing if the container is flawed: whether it can be read is for the reader to say."""
    try:
        with olefile.OleFileIO(str(path)) as file:
            return file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    except (OSError, ValueError, IndexError, struct.error):
        return b""


def xls_sheets(path: Path) -> Iterator[list[Run]]:
    data = _xls_stream(path)
    runs: list[Run] = []
    at = 0
    while at + 8 <= len(data):
        kind, size, row, column = struct.unpack_from("<4H", data, at)
        at += 4 + size
        if kind in _XLS_VALUES or kind == _XLS_RUN:
            count = (size - 6) // 6 if kind == _XLS_RUN else 1
            runs.append((row + 1, column + count, count))
        elif kind == _XLS_START:
            yield runs
            runs = []
    yield runs


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(data):
        kind, at = _seven_bit_number(data, at)
        size, at = _seven_bit_number(data, at)
        yield kind, data[at : at + size]
        at += size


def _seven_bit_number(data: bytes, at: int) -> tuple[int, int]:
    number = 0
    for place, byte in enumerate(data[at : at + 4]):
        number |= (byte & 0x7F) << 7 * place
        if byte < 0x80:
            return number, at + place + 1
    return number, len(data)


def xlsb_cells(sheet: bytes) -> Iterator[Run]:
    row = 0
    for kind, body in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            row = int.from_bytes(body[:4], "little")
        elif kind in _XLSB_VALUES:
            yield row + 1, int.from_bytes(body[:4], "little") + 1, 1


def xlsb_names(workbook: bytes) -> dict[str, str]:
    """The sheets' names, by the id of their link."""
    names = {}
    for kind, body in _xlsb_records(workbook):
        if kind == _XLSB_SHEET:
            end = 12 + 2 * int.from_bytes(body[8:12], "little")
            link, name = (
                text.decode("utf-16-le", "replace") for text in (body[12:end], body[end + 4 :])
            )
            names[link] = name
    return names
