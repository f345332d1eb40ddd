"""Which of a file's named arrays are the values, the axis, the labels and the metadata."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...._text import listed, shape_text
from ....data._dataset import Dataset
from ..._arrays import from_array
from ..._errors import LEAVE_OUT, NoDataError, OptionError
from ..._options import Options, as_list
from ...tables._heuristics import (
    FEW_VARIABLES,
    axis_at_edge,
    is_axis_like,
    is_counter,
    is_regular,
    is_smooth,
    smooth_direction,
)
from ...tables._vocabulary import SPECTRAL, axis_strength, is_identifier

Variables = dict[str, np.ndarray]


def from_variables(file: str, variables: Variables, options: Options, notes: list[str]) -> Dataset:
    vectors = {
        name: array.ravel()
        for name, array in variables.items()
        if array.size > 1 and max(array.shape) == array.size and array.dtype.kind in "biufSU"
    }
    name = _chosen(file, variables, vectors, options, notes)
    values: Any = vectors.pop(name, variables[name])
    axis_name = None
    if values.ndim == 2 and "axis" not in options and options.kind in (None, "curves"):
        values, axis_name = _without_axis_at_edge(name, values, vectors, options)
    axis_name = axis_name or _axis_variable(file, values, vectors, options)
    axis = None if axis_name is None else vectors.pop(axis_name)
    if axis is not None:
        notes.append(f"The axis is {axis_name} (axis=).")
        if values.ndim == 1:
            values = values[None]
        elif values.ndim == 3 and values.shape[1] != len(axis) == values.shape[2]:
            notes.append(
                f"Each of the {shape_text(values.shape[:2])} pixels is a spectrum (axis=)."
            )
            values = values.reshape(-1, len(axis))
    if values.ndim == 2 and "layout" not in options and options.kind != "sample":
        if _in_columns(file, values, axis):
            values = values.T
            notes.append("Each column is a spectrum (layout=).")
        elif values.shape[1] > FEW_VARIABLES:
            notes.append("Each row is a spectrum (layout=).")
    data = from_array(values, options, curves=axis is not None)
    if axis is not None:
        data = data.replace(axis=axis, axis_name=axis_name)
    return _with_sides(file, data.replace(notes=[*notes, *data.notes]), vectors, options)


def _without_axis_at_edge(
    name: str, values: np.ndarray, vectors: Variables, options: Options
) -> tuple[np.ndarray, str | None]:
    """The matrix without a first row or column that is no data, and the name of the axis if so.

    What is cut off becomes one of `vectors`.
    """
    # Where both are there, the corner belongs to neither.
    is_framed = axis_at_edge(values[1:]) == "column" and axis_at_edge(values[:, 1:]) == "row"
    edge = "row" if is_framed else axis_at_edge(values)
    if edge is None:
        return values, None
    edges = {"row": values[0, int(is_framed) :], "column": values[int(is_framed) :, 0]}
    edges = edges if is_framed else {edge: edges[edge]}
    rest = values[int("row" in edges) :, int("column" in edges) :]
    if min(values.shape) <= FEW_VARIABLES and not is_smooth(rest if edge == "row" else rest.T):
        return values, None  # A plain sample, with a variable that was set in steps.
    lengths = {len(v) for n, v in vectors.items() if axis_strength(n) == SPECTRAL}
    vectors |= {f"first {edge} of {name}": vector for edge, vector in edges.items()}
    along = (options.peek("layout") or smooth_direction(rest) or edge).removesuffix("s")
    is_axis = along in edges and not lengths & set(rest.shape)
    return rest, f"first {along} of {name}" if is_axis else None


def _chosen(
    file: str, variables: Variables, vectors: Variables, options: Options, notes: list[str]
) -> str:
    numeric = {n: a for n, a in variables.items() if a.dtype.kind in "biuf" and a.size > 1}
    if not numeric:
        raise NoDataError(" ".join([f"{file} holds no array of real numbers.", *notes]))
    contents = listed(
        [f"{name} ({shape_text(array.shape)})" for name, array in numeric.items()], 12
    )
    if "variable" in options:
        return _named(file, options["variable"], "variable", numeric)
    candidates = [name for name in numeric if name not in vectors]
    candidates = candidates or [
        n for n in numeric if not is_regular(numeric[n].astype(float).ravel())
    ]
    candidates = sorted(candidates or numeric, key=lambda name: -numeric[name].size)
    if len(candidates) > 1:
        if numeric[candidates[0]].size == numeric[candidates[1]].size:
            raise OptionError(
                f"{file} holds several arrays: {contents}. Pick one with variable=.",
                variable=candidates,
            )
        notes.append(f"Read {candidates[0]}, the largest of {contents} (variable=).")
    return candidates[0]


def _named(file: str, wanted: Any, option: str, arrays: Variables) -> str:
    if not isinstance(wanted, str) or wanted not in arrays:
        raise OptionError(
            f"{file}: {option}={wanted!r} is not a fitting variable. "
            f"Those that fit: {listed(list(arrays), 12) or 'none'}.",
            **{option: [*arrays, *LEAVE_OUT]},
        )
    return wanted


def _axis_variable(
    file: str, values: np.ndarray, vectors: Variables, options: Options
) -> str | None:
    lengths = {"rows": values.shape[1:], "columns": values.shape[:1]}.get(
        options.peek("layout"), values.shape[-2:]
    )
    fitting = {n: v for n, v in vectors.items() if v.dtype.kind in "iuf" and len(v) in lengths}
    if isinstance(options.peek("axis"), str):
        return _named(file, options["axis"], "axis", fitting)
    if "axis" in options or options.kind not in (None, "curves") or values.ndim > 3:
        return None
    ranked = [
        (axis_strength(name), len(vector) == values.shape[-1], name)
        for name, vector in fitting.items()
        if _could_be_axis(name, vector.astype(float), values)
    ]
    return max(ranked)[2] if ranked else None


def _could_be_axis(name: str, positions: np.ndarray, values: np.ndarray) -> bool:
    if not (np.isfinite(positions).all() and is_axis_like(positions)):
        return False
    strength = axis_strength(name)
    if strength == SPECTRAL or values.ndim == 3:
        return strength == SPECTRAL
    if not strength and (is_counter(positions) or not is_regular(positions)):
        return False
    # A regular vector with an entry for each row may as well be a dose, or a time.
    return len(positions) == values.shape[-1] or smooth_direction(values) == "columns"


def _in_columns(file: str, values: np.ndarray, axis: np.ndarray | None) -> bool:
    if axis is not None and values.shape[0] != values.shape[1]:
        return len(axis) == values.shape[0]
    smooth = smooth_direction(values) if values.shape[1] > FEW_VARIABLES else None
    if axis is not None and smooth is None:
        raise OptionError(
            f"{file} holds a square array, whose spectra could be its rows or its columns. "
            "Pass layout='rows' or layout='columns'.",
            layout=("rows", "columns"),
        )
    return smooth == "columns"


def _with_sides(file: str, data: Dataset, vectors: Variables, options: Options) -> Dataset:
    sides = {name: _decoded(vector) for name, vector in vectors.items() if len(vector) == len(data)}
    named = [
        name
        for name, vector in sides.items()
        if (vector.dtype.kind == "U" or is_identifier(name)) and len(set(vector)) == len(vector)
    ]
    notes = list(data.notes)
    if "labels" in options:
        named = [_named(file, options["labels"], "labels", sides)]
    elif named:
        notes.append(f"Labels are from {named[0]} (labels=).")
    labels = sides.pop(named[0]) if named else None
    if "metadata" in options:
        sides = {n: sides[_named(file, n, "metadata", sides)] for n in as_list(options["metadata"])}
    elif sides:
        notes.append(f"Kept as metadata: {listed(list(sides))} (metadata=).")
    return data.replace(labels=labels, metadata=sides, notes=notes)


def _decoded(vector: np.ndarray) -> np.ndarray:
    """MATLAB pads the rows of a text array with spaces."""
    if vector.dtype.kind == "S":
        vector = np.char.decode(vector, errors="replace")
    return np.char.strip(vector) if vector.dtype.kind == "U" else vector
