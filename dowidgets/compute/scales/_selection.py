"""The statistics of one long sample in O(n), without sorting it."""

import numpy as np

from ..._workers import in_order
from .._constants import Q75
from .._jit import kernel, summing_kernel
from ._half_scales import (
    ABOVE,
    BELOW,
    COUNT,
    GAP,
    HIGHEST,
    LOWEST,
    MAD,
    MEDIAN,
    STATISTICS,
    finish_scales,
    rho_factor,
)

PIECE = 1 << 20
# How many standard errors a bracket reaches to each side. A miss costs time, never accuracy.
_BRACKET_REACH = 4.5


def long_statistics(column: np.ndarray, ratio_limit: float, n_jobs: int | None) -> np.ndarray:
    """One column of the table of statistics."""
    table = np.full((STATISTICS, 1), np.nan)
    values = np.ascontiguousarray(column)
    if np.isnan(lowest := values.min()):
        values = values[~np.isnan(values)]
        lowest = values.min(initial=np.inf)
    n = table[COUNT] = len(values)
    if n == 0:
        return table[:, 0]
    pieces = [values[start : start + PIECE] for start in range(0, n, PIECE)]
    pilot = np.sort(values[np.random.default_rng(0).integers(n, size=int(n ** (2 / 3)) + 1)])

    half = (n + 1) // 2
    first, second, upper = (half - 1) // 2, half // 2, n - half
    median = _select(pieces, pilot, half - 1, upper, np.nan, n_jobs).sum() / 2
    above = _select(pieces, pilot, upper + first, upper + second, np.nan, n_jobs) - median
    below = median - _select(pieces, pilot, first, second, np.nan, n_jobs)
    folded = _select(pieces, np.sort(np.abs(pilot - median)), half - 1, upper, median, n_jobs)
    starts = [pair.sum() * (0.5 / Q75) for pair in (above, below, folded)]
    factors = [rho_factor(start) for start in starts]
    sums = np.sum(list(in_order(lambda y: _rho_sums(y, median, *factors), pieces, n_jobs)), axis=0)

    table[[MEDIAN, ABOVE, BELOW, MAD], 0] = median, *starts
    table[LOWEST], table[HIGHEST] = lowest, values.max()
    table[GAP] = smallest_gap(pilot)
    finish_scales(table, 0, *sums, ratio_limit)
    return table[:, 0]


def smallest_gap(ordered: np.ndarray) -> float:
    """The smallest distance between distinct sorted values; infinite if there are none."""
    gaps = np.diff(ordered)
    return float(gaps.min(where=gaps > 0, initial=np.inf))


def _select(
    pieces: list[np.ndarray],
    pilot: np.ndarray,
    first: int,
    second: int,
    fold: float,
    n_jobs: int | None,
) -> np.ndarray:
    """Two neighbouring order statistics of the values, or of their distances from `fold`.

    A sorted pilot sample brackets them, so that one pass leaves few values to choose from.
    """
    n, size = sum(map(len, pieces)), len(pilot)
    reach = _BRACKET_REACH * np.sqrt(size) / 2
    ends = np.clip([first / n * size - reach, second / n * size + reach], 0, size - 1).astype(int)

    def sift(low: float, high: float) -> tuple[int, np.ndarray]:
        def sift_piece(piece: np.ndarray) -> tuple[int, np.ndarray]:
            room = np.empty(len(piece) + 1)
            under, found = _between(piece, fold, low, high, room)
            return under, room[:found].copy()

        counts, found = zip(*in_order(sift_piece, pieces, n_jobs), strict=True)
        return sum(counts), np.concatenate(found)

    under, candidates = sift(*pilot[ends])
    if not under <= first <= second < under + len(candidates):
        under, candidates = sift(-np.inf, np.inf)
    candidates.partition(second - under)
    return np.array([candidates[: first - under + 1].max(), candidates[second - under]])


@kernel
def _between(
    values: np.ndarray, fold: float, low: float, high: float, room: np.ndarray
) -> tuple[int, int]:
    under = found = np.uint64(0)
    folding = fold == fold
    for i in range(values.shape[0]):
        value = abs(values[i] - fold) if folding else values[i]
        room[found] = value  # always written, and kept only if counted: no branch to mispredict
        under += np.uint64(value < low)
        found += np.uint64((value >= low) & (value <= high))
    return np.int64(under), np.int64(found)  # type: ignore[return-value]


@summing_kernel
def _rho_sums(
    values: np.ndarray, median: float, per_above: float, per_below: float, per_pooled: float
) -> tuple[float, float, float]:
    above = below = pooled = 0.0
    for i in range(values.shape[0]):
        deviation = values[i] - median
        a, b = deviation * per_above, -deviation * per_below
        p = abs(deviation) * per_pooled
        above += 1.0 if a > 1 else a * a if a > 0 else 0.0
        below += 1.0 if b > 1 else b * b if b > 0 else 0.0
        pooled += 1.0 if p > 1 else p * p
    return above, below, pooled
