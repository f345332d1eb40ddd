"""What an analysis says about preprocessing."""

from __future__ import annotations

import numpy as np

from ..compute._moments import PEAK, PEAK_AT, fdo_and_vdo
from ..engine._findings import Findings
from ..prepare._notices import Notice, notices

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
