"""Telling whether a text, such as a folder's name, gives a patient away."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

_NAMES = ("PatientName", "OtherPatientNames", "PatientBirthName", "PatientMotherBirthName")
_NUMBERS = ("PatientID", "OtherPatientIDs", "AccessionNumber")
# What anonymisers and scanners put in place of a name, and titles.
_NOBODY = {"anon", "anonymous", "anonymized", "anonymised", "none", "unknown", "mr", "mrs", "dr"}
# A shorter word counts only where it stands alone: Li is in "slice".
_SHORTEST_PART = 4
_SPELLED_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "ø": "oe", "å": "aa", "æ": "ae"})


def identifying_words(header: Any) -> frozenset[str]:
    """A patient's names, ids and birth date, as they may be spelled in the name of a file."""
    words: set[str] = set()
    for name in _texts(header, _NAMES):
        for spelling in (name, name.casefold().translate(_SPELLED_OUT)):
            parts = [part for part in _words(spelling) if part not in _NOBODY]
            words.update(part for part in parts if len(part) > 1 and not part.isdecimal())
            words.update(["".join(parts), "".join(parts[::-1])])
    for holder in (header, *(header.get("OtherPatientIDsSequence") or ())):
        for number in _texts(holder, _NUMBERS):
            whole = "".join(_words(number))
            long = [part.lstrip("0") for part in re.findall(r"\d+", number)]
            words.update([whole, *(part for part in long if len(part) > _SHORTEST_PART)])
    for date in _texts(header, ("PatientBirthDate",)):
        digits = "".join(_words(date))
        year, month, day = digits[:4], digits[4:6], digits[6:]
        for own in (year, year[2:]):
            words.update([own + month + day, day + month + own, month + day + own])
    return frozenset(words - _NOBODY - {""})


class Identifiers:
    """The identifying words of all the patients."""

    def __init__(self, words: Iterable[str]) -> None:
        self._words = set(words)
        self._lengths = {len(word) for word in self._words if _may_be_a_part(word)}

    def occur_in(self, text: str) -> bool:
        alone = _words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))
        joined = "".join(alone)
        parts = {joined[k : k + size] for size in self._lengths for k in range(len(joined))}
        found = self._words & parts
        return any(map(_may_be_a_part, found)) or not self._words.isdisjoint(
            [*alone, *re.split(r"[\W_]+", text.casefold())]
        )


def _may_be_a_part(word: str) -> bool:
    """Chinese and Japanese names are short, and stand without spaces."""
    return len(word) >= (_SHORTEST_PART if word.isascii() else 2)


def _texts(header: Any, keywords: Iterable[str]) -> list[str]:
    elements = [header[keyword] for keyword in keywords if keyword in header]
    values = [list(e.value) if e.VM > 1 else [e.value] for e in elements if not e.is_empty]
    return [str(value) for own in values for value in own]


def _words(text: str) -> list[str]:
    """Runs of letters or of digits, without case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W\d_]+|\d+", "".join(c for c in letters if not unicodedata.combining(c)))
