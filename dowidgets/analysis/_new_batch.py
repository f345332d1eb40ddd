"""Making sure that new functions can be compared with a reference, point for point."""

from typing import Any

import numpy as np

from .._text import listed
from ..compute._validation import numeric_array
from ..data._dataset import Dataset
from ..data._lazy_arrays import is_stored
from ._inputs import affects_values, as_dataset, is_bare


def like_reference(new: Any, reference: Dataset, reading: dict[str, Any]) -> Dataset:
    """New functions as a Dataset, once they are known to lie on the reference's grid."""
    shape = tuple(reference.values.shape[1:])
    if is_bare(new):
        values = new if is_stored(new) else numeric_array(new, "the new functions")
        values = np.asarray(values)[None] if tuple(values.shape) == shape else values
        values = _single_variable_alike(values, reference)
        _require_shape(values, shape)
        blank = {"labels": None, "metadata": None, "times": None, "notes": ()}
        if reference.preprocessing and not affects_values(reading):
            raise ValueError(
                f"The reference was preprocessed with {_steps(reference)}, and bare numbers do not "
                "say if they were too. If they are raw, pass dowidgets.Dataset(values); if not, "
                "add preprocessing=result.data.preprocessing to that call."
            )
        new = reference.replace(values=values, preprocessing=(), **blank)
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
    _require_same_channels(data, reference)
    _require_same_axis(data, reference)
    _require_same_space(data, reference)
    return _preprocessed_alike(data, reference)


def _single_variable_alike(values: Any, reference: Dataset) -> Any:
    """One variable may come as (n,) or as (n, 1). It is given the reference's form."""
    found, wanted = tuple(values.shape[1:]), tuple(reference.values.shape[1:])
    if reference.kind == "sample" and {found, wanted} == {(), (1,)}:
        return np.asarray(values).reshape(-1, *wanted)
    return values


def _preprocessed_alike(data: Dataset, reference: Dataset) -> Dataset:
    if not data.preprocessing and reference.preprocessing:
        # A derivative is per unit of the axis.
        data = data.replace(axis=reference.axis)
        for step in reference.preprocessing:
            data = as_dataset(data, **step)
    if reference.preprocessing and data.preprocessing != reference.preprocessing:
        raise ValueError(
            f"The new curves were preprocessed with {_steps(data)}, but the reference with "
            f"{_steps(reference)}. Pass them raw, and they get the same treatment."
        )
    return data


def _steps(data: Dataset) -> str:
    return ", ".join(
        f"{name}={value}" for step in data.preprocessing for name, value in step.items()
    )


def _require_shape(values: Any, wanted: tuple[int, ...]) -> None:
    if (found := tuple(values.shape[1:])) != wanted:
        raise ValueError(
            f"Each new function has shape {found}, but those of the reference have {wanted}. "
            "Bring them onto the same grid, with the same channels."
        )


def _require_same_channels(data: Dataset, reference: Dataset) -> None:
    ours, theirs = reference.channels or (), data.channels or ()
    if any(name in ours and name != own for name, own in zip(theirs, ours, strict=True)):
        raise ValueError(
            f"The new data has its columns in another order. Put them as in the reference: "
            f"{listed(ours)}."
        )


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
