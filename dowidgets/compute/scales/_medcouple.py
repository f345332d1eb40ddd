"""The medcouple and the whiskers of the adjusted boxplot, which are AO's scales."""

import numpy as np

from .._jit import kernel
from .._random import draw_below

_PILOT = 63


def medcouple(sample: np.ndarray) -> float:
    """The robust skewness of Brys, Hubert and Struyf (2004), between -1 and 1."""
    return float(_medcouple_of_sorted(np.sort(np.asarray(sample, float))))


@kernel
def fences(first_quartile: float, third_quartile: float, skew: float) -> tuple[float, float]:
    """The limits of the adjusted boxplot, for a medcouple of `skew`."""
    reach = 1.5 * (third_quartile - first_quartile)
    down, up = (-4.0, 3.0) if skew >= 0 else (-3.0, 4.0)
    return first_quartile - reach * np.exp(down * skew), third_quartile + reach * np.exp(up * skew)


@kernel
def whiskers_of_sorted(y: np.ndarray) -> tuple[float, float]:
    """The most extreme observations within the fences."""
    low, high = fences(_hazen(y, 0.25), _hazen(y, 0.75), _medcouple_of_sorted(y))
    first, last = 0, len(y) - 1
    while first < last and y[first] < low:
        first += 1
    while last > first and y[last] > high:
        last -= 1
    return y[first], y[last]


@kernel
def _hazen(y: np.ndarray, share: float) -> float:
    place = max(len(y) * share - 0.5, 0.0)
    under = int(place)
    return y[under] + (place - under) * (y[min(under + 1, len(y) - 1)] - y[under])


@kernel
def _ratio(above: np.ndarray, below: np.ndarray, ties: int, i: int, j: int) -> float:
    """The medcouple's kernel is (r - 1) / (r + 1) of this r, which rises with both i and j.

    The ratio is used because rounding keeps a quotient monotone, which selection relies on.
    """
    if above[i] > 0 or below[j] > 0:
        return above[i] / below[j]
    side = i + j - (len(below) - ties) - (ties - 1)
    return 0.0 if side < 0 else 1.0 if side == 0 else np.inf


@kernel
def _medcouple_of_sorted(y: np.ndarray) -> float:
    n = len(y)
    median = (y[(n - 1) // 2] + y[n // 2]) / 2
    columns = start = 0
    for value in y:
        columns += value <= median
        start += value < median
    above, below = np.empty(n - start), np.empty(columns)
    for i in range(n - start):
        above[i] = abs(y[start + i] - median)
    for j in range(columns):
        below[j] = abs(median - y[j])
    pairs, ties = (n - start) * columns, columns - start
    lower, upper = _middle_ratios(above, below, ties, (pairs - 1) // 2, pairs // 2)
    return 1 - 1 / (lower + 1) - 1 / (upper + 1)


@kernel
def _middle_ratios(
    above: np.ndarray, below: np.ndarray, ties: int, rank: int, next_rank: int
) -> tuple[float, float]:
    """Two neighbouring order statistics of the ratios, in expected O(n log n).

    Each row keeps a range of candidates. A pivot drawn from them is ranked by walking a staircase
    through the sorted matrix in O(n), and a constant share of the candidates is dropped.
    """
    rows, columns = len(above), len(below)
    left, right = np.zeros(rows, np.int64), np.full(rows, columns, np.int64)
    under, through = np.empty(rows, np.int64), np.empty(rows, np.int64)
    pilot, state = np.empty(_PILOT), np.uint64(0)
    dropped, remaining = 0, rows * columns
    while True:
        row = passed = 0
        for k in range(_PILOT):  # one from each stratum of the candidates, kept in order
            state, offset = draw_below(state, remaining)
            place = (k * remaining + offset) // _PILOT
            while passed + right[row] - left[row] <= place:
                passed += right[row] - left[row]
                row += 1
            value, slot = _ratio(above, below, ties, row, left[row] + place - passed), k
            while slot > 0 and pilot[slot - 1] > value:
                pilot[slot] = pilot[slot - 1]
                slot -= 1
            pilot[slot] = value
        # Aiming a little past the target makes the larger part the one that is dropped.
        aim = (rank - dropped) * _PILOT // remaining
        pivot = pilot[aim + 2 if aim < _PILOT // 2 else aim - 2]

        j, smaller, not_larger = columns, 0, 0
        for i in range(rows):
            j = min(j, right[i])
            while j > left[i] and _ratio(above, below, ties, i, j - 1) > pivot:
                j -= 1
            through[i] = j
            k = j if i == 0 else min(j, under[i - 1])
            while k > left[i] and _ratio(above, below, ties, i, k - 1) == pivot:
                k -= 1
            under[i] = k
            smaller, not_larger = smaller + k, not_larger + j

        if rank < smaller:
            right, under, remaining = under, right, smaller - dropped
        elif rank >= not_larger:
            left, through = through, left
            dropped, remaining = not_larger, remaining + dropped - not_larger
        elif next_rank < not_larger:
            return pivot, pivot
        else:
            following = np.inf
            for i in range(rows):
                if through[i] < columns:
                    following = min(following, _ratio(above, below, ties, i, through[i]))
            return pivot, following
