"""Whether a sample falls into groups."""

import numpy as np

_COMPONENTS = 3
_SMALLEST_SHARE, _FEWEST_IN_A_GROUP = 0.15, 5
# Cut in two, a normal sample has its means 1.3 sums of standard deviations apart, a uniform 1.7.
_APART, _CHANCE = 2.0, 6.0


def smaller_group(rows: np.ndarray) -> float:
    """The share of the smaller of two groups along a leading principal component; else 0."""
    n, centred = len(rows), rows - rows.mean(axis=0)
    sizes = np.arange(1, n)
    allowed = np.minimum(sizes, n - sizes) >= max(_SMALLEST_SHARE * n, _FEWEST_IN_A_GROUP)
    if not allowed.any():
        return 0.0
    variances, components = np.linalg.eigh(centred @ centred.T)
    for variance, component in list(zip(variances, components.T, strict=True))[::-1][:_COMPONENTS]:
        if variance <= 1e-9 * variances[-1]:
            break
        ordered = np.sort(component)
        between = np.cumsum(ordered)[:-1] ** 2 / (sizes * (n - sizes))
        size = int(between.argmax()) + 1
        low, high = ordered[:size], ordered[size:]
        gap = (high.mean() - low.mean()) / (low.std() + high.std() + 1e-12)
        if allowed[size - 1] and gap > _APART + _CHANCE / np.sqrt(n):
            return min(size, n - size) / n
    return 0.0
