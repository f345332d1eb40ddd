"""NIfTI, Analyze and MGH scans, and sets of them that stay on disk."""

from __future__ import annotations

import gzip
import math
import os
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
from nibabel.openers import ImageOpener
from numpy.lib.recfunctions import structured_to_unstructured

from ...._text import byte_size, shape_text
from ....data._lazy_arrays import full_index
from ..._errors import decoding
from ..._file_names import is_compressed
from .._collect import Frames
from .._format import Head
from ._scan import Scan
from ._signatures import nifti_version

_SECONDS = {"msec": 1e-3, "usec": 1e-6}
_WIDEST_VOXEL_IN_METRES = 0.1
_SCAN = "a NIfTI, Analyze or MGH scan"


class NiftiScan(Scan):
    """A NIfTI, Analyze or MGH image, of which only the header has been read."""

    def __init__(self, source: Path | Any, name: str) -> None:
        self.name = name
        with decoding(name, _SCAN):
            image: Any = _opened(source) if isinstance(source, Path) else source
            stored, affine = image.dataobj, image.affine
            shape = [*map(int, stored.shape), 1, 1, 1]
            if min(shape) < 1:
                raise ValueError(f"its header gives the shape {stored.shape}")
        self.stored_grid = tuple(shape[:3])
        self.count, self._components = shape[3], math.prod(shape[4:])
        self._stored_dtype = np.dtype(stored.dtype)
        self.is_rgb = self._stored_dtype.names is not None
        self.channels = self._components * (3 if self.is_rgb else 1)
        if self._stored_dtype.kind == "c":
            raise ValueError(f"{name} holds complex numbers. Save its magnitude, and load that.")
        self._locate(stored)
        self.dtype = np.dtype("u1" if self.is_rgb else self._stored_dtype.char)
        if (self._slope, self._intercept) != (1, 0):
            self.dtype = np.result_type(self.dtype, np.float32)
        place = np.eye(4) if affine is None else np.array(affine, float)
        super().__init__(name, self.stored_grid, place)
        self.seconds_apart, unit = _units(image.header)
        # Some programs say metres and mean millimetres.
        if unit != "meter" or np.abs(self.affine[:3, :3]).max() < _WIDEST_VOXEL_IN_METRES:
            self.assume_unit(unit)

    def _locate(self, stored: Any) -> None:
        """Where the numbers are: in a file, or already in memory."""
        self._slope, self._intercept, self._offset = 1.0, 0.0, 0
        self._array: np.ndarray | None = None
        self.path = ""
        if not isinstance(getattr(stored, "file_like", None), str):
            array = np.asarray(stored)
            self._stored_dtype = array.dtype
            self._array = array.reshape((*self.stored_grid, self.count, -1), order="F")
            return
        self.path = os.path.abspath(stored.file_like)
        self._offset = int(stored.offset)
        self._slope, self._intercept = float(stored.slope), float(stored.inter)
        if not os.path.exists(self.path):
            raise FileNotFoundError(
                f"{self.name} is only a header: its data, {Path(self.path).name}, is missing."
            )
        needed, found = self._start(0, self._components), os.path.getsize(self.path)
        if self.is_mappable and found < needed:
            raise ValueError(
                f"{stored.file_like} is cut short: it has {byte_size(found)} of the "
                f"{byte_size(needed)} that its header promises. Replace it, or leave it out."
            )

    @property
    def is_mappable(self) -> bool:
        return bool(self.path) and not is_compressed(self.path)

    @property
    def strides(self) -> tuple[int, ...]:
        """Bytes between neighbours in the file, along each axis of the grid."""
        stored = self._stored_dtype.itemsize * np.cumprod([1, *self.stored_grid[:2]])
        return tuple(stored[np.argsort(self._turn[:, 0])][: len(self.grid)].tolist())

    def _start(self, volume: int, component: int) -> int:
        volume_bytes = math.prod(self.stored_grid) * self._stored_dtype.itemsize
        return self._offset + (component * self.count + volume) * volume_bytes

    def _stored(self, numbers: Iterable[int]) -> Frames:
        opener: Any = ImageOpener(self.path) if self.path else nullcontext()
        with decoding(self.name, _SCAN), opener as file:
            for number in numbers:
                parts = [self._read(file, number, part) for part in range(self._components)]
                if file is not None and number == self.count - 1:
                    file.read()  # gzip compares its checksum only on reaching the end
                yield self._values(parts)

    def _read(self, file: Any, number: int, component: int) -> np.ndarray:
        if self._array is not None:
            return self._array[..., number, component]
        start, stop = self._start(number, component), self._start(number + 1, component)
        file.seek(start)
        stored = file.read(stop - start)
        if len(stored) < stop - start:
            raise EOFError(f"it ends within volume {number}")
        return np.frombuffer(stored, self._stored_dtype).reshape(self.stored_grid, order="F")

    def box(self, number: int, region: tuple[Any, ...]) -> np.ndarray:
        """Part of one volume as (*part, channels), touching only that part of the file."""
        with decoding(self.name, _SCAN):
            maps = [
                np.memmap(self.path, self._stored_dtype, "r", start, self.stored_grid, "F")
                for start in (self._start(number, part) for part in range(self._components))
            ]
        return self._values([self._turned(np.asarray(part))[(*region, ...)] for part in maps])

    def _values(self, parts: list[np.ndarray]) -> np.ndarray:
        if self.is_rgb:
            return np.concatenate([structured_to_unstructured(p)[..., :3] for p in parts], axis=-1)
        values = parts[0][..., None] if len(parts) == 1 else np.stack(parts, axis=-1)
        if (self._slope, self._intercept) == (1, 0):
            return values
        return values.astype(self.dtype) * self._slope + self._intercept


def _opened(path: Path) -> Any:
    """nibabel goes by the suffix, so a NIfTI file under another name is read into memory."""
    head = Head(path)
    version = nifti_version(head)
    if version is None or head.suffix == (".nii.gz" if head.is_gzip else ".nii"):
        return nibabel.load(path)
    content = gzip.decompress(path.read_bytes()) if head.is_gzip else path.read_bytes()
    return (nibabel.Nifti1Image if version == 1 else nibabel.Nifti2Image).from_bytes(content)


def _units(header: Any) -> tuple[float, str]:
    """Seconds between volumes (0 if not recorded), and the unit of space."""
    zooms = header.get_zooms()
    step = float(zooms[3]) if len(zooms) > 3 and np.isfinite(zooms[3]) else 0.0
    space, time = (
        "unknown",
        "msec" if isinstance(header, nibabel.freesurfer.mghformat.MGHHeader) else "",
    )
    if hasattr(header, "get_xyzt_units"):
        try:
            space, time = header.get_xyzt_units()
        except KeyError:  # a code outside the standard
            space = "unknown"
    return max(step, 0.0) * _SECONDS.get(time, 1.0), space


class ScanSet:
    """Uncompressed scans as one array that reads only what is asked for, and holds no file open.

    Each function is given as its scan and the volumes there that make up its channels.
    """

    def __init__(
        self,
        functions: Sequence[tuple[NiftiScan, range]],
        shape: tuple[int, ...],
        dtype: np.dtype,
    ) -> None:
        self._functions = functions
        self.shape, self.dtype, self.ndim = shape, dtype, len(shape)
        first = functions[0][0]
        self._dimensions = len(first.grid)
        # Only a hint, by which blocks are cut so as to be contiguous in the files.
        apart = math.prod(shape[1:]) * dtype.itemsize
        self.strides = (apart, *first.strides, apart)[: self.ndim]

    def __len__(self) -> int:
        return self.shape[0]

    def __repr__(self) -> str:
        return f"<scans on disk: {shape_text(self.shape)}, {self.dtype}>"

    def __getitem__(self, key: Any) -> np.ndarray:
        first, *rest = full_index(key, self.ndim)
        region, channel = tuple(rest[: self._dimensions]), rest[self._dimensions :] or [0]
        if not all(isinstance(part, int | np.integer | slice) for part in rest):
            raise IndexError("Scans on disk take only integers and slices along the grid.")
        rows = np.arange(len(self))[first]
        part = np.broadcast_to(0, self.shape[1:])[tuple(rest)].shape
        values = np.empty((rows.size, *part), self.dtype)
        for place, row in enumerate(rows.flat):
            scan, numbers = self._functions[row]
            boxes = [scan.box(number, region) for number in numbers]
            box = boxes[0] if len(boxes) == 1 else np.concatenate(boxes, axis=-1)
            values[place] = box[..., channel[0]]
        return values.reshape((*rows.shape, *part))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.asarray(self[:], dtype)
