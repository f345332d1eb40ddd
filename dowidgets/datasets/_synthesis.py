"""What the synthetic images are made with."""

from __future__ import annotations

import numpy as np


def ramp(inside: np.ndarray, width: float) -> np.ndarray:
    """A soft edge: 1 where `inside` is well above 0, and 0 where it is well below."""
    return 0.5 + 0.5 * np.tanh(inside / width)


def smooth_noise(rng: np.random.Generator, shape: tuple[int, ...], width: float) -> np.ndarray:
    """A random field of unit variance, whose features span about `width` of each axis."""
    from scipy.ndimage import gaussian_filter

    field = gaussian_filter(rng.normal(size=shape), [width * size for size in shape], mode="wrap")
    return (field - field.mean()) / field.std()


def require_size(
    n: int, fewest: int, shape: tuple[int, ...], dimensions: tuple[int, ...], shortest: int
) -> None:
    """Refuse a sample too small to hold the planted outliers."""
    if not isinstance(n, int | np.integer) or n < fewest:
        raise ValueError(
            f"n must be a whole number of at least {fewest}, so that the planted outliers "
            f"are a minority, not {n!r}."
        )
    sizes = np.atleast_1d(shape)
    if sizes.dtype.kind not in "iu" or len(sizes) not in dimensions or sizes.min() < shortest:
        count = " or ".join(map(str, dimensions))
        raise ValueError(
            f"shape must be {count} whole numbers of at least {shortest}, not {shape!r}."
        )
