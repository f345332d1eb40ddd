"""The estimators straight from their definitions, by root finding and adaptive quadrature."""

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

Q75 = stats.norm.ppf(0.75)


def estimators(clean, fraction, z, c=2.1):
    """Their values at (1 - fraction) clean + fraction Δ(z)."""

    def cdf(x):
        return (1 - fraction) * clean.cdf(x) + fraction * (x >= z)

    def root(function, low=-1e3):
        return brentq(function, low, 1e3, xtol=1e-14, maxiter=200)

    def rho(t):
        return min((t / c) ** 2, 1.0)

    q1, median, q3 = (root(lambda x, p=p: cdf(x) - p) for p in (0.25, 0.5, 0.75))
    alpha = quad(lambda t: rho(t) * np.exp(-t * t / 2), 0, c)[0] / np.sqrt(2 * np.pi)
    alpha += stats.norm.sf(c)
    found = {"median": median}
    found["mad"] = root(lambda r: cdf(median + r) - cdf(median - r) - 0.5, low=0) / Q75
    for name, sign, quartile in (("above", 1, q3), ("below", -1, q1)):
        start = abs(quartile - median) / Q75
        end = median + sign * c * start
        low, high = np.clip(sorted([median, end]), *clean.support())
        inside = quad(lambda x, s=start: rho((x - median) / s) * clean.pdf(x), low, high)[0]
        beyond = clean.sf(end) if sign == 1 else clean.cdf(end)
        own = rho(max(sign * (z - median), 0) / start)
        found[f"initial_{name}"] = start
        found[name] = start * np.sqrt(((1 - fraction) * (inside + beyond) + fraction * own) / alpha)
    return found


def outlyingness(x, found):
    distance = x - found["median"]
    return np.where(distance > 0, distance / found["above"], -distance / found["below"])


def ideal_sample(clean, fraction, z, size=40_000):
    """Evenly spaced quantiles of the clean part, and the outliers."""
    outliers = round(fraction * size)
    levels = (np.arange(size - outliers) + 0.5) / (size - outliers)
    return np.concatenate([clean.ppf(levels), np.full(outliers, z)])
