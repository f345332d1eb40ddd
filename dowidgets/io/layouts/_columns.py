"""Tables with the axis running down: one spectrum, one in each column, or pairs of x and y."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ...data._dataset import Dataset
from .._errors import NoDataError
from .._merge import merge_curves, typed
from .._options import Options
from ..tables._heuristics import FEW_VARIABLES, is_axis_like, is_counter, is_regular
from ..tables._table import Table, titled
from ..tables._vocabulary import (
    SPECTRAL,
    axis_strength,
    is_condition,
    is_error,
    is_summary,
    pattern_of,
    quantity_rank,
    quantity_words,
)
from ._column_roles import Roles

_MOST_QUANTITIES = 8
_AXIS_SETTING = re.compile(r"x.?(units?|axis|label)", re.IGNORECASE)
_VALUE_SETTING = re.compile(r"y.?(units?|axis|label)", re.IGNORECASE)


def from_columns(table: Table, roles: Roles, options: Options, axis: int | None) -> Dataset:
    for option in ("labels", "metadata"):
        if option in options:
            raise ValueError(
                f"{option}= names a column beside the spectra, but {table.name} has a spectrum in "
                "each column. Leave it out, or change layout=."
            )
    columns = roles.values or [c for c in roles.free if c != axis and _has_cells(table, c)]
    if axis is not None and not roles.values and (pairs := _own_axes(table, axis, columns)):
        return _from_pairs(table, options, pairs)
    notes = []
    if not roles.values:
        spare = [c for c in columns[:_MOST_QUANTITIES] if _is_spare_axis(table, roles, c, axis)]
        spare += _companions(table, [column for column in columns if column not in spare])
        columns = [column for column in columns if column not in spare]
        counters = [column for column in spare if is_counter(table.numbers[:, column])]
        if counters:
            notes.append(f"Column {counters[0] + 1} only counts the rows (axis=, column=).")
        if left_out := sorted({*spare, *table.textual} - {axis, *counters}):
            notes.append(f"Left out as not spectra: {table.cited(left_out)} (column=).")
        if not columns:
            table.require_numbers([column for column in table.textual if column != axis])
            raise NoDataError(f"{table.name} has an axis but no values. Check the file.")
        if "column" not in options and _are_quantities(table, columns):
            columns = [choose_quantity(table, columns, notes)]
    data = _spectra(table, axis, columns)
    subject = "Each column is a spectrum" if len(columns) > 1 else "One spectrum"
    along = "with no axis" if axis is None else f"along {table.called(axis)}"
    return data.replace(notes=[f"{subject}, {along} (layout=, axis=).", *notes])


def _has_cells(table: Table, column: int) -> bool:
    return bool(table.counts[column]) or column in table.words or table.width > 4


def _is_spare_axis(table: Table, roles: Roles, column: int, axis: int | None) -> bool:
    """A row counter, or the axis again in other units."""
    values = table.numbers[:, column]
    if axis is None or column < axis:
        return roles.is_index(table, column) or is_counter(values) or _is_second_axis(table, column)
    return _is_second_axis(table, column)


def _is_second_axis(table: Table, column: int) -> bool:
    named = any(map(axis_strength, table.headings(column)))
    return (
        named and not quantity_words(table.title(column)) and is_regular(table.numbers[:, column])
    )


def _companions(table: Table, columns: list[int]) -> list[int]:
    """Columns that accompany spectra: their mean, their errors, a steady temperature."""
    if len(columns) < 3:
        return []
    ends = list(dict.fromkeys(columns[:_MOST_QUANTITIES] + columns[-_MOST_QUANTITIES:]))
    found = [c for c in ends if is_condition(table.title(c)) and _is_steady(table.numbers[:, c])]
    if len(columns) > FEW_VARIABLES:
        found += [column for column in ends if is_summary(table.title(column))]
        if any(is_error(table.title(column)) for column in ends):
            found += [column for column in columns if is_error(table.title(column))]
    return (
        found if 2 * len(set(found)) <= len(columns) or len(columns) - len(set(found)) > 2 else []
    )


def _is_steady(values: np.ndarray) -> bool:
    return bool(np.ptp(values) < 0.05 * abs(values[0]))


def _are_quantities(table: Table, columns: Sequence[int]) -> bool:
    """'Dark, Reference, Absorbance' describe one measurement; 'Abs 1, Abs 2' are two."""
    if not 1 < len(columns) <= _MOST_QUANTITIES:
        return False
    words = [quantity_words(table.title(column)) for column in columns]
    return all(words) and len(set(words)) == len(words)


def choose_quantity(table: Table, columns: Sequence[int], notes: list[str]) -> int:
    best = min(columns, key=lambda column: quantity_rank(table.title(column)))
    if others := [column for column in columns if column != best]:
        notes.append(f"The values are {table.called(best)}, not {table.cited(others)} (column=).")
    return best


def _own_axes(table: Table, axis: int, columns: Sequence[int]) -> list[list[int]]:
    """Groups of an axis column and its values, if the axis is written again further on."""
    reference = table.values([axis])[:, 0]
    low, high = np.fmin.reduce(reference), np.fmax.reduce(reference)
    lows, highs = np.fmin.reduce(table.numbers), np.fmax.reduce(table.numbers)
    alike = np.abs(lows - low) + np.abs(highs - high) < 0.1 * (high - low)
    names = {pattern_of(name) for name in table.headings(axis) if axis_strength(name)}
    groups = [[axis]]
    for column in columns:
        if column > axis:
            values = table.numbers[:, column]
            named = names.intersection(map(pattern_of, table.headings(column)))
            again = is_axis_like(values) if named else alike[column] and is_regular(values)
            if again and len(groups[-1]) > 1:
                groups.append([])
            groups[-1].append(column)
    return groups if len(groups) > 1 and len(groups[-1]) > 1 else []


def _from_pairs(table: Table, options: Options, groups: list[list[int]]) -> Dataset:
    notes = ["Each spectrum has its own axis column (layout=, column=)."]
    parts = []
    for axis, *columns in groups:
        if "column" not in options and _are_quantities(table, columns):
            columns = [choose_quantity(table, columns, notes)]
        parts.append((axis, columns))
    # A spectrum's name stands over either of its columns.
    names = _names(table, [c for _, columns in parts for c in columns], [a for a, _ in parts])
    labels = iter(names)
    spectra = [
        _spectra(table, axis, columns).replace(labels=[next(labels) for _ in columns])
        for axis, columns in parts
    ]
    merged = merge_curves(spectra, [f"{table.name}, {s.labels[0]}" for s in spectra], options)
    return merged.replace(notes=[*dict.fromkeys(notes), *merged.notes])


def _names(table: Table, columns: Sequence[int], axes: Sequence[int] = ()) -> list[str]:
    """The row of headings that tells the spectra apart best."""
    rows = [[row[column] for column in columns] for row in table.header]
    if len(axes) == len(columns):
        rows += [[row[column] for column in axes] for row in table.header]
    # Of equally good rows, the one in which the axis has its name holds the spectra's names too.
    beside_axis = [any(axis_strength(cell) == SPECTRAL for cell in row[:3]) for row in table.header]
    ranks = [
        (len(set(row) - {""}), index < len(beside_axis) and beside_axis[index], -index)
        for index, row in enumerate(rows)
    ]
    names = rows[ranks.index(max(ranks))] if rows else [""] * len(columns)
    return [name or str(index) for index, name in enumerate(names)]


def _spectra(table: Table, axis: int | None, columns: Sequence[int]) -> Dataset:
    values, positions = table.values(columns), None
    if axis is not None:
        positions = table.values([axis])[:, 0]
        placed = ~np.isnan(positions)
        require_axis(table, axis, ~placed & ~np.isnan(values).all(axis=1))
        if not placed.all():
            values, positions = values[placed], positions[placed]
    if len(values) < 2:
        raise NoDataError(f"{table.name} has too few rows for spectra in columns. Check layout=.")
    labels = _names(table, columns)
    metadata, shared = {}, []
    for number, row in enumerate(table.header, 1):
        cells = [row[column] for column in columns]
        if len(set(cells)) == 1:
            shared.append(cells[0])
        elif cells != labels and all(cells):
            name = next(filter(None, row[: columns[0]]), "")
            metadata[name if name and not axis_strength(name) else f"heading {number}"] = typed(
                cells
            )
    axis_headings = [] if axis is None else table.headings(axis)
    named = [name for name in axis_headings if axis_strength(name)]
    return Dataset(
        values.T,
        kind="curves",
        axis=positions,
        labels=labels,
        metadata=metadata,
        axis_name=titled(named)
        or _setting(table, _AXIS_SETTING)
        or "".join(axis_headings * (len(axis_headings) == 1)),
        value_name=_setting(table, _VALUE_SETTING) or _value_name(shared, len(columns)),
    )


def require_axis(table: Table, axis: int, unplaced: np.ndarray) -> None:
    if unplaced.any():
        raise ValueError(
            f"{table.place(int(unplaced.argmax()), axis)}: the row has values but no position on "
            "the axis. Fill the cell in or remove the row; or choose another column with axis=."
        )


def _value_name(shared: Sequence[str], count: int) -> str:
    quantities = [name for name in shared if quantity_words(name)]
    return titled(quantities if quantities or count == 1 else shared[-1:])


def _setting(table: Table, name: re.Pattern[str]) -> str:
    return next((value for key, value in table.settings.items() if name.fullmatch(key)), "")
