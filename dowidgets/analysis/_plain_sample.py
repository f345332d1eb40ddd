"""A plain sample, or functions at one gridpoint, judged again by any measure and any columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..compute._constants import LARGEST_DO, NORMAL
from ..compute._cutoff import LOG_OFFSET, LogFit
from ..compute._options import Options
from ..compute._samples import SampleFit, fit_sample, held_out, sample_rows
from ._result import Analysis

MEASURES = ("do", "sdo", "ao")


@dataclass(frozen=True)
class PlainFit:
    """The outlyingness of some points, and the `baseline` of the sample that sets their cutoff."""

    fit: SampleFit
    outlyingness: np.ndarray
    baseline: np.ndarray

    @cached_property
    def log_fit(self) -> LogFit:
        return LogFit(self.baseline)

    def cutoff(self, quantile: float) -> float:
        return self.log_fit.cutoff(quantile)

    def flags(self, quantile: float) -> np.ndarray:
        return self.outlyingness > self.cutoff(quantile)

    def fences(self, quantile: float) -> tuple[float, float]:
        """The values of a single variable at which its outlyingness reaches the cutoff."""
        fit, cutoff = self.fit, max(self.cutoff(quantile), 0)
        return (fit.median - cutoff * fit.below).item(), (fit.median + cutoff * fit.above).item()

    def normal_curve(self) -> tuple[np.ndarray, np.ndarray]:
        """The normal fitted to the logarithms: where, and observations per unit there."""
        centre, spread = self.log_fit.centre, self.log_fit.spread
        steps = np.linspace(-4.5, 4.5, 121 if spread > 1e-12 else 0)
        density = np.array([NORMAL.pdf(step) for step in steps]) / spread
        return centre + spread * steps, density * np.count_nonzero(~np.isnan(self.baseline))


def logarithms(outlyingness: Any) -> Any:
    """The scale on which the cutoff is set."""
    return np.log(LOG_OFFSET + outlyingness)


@dataclass(frozen=True)
class PlainSample:
    """Rows (n, d), the reference that they were scored against if any, and the fits made so far."""

    values: np.ndarray
    reference: np.ndarray | None
    options: Mapping[str, Any]
    gridpoint: int = 0
    held_out: bool = False
    _fits: dict[tuple[Any, ...], PlainFit] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, analysis: Analysis, position: tuple[int, ...] | None = None) -> PlainSample:
        """A plain sample as it is, or functions at a gridpoint with its directions and floors."""
        everyone, other = slice(None), analysis.reference
        values = analysis.values(everyone, position)
        reference = None if other is None else other.values(everyone, position)
        calibrated = other is not None and not analysis._findings.uncalibrated
        if position is None:
            return cls(values, reference, analysis.options, 0, calibrated)
        options = analysis.options | {"min_scale": tuple(analysis.floors)}
        gridpoint = int(np.ravel_multi_index(position, analysis.grid))
        return cls(values, reference, options, gridpoint, calibrated)

    def judged(
        self, measure: str, method: str = "projection", columns: Sequence[int] | None = None
    ) -> PlainFit:
        chosen = list(range(self.values.shape[1]) if columns is None else columns)
        key = (measure, method, *chosen)
        if key not in self._fits:
            self._fits[key] = self._fit(measure, method, chosen)
        return self._fits[key]

    def as_analysed(self, columns: Sequence[int] | None = None) -> PlainFit:
        """Judged by the analysis's own measure and method."""
        return self.judged(self.options["measure"], self.options["method"], columns)

    def _fit(self, measure: str, method: str, columns: list[int]) -> PlainFit:
        options = {option.name: self.options[option.name] for option in fields(Options)}
        options |= {"measure": measure, "method": method}
        if isinstance(floors := options["min_scale"], tuple) and len(floors) > 1:
            options["min_scale"] = [floors[column] for column in columns]
        values = self.values[:, columns]
        sample = values if self.reference is None else self.reference[:, columns]
        fit = fit_sample(sample, gridpoint=self.gridpoint, **options)
        found = np.minimum(fit.outlyingness(values), LARGEST_DO)
        if self.held_out:
            settings = replace(Options(**options), min_scale=fit.floors)
            baseline = held_out(sample_rows(sample), settings, self.gridpoint)
            return PlainFit(fit, found, np.minimum(baseline, LARGEST_DO))
        baseline = found if sample is values else np.minimum(fit.outlyingness(sample), LARGEST_DO)
        return PlainFit(fit, found, baseline)
