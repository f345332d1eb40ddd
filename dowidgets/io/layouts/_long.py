"""Tables in long form: each row holds one point of one spectrum."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...data._dataset import Dataset
from .._errors import OptionError, limit_cells
from .._merge import distinct, merge_curves, typed
from .._options import Options
from ..tables._heuristics import is_axis_like, is_counter, is_regular, is_smooth
from ..tables._quantities import quantity_words
from ..tables._table import Table
from ..tables._vocabulary import GENERIC, SPECTRAL, axis_strength, is_identifier
from ._column_roles import Roles, joined_labels
from ._columns import choose_quantity, require_axis

_MOST_COLUMNS = 40
_TITLE = re.compile(r"title|name|(sample|spectrum).?(name|id)?", re.IGNORECASE)
_FEWEST_POINTS = {SPECTRAL: 3, GENERIC: 5, 0: 8}


def from_long(table: Table, roles: Roles, options: Options, *, required: bool) -> Dataset | None:
    """The spectra, or None if the table is not in long form."""
    if len(roles.free) <= _MOST_COLUMNS or required:
        for axis, strength in _axis_candidates(table, roles, required):
            positions = table.numbers[:, axis]
            if is_axis_like(positions) and not required:
                if strength:
                    return None
                continue
            if grouping := _group(table, roles, axis, strength):
                data = _spectra(table, roles, options, axis, *grouping)
                # A designed experiment repeats its factors too, but its results are not curves.
                sure = strength == SPECTRAL or roles.labels or options.kind or not table.header
                if sure or is_smooth(data.values.reshape(len(data), -1)):
                    return data
    if required:
        raise OptionError(
            f"{table.name} is not in long form: no column repeats an axis for each spectrum. "
            "Name the columns with labels=, axis= and column=, or change layout=.",
            layout=("rows", "columns"),
            labels=(),
            axis=(),
            column=(),
        )
    return None


def _axis_candidates(table: Table, roles: Roles, required: bool) -> list[tuple[int, int]]:
    if roles.axis is not None:
        return [(roles.axis, SPECTRAL)]
    if roles.no_axis_column or len(roles.free) + len(roles.values) < 2:
        return []
    ranked = [(axis_strength(table.title(c)), c) for c in roles.free]
    # 'X (µm)' would pass for a wavelength, but not beside a Y and a named axis.
    if any(strength == SPECTRAL and c not in roles.coordinates for strength, c in ranked):
        ranked = [item for item in ranked if item[1] not in roles.coordinates]
    # With X, Y and an unnamed axis, the axis is the one nearest to the values.
    ranked.sort(key=lambda item: (-(item[0] == SPECTRAL), item[1] * (-1) ** (item[0] != SPECTRAL)))
    last = None if roles.values else roles.free[-1]
    return [
        (column, SPECTRAL if required else strength)
        for strength, column in ranked
        if strength or (column != last and not is_identifier(table.title(column)))
    ]


def _codes(table: Table, column: int) -> tuple[np.ndarray, int]:
    cells = table.numbers[:, column]
    if column in table.words or column in table.coded:
        cells = table.text[column]
        if table.counts[column]:
            cells = np.array(table.strings(column), dtype=object)
    codes, levels = pd.factorize(cells, use_na_sentinel=False)
    return codes, len(levels)


def _restarts(positions: np.ndarray) -> np.ndarray | None:
    """The first row of each pass along the axis, if the column consists of several passes."""
    steps = np.diff(positions)
    steps *= 1 if np.count_nonzero(steps > 0) >= np.count_nonzero(steps < 0) else -1
    span = np.nanmax(positions) - np.nanmin(positions)
    starts = np.append(0, np.flatnonzero(steps < -0.5 * span) + 1)
    passes = np.split(positions[: starts[:21][-1] if len(starts) > 20 else None], starts[1:20])
    return starts if len(starts) > 1 and all(map(is_axis_like, passes)) else None


def _group(
    table: Table, roles: Roles, axis: int, strength: int
) -> tuple[np.ndarray, list[int]] | None:
    """Which spectrum each row belongs to, and the columns that say so."""
    positions, fewest = table.numbers[:, axis], _FEWEST_POINTS[strength]
    if np.isnan(positions).mean() > 0.5:
        return None
    starts = _restarts(positions)
    if starts is not None and table.height >= fewest * len(starts):
        first_pass = positions[: starts[1]]
        if strength or is_regular(first_pass):
            passes = np.repeat(np.arange(len(starts)), np.diff(starts, append=table.height))
            keys = roles.labels or _naming_columns(table, roles, axis, passes, starts)
            names = [c for c in table.textual if is_identifier(table.title(c)) and c not in keys]
            if _is_constant(table, roles.labels or names, passes, starts):
                return passes, keys
    points, levels = pd.factorize(positions, use_na_sentinel=False)
    if not roles.labels and not (fewest <= len(levels) <= table.height / 1.5):
        return None
    if not strength and not is_regular(np.sort(levels)):
        return None
    groups, keys = np.zeros(table.height, dtype=np.int64), []
    for column in roles.labels or _key_candidates(table, roles, axis):
        codes, count = _codes(table, column)
        finer, kinds = pd.factorize(groups * count + codes)
        if roles.labels or groups.max() + 1 < len(kinds) <= table.height / fewest:
            groups, keys = finer, [*keys, column]
            if not roles.labels and _is_unique(groups * len(levels) + points):
                filled = table.height / (len(kinds) * len(levels))
                return (groups, keys) if filled >= (0.5 if strength else 1) else None
    # A table that is plainly long, yet repeats a point, is refused when its spectra are built.
    plainly_long = strength == SPECTRAL and keys and len(levels) <= table.height / 3
    return (groups, keys) if roles.labels or plainly_long else None


def _is_unique(codes: np.ndarray) -> bool:
    return len(pd.unique(codes)) == len(codes)


def _key_candidates(table: Table, roles: Roles, axis: int) -> list[int]:
    """Columns that may identify a spectrum, the likeliest first. The last holds the values."""
    numeric = [
        column
        for column in roles.free
        if is_identifier(table.title(column))
        or (
            (column in roles.coordinates or table.title(column).lower() == "y")
            and column != roles.free[-1]
        )
        or ((roles.values or column != roles.free[-1]) and not quantity_words(table.title(column)))
    ]
    columns = [c for c in table.textual + numeric if c != axis and c not in (roles.metadata or ())]
    return sorted(
        columns, key=lambda c: (not is_identifier(table.title(c)), c not in table.textual)
    )


def _is_constant(
    table: Table, columns: Sequence[int], groups: np.ndarray, first: np.ndarray
) -> bool:
    """Whether these columns hold one value for each spectrum, if only in its first row."""
    for column in columns:
        is_text = column in table.textual or column in table.coded
        cells = table.text[column] if is_text else table.numbers[:, column]
        # Most columns that vary show it in their first rows.
        for rows in (slice(1000), slice(None)):
            others = cells[rows][cells[rows] != cells[first][groups[rows]]]
            if ((others != "") & (others == others)).any():
                return False
    return True


def _naming_columns(
    table: Table, roles: Roles, axis: int, groups: np.ndarray, first: np.ndarray
) -> list[int]:
    keys: list[int] = []
    told_apart = 1
    for column in _key_candidates(table, roles, axis):
        coordinate = column in roles.coordinates or table.title(column).lower() in ("x", "y", "z")
        if (told_apart < len(first) or coordinate) and _is_constant(table, [column], groups, first):
            count = len(set(joined_labels(table, [*keys, column], first)))
            if count == len(first) and column in table.textual:
                return [column] if _is_unique(table.text[column][first]) else [*keys, column]
            if count > told_apart or coordinate:
                keys, told_apart = [*keys, column], count
    return keys


def _spectra(
    table: Table, roles: Roles, options: Options, axis: int, groups: np.ndarray, keys: list[int]
) -> Dataset:
    first = np.searchsorted(np.maximum.accumulate(groups), np.arange(groups.max() + 1))
    others = [c for c in sorted(table.textual + table.numeric) if c not in (axis, *roles.values)]
    sides = [c for c in others if c in keys or _is_constant(table, [c], groups, first)]
    by = f"for each {table.cited(keys)}" if keys else "each time the axis starts again"
    notes = [f"Long form: a spectrum {by}, along {table.called(axis)} (layout=, labels=, axis=)."]
    columns = roles.values or _value_columns(table, roles, axis, sides, options, notes)
    table.require_numbers([axis])
    positions, values = table.numbers[:, axis], table.values(columns)
    require_axis(table, axis, np.isnan(positions))
    labels = [table.titles.get(line, str(k)) for k, line in enumerate(table.lines[first].tolist())]
    labels = joined_labels(table, keys, first) if keys else labels
    if len(keys) == 1 and keys[0] in table.textual and len(set(labels)) == len(labels):
        sides.remove(keys[0])
    data = _equal_passes(table, positions, values, groups, columns)
    data = data or _pivoted(table, options, axis, values, groups, columns, labels)
    names = distinct([table.called(column) for column in sides])
    metadata = {name: table.side_values(c, first) for name, c in zip(names, sides, strict=True)}
    settings = _varying_settings(table, first)
    if not keys and (title := next(filter(_TITLE.fullmatch, settings), None)):
        labels = [name or label for name, label in zip(settings.pop(title), labels, strict=True)]
    return data.replace(
        labels=labels,
        metadata={name: typed(cells) for name, cells in settings.items()} | metadata,
        axis_name=table.title(axis),
        notes=[*notes, *data.notes],
    )


def _varying_settings(table: Table, first: np.ndarray) -> dict[str, list[str | None]]:
    """What differs between the settings that stand above each spectrum."""
    if not table.sections:
        return {}
    sections = [table.sections.get(line, {}) for line in table.lines[first].tolist()]
    columns = {name: [section.get(name) for section in sections] for name in table.settings}
    return {name: cells for name, cells in columns.items() if len(set(cells) - {None}) > 1}


def _equal_passes(
    table: Table, positions: np.ndarray, values: np.ndarray, groups: np.ndarray, columns: list[int]
) -> Dataset | None:
    """The usual case, which needs no sorting: one spectrum after the other, on the same axis."""
    count = int(groups[-1]) + 1
    if len(groups) % count:
        return None
    axes = positions.reshape(count, -1)
    in_turn = (groups.reshape(count, -1) == np.arange(count)[:, None]).all()
    if not (in_turn and is_axis_like(axes[0]) and (axes == axes[0]).all()):
        return None
    return _curves(table, values.copy().reshape(count, -1, len(columns)), axes[0], columns)


def _pivoted(
    table: Table,
    options: Options,
    axis: int,
    values: np.ndarray,
    groups: np.ndarray,
    columns: list[int],
    labels: list[str],
) -> Dataset:
    positions = table.numbers[:, axis]
    points, levels = pd.factorize(positions)
    _refuse_repeats(table, axis, groups * len(levels) + points, labels, groups)
    sizes = np.bincount(groups)
    if len(levels) > 1.2 * sizes.max():
        rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(sizes)[:-1])
        parts = [_curves(table, values[None, own], positions[own], columns) for own in rows]
        return merge_curves(parts, [f"{table.name}, {label}" for label in labels], options)
    limit_cells(len(sizes) * len(levels), table.name)
    descending = len(levels) > 1 and np.median(np.diff(levels)) < 0
    order = np.argsort(-levels if descending else levels)
    cube = np.full((len(sizes), len(levels), len(columns)), np.nan)
    cube[groups, np.argsort(order)[points]] = values
    return _curves(table, cube, levels[order], columns)


def _value_columns(
    table: Table, roles: Roles, axis: int, sides: list[int], options: Options, notes: list[str]
) -> list[int]:
    varying = [
        column
        for column in roles.free
        if column not in (axis, *sides) and not is_counter(table.numbers[:, column])
    ]
    if not varying:
        raise OptionError(
            f"{table.name} is in long form but has no values. Name them with column=.",
            column=table.choices(roles.free),
        )
    # Another axis, such as the pixel number, is the last resort.
    varying = [c for c in varying if not axis_strength(table.title(c))] or varying
    if "column" in options:
        return varying
    return [choose_quantity(table, sorted(varying, key=lambda column: column < axis), notes)]


def _curves(table: Table, cube: np.ndarray, axis: np.ndarray, columns: Sequence[int]) -> Dataset:
    """Several value columns become channels."""
    if len(columns) > 1:
        return Dataset(cube, kind="curves", axis=axis, channels=list(map(table.called, columns)))
    return Dataset(cube[..., 0], kind="curves", axis=axis, value_name=table.title(columns[0]))


def _refuse_repeats(
    table: Table, axis: int, cells: np.ndarray, labels: Sequence[str], groups: np.ndarray
) -> None:
    repeated = pd.Index(cells).duplicated()
    if repeated.any():
        row = int(repeated.argmax())
        raise OptionError(
            f"{table.place(row, axis)}: spectrum {labels[groups[row]]!r} has a second value at "
            f"{table.strings(axis, [row])[0]}. Name the columns that tell spectra apart with "
            "labels=, or pass kind='sample' if these are not spectra.",
            kind=["sample"],
            labels=(),
        )
