"""The analyses that an explorer has shown, and the verdicts on functions that are not on show."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from ...analysis._result import Analysis
from ..base._state import Verdicts
from ..settings._recipe import Recipe


class Round(NamedTuple):
    """What was on show before the change called `name`, and the state's traits then."""

    source: Analysis
    recipe: Recipe
    name: str
    traits: dict[str, Any]


def rejected(verdicts: Verdicts) -> list[int]:
    return [index for index, verdict, _ in verdicts if verdict == "reject"]


def places(rows: np.ndarray, indices: Iterable[int]) -> dict[int, int]:
    """For those of the indices that are among the ascending `rows`, where they are."""
    wanted = np.fromiter(indices, int)
    wanted = wanted[np.isin(wanted, rows)]
    return dict(zip(wanted.tolist(), np.searchsorted(rows, wanted).tolist(), strict=True))


class Rounds:
    """Indices close up when functions leave, and this translates to those as opened and back."""

    def __init__(self, opened: Analysis) -> None:
        self.recipe = Recipe.of(opened)
        self.earlier: list[Round] = []
        self._aside: Verdicts = ()

    def as_opened(self, verdicts: Verdicts) -> Verdicts:
        """These verdicts and those set aside, by the indices as opened."""
        rows = self.recipe.rows
        return tuple(sorted([*self._aside, *((int(rows[i]), v, note) for i, v, note in verdicts)]))

    def as_shown(self, verdicts: Verdicts) -> Verdicts:
        """The reverse of `as_opened`. It sets aside those on functions that are not on show."""
        shown = places(self.recipe.rows, (entry[0] for entry in verdicts))
        self._aside = tuple(entry for entry in verdicts if entry[0] not in shown)
        return tuple((shown[i], verdict, note) for i, verdict, note in verdicts if i in shown)

    def set_aside(self) -> set[int]:
        """Those with a verdict or note that are outside the subset, or in the reference."""
        judged = np.array([entry[0] for entry in self._aside], int)
        return set(judged[~np.isin(judged, np.concatenate([[], *self.recipe.removed]))].tolist())

    def on_record(self, shown: Analysis) -> Analysis:
        """With the latest word on those not on show, which undo or restore may have changed."""
        given, origin = self.recipe.raw.given, shown.data.origin
        said = {entry[0]: entry[1:] for entry in self._aside}
        rows, start = np.arange(len(given)), len(given.origin.removed)
        entries = list(origin.removed[:start])
        for _, group in groupby(origin.removed[start:], lambda entry: entry.round):
            gone = list(group)
            at = [entry.place for entry in gone]
            for index, entry in zip(rows[at].tolist(), gone, strict=True):
                verdict, note = said.get(index, ("", ""))
                if (verdict, note) != (entry.verdict, entry.note):
                    row = entry.row | {"verdict": verdict, "note": note}
                    entry = entry._replace(verdict=verdict, note=note, row=row)
                entries.append(entry)
            rows = np.delete(rows, at)
        if tuple(entries) == origin.removed:
            return shown
        data = shown.data.replace(origin=replace(origin, removed=tuple(entries)))
        return Analysis(replace(shown._findings, data=data), shown.reference, shown.review)
