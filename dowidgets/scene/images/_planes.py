"""Which way up the slices of a grid are drawn, and what its places are called."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._text import listed
from ...data._dataset import Dataset

Gridpoint = tuple[int, ...]
Region = tuple[int | slice, ...]

_ENDS = ("LR", "PA", "IS")
# The world axes that run across and up each view: the patient's left is on the left.
_ANATOMICAL = {"axial": (0, 1), "coronal": (0, 2), "sagittal": (1, 2)}


class Plane(NamedTuple):
    """A slice as it is drawn. Each pair is for the vertical direction, then the horizontal."""

    name: str
    axes: tuple[int, int]
    # True where the index falls from top to bottom, or from left to right.
    flipped: tuple[bool, bool] = (False, False)
    # The anatomical direction at either end, such as "AP" and "LR".
    ends: tuple[str, str] = ("", "")

    @property
    def normal(self) -> int:
        """The axis of a volume that it cuts across."""
        return 3 - sum(self.axes)

    def moved(self, point: Gridpoint, level: int) -> Gridpoint:
        """A voxel, taken along the normal to another slice."""
        return (*point[: self.normal], level, *point[self.normal + 1 :])

    def region(self, window: tuple[slice, ...], through: Gridpoint) -> Region:
        """The part of this plane, laid through a gridpoint, that is inside a window."""
        return tuple(
            window[axis] if axis in self.axes else index for axis, index in enumerate(through)
        )

    def rows_first(self, cut: np.ndarray) -> np.ndarray:
        """The values of a region with the vertical axis first, not yet flipped."""
        return cut if self.axes[0] < self.axes[1] else cut.swapaxes(0, 1)

    def upright(self, picture: np.ndarray) -> np.ndarray:
        """A picture that has its rows first, flipped so that its first cell is the top left."""
        return np.flip(picture, tuple(np.flatnonzero(self.flipped)))


def planes_of(data: Dataset) -> tuple[Plane, ...]:
    """An image as it is stored; a volume as three slices, upright if it has an affine."""
    directions = _directions(data)
    if len(data.grid) == 2:
        down, across = [_ENDS[world][::sign] for world, sign in directions] or ["", ""]
        return (Plane("", (0, 1), ends=(down, across)),)
    if not directions:
        pairs = ((1, 2), (0, 2), (0, 1))
        return tuple(Plane(f"axis {fixed}", axes) for fixed, axes in enumerate(pairs))
    along = {world: (axis, sign) for axis, (world, sign) in enumerate(directions)}
    return tuple(
        Plane(
            name,
            axes=(along[up][0], along[across][0]),
            flipped=(along[up][1] > 0, along[across][1] < 0),
            ends=(_ENDS[up][::-1], _ENDS[across]),
        )
        for name, (across, up) in _ANATOMICAL.items()
    )


def chosen_planes(data: Dataset, only: int | str | None) -> tuple[Plane, ...]:
    """All, or the one with this name or that cuts across this axis."""
    planes = planes_of(data)
    if only is None:
        return planes
    if len(planes) == 1:
        raise ValueError(f"plane is for volumes, not {data.kind}. Leave it out.")
    for plane in planes:
        if only == plane.name or (only in range(3) and only not in plane.axes):
            return (plane,)
    names = listed([repr(plane.name) for plane in planes])
    raise ValueError(f"plane must be {names}, or an axis from 0 to 2, not {only!r}.")


def spread_levels(levels: np.ndarray, current: int, count: int) -> list[int]:
    """At most `count` slices, evenly spread, of which the nearest gives way to the `current`."""
    count = min(count, len(levels))
    chosen = levels[((np.arange(count) + 0.5) * len(levels) / count).astype(int)]
    chosen[np.abs(chosen - current).argmin()] = current
    return chosen.tolist()


def spacing_of(data: Dataset) -> tuple[float, ...]:
    """The size of a cell along each axis, which gives pictures their true shape."""
    sizes = np.ones(len(data.grid))
    if data.spacing is not None:
        sizes = np.abs(data.spacing)
    elif data.affine is not None:
        sizes = np.linalg.norm(data.affine[:3, : len(data.grid)], axis=0)
    return tuple((sizes if sizes.all() else np.ones_like(sizes)).tolist())


def place_name(data: Dataset, point: Gridpoint) -> str:
    """'row 3, column 7', or 'voxel 3, 7, 2 (x −12, y 40, z 8 mm)'."""
    if len(point) == 2:
        name = f"row {point[0]}, column {point[1]}"
    else:
        name = f"voxel {', '.join(map(str, point))}"
    if data.affine is None:
        return name
    return f"{name} ({', '.join(_world(data.affine, point))} mm)"


def slice_name(data: Dataset, plane: Plane, through: Gridpoint) -> str:
    """Where a plane cuts a volume: 'z 8 mm', or without an affine 'axis 0 at 12'."""
    if data.affine is not None and plane.name in _ANATOMICAL:
        return f"{_world(data.affine, through)[3 - sum(_ANATOMICAL[plane.name])]} mm"
    return f"{plane.name} at {through[plane.normal]}"


def _world(affine: np.ndarray, point: Gridpoint) -> list[str]:
    world = (affine[:3, : len(point)] @ point + affine[:3, 3]).round(1) + 0
    return [f"{axis} {at:g}".replace("-", "−") for axis, at in zip("xyz", world, strict=True)]


def _directions(data: Dataset) -> list[tuple[int, int]]:
    """The world axis nearest to each grid axis, with +1 or -1; empty if there is no telling."""
    if data.affine is None:
        return []
    from nibabel.orientations import io_orientation

    nearest = io_orientation(data.affine[:, [*range(len(data.grid)), 3]])
    return [] if np.isnan(nearest).any() else [(int(axis), int(sign)) for axis, sign in nearest]
