"""Renishaw WiRE, through Renishaw's own library: single spectra, series and maps."""

from __future__ import annotations

import io
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...._optional import require
from ....data._dataset import Dataset
from ....data._lazy_arrays import release_pages
from ..._options import Options
from ..._parts import Part
from ...layouts._pixels import coordinate_columns, pixel_labels, row_order
from .._format import Head
from ._binary import copied, fields, require_signature, require_within
from ._spectra import (
    MICROMETRES,
    NANOMETRES,
    RAMAN_SHIFT,
    WAVENUMBER,
    UnreadVariantError,
    cleared,
    missing_codes,
    part,
    reading,
    require_axis,
)

_SIGNATURE = b"WDF1"
_BLOCK_HEADER = 16
_MOST_BLOCKS = 100_000
# By the library's names for the units.
_AXES = {
    "RamanShift": RAMAN_SHIFT,
    "Wavenumber": WAVENUMBER,
    "Nanometre": NANOMETRES,
    "Micron": MICROMETRES,
    "ElectronVolt": "Energy (eV)",
    "Pixels": "Pixel",
}
_UNITS = {
    "Nanometre": "nm",
    "Micron": "µm",
    "Millimetres": "mm",
    "Metres": "m",
    "Seconds": "s",
    "Milliseconds": "ms",
    "Microseconds": "µs",
    "Kelvin": "K",
    "Celcius": "°C",
    "Degrees": "°",
    "Pascal": "Pa",
    "Volts": "V",
}
_QUANTITIES = {"Arbitrary": "Intensity", "RelativeIntensity": "Relative intensity"}
_SETTINGS = {
    "Exposure (ms)": ("Scan", "Exposure Time"),
    "Accumulations": ("Scan", "Accumulations"),
    "Laser power (%)": ("InstrumentState", "NDPercent"),
}


def is_wdf(head: Head) -> bool:
    return head.start.startswith(_SIGNATURE + b"\1\0") or (head.suffix == ".wdf" and head.is_binary)


def read_wdf(path: Path, options: Options) -> Part:
    library = require("wdf.wdf", f"Reading {path.name}, a Renishaw WiRE file,")
    codes, notes = missing_codes(options), []
    with path.open("rb") as stream, reading(path, "Renishaw WiRE"):
        blocks = _blocks(stream, path.stat().st_size)
        require_signature(_SIGNATURE in blocks)
        file = library.Wdf()
        file.open_fd(stream)
        header = file.hdr
        _check(header, blocks, library)
        count = header.ncollected
        listed = file.xlist()
        require_axis(axis := np.array(listed), header.npoints)
        source = np.memmap(path, "<f4", "r", blocks[b"DATA"][0], (count, header.npoints))
        metadata = _origins(file) if b"ORGN" in blocks else {}
        names = _AXES.get(listed.units.name, ""), header.units.name
        settings = _settings(header, library, stream, blocks)
    if count < header.nspectra:
        notes.append(f"The run was interrupted after {count:,} of {header.nspectra:,} spectra.")
    order, labels = np.arange(count), None
    places = coordinate_columns(dict(enumerate(metadata))).values()
    coordinates = [metadata[name] for name in sorted(places) if name in metadata]
    if len(coordinates) == 2 and (raster := row_order(*coordinates)) is not None:
        if (raster != order).any():
            notes.append("The pixels were put in row order: by Y, then by X.")
        order, labels = raster, pixel_labels(*(column[raster] for column in coordinates))

    @np.errstate(all="ignore")
    def spectra_of(rows: slice) -> np.ndarray:
        spectra = cleared(np.asarray(source)[order[rows]], codes)
        release_pages(source)
        return spectra

    data = Dataset(
        copied(path, spectra_of, count, options),
        kind="curves",
        axis=axis,
        axis_name=names[0],
        value_name=_QUANTITIES.get(names[1], names[1]),
        labels=labels,
        metadata={name: column[order] for name, column in metadata.items()},
        notes=notes,
    )
    return part(data, settings)


def _blocks(stream: IO[bytes], size: int) -> dict[bytes, tuple[int, int]]:
    """Where each one's content lies. The library would look for ever for one that is not there."""
    found: dict[bytes, tuple[int, int]] = {}
    start = 0
    for _ in range(_MOST_BLOCKS):
        if start + _BLOCK_HEADER > size:
            break
        stream.seek(start)
        name, length = fields(stream.read(_BLOCK_HEADER), "<4s4xQ", 0)
        if length < _BLOCK_HEADER:
            break
        require_within(size, start, length)
        found.setdefault(name, (start + _BLOCK_HEADER, length - _BLOCK_HEADER))
        start += length
    stream.seek(0)
    return found


def _check(header: Any, blocks: dict[bytes, tuple[int, int]], library: Any) -> None:
    if header.ylistcount > 1 and header.npoints == header.xlistcount * header.ylistcount:
        raise UnreadVariantError("a WiRE image of the detector", "Save it as TIFF from WiRE.")
    has_tracks = header.flags_ & library.WdfFlags.Multitrack and header.ntracks > 1
    if has_tracks or header.flags_ & library.WdfFlags.XYXY:
        raise UnreadVariantError("WiRE with an axis for each track", "Save it as text from WiRE.")
    if not header.ncollected:
        raise ValueError("the run was stopped before its first spectrum")
    needed = {
        b"DATA": 4 * header.ncollected * header.npoints,
        b"XLST": 8 + 4 * header.xlistcount,
        b"ORGN": header.origincount * (24 + 8 * header.nspectra),
    }
    for name, length in needed.items():
        if blocks.get(name, (0, 0))[1] < length:
            raise ValueError(f"its block {name.decode()} is missing or too short")
    if header.ncollected > header.nspectra:
        raise ValueError("it states more spectra than it has room for")


def _origins(file: Any) -> dict[str, np.ndarray]:
    """Where and when each spectrum was taken, and whether it saturated the detector."""
    metadata: dict[str, np.ndarray] = {}
    count = file.hdr.ncollected
    for origin in file.origins.values():
        kind, unit = origin.datatype.name, origin.dataunit.name
        if kind == "Checksum" or (count == 1 and unit == "FileTime"):
            continue
        column = origin[0:count]
        if kind == "Flags":
            if any(saturated := [int(flags) & 1 for flags in column]):
                metadata["Saturated"] = np.array(["no", "yes"], object)[saturated]
        elif unit == "FileTime":
            seconds = [(time - column[0]).total_seconds() for time in column]
            metadata["Time (s)"] = np.array(seconds)
        else:
            name = kind[-1] if kind in ("Spatial_X", "Spatial_Y", "Spatial_Z") else origin.label
            name = f"{name or kind} ({_UNITS[unit]})" if unit in _UNITS else name or kind
            metadata[name] = np.array(column, float)
    return metadata


def _settings(
    header: Any, library: Any, stream: IO[bytes], blocks: dict[bytes, tuple[int, int]]
) -> dict[str, object]:
    laser = header.laser_wavenumber
    settings = {"Title": header.title, "Laser (nm)": round(1e7 / laser, 1) if laser > 1 else None}
    start, length = blocks.get(b"WXDM", (0, 0))
    stream.seek(start)
    try:
        items = library.Pset.fromstream(io.BytesIO(stream.read(length)))["NamedItems"]
        for name, (group, key) in _SETTINGS.items():
            if isinstance(value := items[group][key].value, int | float):
                settings[name] = value
    except Exception:  # These differ between versions of WiRE, and the spectra do not need them.
        pass
    if header.time_start_:
        settings["Acquired (UTC)"] = f"{header.time_start:%Y-%m-%d %H:%M:%S}"
    return settings
