"""What is left of functions on a box of the grid once their prediction is taken away."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..._workers import checkpoint, in_order
from .._simd import aligned
from ..scales._columns import working_rows
from ..scales._half_scales import ABOVE, BELOW, COUNT, MEDIAN, SCALE_ROWS, finish_scales
from ..scales._sorting_network import sorting_rows
from ._kernels import (
    LANES,
    REACH,
    ROWS_TOGETHER,
    find_peaks,
    measure_scales,
    place,
    subtract_prediction,
)
from ._ridge import places_in
from ._whole_function import RATIO_LIMIT

# Given rows, it yields them in batches (functions, gridpoints in use, channels).
Reader = Callable[[np.ndarray], Iterator[np.ndarray]]
_ROWS_AT_ONCE, _ROWS_PER_TASK = 64, 256
_FILLINGS = 3


@dataclass(frozen=True)
class Predictor:
    """All that predicting takes, besides the sample itself.

    `peers` are the rows of the sample whose residuals set the scales, by their `coefficients` on
    the rows `core`. `units` are the channels' typical scales. In those, `floors` (2, channels) lie
    under the scales of residuals and of their differences.
    """

    peers: np.ndarray
    core: np.ndarray
    coefficients: np.ndarray
    units: np.ndarray
    floors: np.ndarray


class Residuals:
    """On a box of the given shape, of whose gridpoints `used` (flat indices) take part."""

    def __init__(
        self, predictor: Predictor, sample: Reader, shape: tuple[int, ...], used: np.ndarray
    ) -> None:
        self._predictor, self._sample, self._shape, self._used = predictor, sample, shape, used
        self._padded = tuple(size + 2 * REACH for size in shape)
        self._strides = np.array([math.prod(self._padded[k + 1 :]) for k in range(len(shape))])
        places = np.add(np.unravel_index(used, shape), REACH)
        self._at = (self._strides @ places).astype(np.uint64)
        self._plane = (-(-math.prod(self._padded) // LANES) + 2) * LANES

        # Coefficients sum to 1, so any centre will do. It only spares float32 a large offset.
        self._centre = np.array(next(sample(predictor.core[:1]))[0])
        for batch in sample(predictor.core) if np.isnan(self._centre).any() else ():
            self._centre = np.where(np.isnan(self._centre), np.fmax.reduce(batch), self._centre)
        self._channels = self._centre.shape[1]
        self._units = np.resize(predictor.units, self._channels)
        planes = self._plane * np.arange(self._channels)[:, None]
        self._columns = planes + self._at.astype(np.int64)
        self._starts = (planes + np.unique(self._columns[0] // LANES) * LANES).ravel()
        self._peers = self._placed(sample, predictor.peers)
        self._core = self._filled_core()

    def predicted(self, coefficients: np.ndarray) -> np.ndarray:
        """(functions, *shape, channels), NaN where not used."""
        rows = self._subtracted(self._room(len(coefficients), 0), coefficients)
        found = rows[: len(coefficients), self._columns.T]
        return self._on_box(self._centre - found * self._units)

    def signed(self, read: Reader, indices: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
        """The signed DO of the residuals (functions, *shape, channels)."""
        median, per_above, per_below = self._scales(1)[0][:, self._columns.T]
        rows = self._subtracted(self._placed(read, indices), coefficients)
        deviations = rows[: len(indices), self._columns.T] - median
        return self._on_box(deviations * np.where(deviations > 0, per_above, per_below))

    def peaks(
        self,
        read: Reader,
        indices: np.ndarray,
        coefficients: np.ndarray,
        weights: np.ndarray,
        n_jobs: int | None = 1,
    ) -> np.ndarray:
        """(functions, 1 + axes, 3): the height, flat place in the box and sign of each peak.

        The first is that of the blurred signed DO, and the others are those of the differences
        along each axis. They are sought where the box's `weights` are positive.
        """
        scales = self._scales(1 + len(self._shape))
        spread = np.zeros((1, self._plane), np.float32)
        spread[0, self._at] = weights.ravel()[self._used]
        peaks = np.empty((len(indices), len(scales), 3))

        def found_in(rows: np.ndarray, count: int) -> np.ndarray:
            work, found = np.zeros((5, self._plane), np.float32), np.empty((count, len(scales), 3))
            find_peaks(rows, scales, self._strides, spread, work, found)
            return found

        def search(some: np.ndarray) -> None:
            room = self._room(min(len(some), _ROWS_AT_ONCE), np.nan)
            for start in range(0, len(some), _ROWS_AT_ONCE):
                checkpoint()
                part = some[start : start + _ROWS_AT_ONCE]
                rows = self._subtracted(self._placed(read, indices[part], room), coefficients[part])
                peaks[part] = found_in(rows, len(part))

        rest = np.arange(len(indices))
        if read is self._sample:  # the peers' residuals are at hand
            places = places_in(self._predictor.peers, indices)
            if (places >= 0).any():
                found = found_in(self._peers, len(self._predictor.peers))
                peaks[places >= 0], rest = found[places[places >= 0]], rest[places < 0]
        tasks = [rest[at : at + _ROWS_PER_TASK] for at in range(0, len(rest), _ROWS_PER_TASK)]
        list(in_order(search, tasks, n_jobs))
        nearest = np.searchsorted(self._columns[0], peaks[..., 1]).clip(max=len(self._used) - 1)
        peaks[..., 1] = self._used[nearest]
        return peaks

    def _room(self, count: int, filling: float) -> np.ndarray:
        rows = -(-count // ROWS_TOGETHER) * ROWS_TOGETHER
        return np.full((rows, self._channels * self._plane), filling, np.float32)

    def _placed(
        self, read: Reader, indices: np.ndarray, room: np.ndarray | None = None
    ) -> np.ndarray:
        rows, done = self._room(len(indices), np.nan) if room is None else room, 0
        for batch in read(indices):
            place(batch, self._centre, 1 / self._units, self._at, rows[done:])
            done += len(batch)
        return rows

    def _filled_core(self) -> np.ndarray:
        """A member's missing value becomes what the other members predict for it."""
        members = places_in(self._predictor.peers, self._predictor.core)
        self._core = core = self._peers[members]
        gaps = np.zeros(core.shape[1], bool)
        gaps[self._columns] = True
        gaps = np.flatnonzero(gaps & np.isnan(core.sum(axis=0)))
        if len(gaps):
            values = core[:, gaps].astype(float)
            missing = np.isnan(values)
            mean = np.nansum(values, axis=0) / np.maximum((~missing).sum(axis=0), 1)
            core[:, gaps] = np.where(missing, mean, values)
            starts = np.unique(gaps // LANES) * LANES
            for _ in range(_FILLINGS):
                rows = self._room(len(core), 0)
                self._subtracted(rows, self._predictor.coefficients[members], starts)
                core[:, gaps] = np.where(missing, -rows[: len(core), gaps], values)
        return core

    def _subtracted(
        self, rows: np.ndarray, coefficients: np.ndarray, starts: np.ndarray | None = None
    ) -> np.ndarray:
        padded = np.zeros(
            (len(coefficients) + -len(coefficients) % ROWS_TOGETHER, len(self._core)), np.float32
        )
        padded[: len(coefficients)] = coefficients
        column = aligned((len(self._core), LANES), np.float32)
        subtract_prediction(
            rows, padded, self._core, self._starts if starts is None else starts, column
        )
        return rows

    def _scales(self, count: int) -> np.ndarray:
        """Of the residuals, then their differences. It turns the peers into their residuals."""
        predictor, n = self._predictor, len(self._predictor.peers)
        residuals = self._subtracted(self._peers, predictor.coefficients)[:n]
        scales = np.full((count, 3, residuals.shape[1]), np.nan, np.float32)
        room = sorting_rows(n, np.float32), working_rows(np.float32)
        for check, stride in enumerate([0, *self._strides.tolist()][:count]):
            checkpoint()
            table = np.zeros((SCALE_ROWS, residuals.shape[1]), np.float32)
            measure_scales(residuals, stride, self._starts, *room, table)
            finish_scales(table, RATIO_LIMIT)
            floors = np.repeat(predictor.floors[min(check, 1)], self._plane)
            found = [table[MEDIAN], *(1 / np.maximum(table[[ABOVE, BELOW]], floors))]
            np.copyto(scales[check], found, where=table[COUNT] > 1)
        return scales

    def _on_box(self, values: np.ndarray) -> np.ndarray:
        full = np.full((len(values), math.prod(self._shape), self._channels), np.nan, values.dtype)
        full[:, self._used] = values
        return full.reshape(len(values), *self._shape, self._channels)
