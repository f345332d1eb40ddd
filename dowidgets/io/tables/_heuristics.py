"""What numbers look like when they are an axis, a row counter, or a spectrum."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ._cells import half_width
from ._vocabulary import pattern_of

_NUMBERED = re.compile(
    r"(.*?)((?:(?<![^\s(=:])-)?\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?)(\D*|\s*\D+[-−]1\W?)"
)
_REMARK = re.compile(r"(.{0,60}?\d\D{0,12}?)(\s*[(\[@].*|[\s_/]+[^\W\d]*\s?\d[\d.]*\s?[^\W\d]*)")
_SMOOTH = 0.5
_FEWEST_POINTS = 8
NEIGHBOURS = 10
# Up to this many columns without an axis are a plain sample.
FEW_VARIABLES = 4


def _steps(values: np.ndarray) -> np.ndarray:
    finite = values[np.isfinite(values)]
    return np.diff(finite) * (1 if len(finite) < 2 or finite[-1] >= finite[0] else -1)


def is_monotone(values: np.ndarray) -> bool:
    steps = _steps(values)
    return len(steps) > 0 and bool((steps > 0).all())


def is_axis_like(values: np.ndarray) -> bool:
    """Monotone, but for a few ties from rounding or short overlaps between detectors."""
    steps = _steps(values)
    if len(steps) == 0 or (steps > 0).mean() < 0.8 or (steps < 0).mean() > 0.05:
        return False
    return bool(-steps.min() < 0.25 * steps.sum())


def is_regular(values: np.ndarray) -> bool:
    """Whether neighbouring steps are alike, as on an axis and unlike in a sorted measurement."""
    steps = _steps(values)
    if len(steps) < 2 or not is_axis_like(values):
        return False
    larger, smaller = np.maximum(steps[1:], steps[:-1]), np.minimum(steps[1:], steps[:-1])
    return bool(((smaller > 0) & (larger <= 2.1 * smaller)).mean() >= 0.8)


def is_even(values: np.ndarray) -> bool:
    steps = _steps(values)
    return is_monotone(values) and bool(np.ptp(steps) <= 1e-3 * steps[0])


def is_consecutive(values: np.ndarray) -> bool:
    spans = len(values) > 1 and values[-1] - values[0] == len(values) - 1
    return spans and values[0] % 1 == 0 and bool((np.diff(values) == 1).all())


def is_constant(values: np.ndarray) -> bool:
    """Whether there are no two different numbers."""
    return not np.fmax.reduce(values) > np.fmin.reduce(values)


def is_counter(values: np.ndarray) -> bool:
    return len(values) > 1 and values[0] in (0, 1) and is_consecutive(values)


@np.errstate(all="ignore")
def roughness(curves: np.ndarray) -> float:
    """Steps between neighbours over steps between distant points: 1 if the order means nothing."""
    count, points = curves.shape
    if points < _FEWEST_POINTS:
        return 1.0
    some = np.asarray(curves[:: max(1, count // 30)], dtype=float)
    some = np.where(np.isfinite(some), some, np.nan)
    near = np.nansum(np.abs(np.diff(some, axis=1)), axis=1)
    far = np.nansum(np.abs(some - np.roll(some, points // 3, axis=1)), axis=1)
    return float(np.median(near[far > 0] / far[far > 0])) if (far > 0).any() else 1.0


def smooth_direction(matrix: np.ndarray) -> str | None:
    """'rows' or 'columns' if the values are smooth along those and not along the others."""
    across, down = roughness(matrix), roughness(matrix.T)
    if across < _SMOOTH and down > max(_SMOOTH, 2 * across):
        return "rows"
    return "columns" if down < _SMOOTH and across > max(_SMOOTH, 2 * down) else None


def is_smooth(curves: np.ndarray, *, clearly: bool = False) -> bool:
    return roughness(curves) < _SMOOTH / (2 if clearly else 1)


def continues(row: np.ndarray, neighbours: np.ndarray) -> bool:
    """Whether a row's numbers are like those next to it, as a damaged row's are."""
    low, high = np.fmin.reduce(neighbours, axis=0), np.fmax.reduce(neighbours, axis=0)
    with np.errstate(all="ignore"):
        reach = 2 * (high - low) + 0.02 * np.abs(high)
        near = (row >= low - reach) & (row <= high + reach)
    return bool(near.sum() > 0.5 * np.count_nonzero(~np.isnan(row)))


def is_axis_row(row: np.ndarray, below: np.ndarray) -> bool:
    """Whether a row without a name is an axis. Spectra too can rise all the way."""
    if len(row) < 3 or not is_axis_like(row):
        return False
    others = below[:: max(1, len(below) // 30)]
    others = others[np.isfinite(others).any(axis=1)]
    if len(others) == 0:
        return False
    others = np.where(np.isfinite(others), others, row)
    centre = np.median(others, axis=0)
    spread = np.median(np.abs(others - centre), axis=1).max()
    apart = np.median(np.abs(row - centre)) > max(3 * spread, 0.5 * np.median(np.abs(centre)))
    alone_even = is_even(row) and np.mean([is_even(other) for other in others]) < 0.5
    unlike = alone_even or np.mean([is_monotone(other) for other in others]) < 0.5
    if len(row) < 8:
        return bool(alone_even and (is_counter(row) or apart))
    return int(is_regular(row)) + int(apart) + int(unlike) >= 2


@np.errstate(all="ignore")
def axis_at_edge(matrix: np.ndarray) -> str | None:
    """'column' or 'row' if the first of those has regular steps, and is unlike the others."""
    found = []
    for edge, rows in (("column", matrix.T), ("row", matrix)):
        if len(rows) < 2 or rows.shape[1] < _FEWEST_POINTS:
            continue
        first = rows[0].astype(float)
        if np.isfinite(first).all() and is_regular(first):
            others = rows[1 :: max(1, len(rows) // 30)].astype(float)
            like_it = is_even if is_even(first) else is_axis_like
            if is_axis_row(first, others) and np.mean(list(map(like_it, others))) < 0.5:
                found.append(edge)
    if len(found) == 2:  # The axis runs the way that the values are smooth.
        return "row" if smooth_direction(matrix[1:, 1:]) == "rows" else "column"
    return found[0] if found else None


class Series(NamedTuple):
    """Headings that differ only in a number, such as '1100 nm' or 'wl1'."""

    columns: list[int]
    numbers: np.ndarray
    prefix: str
    suffix: str


def split_number(name: str) -> tuple[tuple[str, str], float] | None:
    """'X1100.5 nm' as (('X', 'nm'), 1100.5)."""
    match = _NUMBERED.fullmatch(half_width(name)) if len(name) < 80 else None
    if match is None or re.search(r"\d\W$", match[1]):  # The end of a date or a time.
        return None
    affixes = (match[1].strip(" _(=:["), match[3].strip(" _.()[]"))
    return affixes, float(match[2].replace(",", "."))


def _by_inner_number(names: Mapping[int, str]) -> dict[int, tuple[tuple[str, str], float]]:
    """Headings such as 'A230 (10mm)', split without the remark that all of them end in."""
    matches = {
        column: found
        for column, name in names.items()
        if (found := _REMARK.fullmatch(half_width(name)))
    }
    if not matches:
        return {}
    remark, count = Counter(match[2] for match in matches.values()).most_common(1)[0]
    return {
        column: part
        for column, match in matches.items()
        if match[2] == remark and 2 * count > len(names) and (part := split_number(match[1]))
    }


def _without_band_numbers(
    parts: dict[int, tuple[tuple[str, str], float]],
) -> dict[int, tuple[tuple[str, str], float]]:
    """Headings such as 'Band 3 (404 nm)', by their wavelength alone."""
    bands = {c: part for c, part in parts.items() if part[0][1] in ("nm", "µm", "μm", "cm-1")}
    prefixes = {part[0][0] for part in bands.values()}
    if len(prefixes) < _FEWEST_POINTS or len(set(map(pattern_of, prefixes))) > 1:
        return {}
    if not is_axis_like(np.array([part[1] for part in bands.values()])):
        return {}
    return {column: (("", affixes[1]), number) for column, (affixes, number) in bands.items()}


def find_series(names: Mapping[int, str]) -> Series | None:
    """The largest set of headings with the same text around a number."""
    parts = {column: part for column, name in names.items() if (part := split_number(name))}
    if not parts:
        return None
    if len({part[1] for part in parts.values()}) < len(parts) / 2:
        parts = _by_inner_number(names) or parts
    parts = _without_band_numbers(parts) or parts
    affixes = Counter(part[0] for part in parts.values()).most_common(1)[0][0]
    columns = [column for column, part in parts.items() if part[0] == affixes]
    numbers = np.array([parts[column][1] for column in columns])
    # A zero in the corner, far from where the axis starts, is a filler.
    if len(numbers) > 3 and numbers[0] == 0 and abs(numbers[1]) > 20 * np.ptp(numbers[1:3]) > 0:
        columns, numbers = columns[1:], numbers[1:]
    usable = len(columns) > 1 and np.isfinite(numbers).all()
    return Series(columns, numbers, *affixes) if usable else None
