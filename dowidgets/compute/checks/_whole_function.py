"""The checks of whole functions, for which a few thousand of their gridpoints are enough."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._workers import checkpoint, in_order
from .._constants import Q75
from ..scales._columns import column_statistics
from ..scales._half_scales import ABOVE, BELOW, GAP, MAD, MEDIAN, POOLED
from ._groups import smaller_group
from ._ridge import Ridge, core_of, places_in, robust_core

RATIO_LIMIT = 3.0
# In typical scales. Squares of values within it stay finite in float32.
FARTHEST = 1e12
# One wild gridpoint is for the checks of places, and must not pass for a level or a shape.
_MOST_DO = 10.0
_NEIGHBOURS = 3
# Where the functions hardly differ, as in a blank background, nor do the residuals' scales.
_FLOOR_SHARE = 0.25
_VALUES_AT_ONCE, _FEWEST_COLUMNS_AT_ONCE = 1 << 18, 16


class Overall(NamedTuple):
    """Per function. The first four are checks.

    `character` has three columns that help to word a reason. The first runs from -1 for below the
    median everywhere to 1 for above. The others are the usual size of the residuals, and of their
    differences, against that of the peers.
    """

    level: np.ndarray
    shape: np.ndarray
    pattern: np.ndarray
    roughness: np.ndarray
    character: np.ndarray
    coefficients: np.ndarray


class WholeFit:
    """What a sample (n, gridpoints, channels) says of regular functions.

    Only the functions `peers` take part in the regressions. `pairs` lists the gridpoints whose
    neighbour is the next one, and `floors` are those of the analysis. The peers that are `barred`
    are kept out of the core.
    """

    def __init__(
        self,
        sample: np.ndarray,
        peers: np.ndarray,
        weights: np.ndarray,
        pairs: np.ndarray,
        floors: np.ndarray,
        barred: np.ndarray,
        n_jobs: int | None = 1,
    ) -> None:
        n, size, channels = sample.shape
        self._n_jobs = n_jobs
        table = _statistics(sample.reshape(n, -1), n_jobs).reshape(-1, size, channels)
        self.units = _typical(table[POOLED], np.where(floors > 0, floors, 1.0))
        self._median = table[MEDIAN].ravel()
        scales = np.fmax(table[[ABOVE, BELOW]], np.maximum(floors, self.units / FARTHEST))
        self._per_above, self._per_below = (self.units / scales).reshape(2, -1)
        self._per_unit = np.tile(1 / self.units, size)
        self._weights = np.repeat(weights / (channels * weights.sum()), channels)
        self._roots = np.sqrt(self._weights)
        self._pairs = (pairs[:, None] * channels + np.arange(channels)).ravel()
        self._channels, self._all_paired = channels, len(pairs) == size - 1
        self._median_steps = self._steps(self._median * self._per_unit)

        rows, missing = self._centred(sample[peers])
        self._usual_steps = np.abs(self._steps(rows / self._roots) + self._median_steps)
        self._usual_steps = np.nan_to_num(np.median(self._usual_steps, axis=0))
        signed = self._signed(rows)
        shapes = self._shapes(signed)
        sizes = np.linalg.norm([shapes, signed * self._roots], axis=2)
        start = (sizes / (np.median(sizes, axis=1, keepdims=True) + 1e-300)).sum(axis=0)
        core = robust_core(rows, missing, start, barred | self._stand_out(rows, missing))
        self.core, self._regular = peers[core], rows[core]
        self._ridge = Ridge(self._regular)

        signed = self._signed(rows) if missing.any() else signed
        shapes = self._shapes(signed) if missing.any() else shapes
        # A large group inflates the scales of DO, and a far outlier hides groups in the values.
        self.group = smaller_group(signed) or smaller_group(rows)
        everyone, gram = np.arange(len(peers)), shapes @ shapes.T
        squares, alike = np.diag(gram), core_of(start)
        for _ in range(2):
            members = places_in(alike, everyone)
            alike = core_of(_to_neighbours(gram[:, alike], squares, squares[alike], members))
        self._alike, self._regular_shapes = peers[alike], shapes[alike]
        self._regular_squares = squares[alike]

        predicted = self._ridge.predicted(self._ridge.fit(rows, places_in(core, everyone))[0])
        residuals = np.where(missing, np.nan, rows - predicted) / self._roots
        self._usual_sizes = [
            np.nan_to_num(_medians(np.abs(part).T)) for part in (residuals, self._steps(residuals))
        ]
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

        def judge_from(at: int) -> Overall:
            checkpoint()
            return self._judge(functions[at : at + step], own[at : at + step])

        parts = in_order(judge_from, range(0, len(functions), step), self._n_jobs)
        return Overall(*map(np.concatenate, zip(*parts, strict=True)))

    def _judge(self, functions: np.ndarray, indices: np.ndarray) -> Overall:
        rows, missing = self._centred(functions)
        members = places_in(self.core, indices)
        if gappy := missing.any():
            self._for_gaps.fill(rows, missing, members)
        coefficients, pattern = self._ridge.fit(rows, members)
        signed = self._signed(rows)
        shapes = self._shapes(signed)
        squares = np.einsum("ij,ij->i", shapes, shapes)
        products, members = shapes @ self._regular_shapes.T, places_in(self._alike, indices)
        shape = _to_neighbours(products, squares, self._regular_squares, members)

        # Against the usual steps at the same places, so that a gap does not count as smooth.
        steps = self._steps(rows / self._roots)
        steps += self._median_steps
        np.abs(steps, out=steps)
        weights = self._weights[self._pairs]
        residuals = rows - self._ridge.predicted(coefficients)
        residuals /= self._roots
        usual, observed = weights @ self._usual_steps, self._weights.sum()
        if gappy:
            unseen = np.logical_or(*self._paired(missing))
            steps[unseen], residuals[missing] = 0, np.nan
            usual, observed = ~unseen @ (weights * self._usual_steps), ~missing @ self._weights
        roughness = steps @ weights / np.where(usual > 0, usual, np.nan)
        pattern /= np.sqrt(np.where(observed > 0, observed, np.nan))
        level, side = signed @ self._weights, np.clip(signed, -1, 1) @ self._weights
        sizes = map(_relative_medians, (residuals, self._steps(residuals)), self._usual_sizes)
        character = np.column_stack([side, *sizes])
        return Overall(level, shape, pattern, roughness, character, coefficients.astype(np.float32))

    @cached_property
    def _for_gaps(self) -> Ridge:
        return Ridge(self._regular, for_gaps=True)

    def _stand_out(self, rows: np.ndarray, missing: np.ndarray) -> np.ndarray:
        """Who has a sharp feature that most lack. Several alike would predict each other."""
        steps = np.ascontiguousarray(self._steps(np.where(missing, np.nan, rows) / self._roots))
        if not steps.size:
            return np.zeros(len(rows), bool)
        table = column_statistics(steps)
        usual = _typical(table[POOLED].reshape(-1, self._channels), np.ones(self._channels))
        scales = np.fmax(table[MAD], np.resize(usual, steps.shape[1]))
        peaks = np.log(np.fmax.reduce(np.abs(steps - table[MEDIAN]) / scales, axis=1, initial=1e-9))
        return far_above(peaks)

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
        return np.subtract(*self._paired(rows))

    def _paired(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The second and the first of each pair of neighbours."""
        if self._all_paired:
            return rows[..., self._channels :], rows[..., : -self._channels]
        return rows.take(self._pairs + self._channels, axis=-1), rows.take(self._pairs, axis=-1)

    def _floor(self, residuals: np.ndarray) -> np.ndarray:
        pooled = column_statistics(np.ascontiguousarray(residuals))[POOLED]
        return _FLOOR_SHARE * _typical(pooled.reshape(-1, self._channels), np.zeros(self._channels))


def _statistics(columns: np.ndarray, n_jobs: int | None) -> np.ndarray:
    step = max(_FEWEST_COLUMNS_AT_ONCE, _VALUES_AT_ONCE // len(columns))

    def measure(at: int) -> np.ndarray:
        checkpoint()
        return column_statistics(np.array(columns[:, at : at + step], order="C"), "do", RATIO_LIMIT)

    return np.hstack(list(in_order(measure, range(0, columns.shape[1], step), n_jobs)))


def _relative_medians(parts: np.ndarray, usual: np.ndarray) -> np.ndarray:
    """Of sizes against the usual ones. They only choose words, so float32 will do."""
    with np.errstate(all="ignore"):
        ratios = (parts * np.where(usual > 0, 1 / usual, np.nan)).astype(np.float32)
    return _medians(np.abs(ratios, out=ratios))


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


def far_above(logarithms: np.ndarray) -> np.ndarray:
    """Which are several MADs above the median, and well over it."""
    deviations = logarithms - np.median(logarithms)
    return deviations > max(3 * np.median(np.abs(deviations)) / Q75, np.log(1.5))


def _medians(rows: np.ndarray) -> np.ndarray:
    """Of each row's values that are not missing; NaN if there are none."""
    if not rows.size:
        return np.full(len(rows), np.nan)
    middle = np.count_nonzero(~np.isnan(rows), axis=1) // 2
    ordered = np.array(rows, order="C")
    if (middle == middle[0]).all():
        ordered.partition(middle[0])
    else:
        ordered.sort()
    return ordered[np.arange(len(rows)), middle].astype(float)
