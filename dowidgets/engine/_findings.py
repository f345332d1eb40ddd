"""One pass of the method over a dataset, and what it leaves behind."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from dataclasses import field as dataclass_field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ..compute._constants import LARGEST_DO
from ..compute._moments import WEIGHT, moments_of
from ..compute._options import Options
from ..compute._samples import fit_rows, held_out, sample_rows
from ..compute.scales._guards import CONSTANT, MASKED, MISSING, UNUSABLE, ZERO_SCALE
from ..compute.stand_ins._projection import MOST_CHANNELS
from ..compute.stand_ins._switch import standing_in
from ..data._checksum import checksum
from ..data._dataset import Dataset
from ..data._lazy_arrays import read
from ..prepare._ties import raised
from ._channels import Source
from ._floors import find_floors
from ._local_do import Field, Model
from ._rechunking import staged
from ._resources import Resources

Result = TypeVar("Result")
HELD_OUT_MOMENTS = "held-out moments"
_SMALL_VALUES, _SMALL_PROJECTED = 1 << 24, 1 << 29


@dataclass(frozen=True)
class Findings:
    """`weights` are as given, or None if equal. `moments` are the sums of local DO under them."""

    data: Dataset
    field: Field
    weights: np.ndarray | None
    moments: np.ndarray
    # A batch from a file of format 1 keeps the cutoff that its reference set for itself.
    uncalibrated: bool = False
    # What is computed on first use, by name.
    later: dict[str, Any] = dataclass_field(default_factory=dict)

    def remembered(self, name: str, compute: Callable[[], Result]) -> Result:
        if name not in self.later:
            self.later[name] = compute()
        return self.later[name]

    def held_out(self) -> np.ndarray:
        """The moments that each function gets from a sample without it, as a new one would."""
        return self.remembered(HELD_OUT_MOMENTS, self._held_out)

    def _held_out(self) -> np.ndarray:
        model = self.field.model
        if self.data.kind != "sample":
            return self.field.held_out_moments(self.weights)
        options = replace(model.options, min_scale=model.floors)
        resources = self.field.resources
        return _plain_moments(
            held_out(_rows(self.data), options, 0, resources.n_jobs, resources.progress)
        )

    def in_use(self) -> np.ndarray:
        """Which gridpoints count."""
        usable = (self.guards & UNUSABLE) == 0
        return np.asarray(usable if self.weights is None else usable & (self.weights > 0))

    @property
    def guards(self) -> np.ndarray:
        assert self.field.model.guards is not None
        return self.field.model.guards

    def weighted_guards(self) -> np.ndarray:
        """Those of the gridpoints that were given a positive weight."""
        return self.guards if self.weights is None else self.guards[self.weights > 0]

    def reweighted(self, weights: np.ndarray | None) -> Findings:
        changed = replace(self, weights=weights, later={})
        _require_gridpoints(changed)
        return replace(changed, moments=self.field.moments(weights))


def run(
    data: Dataset,
    options: Options,
    derivatives: bool | str,
    weights: np.ndarray | None,
    mask: np.ndarray | None,
    resources: Resources,
    store: Path | None = None,
) -> Findings:
    source = Source.of(data, derivatives, mask, None if weights is None else weights == 0)
    if data.kind == "sample":
        if derivatives or store:
            raise ValueError(
                "A plain sample has no grid, which derivatives= and store= need. "
                "Leave them out, or set kind='curves'."
            )
        return _run_plain(data, source, options, resources)
    options.require_enough(len(data), source.channels, "functions")
    source = staged(source, resources)
    with standing_in(_is_small(source, options)):
        floors = find_floors(source, options, resources)
        floors = raised(floors, data) if options.min_scale == "auto" else floors
        field = Field(Model(source, options, floors), resources)
        findings = Findings(data, field, weights, field.compute(weights, store))
    _require_gridpoints(findings)
    return findings


def _is_small(source: Source, options: Options) -> bool:
    """Whether NumPy takes less time for it than the kernels take to compile."""
    points, channels = len(source) * math.prod(source.grid), source.channels
    if not options.projects(channels):
        return points * channels <= _SMALL_VALUES
    # Drawing a direction costs as much as projecting some dozens of points.
    projected = (points + 48 * math.prod(source.grid)) * options.direction_count(channels)
    return channels <= MOST_CHANNELS and projected <= _SMALL_PROJECTED


def judge(reference: Findings, data: Dataset) -> Findings:
    """New functions under the model of a reference."""
    model, resources = reference.field.model, reference.field.resources
    source = Source.of(data, model.sample.derivatives, model.sample.mask, model.sample.spared)
    if data.kind == "sample":
        options = replace(model.options, min_scale=model.floors)
        fit = fit_rows(_rows(reference.data), options, n_jobs=resources.n_jobs)
        return _plain_findings(data, Field(model, resources, source), fit.of_rows(_rows(data)))
    if len(data) == 1 and 0 in source.differenced_axes:
        raise ValueError("The change in time takes two frames or more. Score a longer stretch.")
    field = Field(model, resources, staged(source, resources))
    moments = field.compute(reference.weights)
    if not moments[WEIGHT].any():
        raise ValueError("The new functions have no value where the reference has weight.")
    return Findings(data, field, reference.weights, moments)


def _rows(data: Dataset) -> np.ndarray:
    return sample_rows(read(data.values, (slice(None),)))


def _run_plain(data: Dataset, source: Source, options: Options, resources: Resources) -> Findings:
    rows = _rows(data)
    fit = fit_rows(rows, options, n_jobs=resources.n_jobs)
    channelwise = replace(options, method="componentwise", min_scale=fit.floors)
    each = fit if fit.componentwise else fit_rows(rows, channelwise)
    scales = np.array([each.median, each.above, each.below])
    model = Model(source, options, fit.floors, np.array(fit.guards, np.uint8), scales)
    return _plain_findings(data, Field(model, resources), fit.of_rows(rows))


def _plain_findings(data: Dataset, field: Field, values: np.ndarray) -> Findings:
    rows = (slice(0, len(data)),)
    field.checksum = checksum(read(data.values, rows), rows, data.values.shape)
    field.kept = np.minimum(values, LARGEST_DO)
    field.kept.flags.writeable = False
    return Findings(data, field, None, _plain_moments(values))


def _plain_moments(values: np.ndarray) -> np.ndarray:
    return moments_of(np.minimum(values, LARGEST_DO)[:, None], np.ones(1), np.zeros(1, int))


def _require_gridpoints(findings: Findings) -> None:
    if findings.in_use().any():
        return
    guards = findings.weighted_guards()
    reasons = {
        CONSTANT: "constant (the same in all functions)",
        MISSING: "missing in over half of the functions",
        ZERO_SCALE: "left without a scale by ties, which min_scale='auto' mends",
        MASKED: "outside the mask",
    }
    found = " or ".join(text for bit, text in reasons.items() if (guards & bit).any())
    raise ValueError(
        f"No gridpoint can be used: each one with a positive weight is {found}. "
        "Check the data, the weights and the mask."
    )
