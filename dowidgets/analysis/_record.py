"""The record of a review: who was removed, from which files, under which options and ranges."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, Any

import numpy as np

from .._text import counted, listed
from ..data._dataset import Dataset
from ..data._origin import Ranges, Removed, described_option, options_text, ranges_text
from ..io.formats._dow import json_cell

if TYPE_CHECKING:
    import pandas as pd

# What the explorer's view says about weights, which holds for any subset of the functions.
RANGE_KEYS = ("ranges", "unedited_weights")


def excluded(at: np.ndarray, ranges: Ranges) -> np.ndarray:
    """True at the positions that these ranges rule out."""
    out = np.zeros(len(at), bool)
    for action, low, high in ranges:
        out |= ((at >= low) & (at <= high)) == (action == "ignore")
    return out


def ranges_in_force(analysis: Any) -> Ranges:
    """Those of the review or the reference, unless other weights have since taken their place."""
    stated = analysis.review.view.get("ranges") or ()
    if len(analysis.grid) != 1:
        return ()
    inherited = () if analysis.reference is None else analysis.reference.ranges
    own = ((str(action), float(low), float(high)) for action, low, high in stated)
    axis = analysis.data.axis if analysis.reference is None else analysis.reference.data.axis
    at = np.arange(analysis.grid[0]) if axis is None else axis
    return tuple(
        edit
        for edit in dict.fromkeys((*inherited, *own))
        if not analysis.weights[excluded(at, (edit,))].any()
    )


def input_paths(analysis: Any) -> list[Path]:
    """What no output may overwrite: the sources and masks of an analysis and its reference."""
    parts = [part for part in (analysis, analysis.reference) if part is not None]
    return [path for part in parts for path in part.data.origin.paths]


def reading_options(data: Dataset) -> dict[str, Any]:
    steps = {name: value for step in data.preprocessing for name, value in step.items()}
    return data.origin.options | described_option(steps)


def all_options(analysis: Any) -> dict[str, Any]:
    """Everything that was chosen, from reading to the cutoff."""
    chosen = analysis.options | {"quantile": analysis.review.quantile}
    return reading_options(analysis.data) | described_option(chosen)


def remaining(analysis: Any, rest: np.ndarray) -> Dataset:
    """These functions, with the others put on record as the analysis shows them."""
    data, gone = analysis.data.take(rest), np.delete(np.arange(len(analysis)), rest)
    if not len(gone):
        return data
    earlier = data.origin.removed
    number = 1 + max((entry.round for entry in earlier), default=0)
    settings, count = (all_options(analysis), analysis.ranges), len(analysis)
    table = analysis.to_frame().iloc[gone]
    names, columns = list(table), (_json_cells(column) for _, column in table.items())
    rows = [dict(zip(names, cells, strict=True)) for cells in zip(*columns, strict=True)]
    now = [
        Removed(row["label"], row["verdict"], row["note"], number, row, *settings, place, count)
        for place, row in zip(gone.tolist(), rows, strict=True)
    ]
    return data.replace(origin=replace(data.origin, removed=(*earlier, *now)))


def _json_cells(column: pd.Series) -> list[Any]:
    is_numeric = isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf"
    cells: list[Any] = column.tolist()
    return cells if is_numeric else [c if type(c) is str else json_cell(c) for c in cells]


def removed_text(removed: tuple[Removed, ...]) -> str:
    """'3 in 2 rounds: a (cracked), b, c'."""
    named = [f"{entry.label} ({entry.note})" if entry.note else entry.label for entry in removed]
    rounds = len({entry.round for entry in removed})
    spread = f" in {counted(rounds, 'round')}" if rounds > 1 else ""
    return f"{len(removed):,}{spread}: {listed(named)}"


def record_lines(analysis: Any) -> list[str]:
    """What a person did to this analysis, for a summary."""
    lines = [f"ranges: {ranges_text(analysis.ranges)}"] if analysis.ranges else []
    return lines + ([f"removed: {removed_text(analysis.removed)}"] if analysis.removed else [])


def with_record(table: pd.DataFrame, analysis: Any, quantile: float) -> pd.DataFrame:
    """The table, then the removed, with what each row was judged under."""
    import pandas as pd

    removed, n = analysis.removed, len(table)
    if removed:
        earlier = pd.DataFrame([entry.row for entry in removed])
        for name, column in earlier.items():
            if name in table and table[name].dtype.kind in "Mm":  # the record has these as text
                earlier[name] = column.astype(table[name].dtype)
        columns = dict.fromkeys([*table, *earlier])
        halves = [part.dropna(axis=1, how="all") for part in (table, earlier)]
        table = pd.concat(halves, ignore_index=True).reindex(columns=list(columns))
    options = options_text(all_options(analysis) | {"quantile": quantile})
    record = {
        "removed": pd.array([None] * n + [entry.round for entry in removed], "Int64"),
        "source": source_names(table["label"].tolist(), analysis.data.origin.files),
        "options": [options] * n + [options_text(entry.options) for entry in removed],
        "ranges": [ranges_text(analysis.ranges)] * n + [ranges_text(e.ranges) for e in removed],
    }
    renamed = {}
    for name in record.keys() & set(table):
        renamed[name] = name
        while renamed[name] in table:
            renamed[name] += " (metadata)"
    return table.rename(columns=renamed).assign(**record)


def source_names(labels: list[str], files: tuple[str, ...]) -> list[str]:
    """The file that a function is named after, or else all the files."""
    named = {}
    for file in files:
        stem = PurePosixPath(file.removesuffix(".gz").removesuffix(".bz2")).stem
        named[file] = named[file[: file.rfind("/") + 1] + stem] = file
    everything = files[0] if len(files) == 1 else listed(files)
    return [named.get(label) or named.get(label.partition(": ")[0], everything) for label in labels]
