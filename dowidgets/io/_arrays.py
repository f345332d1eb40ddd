"""Bare arrays, and Datasets that are to be taken as another kind."""

from __future__ import annotations

from typing import Any

from .._text import CAUTION, shape_text
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored
from ._errors import LEAVE_OUT, OptionError
from ._options import Options
from .tables._heuristics import FEW_VARIABLES, axis_at_edge, is_smooth, smooth_direction

_MOST_LOOKED_AT = 4000


def from_array(values: Any, options: Options, *, curves: bool = False) -> Dataset:
    """Functions are on the first axis. `curves` says that the second is known to be a grid."""
    if layout := options["layout"]:
        values, curves = Dataset(values).values, True
        if layout == "long" or len(values.shape) != 2:
            raise OptionError(
                f"layout={layout!r} does not apply to this array. Leave it out.", layout=LEAVE_OUT
            )
        if layout == "columns":
            values = _transposed(values)
    kind, channel_axis = options.kind, options.channel_axis
    data = Dataset(values, kind=kind, channel_axis=channel_axis)
    shape = data.values.shape
    guessing = kind is None and channel_axis == "auto" and not curves and "axis" not in options
    if guessing and len(shape) == 2 and shape[1] <= FEW_VARIABLES:
        note = f"An array of {shape_text(shape)} was taken as a plain sample (kind=)."
        return Dataset(data.values, kind="sample", notes=[note])
    if guessing and len(shape) > 2 and data.channels is not None:
        return data.replace(notes=["The last axis was taken as channels (channel_axis=)."])
    return data if curves or "axis" in options else with_shape_cautions(data)


def with_shape_cautions(data: Dataset) -> Dataset:
    """Bare curves, with a caution if they seem to lie the other way or to include their axis."""
    values = data.values
    if data.kind != "curves" or is_stored(values) or values.ndim != 2:
        return data
    values = values[:_MOST_LOOKED_AT, :_MOST_LOOKED_AT]
    edge = axis_at_edge(values)
    if edge == "row":
        doubt = "the first row looks like an axis. If it is, pass values[1:] with axis=values[0]."
    elif edge == "column":
        doubt = "the first column looks like an axis or an index, but is analysed. Leave it out."
    elif is_smooth(values.T, clearly=True) and smooth_direction(values) == "columns":
        doubt = (
            "the array is smooth down its columns and not along its rows, so it may be "
            "transposed. If each column is a curve, pass layout='columns'."
        )
    else:
        return data
    return data.replace(notes=[*data.notes, f"{CAUTION} {doubt}"])


def _transposed(values: Any) -> Any:
    if not hasattr(values, "T"):
        raise ValueError(
            "This stored array cannot be transposed where it is. "
            "Pass dask.array.from_array(values).T instead."
        )
    return values.T


def restated(data: Dataset, options: Options) -> Dataset:
    """A Dataset under another `kind` or `channel_axis`, without what no longer fits."""
    if options.channel_axis == "auto" and options.kind in (None, data.kind):
        return data
    fresh = Dataset(data.values, kind=options.kind, channel_axis=options.channel_axis)
    if fresh.grid == data.grid:
        return data.replace(kind=options.kind or data.kind)
    return fresh.replace(
        labels=data.labels,
        metadata=data.metadata,
        notes=data.notes,
        times=data.times,
        origin=data.origin,
    )
