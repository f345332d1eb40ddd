"""Every location and scale of a distribution, clean or contaminated."""

from typing import Any, NamedTuple

from ..compute._constants import HUBER_C
from ._arguments import contamination_fractions, continuous, finite, tuning_constant
from ._mixture import ABOVE, BELOW, Mixture


class PopulationScales(NamedTuple):
    """What the estimators tend to in large samples. Every scale is 1 at the standard normal.

    `above` and `below` are the DO scales s_a and s_b, and `initial_above` and `initial_below` their
    starting values. `ao_above` and `ao_below` are the distances from the median to the whiskers of
    the adjusted boxplot, divided by 2.698.
    """

    mean: float
    sd: float
    median: float
    mad: float
    initial_above: float
    initial_below: float
    above: float
    below: float
    ao_above: float
    ao_below: float


def population_scales(
    distribution: Any = None, *, fraction: float = 0.0, position: float = 0.0, c: float = HUBER_C
) -> PopulationScales:
    """The locations and scales of (1 − fraction) F + fraction Δ(position).

    Parameters
    ----------
    distribution
        F, any continuous SciPy distribution, skewed or not; by default the standard normal.
    fraction, position
        The share of outliers, below 0.5, and the one point where they all lie.
    c
        The tuning constant of Huber's ρ.

    Examples
    --------
    >>> scales = population_scales(fraction=0.1, position=100)
    >>> round(scales.sd, 2), round(scales.above, 2)
    (30.01, 1.47)
    """
    fractions, positions = contamination_fractions(fraction), finite(position, "position")
    if fractions.ndim or positions.ndim:
        raise TypeError("fraction and position are single numbers here. Call once for each pair.")
    mixture = Mixture(continuous(distribution), float(fractions), float(positions))
    c = tuning_constant(c)
    sides = (ABOVE, BELOW)
    return PopulationScales(
        *mixture.mean_and_sd(),
        mixture.median,
        mixture.mad(),
        *(float(mixture.initial_scale(side)) for side in sides),
        *(float(mixture.half_scale(side, c)) for side in sides),
        *(float(mixture.whisker_scale(side)) for side in sides),
    )
