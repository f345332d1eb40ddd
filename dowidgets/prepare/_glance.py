"""A small sample of the data, and how much of its differences each option would remove."""

from __future__ import annotations

import itertools
import math

import numpy as np

from ..data._dataset import Dataset
from ..data._lazy_arrays import chunk_shape, is_stored, read
from ._alignment import most_typical
from ._blockwise import finite_median, spread_rows
from ._drift import resistant_slope
from ._foreground import TWO_CLASSES, border, object_side, separation
from ._gain import gain_points, gains
from ._registration import Registration, bin_sizes, binned, movable_axes
from ._resampling import taps

_FEWEST_FUNCTIONS = 8
_MOST_FUNCTIONS, _MOST_REGISTERED = 24, 10
_POINTS = 2048
_MOST_VALUES_READ = 1 << 25
_PEAKS_OVER_NOISE = 4
# Air is below this share of the object's level.
_DARK = 0.2


def affordable_rows(data: Dataset, budget: int) -> np.ndarray:
    """Evenly spaced functions; none if even a few would cost much beside the analysis itself."""
    size = math.prod(data.values.shape[1:])
    decoded = size * (chunk_shape(data.values) or (1,))[0]
    count = min(_MOST_FUNCTIONS, max(_MOST_VALUES_READ // decoded, _FEWEST_FUNCTIONS))
    if is_stored(data.values):
        count = min(count, budget // (2 * size * data.values.dtype.itemsize))
        if count * decoded > max(_MOST_VALUES_READ, len(data) * size // 4):
            count = 0
    return spread_rows(len(data), count if min(count, len(data)) >= _FEWEST_FUNCTIONS else 0)


def _differences(values: np.ndarray) -> np.ndarray:
    """The typical function's mean squared distance from the median, in (functions, places)."""
    squares = (values - finite_median(values)) ** 2
    known = np.isfinite(squares)
    return np.median(np.where(known, squares, 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1))


def _removed(before: np.ndarray, after: np.ndarray) -> float:
    before = np.where(np.isfinite(after), before, np.nan)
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

    def air(self) -> float:
        """The share of the gridpoints in use that are air around an object, if it is not zero."""
        image = np.nan_to_num(self.median.mean(axis=-1))
        inside = object_side(image)
        if separation(image, inside) < TWO_CLASSES or border(inside).mean() > _DARK / 2:
            return 0.0
        if abs(image[~inside].mean()) > _DARK * image[inside].mean():
            return 0.0
        air = ~inside & self.in_use
        return (
            air.sum() / self.in_use.sum() if 2 * np.count_nonzero(image[air]) > air.sum() else 0.0
        )

    def touches_air(self, point: tuple[int, ...]) -> bool:
        """Whether the median is dark at or beside this gridpoint, next to that of the object."""
        around = tuple(slice(max(0, at - 1), at + 2) for at in point)
        near = finite_median(np.array([function[around] for function in self._functions]))
        image, near = np.nan_to_num(self.median.mean(axis=-1)), np.nan_to_num(near.mean(axis=-1))
        level = image[object_side(image)].mean()
        return bool(np.abs(near).min() < _DARK * level < near.max())

    def gain(self) -> float:
        """Where the median is lost in the differences, a ratio to it only shrinks them."""
        if _differences(self._used.reshape(len(self._used), -1)) > np.nanmean(self._centre**2):
            return 0.0
        points = gain_points(np.where(self.in_use[..., None], self.median, np.nan))
        places = np.flatnonzero(np.repeat(self.in_use.ravel(), self.median.shape[-1]))
        found = gains(self._used, np.searchsorted(places, points), self.median.ravel()[points])
        return _removed(self._used, self._used / np.nan_to_num(found, nan=1)[:, None, None])

    def drift(self) -> float:
        times = self._rows if self._data.times is None else self._data.times[self._rows]
        order = np.argsort(times, kind="stable")
        slope = resistant_slope(self._used[order], times[order])
        return _removed(self._used, self._used - np.multiply.outer(times - times.mean(), slope))

    def has_peaks(self) -> bool:
        """Whether the median has a shape of its own, beside which a baseline is a nuisance."""
        shape = _unexplained(np.nan_to_num(self._centre[:, 0]), self._parabola)
        rest = _unexplained(self._deviations[..., 0].T, self._parabola).T
        return bool(np.mean(shape**2) > _PEAKS_OVER_NOISE**2 * _differences(rest))

    def baseline(self) -> float:
        return self._fitted(self._parabola)

    def scatter(self) -> float:
        centre = np.nan_to_num(self._centre[:, 0])
        return self._fitted(np.vander(centre / (np.abs(centre).max() or 1), 2))

    @property
    def _parabola(self) -> np.ndarray:
        return np.vander(self._points[:, 0] / self._data.grid[0], 3)

    def _fitted(self, terms: np.ndarray) -> float:
        """Only the first channel of curves counts."""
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
        return _removed(before, after)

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
