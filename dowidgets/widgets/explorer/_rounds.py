"""Running again without the rejected, and going back."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...analysis._result import Analysis
from ..base._state import Verdicts


class _Round(NamedTuple):
    """What was on show before a re-run, and the indices in it of those that stayed."""

    source: Analysis
    verdicts: Verdicts
    kept: np.ndarray
    name: str = "re-run"

    def before(self, verdicts: Verdicts) -> Verdicts:
        """Verdicts given after the re-run, by their earlier indices and with the rejections."""
        removed = [entry for entry in self.verdicts if entry[1] == "reject"]
        later = [(int(self.kept[i]), verdict, note) for i, verdict, note in verdicts]
        return tuple(sorted(removed + later))

    def after(self, verdicts: Verdicts) -> Verdicts:
        places = {index: place for place, index in enumerate(self.kept.tolist())}
        return tuple((places[i], verdict, note) for i, verdict, note in verdicts if i in places)


def rejected(verdicts: Verdicts) -> list[int]:
    return [index for index, verdict, _ in verdicts if verdict == "reject"]


def run_again(source: Analysis, shown: Analysis) -> tuple[Analysis, _Round]:
    """Run `source` without the rejected of `shown`, which is it with the ranges and the review."""
    verdicts = shown.review.verdicts
    if not (gone := rejected(verdicts)):
        raise ValueError("Nothing is rejected. Reject some with R, or with state.judge.")
    kept = np.delete(np.arange(len(source)), gone)
    return source._without(gone, shown), _Round(source, verdicts, kept)


def same_functions(source: Analysis, name: str) -> _Round:
    """A round that removes none, such as one of preprocessing."""
    return _Round(source, (), np.arange(len(source)), name)


class Rounds:
    """The re-runs of one explorer. Indices close up in each, and this translates between them."""

    def __init__(self) -> None:
        self._earlier: list[_Round] = []

    def __len__(self) -> int:
        return len(self._earlier)

    @property
    def last_name(self) -> str:
        return self._earlier[-1].name if self._earlier else ""

    def advance(self, last: _Round, verdicts: Verdicts) -> Verdicts:
        """Take note of a re-run. Returns the verdicts on the functions that remain."""
        self._earlier.append(last)
        return last.after(verdicts)

    def retreat(self, verdicts: Verdicts) -> tuple[Analysis, Verdicts]:
        """The analysis before the last re-run, with its rejections and these later verdicts."""
        if not self._earlier:
            raise ValueError("There is no re-run to undo.")
        last = self._earlier.pop()
        return last.source, last.before(verdicts)

    def as_opened(self, verdicts: Verdicts) -> Verdicts:
        """The present verdicts and all rejections, by the indices before any re-run."""
        for earlier in reversed(self._earlier):
            verdicts = earlier.before(verdicts)
        return verdicts

    def as_shown(self, verdicts: Verdicts) -> Verdicts:
        """The reverse of `as_opened`."""
        for earlier in self._earlier:
            verdicts = earlier.after(verdicts)
        return verdicts
