"""ENVI: a header in text, and beside it the bare numbers of a cube or a spectral library."""

from __future__ import annotations

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...._text import CAUTION, byte_size, counted, shape_text, shortened
from ....data._dataset import Dataset
from ..._errors import LEAVE_OUT, OptionError, limit_bytes
from ..._options import Options
from ..._parts import Part
from ...layouts._pixels import pixel_labels
from .._format import Head
from ._binary import copied, decoded, require_within
from ._spectra import (
    MICROMETRES,
    NANOMETRES,
    WAVENUMBER,
    UnreadVariantError,
    cleared,
    missing_codes,
    part,
    reading,
    require_axis,
)

_SIGNATURE = re.compile(r"\s*ENVI\s")
_RAW = (
    "",
    ".img",
    ".dat",
    ".raw",
    ".sli",
    ".bsq",
    ".bil",
    ".bip",
    ".bin",
    ".hyspex",
    ".cube",
    ".envi",
    ".rfl",
    ".float",
    ".hsi",
    ".ref",
    ".rad",
)
_TYPES = {1: "u1", 2: "i2", 3: "i4", 4: "f4", 5: "f8", 12: "u2", 13: "u4", 14: "i8", 15: "u8"}
_COMPLEX = (6, 9)
_ORDERS = {"bsq": "bls", "bil": "lbs", "bip": "lsb"}
_AXES = {
    "nanometers": NANOMETRES,
    "nm": NANOMETRES,
    "micrometers": MICROMETRES,
    "microns": MICROMETRES,
    "um": MICROMETRES,
    "µm": MICROMETRES,
    "wavenumber": WAVENUMBER,
    "cm-1": WAVENUMBER,
    "index": "Band",
    "unknown": "",
    "<unspecified>": "",
    "": "",
}
# The USGS marks a deleted channel with -1.23e34, and GIS programs with the lowest float.
_LARGEST = 1e34
_SETTINGS = ("sensor type", "acquisition time", "acquisition date", "fps", "tint", "binning")
_BAND_NAME = re.compile(r"(?:.*\()?(\d+(?:\.\d*)?) ?(nanometers|nm|micrometers|[uµ]m)\)?", re.I)
_BANDS_AT_ONCE = 8
_CONVERT = "Convert it with gdal_translate -of ENVI."


class _Cube(NamedTuple):
    path: Path
    dtype: np.dtype
    offset: int
    # Of lines, samples and bands, by their initials.
    order: str
    sizes: dict[str, int]

    def read(self, lines: slice) -> np.ndarray:
        """As (lines, samples, bands). A memory map would keep much of each band resident."""
        sizes = self.sizes | {"l": lines.stop - lines.start}
        block = np.empty([sizes[letter] for letter in self.order], self.dtype)
        runs = block.reshape(math.prod(block.shape[: self.order.index("l")]), -1)
        line_bytes = runs[0].nbytes // sizes["l"]
        with self.path.open("rb") as file:
            for number, run in enumerate(runs):
                file.seek(self.offset + (number * self.sizes["l"] + lines.start) * line_bytes)
                if file.readinto(run.view("u1").data) != run.nbytes:
                    raise ValueError(f"{self.path.name} shrank while it was read. Load it again.")
        return block.transpose([self.order.index(letter) for letter in "lsb"])


def is_envi(head: Head) -> bool:
    if head.is_folder:
        return False
    if head.suffix == ".hdr":
        # Beside a TIFF, the header only describes that.
        is_other = re.search(r"(?im)^file type *= *(tiff?|jpeg|png|hdf)", head.text)
        return bool(_SIGNATURE.match(head.text)) and not is_other
    # What follows a dot may be no suffix, as in flight.v2_img with flight.v2_img.hdr.
    is_bare = head.suffix in _RAW or (head.is_binary and os.path.isfile(f"{head.path}.hdr"))
    if not is_bare or (files := envi_files(head.path))[1:] != (head.path,):
        return False
    return head.suffix in _RAW or is_envi(Head(files[0]))


def envi_files(path: Path) -> tuple[Path, ...]:
    """The header and the numbers, given either; or only `path` if the other is not there."""
    if path.suffix.lower() == ".hdr":
        stem = path.name[:-4]
        names = (stem + spelling for suffix in _RAW for spelling in (suffix, suffix.upper()))
        raw = [path.parent / name for name in names if os.path.isfile(path.parent / name)]
        return (path, max(raw, key=os.path.getsize)) if raw else (path,)
    for name in (path.name + ".hdr", path.name + ".HDR", path.stem + ".hdr", path.stem + ".HDR"):
        header = path.parent / name
        if os.path.isfile(header) and _SIGNATURE.match(Head(header).text):
            others = envi_files(header)[1:]
            return (header, path) if others and os.path.samefile(others[0], path) else (path,)
    return (path,)


def read_envi(path: Path, options: Options) -> Part:
    header, *raw = envi_files(path)
    if not raw:
        raise ValueError(
            f"{path.name} is an ENVI header, and its data is not beside it. Put {path.stem}.img, "
            ".dat, .raw or .sli in the same folder."
        )
    limit_bytes(header.stat().st_size, header.name)
    with reading(header, "an ENVI header"):
        entries = _entries(decoded(header.read_bytes()))
        dtype, offset, order = _storage(entries)
        sizes = {key[0]: _whole(entries, key) for key in ("lines", "samples", "bands")}
        is_library = "library" in entries.get("file type", "").lower()
        if is_library:  # A line is a spectrum, and its samples are the bands.
            sizes["s"], sizes["b"], order = sizes["b"], sizes["s"], "slb"
        axis, axis_name = _axis(entries, sizes["b"])
        good = _good_bands(entries, sizes["b"])
        codes = _listed_numbers(entries, "data ignore value").tolist()
        scale = float(entries.get("reflectance scale factor") or 1)
        scale = scale if 0 < scale < np.inf else 1.0
    with reading(raw[0], f"the data that {header.name} describes"):
        if not (described := math.prod(sizes.values()) * dtype.itemsize):
            raise ValueError("it holds no values")
        require_within(raw[0].stat().st_size, offset, described)
    notes = _notes(entries, scale, raw[0], raw[0].stat().st_size - offset, described)
    bands = None
    if not _keeps_all(path, options) and not good.all():
        bad = counted(int((~good).sum()), "band")
        notes.append(f"Left out {bad} that the header marks as bad (column='all' keeps them).")
        bands, axis = np.flatnonzero(good), None if axis is None else axis[good]
    codes += missing_codes(options)
    cube = _Cube(raw[0], dtype, offset, order, sizes)

    @np.errstate(all="ignore")
    def spectra_of(lines: slice) -> np.ndarray:
        block = _by_pixel(cube.read(lines))
        block = block if bands is None else block.take(bands, axis=-1)
        if codes or scale != 1 or dtype.kind == "f":
            block = cleared(block, codes, _LARGEST)
        return (block if scale == 1 else block / scale).reshape(-1, block.shape[-1])

    values = copied(raw[0], spectra_of, sizes["l"], options)
    settings = {name.capitalize(): entries.get(name) for name in _SETTINGS}
    settings = {name: value for name, value in settings.items() if value != "Unknown"}
    if sizes["b"] == 1:
        image = values.reshape(1, sizes["l"], sizes["s"])
        return part(Dataset(image, kind="images", notes=notes), settings)
    labels, metadata = None, {}
    if not is_library:
        y, x = np.indices((sizes["l"], sizes["s"]), float).reshape(2, -1)
        labels, metadata = pixel_labels(x, y), {"X": x, "Y": y}
        shape = shape_text((sizes["l"], sizes["s"]))
        notes.insert(0, f"A spectrum for each of {shape} pixels. X is the sample, and Y the line.")
    elif len(names := _listed(entries, "spectra names")) == len(values):
        labels = names
    elif names:
        notes.append(f"The {len(names):,} names in the header do not match the spectra: numbered.")
    titles = _listed(entries, "z plot titles")
    data = Dataset(
        values,
        kind="curves",
        axis=axis,
        axis_name=axis_name,
        value_name=titles[1] if len(titles) == 2 else "Reflectance" * (scale != 1),
        labels=labels,
        metadata=metadata,
        notes=notes,
    )
    return part(data, settings)


def _by_pixel(block: np.ndarray) -> np.ndarray:
    """Bands lie far apart, and those of a whole spectrum would push each other out of the cache."""
    if block.flags.c_contiguous:
        return block
    result = np.empty(block.shape, block.dtype)
    for start in range(0, block.shape[-1], _BANDS_AT_ONCE):
        some = slice(start, start + _BANDS_AT_ONCE)
        result[..., some] = block[..., some]
    return result


def _keeps_all(path: Path, options: Options) -> bool:
    if "column" in options and str(options["column"]) != "all":
        raise OptionError(
            f"column= can only be 'all' for {path.name}. Choose bands with crop=.",
            column=LEAVE_OUT,
            crop=(),
        )
    return "column" in options


def _entries(header: str) -> dict[str, str]:
    """'name = value', where a value in braces may run over many lines."""
    entries = {}
    lines = (line.strip() for line in header.splitlines() if not line.lstrip().startswith(";"))
    for line in lines:
        name, equals, value = (piece.strip() for piece in line.partition("="))
        if value.startswith("{"):
            pieces = [value[1:]]
            while "}" not in pieces[-1]:
                if (following := next(lines, None)) is None:
                    raise ValueError(f"the list of {shortened(name)!r} has no end")
                pieces.append(following)
            value = " ".join(pieces).rpartition("}")[0].strip()
        if equals:
            entries[" ".join(name.lower().split())] = value
    return entries


def _whole(entries: dict[str, str], name: str, default: str = "") -> int:
    if not (value := entries.get(name, default)).isdecimal():
        raise ValueError(f"it has no valid {name!r}")
    return int(value)


def _listed(entries: dict[str, str], name: str) -> list[str]:
    value = entries.get(name, "").rstrip(", ")
    return [item.strip() for item in value.split(",")] if value else []


def _listed_numbers(entries: dict[str, str], name: str) -> np.ndarray:
    try:
        return np.array(entries.get(name, "").replace(",", " ").split(), float)
    except ValueError:
        raise ValueError(f"{name!r} is not a list of numbers") from None


def _storage(entries: dict[str, str]) -> tuple[np.dtype, int, str]:
    """The type of the numbers, where they start, and the order of lines, samples and bands."""
    code = _whole(entries, "data type")
    if code in _COMPLEX:
        raise UnreadVariantError("ENVI with complex numbers", "Save their modulus or real part.")
    if _whole(entries, "file compression", "0"):
        raise UnreadVariantError("compressed ENVI", _CONVERT)
    if any(_listed_numbers(entries, f"{kind} frame offsets").any() for kind in ("major", "minor")):
        raise UnreadVariantError("ENVI with frame offsets", _CONVERT)
    # What is not stated is guessed only where it makes no difference.
    order = _ORDERS.get(entries.get("interleave", "bsq" * (entries.get("bands") == "1")).lower())
    byte_order = _whole(entries, "byte order", "0" * (code == 1))
    if code not in _TYPES or order is None or byte_order > 1:
        name = "interleave" if order is None else "byte order" if byte_order > 1 else "data type"
        raise ValueError(f"it has no valid {name!r}")
    return np.dtype("<>"[byte_order] + _TYPES[code]), _whole(entries, "header offset", "0"), order


def _axis(entries: dict[str, str], bands: int) -> tuple[np.ndarray | None, str]:
    axis, unit = _listed_numbers(entries, "wavelength"), entries.get("wavelength units", "")
    # GDAL writes the wavelengths as the names of the bands.
    named = [m for name in _listed(entries, "band names") if (m := _BAND_NAME.fullmatch(name))]
    if not len(axis) and len(named) == bands > 0:
        axis, unit = np.array([float(match[1]) for match in named]), named[0][2]
    if bands == 1 or not axis.any():
        return None, ""
    require_axis(axis, bands)
    return axis, _AXES.get(unit.lower(), unit)


def _good_bands(entries: dict[str, str], bands: int) -> np.ndarray:
    """Empty where the header marks none as bad."""
    good = _listed_numbers(entries, "bbl") != 0
    return good if len(good) == bands and good.sum() > 1 else good[:0]


def _notes(
    entries: dict[str, str], scale: float, raw: Path, size: int, described: int
) -> list[str]:
    notes = []
    if size >= described * 1.01 + 1024:
        notes.append(
            f"{CAUTION} {raw.name} holds {byte_size(size)}, of which its header describes "
            f"{byte_size(described)}. Check the header's data type and sizes."
        )
    if scale != 1:
        notes.append(f"The values were divided by the reflectance scale factor, {scale:g}.")
    for name, neutral in (("gain", r"1(\.0*)?(e\+?0+)?"), ("offset", r"[0.]+(e\+?0+)?")):
        listed = _listed(entries, f"data {name} values")
        if not all(re.fullmatch(neutral, item, re.IGNORECASE) for item in listed):
            notes.append(f"The values are as stored: the header's {name}s were not applied.")
    return notes
