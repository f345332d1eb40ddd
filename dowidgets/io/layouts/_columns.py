"""Tables with the axis running down: one spectrum, one in each column, or pairs of x and y."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ..._text import counted
from ...data._dataset import Dataset
from .._errors import LEAVE_OUT, NoDataError, OptionError
from .._merge import merge_curves, typed
from .._options import Options
from ..tables._heuristics import FEW_VARIABLES, is_axis_like, is_constant, is_counter, is_regular
from ..tables._quantities import (
    DEAD,
    MOST_QUANTITIES,
    Choice,
    choose_by_unit,
    choose_spectra,
    is_dark_sample,
    quantity_rank,
    quantity_words,
    without_calibrations,
)
from ..tables._table import Table, titled
from ..tables._vocabulary import (
    SPECTRAL,
    axis_strength,
    is_bare_unit,
    is_condition,
    is_error,
    is_summary,
    may_be_error,
    pattern_of,
)
from ._column_roles import Roles

_VALUE_AND_ERROR = re.compile(r"[IyY]\S* (d[IyY]\S*|[eE]|[sS]ig\S*)")
_CENTRE = re.compile(r"mean|average|avg|median|mittelwert|moyenne", re.IGNORECASE)
_AXIS_SETTING = re.compile(r"x.?(units?|axis|label)", re.IGNORECASE)
_VALUE_SETTING = re.compile(r"y.?(units?|axis|label)", re.IGNORECASE)


def from_columns(table: Table, roles: Roles, options: Options, axis: int | None) -> Dataset:
    for option in ("labels", "metadata"):
        if option in options:
            raise OptionError(
                f"{option}= names a column beside the spectra, but {table.name} has a spectrum in "
                "each column. Leave it out, or change layout=.",
                layout=["rows"],
                **{option: LEAVE_OUT},
            )
    columns = roles.values or [c for c in roles.free if c != axis and _has_cells(table, c)]
    if axis is not None and not roles.values and (pairs := _own_axes(table, axis, columns)):
        return _from_pairs(table, options, pairs)
    notes = []
    if not roles.values:
        spare = [c for c in columns[:MOST_QUANTITIES] if _is_spare_axis(table, roles, c, axis)]
        spare += _copies_of_the_axis(table, axis, columns)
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
        if "column" not in options:
            columns = _without_other_quantities(table, axis, columns, notes)
    data = _spectra(table, axis, columns)
    subject = "Each column is a spectrum" if len(columns) > 1 else "One spectrum"
    along = "with no axis" if axis is None else f"along {table.called(axis)}"
    return data.replace(notes=[f"{subject}, {along} (layout=, axis=).", *notes, *data.notes])


def _has_cells(table: Table, column: int) -> bool:
    return bool(table.counts[column]) or column in table.words or table.width > 4


def _is_spare_axis(table: Table, roles: Roles, column: int, axis: int | None) -> bool:
    """A row counter, or the axis again in other units."""
    values = table.numbers[:, column]
    if axis is None or column < axis:
        return roles.is_index(table, column) or is_counter(values) or _is_second_axis(table, column)
    return _is_second_axis(table, column)


def _copies_of_the_axis(table: Table, axis: int | None, columns: list[int]) -> list[int]:
    if axis is None:
        return []
    positions = table.numbers[:, axis]
    alike = table.numbers[table.height // 2] == positions[table.height // 2]
    return [
        column
        for column in columns
        if alike[column] and np.array_equal(table.numbers[:, column], positions, equal_nan=True)
    ]


def _is_second_axis(table: Table, column: int) -> bool:
    named = any(map(axis_strength, table.headings(column)))
    return (
        named and not quantity_words(table.title(column)) and is_regular(table.numbers[:, column])
    )


def _companions(table: Table, columns: list[int]) -> list[int]:
    """Columns that accompany spectra: their mean, their errors, a steady temperature."""
    if len(columns) < 2:
        return []
    if len(columns) <= MOST_QUANTITIES and all(is_summary(table.title(c)) for c in columns):
        centres = [c for c in columns if _CENTRE.match(table.title(c))]
        if centres:
            return [column for column in columns if column != centres[0]]
    ends = list(dict.fromkeys(columns[:MOST_QUANTITIES] + columns[-MOST_QUANTITIES:]))
    found = [c for c in ends if is_condition(table.title(c)) and _is_steady(table.numbers[:, c])]
    # The wells of a plate that were not read. A few empty spectra among many keep their place.
    if 2 * len(empty := [column for column in columns if not table.counts[column]]) > len(columns):
        return found + [column for column in empty if column not in table.words]
    if len(columns) > FEW_VARIABLES:
        found += [column for column in ends if is_summary(table.title(column))]
    if any(is_error(table.title(column)) for column in ends):
        errors = [column for column in columns if is_error(table.title(column))]
        # Among a few, 'SD1' is as likely the name of a sample.
        sizes = np.nansum(np.abs(table.matrix(columns[:FEW_VARIABLES])), axis=0)
        small = {c for c, size in zip(columns, sizes, strict=False) if 3 * size < sizes.max()}
        found += [c for c in errors if len(columns) > FEW_VARIABLES or c in small]
    elif len(columns) == 2 and _VALUE_AND_ERROR.fullmatch(" ".join(map(table.title, columns))):
        found.append(columns[1])
    elif _alternate_with_errors(table, columns):
        found += columns[1::2]
    return (
        found if 2 * len(set(found)) <= len(columns) or len(columns) - len(set(found)) > 2 else []
    )


def _alternate_with_errors(table: Table, columns: list[int]) -> bool:
    """Whether each spectrum is followed by a far smaller 'std'."""
    if len(columns) % 2 or not all(may_be_error(table.title(c)) for c in columns[1::2]):
        return False
    sizes = np.nansum(np.abs(table.matrix(columns)), axis=0)
    return bool(np.median(sizes[::2]) > 3 * np.median(sizes[1::2]))


def _is_steady(values: np.ndarray) -> bool:
    values = values[~np.isnan(values)]
    return len(values) == 0 or bool(np.ptp(values) <= 0.05 * abs(values[0]))


def _without_other_quantities(
    table: Table, axis: int | None, columns: list[int], notes: list[str]
) -> list[int]:
    if len(columns) < 2 or not table.header:
        return columns
    names = [table.called(column) for column in columns]
    are_few = len(columns) <= MOST_QUANTITIES**2
    dead = [k for k, c in enumerate(columns) if are_few and is_constant(table.numbers[:, c])]
    choice = choose_spectra(names, dead=dead, of_columns=True)
    if choice.doubtful and is_dark_sample(choice, names, table.matrix(columns).T):
        return columns
    if len(choice.kept) == len(columns) and axis is not None:
        choice = _by_unit(table, axis, columns) or choice
    notes += choice.notes(names, "column=")
    return [columns[place] for place in choice.kept]


def _by_unit(table: Table, axis: int, columns: Sequence[int]) -> Choice | None:
    """A choice by the row of units below the names, if there is one."""
    rows = [row for row in table.header[1:] if is_bare_unit(row[axis])]
    return choose_by_unit([rows[0][column] for column in columns]) if rows else None


def choose_quantity(table: Table, columns: Sequence[int], notes: list[str]) -> int:
    """The best of several columns, of which only one can be the values."""
    names = [table.called(column) for column in columns]
    ranks = [
        DEAD if is_constant(table.numbers[:, column]) else quantity_rank(table.title(column))
        for column in columns
    ]
    best = ranks.index(min(ranks))
    notes += Choice([best]).notes(names, "column=")
    return columns[best]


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
    # A pair whose axis has lost its name would be in no group.
    before = [column for column in columns if column < axis]
    if _copies_of_the_axis(table, axis, before):
        return []
    return groups if len(groups) > 1 and len(groups[-1]) > 1 else []


def _from_pairs(table: Table, options: Options, groups: list[list[int]]) -> Dataset:
    notes = ["Each spectrum has its own axis column (layout=, column=)."]
    parts = []
    for axis, *columns in groups:
        if "column" not in options:
            columns = _without_other_quantities(table, axis, columns, notes)
        parts.append((axis, columns))
    if "column" not in options and all(len(columns) == 1 for _, columns in parts):
        axes, values = [axis for axis, _ in parts], [columns[0] for _, columns in parts]
        names = _names(table, values, axes)
        # A name of its own over each pair says that they are different samples, in whatever units.
        is_titled = len(table.header) > 1 and not all(map(quantity_words, names))
        choice = _by_unit(table, axes[0], values)
        choice = choice or (without_calibrations(names) if is_titled else choose_spectra(names))
        notes += choice.notes(names, "column=")
        parts = [parts[place] for place in choice.kept]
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
        (
            len(set(row) - {""}),
            # One name for all the spectra says more than their one quantity does.
            len(set(row)) > 1 or not (quantity_words(row[0]) or axis_strength(row[0])),
            index < len(beside_axis) and beside_axis[index],
            -index,
        )
        for index, row in enumerate(rows)
    ]
    names = rows[ranks.index(max(ranks))] if rows else [""] * len(columns)
    return [name or str(index) for index, name in enumerate(names)]


def _spectra(table: Table, axis: int | None, columns: Sequence[int]) -> Dataset:
    values, positions, notes = table.values(columns), None, []
    if axis is not None:
        positions = table.values([axis])[:, 0]
        placed = ~np.isnan(positions)
        unplaced = ~placed & ~np.isnan(values).all(axis=1)
        # The pixels at a detector's ends lie outside its calibration.
        inside = np.maximum.accumulate(placed) & np.maximum.accumulate(placed[::-1])[::-1]
        require_axis(table, axis, unplaced & inside if placed.sum() > 1 else unplaced)
        if unplaced.any():
            rows = counted(int(unplaced.sum()), "row")
            notes.append(f"Left out {rows} at the ends, where the axis is blank (axis=).")
        if not placed.all():
            values, positions = values[placed], positions[placed]
    if len(values) < 2:
        raise NoDataError(
            f"{table.name} has too few rows for spectra in columns. Check layout=.", layout=["rows"]
        )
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
        notes=notes,
        axis_name=titled(named)
        or _setting(table, _AXIS_SETTING)
        or "".join(axis_headings * (len(axis_headings) == 1)),
        value_name=_setting(table, _VALUE_SETTING) or _value_name(shared, len(columns)),
    )


def require_axis(table: Table, axis: int, unplaced: np.ndarray) -> None:
    if unplaced.any():
        raise OptionError(
            f"{table.place(int(unplaced.argmax()), axis)}: the row has values but no position on "
            "the axis. Fill the cell in or remove the row; or choose another column with axis=.",
            axis=(),
        )


def _value_name(shared: Sequence[str], count: int) -> str:
    quantities = [name for name in shared if quantity_words(name)]
    return titled(quantities if quantities or count == 1 else shared[-1:])


def _setting(table: Table, name: re.Pattern[str]) -> str:
    return next((value for key, value in table.settings.items() if name.fullmatch(key)), "")
