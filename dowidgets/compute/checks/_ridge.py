"""Predicting each function from a core of regular ones, by ridge regression."""

import numpy as np

_RIDGE = 1e-3  # of the core's total variance
_CORE_SHARE = 2 / 3
_ROUNDS = 3
_MOST_FILLINGS, _SETTLED = 30, 1e-5


def core_of(distances: np.ndarray) -> np.ndarray:
    """The most regular two thirds, in ascending order of index."""
    n = len(distances)
    size = max(int(np.ceil(_CORE_SHARE * n)), min(n, 4))
    return np.sort(np.argsort(distances, kind="stable")[:size])


class Ridge:
    """A regression on the rows of a core, which has no missing values."""

    def __init__(self, core: np.ndarray, *, for_gaps: bool = False) -> None:
        """`for_gaps` lowers the penalty to the noise, so that a band is told from its tail."""
        self._mean = core.mean(axis=0)
        self._core = core - self._mean
        gram, size = self._core @ self._core.T, len(core)
        self._penalty = _RIDGE * np.trace(gram) + 1e-12
        if for_gaps:
            noise = np.median(np.linalg.eigvalsh(gram)[::-1][: min(size - 1, core.shape[1])])
            self._penalty = np.clip(noise, 1e-4 * self._penalty, self._penalty)
        self._inverse = np.linalg.inv(gram + self._penalty * np.eye(size))
        # Row m holds the coefficients of member m's residual.
        self._rest = np.eye(size) - _summing_to_1(gram @ self._inverse)

    def fit(self, rows: np.ndarray, members: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each row's coefficients on the core, which sum to 1, and its Mahalanobis distance.

        `members` has each row's place in the core, or -1. A member is predicted by the others.
        """
        size, centred = len(self._core), rows - self._mean
        products = centred @ self._core.T
        coefficients = products @ self._inverse
        squares = np.einsum("ij,ij->i", centred, centred) - (coefficients * products).sum(axis=1)
        coefficients = _summing_to_1(coefficients)
        inside = np.flatnonzero(members >= 0)
        own = members[inside]
        shares, free = coefficients[inside, own], np.maximum(self._rest[own, own], 1e-12)
        coefficients[inside] -= (shares / free)[:, None] * self._rest[own]
        squares[inside] += self._penalty * (shares**2 / free - 1 / size / (size - 1))
        return coefficients, np.sqrt(np.maximum(squares, 0))

    def predicted(self, coefficients: np.ndarray) -> np.ndarray:
        return self._mean + coefficients @ self._core

    def fill(self, rows: np.ndarray, missing: np.ndarray, members: np.ndarray) -> None:
        """Set the missing cells of `rows` to what the rest of each row predicts.

        Those leave no residual, which is a linear system. Conjugate gradients solve it.
        """
        gappy = np.flatnonzero(missing.any(axis=1))
        values, gaps, members = rows[gappy], missing[gappy], members[gappy]

        def pull(points: np.ndarray, which: np.ndarray) -> np.ndarray:
            return gaps[which] * (self.predicted(self.fit(points, members[which])[0]) - points)

        active = np.arange(len(gappy))
        remaining = pull(values, active)
        direction, sizes = remaining.copy(), (remaining**2).sum(axis=1)
        settled = _SETTLED**2 * ((values - self._mean) ** 2).sum(axis=1)
        for _ in range(_MOST_FILLINGS):
            if not len(active := active[sizes[active] > settled[active]]):
                break
            along = direction[active]
            change = remaining[active] - pull(values[active] + along, active)
            curvature = (along * change).sum(axis=1)
            step = np.divide(sizes[active], curvature, np.zeros(len(active)), where=curvature > 0)
            values[active] += step[:, None] * along
            remaining[active] -= step[:, None] * change
            now = (remaining[active] ** 2).sum(axis=1) * (step > 0)
            direction[active] = remaining[active] + (now / sizes[active])[:, None] * along
            sizes[active] = now
        rows[gappy] = values


def robust_core(
    rows: np.ndarray, missing: np.ndarray, distances: np.ndarray, barred: np.ndarray
) -> np.ndarray:
    """The core, chosen by `distances` and then by its own regression. It fills `rows`.

    The `barred` are the last to be chosen.
    """
    for _ in range(_ROUNDS):
        core = core_of(np.where(barred, np.inf, distances))
        members = places_in(core, np.arange(len(rows)))
        if missing.any():
            Ridge(rows[core], for_gaps=True).fill(rows, missing, members)
        distances = Ridge(rows[core]).fit(rows, members)[1]
    return core


def _summing_to_1(coefficients: np.ndarray) -> np.ndarray:
    return coefficients + (1 - coefficients.sum(axis=1, keepdims=True)) / coefficients.shape[1]


def places_in(ascending: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """Where each index stands among `ascending`, or -1."""
    places = np.minimum(np.searchsorted(ascending, indices), len(ascending) - 1)
    return np.where(ascending[places] == indices, places, -1)
