"""Influence functions: how an estimator answers a little contamination at z."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute._constants import HUBER_C, Q75, huber_alpha
from ..compute._options import require_choice
from ._arguments import continuous, finite, tuning_constant
from ._mixture import ABOVE, BELOW, Mixture, Side, clipped_moment, huber_rho, tail


def influence(
    z: ArrayLike, *, of: str = "above", distribution: Any = None, c: float = HUBER_C
) -> np.ndarray:
    """IF(z, T, F), the derivative of T((1 − ε) F + ε Δ(z)) at ε = 0.

    For s_a this is the paper's Proposition 3, with the factors restored that its printed form
    drops because they are 1 at the standard normal. At a jump the value is the midpoint.

    Parameters
    ----------
    z
        Where the contamination lies: a number or an array.
    of
        The estimator T: "above" (s_a), "below" (s_b), "initial_above" (s_o,a), "initial_below",
        "median", "mad", "mean" or "sd".
    distribution
        F, any continuous SciPy distribution, skewed or not; by default the standard normal.
    c
        The tuning constant of Huber's ρ.

    Examples
    --------
    >>> influence([-2, 0.3, 3, 1000]).round(4).tolist()
    [0.5658, -1.862, 3.5324, 3.5324]
    """
    c = tuning_constant(c)
    estimators: dict[str, Callable[[np.ndarray, Mixture], np.ndarray]] = {
        "above": partial(_half_scale, side=ABOVE, c=c),
        "below": partial(_half_scale, side=BELOW, c=c),
        "initial_above": partial(_initial_scale, side=ABOVE),
        "initial_below": partial(_initial_scale, side=BELOW),
        "median": _quartile,
        "mad": _mad,
        "mean": _mean,
        "sd": _sd,
    }
    require_choice("of", of, tuple(estimators))
    return estimators[of](finite(z, "z"), Mixture(continuous(distribution)))[()]


def outlyingness_influence(
    z: ArrayLike, x: ArrayLike, *, distribution: Any = None, c: float = HUBER_C
) -> np.ndarray:
    """IF(z, DO(x), F): how contamination at z changes the DO of the point x (Proposition 4).

    `z` and `x` broadcast against each other. It is bounded in z, and negative where the
    contamination masks x. The other parameters are those of `influence`.

    Examples
    --------
    >>> outlyingness_influence(z=5, x=[-3, 3]).round(2).tolist()
    [-0.44, -11.85]
    """
    z, x, c = finite(z, "z"), finite(x, "x"), tuning_constant(c)
    model = Mixture(continuous(distribution))
    median_shift = _quartile(z, model)

    def beyond_the_median(side: Side) -> np.ndarray:
        scale = model.half_scale(side, c)
        outlyingness = abs(x - model.median) / scale
        return -(side * median_shift + outlyingness * _half_scale(z, model, side, c)) / scale

    # DO is 0 at the median itself, and grows whichever way the median moves.
    moved_side = np.where(x == model.median, -median_shift, x - model.median)
    return np.where(moved_side > 0, beyond_the_median(ABOVE), beyond_the_median(BELOW))[()]


def _mean(z: np.ndarray, model: Mixture) -> np.ndarray:
    return z - _existing(model.clean.mean(), "mean")


def _sd(z: np.ndarray, model: Mixture) -> np.ndarray:
    variance = _existing(model.clean.var(), "variance")
    return (_mean(z, model) ** 2 - variance) / (2 * np.sqrt(variance))


def _existing(moment: float, name: str) -> float:
    if not np.isfinite(moment):
        raise ValueError(f"This distribution has no finite {name}. Try of='median' or of='mad'.")
    return moment


def _quartile(z: np.ndarray, model: Mixture, side: int = 0) -> np.ndarray:
    """Of the median, or of the quartile on one side of it."""
    quartile = model.quartiles[1 + side]
    return (side / 4 + np.sign(z - quartile) / 2) / model.clean.pdf(quartile)


def _mad(z: np.ndarray, model: Mixture) -> np.ndarray:
    radius = Q75 * model.mad()
    low, high = model.clean.pdf([model.median - radius, model.median + radius])
    outside = np.sign(abs(z - model.median) - radius)
    return (outside / 2 - (high - low) * _quartile(z, model)) / (high + low) / Q75


def _initial_scale(z: np.ndarray, model: Mixture, side: Side) -> np.ndarray:
    return side * (_quartile(z, model, side) - _quartile(z, model)) / Q75


def _half_scale(z: np.ndarray, model: Mixture, side: Side, c: float) -> np.ndarray:
    """Differentiates α s² = s_o² ∫ ρ((x − median) / s_o) dF through s_o, the median and F."""
    initial = model.initial_scale(side)
    reach = c * initial
    first, mean_rho = (clipped_moment(model.clean, model.median, reach, side, k) for k in (1, 2))
    capped = tail(model.clean, model.median + side * reach, side)
    through_initial = 2 * capped / initial * _initial_scale(z, model, side)
    through_median = -2 * side * (first - capped) / reach * _quartile(z, model)
    direct = huber_rho(side * (z - model.median), reach) - mean_rho
    change = initial**2 * (through_initial + through_median + direct) / huber_alpha(c)
    return change / (2 * model.half_scale(side, c))
