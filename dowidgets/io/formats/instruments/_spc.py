"""Galactic SPC, in the new format of either byte order and in the old one."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._options import Options
from ..._parts import Part
from ...layouts._pixels import coordinate_name, pixel_labels
from .._format import Head
from ._binary import decoded, fields, numbers, require_signature, require_within, text
from ._spectra import (
    MICROMETRES,
    NANOMETRES,
    RAMAN_SHIFT,
    WAVENUMBER,
    curves,
    date_text,
    joined,
    part,
    reading,
)

_NEW, _BIG_ENDIAN, _OLD = b"KLM"
# The header's flags.
_SHORT, _SEVERAL, _RANDOM_Z, _ORDERED_Z, _OWN_TITLES, _OWN_AXES, _LISTED_AXIS = (
    1 << bit for bit in (0, 2, 3, 4, 5, 6, 7)
)
# The exponent that stands for floating point.
_FLOAT = -128
_LOG_HEADER = "8xI"
_MOST_LOG_BYTES = 1 << 16
# fmt: off
_AXES = {
    1: WAVENUMBER, 2: MICROMETRES, 3: NANOMETRES, 4: "Time (s)", 5: "Time (min)",
    6: "Frequency (Hz)", 7: "Frequency (kHz)", 8: "Frequency (MHz)", 9: "m/z", 10: "ppm",
    11: "Time (days)", 12: "Time (years)", 13: RAMAN_SHIFT, 14: "Energy (eV)", 16: "Diode",
    17: "Channel", 18: "Angle (°)", 19: "Temperature (°F)", 20: "Temperature (°C)",
    21: "Temperature (K)", 22: "Point", 23: "Time (ms)", 24: "Time (µs)", 25: "Time (ns)",
    26: "Frequency (GHz)", 27: "Distance (cm)", 28: "Distance (m)", 29: "Distance (mm)",
    30: "Time (h)",
}
_QUANTITIES = {
    1: "Interferogram", 2: "Absorbance", 3: "Kubelka-Munk", 4: "Counts", 5: "Signal (V)",
    6: "Angle (°)", 7: "Current (mA)", 8: "Distance (mm)", 9: "Signal (mV)", 10: "log(1/R)",
    11: "Percent", 12: "Intensity", 13: "Relative intensity", 14: "Energy", 16: "Level (dB)",
    19: "Temperature (°F)", 20: "Temperature (°C)", 21: "Temperature (K)",
    22: "Refractive index", 23: "Extinction coefficient", 24: "Real part", 25: "Imaginary part",
    128: "Transmittance", 129: "Reflectance", 130: "Single beam", 131: "Emission",
}
# fmt: on
# Between spectra, these units are those of a stage and not of a wavelength.
_LENGTHS = {2: "µm", 3: "nm", 27: "cm", 28: "m", 29: "mm"}


class _Header(NamedTuple):
    order: str
    is_old: bool
    flags: int
    exponent: int
    points: int
    ends: tuple[float, float]
    spectra: int
    # The codes of the units of x, y, z and w.
    units: tuple[int, int, int, int]
    titles: bytes
    settings: dict[str, object]
    z_step: float = 0
    planes: int = 0
    w_step: float = 0


def is_spc(head: Head) -> bool:
    """Its signature is a single letter, so the suffix decides, or else a length that fits."""
    # Small whole numbers look like UTF-16, but no text has the header's run of zeros.
    is_binary = head.is_binary or bytes(32) in head.start.rstrip(b"\0")[:512]
    return is_binary and (head.suffix in (".spc", ".cgm") or _ends_as_stated(head))


def _ends_as_stated(head: Head) -> bool:
    """Whether spectra on one axis would end where the file does, or where its log starts."""
    if len(head.start) < 512 or head.start[1] != _NEW:
        return False
    flags, points, count, log = fields(head.start, "<B3xI16xI220xI", 0)
    size = head.path.stat().st_size
    start, count = 512 + 4 * points * bool(flags & _LISTED_AXIS), count if flags & _SEVERAL else 1
    ends = {start + count * (32 + width * points) for width in (2, 4)}
    return points > 1 and log < size and (log or size) in ends


def read_spc(path: Path, options: Options) -> Part:
    content = path.read_bytes()
    with reading(path, "Galactic SPC"):
        require_signature(content[1] in (_NEW, _BIG_ENDIAN, _OLD))
        header = _old_header(content) if content[1] == _OLD else _new_header(content)
        if header.spectra < 1:
            raise ValueError("it holds no spectra")
        x_title, y_title, *_ = map(text, (header.titles + b"\0").split(b"\0"))
        has_titles = header.flags & _OWN_TITLES
        names = {
            "axis_name": (has_titles and x_title) or _AXES.get(header.units[0], ""),
            "value_name": (has_titles and y_title) or _QUANTITIES.get(header.units[1], ""),
        }
        if header.flags & _OWN_AXES and not header.is_old:
            runs = _on_own_axes(content, header)
        else:
            runs = [_on_one_axis(content, header)]
        spectra = [
            curves(_values(records, header), axis, **names).replace(
                **({"labels": [number]} if len(runs) > 1 else {})
            )
            for number, (axis, records) in enumerate(runs)
        ]
        heads = np.concatenate([records["head"] for _, records in runs])
        places = _places(heads, header)
    data = joined(path, spectra, options).replace(metadata=places)
    if len(places) == 2 and all(name[0] in "XY" for name in places):
        data = data.replace(labels=pixel_labels(*places.values()))
    return part(data, header.settings, options)


def _new_header(content: bytes) -> _Header:
    order = ">" if content[1] == _BIG_ENDIAN else "<"
    flags, exponent, points, first, last, count, *units, when, resolution, source = fields(
        content, order + "B2xbI2dI3BxI9s9s", 0
    )
    comment, titles, log = fields(content, order + "130s30sI", 88)
    z_step, planes, w_step, w_unit = fields(content, order + "fIfB", 312)
    date = (when >> 20, when >> 16 & 15, when >> 11 & 31, when >> 6 & 31, when & 63)
    settings = {
        "Comment": text(comment),
        "Instrument": text(source),
        "Resolution": text(resolution),
        "Acquired": date_text(*date),
    }
    return _Header(
        order,
        False,
        flags,
        exponent,
        points,
        (first, last),
        count if flags & _SEVERAL else 1,
        (units[0], units[1], units[2], w_unit),
        titles,
        {name: value for name, value in settings.items() if value} | _log(content, order, log),
        z_step,
        planes,
        w_step,
    )


def _old_header(content: bytes) -> _Header:
    flags, exponent, points, first, last, x, y, year, *date, resolution, scans = fields(
        content, "<Bxh3f2BH4B8s2xH", 0
    )
    comment, titles = fields(content, "130s30s", 64)
    if not (2 <= points < len(content) and points % 1 == 0):
        raise ValueError(f"it states {points:g} points")
    # The number of spectra is not stated, but they fill the file.
    size = 32 + int(points) * (2 if flags & _SHORT else 4)
    count = -(-(len(content) - 224 - 32) // size) if flags & _SEVERAL else 1
    settings = {
        "Comment": text(comment),
        "Resolution": text(resolution),
        "Scans": scans or None,
        "Acquired": date_text(year & 0xFFF, *date),
    }
    units = (x, y, year >> 12, 0)
    return _Header(
        "<", True, flags, exponent, int(points), (first, last), count, units, titles, settings
    )


def _log(content: bytes, order: str, start: int) -> dict[str, object]:
    """Programs write this block in many ways, and the spectra are whole without it."""
    if not 0 < start < len(content) - 64:
        return {}
    start += fields(content, order + _LOG_HEADER, start)[0]
    log = decoded(content[start : start + _MOST_LOG_BYTES].partition(b"\0")[0])
    entries = (line.partition("=") for line in re.split(r"[\r\n]+", log))
    settings = {name.strip(): value.strip() for name, _, value in entries if name.strip()}
    # WiRE writes 'Laser=Laser: 785 nm'.
    return {name: re.sub(r"^[A-Za-z ]+: ", "", value) for name, value in settings.items()}


def _record(header: _Header, points: int, exponent: int, *, with_axis: bool = False) -> np.dtype:
    """One spectrum as it is stored."""
    head = {
        "names": ["exponent", "z", "next z", "points", "w"],
        "formats": ["i1", "f4", "f4", "u4", "f4"],
        "offsets": [1, 4, 8, 16, 24],
        "itemsize": 32,
    }
    is_short = header.flags & _SHORT and _FLOAT not in (exponent, header.exponent)
    layout: list[Any] = [("head", head), ("x", "f4", (points * with_axis,))]
    layout.append(("y", "i2" if is_short else "i4", (points,)))
    return np.dtype(layout).newbyteorder(header.order)  # type: ignore[arg-type]


def _on_one_axis(content: bytes, header: _Header) -> tuple[np.ndarray, np.ndarray]:
    start, axis = 224 if header.is_old else 512, None
    if header.flags & _LISTED_AXIS and not header.is_old:
        axis = numbers(content, header.order + "f4", start, header.points)
        start += axis.nbytes
    require_within(len(content), start, 32 + 2 * header.points)
    record = _record(header, header.points, fields(content, "b", start + 1)[0])
    records = numbers(content, record, start, header.spectra)
    return np.linspace(*header.ends, header.points) if axis is None else axis, records


def _on_own_axes(content: bytes, header: _Header) -> list[tuple[np.ndarray, np.ndarray]]:
    """Here the header's number of points is the place of a directory, if there is one."""
    require_within(len(content), 512, 32 * header.spectra)
    directory = numbers(
        content, header.order + "u4", header.points, 3 * header.spectra * bool(header.points)
    )
    runs, start, total = [], 512, 0
    for number in range(header.spectra):
        start = int(directory[3 * number]) if header.points else start
        exponent, points = fields(content, header.order + "xb14xI", start)
        total += 32 + 6 * points
        require_within(len(content), 0, total)
        records = numbers(content, _record(header, points, exponent, with_axis=True), start, 1)
        runs.append((records["x"][0], records))
        start += records.nbytes
    return runs


def _values(records: np.ndarray, header: _Header) -> np.ndarray:
    """Whole numbers are fractions of a power of two."""
    stored = np.ascontiguousarray(records["y"])
    exponents = np.full(len(stored), header.exponent)
    if header.flags & _SEVERAL and header.exponent != _FLOAT:
        own = records["head"]["exponent"]
        exponents = np.where(header.is_old & (own == 0), exponents, own)
    if header.is_old and stored.itemsize == 4:  # The high half comes first.
        stored = np.ascontiguousarray(stored.view("<u2").reshape(len(stored), -1, 2)[..., ::-1])
        stored = stored.view("<i4")[..., 0]
    values = np.ldexp(stored.astype(float), exponents[:, None] - 8 * stored.itemsize)
    if (floating := exponents == _FLOAT).any():
        values[floating] = stored[floating].view(header.order + "f4")
    return values


def _places(heads: np.ndarray, header: _Header) -> dict[str, np.ndarray]:
    """The time, depth or position of each of several spectra."""
    if header.spectra == 1:
        return {}
    in_planes = header.planes > 1 and header.spectra % header.planes == 0
    plane, step = np.divmod(
        np.arange(header.spectra), header.spectra // max(1, header.planes * in_planes)
    )
    z, w = heads["z"].astype(float), heads["w"].astype(float)
    if not header.flags & (_RANDOM_Z | _ORDERED_Z):
        z = z[0] + step * (header.z_step or float(heads["next z"][0]) - z[0])
    if header.w_step:
        w = w[0] + plane * header.w_step
    z_unit, w_unit = header.units[2:]
    if in_planes and z_unit in _LENGTHS and w_unit in _LENGTHS:
        return {
            coordinate_name("X", _LENGTHS[z_unit]): z,
            coordinate_name("Y", _LENGTHS[w_unit]): w,
        }
    places = {_title("Z", z_unit): z} | ({_title("W", w_unit): w} if in_planes else {})
    return {name: column for name, column in places.items() if np.ptp(column) > 0}


def _title(letter: str, unit: int) -> str:
    if unit in _LENGTHS:
        return f"{letter} ({_LENGTHS[unit]})"
    return _AXES.get(unit, letter) if letter == "Z" else letter
