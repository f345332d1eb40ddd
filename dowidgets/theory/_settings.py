"""The synthetic data of the paper's simulation study."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

SIZES = (200, 500, 1000)
_SINE_GRID = np.linspace(0, 1, 50)

Draw = Callable[[np.random.Generator, int, int], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Setting:
    """`draw(rng, regular, outliers)` gives a sample, outliers last, and the step that moves them.

    The outliers of the sample are at position 0; adding x steps puts them at position x.
    Positions under `centre` are towards the short tail, the others towards the long one.
    """

    draw: Draw
    family: str
    title: str
    position_name: str
    positions: tuple[float, ...]
    centre: float
    fractions: tuple[float, ...] = (0.1,)
    functional: bool = False


def _lognormal(
    rng: np.random.Generator, regular: int, outliers: int
) -> tuple[np.ndarray, np.ndarray]:
    return np.concatenate([rng.lognormal(size=regular), np.zeros(outliers)]), np.ones(())


def _skew_normal(
    shape: tuple[int, ...], rng: np.random.Generator, regular: int, outliers: int
) -> tuple[np.ndarray, np.ndarray]:
    # Keeping y with probability Φ(αᵀy), and taking −y otherwise, has density 2 φ(y) Φ(αᵀy).
    points = rng.normal(size=(regular, len(shape)))
    points[rng.normal(size=regular) > points @ shape] *= -1
    cluster = rng.normal(scale=np.sqrt(1 / 20), size=(outliers, len(shape)))
    return np.concatenate([points, cluster]), np.ones(len(shape))


def _sine(rng: np.random.Generator, regular: int, outliers: int) -> tuple[np.ndarray, np.ndarray]:
    slopes, _ = _lognormal(rng, regular, outliers)
    noise = rng.normal(scale=1 / 20, size=(len(slopes), len(_SINE_GRID)))
    return np.sin(2 * np.pi * _SINE_GRID) + np.outer(slopes, _SINE_GRID) + noise, _SINE_GRID


def _skew_normal_setting(shape: tuple[int, ...], positions: tuple[float, ...]) -> Setting:
    title = f"skew normal, d = {len(shape)}"
    draw = partial(_skew_normal, shape)
    return Setting(draw, "skew-normal", title, "outliers around (x, …, x)", positions, centre=0.25)


SETTINGS = {
    "lognormal": Setting(
        _lognormal,
        "lognormal",
        "lognormal",
        "outliers at x",
        (-12, -10, -8, -7, -6, -5, -4, -3, -2, -1, 5, 10, 15, 20, 25, 30, 40, 50, 60, 80, 120, 200),
        centre=1,
        fractions=(0.1, 0.15),
    ),
    "skew-normal-2": _skew_normal_setting(
        (10, 4), (-3, -2.5, -2, -1.5, -1, -0.5, 3, 4, 4.5, 5, 5.5, 6, 7)
    ),
    "skew-normal-5": _skew_normal_setting(
        (10, 10, 4, 4, 4), (-3, -2.5, -2, -1.5, -1, -0.5, 2, 2.5, 3, 3.5, 4, 5)
    ),
    "skew-normal-10": _skew_normal_setting(
        (10,) * 5 + (4,) * 5, (-2, -1.5, -1.25, -1, -0.5, 1.5, 2, 2.5, 3, 3.5, 4.5)
    ),
    "sine": Setting(
        _sine,
        "sine",
        "sine curves",
        "slope L of the outliers",
        (-4, -3, -2, -1.5, -1, -0.5, 0, 5, 8, 10, 12, 15, 20, 30, 40, 50, 70, 100),
        centre=1,
        functional=True,
    ),
}
