"""Where to look at a function, and how closely."""

from __future__ import annotations

import numpy as np

from ..analysis._result import Analysis
from ..analysis._ruling import Ruling
from ._levels import positions
from ._limits import Limits, confined
from ._rasters import cell_edges

_FEWEST_POINTS = 24


def peak_of(ruling: Ruling, index: int) -> tuple[tuple[int, ...], bool]:
    """The gridpoint where a check fired, or else that of the largest DO; and which it is."""
    checks = ruling.checks
    if (
        checks is not None
        and checks._has_a_place(index)
        # The reason of a flagged function names that place, even if only CFO flags it.
        and (ruling.flags[index] or checks.score[index] > checks.cutoff(ruling.quantile))
    ):
        return checks.where(index), True
    return ruling.place(index), ruling.rests_on_checks(index)


def window_around(analysis: Analysis, local: np.ndarray, gridpoint: int) -> Limits | None:
    """The part of the axis that holds a peak of `local` with its flanks: at most a third."""
    at = positions(analysis)
    order = np.argsort(at, kind="stable")
    place, count = int(np.flatnonzero(order == gridpoint)[0]), len(at)
    low = np.flatnonzero(~(np.abs(local[order]) > abs(local[gridpoint]) / 2))
    width = low[low > place].min(initial=count) - low[low < place].max(initial=-1)
    points = min(max(4 * int(width), _FEWEST_POINTS, min(count // 12, 200)), max(count // 3, 3))
    first = int(np.clip(place - points // 2, 0, max(count - points, 0)))
    edges = cell_edges(at[order])
    return confined(edges[[first, min(first + points, count)]], (edges[0], edges[-1]))
