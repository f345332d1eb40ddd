"""The points and limits of the functional outlier map."""

from typing import NamedTuple

import numpy as np

from ..analysis._result import Analysis
from ._limits import Limits, score_limits


class MapScene(NamedTuple):
    """Rows of (fDO, vDO): the functions, the reference behind them, and the cutoff curve."""

    points: np.ndarray
    behind: np.ndarray
    curve: np.ndarray

    @classmethod
    def of(cls, analysis: Analysis, quantile: float) -> "MapScene":
        points, behind = (
            np.empty((0, 2)) if part is None else np.column_stack([part.fdo, part.vdo])
            for part in (analysis, analysis.reference)
        )
        return cls(points, behind, np.column_stack(analysis.ellipse(quantile)))

    def limits(self, log: bool) -> tuple[Limits, Limits]:
        """Across and up. They hold all points and the whole curve."""
        x, y = np.vstack([self.points, self.behind, self.curve.max(axis=0)]).T
        return score_limits(x, log), score_limits(y, log)
