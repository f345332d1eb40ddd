"""The checks of whole functions, for which a few thousand of their gridpoints are enough."""

from typing import NamedTuple

import numpy as np

from ..._workers import checkpoint
from ..scales._columns import column_statistics
from ..scales._half_scales import ABOVE, BELOW, GAP, MEDIAN, POOLED
from ._ridge import core_of, places_in, robust_ridge

RATIO_LIMIT = 3.0
# In typical scales. Squares of values within it stay finite in float32.
FARTHEST = 1e12
# One wild gridpoint is for the checks of places, and must not pass for a level or a shape.
_MOST_DO = 10.0
_NEIGHBOURS = 3
# Where the functions hardly differ, as in a blank background, nor do the residuals' scales.
_FLOOR_SHARE = 0.25
_VALUES_AT_ONCE = 1 << 18


class Overall(NamedTuple):
    """Per function. `side` runs from -1 for below the median everywhere to 1 for above."""

    level: np.ndarray
    shape: np.ndarray
    pattern: np.ndarray
    roughness: np.ndarray
    side: np.ndarray
    coefficients: np.ndarray


class WholeFit:
    """What a sample (n, gridpoints, channels) says of regular functions.

    Only the functions `peers` take part in the regressions. `pairs` lists the gridpoints whose
    neighbour is the next one, and `floors` are those of the analysis.
    """

    def __init__(
        self,
        sample: np.ndarray,
        peers: np.ndarray,
        weights: np.ndarray,
        pairs: np.ndarray,
        floors: np.ndarray,
    ) -> None:
        n, size, channels = sample.shape
        table = column_statistics(sample.reshape(n, -1), "do", RATIO_LIMIT).reshape(
            -1, size, channels
        )
        self.units = _typical(table[POOLED], np.where(floors > 0, floors, 1.0))
        self._median = table[MEDIAN].ravel()
        scales = np.fmax(table[[ABOVE, BELOW]], np.maximum(floors, self.units / FARTHEST))
        self._per_above, self._per_below = (self.units / scales).reshape(2, -1)
        self._per_unit = np.tile(1 / self.units, size)
        self._weights = np.repeat(weights / (channels * weights.sum()), channels)
        self._roots = np.sqrt(self._weights)
        self._pairs = (pairs[:, None] * channels + np.arange(channels)).ravel()
        self._channels = channels
        self._median_steps = self._steps(self._median * self._per_unit)

        rows, missing = self._centred(sample[peers])
        self._usual_steps = np.abs(self._steps(rows / self._roots) + self._median_steps)
        self._usual_steps = np.nan_to_num(np.median(self._usual_steps, axis=0))
        signed = self._signed(rows)
        shapes = self._shapes(signed)
        sizes = np.linalg.norm([shapes, signed * self._roots], axis=2)
        start = (sizes / (np.median(sizes, axis=1, keepdims=True) + 1e-300)).sum(axis=0)
        self._ridge, core = robust_ridge(rows, missing, start)
        self.core = peers[core]

        # The peers' signed DO, with what is missing filled in.
        self.signed = self._signed(rows) if missing.any() else signed
        shapes = self._shapes(self.signed) if missing.any() else shapes
        everyone, gram = np.arange(len(peers)), shapes @ shapes.T
        squares, alike = np.diag(gram), core_of(start)
        for _ in range(2):
            members = places_in(alike, everyone)
            alike = core_of(_to_neighbours(gram[:, alike], squares, squares[alike], members))
        self._alike, self._regular_shapes = peers[alike], shapes[alike]
        self._regular_squares = squares[alike]

        predicted = self._ridge.predicted(self._ridge.fit(rows, places_in(core, everyone))[0])
        residuals = np.where(missing, np.nan, rows - predicted) / self._roots
        steps = table[GAP].min(axis=0, initial=np.inf, where=table[GAP] > 0) / self.units
        least = np.maximum(np.where(steps < np.inf, steps / 2, 0), 1e-5)
        # Under the scales of the residuals, and of their differences, in `units`.
        self.floors = np.maximum(
            [self._floor(residuals), self._floor(self._steps(residuals))], least
        )

    def judge(self, functions: np.ndarray, indices: np.ndarray | None = None) -> Overall:
        """`indices` are their places in the sample, if they belong to it."""
        own = np.full(len(functions), -1) if indices is None else indices
        step = max(1, _VALUES_AT_ONCE // len(self._median))
        starts = range(0, len(functions), step)
        parts = []
        for at in starts:
            checkpoint()
            parts.append(self._judge(functions[at : at + step], own[at : at + step]))
        return Overall(*map(np.concatenate, zip(*parts, strict=True)))

    def _judge(self, functions: np.ndarray, indices: np.ndarray) -> Overall:
        rows, missing = self._centred(functions)
        members = places_in(self.core, indices)
        self._ridge.fill(rows, missing, members)
        coefficients, pattern = self._ridge.fit(rows, members)
        signed = self._signed(rows)
        shapes = self._shapes(signed)
        squares = np.einsum("ij,ij->i", shapes, shapes)
        products, members = shapes @ self._regular_shapes.T, places_in(self._alike, indices)
        shape = _to_neighbours(products, squares, self._regular_squares, members)

        # Against the usual steps at the same places, so that a gap does not count as smooth.
        seen = ~(missing[:, self._pairs] | missing[:, self._pairs + self._channels])
        steps = np.abs(self._steps(rows / self._roots) + self._median_steps)
        weights = self._weights[self._pairs]
        own, usual = np.where(seen, steps, 0) @ weights, seen @ (weights * self._usual_steps)
        roughness = np.divide(own, usual, out=np.full(len(rows), np.nan), where=usual > 0)
        observed = ~missing @ self._weights
        pattern /= np.sqrt(np.where(observed > 0, observed, np.nan))
        level, side = signed @ self._weights, np.clip(signed, -1, 1) @ self._weights
        return Overall(level, shape, pattern, roughness, side, coefficients.astype(np.float32))

    def _centred(self, functions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Weighted deviations from the median, in units, and where they are missing and 0."""
        rows = functions.reshape(len(functions), -1) - self._median
        rows *= self._per_unit
        np.clip(rows, -FARTHEST, FARTHEST, out=rows)
        rows *= self._roots
        rows[missing := np.isnan(rows)] = 0
        return rows, missing

    def _signed(self, rows: np.ndarray) -> np.ndarray:
        signed = np.maximum(rows, 0) * (self._per_above / self._roots)
        signed += np.minimum(rows, 0) * (self._per_below / self._roots)
        return np.clip(signed, -_MOST_DO, _MOST_DO, out=signed)

    def _shapes(self, signed: np.ndarray) -> np.ndarray:
        """Signed DO without its level, weighted."""
        return (signed - (signed @ self._weights)[:, None]) * self._roots

    def _steps(self, rows: np.ndarray) -> np.ndarray:
        return rows[..., self._pairs + self._channels] - rows[..., self._pairs]

    def _floor(self, residuals: np.ndarray) -> np.ndarray:
        pooled = column_statistics(np.ascontiguousarray(residuals))[POOLED]
        return _FLOOR_SHARE * _typical(pooled.reshape(-1, self._channels), np.zeros(self._channels))


def _typical(scales: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    """For each channel, the median of those scales that are positive."""
    pairs = zip(scales.T, otherwise, strict=True)
    return np.array([np.median(s[s > 0]) if (s > 0).any() else other for s, other in pairs])


def _to_neighbours(
    products: np.ndarray, squares: np.ndarray, their_squares: np.ndarray, members: np.ndarray
) -> np.ndarray:
    """The mean distance to the nearest few of some others, from inner products."""
    distances = np.sqrt(np.maximum(squares[:, None] + their_squares - 2 * products, 0))
    inside = np.flatnonzero(members >= 0)
    distances[inside, members[inside]] = np.inf
    count = max(1, min(_NEIGHBOURS, len(their_squares) - 1))
    return np.partition(distances, count - 1, axis=1)[:, :count].mean(axis=1)
