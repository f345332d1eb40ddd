"""Colours for points from a metadata column."""

import numpy as np

from .._palette import CATEGORIES, SEQUENCE, ramp_table
from .._text import shortened
from ._assets import colour
from ._ticks import number

Legend = list[tuple[str, str, str]]
_SHADES = 32


def column_colours(column: np.ndarray) -> tuple[np.ndarray, Legend]:
    """A CSS colour for each entry, and the legend. Numbers with many values get a gradient."""
    groups, members, sizes = np.unique(column.astype(str), return_inverse=True, return_counts=True)
    if column.dtype.kind in "iuf" and len(groups) > len(CATEGORIES):
        return _gradient(column.astype(float))
    largest = np.sort(np.argsort(-sizes, kind="stable")[: len(CATEGORIES)])
    colours = np.full(len(groups), colour("regular"))
    colours[largest] = CATEGORIES[: len(largest)]
    legend = [
        ("dot", str(colours[group]), shortened(groups[group], 16) or "(empty)") for group in largest
    ]
    if len(groups) > len(largest):
        legend.append(("dot", colour("regular"), "others"))
    return colours[members], legend


def _gradient(values: np.ndarray) -> tuple[np.ndarray, Legend]:
    known = np.isfinite(values)
    low, high = values[known].min(), values[known].max()
    shades = [f"#{bytes(rgb).hex()}" for rgb in ramp_table(_SHADES, SEQUENCE)]
    levels = np.where(known, np.round((values - low) / (high - low) * (_SHADES - 1)), _SHADES)
    legend = [("sequence", "", f"{number(low, 4)} to {number(high, 4)}")]
    if not known.all():
        legend.append(("dot", colour("regular"), "missing"))
    return np.array([*shades, colour("regular")])[levels.astype(int)], legend
