"""The points and limits of the functional outlier map."""

from typing import NamedTuple

import numpy as np

from ..analysis._result import Analysis
from ._limits import Limits, score_limits


class MapScene(NamedTuple):
    """Rows of (fDO, vDO): the functions, the reference as held out, and the cutoff curve."""

    points: np.ndarray
    behind: np.ndarray
    curve: np.ndarray

    @classmethod
    def of(cls, analysis: Analysis, quantile: float) -> "MapScene":
        points = np.column_stack([analysis.fdo, analysis.vdo])
        behind = np.column_stack([analysis._behind("fdo"), analysis._behind("vdo")])
        return cls(points, behind, np.column_stack(analysis.ellipse(quantile)))

    def limits(self, log: bool) -> tuple[Limits, Limits]:
        """Across and up. They hold all points and the whole curve."""
        x, y = np.vstack([self.points, self.behind, self.curve.max(axis=0)]).T

        def holding(scores: np.ndarray) -> Limits:
            low, high = score_limits(scores, log)
            # The edge would cut a point at 0 in half.
            return (-0.04 * high if not log and (scores == 0).any() else low), high

        return holding(x), holding(y)
