"""Data frames of pandas and polars as Tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..data._dataset import Dataset
from ._arrays import from_array
from ._merge import merge_curves
from ._options import Options
from .layouts._detection import interpret
from .tables._cells import Spelling, spelled, tidied
from .tables._table import Table, heading

_FRAME = "The DataFrame"
# Whole numbers from here on lose digits as floats.
_FIRST_ROUNDED = 1e15


def from_frame(frame: Any, options: Options) -> Dataset:
    """From a DataFrame or Series, a structured array, or a dict of columns."""
    if type(frame).__module__.startswith("polars"):
        frame = frame.collect() if hasattr(frame, "collect") else frame
        columns = frame.get_columns() if hasattr(frame, "get_columns") else [frame]
        frame = {column.name: _from_polars(column) for column in columns}
    if isinstance(frame, pd.Series | pd.Index):
        frame = pd.Series(frame).to_frame("value" if frame.name is None else frame.name)
    try:
        frame = pd.DataFrame(frame)
    except ValueError as error:
        raise ValueError(f"This is not a table ({error}). Give columns of one length.") from None
    if frame.empty:
        raise ValueError(f"{_FRAME} is empty (shape {frame.shape}). Give it rows and columns.")
    data = interpret(_table(frame), options).data
    if data.axis is not None and not data.axis_name and frame.columns.name is not None:
        return data.replace(axis_name=str(frame.columns.name))
    return data


def _from_polars(column: Any) -> Any:
    """Whole numbers with a gap would come as floats."""
    if column.dtype.is_integer() and column.null_count():
        return pd.array(column.to_list())
    return column.to_numpy()


def from_series(items: Sequence[pd.Series], options: Options) -> Dataset:
    """A function for each Series, matched by their indexes and not by position."""
    items = [pd.Series(item) for item in items]
    labels = [place if item.name is None else item.name for place, item in enumerate(items)]
    if all(item.index.equals(pd.RangeIndex(len(item))) for item in items):
        data = from_array(list(items), options)
        return data if "layout" in options else data.replace(labels=labels)
    if not all(item.index.dtype.kind in "iuf" and item.dtype.kind in "biuf" for item in items):
        return from_frame(pd.DataFrame(list(items), index=labels), options)
    parts = [
        Dataset(
            item.to_numpy(float, na_value=np.nan)[None],
            axis=item.index.to_numpy(float),
            axis_name=str(item.index.name or ""),
            labels=[label],
        )
        for item, label in zip(items, labels, strict=True)
    ]
    return merge_curves(parts, [f"Series {label!r}" for label in labels], options)


def _table(frame: pd.DataFrame) -> Table:
    index = frame.index
    plain_index = index.name is None and index.equals(pd.RangeIndex(len(index)))
    levels = [] if plain_index else [index.get_level_values(k) for k in range(index.nlevels)]
    numbers = np.full((len(frame), len(levels) + frame.shape[1]), np.nan)
    table = Table(_FRAME, numbers, np.arange(len(frame)), _header(frame, levels))
    table.index_columns = len(levels)
    real = np.array([dtype.kind in "iuf" for dtype in frame.dtypes])
    numbers[:, len(levels) :][:, real] = frame.loc[:, real].to_numpy(float, na_value=np.nan)
    for k in np.flatnonzero([dtype.kind in "iu" for dtype in frame.dtypes]):
        real[k] = not (numbers[:, len(levels) + k] >= _FIRST_ROUNDED).any()
    others = {len(levels) + int(k): frame.iloc[:, k] for k in np.flatnonzero(~real)}
    for column, cells in (dict(enumerate(levels)) | others).items():
        _fill(table, column, pd.Series(cells))
    return table


def _header(frame: pd.DataFrame, levels: list[pd.Index]) -> list[list[str]]:
    columns = frame.columns
    corner = [_name(level.name) for level in levels]
    if columns.name is None and columns.equals(pd.RangeIndex(len(columns))):
        numbered = [""] * len(columns)
        return [corner + numbered] if any(corner) else []
    return [corner + list(map(_name, columns.get_level_values(k))) for k in range(columns.nlevels)]


def _name(name: Any) -> str:
    if isinstance(name, float):
        return repr(float(name)).removesuffix(".0") if name == name else ""
    return "" if name is None else heading(str(name))


def _fill(table: Table, column: int, cells: pd.Series) -> None:
    kind = cells.dtype.kind
    if kind == "c":
        raise TypeError(f"{_FRAME} holds complex numbers. Pass the real part or the modulus.")
    if kind in "iuf":
        table.numbers[:, column] = cells.to_numpy(float, na_value=np.nan)
    codes, levels = pd.factorize(cells.map(str, na_action="ignore") if kind == "O" else cells)
    written = [spelled(level) if kind == "f" else tidied(str(level)) for level in levels]
    table.text[column] = np.array([*written, ""], dtype=object)[codes]
    if kind in "bmM" or isinstance(cells.dtype, pd.CategoricalDtype):
        table.typed[column] = cells.to_numpy()
    elif kind == "O":
        table.numbers[:, column] = np.array(Spelling().row(0, [*written, ""]).numbers)[codes]
