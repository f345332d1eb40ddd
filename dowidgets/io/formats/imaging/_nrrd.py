"""NRRD files, as 3D Slicer and ITK write them, through pynrrd."""

from __future__ import annotations

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ...._optional import require
from ...._text import byte_size
from ..._errors import decoding, limit_bytes
from .._collect import Frames
from ._scan import FROM_LPS, Scan

_NRRD = "an NRRD file"
_TO_RAS = {
    "right-anterior-superior": np.eye(4),
    "left-anterior-superior": np.diag([-1.0, 1, 1, 1]),
    "left-posterior-superior": FROM_LPS,
}
_TO_RAS |= dict(zip(("ras", "las", "lps"), _TO_RAS.values(), strict=True))
_UNITS = {"mm": "mm", "m": "meter", "um": "micron", "micron": "micron", "microns": "micron"}
_UNITS |= {"cm": "centimeter", "nm": "nanometer"}
_SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "msec": 1e-3, "min": 60.0}
_SPATIAL, _SERIAL = ("domain", "space", "???", "none"), ("list", "time", "domain", "???", "none")


class NrrdScan(Scan):
    """Up to three axes of space, one of volumes, and any others as channels."""

    def __init__(self, path: Path) -> None:
        self._nrrd, self._path = require("nrrd", "Reading NRRD"), path
        with decoding(path, _NRRD):
            header = self._nrrd.read_header(str(path))
            sizes = [int(size) for size in header.get("sizes", [0])]
            if min(sizes) < 1 or "encoding" not in header:
                raise ValueError("its header is incomplete")
            # pynrrd has no public way to tell the type without reading the voxels.
            self.dtype = self._nrrd.reader._determine_datatype(header).newbyteorder("=")
            kinds = [kind.lower() for kind in header.get("kinds", ["none"] * len(sizes))]
            steps = _steps(header, kinds)
            rest = [axis for axis in range(len(sizes)) if axis not in steps]
            serial = [axis for axis in rest if kinds[axis] in _SERIAL][-1:]
            self._order = [*serial, *steps, *(axis for axis in rest if axis not in serial)]
            affine = _affine(header, list(steps.values()))
        _check_size(path, header, math.prod(sizes) * self.dtype.itemsize)
        grid = (*(sizes[axis] for axis in steps), 1, 1, 1)[:3]
        super().__init__(str(path), grid, affine)
        self.count = math.prod(sizes[axis] for axis in serial)
        self.channels = math.prod(sizes[axis] for axis in rest) // self.count
        self.is_rgb = self.channels == 3 and "rgb-color" in kinds
        units = header.get("space units") or header.get("units") or [""]
        self.assume_unit(next((_UNITS[unit] for unit in units if unit in _UNITS), "unknown"))
        for axis, (step, unit) in enumerate(
            zip(header.get("spacings", ()), header.get("units", ()), strict=False)
        ):
            if axis in serial and 0 < step < math.inf:
                self.seconds_apart = step * _SECONDS.get(unit, 0.0)

    def _stored(self, numbers: Iterable[int]) -> Frames:
        with decoding(self._path, _NRRD):
            values = self._nrrd.read(str(self._path))[0].transpose(self._order)
        values = values.reshape(self.count, *self.stored_grid, self.channels)
        yield from (values[number] for number in numbers)


def _steps(header: dict[str, Any], kinds: list[str]) -> dict[int, np.ndarray]:
    """From one voxel to the next, along each axis of space."""
    if "space directions" in header:
        steps = {
            axis: np.append(step, [0, 0])[:3]
            for axis, step in enumerate(header["space directions"])
            if step is not None and np.isfinite(step).all()
        }
        return dict(list(steps.items())[:3])
    spacings = np.nan_to_num(header.get("spacings", np.ones(len(kinds))), nan=1.0)
    axes = [axis for axis, kind in enumerate(kinds) if kind in _SPATIAL][:3]
    return {axis: spacings[axis] * unit for axis, unit in zip(axes, np.eye(3), strict=False)}


def _affine(header: dict[str, Any], steps: list[np.ndarray]) -> np.ndarray:
    affine = np.diag([0.0, 0, 0, 1])
    affine[:3, : len(steps)] = np.transpose(steps)
    affine[:3, 3] = np.append(header.get("space origin", []), [0, 0, 0])[:3]
    space = header.get("space", "").lower().removesuffix("-time").removesuffix("t")
    # The rows of a plain picture run downwards.
    return _TO_RAS.get(space, np.diag([1.0, -1 if len(steps) == 2 else 1, 1, 1])) @ affine


def _check_size(path: Path, header: dict[str, Any], needed: int) -> None:
    name = header.get("data file", header.get("datafile", path.name))
    if name.startswith("LIST") or "%" in name.partition(" ")[0] != name:
        raise ValueError(f"{path} spreads its data over many files. Save it as one .nrrd file.")
    if not (path.parent / name).is_file():
        raise FileNotFoundError(f"{path} is only a header: its data, {name}, is missing.")
    found = (path.parent / name).stat().st_size
    if header["encoding"] == "raw" and found < needed:
        raise ValueError(
            f"{path} is cut short: it has {byte_size(found)} of the {byte_size(needed)} that its "
            "header promises. Replace it, or leave it out."
        )
    limit_bytes(needed, path.name, "expands to")
