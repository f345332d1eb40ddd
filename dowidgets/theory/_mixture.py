"""The estimators as functionals of a contaminated distribution (1 − ε) F + ε Δ(z)."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import roots_sh_legendre

from ..compute._constants import Q75, huber_alpha
from ..compute.scales._medcouple import fences, medcouple

Side = Literal[1, -1]
ABOVE: Side = 1
BELOW: Side = -1

# The whisker of the standard normal is Q3 + 1.5 IQR; dividing by it makes the AO scale 1 there.
_NORMAL_WHISKER = 4 * Q75
_NEGLIGIBLE_TAIL = 1e-15
_NODES, _WEIGHTS = roots_sh_legendre(200)
_IDEAL_SIZE = 4000
_IDEAL_LEVELS = (np.arange(_IDEAL_SIZE) + 0.5) / _IDEAL_SIZE


def huber_rho(distance: ArrayLike, reach: float) -> np.ndarray:
    """ρ_c(distance / scale) on the positive side and 0 on the other, for reach = c × scale."""
    return (np.clip(distance, 0, reach) / reach) ** 2


def tail(distribution: Any, x: ArrayLike, side: Side) -> np.ndarray:
    """The probability beyond x."""
    return distribution.sf(x) if side == ABOVE else distribution.cdf(x)


def clipped_moment(distribution: Any, start: float, reach: float, side: Side, power: int) -> float:
    """The mean of min(distance / reach, 1) ** power, counting only points beyond `start`.

    Integrating by parts leaves the tail probability, which is smoother than the density.
    """
    end = (distribution.isf if side == ABOVE else distribution.ppf)(_NEGLIGIBLE_TAIL)
    span = min(1.0, side * (end - start) / reach)
    # Squaring crowds the nodes towards the start, where a long reach has nearly all its mass.
    steps = span * _NODES**2
    beyond = tail(distribution, start + side * reach * steps, side)
    return float(_WEIGHTS @ (power * steps ** (power - 1) * beyond * 2 * span * _NODES))


@dataclass(frozen=True)
class Mixture:
    """A continuous distribution with a fraction of its mass moved to one position."""

    clean: Any
    fraction: float = 0.0
    position: float = 0.0

    def quantile(self, levels: ArrayLike) -> np.ndarray:
        """The position, kept between the quantiles that a mass at −∞ and one at +∞ would give."""
        low = np.subtract(levels, self.fraction) / (1 - self.fraction)
        high = np.divide(levels, 1 - self.fraction)
        return np.clip(
            self.position,
            np.where(low > 0, self.clean.ppf(low), -np.inf),
            np.where(high < 1, self.clean.ppf(high), np.inf),
        )

    @cached_property
    def quartiles(self) -> list[float]:
        return self.quantile([0.25, 0.5, 0.75]).tolist()

    @property
    def median(self) -> float:
        return self.quartiles[1]

    def mean_and_sd(self) -> tuple[float, float]:
        mean, variance = float(self.clean.mean()), float(self.clean.var())
        shift = self.position - mean
        variance = (1 - self.fraction) * (variance + self.fraction * shift**2)
        return mean + self.fraction * shift, variance**0.5

    def mad(self) -> float:
        def clean_radius(mass: float) -> float:
            def excess(radius: float) -> float:
                low, high = self.clean.cdf([self.median - radius, self.median + radius])
                return high - low - mass

            ends = self.clean.ppf([(1 - mass) / 4, (3 + mass) / 4])
            widest = np.abs(ends - self.median).max()
            return brentq(excess, 0, widest, xtol=1e-15 * widest)

        least, most = (
            clean_radius((0.5 - own) / (1 - self.fraction)) for own in (self.fraction, 0)
        )
        return float(np.clip(abs(self.position - self.median), least, most) / Q75)

    def initial_scale(self, side: Side) -> float:
        return abs(self.quartiles[1 + side] - self.median) / Q75

    def half_scale(self, side: Side, c: float) -> float:
        initial = self.initial_scale(side)
        if initial in (0, np.inf):
            return initial
        regular = clipped_moment(self.clean, self.median, c * initial, side, power=2)
        outlying = huber_rho(side * (self.position - self.median), c * initial)
        mean_rho = (1 - self.fraction) * regular + self.fraction * outlying
        return float(initial * np.sqrt(mean_rho / huber_alpha(c)))

    @cached_property
    def _fences(self) -> tuple[float, float]:
        # The medcouple has no closed form: take that of a sample of evenly spaced quantiles.
        skewness = medcouple(self.quantile(_IDEAL_LEVELS))
        return fences(self.quartiles[0], self.quartiles[2], skewness)

    def fence_scale(self, side: Side) -> float:
        """The AO scale if the distribution has mass right up to the adjusted boxplot's fence."""
        return abs(self._fences[side == ABOVE] - self.median) / _NORMAL_WHISKER

    def whisker_scale(self, side: Side) -> float:
        """The AO scale: the whisker stops short of the fence where the support does."""
        fence = self.fence_scale(side)
        support, outliers = (
            side * (float(x) - self.median) / _NORMAL_WHISKER
            for x in (self.clean.ppf(float(side == ABOVE)), self.position)
        )
        if self.fraction > 0 and support < outliers <= fence:
            return outliers
        return min(fence, support)
