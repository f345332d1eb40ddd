"""The scores that a histogram or a timeline shows."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..analysis._result import Analysis
from ._titles import score_name


class Scores(NamedTuple):
    """Those of the functions, those of the reference as held out, and the cutoff at a quantile."""

    name: str
    values: np.ndarray
    behind: np.ndarray
    cutoff: Callable[[float], float]


def scores_of(analysis: Analysis, of: str) -> Scores:
    """`of` is "cfo", "fdo" or "checks"."""
    if of == "checks":
        checks = analysis.checks()
        behind = np.empty(0) if analysis.reference is None else checks._baseline_score
        return Scores("score", checks.score, behind, checks.cutoff)
    name = "fDO" if of == "fdo" and analysis.grid else score_name(analysis)
    return Scores(
        name, getattr(analysis, of), analysis._behind(of), partial(analysis.cutoff, of=of)
    )
