"""From the checks' statistics to one score, and its cutoff."""

from typing import NamedTuple

import numpy as np

from .._cutoff import DEFAULT_QUANTILE, checked_quantile, prediction_limit

NAMES = ("cfo", "level", "shape", "pattern", "roughness", "spot", "spike")
CFO, LEVEL, SHAPE, PATTERN, ROUGHNESS, SPOT, SPIKE = range(len(NAMES))
_TWO_SIDED = np.isin(NAMES, ("level", "roughness"))[:, None]
_START_SHARE, _MORE_AT_START = 0.6, 3
# How many scales out a function may lie and still join the regular set, in a large sample.
_ADMITTED = 3.5
# On a large grid some statistics hardly vary, but a difference of a percent is never remarkable.
_LEAST_SCALE = 0.01
# Degrees of freedom for each function: a half scale rests on half of them.
_FREEDOM = 0.5


class Yardstick(NamedTuple):
    """The centre and both scales of each check (checks, 1), and how many functions set them."""

    centre: np.ndarray
    above: np.ndarray
    below: np.ndarray
    size: int

    @classmethod
    def of(cls, statistics: np.ndarray) -> "Yardstick":
        """From a regular set that is grown from the most regular functions outwards.

        So a large group of outliers, which would widen any scale of the whole, stays out of it.
        """
        values = _transformed(statistics[:, ~np.isnan(statistics[CFO])])
        n = values.shape[1]
        centre = _medians(values)
        spread = np.maximum(_medians(np.abs(values - centre)), _LEAST_SCALE)
        order = np.argsort(cls(centre, spread, spread, n)._scores(values), kind="stable")
        regular = np.zeros(n, bool)
        regular[order[: min(int(np.ceil(_START_SHARE * n)) + _MORE_AT_START, n - 1)]] = True
        while True:
            centre = _medians(values[:, regular])
            deviations = values[:, regular] - centre
            found = cls(centre, _scale(deviations), _scale(-deviations), int(regular.sum()))
            widening = found.cutoff(DEFAULT_QUANTILE) / _limit(10**9, DEFAULT_QUANTILE)
            grown = regular | (found._scores(values) < _ADMITTED * widening)
            if np.array_equal(grown, regular):
                return found
            regular = grown

    def signed(self, statistics: np.ndarray) -> np.ndarray:
        """How many scales each statistic (checks, n) lies out. Only two-sided ones go below 0."""
        return self._signed(_transformed(statistics))

    def cutoff(self, quantile: float) -> float:
        return _limit(self.size, checked_quantile(quantile))

    def _signed(self, values: np.ndarray) -> np.ndarray:
        deviations = np.nan_to_num(values - self.centre)
        sizes = deviations / np.where(deviations > 0, self.above, self.below)
        # Either of two tails is twice as likely, so this is the one-sided size that is as rare.
        both = np.sign(sizes) * np.sqrt(np.maximum(sizes**2 - 2 * np.log(2), 0))
        return np.where(_TWO_SIDED, both, np.maximum(sizes, 0))

    def _scores(self, values: np.ndarray) -> np.ndarray:
        return np.abs(self._signed(values)).max(axis=0)


def _limit(count: int, quantile: float) -> float:
    """Each check gets an equal share of the false alarms."""
    return prediction_limit(1 - (1 - quantile) / len(NAMES), count, _FREEDOM)


def _transformed(statistics: np.ndarray) -> np.ndarray:
    """All but the level are sizes, which are compared by their ratios."""
    values = np.log(np.maximum(statistics, 1e-9))
    values[LEVEL] = statistics[LEVEL]
    return values


def _medians(values: np.ndarray) -> np.ndarray:
    known = [row[~np.isnan(row)] for row in values]
    return np.array([[np.median(row) if len(row) else 0.0] for row in known])


def _scale(deviations: np.ndarray) -> np.ndarray:
    """The root mean square of those that are positive."""
    above = np.fmax(deviations, 0)
    squares = (above**2).sum(axis=1) / np.maximum((above > 0).sum(axis=1), 1)
    return np.maximum(np.sqrt(squares), _LEAST_SCALE)[:, None]
