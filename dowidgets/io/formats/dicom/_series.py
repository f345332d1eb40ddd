"""Planes sorted into series, and a series stacked by position."""

from __future__ import annotations

import filecmp
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice

import numpy as np

from ..._errors import OptionError
from .._collect import Frames
from ..imaging._scan import FROM_LPS, Scan
from ._file import DicomFile, Plane, decoded

_SAME_PLACE_MM = 0.02
_SAME_DIRECTION = 1e-3
# Positions are rounded text. A missing slice moves some by a third of a step or more.
_MOST_OFF_IN_STEPS = 0.2

# The planes at each position.
Stack = list[list[Plane]]


def without_copies(files: Sequence[DicomFile]) -> list[DicomFile]:
    """Exporting twice into one folder leaves each file there under two names."""
    seen: dict[object, DicomFile] = {}
    kept = []
    for file in files:
        first = seen.setdefault((file.path.parent, file.instance), file)
        if first is file or not filecmp.cmp(first.path, file.path, shallow=False):
            kept.append(file)
    return kept


def find_series(files: Sequence[DicomFile]) -> list[list[Plane]]:
    """The planes of one series, size and direction, in the order of their first files."""
    groups: dict[object, list[list[Plane]]] = defaultdict(list)
    for plane in (plane for file in files for plane in file.planes):
        own = groups[plane.file.series, plane.file.shape]
        alike = next((planes for planes in own if _are_parallel(planes[0], plane)), None)
        if alike is None:
            own.append([plane])
        else:
            alike.append(plane)
    return [part for own in groups.values() for planes in own for part in _by_folder(planes)]


def _are_parallel(one: Plane, other: Plane) -> bool:
    if one.directions is None or other.directions is None:
        return one.directions is other.directions
    return bool(np.abs(one.directions - other.directions).max() < _SAME_DIRECTION)


def _by_folder(planes: list[Plane]) -> list[list[Plane]]:
    """Anonymisers may give every series one id. Then each folder repeats the others' positions."""
    folders = defaultdict(list)
    for plane in planes:
        folders[plane.file.path.parent].append(plane)
    if len(folders) > 1 and any(
        len({plane.file.path.parent for plane in level}) > 1 for level in levels(planes)
    ):
        return list(folders.values())
    return [planes]


def levels(planes: Sequence[Plane]) -> Stack:
    """The planes at each position along their normal, in the order in which they were taken."""
    planes = sorted(planes, key=lambda plane: plane.turn)
    if planes[0].directions is None:
        return [planes]
    heights = np.array([plane.position for plane in planes]) @ np.cross(*planes[0].directions)
    order = np.argsort(heights)
    starts = np.flatnonzero(np.diff(heights[order]) > _SAME_PLACE_MM) + 1
    return [[planes[index] for index in sorted(level)] for level in np.split(order, starts)]


class DicomScan(Scan):
    """One series. Where each position was imaged several times, it has several volumes."""

    space_unit = "mm"

    def __init__(self, stack: Stack, name: str) -> None:
        first, counts = stack[0][0], [len(level) for level in stack]
        if min(counts) < max(counts):
            raise OptionError(
                f"The series {name} has {max(counts)} images at one position and {min(counts)} at "
                "another, so files are missing or stray. Export it again, or take its slices as "
                "images with kind='images'.",
                kind=["images"],
            )
        self._stack, self.count = stack, counts[0]
        rows, columns, self.channels = first.file.shape
        self.is_rgb = self.channels == 3
        self.dtype = np.result_type(*{plane.dtype for level in stack for plane in level})
        super().__init__(name, (columns, rows, len(stack)), _affine(stack, name))

    def _stored(self, numbers: Iterable[int]) -> Frames:
        planes = decoded(level[number] for number in numbers for level in self._stack)
        while volume := list(islice(planes, len(self._stack))):
            yield np.stack(volume).transpose(2, 1, 0, 3)


def _affine(stack: Stack, name: str) -> np.ndarray:
    first = stack[0][0]
    sizes = np.ones(2) if first.spacing is None else first.spacing[::-1]
    if first.directions is None or _is_still(stack):
        return FROM_LPS @ np.diag([*sizes, 1, 1])
    positions = np.array([level[0].position for level in stack], float)
    even = np.linspace(positions[0], positions[-1], len(stack))
    step = even[1] - even[0]
    if np.linalg.norm(positions - even, axis=1).max() > _MOST_OFF_IN_STEPS * np.linalg.norm(step):
        gaps = np.linalg.norm(np.diff(positions, axis=0), axis=1)
        raise OptionError(
            f"The slices of {name} are unevenly spaced, {gaps.min():.3g} to {gaps.max():.3g} mm "
            f"apart: one may be missing next to {stack[gaps.argmax()][0].file.path.name}. Export "
            "the series again, resample it with dcm2niix, or take slices with kind='images'.",
            kind=["images"],
        )
    affine = np.eye(4)
    # The step need not be normal to the planes: a CT gantry can be tilted.
    affine[:3] = np.column_stack([*(first.directions * sizes[:, None]), step, positions[0]])
    return FROM_LPS @ affine


def _is_still(stack: Stack) -> bool:
    return np.array_equal(np.asarray(stack[0][0].position), np.asarray(stack[-1][0].position))
