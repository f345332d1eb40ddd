"""Holding parts of a sample out in turn, so that each member is judged as a newcomer would be."""

from collections.abc import Iterator

import numpy as np

# Each fold costs an analysis. A large sample loses little by the absence of a larger share.
_MOST_FOLDS, _FOLDS_OF_LARGE, _LARGE = 10, 4, 2000


def shuffled(n: int) -> np.ndarray:
    """The same order in every release of NumPy, unrelated to any order of the data."""
    keys = np.arange(1, n + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return np.argsort(keys ^ (keys >> np.uint64(27)), kind="stable")


def folds(n: int) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """The rows that stay and those that are judged, each ascending. All are judged once.

    An even number is left out, because half scales depend on the parity of n.
    """
    count = _MOST_FOLDS if n < _LARGE else _FOLDS_OF_LARGE
    size = 2 * -(-n // (2 * count)) if n > 4 else 1
    order = shuffled(n)
    for start in range(0, n, size):
        yield np.sort(np.roll(order, -start)[size:]), np.sort(order[start : start + size])
