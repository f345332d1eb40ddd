"""The one ranking of measured quantities, by which columns, blocks, sheets and files are chosen."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ..._text import CAUTION, listed
from ._vocabulary import ERROR_WORDS, any_word, is_error, pattern_of, plain_words

RATIO, CORRECTED, RAW, UNKNOWN, AUXILIARY, DEAD = range(6)
MOST_QUANTITIES = 8

# Words that name a quantity only if they are the whole heading, unlike in 'Pinot noir'.
_ALONE = r" ^(?:{})(?=\s*(?:[(\[]|$))".format

_WORDS = {
    RATIO: any_word(
        r"abs absorb\w+ absorption extin[ck]tion reflect\w* reflexion transmi\w+ %[tr] %tr od "
        r"tgt\W+ref" + _ALONE("x?mu|mutrans|mufluor")
    ),
    CORRECTED: any_word(r"processed corrected \w*subtracted normali[sz]ed"),
    RAW: any_word(
        r"intensit\w+ int counts? cps signal sample values? y amplitude flux raw scope "
        r"(?:ir)?rad(?:iance)? target itrans ifluor" + _ALONE("probe|echantillon|muestra")
    ),
    AUXILIARY: any_word(
        r"dark ref reference background bkg baseline white blank noise monitor lamp "
        r"micro.?amps? dunkel referenz referencia irefer "
        + ERROR_WORDS
        + _ALONE("noir|blanco?|oscuro|sky|i0")
    ),
}
_FILLERS = any_word(r"data spectrum spectra scan curve current standard panel tile sheet [a-z]")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]")
# Alone, 'white' and 'blank' are as often the names of samples.
_DARK = re.compile(r"dark|dunkel|background|bkg|baseline \d+ ?%t")
_WHITE = re.compile(r"ref|monitor|spectralon")
_EITHER = re.compile(f"{_DARK.pattern}|{_WHITE.pattern}")
_CALIBRATION = any_word(
    r"dark dunkel background bkg ref referen[cz]e? monitor spectralon white lamp baseline %t "
    r"signal counts? raw intensity"
)
_EXPOSURE = re.compile(r"\d\s?(?:[mμu]s|m?sec|avg)(?![^\W\d_])")
_INITIALS = {"W": "wavelength", "D": "dark", "R": "reference", "S": "sample", "P": "processed"}


class Choice(NamedTuple):
    """The positions of the names that are spectra, and whether that is a doubtful guess."""

    kept: list[int]
    doubtful: bool = False

    def notes(self, names: Sequence[str], option: str) -> list[str]:
        kept = set(self.kept)
        others = [name for place, name in enumerate(names) if place not in kept]
        if not others:
            return []
        if self.doubtful:
            return [f"{CAUTION} left out {listed(others, 6)} as darks or references ({option})."]
        if len(self.kept) == 1:
            return [f"The values are {names[self.kept[0]]}, not {listed(others, 6)} ({option})."]
        return [f"Left out as other quantities: {listed(others, 6)} ({option})."]


def quantity_words(name: str) -> frozenset[str]:
    """The words of a heading that name a measured quantity."""
    plain = plain_words(name)
    return frozenset(word for words in _WORDS.values() for word in words.findall(plain))


def quantity_rank(name: str) -> int:
    """Lower for the quantity that someone who has several most likely wants."""
    found = {rank for rank, words in _WORDS.items() if words.search(plain_words(name))}
    if found & {RATIO, CORRECTED} and not is_error(name):
        return min(found)
    return max(found, default=UNKNOWN)


def spelled_out(headings: Sequence[str]) -> list[str] | None:
    """The meaning of headings such as W, D, R, S, P, if they are those."""
    letters = [name for name in headings if name]
    if len(set(letters)) == len(letters) > 1 and headings[0] == "W" and {*letters} <= {*_INITIALS}:
        return [_INITIALS.get(name, "") for name in headings]
    return None


def choose_spectra(
    names: Sequence[str], *, dead: Collection[int] = (), of_columns: bool = False
) -> Choice:
    """Which of these are spectra: 'Dark, Raw, Absorbance' are one, 'Abs 1, Abs 2, Dark' are two.

    A `dead` one holds a constant. Blocks and sheets are often named for samples, such as 'raw
    milk', so unless the names are `of_columns` they count as quantities only if they say no more.
    """
    if not all(map(quantity_words, names)):
        return without_calibrations(names)
    own = _without_shared_words(names)
    groups: dict[frozenset[str], list[int]] = {}
    for place, name in enumerate(own):
        words = quantity_words(names[place])
        groups.setdefault(quantity_words(name) & words or words, []).append(place)
    if not 1 < len(groups) <= MOST_QUANTITIES:
        return without_calibrations(names)
    # Against a reference that was never measured, absorbance and the like mean nothing.
    no_reference = any(_WHITE.search(plain_words(own[place])) for place in dead)

    def rank(places: list[int]) -> int:
        rank = quantity_rank(own[places[0]])
        if all(place in dead for place in places):
            return DEAD
        return UNKNOWN if rank == RATIO and no_reference else rank

    best = min(groups.values(), key=rank)
    if rank(best) == AUXILIARY and not dead and not any(map(is_error, names)):
        return without_calibrations(names)
    is_pure = all(map(_is_only_a_quantity, own))
    measured = {len(places) for places in groups.values() if rank(places) < AUXILIARY}
    if len(groups) == len(names) and (is_pure or of_columns):
        return Choice(best)
    # A run called 'Reference' beside a run called 'Sample' is a class of its own.
    classes = any(
        places[-1] - places[0] == len(places) - 1 > 0 and rank(places) == AUXILIARY
        for places in groups.values()
    )
    samples = {
        frozenset(_sample_in(own[place]) for place in places)
        for places in groups.values()
        if len(places) > 1
    }
    is_crossed = len(samples) == 1 and len(*samples) == len(best) > 1
    if (is_pure or is_crossed) and len(measured) == 1 and not (classes and len(groups) == 2):
        return Choice(best)
    return without_calibrations(names)


def without_calibrations(names: Sequence[str]) -> Choice:
    """All but the odd 'Dark' or 'White reference' among the names of samples."""
    if not _EITHER.search(" ".join(names).lower()):
        return Choice(list(range(len(names))))
    kinds = {}
    for place, written in enumerate(names):
        name = plain_words(written) if _EITHER.search(written.lower()) else ""
        kind = "dark" if _DARK.search(name) else "white" if _WHITE.search(name) else None
        if kind and not _has_letters(
            _FILLERS.sub("", _CALIBRATION.sub("", _BRACKETS.sub("", _EXPOSURE.sub("", name))))
        ):
            kinds[place] = kind
    # Beside a dark and samples that are merely numbered, 'white' is no colour.
    whites = {
        p: "white"
        for p, name in enumerate(names)
        if pattern_of(name).lower().strip("0_ ") == "white"
    }
    patterns = [
        pattern_of(name) for p, name in enumerate(names) if p not in kinds and p not in whites
    ]
    if "dark" in kinds.values() and len(patterns) > len(set(patterns)) == 1:
        kinds |= whites
    counts = Counter(kinds.values())
    odd = {p for p, kind in kinds.items() if counts[kind] <= max(1, (len(names) - len(kinds)) / 4)}
    # Without a dark, several called 'ref' are samples of a reference material.
    are_samples = counts.keys() == {"white"} and len(odd) > 1
    if len(odd) == len(names) or (are_samples and "white" not in names[min(odd)].lower()):
        odd = set()
    kept = [place for place in range(len(names)) if place not in odd]
    return Choice(kept, doubtful=len({kinds[place] for place in odd}) == 1)


@np.errstate(all="ignore")
def is_dark_sample(choice: Choice, names: Sequence[str], spectra: np.ndarray) -> bool:
    """Whether the one that was left out is 'Dark' as chocolate is: with the others' bands."""
    if not choice.doubtful or len(choice.kept) != len(names) - 1 or spectra.ndim != 2:
        return False
    (place,) = set(range(len(names))) - set(choice.kept)
    own = np.nan_to_num(spectra[place])
    usual = np.median(np.nan_to_num(spectra[choice.kept[:50]]), axis=0)
    is_alike = 2 * own.std() > usual.std() and np.corrcoef(own, usual)[0, 1] > 0.9
    return "dark" in names[place].lower() and bool(is_alike)


def choose_by_unit(units: Sequence[str]) -> Choice | None:
    """Where columns differ in their units, those in the best. A quotient of others is corrected."""
    kinds = list(dict.fromkeys(units))
    if not 1 < len(kinds) <= MOST_QUANTITIES or not all(map(_is_only_a_quantity, kinds)):
        return None

    def rank(unit: str) -> int:
        is_quotient = "/" in unit and any(part.strip() in kinds for part in unit.split("/"))
        return CORRECTED if is_quotient else quantity_rank(unit)

    best = min(kinds, key=rank)
    if len(set(Counter(units).values())) > 1 and min(map(rank, {*kinds} - {best})) < AUXILIARY:
        return None  # Not one of each for every sample, but the odd sample in other units.
    return Choice([place for place, unit in enumerate(units) if unit == best])


def _without_shared_words(names: Sequence[str]) -> list[str]:
    """'Leaf 3: dark' and 'Leaf 3: processed' without what they have in common."""
    if len(names) > MOST_QUANTITIES:
        return list(names)
    shared = set.intersection(*(set(name.split()) for name in names))
    return [" ".join(word for word in name.split() if word not in shared) or name for name in names]


def _sample_in(name: str) -> str:
    """'oil' in 'oil absorbance'."""
    rest = _BRACKETS.sub("", plain_words(name))
    for words in _WORDS.values():
        rest = words.sub("", rest)
    return rest.strip(" _-:")


def _is_only_a_quantity(name: str) -> bool:
    return bool(quantity_words(name)) and not _has_letters(_FILLERS.sub("", _sample_in(name)))


def _has_letters(text: str) -> bool:
    return re.search(r"[^\W\d_]", text) is not None
