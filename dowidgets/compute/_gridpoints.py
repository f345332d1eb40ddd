"""Local outlyingness at a batch of gridpoints: the one routine behind every size of data.

A batch is contiguous float64 of shape (functions, gridpoints, channels), in which a function that
misses one channel at a gridpoint misses them all. Without projection it may be narrower.
"""

import numpy as np

from .._workers import checkpoint, watched
from ._constants import LARGEST_DO
from ._options import Options
from .projection._fast_pursuit import pursue_batch, suits
from .projection._pursuit import channel_units, pursue
from .scales._columns import column_statistics
from .scales._distances import distances
from .scales._guards import CONSTANT, FLOORED, MISSING, RATIO_LIMITED, UNUSABLE, ZERO_SCALE
from .scales._half_scales import ABOVE, BELOW, CLIPPED, COUNT, HIGHEST, LOWEST, MEDIAN


class BatchFit:
    """A sample's channel-by-channel scales at each gridpoint, and what the guards made of them."""

    def __init__(self, sample: np.ndarray, floors: np.ndarray, options: Options) -> None:
        n, size, channels = sample.shape
        self._sample, self._floors, self._options = sample, floors, options
        table = column_statistics(sample.reshape(n, -1), options.measure, options.ratio_limit)
        self._table = table = table.reshape(-1, size, channels)
        self.scales = table[[MEDIAN, ABOVE, BELOW]]
        floored = (self.scales[1:] < floors).any(axis=(0, 2))
        np.maximum(self.scales[1:], floors, out=self.scales[1:])

        self.guards = np.zeros(size, np.uint8)
        if not options.projects(channels):
            median, above, below = self.scales
            collapsed = (above == 0) & (table[HIGHEST] > median)
            collapsed |= (below == 0) & (table[LOWEST] < median)
            self.guards[floored] = FLOORED
            self.guards[table[CLIPPED].any(axis=1)] |= RATIO_LIMITED
            self.guards[collapsed.any(axis=1)] = ZERO_SCALE
        self.guards[(table[LOWEST] == table[HIGHEST]).all(axis=1)] = CONSTANT
        self.guards[2 * table[COUNT, :, 0] < n] = MISSING

    def local(self, points: np.ndarray, gridpoints: np.ndarray) -> np.ndarray:
        """The outlyingness (m, gridpoints) of a batch. Projection completes `guards` as it goes."""
        if self._options.projects(points.shape[2]):
            return self._by_projection(points, gridpoints)
        return componentwise(points, self.scales, self.guards)

    def _by_projection(self, points: np.ndarray, gridpoints: np.ndarray) -> np.ndarray:
        options, floors = self._options, self._floors
        size = self._sample.shape[1]
        own = points is self._sample
        samples = np.ascontiguousarray(self._sample.transpose(1, 2, 0))
        judged = samples if own else np.ascontiguousarray(points.transpose(1, 2, 0))
        medians, units = self.scales[0], channel_units(self._table, floors)
        local = np.full((size, len(points)), np.nan)
        pending = np.flatnonzero(self.guards == 0)
        if suits(options):
            pending = pursue_batch(
                samples, judged, medians, units, floors, options, gridpoints, self.guards, local
            )
        for j in pending:
            checkpoint()
            with watched(1, False, ""):
                found = pursue(samples[j].T, medians[j], units[j], floors, options, gridpoints[j])
            collapsed = not (found.above.all() and found.below.all())
            if collapsed and np.isinf(found.outlyingness(samples[j].T)).any():
                self.guards[j] = ZERO_SCALE
            else:
                self.guards[j] = found.guards
                local[j] = found.outlyingness(judged[j].T, LARGEST_DO)
        return np.ascontiguousarray(local.T)


def componentwise(points: np.ndarray, scales: np.ndarray, guards: np.ndarray) -> np.ndarray:
    """Outlyingness from scales (3, gridpoints, channels) alone, without the sample."""
    median, above, below = scales.reshape(3, -1)
    unusable = np.repeat((guards & UNUSABLE) != 0, points.shape[2])
    median = np.where(unusable, np.nan, median)
    flat = points.reshape(len(points), -1)
    return distances(flat, median, above, below, points.shape[2], LARGEST_DO)
