"""Weights from a list of ranges to ignore or to keep."""

from __future__ import annotations

import numpy as np

from ...analysis._result import Analysis
from ...scene._levels import positions

Ranges = tuple[tuple[str, float, float], ...]


def edited_weights(analysis: Analysis, ranges: Ranges) -> np.ndarray:
    """The analysis's weights, with zeros wherever a range rules a gridpoint out."""
    if len(analysis.grid) != 1:
        raise ValueError(f"Ranges are for curves, not {analysis.data.kind}. Use reweight instead.")
    at = positions(analysis)
    weights = np.array(analysis.weights, dtype=float)
    for action, low, high in ranges:
        inside = (at >= low) & (at <= high)
        weights[inside if action == "ignore" else ~inside] = 0
    if not weights.any():
        raise ValueError("That would leave no gridpoint in use. Choose another range, or undo.")
    return weights / weights.sum()
