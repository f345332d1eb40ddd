"""The cutoff above which outlyingness is flagged."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from ._constants import NORMAL, Q75
from ._validation import numeric_array

LOG_OFFSET = 0.1
DEFAULT_QUANTILE = 0.995


def cutoff(values: ArrayLike, quantile: float = DEFAULT_QUANTILE) -> float:
    """The value above which outlyingness (DO, fDO or CFO) is flagged.

    With L = log(0.1 + values), it is exp(median(L) + MAD(L) Φ⁻¹(quantile)) − 0.1. NaN is ignored.

    >>> round(cutoff([0.2, 0.5, 0.7, 1.1, 9.0]), 2)
    3.66
    """
    return LogFit(values).cutoff(quantile)


class LogFit:
    """A robust normal fit to log(0.1 + values), from which each cutoff follows at once."""

    def __init__(self, values: ArrayLike, *, predictive: bool = False) -> None:
        """A `predictive` cutoff is for new values, and allows for the error of the fit."""
        array = numeric_array(values, "values").astype(float).ravel()
        array = array[~np.isnan(array)]
        if array.size == 0 or array.min() < 0:
            raise ValueError(
                "A cutoff needs outlyingness values, which are never negative, and at least one. "
                "Pass the result of outlyingness(), not the data."
            )
        self._count = array.size if predictive else None
        logs = np.log(LOG_OFFSET + array)
        self.centre = float(np.median(logs))
        self._median = float(np.median(array))
        finite = self.centre < np.inf
        self.spread = float(np.median(np.abs(logs - self.centre)) / Q75) if finite else 0.0

    def _steps(self, quantile: float) -> float:
        """How many spreads the cutoff lies above the centre."""
        if self._count is None:
            return NORMAL.inv_cdf(checked_quantile(quantile))
        return prediction_limit(checked_quantile(quantile), self._count)

    def cutoff(self, quantile: float) -> float:
        shift = self.spread * self._steps(quantile)
        if self.spread < 1e-12:  # over half are tied, and rounding must not flag those
            return self._median * (1 + 1e-9)
        return float(np.exp(self.centre + shift) - LOG_OFFSET)


def checked_quantile(quantile: float) -> float:
    if not (isinstance(quantile, Real) and 0 < quantile < 1):
        raise ValueError(f"quantile must lie between 0 and 1, such as 0.995, not {quantile!r}.")
    return float(quantile)


def prediction_limit(quantile: float, count: int, freedom: float = 1) -> float:
    """Student's limit for one more value, in scales from a median that `count` values have set.

    The scale has `freedom` degrees of freedom for each of them.
    """
    from scipy.special import stdtrit  # slow to import, and `analyze` has no need of it

    return float(stdtrit(max(freedom * count, 2), quantile) * np.sqrt(1 + np.pi / 2 / count))
