"""Tables whose spectra have an X and a Y."""

from __future__ import annotations

import numpy as np

from ...data._dataset import Dataset
from ..tables._table import Table
from ._pixels import (
    coordinate_columns,
    coordinate_name,
    pixel_labels,
    row_order,
)

_UNNAMED = ["column 1", "column 2"]
_LONG_WIDTH = 4


def coordinates_of(table: Table) -> dict[int, str]:
    """The columns that would hold X and Y if the table were a map, and what to call them."""
    if not table.header or table.width < _LONG_WIDTH:
        return {}
    numeric = [column for column in table.numeric if column not in table.words]
    if named := coordinate_columns({column: table.title(column) for column in numeric}):
        return named
    # LabSpec leaves their headings blank, and describes its axes above the table.
    stated = {
        column: coordinate_name(letter, table.settings.get(f"AxisUnit[{column + 2}]", ""))
        for column in numeric[:3]
        if (letter := table.settings.get(f"AxisType[{column + 2}]", "")) in ("X", "Y")
        and not table.title(column)
    }
    return stated if sorted(name[0] for name in stated.values()) == ["X", "Y"] else {}


def is_raster(table: Table, coordinates: dict[int, str]) -> bool:
    """Whether each row is a pixel of its own."""
    return bool(coordinates) and row_order(*table.numbers[:, list(coordinates)].T) is not None


def as_map(data: Dataset, table: Table, coordinates: dict[int, str]) -> Dataset:
    """With X and Y under the names that the views know. The table's order is kept."""
    names = {table.called(column): name for column, name in coordinates.items()}
    notes = list(data.notes)
    if not names and table.index_columns is None and _has_unnamed_raster(data):
        names = dict(zip(_UNNAMED, "XY", strict=True))
        notes.append("The first two columns have no names and form a raster: taken as X and Y.")
    if not names or not names.keys() <= data.metadata.keys():
        return data
    x, y = (data.metadata[old] for old in sorted(names, key=names.__getitem__))
    metadata = {names.get(name, name): column for name, column in data.metadata.items()}
    order = row_order(x, y)
    if order is not None and (np.diff(order) < 0).any():
        notes.append("The pixels keep the table's order, which is not that of rising Y, then X.")
    data = data.replace(metadata=metadata, notes=notes)
    # A frame's results are matched to it by its index.
    is_numbered = table.index_columns is None and data.labels == tuple(map(str, range(len(data))))
    if is_numbered and order is not None:
        return data.replace(labels=pixel_labels(x, y))
    return data


def _has_unnamed_raster(data: Dataset) -> bool:
    if list(data.metadata) != _UNNAMED:
        return False
    x, y = data.metadata.values()
    is_plane = all(v.dtype.kind == "f" and len(np.unique(v)) > 1 for v in (x, y))
    return is_plane and len(x) >= _LONG_WIDTH and row_order(x, y) is not None
