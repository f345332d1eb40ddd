"""Making sure that new functions can be compared with a reference, point for point."""

import re
from typing import Any

import numpy as np

from .._text import CAUTION, listed
from ..compute._validation import numeric_array
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored
from ..data._memory import memory_budget
from ..io._options import Options
from ..prepare._blockwise import Passes
from ..prepare._preprocessing import preprocess
from ..prepare._record import (
    PREPROCESSING,
    before_crop,
    shares_templates,
    step_of,
    steps_text,
)
from ._inputs import affects_values, as_dataset, is_bare

_UNNAMED = re.compile(r"(variable|channel|column) \d+")


def like_reference(new: Any, reference: Dataset, reading: dict[str, Any]) -> Dataset:
    """New functions as a Dataset, once they are known to lie on the reference's grid."""
    if reference.preprocessing:
        return _preprocessed_alike(new, reference, reading)
    return _on_same_grid(new, reference, reading)


def _on_same_grid(new: Any, reference: Dataset, reading: dict[str, Any]) -> Dataset:
    shape = tuple(reference.values.shape[1:])
    if is_bare(new):
        values = new if is_stored(new) else numeric_array(new, "the new functions")
        values = np.asarray(values)[None] if tuple(values.shape) == shape else values
        values = _single_variable_alike(values, reference)
        _require_shape(values, shape)
        blank = {"labels": None, "metadata": None, "times": None, "notes": (), "origin": None}
        new = reference.replace(values=values, preprocessing=(), templates=None, **blank)
    elif reference.kind == "sample" and not isinstance(new, Dataset):
        reading = {"kind": "sample"} | reading
    data = as_dataset(new, **reading)
    if (values := _single_variable_alike(data.values, reference)) is not data.values:
        data = data.replace(
            values=values, kind="sample", channels=reference.channels, channel_axis="auto"
        )
    _require_shape(data.values, shape)
    if data.grid != reference.grid:
        data = data.replace(kind=reference.kind, channels=reference.channels, channel_axis="auto")
    data = _with_same_channels(data, reference)
    _require_same_axis(data, reference)
    _require_same_space(data, reference)
    return data


def _single_variable_alike(values: Any, reference: Dataset) -> Any:
    """One variable may come as (n,) or as (n, 1). It is given the reference's form."""
    found, wanted = tuple(values.shape[1:]), tuple(reference.values.shape[1:])
    if reference.kind == "sample" and {found, wanted} == {(), (1,)}:
        return np.asarray(values).reshape(-1, *wanted)
    return values


def _preprocessed_alike(new: Any, reference: Dataset, reading: dict[str, Any]) -> Dataset:
    """Raw functions get the reference's steps, with its templates and not their own."""
    wanted = steps_text(reference.preprocessing)
    if is_bare(new) and not affects_values(reading):
        raise ValueError(
            f"The reference was preprocessed with {wanted}, and bare numbers do not "
            "say if they were too. If they are raw, pass dowidgets.Dataset(values); if not, "
            "add preprocessing=result.data.preprocessing to that call."
        )
    unstated: dict[str, Any] = {
        "kind": None,
        "channel_axis": "auto",
        "memory": None,
        "progress": False,
    }
    Options(**(unstated | reading))  # for its check of the values
    asked = step_of({name: value for name, value in reading.items() if name != "mask"})
    reading = {name: value for name, value in reading.items() if name not in PREPROCESSING}
    if not is_bare(new):
        new, reading = as_dataset(new, **reading), _resources(reading)
    done = new.preprocessing if isinstance(new, Dataset) else ()
    steps = (*done, asked) if asked else done
    if steps and steps != reference.preprocessing:
        raise ValueError(
            f"The new functions were preprocessed with {steps_text(steps)}, but the reference with "
            f"{wanted}. Pass them raw, and they get the same treatment."
        )
    if done and not shares_templates(new, reference):
        raise ValueError(
            f"The new functions were preprocessed with {wanted} against their own median, not "
            "the reference's. Pass them raw, and they get the same treatment."
        )
    if steps == done == reference.preprocessing:
        return _on_same_grid(new, reference, reading)
    raw = reference if done else before_crop(reference)
    # A derivative is per unit of the axis.
    data = _on_same_grid(new, raw, reading).replace(axis=raw.axis)
    passes = Passes(memory_budget(reading.get("memory")), reading.get("progress", "auto"))
    for step in reference.preprocessing[len(done) :]:
        data = preprocess(data, step, passes, reference)
    return data.replace(value_name=reference.value_name)


def _resources(reading: dict[str, Any]) -> dict[str, Any]:
    return {name: reading[name] for name in ("memory", "progress") if name in reading}


def _require_shape(values: Any, wanted: tuple[int, ...]) -> None:
    if (found := tuple(values.shape[1:])) != wanted:
        raise ValueError(
            f"Each new function has shape {found}, but those of the reference have {wanted}. "
            "Bring them onto the same grid, with the same channels."
        )


def _with_same_channels(data: Dataset, reference: Dataset) -> Dataset:
    """Columns are compared by position, which is in doubt if their names differ."""
    ours, theirs = reference.channels or (), data.channels or ()
    known = list(map(_gist, ours))
    differing = [
        (name, own) for name, own in zip(theirs, ours, strict=True) if _gist(name) != _gist(own)
    ]
    if any(_gist(name) in known for name, _ in differing):
        raise ValueError(
            f"The new data has its columns in another order. Put them as in the reference: "
            f"{listed(ours)}."
        )
    pairs = [" as ".join(pair) for pair in differing if not any(map(_UNNAMED.fullmatch, pair))]
    if not pairs:
        return data
    caution = (
        f"{CAUTION} the columns are not named as in the reference, and were matched by position: "
        f"{listed(pairs, 4)}. Check their order."
    )
    return data.replace(notes=[*data.notes, caution])


def _gist(name: str) -> str:
    """A name without what differs between exports: case, spaces and brackets."""
    return re.sub(r"[\s_()\[\]]", "", name.casefold())


def _require_same_axis(data: Dataset, reference: Dataset) -> None:
    ours, theirs = reference.axis, data.axis
    if ours is None or theirs is None or len(ours) < 2:
        return
    if (np.abs(theirs - ours) > np.abs(np.gradient(ours)) / 2).any():
        raise ValueError(
            f"The new curves ({theirs[0]:g} to {theirs[-1]:g}) are not on the reference's axis "
            f"({ours[0]:g} to {ours[-1]:g}). Interpolate them onto its data.axis first."
        )


def _require_same_space(data: Dataset, reference: Dataset) -> None:
    if data.affine is None or reference.affine is None:
        return
    far_corner = np.ones(4)
    far_corner[: len(data.grid)] = data.grid
    voxel = np.linalg.norm(reference.affine[:3, :3], axis=0).min()
    if (np.abs(data.affine - reference.affine) @ far_corner).max() > voxel / 2:
        raise ValueError("The new scans are not on the reference's grid. Register them to it.")
