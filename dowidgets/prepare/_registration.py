"""How far a function lies from a template: correlation for whole steps, then least squares."""

from __future__ import annotations

import math

import numpy as np
import scipy  # loads a submodule on first use, which spares analyses without alignment

SHORTEST_AXIS = 8
_REACH = 0.25  # of each axis
_COARSE_POINTS = 1 << 14
_LEVEL_RATIO = 8
_BLUR = 1.5
# A misfit of this share of the template's amplitude halves a point's weight.
_LARGE_MISFIT = 0.5
_FITTED_POINTS = 3000
_MOST_STEPS, _SETTLED = 15, 0.005
# Among equal matches, as in stripes or a lattice, the nearest wins.
_DISTANCE_PENALTY = 0.03
# A correlation is a match if it is this many standard errors, or this high.
_SIGNIFICANT, _HIGH = 5, 0.8


def movable_axes(grid: tuple[int, ...]) -> list[int]:
    return [axis for axis, size in enumerate(grid) if size >= SHORTEST_AXIS]


def bin_sizes(grid: tuple[int, ...], points: int) -> np.ndarray:
    """Per axis, so that about this many bins remain. Short axes are spared."""
    sizes = np.ones(len(grid), int)
    while math.prod(left := np.array(grid) // sizes) > points:
        sizes[left.argmax()] += max(1, sizes[left.argmax()] // 16)
    return sizes


def binned(function: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The mean of each bin over all channels, which are last."""
    dtype = np.result_type(function, np.float32)
    for axis, size in enumerate(sizes):
        if size > 1:
            before, count = function.shape[:axis], function.shape[axis] // size
            kept = function[(slice(None),) * axis + (slice(count * size),)]
            function = kept.reshape(*before, count, size, *function.shape[axis + 1 :])
            function = function.sum(axis=axis + 1, dtype=dtype)
    channels = function.shape[-1]
    total = sum((function[..., c] for c in range(1, channels)), function[..., 0].astype(dtype))
    return total / dtype.type(channels * math.prod(sizes))


def _centred(image: np.ndarray) -> np.ndarray:
    """With mean 0 and largest size 1, and 0 where missing."""
    known = np.isfinite(image)
    if not known.any() or np.ptp(image[known]) == 0:
        return np.zeros(image.shape)
    image = np.where(known, image - image[known].mean(dtype=float), 0)
    return image / np.abs(image).max()


def _summits(match: np.ndarray) -> np.ndarray:
    """With each peak as high as it is between the gridpoints, so that peaks compare fairly."""
    raised = match.copy()
    for axis in range(match.ndim):
        line = np.moveaxis(match, axis, 0)
        left, right = line[1:-1] - line[:-2], line[1:-1] - line[2:]
        rise = (left - right) ** 2 / np.maximum(8 * (left + right), 1e-9)
        np.moveaxis(raised, axis, 0)[1:-1] += np.where((left >= 0) & (right >= 0), rise, 0)
    return raised


class _Correlation:
    """Normalised over the overlap at each shift, so that edges, gain and offset do not count."""

    def __init__(self, template: np.ndarray, axes: list[int]) -> None:
        grid = template.shape
        reach = [int(_REACH * size) * (axis in axes) for axis, size in enumerate(grid)]
        self._shape = [
            scipy.fft.next_fast_len(a + b, True) for a, b in zip(grid, reach, strict=True)
        ]
        self._lags = np.ix_(*(np.arange(-most, most + 1) for most in reach))
        self._reach = np.array(reach)
        known, centred = np.isfinite(template), _centred(template)
        self._known, self._values, squares = map(self._spectrum, (known, centred, centred**2))
        everywhere = self._spectrum(np.ones(grid))
        self._count = np.maximum(self._sums(everywhere, self._known), 1)
        self._total = self._sums(everywhere, self._values)
        self._spread = self._variation(self._sums(everywhere, squares), self._total)
        distance = sum((lag / max(1, most)) ** 2 for lag, most in zip(self._lags, reach))  # noqa: B905
        self._penalty = 1 - _DISTANCE_PENALTY * np.sqrt(distance)

    def _spectrum(self, image: np.ndarray) -> np.ndarray:
        return scipy.fft.rfftn(image.astype(np.float32), self._shape)

    def _sums(self, moving: np.ndarray, fixed: np.ndarray) -> np.ndarray:
        return scipy.fft.irfftn(moving * fixed.conj(), self._shape)[self._lags]

    def _variation(self, squares: np.ndarray, total: np.ndarray) -> np.ndarray:
        """An overlap that holds little of the whole is not blown up into a match."""
        variation = squares - total**2 / self._count
        return np.maximum(variation, max(variation.max() / 4, 1e-12))

    def best(self, image: np.ndarray) -> np.ndarray | None:
        centred = _centred(image)
        values, squares = self._spectrum(centred), self._spectrum(centred**2)
        total = self._sums(values, self._known)
        spread = self._variation(self._sums(squares, self._known), total)
        match = self._sums(values, self._values) - total * self._total / self._count
        match /= np.sqrt(spread * self._spread)
        at = np.unravel_index(np.argmax(_summits(match) * self._penalty), match.shape)
        if match[at] < min(_HIGH, _SIGNIFICANT / math.sqrt(self._count[at])):
            return None
        return (at - self._reach).astype(float)


class _Edges:
    """Gauss–Newton on the template's steepest points, with a free gain and offset."""

    def __init__(self, template: np.ndarray, axes: list[int]) -> None:
        self._axes = axes = [axis for axis in axes if template.shape[axis] > 2]
        self._ends = np.array(template.shape)[:, None] - 1
        # Slopes of the smoothed template weigh the residuals, so its noise does not bias the fit.
        smooth = scipy.ndimage.gaussian_filter(template, _BLUR, mode="nearest", truncate=2.5)
        if np.isnan(smooth).any():
            smooth = np.where(np.isnan(smooth), template, smooth)
        slopes = [np.gradient(smooth, axis=axis).ravel() for axis in axes]
        chosen = np.unique(np.concatenate([_steepest(s, len(axes)) for s in slopes]))

        def terms(image: np.ndarray, slopes: list[np.ndarray]) -> np.ndarray:
            return np.array([image.ravel()[chosen], *(s[chosen] for s in slopes)], float)

        own = terms(template, [np.gradient(template, axis=axis).ravel() for axis in axes])
        smoothed = terms(smooth, slopes)
        usable = np.isfinite(own + smoothed).all(axis=0)
        self._points = np.array(np.unravel_index(chosen[usable], template.shape), float)
        both = np.array([own[:, usable], smoothed[:, usable]])
        if usable.any():
            both[:, 0] -= both[0, 0].mean()
            both /= np.abs(both[0]).max() or 1
        self._terms, self._weighers = (np.vstack([t, np.ones(usable.sum())]) for t in both)

    def refined(self, function: np.ndarray, start: np.ndarray) -> np.ndarray:
        shift, weights = start.copy(), np.ones(self._points.shape[1])
        pace, last = 1.0, np.zeros(len(self._axes))
        for turn in range(_MOST_STEPS):
            places = self._points + shift[:, None]
            seen = np.zeros(len(weights))
            for channel in np.moveaxis(function, -1, 0):
                seen += scipy.ndimage.map_coordinates(channel, places, float, 1, "nearest")
            inside = ((places > -0.5) & (places < self._ends + 0.5)).all(axis=0) & (seen == seen)
            if inside.sum() < len(self._terms) + 2:
                return start
            seen = np.where(inside, seen - seen[inside].mean(), 0)
            weighers = self._weighers * (weights * inside)
            fit = np.linalg.lstsq(weighers @ self._terms.T, weighers @ seen, rcond=1e-7)[0]
            if not fit[0] > 0:
                return start
            step = np.clip(-fit[1:-1] / fit[0], -1, 1)
            pace /= 2 if step @ last < -0.5 * (last @ last) else 1
            shift[self._axes] += pace * step
            last = step
            if turn and pace * np.abs(step).max() < _SETTLED:
                break
            # Cauchy weights keep a defect from pulling, but not the edges from being met.
            misfit = np.abs(seen - fit @ self._terms) / fit[0]
            weights = 1 / (1 + (misfit / max(4 * np.median(misfit[inside]), _LARGE_MISFIT)) ** 2)
        return shift if np.abs(shift - start).max() < _LEVEL_RATIO / 2 else start


def _steepest(slope: np.ndarray, axes: int) -> np.ndarray:
    """A seeded choice of flat indices, each as likely as its share of the squared slope."""
    most = _FITTED_POINTS // axes
    if len(slope) <= most:
        return np.arange(len(slope))
    energy = np.cumsum(np.nan_to_num(slope).astype(float) ** 2)
    shares = (np.arange(most) + np.random.default_rng(0).random(most)) / most
    return np.minimum(np.searchsorted(energy, shares * energy[-1]), len(slope) - 1)


class Registration:
    """Finds the shift s at which function(p + s) matches template(p), in gridpoints."""

    def __init__(self, template: np.ndarray) -> None:
        axes, sizes = movable_axes(template.shape), bin_sizes(template.shape, _COARSE_POINTS)
        self._levels: list[tuple[np.ndarray, _Edges]] = []
        self._correlation = _Correlation(binned(template[..., None], sizes), axes)
        while not self._levels or self._levels[-1][0].max() > 1:
            self._levels.append((sizes, _Edges(binned(template[..., None], sizes), axes)))
            sizes = np.maximum(np.round(sizes / _LEVEL_RATIO), 1).astype(int)

    def shift(self, function: np.ndarray) -> np.ndarray | None:
        """For a function (*grid, channels); None if it is flat or nothing like the template."""
        if function.dtype.kind == "b" or function.dtype == np.float16:
            function = function.astype(np.float32)
        shift = None
        for sizes, edges in self._levels:
            whole = shift is not None and sizes.max() == 1
            image = function if whole else binned(function, sizes)[..., None]
            start = self._correlation.best(image[..., 0]) if shift is None else shift / sizes
            if start is None:
                return None
            shift = edges.refined(image, start) * sizes
        return shift
