"""Which functions are flagged under a rule, which are also suspect, and why."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ._result import Analysis
from .checks._checks import Checks
from .checks._reasons import kind_words


class Ruling:
    """Under the paper's rule `checks` may be None, and nothing is then suspect."""

    def __init__(
        self, analysis: Analysis, quantile: float, rule: str, checks: Checks | None = None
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
    def of(cls, analysis: Analysis, quantile: float, *, checked: bool = False) -> Ruling:
        """Under the rule of the review. With `checked` the checks are run under either rule."""
        checks = analysis.checks() if checked and analysis.grid else None
        return cls(analysis, quantile, analysis.rule, checks)

    @cached_property
    def order(self) -> np.ndarray:
        """All indices: the flagged, the suspect, and the rest by their score."""
        rest = np.ones(len(self.flags), bool)
        rest[self.ranked] = rest[self.suspects] = False
        by_score = self.analysis._order(self.by_checks)
        return np.concatenate([self.ranked, self.suspects, by_score[rest[by_score]]])

    @cached_property
    def is_suspect(self) -> np.ndarray:
        return np.isin(np.arange(len(self.flags)), self.suspects)

    @property
    def score_name(self) -> str:
        plain = str(self.analysis.options["measure"]).upper()
        return "checks" if self.by_checks else "CFO" if self.analysis.grid else plain

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.analysis.notes, *(() if self.checks is None else self.checks.notes))

    def reasons(self, indices: Sequence[int]) -> list[str]:
        """In plain words; "" for those that are neither flagged nor suspect, or not functions."""
        analysis = self.analysis
        odd = [i for i in indices if analysis.grid and (self.flags[i] or self.is_suspect[i])]
        if self.checks is not None:
            said = self.checks._reasons_of(odd)
        else:
            kinds = analysis.kinds(self.quantile)
            said = [kind_words(analysis.data, kinds[i], analysis.peak(i)) for i in odd]
        known = dict(zip(odd, said, strict=True))
        return [known.get(index, "") for index in indices]

    def place(self, index: int) -> tuple[int, ...]:
        """The gridpoint to look at: for what the checks have found, the one that they name."""
        if self.checks is not None and (self.by_checks or self.is_suspect[index]):
            return self.checks.where(index)
        return self.analysis.peak(index)
