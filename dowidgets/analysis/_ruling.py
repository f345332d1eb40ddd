"""Which functions are flagged under a rule, which are also suspect, and why."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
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

    def flags(self, quantile: float) -> np.ndarray: ...

    def ranked(self, quantile: float) -> np.ndarray: ...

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


class Ruling:
    """Under the paper's rule `checks` may be None, and nothing is then suspect."""

    def __init__(
        self, analysis: Judged, quantile: float, rule: str, checks: Checks | None = None
    ) -> None:
        self.analysis, self.quantile = analysis, quantile
        self.by_checks = rule == "checks"
        self.checks = analysis.checks() if self.by_checks else checks
        judge = self.checks if self.by_checks and self.checks is not None else analysis
        self.scores = judge.score if isinstance(judge, Checks) else analysis.cfo
        self.cutoff, self.flags = judge.cutoff(quantile), judge.flags(quantile)
        self.ranked = judge.ranked(quantile)
        found = np.empty(0, int) if self.checks is None else self.checks.ranked(quantile)
        # What only the checks find, the most outlying first.
        self.suspects = found[~self.flags[found]]

    @classmethod
    def of(cls, analysis: Judged, quantile: float, *, checked: bool = False) -> Ruling:
        """Under the rule of the review. With `checked` the checks are run under either rule."""
        checks = analysis.checks() if checked and analysis.data.grid else None
        return cls(analysis, quantile, analysis.rule, checks)

    @cached_property
    def order(self) -> np.ndarray:
        """All indices: the flagged, the suspect, and the rest by their score."""
        rest = np.ones(len(self.flags), bool)
        rest[self.ranked] = rest[self.suspects] = False
        by_score = np.argsort(-self.scores, kind="stable")
        return np.concatenate([self.ranked, self.suspects, by_score[rest[by_score]]])

    @cached_property
    def is_suspect(self) -> np.ndarray:
        return np.isin(np.arange(len(self.flags)), self.suspects)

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
            kinds = analysis.kinds(self.quantile)
            said = [kind_words(analysis.data, kinds[i], analysis.peak(i)) for i in odd]
        known = dict(zip(odd, said, strict=True))
        return [known.get(index, "") for index in indices]

    def rests_on_checks(self, index: int) -> bool:
        """Whether what is odd about a function shows only against what is expected of it."""
        if self.by_checks:
            return bool(self.flags[index] and self.analysis.cfo[index] <= self._cfo_cutoff)
        return bool(self.is_suspect[index])

    @cached_property
    def _cfo_cutoff(self) -> float:
        return self.analysis.cutoff(self.quantile)

    def place(self, index: int) -> tuple[int, ...]:
        """The gridpoint to look at: for what only the checks find, the one that they name."""
        if self.checks is not None and self.rests_on_checks(index):
            return self.checks.where(index)
        return self.analysis.peak(index)
