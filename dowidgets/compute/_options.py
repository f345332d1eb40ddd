"""The options that every entry point shares, checked once."""

from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._constants import DIRECTIONS_PER_CHANNEL
from ._validation import numeric_array

FEWEST_OBSERVATIONS = 3


@dataclass(frozen=True)
class Options:
    measure: str = "do"
    method: str = "projection"
    n_directions: int | None = None
    seed: int = 0
    max_ratio: float | None = 3
    min_scale: Any = "auto"

    def __post_init__(self) -> None:
        require_choice("measure", self.measure, ("do", "sdo", "ao"))
        require_choice("method", self.method, ("projection", "componentwise"))
        count, ratio = self.n_directions, self.max_ratio
        if count is not None and not (isinstance(count, Integral) and count >= 1):
            raise ValueError(f"n_directions must be a positive integer or None, not {count!r}.")
        if not (isinstance(self.seed, Integral) and self.seed >= 0):
            raise ValueError(f"seed must be an integer of 0 or more, not {self.seed!r}.")
        if ratio is not None and not (isinstance(ratio, Real) and float(ratio) >= 1):
            raise ValueError(f"max_ratio must be 1 or more, or None for no limit, not {ratio!r}.")
        # Plain Python values, so that options print well and can be saved as JSON.
        plain = {
            "n_directions": None if count is None else int(count),
            "seed": int(self.seed),
            "max_ratio": None if ratio is None or np.isinf(ratio) else float(ratio),
            "min_scale": _plain_min_scale(self.min_scale),
        }
        vars(self).update(plain)

    @property
    def ratio_limit(self) -> float:
        """The ratio guard as kernels take it: infinite when off, and it applies to DO alone."""
        return self.max_ratio if self.max_ratio and self.measure == "do" else np.inf

    def projects(self, channels: int) -> bool:
        return self.method == "projection" and channels > 1

    def direction_count(self, dimension: int) -> int:
        return self.n_directions or DIRECTIONS_PER_CHANNEL * dimension

    def given_floors(self, channels: int) -> np.ndarray | None:
        """A floor per channel, or None where they are to be found from the data."""
        if self.min_scale == "auto":
            return None
        if np.size(self.min_scale) not in (1, channels):
            raise ValueError(
                f"min_scale has {np.size(self.min_scale)} entries for {channels} channels "
                "(derivatives included). Give one number, or one per channel."
            )
        return np.full(channels, self.min_scale, float)

    def require_enough(self, n: int, channels: int, noun: str) -> None:
        if n < FEWEST_OBSERVATIONS:
            raise ValueError(
                f"Too few {noun}: got {n}, and outliers can only be told among at least "
                f"{FEWEST_OBSERVATIONS}. Give more, along the first axis."
            )
        if self.projects(channels) and n <= channels:
            raise ValueError(
                f"Too few {noun} for projection: {n} in {channels} dimensions. "
                f'Give more than {channels}, or use method="componentwise".'
            )


def require_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    if isinstance(value, np.ndarray) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}.")


def _plain_min_scale(value: Any) -> Any:
    if value is None or isinstance(value, str):
        if value == "auto":
            return value
    else:
        floors = numeric_array(value, "min_scale").astype(float)
        if floors.ndim <= 1 and np.isfinite(floors).all() and (floors >= 0).all():
            return tuple(floors.tolist()) if floors.ndim else float(floors)
    raise ValueError(
        f"min_scale must be 'auto', a number of 0 or more, or one per channel, not {value!r}."
    )
