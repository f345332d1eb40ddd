"""An analysis in words and as a table."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from .._text import CAUTION, counted, listed, printable
from ..compute._moments import MEAN, PEAK_AT, WEIGHT
from ..compute.scales import _guards
from ..engine._findings import Findings
from ._ruling import Ruling

if TYPE_CHECKING:
    import pandas as pd

_GUARDS = {
    "ratio": (_guards.RATIO_LIMITED, "A half scale was held within max_ratio of the pooled scale"),
    "floor": (_guards.FLOORED, "A scale was raised to the floor (min_scale)"),
    "subspace": (_guards.SUBSPACE, "The channels depend on each other and were reduced"),
    "constant": (_guards.CONSTANT, "No weight was given to constant data"),
    "missing": (_guards.MISSING, "No weight was given to data missing in over half the functions"),
    "zero_scale": (_guards.ZERO_SCALE, "No weight was given where ties left no scale"),
}
_DERIVATIVES = {
    True: "with derivatives",
    "time": "with the change in time",
    "both": "with derivatives and the change in time",
}
_SHORTEST_RUN = 3
_FEWEST_FOR_FLAGS = 20


def guard_counts(findings: Findings) -> dict[str, int]:
    guards = findings.weighted_guards()
    return {name: int(np.count_nonzero(guards & bit)) for name, (bit, _) in _GUARDS.items()}


def guard_notes(findings: Findings) -> list[str]:
    data, notes = findings.data, []
    for name, count in guard_counts(findings).items():
        where = (
            f" at {count:,} of {counted(findings.guards.size, 'gridpoint')}" if data.grid else ""
        )
        notes += [f"{_GUARDS[name][1]}{where}."] if count else []
    if unseen := [data.labels[i] for i in np.flatnonzero(findings.moments[WEIGHT] == 0)]:
        notes.append(f"Not judged, for want of observed values: {listed(unseen)}.")
    fdo = findings.moments[MEAN, findings.moments[WEIGHT] > 0]
    if findings.field.subjects is None and 2 * np.count_nonzero(fdo == 0) > len(fdo):
        notes.append(
            f"{CAUTION} over half are identical, so any that differs from them is flagged."
        )
    if (n := len(findings.field.model.sample)) < _FEWEST_FOR_FLAGS:
        notes.append(f"{CAUTION} a sample of {n} sets a rough cutoff. Trust the ranking more.")
    if findings.uncalibrated:
        notes.append(
            f"{CAUTION} this batch was saved with a cutoff that flags too many regular ones. "
            "Score it again: result.reference.score(result.data), "
            "or scan it.dow --reference it.dow."
        )
    return notes


def method_description(options: Mapping[str, Any], channels: int) -> str:
    text = options["measure"].upper()
    if channels > 1:
        text = (
            f"{text} by projection"
            if options["method"] == "projection"
            else f"componentwise {text}"
        )
    return f"{text}, {_DERIVATIVES[options['derivatives']]}" if options["derivatives"] else text


def label_runs(labels: Sequence[str]) -> str:
    """'3, 7–12, 20': whole numbers in sequence are joined."""

    def run_of(entry: tuple[int, str]) -> object:
        place, label = entry
        return int(label) - place if label.isdecimal() and len(label) < 19 else entry

    parts: list[str] = []
    for _, entries in groupby(enumerate(labels), run_of):
        run = [printable(label) for _, label in entries]
        parts += [f"{run[0]}–{run[-1]}"] if len(run) >= _SHORTEST_RUN else run
    return listed(parts, 12)


def table(analysis: Any, ruling: Ruling) -> pd.DataFrame:
    import pandas as pd

    data, n, quantile = analysis.data, len(analysis), ruling.quantile
    columns: dict[str, Any] = {"label": list(data.labels)}
    if data.kind == "sample":
        columns |= {"outlyingness": analysis.fdo, "flag": ruling.flags}
    else:
        columns |= {"fdo": analysis.fdo, "vdo": analysis.vdo, "cfo": analysis.cfo}
        columns |= {"flag": ruling.flags, "kind": analysis.kinds(quantile)}
        columns |= {"where": _places(analysis), "peak_do": analysis.peak_do}
    columns |= {"verdict": [""] * n, "note": [""] * n}
    for index, verdict, note in analysis.review.verdicts:
        columns["verdict"][index], columns["note"][index] = verdict, note
    checked: dict[str, Any] = {}
    if ruling.checks is not None:
        checked = {"checks": ruling.checks.score, "suspect": ruling.is_suspect}
        checked["reason"] = ruling.reasons(range(n))
    for name, column in data.metadata.items():
        while name in columns or name in checked:
            name += " (metadata)"
        columns[name] = column if column.ndim == 1 else list(column)
    return pd.DataFrame(columns | checked)


def _places(analysis: Any) -> list[Any]:
    """Curves give a position on their axis, other grids a tuple of indices."""
    axis, unseen = analysis.data.axis, np.isnan(analysis.fdo)
    flat = np.where(unseen, 0, analysis._findings.moments[PEAK_AT]).clip(0).astype(int)
    if len(analysis.grid) > 1:
        indices = (own.tolist() for own in np.unravel_index(flat, analysis.grid))
        places, nowhere = list[Any](zip(*indices, strict=True)), None
    else:
        places, nowhere = list(flat.tolist() if axis is None else axis[flat]), np.nan
    return [nowhere if gone else at for at, gone in zip(places, unseen.tolist(), strict=True)]
