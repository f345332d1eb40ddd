"""The spectra of a map: what their coordinates are called, and the order of their pixels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping

import numpy as np

_PLACE = r"pos|position|coord|coords|coordinate|stage|map|pixel"
_COORDINATE = re.compile(
    rf"(?:(?:{_PLACE})[\s._-]*)?(?P<letter>[xy])(?:[\s._-]*(?:{_PLACE}))?"
    r"(?:[\s._,/(\[]+(?:in )?(?P<unit>[nuμmc]?m|microns?|px|pixels?)[)\]]?)?",
    re.IGNORECASE,
)
# A stage misses its positions by less than this share of the widest step.
_JITTER = 0.1


def coordinate_name(letter: str, unit: str = "") -> str:
    """'X' or 'X (µm)': the names of metadata by which the views know a map."""
    unit = re.sub(r"^([uμ]m|microns?)$", "µm", unit.lower())
    return f"{letter.upper()} ({unit})" if unit else letter.upper()


def coordinate_columns(titles: Mapping[int, str]) -> dict[int, str]:
    """The one X and the one Y among these headings, with their proper names; or nothing."""
    plain = {place: unicodedata.normalize("NFKC", title) for place, title in titles.items()}
    found = {place: m for place, title in plain.items() if (m := _COORDINATE.fullmatch(title))}
    if sorted(match["letter"].lower() for match in found.values()) != ["x", "y"]:
        return {}
    return {place: coordinate_name(m["letter"], m["unit"] or "") for place, m in found.items()}


def row_order(x: np.ndarray, y: np.ndarray) -> np.ndarray | None:
    """The order that goes through a raster row by row; None if these are no raster's pixels."""
    if len(x) < 2 or not (np.isfinite(x).all() and np.isfinite(y).all()):
        return None
    columns, rows = _lines(x), _lines(y)
    cells = rows * (columns.max() + 1) + columns
    order = np.argsort(cells, kind="stable")
    is_filled = 2 * len(cells) > (rows.max() + 1) * (columns.max() + 1)
    if not (is_filled and np.diff(cells[order]).all()):
        return None
    # A single line keeps the direction in which it was scanned.
    return order if rows.any() and columns.any() else np.arange(len(x))


def _lines(positions: np.ndarray) -> np.ndarray:
    """The number of the raster's line on which each position lies."""
    levels, places = np.unique(positions, return_inverse=True)
    steps = np.diff(levels)
    # Positions that repeat exactly have no jitter, however wide a gap between regions is.
    least = 0 if 2 * len(levels) <= len(positions) else _JITTER * steps.max(initial=0)
    return np.append(0, np.cumsum(steps > least))[places]


def pixel_labels(*coordinates: np.ndarray) -> list[str]:
    """'12, 7' for the pixel at X = 12 and Y = 7."""
    spelled = []
    for positions in coordinates:
        levels, places = np.unique(positions, return_inverse=True)
        names = np.array([f"{level:.7g}" for level in levels.tolist()], dtype=object)
        spelled.append(names[places].tolist())
    return list(map(", ".join, zip(*spelled, strict=True)))
