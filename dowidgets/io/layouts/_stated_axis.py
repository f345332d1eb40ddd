"""Values, in one column or several to a line, whose axis is given by the settings above it."""

from __future__ import annotations

import re

import numpy as np

from ...data._dataset import Dataset
from ..tables._table import Table
from ..tables._vocabulary import SPECTRAL, axis_strength, plain_words

_KEYS = {
    "first": re.compile(r"first|start|begin|\bfrom|initial|offset"),
    "last": re.compile(r"last|end|stop|final|\bto\b"),
    "step": re.compile(r"delta|step|interval|increment|spacing|pitch|per.?chan"),
    "count": re.compile(r"points|npts|channels"),
}
_OF_X = re.compile(r"^x|x$|\bx\b")
_NUMBER = re.compile(r"([-+]?\d+(?:[.,]\d*)?(?:[eE][-+]?\d+)?)\s*([^\d:/-]*|cm-1|1/cm)")
_FEWEST_POINTS = 8


def along_stated_axis(table: Table) -> Dataset | None:
    """The one spectrum, if the settings give two of its first position, last position and step."""
    if not table.settings or table.words or (len(table.numeric) > 1 and table.header):
        return None
    stated: dict[str, float] = {}
    used, is_named = [], False
    for key, value in table.settings.items():
        role = next((role for role, words in _KEYS.items() if words.search(plain_words(key))), None)
        if role and role not in stated and (number := _NUMBER.fullmatch(value.strip())):
            stated[role] = float(number[1].replace(",", "."))
            used.append(key)
            is_spectral = SPECTRAL in (axis_strength(key), axis_strength(number[2]))
            is_named |= is_spectral or "(nm)" in key or bool(_OF_X.search(plain_words(key)))
    count = table.height * len(table.numeric)
    if "first" not in stated or stated.get("count", count) != count or count < _FEWEST_POINTS:
        return None
    first, step = stated["first"], stated.get("step", 0)
    last = stated.get("last", first + step * (count - 1))
    is_checked = "last" in stated and bool(step)
    if is_checked and abs(abs((last - first) / step) - (count - 1)) > 0.5 + 1e-3 * count:
        return None
    if first == last or not np.isfinite([first, last]).all() or not (is_named or is_checked):
        return None
    if len(table.numeric) > 1 and not (is_checked or "count" in stated):
        return None  # Each column or row may be a spectrum.
    return Dataset(
        table.matrix(table.numeric).reshape(1, count),
        axis=np.linspace(first, last, count),
        notes=[
            *table.notes,
            f"One spectrum, along the axis given by {', '.join(used)} (axis=, kind=).",
        ],
    )
