"""What the guards did at a gridpoint, and the automatic floor under the scales."""

from collections.abc import Callable

import numpy as np

from ._columns import column_statistics, has_exact_gaps, smallest_gaps
from ._half_scales import COUNT, GAP, POOLED

# One bit each, in a byte per gridpoint.
RATIO_LIMITED, FLOORED, SUBSPACE, CONSTANT, MISSING, ZERO_SCALE, MASKED = (1 << k for k in range(7))
UNUSABLE = CONSTANT | MISSING | ZERO_SCALE | MASKED

SHARE_OF_TYPICAL_SCALE = 0.03


def resolutions(columns: np.ndarray, table: np.ndarray, relevant: np.ndarray) -> np.ndarray:
    """The smallest gap in each column; infinite for a constant one.

    Long columns are sorted for it only where its upper bound exceeds `relevant`. Elsewhere the
    caller has no use for it, and gets 0.
    """
    gaps = table[GAP].copy()
    if not has_exact_gaps(columns):
        needed = gaps > relevant
        gaps[gaps <= relevant] = 0
        gaps[needed] = [smallest_gaps(columns[:, k]) for k in np.flatnonzero(needed)]
    return gaps


def floor_evidence(columns: np.ndarray) -> np.ndarray:
    """The count, pooled scale and resolution of each column, and whether the last is exact."""
    table = column_statistics(columns)
    return np.array(
        [*table[[COUNT, POOLED, GAP]], np.full(table.shape[1], has_exact_gaps(columns))]
    )


def automatic_floors(evidence: np.ndarray, n: int, gaps: Callable[[], np.ndarray]) -> np.ndarray:
    """Per channel, from evidence (4, gridpoints, d): half the resolution or 3% of the usual scale.

    Only gridpoints that every function has are consulted, unless there are none. Exact `gaps` take
    a sort, and are asked for only if their upper bounds leave them a say.
    """
    counts = evidence[0, :, 0]
    complete = counts == n
    consulted = complete if complete.any() else 2 * counts >= n
    _, scales, bounds, exact = evidence[:, consulted]
    typical = [np.median(scale[scale > 0]) if (scale > 0).any() else 0.0 for scale in scales.T]
    least = SHARE_OF_TYPICAL_SCALE * np.array(typical)
    steps = bounds.min(axis=0, initial=np.inf)
    if not exact.all() and (steps / 2 > least).any():
        steps = gaps()[consulted].min(axis=0)
    return np.maximum(np.where(steps < np.inf, steps / 2, 0.0), least)
