"""A look for spectra that mislead the method."""

from __future__ import annotations

from collections import Counter

import numpy as np

from .._text import CAUTION, counted, listed
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored

_VERY_UNEVEN = 5
_FEWEST_STEPS = 10


def screening_notes(data: Dataset) -> list[str]:
    """Point out what ties or distorts the spectra. Stored arrays are not read for this."""
    if data.kind != "curves" or is_stored(data.values):
        return []
    values = data.values
    along = tuple(range(1, values.ndim))
    largest, smallest = np.fmax.reduce(values, along), np.fmin.reduce(values, along)
    gaps = int(np.count_nonzero(np.isnan(values)))
    is_zero = (largest == 0) & (smallest == 0)
    zero = [data.labels[index] for index in np.flatnonzero(is_zero)]
    # Only spectra that share their maximum can be equal, which spares reading most of them.
    _, group, sizes = np.unique(largest, return_inverse=True, return_counts=True)
    copies = []
    seen: dict[int, int] = {}
    for index in np.flatnonzero((sizes[group] > 1) & ~is_zero & ~np.isnan(largest)).tolist():
        if (original := seen.setdefault(hash(values[index].tobytes()), index)) != index:
            copies.append((data.labels[index], original))
    notes = []
    if gaps:
        notes.append(f"{counted(gaps, 'value')} {'is' if gaps == 1 else 'are'} missing.")
    if zero:
        notes.append(f"All zero, {len(zero):,} of {len(data):,} spectra: {listed(zero, 4)}.")
    if copies:
        examples = listed([f"{label} = {data.labels[first]}" for label, first in copies], 3)
        notes.append(
            f"Duplicates of an earlier spectrum, {len(copies):,} of {len(data):,}: {examples}."
        )
    most_alike = max(Counter(first for _, first in copies).values(), default=0) + 1
    if 4 * max(len(zero), len(copies), most_alike * bool(copies)) > len(data) > 4:
        what = "all zero" if 4 * len(zero) > len(data) else "duplicates of one another"
        notes.append(
            f"{CAUTION} over a quarter of the spectra are {what}, "
            "which can break the method down. Consider leaving them out."
        )
    steps = np.diff([] if data.axis is None else data.axis)
    if not ((steps > 0).all() or (steps < 0).all()):
        notes.append("The axis repeats a position or turns back. Its order was kept.")
    elif (ratio := _unevenness(np.abs(steps))) > _VERY_UNEVEN:
        notes.append(
            f"The axis is very uneven: its steps are {ratio:,.0f} times as wide in one part as in "
            "another. Gridpoints weigh equally, so the dense part counts for more (weights=)."
        )
    return notes


def _unevenness(steps: np.ndarray) -> float:
    """Wide steps over narrow ones. A few gaps, such as bands that were cut out, do not count."""
    if len(steps) < _FEWEST_STEPS:
        return 1.0
    narrow, wide = np.quantile(steps, [0.1, 0.9], method="nearest")
    return float(wide / narrow)
