"""Which functions the ranked list shows: those that match its search and its filter."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ...analysis._ruling import Ruling
from ...data._dataset import Dataset
from ..base._state import Verdicts

SHOWN = ("all", "flagged", "unjudged", "kept", "rejected")


class Listing:
    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._searched: tuple[str, Verdicts, np.ndarray] | None = None

    def passing(self, search: str, show: str, ruling: Ruling, verdicts: Verdicts) -> np.ndarray:
        """True for each function that is to be listed."""
        if show == "flagged":
            passes = ruling.flags | ruling.is_suspect
        elif show == "all":
            passes = np.ones(len(self._data), bool)
        else:
            kinds = {"kept": ("keep",), "rejected": ("reject",)}.get(show, ("keep", "reject"))
            passes = having(verdicts, kinds, len(self._data)) ^ (show == "unjudged")
        return passes & self._matching(search, verdicts) if search.strip() else passes

    def _matching(self, search: str, verdicts: Verdicts) -> np.ndarray:
        """Every word must be found, in any case, in the label, the note or text metadata."""
        if self._searched is None or self._searched[:2] != (search, verdicts):
            texts = list(self._texts)
            for index, _, note in verdicts:
                texts[index] += f"\n{note.casefold()}"
            found = np.ones(len(texts), bool)
            for word in search.casefold().split():
                found &= [word in text for text in texts]
            self._searched = (search, verdicts, found)
        return self._searched[2]

    @cached_property
    def _texts(self) -> list[str]:
        worded = [column for column in self._data.metadata.values() if column.dtype.kind in "OUT"]
        rows = zip(self._data.labels, *worded, strict=True)
        return ["\n".join(map(str, row)).casefold() for row in rows]


def having(verdicts: Verdicts, kinds: tuple[str, ...], count: int) -> np.ndarray:
    """True for each function whose verdict is one of `kinds`."""
    mask = np.zeros(count, bool)
    mask[[index for index, verdict, _ in verdicts if verdict in kinds]] = True
    return mask


def stepped(
    order: np.ndarray, passing: np.ndarray, focus: int | None, by: int
) -> tuple[int | None, list[int]]:
    """The function so many listed rows from the focus, and the rows on the way, in that order.

    The focus itself may have left the list, as when it was just judged. Steps then start from
    where it stood.
    """
    at = -1 if focus is None else int((order == focus).argmax())
    ahead = order[at + 1 :] if by > 0 else order[: max(at, 0)][::-1]
    here = [] if focus is None or not passing[focus] else [focus]
    passed = here + ahead[passing[ahead]][: abs(by)].tolist()
    if not passed:  # nothing lies that way, so the nearest row is at that end of the list
        listed = order[passing[order]]
        passed = (listed[-1:] if by > 0 else listed[:1]).tolist()
    return (passed[-1] if passed else None), passed
