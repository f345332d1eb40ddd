"""Weighted sums of local DO that blocks can compute apart and merge without losing digits."""

import numpy as np

from ._jit import lean_kernel, summing_kernel
from .stand_ins import _scales as plain
from .stand_ins._switch import or_meanwhile

# Moments have a column per function, and these rows. SQUARES is taken about the mean, and PAIRS
# is (Σw)² − Σw², carried as such because the difference cancels when one weight dominates.
WEIGHT, PAIRS, MEAN, SQUARES, PEAK, PEAK_AT = range(6)


def no_moments(n: int) -> np.ndarray:
    moments = np.zeros((6, n))
    moments[[PEAK, PEAK_AT]] = -1
    return moments


def moments_of(local: np.ndarray, weights: np.ndarray, gridpoints: np.ndarray) -> np.ndarray:
    """The moments of float64 local DO (n, k), NaN where missing, at ascending flat gridpoints."""
    moments = no_moments(len(local))
    columns = np.array(weights, float), np.array(gridpoints, np.int64)
    _sum_rows(local, local.view(np.int64), *columns, moments)
    return moments


@or_meanwhile(plain.sum_rows)
@summing_kernel
def _sum_rows(
    local: np.ndarray,
    bits: np.ndarray,
    weights: np.ndarray,
    gridpoints: np.ndarray,
    moments: np.ndarray,
) -> None:
    """As integers, numbers of 0 or more keep their order, and a search for the peak vectorises."""
    size = local.shape[1]
    all_weight, all_pairs, all_count = 0.0, 0.0, True
    for j in range(size):
        all_weight += weights[j]
        all_count &= weights[j] > 0
    for j in range(size):
        all_pairs += weights[j] * (all_weight - weights[j])
    for i in range(local.shape[0]):
        total, pairs, weighted, squares, highest = all_weight, all_pairs, 0.0, 0.0, -1
        for j in range(size if all_count else 0):
            weighted += weights[j] * local[i, j]
            highest = max(highest, bits[i, j])
        if all_count and weighted == weighted:  # nothing is missing, as is usual
            mean = weighted / total
            for j in range(size):
                squares += weights[j] * (local[i, j] - mean) * (local[i, j] - mean)
        else:
            total, pairs, weighted, highest = 0.0, 0.0, 0.0, -1
            for j in range(size):
                value, weight, rank = local[i, j], weights[j], bits[i, j]
                weight = weight if value == value else 0.0
                value = value if weight > 0 else 0.0
                total += weight
                weighted += weight * value
                highest = max(highest, rank if weight > 0 else -1)
            if total == 0:
                continue
            mean = weighted / total
            for j in range(size):
                value, weight = local[i, j], weights[j]
                weight = weight if value == value else 0.0
                deviation = value - mean if weight > 0 else 0.0
                squares += weight * deviation * deviation
                pairs += weight * (total - weight)
        first = 0
        while first < size - 1 and not (bits[i, first] == highest and weights[first] > 0):
            first += 1
        moments[WEIGHT, i], moments[PAIRS, i] = total, pairs
        moments[MEAN, i], moments[SQUARES, i] = mean, squares
        moments[PEAK, i], moments[PEAK_AT, i] = local[i, first], gridpoints[first]


@or_meanwhile(plain.merge)
@lean_kernel
def merge(into: np.ndarray, other: np.ndarray) -> None:
    """Add the moments of other gridpoints, by the update of Chan, Golub and LeVeque."""
    for i in range(into.shape[1]):
        ours, theirs = into[WEIGHT, i], other[WEIGHT, i]
        if theirs == 0:
            continue
        shift, share = other[MEAN, i] - into[MEAN, i], theirs / (ours + theirs)
        into[WEIGHT, i] += theirs
        into[PAIRS, i] += other[PAIRS, i] + 2 * ours * theirs
        into[MEAN, i] += shift * share
        into[SQUARES, i] += other[SQUARES, i] + shift * shift * ours * share
        earlier = other[PEAK, i] == into[PEAK, i] and other[PEAK_AT, i] < into[PEAK_AT, i]
        if other[PEAK, i] > into[PEAK, i] or earlier:
            into[PEAK, i], into[PEAK_AT, i] = other[PEAK, i], other[PEAK_AT, i]


def fdo_and_vdo(moments: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The weighted mean of DO, and its weighted standard deviation over one plus that mean."""
    fdo = np.where(moments[WEIGHT] > 0, moments[MEAN], np.nan)
    pairs = np.where(moments[PAIRS] > 0, moments[PAIRS], np.inf)  # one gridpoint has no spread
    return fdo, np.sqrt(moments[SQUARES] * moments[WEIGHT] / pairs) / (1 + fdo)
