"""Colours for points from a metadata column."""

import numpy as np

from ..._palette import SEQUENCE, ramp_table
from ..._text import shortened
from ...scene._colour_groups import groups_of
from ...scene._ticks import number
from ..base._theme import colour

Legend = list[tuple[str, str, str]]
_SHADES = 32


def column_colours(column: np.ndarray) -> tuple[np.ndarray, Legend]:
    """A CSS colour for each entry, and the legend. Numbers with many values get a gradient."""
    groups = groups_of(column, colour("regular"))
    if groups is None:
        return _gradient(column.astype(float))
    return groups.colours, [("dot", shade, shortened(name, 16)) for shade, name in groups.legend]


def _gradient(values: np.ndarray) -> tuple[np.ndarray, Legend]:
    known = np.isfinite(values)
    low, high = values[known].min(), values[known].max()
    shades = [f"#{bytes(rgb).hex()}" for rgb in ramp_table(_SHADES, SEQUENCE)]
    levels = np.where(known, np.round((values - low) / (high - low) * (_SHADES - 1)), _SHADES)
    legend = [("sequence", "", f"{number(low, 4)} to {number(high, 4)}")]
    if not known.all():
        legend.append(("dot", colour("regular"), "missing"))
    return np.array([*shades, colour("regular")])[levels.astype(int)], legend
