"""Rows of a table, gathered block by block without ever holding their numbers twice."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np


class Block(NamedTuple):
    numbers: np.ndarray
    lines: np.ndarray
    text: dict[int, np.ndarray]


def blanks(count: int) -> np.ndarray:
    return np.full(count, "", dtype=object)


class Blocks:
    def __init__(self, width: int) -> None:
        self.count = 0
        self._numbers = np.empty((0, width))
        self._lines: list[np.ndarray] = []
        self._text: list[dict[int, np.ndarray]] = []

    def add(self, block: Block) -> None:
        start, self.count = self.count, self.count + len(block.lines)
        if self.count > len(self._numbers):
            self._resize(self.count + self.count // 8)
        self._numbers[start : self.count] = block.numbers
        self._lines.append(block.lines)
        self._text.append(block.text)

    def tail(self, count: int) -> tuple[np.ndarray, int]:
        """A copy of the last rows' numbers, and the line of the very last."""
        return self._numbers[max(0, self.count - count) : self.count].copy(), self._lines[-1][-1]

    def _resize(self, rows: int) -> None:
        # In place, which is safe because no view of the array exists before `joined`.
        self._numbers.resize((rows, self._numbers.shape[1]), refcheck=False)

    def joined(self) -> Block:
        self._resize(self.count)
        pieces = list(zip(self._text, map(len, self._lines), strict=True))
        text = {
            column: np.concatenate(
                [own[column] if column in own else blanks(n) for own, n in pieces]
            )
            for column in set().union(*self._text)
        }
        return Block(self._numbers, np.concatenate(self._lines), text)
