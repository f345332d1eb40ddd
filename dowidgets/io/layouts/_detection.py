"""Deciding what a table is: spectra in rows, in columns or in long form, or a plain sample."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._text import CAUTION
from ...data._dataset import Dataset
from .._errors import LEAVE_OUT, NoDataError, OptionError
from .._options import Options, as_list
from .._parts import Part
from ..tables._heuristics import (
    FEW_VARIABLES,
    NEIGHBOURS,
    Series,
    continues,
    is_axis_like,
    is_consecutive,
    is_counter,
    is_even,
    is_regular,
    is_smooth,
    smooth_direction,
)
from ..tables._quantities import is_dark_sample, quantity_words, without_calibrations
from ..tables._table import Table
from ..tables._vocabulary import (
    SPECTRAL,
    axis_strength,
    is_identifier,
    names_points,
    names_samples,
)
from ._column_roles import Roles, assign_roles
from ._columns import from_columns
from ._long import from_long
from ._maps import as_map, is_raster
from ._numeric_headings import read_worded_axis, settle_header, without_thousands_marks
from ._rows import from_rows, from_sample, heading_series
from ._stated_axis import along_stated_axis

_MOST_NAMED_VARIABLES = 20
_AXIS_COLUMNS_SEARCHED = 8

# How surely a row or a column is the axis.
_NO, _MAYBE, _PLAUSIBLE, _LIKELY, _STATED = 0.0, 1.0, 1.5, 2.0, 3.0
_TIE_BREAK = 0.1


class Reading(NamedTuple):
    data: Dataset
    layout: str


class _AxisColumn(NamedTuple):
    score: float
    column: int | None


@np.errstate(all="ignore")
def interpret(table: Table, options: Options, layout: str | None = None) -> Reading:
    """The table's data, in the `layout` given here or in the options, or else the likeliest."""
    if table.index_columns is None:
        table = settle_header(table, options)
        _clear_missing(table, options)
    table = without_thousands_marks(table, options)
    roles = assign_roles(table, options)
    if not roles.free and not roles.values:
        raise NoDataError(f"{table.name} has no column of numbers to analyse. Check the options.")
    layout = "sample" if options.kind == "sample" else options["layout"] or layout
    series = heading_series(table, roles)
    across = _heading_score(table, series)
    axis_may_run_down = layout in ("columns", "long") or (layout is None and across < _LIKELY)
    if axis_may_run_down:
        table = read_worded_axis(table)
        roles = assign_roles(table, options)
    data = None
    if axis_may_run_down and layout != "columns":
        data = from_long(table, roles, options, required=layout == "long")
    if data is not None:
        layout = "long"
    else:
        points = series.columns if series and across > _NO and layout is None else []
        if layout != "columns" and _rows_are_pixels(table, roles, across):
            points = [*points, *roles.coordinates]
        down = _axis_column(table, roles, points, forced=layout == "columns")
        layout = layout or _choose(table, roles, options, across, series, down)
        if layout == "columns":
            data = from_columns(table, roles, options, down.column)
        elif roles.axis is not None:
            raise OptionError(
                f"axis= names a column, which does not suit {layout!r}. Leave it out.",
                axis=LEAVE_OUT,
            )
        elif layout == "rows":
            data = from_rows(table, roles, series)
        else:
            data = from_sample(table, roles, stated=options.kind == "sample")
    if layout in ("rows", "long"):
        data = as_map(data, table, roles.coordinates)
    # A frame's rows are the caller's own choice, and its results are matched to them.
    if layout in ("rows", "long") and table.index_columns is None and "column" not in options:
        choice = without_calibrations(data.labels)
        notes = choice.notes(data.labels, "column='all' keeps them")
        if notes and not is_dark_sample(choice, data.labels, data.values):
            data = data.take(choice.kept).replace(notes=[*data.notes, *notes])
    return Reading(data.replace(notes=[*table.notes, *data.notes]), layout)


def _rows_are_pixels(table: Table, roles: Roles, across: float) -> bool:
    """Whether X is a coordinate, and not the axis of spectra in columns of which Y is the first."""
    if not roles.coordinates or across >= _LIKELY:
        return bool(roles.coordinates)
    repeats = any(len(np.unique(table.numbers[:, c])) < table.height for c in roles.coordinates)
    return (
        repeats and len(roles.free) > _MOST_NAMED_VARIABLES and is_raster(table, roles.coordinates)
    )


def _clear_missing(table: Table, options: Options) -> None:
    """Instruments write a code such as -999, or an infinity, where they have no value."""
    for code in as_list(options["missing"]):
        try:
            table.numbers[table.numbers == float(str(code).replace(",", "."))] = np.nan
        except ValueError:
            continue
    infinite = np.isinf(table.numbers)
    if infinite.any():
        table.numbers[infinite] = np.nan
        table.notes.append("Infinite values were taken as missing.")


def _heading_score(table: Table, series: Series | None) -> float:
    if series is None or len(series.columns) < 3 or names_samples(series.prefix):
        return _NO
    if not is_axis_like(series.numbers):
        return _MAYBE if (np.diff(series.numbers) > 0).mean() > 0.9 else _NO
    if SPECTRAL in (axis_strength(series.suffix), axis_strength(series.prefix)):
        return _STATED
    if names_points(series.prefix):
        return _LIKELY
    if is_counter(series.numbers):
        return _MAYBE
    plain_frame = table.index_columns is not None and not series.prefix
    if is_consecutive(series.numbers) and not plain_frame:
        return _PLAUSIBLE
    if is_regular(series.numbers) or plain_frame:
        return _PLAUSIBLE if series.suffix else _LIKELY
    return _MAYBE


def _axis_column(table: Table, roles: Roles, points: list[int], *, forced: bool) -> _AxisColumn:
    """The column most like an axis, other than the `points` that numbered headings cover."""
    if roles.axis is not None:
        return _AxisColumn(2 * _STATED, roles.axis)
    best = _AxisColumn(_NO, None)
    if roles.no_axis_column:
        return best
    candidates = roles.free[:_AXIS_COLUMNS_SEARCHED]
    first = True
    for column in dict.fromkeys([*candidates, *roles.free[-1:]]):
        values = table.numbers[:, column]
        strength = max(map(axis_strength, table.headings(column)), default=0)
        # A column without a name for an axis counts only at the front, after any row counter.
        if (strength or first) and column not in points:
            score = _column_score(table, column, values, strength)
            # Raman software lists the wavelength too, but spectra are compared by their shift.
            score += _TIE_BREAK * (score >= _STATED and "raman" in table.title(column).lower())
            if score > best.score and (forced or strength or column < roles.free[-1]):
                best = _AxisColumn(score, column)
        first = first and (is_counter(values) or not table.counts[column])
    return best


def _column_score(table: Table, column: int, values: np.ndarray, strength: int) -> float:
    if not is_axis_like(values):
        swept = strength == SPECTRAL and is_regular(np.nancumsum(np.abs(np.diff(values))))
        return _STATED if swept else _NO
    if strength == SPECTRAL:
        return _PLAUSIBLE if is_counter(values) else _STATED
    if strength:
        return _PLAUSIBLE if is_regular(values) else _MAYBE
    if not is_even(values) and _rises_like_the_rest(table, column):
        return _NO
    title = table.title(column)
    whole = bool((values % 1 == 0).all())
    is_index = column < (table.index_columns or 0)
    if is_index and is_consecutive(values):
        return _NO
    if whole and is_identifier(title):
        return _MAYBE if is_regular(values) and not is_counter(values) else _NO
    if is_counter(values):
        return _NO if table.header and not title else _MAYBE
    if is_consecutive(values):
        return _PLAUSIBLE
    return _LIKELY if is_regular(values) else _NO if is_index and whole else _MAYBE


def _rises_like_the_rest(table: Table, column: int) -> bool:
    """Among growth curves, the first is no more an axis than the others."""
    others = table.numbers[:, [c for c in table.numeric if c != column][:NEIGHBOURS]].T
    rising = len(others) > 2 and all(map(is_axis_like, others))
    return rising and continues(table.numbers[:, column], others)


def _choose(
    table: Table,
    roles: Roles,
    options: Options,
    across: float,
    series: Series | None,
    down: _AxisColumn,
) -> str:
    others = [c for c in roles.values or roles.free if c != down.column]
    if not roles.values:
        others = [c for c in others[:1] if not roles.is_index(table, c)] + others[1:] or others
    if series is not None and across > _NO and not roles.values:
        others = [column for column in series.columns if column != down.column]
    if not others:
        return "columns" if down.score >= _STATED else "sample"
    matrix = table.matrix(others)
    if down.score >= _STATED:
        # "Wavelength" in the corner may as well describe the row of headings.
        if roles.axis is None and across >= _PLAUSIBLE and len(others) > 3 * table.height > 0:
            return _when_both(table, matrix, None) if len(others) > 50 else "columns"
        return "columns"
    # A frame's index holds its labels, unless the values plainly run along it.
    in_index = down.column is not None and down.column < (table.index_columns or 0)
    if in_index and not is_smooth(matrix.T):
        down = _AxisColumn(_NO, None)
    if len(others) <= FEW_VARIABLES and across < _LIKELY:
        return _choose_narrow(table, options, matrix, down)
    if table.textual and across > _NO:
        across += _MAYBE
    if across >= _PLAUSIBLE and down.score >= _PLAUSIBLE and abs(across - down.score) < _MAYBE:
        longer = "rows" if len(others) > table.height else "columns"
        favoured = "rows" if across > down.score else "columns" if across < down.score else None
        if any(name.startswith("AxisType") for name in table.settings):
            return "rows"  # Horiba's LabSpec writes a series so.
        # Of two equally good axes, the one that starts at zero is the time.
        from_zero = (table.numbers[0, down.column] == 0, series and series.numbers[0] == 0)
        if favoured is None and from_zero[0] != from_zero[1] and len(others) != table.height:
            favoured = "rows" if from_zero[0] else "columns"
        agreed = favoured if favoured == longer else None
        return _when_both(table, matrix, "rows" if in_index else agreed)
    smooth = smooth_direction(matrix)
    if across >= _PLAUSIBLE and across > down.score:
        unlabelled = table.index_columns is None and not table.textual and across < _STATED
        if unlabelled and smooth == "columns" and is_smooth(matrix.T, clearly=True):
            raise _ambiguous(table, "its headings look like an axis, but its columns like spectra")
        return "rows"
    if down.score >= _PLAUSIBLE:
        named = table.header and series is None and not axis_strength(table.title(down.column or 0))
        if smooth == "rows" and not table.textual:
            raise _ambiguous(table, "its first column looks like an axis, its rows like spectra")
        if not (table.textual or (named and down.score < _LIKELY)) or is_smooth(matrix.T):
            return "columns"
    return _without_axis(table, options, matrix, series, smooth, down)


def _choose_narrow(table: Table, options: Options, matrix: np.ndarray, down: _AxisColumn) -> str:
    """A few columns are a plain sample, unless one of them is an axis for the rest."""
    if down.column is not None and not (table.textual and down.score < _LIKELY):
        named_axis = axis_strength(table.title(down.column)) > 0
        if down.score >= _PLAUSIBLE and (named_axis or not table.header):
            return "columns"
        if down.score >= _LIKELY and table.height >= _MOST_NAMED_VARIABLES:
            return "columns"
        sorted_too = all(is_axis_like(values) for values in matrix.T)
        if is_smooth(matrix.T, clearly=True) and not (table.header and sorted_too):
            measured = down.score == _MAYBE and table.header and not named_axis
            if not measured or any(map(quantity_words, table.header[-1])):
                return "columns"
    if options.kind == "curves":
        return "columns" if table.height > matrix.shape[1] else "rows"
    return "sample"


def _without_axis(
    table: Table,
    options: Options,
    matrix: np.ndarray,
    series: Series | None,
    smooth: str | None,
    down: _AxisColumn,
) -> str:
    """Nothing names an axis, so the headings' pattern and the values' smoothness decide."""
    count = matrix.shape[1]
    numbered = series is not None and 2 * len(series.columns) > count
    if not table.header or (numbered and series is not None and not series.prefix):
        if table.index_columns is not None or table.textual:
            return "rows"
        if smooth is None and down.column is not None and table.height > count:
            raise _ambiguous(table, "nothing in it names an axis")
        if smooth is None and min(matrix.shape) > FEW_VARIABLES and not is_smooth(matrix):
            table.notes.append(_guessed("rows"))
        return smooth or "rows"
    if not table.textual and smooth != "rows":
        of_samples = numbered and series is not None and names_samples(series.prefix)
        clear = is_smooth(matrix.T, clearly=True)
        if (of_samples and is_smooth(matrix.T)) or (clear and smooth == "columns"):
            return "columns"
        if clear and count > _MOST_NAMED_VARIABLES:
            raise _ambiguous(table, "nothing in it names an axis")
    if options.kind == "curves" or count >= table.height:
        return "rows"
    if count > _MOST_NAMED_VARIABLES:
        return "rows" if numbered or is_smooth(matrix) else "sample"
    return "rows" if numbered and is_smooth(matrix) else "sample"


def _when_both(table: Table, matrix: np.ndarray, fallback: str | None) -> str:
    if layout := smooth_direction(matrix):
        return layout
    if fallback is None:
        raise _ambiguous(table, "both its headings and its first column could be the axis")
    if table.index_columns is None:
        table.notes.append(_guessed(fallback))
    return fallback


def _guessed(layout: str) -> str:
    return f"{CAUTION} the values do not show that the spectra are in {layout}, as taken (layout=)."


def _ambiguous(table: Table, reason: str) -> ValueError:
    return OptionError(
        f"{table.name} could hold spectra in rows or in columns: {reason}. "
        "Pass layout='rows' or layout='columns'.",
        layout=("rows", "columns"),
    )


def from_table(table: Table, options: Options) -> Part:
    """The table as one of several files or sheets, whose company may yet change its layout."""
    part = Part(*interpret(table, options), table.settings)
    is_guess = options.kind is None and "axis" not in options and "layout" not in options
    if is_guess and part.data.axis is None and (spectrum := along_stated_axis(table)):
        return Part(spectrum, "columns", table.settings)
    if part.layout == "sample" and not table.textual and "layout" not in options:
        part.as_spectrum = lambda: Part(*interpret(table, options, "columns"), table.settings)
    return part
