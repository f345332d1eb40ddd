"""JASCO .jws and .jrs, as far as they could be compared with Spectra Manager's own exports."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ..._options import Options
from ..._parts import Part
from .._format import Head
from .._unread import FROM_JASCO, has_stream
from ._binary import fields, numbers, streams, text
from ._spectra import NANOMETRES, WAVENUMBER, UnreadVariantError, curves, part, reading

# The newer files are flat, and the older ones are OLE2 containers.
_FLAT, _FLAT_HEADER = b"L~S ", 0x740
_AXES = {0x10000100: WAVENUMBER, 0x10000103: NANOMETRES}
_QUANTITIES = {
    0: "Transmittance (%)",
    2: "Reflectance (%)",
    3: "Absorbance",
    8: "Single beam",
    9: "Reference beam",
    10: "Sample beam",
}
# The settings of an infrared spectrometer begin with these, each after its number and type.
_FIRST_SETTINGS = (1, 3, 2, 4)


def is_jasco(head: Head) -> bool:
    if has_stream(head, "Root Entry"):
        return has_stream(head, "Y-Data")
    return (head.start.startswith(_FLAT) or head.suffix in (".jws", ".jrs")) and head.is_binary


def read_jasco(path: Path, options: Options) -> Part:
    content = path.read_bytes()
    settings: dict[str, object]
    with reading(path, "JASCO"):
        if content.startswith(_FLAT):
            model, title = map(text, fields(content, "32s32x64s", 0x140))
            grid, stored = content[0x84:0xA8], content[_FLAT_HEADER:]
            settings, is_uneven = {"Title": title, "Instrument": model}, False
        else:
            with streams(path) as members:
                if not {"DataInfo", "Y-Data"} <= members.keys():
                    raise ValueError("it lacks its axis or its values")
                grid, stored = members["DataInfo"]()[20:], members["Y-Data"]()
                settings = _settings(members.get("MeasParam", bytes)())
                is_uneven = "X-Data" in members
        points, first, last, step, x, y = fields(grid, "<I3d2I", 0)
        # A Raman axis is uneven, and a line between its ends would misplace the bands.
        if is_uneven or len(stored) > 4 * points or x not in _AXES or y not in _QUANTITIES:
            what = "JASCO other than a single infrared or UV-visible spectrum"
            raise UnreadVariantError(what, FROM_JASCO)
        values = numbers(stored, "<f4", 0, points)
        if not abs(first + step * (points - 1) - last) <= abs(step):
            raise ValueError("its axis does not end where it states")
        axis = first + step * np.arange(points)
        data = curves(values, axis, axis_name=_AXES[x], value_name=_QUANTITIES[y])
    return part(data, settings, options)


def _settings(stream: bytes) -> dict[str, object]:
    *scans, count, number, kind, resolution = fields(stream.ljust(32), "<IHIIHf", 12)
    is_known = (*scans, number, kind) == _FIRST_SETTINGS
    return {"Scans": count, "Resolution (cm-1)": resolution} if is_known else {}
