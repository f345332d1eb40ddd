"""The columns that options have spoken for, and the side columns: labels and metadata."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._merge import distinct
from .._options import Options, is_whole
from ..tables._heuristics import is_counter, is_monotone
from ..tables._table import Table
from ..tables._vocabulary import is_identifier
from ._maps import coordinates_of


@dataclass
class Roles:
    axis: int | None
    no_axis_column: bool
    values: list[int]
    labels: list[int]
    metadata: list[int] | None
    # Columns of numbers that no option mentions.
    free: list[int]
    # Those that are X and Y if the rows are spectra, or their points.
    coordinates: dict[int, str]

    def is_index(self, table: Table, column: int) -> bool:
        """Whether a column of numbers names or counts the rows instead of measuring them."""
        values, title = table.numbers[:, column], table.title(column)
        if column < (table.index_columns or 0) or (title and column in table.coded):
            return True
        if not (values[~np.isnan(values)] % 1 == 0).all():
            return False
        unnamed = bool(table.header) and not title and is_monotone(values)
        return is_identifier(title) or (column == 0 and (unnamed or is_counter(values)))


def assign_roles(table: Table, options: Options) -> Roles:
    axis = options.peek("axis")
    names_a_column = isinstance(axis, str) or is_whole(axis)
    axes = table.find(options["axis"], "axis") if names_a_column else []
    column = options["column"]
    values = [] if isinstance(column, str) and column == "all" else table.find(column, "column")
    labels = table.find(options["labels"], "labels")
    metadata = table.find(options["metadata"], "metadata") if "metadata" in options else None
    coordinates = coordinates_of(table)
    taken = {*axes, *values, *labels, *(metadata or ())}
    return Roles(
        axes[0] if axes else None,
        axis is False,
        values,
        labels,
        metadata,
        [place for place in table.numeric if place not in taken],
        {} if set(coordinates) & {*axes, *values} else coordinates,
    )


def side_columns(
    table: Table, roles: Roles, columns: Sequence[int]
) -> tuple[list[str] | None, dict[str, np.ndarray], list[str]]:
    """Labels, metadata and notes from the columns beside the values."""
    chosen = roles.labels or _label_columns(table, roles, columns)
    labels = joined_labels(table, chosen) if chosen else None
    unique = labels is not None and len(chosen) == 1 and len(set(labels)) == len(labels)
    kept = [
        column
        for column in columns
        if column in (roles.metadata or ())
        or column in roles.coordinates
        or not ((unique and column in chosen) or _is_bare_counter(table, column))
    ]
    notes = []
    if chosen and not roles.labels and chosen[0] >= (table.index_columns or 0):
        notes.append(f"Labels are from {table.cited(chosen)} (labels=).")
    if guessed := [column for column in kept if column not in (roles.metadata or ())]:
        notes.append(
            f"Kept as metadata, not analysed: {table.cited(guessed)} (column=, metadata=)."
        )
    names = distinct([table.called(column) for column in kept])
    return labels, dict(zip(names, map(table.side_values, kept), strict=True)), notes


def _is_bare_counter(table: Table, column: int) -> bool:
    title = table.title(column)
    return (not title or is_identifier(title)) and is_counter(table.numbers[:, column])


def _label_columns(table: Table, roles: Roles, columns: Sequence[int]) -> list[int]:
    if table.index_columns:
        return list(range(table.index_columns))
    ranked = []
    for column in columns:
        textual = column in table.textual
        is_taken = column in (roles.metadata or ()) or column in roles.coordinates
        if is_taken or not (textual or roles.is_index(table, column)):
            continue
        cells = table.strings(column)
        unique = len(set(cells)) == len(cells) and all(cells)
        named = is_identifier(table.title(column)) or not table.title(column)
        if unique or (named and len(set(cells)) > max(2, len(cells) / 10)):
            counter = is_counter(table.numbers[:, column])
            ranked.append((not unique, counter, not named, not textual, column))
    return [min(ranked)[-1]] if ranked else []


def joined_labels(table: Table, columns: Sequence[int], rows: Any = slice(None)) -> list[str]:
    parts = [table.strings(column, rows) for column in columns]
    return [", ".join(cells) for cells in zip(*parts, strict=True)]
