"""Stand-ins for the kernels of the scales, the distances and the moments."""

from typing import Any

import numpy as np

from .._constants import HUBER_C
from ..scales._half_scales import COUNT, GAP, HIGHEST, LOWEST, PER_PAIR, SCALE_ROWS


def scales_of_sorted(rows: np.ndarray) -> np.ndarray:
    """The first rows of the table of statistics, of sorted columns with nothing missing."""
    count = len(rows)
    half = (count + 1) // 2
    centre = (rows[half - 1] + rows[count - half]) * 0.5
    up, down = rows[count - half :] - centre, centre - rows[:half]
    above, below = (side[(half - 1) // 2] + side[half // 2] for side in (up, down))
    # The k-th smallest deviation is the reach of the tightest run of k neighbours.
    shorter = longer = np.maximum(down, up).min(axis=0)
    if count % 2 == 0:
        between = np.maximum(down[1:], up[:-1]).min(axis=0, initial=np.inf)
        shorter = np.minimum(between, np.minimum(down[0], up[-1]))
    above, below, mad = above * PER_PAIR, below * PER_PAIR, (shorter + longer) * PER_PAIR

    def rho(deviations: np.ndarray, start: np.ndarray) -> np.ndarray:
        shares = deviations * ((1 / HUBER_C) / np.where(start > 0, start, 1))
        np.minimum(shares, np.ones_like(start), out=shares)  # a scalar takes a slower loop
        return np.einsum("ij,ij->j", shares, shares)

    sums = rho(up, above), rho(down, below), rho(up, mad) + rho(down, mad)
    return np.array([centre, above, below, mad, *sums, np.full_like(centre, count)])


@np.errstate(all="ignore")
def by_network(columns: np.ndarray, _rows: Any, _working: Any, table: np.ndarray) -> None:
    ordered = np.sort(np.fmin(columns, np.inf), axis=0)
    table[COUNT] = counts = (ordered < np.inf).sum(axis=0)
    for count in set(counts.tolist()) - {0}:
        rows = ordered[:count, (alike := counts == count)]
        gaps = np.diff(rows, axis=0)
        table[:SCALE_ROWS, alike] = scales_of_sorted(rows)
        table[LOWEST, alike], table[HIGHEST, alike] = rows[0], rows[-1]
        table[GAP, alike] = gaps.min(axis=0, where=gaps > 0, initial=np.inf)


@np.errstate(all="ignore")
def across_many(
    points: np.ndarray,
    median: np.ndarray,
    per_above: np.ndarray,
    per_below: np.ndarray,
    largest: float,
    _each: Any,
    out: np.ndarray,
) -> None:
    deviations = points - median
    each = np.minimum(np.abs(deviations) * np.where(deviations > 0, per_above, per_below), largest)
    each[deviations == 0] = 0
    out[:] = (
        each if each.shape == out.shape else np.linalg.norm(each.reshape(*out.shape, -1), axis=2)
    )


@np.errstate(all="ignore")
def sum_rows(
    local: np.ndarray, _bits: Any, weights: np.ndarray, gridpoints: np.ndarray, moments: np.ndarray
) -> None:
    weights = np.where(np.isnan(local), 0, weights)
    values, total = np.where(weights > 0, local, 0), weights.sum(axis=1)
    mean = (weights * values).sum(axis=1) / total
    squares = (weights * (values - mean[:, None]) ** 2).sum(axis=1)
    pairs = (weights * (total[:, None] - weights)).sum(axis=1)
    peaks = np.where(weights > 0, local, -1)
    found = [total, pairs, mean, squares, peaks.max(axis=1), gridpoints[peaks.argmax(axis=1)]]
    np.copyto(moments, found, where=total > 0)


@np.errstate(all="ignore")
def merge(into: np.ndarray, other: np.ndarray) -> None:
    (ours, pairs, mean, squares, peak, at), theirs = into, other[0]
    shift, share = other[2] - mean, theirs / (ours + theirs)
    higher = (other[4] > peak) | ((other[4] == peak) & (other[5] < at))
    merged = [
        ours + theirs,
        pairs + (other[1] + 2 * ours * theirs),
        mean + shift * share,
        squares + (other[3] + shift * shift * ours * share),
        *np.where(higher, other[4:], into[4:]),
    ]
    np.copyto(into, merged, where=theirs > 0)
