"""Projection pursuit in float32, on many gridpoints at once."""

from collections.abc import Iterator

import numpy as np

from ..._workers import checkpoint
from .._constants import LARGEST_DO
from .._options import Options
from .._simd import TILE, aligned, rounded_up
from ..scales._guards import SUBSPACE
from ..scales._half_scales import SCALE_ROWS
from ..scales._selection import selection_room
from ..scales._sorting_network import LONGEST_NETWORK, sorting_rows
from ._counting import FEWEST_FOR_COUNTING, count_along, counting_room
from ._directions import Drawn, draw, most_directions
from ._kernels import (
    LANES,
    drop_repeats,
    finish_along,
    largest_over_directions,
    select_along,
    sort_along,
)

# A float32 projection is off by less than _ROUNDING times the point's distance from the origin.
# That must stay under _TOLERANCE of the point's DO, or of _SMALL_DO for the most central ones.
_ROUNDING = 2e-7
_TOLERANCE = 4e-4
_SMALL_DO = 0.25
# A far point can land amid the rest, with an error that would shift their median. Beyond this
# distance it is projected in float64.
_FAR = 16.0
# Directions are the same if no point's place along them differs by this much.
_SAME = 1e-8
_DIRECTIONS_AT_ONCE = 1 << 15
_PROJECTED_PER_CALL = 1 << 26


def suits(options: Options) -> bool:
    return options.measure != "ao"


def pursue_batch(
    samples: np.ndarray,
    points: np.ndarray,
    medians: np.ndarray,
    units: np.ndarray,
    floors: np.ndarray,
    options: Options,
    gridpoints: np.ndarray,
    guards: np.ndarray,
    local: np.ndarray,
) -> np.ndarray:
    """Fill `local` and `guards` where `guards` is 0. Samples are (gridpoints, channels, n).

    Returns the gridpoints that it left, because float32 cannot be trusted there.
    """
    pending, done = np.flatnonzero(guards == 0), np.zeros(len(guards), bool)
    step = max(1, _DIRECTIONS_AT_ONCE // most_directions(options, samples.shape[1]))
    for start in range(0, len(pending), step):
        at = pending[start : start + step]
        drawn = draw(samples[at], medians[at], units[at], options, gridpoints[at])
        with np.errstate(all="ignore"):  # what overflows is not trusted
            fit = _Fit(drawn, floors / units[at], options)
            found = fit.own
            if points is not samples or (drawn.observed < samples.shape[2]).any():
                judged = points[at]
                found = fit.largest((judged - drawn.origins[..., None]) * (1 / units[at, :, None]))
                found[np.isnan(judged[:, 0])] = np.nan
        at = at[fit.trusted]
        local[at], guards[at], done[at] = found[fit.trusted], fit.guards[fit.trusted], True
    return pending[~done[pending]]


class _Fit:
    """The medians and scales along the directions that were drawn, and the sample's `own` DO."""

    def __init__(self, drawn: Drawn, floors: np.ndarray, options: Options) -> None:
        size, channels, n = drawn.z.shape
        # The median and the scales carry the error of a typical point, hence the 1.
        lengths = np.sqrt(1 + np.einsum("jki,jki->ji", drawn.z, drawn.z))
        longest = lengths.max(axis=1)
        self._counts = np.where(longest < LARGEST_DO, drawn.counts, 0)
        width = rounded_up(int(drawn.counts.max()), TILE)
        # A row per channel of the directions, then their medians and two inverse scales.
        self._fit = fit = aligned((size, channels + 3, width), np.float32)
        slots = np.empty(8 << width.bit_length(), np.uint32)
        drop_repeats(drawn.directions, self._counts, _SAME / longest, slots, fit)

        z = _rounded(drawn.z)
        table = self._measure(drawn, z, lengths > _FAR, options)
        self.guards = (SUBSPACE * (drawn.ranks < channels)).astype(np.uint8)
        narrowest = np.full(size, np.inf, np.float32)
        rules = floors, float(options.ratio_limit), options.measure == "sdo"
        finish_along(
            table, self._counts, channels - drawn.ranks, rules, fit, (self.guards, narrowest)
        )

        self.own = self._largest(z)[:, :n]
        yardsticks = np.clip(self.own, _SMALL_DO, np.where(lengths > _FAR, np.inf, 1))
        shares = np.where(np.arange(n) < drawn.observed[:, None], lengths / yardsticks, 0)
        self.trusted = (self._counts > 0) & (narrowest > drawn.noise.sum(axis=1))
        self.trusted &= _ROUNDING * shares.max(axis=1) <= _TOLERANCE * narrowest

    def largest(self, z: np.ndarray) -> np.ndarray:
        """The DO of other points (gridpoints, channels, m)."""
        return self._largest(_rounded(np.clip(z, -LARGEST_DO, LARGEST_DO)))[:, : z.shape[2]]

    def _measure(
        self, drawn: Drawn, z: np.ndarray, is_far: np.ndarray, options: Options
    ) -> np.ndarray:
        """The table of statistics (rows, gridpoints × directions)."""
        (size, n), width = is_far.shape, self._fit.shape[2]
        table = aligned((SCALE_ROWS, size * width), np.float32)
        owners, far = np.divmod(np.flatnonzero(is_far), n)
        far_ones = (far, np.searchsorted(owners, np.arange(size + 1)), drawn.z, drawn.directions)
        pending, left = np.empty((size, width), np.uint32), np.zeros(size, np.int64)
        sample = (z, drawn.observed, far_ones, self._fit, self._counts, pending, left)
        channels, step = z.shape[1], _PROJECTED_PER_CALL // (size * n) + 1
        if options.measure == "do" and n >= FEWEST_FOR_COUNTING:
            room = counting_room(n, channels)
            for start, stop in _runs(width, rounded_up(step, TILE)):
                count_along(sample, start, stop, float(options.ratio_limit), room, table)
        else:
            pending[:], left[:] = np.arange(width), self._counts
        if n <= LONGEST_NETWORK:
            vectors = (aligned((rows, LANES), np.float32) for rows in (channels, SCALE_ROWS))
            sort_along(sample, sorting_rows(n, np.float32), *vectors, table)
        else:
            room = aligned((n,), np.float32), selection_room(n, np.float32)
            for start, stop in _runs(int(left.max()), step):
                select_along(sample, start, stop, *room, table)
        return table

    def _largest(self, z: np.ndarray) -> np.ndarray:
        size, _, padded = z.shape
        out = aligned((size, padded), np.float32)
        step = rounded_up(4 * _PROJECTED_PER_CALL // (size * self._fit.shape[2]) + 1, TILE)
        for start, stop in _runs(padded, step):
            largest_over_directions(z, start, stop, self._fit, self._counts, out)
        return out


def _runs(length: int, step: int) -> Iterator[tuple[int, int]]:
    """Parts of a kernel's work, between which it can be interrupted."""
    for start in range(0, length, step):
        checkpoint()
        yield start, min(start + step, length)


def _rounded(z: np.ndarray) -> np.ndarray:
    rounded = aligned((*z.shape[:2], rounded_up(z.shape[2], TILE)), np.float32)
    rounded[..., : z.shape[2]] = z
    return rounded
