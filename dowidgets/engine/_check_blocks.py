"""The units of work of the checks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .._workers import checkpoint
from ..compute.checks._residuals import Predictor, Reader, Residuals
from ..data._boxes import Box, extent, flat_indices, point_count
from ._channels import Source

_VALUES_PER_READ = 1 << 17


@dataclass(frozen=True)
class Gather:
    """Reads all functions at some gridpoints of a box, given as flat indices into it."""

    box: Box
    sample: Source
    chosen: np.ndarray

    def run(self) -> np.ndarray:
        everything = len(self.chosen) == point_count(self.box)
        batch = self.sample.batch(self.box, chosen=slice(None) if everything else self.chosen)
        checkpoint(point_count(self.box))
        return batch


@dataclass(frozen=True)
class PeakSearch:
    """Finds where the functions `rows` of `subjects`, or else of `sample`, are least explained.

    `box` includes a halo, in which `weights` are 0 although gridpoints there are `used`.
    """

    box: Box
    sample: Source
    subjects: Source | None
    predictor: Predictor
    rows: np.ndarray
    coefficients: np.ndarray
    used: np.ndarray
    weights: np.ndarray
    n_jobs: int | None = 1

    def run(self) -> np.ndarray:
        """As `Residuals.peaks`, with places on the whole grid."""
        used = np.flatnonzero(self.used)
        sample = reader(self.sample, self.box, used)
        read = sample if self.subjects is None else reader(self.subjects, self.box, used)
        residuals = Residuals(self.predictor, sample, extent(self.box), used)
        peaks = residuals.peaks(read, self.rows, self.coefficients, self.weights, self.n_jobs)
        peaks[..., 1] = flat_indices(self.box, self.sample.grid)[peaks[..., 1].astype(int)]
        checkpoint(point_count(self.box))
        return peaks


def reader(source: Source, box: Box, used: np.ndarray) -> Reader:
    source = source.in_memory(box)
    chosen = slice(None) if len(used) == point_count(box) else used
    most = max(1, _VALUES_PER_READ // (math.prod(extent(box)) * source.channels))

    def read(rows: np.ndarray) -> Iterator[np.ndarray]:
        for start in range(0, len(rows), most):
            yield source.batch_of(box, rows[start : start + most], chosen)

    return read
