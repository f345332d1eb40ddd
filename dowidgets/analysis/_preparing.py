"""What an analysis says about preprocessing, and the analysis again with more of it."""

from __future__ import annotations

import numpy as np

from ..compute._moments import PEAK, PEAK_AT, fdo_and_vdo
from ..engine._findings import Findings, run
from ..prepare._blockwise import Passes
from ..prepare._notices import Notice, notices
from ..prepare._preprocessing import preprocess
from ..prepare._record import Step
from ._inputs import checked_mask

# A gridpoint dominates a function if it holds this share of its squared DO.
_DOMINANT = 0.1


def notices_of(findings: Findings, flags: np.ndarray) -> tuple[Notice, ...]:
    """None for a scored batch, whose options are the reference's."""
    data, field = findings.data, findings.field
    if not data.grid or field.subjects is not None:
        return ()
    in_use, moments = findings.in_use(), findings.moments[:, flags]
    fdo, vdo = fdo_and_vdo(moments)
    total = np.count_nonzero(in_use) * (fdo**2 + (vdo * (1 + fdo)) ** 2)
    peaks = [
        tuple(map(int, np.unravel_index(int(at), data.grid))) if dominant else None
        for at, dominant in zip(
            moments[PEAK_AT], moments[PEAK] ** 2 > _DOMINANT * total, strict=True
        )
    ]
    return notices(data, in_use, peaks, field.resources.budget)


def prepared(findings: Findings, step: Step) -> Findings:
    """The same options, weights and mask, on the data after this step."""
    model, resources = findings.field.model, findings.field.resources
    passes = Passes(resources.budget, resources.progress, resources.n_jobs)
    data = preprocess(findings.data, step, passes)
    mask = checked_mask(model.sample.mask, data, resources)
    return run(data, model.options, model.sample.derivatives, findings.weights, mask, resources)
