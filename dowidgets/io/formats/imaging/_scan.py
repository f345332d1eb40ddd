"""A scan of any format: its place in space, and its volumes in a common orientation."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from itertools import permutations
from typing import Any

import numpy as np
from nibabel import orientations

from .._collect import Frames

# A single slice is laid out as a picture, by the world axis that it lies across: rows run down
# from anterior or superior, and columns to the patient's right (or forwards, if sagittal).
_SLICE_AXES = ("IAR", "IRA", "PRS")
_MILLIMETRES = {"nanometer": 1e-6, "micron": 1e-3, "centimeter": 10.0, "meter": 1e3}
# A turn by a hundredth of a degree about no particular axis, which settles ties.
_NUDGE = np.eye(3) + 1e-4 * np.array([[0, -1.0, 1.4], [1.0, 0, -2.7], [-1.4, 2.7, 0]])
# DICOM and ITK count towards the patient's left and back.
FROM_LPS = np.diag([-1.0, -1.0, 1.0, 1.0])


class Scan(ABC):
    """`count` volumes of `stored_grid` voxels, of which only the headers have been read."""

    dtype: np.dtype
    count = channels = 1
    is_rgb = False
    seconds_apart = 0.0
    space_unit = "unknown"

    def __init__(self, name: str, stored_grid: tuple[int, ...], affine: np.ndarray) -> None:
        self.name, self.stored_grid = name, stored_grid
        # What becomes metadata, for each volume if there is any.
        self.settings: list[dict[str, Any]] = []
        self._orient(affine)

    @abstractmethod
    def _stored(self, numbers: Iterable[int]) -> Frames:
        """These volumes as (*stored_grid, channels)."""

    def volumes(self, numbers: Iterable[int], *, turned: bool = True) -> Frames:
        """Whole volumes as (*grid, channels), in one pass over the file."""
        for volume in self._stored(numbers):
            yield self._turned(volume) if turned else volume

    def assume_unit(self, unit: str) -> None:
        """Bring the affine from this unit to millimetres, unless its own unit is known."""
        if self.space_unit == "unknown":
            self.affine[:3] *= _MILLIMETRES.get(unit, 1.0)
            self.space_unit = unit

    def _orient(self, affine: np.ndarray) -> None:
        flat = [axis for axis, size in enumerate(self.stored_grid) if size == 1]
        if len(flat) > 1:
            raise ValueError(
                f"{self.name} is a list of {max(self.stored_grid):,} values, not a slice or a "
                "volume. Read it with its own library, and pass the array."
            )
        if flat and not affine[:3, flat[0]].any():  # 2-D writers often leave the normal empty
            normal = np.cross(*np.delete(affine[:3, :3], flat[0], axis=1).T)
            affine[:3, flat[0]] = normal / (np.linalg.norm(normal) or 1)
        if not np.isfinite(affine).all() or np.linalg.matrix_rank(affine[:3, :3]) < 3:
            raise ValueError(f"{self.name} has no valid position in space. Repair its affine.")
        stored = axis_directions(affine)
        self.orientation = "".join(orientations.ornt2axcodes(stored))
        wanted = _SLICE_AXES[int(stored[flat[0], 0])] if flat else "RAS"
        self._turn = orientations.ornt_transform(stored, orientations.axcodes2ornt(wanted))
        self.affine = affine @ orientations.inv_ornt_aff(self._turn, self.stored_grid)
        turned = [self.stored_grid[axis] for axis in np.argsort(self._turn[:, 0])]
        self.grid = tuple(turned[:2] if flat else turned)

    def _turned(self, volume: np.ndarray) -> np.ndarray:
        turned = orientations.apply_orientation(volume, self._turn)
        return turned.reshape((*self.grid, *volume.shape[3:]))


def axis_directions(affine: np.ndarray) -> np.ndarray:
    """As nibabel's io_orientation, but at 45° the answer does not depend on the stored order."""
    cosines = _NUDGE @ affine[:3, :3] / np.linalg.norm(affine[:3, :3], axis=0)
    world = max(permutations(range(3)), key=lambda axes: np.abs(cosines[axes, range(3)]).sum())
    return np.column_stack([world, np.where(cosines[world, range(3)] < 0, -1.0, 1.0)])
