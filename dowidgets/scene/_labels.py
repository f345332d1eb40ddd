"""Users' labels, fitted into small places."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import compress, product, takewhile, zip_longest

from .._text import printable, shortened

_CHARACTER_PIXELS = 6.8
_BROAD_LETTERS = "…—%@MWmwДЖМФШЩЫЮжфшщю"
_EXTENSION = re.compile(r"\.[A-Za-z]\w{0,3}$")
# In so few letters, only the end of a name tells it from others.
_TAIL_ONLY = 8
_WORD = re.compile(r"\d+(?:\.\d+)?|[^\W\d_]+")
_LABELS_COMPARED = 1000


def columns(text: str) -> int:
    """Width in Latin letters; an East Asian character takes two."""
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)


def text_pixels(text: str) -> float:
    """Room enough for a label in a plot, in a wide font."""
    extra = sum(4.5 if letter in _BROAD_LETTERS else 1.5 * letter.isupper() for letter in text)
    return columns(text) * _CHARACTER_PIXELS + extra + 3


class ShortLabels:
    """Shortens a label by leaving out first what it has in common with the others."""

    def __init__(self, labels: Sequence[str]) -> None:
        self._labels = labels

    @cached_property
    def _start(self) -> int:
        return _shared_start(self._labels)

    @cached_property
    def _end(self) -> int:
        return _shared_start([label[::-1] for label in self._labels])

    def fitted(self, index: int, width: int) -> str:
        label = printable(self._labels[index])
        if columns(label) > width and (own := label[self._start : len(label) - self._end]):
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

    def distinct(self, indices: Sequence[int], widths: Sequence[int]) -> list[str]:
        """`fitted`, but labels that would then read alike show the words in which they differ."""
        texts = [self.fitted(index, width) for index, width in zip(indices, widths, strict=True)]
        labels = [printable(self._labels[index]) for index in indices]
        readings = Counter(text for text, _ in set(zip(texts, labels, strict=True)))
        alike = [at for at, text in enumerate(texts) if readings[text] > 1]
        words = [_WORD.findall(labels[at]) for at in alike]
        varying = [len(set(column)) > 1 for column in zip_longest(*words)]
        for at, own in zip(alike, words, strict=True):
            texts[at] = _squeezed(list(compress(own, varying)), widths[at]) or texts[at]
        return texts

    @cached_property
    def usual_width(self) -> float:
        """The columns that nine in ten labels fit in, without what all have in common."""
        some = self._labels[:: math.ceil(len(self._labels) / _LABELS_COMPARED)]
        widths = sorted(columns(label[self._start : len(label) - self._end]) for label in some)
        return widths[len(widths) * 9 // 10]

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


def _squeezed(words: list[str], width: int) -> str:
    """Joined by ellipses. Words give up their last letters as needed, and numbers stay whole."""
    while columns(text := "…".join(words)) > width:
        longest = max(words, key=lambda word: len(word) * word.isalpha())
        if len(longest) < 2 or not longest.isalpha():
            return shortened(text, width)
        words[words.index(longest)] = longest[:-1]
    return text


def _shared_start(labels: Sequence[str]) -> int:
    """The length of what all start with. Numbers stay whole: "s101" and "s102" share "s"."""
    pairs = takewhile(lambda pair: pair[0] == pair[1], zip(min(labels), max(labels), strict=False))
    return len("".join(letter for letter, _ in pairs).rstrip("0123456789"))
