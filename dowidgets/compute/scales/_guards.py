"""What the guards did at a gridpoint, and the automatic floor under the scales."""

import numpy as np

from ._half_scales import COUNT, GAP, POOLED
from ._selection import smallest_gap
from ._sorting_network import LONGEST_NETWORK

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
    if len(columns) > LONGEST_NETWORK:
        needed = gaps > relevant
        gaps[gaps <= relevant] = 0
        gaps[needed] = [smallest_gap(np.sort(column)) for column in columns.T[needed]]
    return gaps


def floor_evidence(columns: np.ndarray, table: np.ndarray) -> np.ndarray:
    """The count, pooled scale and resolution of each column."""
    return np.array([table[COUNT], table[POOLED], resolutions(columns, table, np.zeros(1))])


def automatic_floors(evidence: np.ndarray, n: int) -> np.ndarray:
    """Per channel, from evidence (3, gridpoints, d): half the resolution or 3% of the usual scale.

    Only gridpoints that every function has are consulted, unless there are none.
    """
    counts = evidence[0, :, 0]
    complete = counts == n
    _, scales, gaps = evidence[:, complete if complete.any() else 2 * counts >= n]
    floors = []
    for scale, gap in zip(scales.T, gaps.T, strict=True):
        typical = np.median(scale[scale > 0]) if (scale > 0).any() else 0.0
        step = gap.min(initial=np.inf)
        floors.append(max(step / 2 if step < np.inf else 0.0, SHARE_OF_TYPICAL_SCALE * typical))
    return np.array(floors)
