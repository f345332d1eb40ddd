"""The largest and smallest scale that a fraction of contamination can bring about."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..compute._constants import HUBER_C
from ..compute._options import require_choice
from ._arguments import contamination_fractions, symmetric_unimodal, tuning_constant
from ._mixture import ABOVE, Mixture

_HALF_SCALE_BREAKDOWN = 0.25
_SEARCH_LEVELS = np.linspace(0.1, 0.9, 9)
_FAR = 1e9


def explosion_bias(
    fraction: ArrayLike, *, measure: str = "do", distribution: Any = None, c: float = HUBER_C
) -> np.ndarray:
    """The largest value of a scale over all (1 − ε) F + ε H.

    For DO this is the paper's Proposition 2: the worst H lies far out on the scale's own side, and
    from ε = 0.25 the scale is infinite. By symmetry, s_a and s_b share the curve.

    Parameters
    ----------
    fraction
        ε, a number or an array, at least 0 and below 0.5.
    measure
        Whose scale: "do", "sdo" (the MAD) or "ao" (the whisker length over 2.698). For AO the
        worst case is searched numerically, among point masses H.
    distribution
        F, a symmetric unimodal SciPy distribution; by default the standard normal.
    c
        The tuning constant of Huber's ρ in the DO scale.

    Examples
    --------
    >>> explosion_bias([0.05, 0.2, 0.25]).round(4).tolist()
    [1.2015, 2.5714, inf]
    """
    return _curve(_largest_scale, fraction, measure, distribution, c)


def implosion_bias(
    fraction: ArrayLike, *, measure: str = "do", distribution: Any = None, c: float = HUBER_C
) -> np.ndarray:
    """The smallest value of a scale over all (1 − ε) F + ε H.

    For DO this is the paper's Proposition 1: the worst H lies at the highest median it can cause,
    and from ε = 0.25 the scale is 0. The parameters are those of `explosion_bias`.

    Examples
    --------
    >>> implosion_bias([0, 0.25]).round(4).tolist()
    [1.0, 0.0]
    """
    return _curve(_smallest_scale, fraction, measure, distribution, c)


def _curve(
    worst: Callable[[Any, float, str, float], float],
    fraction: ArrayLike,
    measure: str,
    distribution: Any,
    c: float,
) -> np.ndarray:
    require_choice("measure", measure, ("do", "sdo", "ao"))
    fractions = contamination_fractions(fraction)
    clean, c = symmetric_unimodal(distribution), tuning_constant(c)
    scales = [worst(clean, each, measure, c) for each in fractions.ravel().tolist()]
    return np.reshape(scales, fractions.shape)[()]


def _largest_scale(clean: Any, fraction: float, measure: str, c: float) -> float:
    far = Mixture(clean, fraction, np.inf)
    if measure == "sdo":
        return far.mad()
    if fraction >= _HALF_SCALE_BREAKDOWN:
        return np.inf
    if measure == "do":
        return far.half_scale(ABOVE, c)
    return max(mixture.fence_scale(ABOVE) for mixture in _candidates(clean, fraction))


def _smallest_scale(clean: Any, fraction: float, measure: str, c: float) -> float:
    if measure == "sdo":
        return Mixture(clean, fraction, clean.ppf(0.5)).mad()
    if measure == "ao":
        return min(mixture.whisker_scale(ABOVE) for mixture in _candidates(clean, fraction))
    if fraction >= _HALF_SCALE_BREAKDOWN:
        return 0.0
    return Mixture(clean, fraction, Mixture(clean, fraction, np.inf).median).half_scale(ABOVE, c)


def _candidates(clean: Any, fraction: float) -> list[Mixture]:
    """Point masses far out, across the bulk, and on either edge of where the median can go.

    The edges matter: a mass just below the median raises the medcouple as a far one does.
    """
    edges = [Mixture(clean, fraction, end).median for end in (-np.inf, np.inf)]
    bulk = clean.ppf(_SEARCH_LEVELS)
    far = _FAR * np.ptp(bulk)
    positions = [bulk[0] - far, *bulk, *edges, bulk[-1] + far]
    return [Mixture(clean, fraction, position) for position in positions]
