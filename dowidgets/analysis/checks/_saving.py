"""The arrays that a .dow file keeps of what is computed on first use. See docs/saving.md."""

from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np

from ...compute.checks._residuals import Predictor
from ...engine._checking import EVIDENCE, HELD_OUT_CHECKS, Evidence
from ...engine._findings import HELD_OUT_MOMENTS, Findings

_PLAIN = {"held_out/moments": HELD_OUT_MOMENTS, "held_out/checks": HELD_OUT_CHECKS}
_OF_EVIDENCE = [field.name for field in fields(Evidence) if field.name != "predictor"]
_OF_PREDICTOR = [field.name for field in fields(Predictor)]


def later_arrays(findings: Findings) -> dict[str, np.ndarray | None]:
    arrays = {name: findings.later.get(key) for name, key in _PLAIN.items()}
    if (evidence := findings.later.get(EVIDENCE)) is not None:
        arrays |= {f"checks/{name}": getattr(evidence, name) for name in _OF_EVIDENCE}
        predictor = evidence.predictor
        arrays |= {f"predictor/{name}": getattr(predictor, name) for name in _OF_PREDICTOR}
    return arrays


def read_later(array: Callable[[str], Any], n: int) -> dict[str, Any]:
    """`array(name)` gives None for one that the file does not have."""
    later = {key: found for name, key in _PLAIN.items() if (found := array(name)) is not None}
    own = {name: array(f"checks/{name}") for name in _OF_EVIDENCE}
    if any(
        found.shape[1:] != (n,)
        for found in [*later.values(), own["statistics"]]
        if found is not None
    ):
        raise ValueError("its results do not fit its data")
    if own["statistics"] is not None:
        predictor = Predictor(**{name: array(f"predictor/{name}") for name in _OF_PREDICTOR})
        later[EVIDENCE] = Evidence(**own, predictor=predictor)
    return later
