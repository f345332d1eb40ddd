"""One DICOM file: where its planes lie, and their values."""

from __future__ import annotations

import gzip
import io
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pydicom
from pydicom import pixels, uid

from ...._text import byte_size
from ..._errors import MOST_BYTES, UnreadFormatError, decoding, limit_bytes
from .._collect import Frames
from .._format import Head
from ._codecs import decoder_for
from ._privacy import identifying_words

_DICOM = "DICOM"
_PIXELS = ("PixelData", "FloatPixelData", "DoubleFloatPixelData")
# Longer elements, such as the pixels, are passed over while headers are read.
_LONGEST_READ = 1024
_UNDEFINED_LENGTH = 0xFFFFFFFF
_BYTES_OF_AN_ITEM = 8
_TIME_POINTS = ("TemporalPositionIndex", "TemporalPositionIdentifier")
_COUNTERS = ("FrameReferenceTime", "AcquisitionNumber", "InstanceNumber")
_COMPONENTS = ("P", "PHASE", "R", "REAL", "I", "IMAGINARY")
_BARE_SYNTAXES: dict[object, uid.UID] = {
    (True, True): uid.ImplicitVRLittleEndian,
    (False, True): uid.ExplicitVRLittleEndian,
    (False, False): uid.ExplicitVRBigEndian,
}


@dataclass(eq=False)
class Plane:
    """A frame of a file, or a tile of a Siemens mosaic."""

    file: DicomFile
    frame: int
    # In millimetres towards the left, back and head: the first pixel, and the two unit vectors
    # along a row and down a column.
    position: np.ndarray | None
    directions: np.ndarray | None
    # Between rows, and between columns.
    spacing: np.ndarray | None
    slope: float
    intercept: float
    # Its number and time, and the initial of magnitude, phase, real or imaginary.
    echo: tuple[float, float]
    component: str
    # Sorts the planes that lie at one position.
    turn: tuple[Any, ...]
    tile: tuple[slice, slice] = (slice(None), slice(None))

    @property
    def dtype(self) -> np.dtype:
        if (self.slope, self.intercept) == (1, 0):
            return self.file.dtype
        return np.result_type(self.file.dtype, np.float32)


class DicomFile:
    """What is needed of a header. A report, a plan or an index has no `planes`."""

    def __init__(self, path: Path, keywords: Sequence[str]) -> None:
        self.path = path
        self.planes: list[Plane] = []
        with decoding(path, _DICOM):
            header, size = _read(path, _LONGEST_READ)
            kind = header.file_meta.get("MediaStorageSOPClassUID") or header.get("SOPClassUID")
            self.content = uid.UID(kind or "").name.removesuffix(" Storage")
            self.words = identifying_words(header)
            stored = next((name for name in _PIXELS if name in header), None)
            if stored is None:
                if not (kind and header) or "Image Storage" in uid.UID(kind).name:
                    raise ValueError("it has no pixels")
                return
            self._describe(header, stored)
            count = max(1, int(header.get("NumberOfFrames") or 1))
            _check_length(header, stored, count, size)
            self.planes = [self._plane(header, frame, count) for frame in range(count)]
            if "MOSAIC" in self.image_type:
                self._cut_mosaic(header)
            groups = _groups(header, 0)
            self.values = {name: _first(name, [header, *groups]) for name in keywords}
            syntax = header.file_meta.TransferSyntaxUID
            is_decoded = decoder_for(syntax, header.BitsAllocated) is not None
        limit_bytes(count * math.prod(self.shape) * self.dtype.itemsize, path.name, "expands to")
        if not is_decoded:
            raise UnreadFormatError(
                f"{path.name} is DICOM in a compression that is not read: {syntax.name}. "
                "Export it uncompressed, or as a video if it is one."
            )

    def _describe(self, header: Any, stored: str) -> None:
        self.series = (str(header.get("SeriesInstanceUID")), str(header.get("PatientID")))
        self.instance = str(header.get("SOPInstanceUID"))
        self.image_type = tuple(np.atleast_1d(header.get("ImageType") or ()).tolist())
        self.is_inverted = header.get("PhotometricInterpretation") == "MONOCHROME1"
        self.has_palette = header.get("PhotometricInterpretation") == "PALETTE COLOR"
        channels = 3 if self.has_palette else int(header.SamplesPerPixel)
        self.shape = (int(header.Rows), int(header.Columns), channels)
        if min(self.shape) < 1:
            raise ValueError("its images have no size")
        self.dtype = pixels.utils.pixel_dtype(header, stored != "PixelData").newbyteorder("=")
        if self.has_palette or header.get("ModalityLUTSequence"):
            self.dtype = _looked_up(np.zeros((1, 1), self.dtype), header).dtype

    def _plane(self, header: Any, frame: int, count: int) -> Plane:
        holders = [*_groups(header, frame), header, *header.get("DetectorInformationSequence", ())]

        def numbers(name: str, length: int) -> np.ndarray | None:
            value = _first(name, holders)
            found = np.array(() if value is None else value, float).ravel()
            return found if len(found) == length and np.isfinite(found).all() else None

        def number(name: str, default: float = 0.0) -> float:
            found = numbers(name, 1)
            return default if found is None else float(found[0])

        position, cosines = (
            numbers("ImagePositionPatient", 3),
            numbers("ImageOrientationPatient", 6),
        )
        directions = None if cosines is None else cosines.reshape(2, 3)
        normal = np.zeros(3) if directions is None else np.cross(*directions)
        if position is None or not normal.any():
            position = directions = None
        elif (offsets := numbers("GridFrameOffsetVector", count)) is not None:
            position = position + normal * (offsets[frame] - offsets[0])
        elif (slices := numbers("SliceVector", count)) is not None:
            position = position + normal * (slices[frame] - 1) * number("SpacingBetweenSlices")
        spacing = numbers("PixelSpacing", 2)
        spacing = numbers("ImagerPixelSpacing", 2) if spacing is None else spacing
        is_linear = self.shape[2] == 1 and not header.get("ModalityLUTSequence")
        slope = (number("RescaleSlope") or 1.0) * number("DoseGridScaling", 1.0)
        echo = (number("EchoNumbers"), number("EchoTime") or number("EffectiveEchoTime"))
        words = (_first("ComplexImageComponent", holders), *self.image_type[2:])
        component = next((word[0] for word in words if word in _COMPONENTS), "M")
        return Plane(
            self,
            frame,
            position,
            directions,
            spacing if spacing is not None and (spacing > 0).all() else None,
            *((slope, number("RescaleIntercept")) if is_linear else (1.0, 0.0)),
            echo,
            component,
            (*map(number, _TIME_POINTS), echo, component, *map(number, _COUNTERS), frame),
        )

    def _cut_mosaic(self, header: Any) -> None:
        from nibabel.nicom.dicomwrappers import wrapper_from_data

        mosaic, whole = wrapper_from_data(header), self.planes[0]
        if not mosaic.is_mosaic or any(side % mosaic.mosaic_size for side in self.shape[:2]):
            # Its private header was removed or it was resampled, so it is only a picture.
            whole.position = whole.directions = None
            return
        rows, columns, count = mosaic.image_shape
        self.shape, self.planes = (rows, columns, 1), []
        for number in range(count):
            down, across = divmod(number, mosaic.mosaic_size)
            tile = np.s_[down * rows : (down + 1) * rows, across * columns : (across + 1) * columns]
            position = mosaic.affine[:3] @ [0, 0, number, 1]
            self.planes.append(replace(whole, position=position, tile=tile))


def decoded(planes: Iterable[Plane]) -> Frames:
    """Each as (rows, columns, channels). Neighbours from one file share one reading of it."""
    for file, own in groupby(planes, lambda plane: plane.file):
        with decoding(file.path, _DICOM):
            content = _read(file.path, None)[0]
            decoder = decoder_for(content.file_meta.TransferSyntaxUID, content.BitsAllocated)
            for frame, tiles in groupby(own, lambda plane: plane.frame):
                stored = decoder.as_array(content, index=frame, **pixels.as_pixel_options(content))
                values = _shown(stored[0], file, content)
                for plane in tiles:
                    part = values[plane.tile].reshape(file.shape).astype(plane.dtype, copy=False)
                    is_scaled = (plane.slope, plane.intercept) != (1, 0)
                    yield part * plane.slope + plane.intercept if is_scaled else part


def _shown(values: np.ndarray, file: DicomFile, content: Any) -> np.ndarray:
    """Through the file's table if it has one, and with higher meaning brighter."""
    bits = int(content.get("BitsStored") or content.BitsAllocated)
    if file.has_palette or content.get("ModalityLUTSequence"):
        values = _looked_up(values, content)
        bits = 8 * values.itemsize
    if not file.is_inverted:
        return values
    return {"u": 2**bits - 1, "i": -1, "f": 0}[values.dtype.kind] - values


def _looked_up(values: np.ndarray, header: Any) -> np.ndarray:
    if header.PhotometricInterpretation == "PALETTE COLOR":
        return pixels.apply_color_lut(values, header)[..., :3]
    return pixels.apply_modality_lut(values, header)


def _read(path: Path, longest: int | None) -> tuple[Any, float]:
    """The elements, and how many bytes they are taken from."""
    source: Any = path
    size: float = path.stat().st_size
    if Head(path).is_gzip:
        with gzip.open(path) as file:
            source = io.BytesIO()
            while (block := file.read(1 << 24)) and source.tell() <= MOST_BYTES:
                source.write(block)
        size = source.tell()
        source.seek(0)
    content = pydicom.dcmread(source, defer_size=longest if source is path else None, force=True)
    if not content.file_meta.get("TransferSyntaxUID"):
        content.file_meta.TransferSyntaxUID = _BARE_SYNTAXES[content.original_encoding]
    is_deflated = content.file_meta.TransferSyntaxUID == uid.DeflatedExplicitVRLittleEndian
    return content, math.inf if is_deflated else size


def _check_length(header: Any, stored: str, count: int, size: float) -> None:
    """A header that promises more than the file holds is caught before room is made for it."""
    element = header.get_item(stored, keep_deferred=True)
    found, needed = min(element.length, size - element.value_tell), count * _BYTES_OF_AN_ITEM
    if element.length != _UNDEFINED_LENGTH:
        needed = count * header.Rows * header.Columns * header.BitsAllocated // 8
    if found < needed:
        raise ValueError(
            f"it has {byte_size(found)} of the {byte_size(needed)} of pixels that it promises"
        )


def _groups(header: Any, frame: int) -> list[Any]:
    """Where an enhanced file keeps what describes a frame: its own groups, then the shared."""
    own = header.get("PerFrameFunctionalGroupsSequence") or []
    holders = [*own[frame : frame + 1], *(header.get("SharedFunctionalGroupsSequence") or [])]
    tags = [(holder, tag) for holder in holders for tag in sorted(holder.keys())]
    groups = [holder[tag] for holder, tag in tags if not tag.is_private]
    return [group.value[0] for group in groups if group.VR == "SQ" and group.value]


def _first(keyword: str, holders: Sequence[Any]) -> Any:
    tag = pydicom.tag.Tag(pydicom.datadict.keyword_dict[keyword])
    elements = (holder[tag] for holder in holders if tag in holder)
    return next((element.value for element in elements if not element.is_empty), None)
