"""Checks of the distributions and numbers that the theory takes."""

from numbers import Integral, Real
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from ..compute._validation import numeric_array

_STANDARD_NORMAL = stats.norm()
_UPPER_LEVELS = np.linspace(0.5, 0.999, 100)


def continuous(distribution: Any) -> Any:
    """A SciPy distribution with the methods of a frozen one; None is the standard normal."""
    if distribution is None:
        return _STANDARD_NORMAL
    if isinstance(distribution, stats.rv_continuous):
        if distribution.numargs:
            raise TypeError(
                "The distribution lacks its parameters. "
                f"Call it with them: scipy.stats.{distribution.name}({distribution.shapes})."
            )
        distribution = distribution()
    elif hasattr(distribution, "iccdf") and not isinstance(distribution, type):
        distribution = _from_random_variable(distribution)
    elif not isinstance(getattr(distribution, "dist", None), stats.rv_continuous):
        raise TypeError(
            "distribution must be a continuous SciPy distribution such as scipy.stats.t(5), "
            f"not {type(distribution).__name__}. For data, use dowidgets.half_scales."
        )
    median = distribution.ppf(0.5)
    if np.ndim(median) or not np.isfinite(median) or not 0 < distribution.pdf(median) < np.inf:
        raise ValueError(
            "The distribution has no median with a finite, positive density. "
            "Give one continuous distribution, with valid scalar parameters."
        )
    return distribution


def symmetric_unimodal(distribution: Any) -> Any:
    """As `continuous`, refusing what the worst-case bias was not derived for."""
    distribution = continuous(distribution)
    upper, lower = distribution.ppf(_UPPER_LEVELS), distribution.ppf(1 - _UPPER_LEVELS)
    above, below = upper - upper[0], upper[0] - lower
    density = distribution.pdf(upper)
    if not np.allclose(above, below, rtol=1e-6, atol=0):
        flaw = "is skewed"
    elif (np.diff(density) > 1e-9 * density[0]).any():
        flaw = "has a density that rises away from its centre"
    else:
        return distribution
    raise ValueError(
        f"The bias curves hold for symmetric unimodal distributions, and this one {flaw}. "
        "population_scales gives the effect of a chosen contamination on any distribution."
    )


def contamination_fractions(fraction: ArrayLike) -> np.ndarray:
    fractions = numeric_array(fraction, "fraction").astype(float)
    wrong = fractions[~((fractions >= 0) & (fractions < 0.5))]
    if wrong.size:
        raise ValueError(
            f"fraction must be at least 0 and below 0.5, not {wrong[0]:g}. Write 10% as 0.1."
        )
    return fractions


def tuning_constant(c: float) -> float:
    if not isinstance(c, Real) or not 0 < float(c) < np.inf:
        raise ValueError(f"c must be a positive, finite number, not {c!r}. The paper uses 2.1.")
    return float(c)


def finite(values: ArrayLike, name: str) -> np.ndarray:
    array = numeric_array(values, name).astype(float)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite. For a far point, give a large number.")
    return array


def require_count(value: int, name: str, least: int) -> None:
    if not isinstance(value, Integral) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}.")


def _from_random_variable(variable: Any) -> SimpleNamespace:
    """SciPy's newer interface, as in scipy.stats.Normal(), under the older names."""
    return SimpleNamespace(
        pdf=variable.pdf,
        cdf=variable.cdf,
        sf=variable.ccdf,
        ppf=variable.icdf,
        isf=variable.iccdf,
        mean=variable.mean,
        var=variable.variance,
    )
