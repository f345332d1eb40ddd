"""Tables with one spectrum, or one observation of a plain sample, in each row."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ..._text import counted, shortened
from ...data._dataset import Dataset
from .._errors import NoDataError, OptionError
from .._merge import distinct
from ..tables._heuristics import Series, find_series, is_counter, is_monotone
from ..tables._table import Table
from ..tables._vocabulary import SPECTRAL, axis_strength, pattern_of
from ._column_roles import Roles, side_columns

_MOST_UNNAMED_SIDE_COLUMNS = 10
_JUMP = 20


def heading_series(table: Table, roles: Roles) -> Series | None:
    """The numbered headings most like an axis, from whichever header row has them."""
    columns = [c for c in roles.values or roles.free if c >= (table.index_columns or 0)]
    # Names such as 'tea 220' and 'tea 225' stand over the axis of each pair of x and y.
    pairs = [c for c in columns if any(map(_names_the_axis, table.headings(c)))]
    if 2 * len(pairs) <= len(columns) + 1:
        columns = [column for column in columns if column not in pairs]
    found = [find_series({column: row[column] for column in columns}) for row in table.header]
    return max(
        (
            _whole_grid(series, {column: row[column] for column in columns})
            for series, row in zip(found, table.header, strict=True)
            if series and _is_substantial(series, len(columns))
        ),
        key=lambda s: (is_monotone(s.numbers), not is_counter(s.numbers), len(s.columns)),
        default=None,
    )


def _whole_grid(series: Series, names: dict[int, str]) -> Series:
    """'pixel_0_0' to 'pixel_0_7' are only the first line of a grid, which counts on."""
    if not is_counter(series.numbers) or not re.search(r"\d", series.prefix + series.suffix):
        return series
    pattern = pattern_of(names[series.columns[0]])
    columns = [column for column, name in names.items() if pattern_of(name) == pattern]
    if len(columns) <= len(series.columns):
        return series
    return series._replace(columns=columns, numbers=np.arange(len(columns), dtype=float))


def _names_the_axis(heading: str) -> bool:
    """'Wavenumber (cm-1)', but not 'wl1' or '400 nm'."""
    return not re.search(r"(?<![-−^])\d(?!/cm)", heading) and axis_strength(heading) == SPECTRAL


def _is_substantial(series: Series, columns: int) -> bool:
    """Two 'Lab 1' and 'Lab 2' among many variables are not a spectrum."""
    return 2 * len(series.columns) > columns or len(series.columns) >= 8


def from_rows(table: Table, roles: Roles, series: Series | None) -> Dataset:
    notes = ["Each row is a spectrum (layout=)."]
    axis, axis_name = None, ""
    if series is not None and (not roles.values or series.columns == roles.values):
        columns = series.columns
        if not roles.values:
            _refuse_gap(table, roles, columns)
            points = len(set(series.numbers))
            if 1.5 * points < len(columns) and is_monotone(series.numbers[:points]):
                raise OptionError(
                    f"{table.name} has its axis more than once in the headings. Choose the "
                    f"{points:,} columns of one spectrum with column=slice(start, stop).",
                    column=(),
                )
        if not (series.prefix and is_counter(series.numbers)):
            axis, axis_name = series.numbers, _axis_name(table, roles, series)
    else:
        columns = roles.values or [c for c in _measured(table, roles) if c not in roles.coordinates]
        if table.header and not roles.values:
            columns = _alike_headed(table, columns)
        if not table.header and not roles.values and roles.metadata is None:
            columns = _without_strangers(table, columns) if table.index_columns is None else columns
    if len(columns) < 2:
        raise NoDataError(f"{table.name} has too few columns of numbers for spectra in rows.")
    rest = _rest(table, columns)
    if axis is not None and not roles.values and (edges := _blank_edges(table, roles, columns)):
        rest = [column for column in rest if column not in edges]
        count = counted(len(edges), "column")
        notes.append(f"Left out {count} at the ends, where the axis is blank (column=).")
    labels, metadata, side_notes = side_columns(table, roles, rest)
    return Dataset(
        table.values(columns),
        kind="curves",
        axis=axis,
        axis_name=axis_name,
        labels=labels,
        metadata=metadata,
        notes=notes + side_notes,
    )


def from_sample(table: Table, roles: Roles, *, stated: bool) -> Dataset:
    roles = replace(roles, coordinates={})  # In a plain sample, x and y are variables.
    columns = roles.values or _measured(table, roles)
    values = table.values(columns)
    labels, metadata, notes = side_columns(table, roles, _rest(table, columns))
    if not stated:
        notes.insert(0, f"Taken as a plain sample of {table.cited(columns)} (kind=, layout=).")
    return Dataset(
        values,
        kind="sample",
        channels=distinct([table.called(column) for column in columns]),
        labels=labels,
        metadata=metadata,
        notes=notes,
    )


def _measured(table: Table, roles: Roles) -> list[int]:
    filled = [column for column in roles.free if table.counts[column] or column in table.words]
    return [column for column in filled if not roles.is_index(table, column)] or roles.free


def _rest(table: Table, columns: list[int]) -> list[int]:
    return sorted({*table.numeric, *table.textual} - set(columns))


def _axis_name(table: Table, roles: Roles, series: Series) -> str:
    stated = [text for text in (series.prefix, series.suffix) if len(text) > 1]
    if len(stated) == 2:
        return "{} ({})".format(*stated)
    names = [] if 0 in roles.coordinates else table.headings(0)
    corner = [name for name in names if axis_strength(name) == SPECTRAL]
    return next(iter(stated + corner), table.settings.get("AxisUnit[1]", ""))  # LabSpec's


def _refuse_gap(table: Table, roles: Roles, columns: list[int]) -> None:
    """A mistyped heading or a column of text must not drop out of the spectrum unseen."""
    chosen = {*columns, *roles.labels, *(roles.metadata or ())}
    for column in _rest(table, sorted(chosen)):
        if columns[0] < column < columns[-1] or _has_lost_its_heading(table, column, columns):
            if column in table.textual:
                table.require_numbers([column])
            raise OptionError(
                f"{table.name}, column {column + 1}: the heading "
                f"{shortened(table.title(column))!r} does not fit the axis, which runs from "
                f"{table.called(columns[0])} to {table.called(columns[-1])}. Correct it, or name "
                "the side columns in metadata= or the spectrum's in column=.",
                metadata=table.choices([column]),
                column=(),
            )


def _has_lost_its_heading(table: Table, column: int, columns: list[int]) -> bool:
    """Whether a column next to the spectra carries them on, under a garbled heading."""
    title = table.title(column)
    named = title.lower() not in {*table.missing, "inf", "infinity"} and not re.search(
        r"\d|!$", title
    )
    return bool(title) and not named and _carries_on(table, column, columns)


def _blank_edges(table: Table, roles: Roles, columns: list[int]) -> set[int]:
    """Columns without a heading that carry the spectra on: pixels outside the calibration."""
    blank = {column for column in roles.free if not table.title(column)} - set(roles.coordinates)
    span = list(columns)
    while span[0] - 1 in blank and _carries_on(table, span[0] - 1, span):
        span.insert(0, span[0] - 1)
    while span[-1] + 1 in blank and _carries_on(table, span[-1] + 1, span):
        span.append(span[-1] + 1)
    return set(span) - set(columns)


def _carries_on(table: Table, column: int, columns: list[int]) -> bool:
    edge = {columns[0] - 1: columns[:2], columns[-1] + 1: columns[:-3:-1]}.get(column)
    if edge is None or table.height < 3 or is_counter(table.numbers[:, column]):
        return False
    outer, inner = np.abs(np.diff(table.numbers[:50, [column, *edge]], axis=1)).T
    return table.index_columns is None and bool((outer < 5 * np.median(inner)).mean() > 0.9)


def _alike_headed(table: Table, columns: list[int]) -> list[int]:
    """Where most headings are dates, times or ranges, the stretch of columns that they head."""
    patterns = [pattern_of(table.title(column)) for column in columns]
    usual, count = Counter(patterns).most_common(1)[0]
    if "0" not in usual or 2 * count <= len(columns):
        return columns
    return columns[patterns.index(usual) : len(columns) - patterns[::-1].index(usual)]


def _without_strangers(table: Table, columns: list[int]) -> list[int]:
    """Drop unnamed end columns that jump away from the spectrum, such as a reference value."""
    most = min(_MOST_UNNAMED_SIDE_COLUMNS, len(columns) // 5)
    some = np.nan_to_num(table.numbers[:: max(1, table.height // 50)][:, columns])
    steps = np.median(np.abs(np.diff(some, axis=1)), axis=0)
    if not most or not (usual := steps[most:-most].max()):
        return columns
    jumps = np.flatnonzero(steps > _JUMP * usual)
    start = max(jumps[jumps < most] + 1, default=0)
    return columns[start : min(jumps[jumps >= len(steps) - most] + 1, default=None)]
