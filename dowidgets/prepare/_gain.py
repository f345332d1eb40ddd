"""`gain=True`: each function divided by its median ratio to the median function."""

from __future__ import annotations

import numpy as np

from ._blockwise import finite_median, spread_rows, working_type
from ._foreground import object_side
from ._stage import Stage, Templates, is_flat

_MOST_RATIOS = 1 << 16
# A ratio to less than this share of the highest level is mostly noise.
_DIMMEST = 0.1
# Scaling up a function this dark would hide that it is dead.
_LEAST_GAIN = 0.01


def gain_points(median: np.ndarray) -> np.ndarray:
    """Flat indices into a median function (*grid, channels): its foreground, where not dark."""
    size = np.abs(np.nan_to_num(median))
    bright = size > _DIMMEST * np.quantile(size, 0.99)
    chosen = bright & object_side(size.mean(axis=-1))[..., None]
    places = np.flatnonzero(chosen if chosen.any() else bright)
    return places[spread_rows(len(places), _MOST_RATIOS)]


def gains(block: np.ndarray, points: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """One for each function, or NaN where it has none."""
    found = finite_median((block.reshape(len(block), -1)[:, points] / levels).T).astype(float)
    return np.where((found > _LEAST_GAIN) & ~is_flat(block), found, np.nan)


class Gain(Stage):
    option = "gain"

    def fit(self) -> Templates:
        median = self.passes.median(self.data)
        points = gain_points(median)
        return {"points": points, "levels": median.ravel()[points]}

    def begin(self, templates: Templates) -> None:
        self.templates, self._gains = templates, np.full(len(self.data), np.nan)

    def change(self, block: np.ndarray, rows: slice) -> np.ndarray:
        self._gains[rows] = found = gains(block, self.templates["points"], self.templates["levels"])
        self.skipped[rows] = np.isnan(found)
        divisors = np.nan_to_num(found, nan=1).astype(working_type(self.data))
        return block / divisors.reshape(-1, *[1] * (block.ndim - 1))

    def columns(self) -> dict[str, np.ndarray]:
        return {"gain": self._gains}

    def notes(self) -> list[str]:
        found = self._gains[~self.skipped]
        extent = f", from {found.min():.3g} to {found.max():.3g}" if len(found) else ""
        return [
            f"Divided each by its gain against the median{extent}. The gains are in the metadata.",
            *self.skipped_note("Gain left as it is, being constant, empty, dark or inverted"),
        ]
