"""The quick way through delimited text: pandas, for stretches in which every row is in order."""

from __future__ import annotations

import io
import warnings
from typing import Any

import numpy as np
import pandas as pd

from ._cells import tidied
from ._data_region import Body
from ._dialect import split
from ._row_blocks import Block

_PLAIN_MISSING = ["", "NA", "NaN", "nan", "N/A", "#N/A", "null", "NULL"]
_MOST_COLUMNS_AT_ONCE = 64
_FOLD = 16


def clean_block(body: Body, text: str, first: int, delimiter: str) -> tuple[Block, int] | None:
    """The rows and the number of lines, if each row is full and has numbers where they belong."""
    read = _narrow if body.width <= _MOST_COLUMNS_AT_ONCE else _wide
    try:
        block, count = read(body, text, delimiter)
    except (ValueError, IndexError, OverflowError):
        return None
    for column, cells in block.text.items():
        codes, distinct = pd.factorize(cells)
        if (codes < 0).any():
            return None
        block.numbers[:, column] = np.array(body.spelling.row(0, distinct).numbers)[codes]
        block.text[column] = np.array([tidied(cell) for cell in distinct], dtype=object)[codes]
    # Rows without any number may be blank, or the start of a footer.
    doubtful = np.isnan(block.numbers[:, np.argmin(np.isnan(block.numbers[0]))])
    if np.isnan(block.numbers[doubtful]).all(axis=1).any():
        return None
    return block._replace(lines=block.lines + first), count


def _parsed(text: bytes | bytearray, body: Body, **options: Any) -> pd.DataFrame:
    with warnings.catch_warnings(action="ignore"):
        return pd.read_csv(
            io.BytesIO(text),
            decimal=body.spelling.decimal,
            header=None,
            keep_default_na=False,
            skipinitialspace=True,
            low_memory=False,
            engine="c",
            **options,
        )


def _require(condition: object) -> None:
    if not condition:
        raise ValueError("The rows must be read one by one.")


def _narrow(body: Body, text: str, delimiter: str) -> tuple[Block, int]:
    names = body.kept_as_text
    frame = _parsed(
        text.encode(),
        body,
        sep=r"\s+" if delimiter == " " else delimiter,
        dtype=dict.fromkeys(names, object),
        na_values={column: _PLAIN_MISSING for column in range(body.width) if column not in names},
    )
    lines = np.arange(count := text.count("\n"), dtype=np.uint32)
    if count != len(frame):
        lines = lines[[bool(line.strip()) for line in text.split("\n")[:-1]]]
    _require(frame.shape == (len(lines), body.width))
    # pandas pads a short row without a word, which shows as a missing last cell.
    last = frame.iloc[:, -1]
    if ((last == "") if body.width - 1 in names else last.isna()).any():
        _require(delimiter != " " and text.count(delimiter) == frame.size - len(frame))
    numbers = np.empty(frame.shape)
    for column in set(range(body.width)) - names:
        _require(frame[column].dtype.kind in "if")
        numbers[:, column] = frame[column].to_numpy()
    return Block(numbers, lines, {c: frame[c].to_numpy(dtype=object) for c in names}), count


def _wide(body: Body, text: str, delimiter: str) -> tuple[Block, int]:
    """pandas pays for each column, so the numbers between the side columns are folded into few."""
    names, width = body.kept_as_text, body.width
    start = max((column + 1 for column in names if 2 * column < width), default=0)
    stop = min((column for column in names if 2 * column >= width), default=width)
    lines = text.split("\n")[:-1]
    filled = [index for index, line in enumerate(lines) if line and not line.isspace()]
    mark = "\t" if delimiter == " " else delimiter
    middles, sides = [], []
    for index in filled:
        line = mark.join(split(lines[index], " ")) if delimiter == " " else lines[index]
        # Surplus delimiters are in order only within a quoted name, which is checked below.
        surplus = line.count(mark) - (width - 1)
        _require(surplus >= 0)
        *before, rest = line.split(mark, start + surplus)
        middle, *after = rest.rsplit(mark, width - stop)
        middles.append(middle)
        sides.append(split(mark.join([*before, *after, ""]), mark)[:-1])
        _require(len(sides[-1]) == start + width - stop)
    count = len(filled) * (stop - start)
    frame = _parsed(_folded(middles, mark), body, sep=mark, na_values=_PLAIN_MISSING)
    _require(all(dtype.kind in "if" for dtype in frame.dtypes) and 0 <= frame.size - count < _FOLD)
    numbers = np.empty((len(filled), width))
    numbers[:, start:stop] = frame.to_numpy(float).ravel()[:count].reshape(len(filled), -1)
    columns = zip([*range(start), *range(stop, width)], zip(*sides, strict=True), strict=True)
    cells = {place: np.array(written, dtype=object) for place, written in columns}
    return Block(numbers, np.array(filled, dtype=np.uint32), cells), len(lines)


def _folded(rows: list[str], mark: str) -> bytearray:
    """All the cells again in lines of `_FOLD`, the last one filled up with zeros."""
    _require(mark.isascii())
    text = bytearray(mark.join([*rows, *"0" * _FOLD]), "utf-8")
    codes = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(codes == ord(mark))[_FOLD - 1 :: _FOLD]
    codes[ends] = ord("\n")
    return text[: ends[-1]]
