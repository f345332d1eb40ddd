"""xarray and scikit-fda objects, read through their attributes so that neither is required."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._text import listed
from ..data._dataset import Dataset
from ._arrays import from_array
from ._errors import OptionError
from ._options import Options
from .tables._vocabulary import SPECTRAL, axis_strength


def from_xarray(array: Any, options: Options) -> Dataset:
    notes = []
    if hasattr(array, "data_vars"):
        array = array[_data_variable(array, options)]
    values = array
    if array.ndim == 2 and "layout" not in options and options.kind != "sample":
        strengths = [axis_strength(str(dimension)) for dimension in array.dims]
        if strengths[0] == SPECTRAL > strengths[1]:
            values = array = array.transpose()
            notes.append(f"The spectra run along {array.dims[1]} (layout=).")
    elif array.ndim == 2 and options.peek("layout") == "columns":
        array = array.transpose()
    second = _coordinate(array, array.dims[1]) if array.ndim > 1 else None
    has_axis = second is not None and second.dtype.kind in "iuf"
    last = _coordinate(array, array.dims[-1]) if array.ndim > 1 else None
    names = list(map(str, last)) if last is not None and last.dtype.kind in "OU" else None
    data = from_array(values, options, curves=has_axis)
    changes: dict[str, Any] = {"value_name": _titled(array), "notes": [*notes, *data.notes]}
    if data.kind == "curves" and has_axis:
        changes |= {"axis": second, "axis_name": _titled(array[array.dims[1]])}
    if data.channels is not None and names is not None:
        changes["channels"] = names
    first = array.dims[0]
    metadata = {
        str(name): coordinate.values
        for name, coordinate in array.coords.items()
        if coordinate.dims == (first,) and name != first
    }
    return data.replace(labels=_coordinate(array, first), metadata=metadata, **changes)


def _data_variable(arrays: Any, options: Options) -> Any:
    names = [name for name, array in arrays.data_vars.items() if array.dtype.kind in "biuf"]
    most = max((arrays[name].ndim for name in names), default=0)
    wanted = options["variable"]
    fitting = [n for n in names if (arrays[n].ndim == most if wanted is None else n == wanted)]
    if len(fitting) != 1:
        raise OptionError(
            f"The xarray Dataset holds {listed(names)}. Pick one with variable=.", variable=names
        )
    return fitting[0]


def _coordinate(array: Any, dimension: Any) -> np.ndarray | None:
    return array[dimension].values if dimension in array.coords else None


def _titled(array: Any) -> str:
    name, units = array.attrs.get("long_name") or array.name or "", array.attrs.get("units")
    return f"{name} ({units})".strip() if units else str(name)


def from_functional(data: Any, options: Options) -> Dataset:
    """scikit-fda's FDataGrid, whose values always end in an axis of channels."""
    values = np.asarray(data.data_matrix)
    single = values.shape[-1] == 1
    names = [name or "" for name in data.coordinate_names]
    on_a_line = len(data.grid_points) == 1
    return Dataset(
        values[..., 0] if single else values,
        kind=options.kind,
        channel_axis=None if single else -1,
        channels=names if all(names) and not single else None,
        axis=data.grid_points[0] if on_a_line and options.kind != "sample" else None,
        axis_name=(data.argument_names[0] or "") if on_a_line else "",
        value_name=names[0] if single else "",
        labels=[index if name is None else name for index, name in enumerate(data.sample_names)],
    )
