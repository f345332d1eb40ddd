"""Predicting each function from a core of regular ones, by ridge regression."""

import numpy as np

_RIDGE = 1e-3  # of the core's total variance
_CORE_SHARE = 2 / 3
_ROUNDS = 3
_MOST_FILLINGS, _SETTLED = 40, 1e-4


def core_of(distances: np.ndarray) -> np.ndarray:
    """The most regular two thirds, in ascending order of index."""
    n = len(distances)
    size = max(int(np.ceil(_CORE_SHARE * n)), min(n, 4))
    return np.sort(np.argsort(distances, kind="stable")[:size])


class Ridge:
    """A regression on the rows of a core, which has no missing values."""

    def __init__(self, core: np.ndarray) -> None:
        self._mean = core.mean(axis=0)
        self._core = core - self._mean
        gram = self._core @ self._core.T
        self._inverse = np.linalg.inv(gram + (_RIDGE * np.trace(gram) + 1e-12) * np.eye(len(core)))

    def fit(self, rows: np.ndarray, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's coefficients on the core, which sum to 1, and its Mahalanobis distance.

        `members` has each row's place in the core, or -1. A member is predicted by the others.
        """
        size, centred = len(self._core), rows - self._mean
        products = centred @ self._core.T
        coefficients = products @ self._inverse
        squares = np.einsum("ij,ij->i", centred, centred) - (coefficients * products).sum(axis=1)
        coefficients += (1 - coefficients.sum(axis=1, keepdims=True)) / size
        inside = np.flatnonzero(members >= 0)
        others = np.maximum(1 - coefficients[inside, members[inside]], 1e-12)
        coefficients[inside, members[inside]] = 0
        coefficients[inside] /= others[:, None]
        squares[inside] *= size / (size - 1) / others
        return coefficients, np.sqrt(np.maximum(squares, 0))

    def predicted(self, coefficients: np.ndarray) -> np.ndarray:
        return self._mean + coefficients @ self._core

    def fill(self, rows: np.ndarray, missing: np.ndarray, members: np.ndarray) -> None:
        """Move the missing cells of `rows` to what the rest of each row predicts."""
        active = np.flatnonzero(missing.any(axis=1))
        for _ in range(_MOST_FILLINGS):
            if not len(active):
                return
            before = rows[active]
            predicted = self.predicted(self.fit(before, members[active])[0])
            rows[active] = after = np.where(missing[active], predicted, before)
            moved = np.linalg.norm(after - before, axis=1)
            active = active[moved > _SETTLED * np.linalg.norm(after, axis=1)]


def robust_ridge(
    rows: np.ndarray, missing: np.ndarray, distances: np.ndarray
) -> tuple[Ridge, np.ndarray]:
    """A regression and its core, chosen by `distances` and then by its own. It fills `rows`."""
    for _ in range(_ROUNDS):
        core = core_of(distances)
        members = places_in(core, np.arange(len(rows)))
        ridge = Ridge(rows[core])
        if missing.any():
            ridge.fill(rows, missing, members)
            ridge = Ridge(rows[core])
        distances = ridge.fit(rows, members)[1]
    return ridge, core


def places_in(ascending: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Where each index stands among `ascending`, or -1."""
    places = np.minimum(np.searchsorted(ascending, indices), len(ascending) - 1)
    return np.where(ascending[places] == indices, places, -1)
