"""Which functions are flagged under a rule, which are also suspect, and why."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from copy import copy
from typing import Any, Protocol

import numpy as np

from ..compute._options import require_choice
from ..data._dataset import Dataset
from .checks._checks import Checks
from .checks._reasons import kind_words

RULES = ("cfo", "checks")


class Judged(Protocol):
    """What a ruling needs of an `Analysis`."""

    data: Dataset
    cfo: np.ndarray

    @property
    def rule(self) -> str: ...

    @property
    def options(self) -> dict[str, Any]: ...

    @property
    def notes(self) -> tuple[str, ...]: ...

    def checks(self) -> Checks: ...

    def cutoff(self, quantile: float) -> float: ...

    def kinds(self, quantile: float) -> np.ndarray: ...

    def peak(self, i: int) -> tuple[int, ...]: ...


def checked_rule(rule: Any, data: Dataset | None = None) -> str:
    require_choice("rule", rule, RULES)
    if rule == "checks" and data is not None and not data.grid:
        raise ValueError(
            "rule='checks' is for curves, images, volumes and video, and this is a plain sample. "
            "Leave it out, or set kind='curves'."
        )
    return str(rule)


def count_over(descending: np.ndarray, cutoff: float) -> int:
    """How many scores exceed the cutoff, given them from the highest down and NaN last."""
    return bisect_left(descending, True, key=lambda score: not score > cutoff)


class Ruling:
    """Under the paper's rule `checks` may be None, and nothing is then suspect."""

    def __init__(
        self, analysis: Judged, quantile: float, rule: str, checks: Checks | None = None
    ) -> None:
        self.analysis, self.by_checks = analysis, rule == "checks"
        self.checks = analysis.checks() if self.by_checks else checks
        self._judge = self.checks if self.by_checks and self.checks is not None else analysis
        self.scores = self._judge.score if isinstance(self._judge, Checks) else analysis.cfo
        # All indices, the highest score first and those without one last.
        self.by_score = np.argsort(-self.scores, kind="stable")
        self._descending = self.scores[self.by_score]
        self._cut(quantile)

    def at(self, quantile: float) -> Ruling:
        """The same at another quantile, without sorting again."""
        moved = copy(self)
        moved._cut(quantile)
        return moved

    def _cut(self, quantile: float) -> None:
        self.quantile, self.cutoff = quantile, self._judge.cutoff(quantile)
        self.flags = self.scores > self.cutoff
        self.ranked = self.by_score[: np.count_nonzero(self.flags)]
        found = np.empty(0, int) if self.checks is None else self.checks.ranked(quantile)
        # What only the checks find, the most outlying first.
        self.suspects = found[~self.flags[found]]
        self.is_suspect = np.zeros(len(self.flags), bool)
        self.is_suspect[self.suspects] = True

    def count(self, quantile: float) -> int:
        """How many would be flagged at another quantile."""
        return count_over(self._descending, self._judge.cutoff(quantile))

    @classmethod
    def of(cls, analysis: Judged, quantile: float, *, checked: bool = False) -> Ruling:
        """Under the rule of the review. With `checked` the checks are run under either rule."""
        checks = analysis.checks() if checked and analysis.data.grid else None
        return cls(analysis, quantile, analysis.rule, checks)

    @property
    def order(self) -> np.ndarray:
        """All indices: the flagged, the suspect, and the rest by their score."""
        rest = self.by_score[len(self.ranked) :]
        return np.concatenate([self.ranked, self.suspects, rest[~self.is_suspect[rest]]])

    @property
    def score_name(self) -> str:
        plain = str(self.analysis.options["measure"]).upper()
        return "checks" if self.by_checks else "CFO" if self.analysis.data.grid else plain

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.analysis.notes, *(() if self.checks is None else self.checks.notes))

    def reasons(self, indices: Sequence[int]) -> list[str]:
        """In plain words; "" for those that are neither flagged nor suspect, or not functions."""
        analysis = self.analysis
        odd = [i for i in indices if analysis.data.grid and (self.flags[i] or self.is_suspect[i])]
        if self.checks is not None:
            said = self.checks._reasons_of(odd)
        else:
            kinds = analysis.kinds(self.quantile) if odd else ()
            said = [kind_words(analysis.data, kinds[i], analysis.peak(i)) for i in odd]
        known = dict(zip(odd, said, strict=True))
        return [known.get(index, "") for index in indices]

    def rests_on_checks(self, index: int) -> bool:
        """Whether what is odd about a function shows only against what is expected of it."""
        if self.checks is None or not (self.flags[index] or self.is_suspect[index]):
            return False
        by_cfo = self.analysis.cfo[index] > self.analysis.cutoff(self.quantile)
        return not by_cfo and self.checks._lies_in_residual(index)

    def place(self, index: int) -> tuple[int, ...]:
        """The gridpoint to look at: for what only the checks find, the one that they name."""
        if self.checks is not None and self.rests_on_checks(index):
            return self.checks.where(index)
        return self.analysis.peak(index)
