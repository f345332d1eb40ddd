"""A small sample of the data, and how much of its differences each option would remove."""

from __future__ import annotations

import itertools
import math
from functools import cached_property

import numpy as np

from ..data._dataset import Dataset
from ..data._lazy_arrays import chunk_shape, read
from ._alignment import most_typical
from ._blockwise import finite_median, spread_rows
from ._foreground import object_side
from ._gain import gain_points, gains
from ._registration import Registration, bin_sizes, binned, movable_axes
from ._resampling import taps

FEWEST_FUNCTIONS = 8
_MOST_FUNCTIONS, _MOST_REGISTERED = 24, 10
_POINTS = 2048
_MOST_VALUES_READ = 1 << 25
_BASELINE_TERMS = 3


def affordable_rows(data: Dataset) -> np.ndarray:
    """Evenly spaced functions, within a bound on what has to be read or decoded for them."""
    together = (chunk_shape(data.values) or (1,))[0]
    most = _MOST_VALUES_READ // (together * math.prod(data.values.shape[1:]))
    return spread_rows(len(data), min(_MOST_FUNCTIONS, most))


def _differences(values: np.ndarray) -> np.ndarray:
    """The typical function's mean squared distance from the median, in (functions, places)."""
    squares = (values - finite_median(values)) ** 2
    known = np.isfinite(squares)
    return np.median(np.where(known, squares, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1))


def _removed(before: np.ndarray, after: np.ndarray) -> float:
    total, left = (_differences(v.reshape(len(v), -1)) for v in (before, after))
    return float(1 - left / total) if total > 0 else 0.0


def _unexplained(values: np.ndarray, terms: np.ndarray) -> np.ndarray:
    """What least squares on the columns of `terms` leaves of each column of `values`."""
    return values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]


class Glance:
    """Each share is that of the typical function's squared distance from the median."""

    def __init__(self, data: Dataset, rows: np.ndarray, in_use: np.ndarray) -> None:
        self._data, self._rows = data, rows
        self._functions = [
            read(data.values, (slice(row, row + 1),)).reshape(*data.grid, -1) for row in rows
        ]
        self._sizes = bin_sizes(data.grid, _POINTS)
        lattice = tuple(slice(size // 2, None, size) for size in self._sizes)
        sample = np.array([function[lattice] for function in self._functions], float)
        sample[np.isinf(sample)] = np.nan
        self.in_use, self.median = in_use[lattice], finite_median(sample)
        self._points = np.argwhere(self.in_use) * self._sizes + self._sizes // 2
        self._used, self._centre = sample[:, self.in_use], self.median[self.in_use]
        self._deviations = np.nan_to_num(self._used - self._centre)

    @property
    def is_telling(self) -> bool:
        """With few gridpoints, any free parameter explains much."""
        return len(self._points) >= 16 and bool(self._deviations.any())

    @cached_property
    def object(self) -> np.ndarray:
        return object_side(self.median.mean(axis=-1))

    def gain(self) -> float:
        points = gain_points(np.where(self.in_use[..., None], self.median, np.nan))
        places = np.flatnonzero(np.repeat(self.in_use.ravel(), self.median.shape[-1]))
        found = gains(self._used, np.searchsorted(places, points), self.median.ravel()[points])
        return _removed(self._used, self._used / np.nan_to_num(found, nan=1)[:, None, None])

    def drift(self) -> float:
        """Adjusted for the one degree of freedom that a line takes from any series."""
        times = self._rows if self._data.times is None else self._data.times[self._rows]
        n, flat = len(times), self._deviations.reshape(len(times), -1)
        rest = _unexplained(flat, np.column_stack([np.ones(n), times - times.mean()]))
        return _removed(flat, rest * math.sqrt((n - 1) / (n - 2)))

    def baseline(self, with_gain: bool = False) -> float:
        """By a parabola; `with_gain`, by an offset and a gain. Only the first channel counts."""
        place = self._points[:, 0] / self._data.grid[0]
        terms, centre = np.vander(place, _BASELINE_TERMS), np.nan_to_num(self._centre[:, 0])
        if with_gain:
            terms = np.column_stack([terms[:, -1], centre / (np.abs(centre).max() or 1)])
        deviations = self._deviations[..., 0]
        return _removed(deviations, _unexplained(deviations.T, terms).T)

    def position(self) -> float:
        chosen = [self._functions[i] for i in spread_rows(len(self._rows), _MOST_REGISTERED)]
        small = np.array([binned(function, self._sizes) for function in chosen], float)
        small[np.isinf(small)] = np.nan
        if not movable_axes(small.shape[1:]) or not _may_be_shifted(small):
            return 0.0
        registration = Registration(small[most_typical(small)])
        found = [registration.shift(image[..., None]) for image in small]
        still = np.zeros(len(self._sizes))
        shifts = np.array([still if shift is None else shift * self._sizes for shift in found])
        shifts -= np.median(shifts, axis=0)
        before = np.array([self._at(function, still) for function in chosen])
        after = np.array(list(map(self._at, chosen, shifts)))
        return _removed(np.where(np.isnan(after), np.nan, before), after)

    def _at(self, function: np.ndarray, shift: np.ndarray) -> np.ndarray:
        """What alignment would make of the sampled gridpoints."""
        steps, ends = np.round(shift).astype(int), np.array(self._data.grid) - 1
        weights, centres = [taps(rest) for rest in shift - steps], self._points + steps
        total = np.zeros((len(centres), function.shape[-1]))
        for corner in itertools.product(range(3), repeat=len(ends)):
            weight = math.prod(own[at] for own, at in zip(weights, corner, strict=True))
            total += weight * function[tuple(np.clip(centres + corner - 1, 0, ends).T)]
        total[((centres < 0) | (centres > ends)).any(axis=1)] = np.nan
        return total


def _may_be_shifted(images: np.ndarray) -> bool:
    """A quick test: the slopes of the median explain something, or little resembles the median."""
    median = finite_median(images)
    deviations = np.nan_to_num(images - median).reshape(len(images), -1)
    median = np.nan_to_num(median)
    slopes = [np.gradient(median, axis=axis).ravel() for axis in movable_axes(median.shape)]
    rest = _unexplained(deviations.T, np.transpose(slopes)).T
    return _removed(deviations, rest) > 0.1 or _differences(deviations) > median.var() / 2
