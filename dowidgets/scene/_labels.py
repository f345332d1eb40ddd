"""Users' labels, fitted into small places."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import product, takewhile

import numpy as np

from .._text import printable, shortened

_CHARACTER_PIXELS = 6.8
_BROAD_LETTERS = "…—%@MWmwДЖМФШЩЫЮжфшщю"
_LINE_PIXELS = 13
_REACH = 9  # from a point to its label; no other point may be nearer along the line
_POINT_RADIUS = 3.5
_MOST_LABELS = 12
_EXTENSION = re.compile(r"\.[A-Za-z]\w{0,3}$")
# In so few letters, only the end of a name tells it from others.
_TAIL_ONLY = 8
_WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")
_LABELS_COMPARED = 1000
_SIDES = ((1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))


def columns(text: str) -> int:
    """Width in Latin letters; an East Asian character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def _pixels(text: str) -> float:
    """Room enough for a label in a plot, in a wide font."""
    extra = sum(4.5 if letter in _BROAD_LETTERS else 1.5 * letter.isupper() for letter in text)
    return columns(text) * _CHARACTER_PIXELS + extra + 3


class ShortLabels:
    """Shortens a label by leaving out first what it has in common with the others."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = labels
        self._start = _shared_start(labels)
        self._end = _shared_start([label[::-1] for label in labels])

    def fitted(self, index: int, width: int) -> str:
        label = printable(self._labels[index])
        own = label[self._start : len(label) - self._end]
        if columns(label) > width and own:
            label = ("…" if self._start else "") + own
        if columns(label) > width:
            label = _EXTENSION.sub("", label)
        if columns(label) <= width:
            return label
        if width <= _TAIL_ONLY:
            label = "…" + label[1 - width :]
        letters = width
        while columns(text := shortened(label, letters)) > width:
            letters -= 1
        return self._telling_words(index, width, text) or text

    def _telling_words(self, index: int, width: int, cut: str) -> str:
        """Whole words around the first that no other label has, if `cut` has lost that one."""
        label = printable(self._labels[index])
        words = list(_WORD.finditer(label))
        rare = [self._uses[word[0]] <= 1 for word in words]
        if all(rare) or not any(rare):
            return ""
        telling = rare.index(True)
        if words[telling][0] in _WORD.findall(cut):
            return ""
        starts = [word.start() for word in words[: telling + 1] if word.start() >= self._start]
        ends = [word.end() for word in words[telling:]]
        pieces = [
            "…" * (start > 0) + label[start:end] + "…" * (end < len(label))
            for start, end in product(starts[-width:], ends[:width])
            if end - start <= width
        ]
        fitting = (piece for piece in (*pieces, words[telling][0]) if columns(piece) <= width)
        return max(fitting, key=len, default="")

    @cached_property
    def _uses(self) -> Counter[str]:
        """In how many labels each word is found."""
        some = self._labels[:: math.ceil(len(self._labels) / _LABELS_COMPARED)]
        return Counter(word for label in some for word in set(_WORD.findall(label)))


def _shared_start(labels: Sequence[str]) -> int:
    """The length of what all start with. Numbers stay whole: "s101" and "s102" share "s"."""
    pairs = takewhile(lambda pair: pair[0] == pair[1], zip(min(labels), max(labels), strict=False))
    return len("".join(letter for letter, _ in pairs).rstrip("0123456789"))


def spread(indices: Iterable[int], across: np.ndarray, down: np.ndarray) -> list[int]:
    """The first dozen points that lie apart, so that one tight group does not take every label."""
    chosen: list[int] = []
    for index in indices:
        here = (across[index], down[index])
        if all(math.dist(here, (across[i], down[i])) > _LINE_PIXELS for i in chosen):
            chosen.append(index)
        if len(chosen) == _MOST_LABELS:
            break
    return chosen


def placed_labels(
    named: Iterable[tuple[float, float, str]],
    points: tuple[np.ndarray, np.ndarray],
    size: tuple[float, float],
    *,
    focus_first: bool = False,
) -> list[dict[str, object]]:
    """Shapes for (x, y, text) in pixels, each beside its point and clear of labels and points.

    Earlier ones have first choice, and one that finds no room is left out. With `focus_first`
    the first is the focus's, which stands out and may cover points.
    """
    across, down = points
    boxes: list[tuple[float, float, float]] = []
    shapes: list[dict[str, object]] = []
    for place, (x, y, text) in enumerate(named):
        insists = focus_first and place == 0
        width = _pixels(text)
        for attempt, (side, level) in enumerate(_SIDES * (1 + insists)):
            reach = _REACH / np.hypot(side, level)
            left = x - width / 2 + side * (width / 2 + reach)
            top = y - _LINE_PIXELS / 2 + level * (_LINE_PIXELS / 2 + reach)
            inside = 0 <= left <= size[0] - width and 0 <= top <= size[1] - _LINE_PIXELS
            if not inside or any(
                left < other_left + other_width
                and other_left < left + width
                and abs(top - other_top) < _LINE_PIXELS
                for other_left, other_top, other_width in boxes
            ):
                continue
            beside = np.abs(across - left - width / 2) < width / 2 + _REACH - 1
            level_with = np.abs(down - top - _LINE_PIXELS / 2) < _LINE_PIXELS / 2 + _POINT_RADIUS
            if attempt >= len(_SIDES) or not (beside & level_with).any():
                boxes.append((left, top, width))
                style = {"left": round(left, 1), "top": round(top, 1), "width": round(width, 1)}
                shapes.append(
                    {
                        "kind": "label dow-named-focus" if insists else "label",
                        "text": text,
                        "style": style,
                    }
                )
                break
    return shapes
