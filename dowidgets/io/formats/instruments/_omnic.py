"""Thermo OMNIC: one spectrum (.spa) or a group (.spg)."""

from __future__ import annotations

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from ....data._dataset import Dataset
from ..._merge import typed
from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._binary import fields, numbers, require_signature, require_within, text
from ._spectra import (
    MICROMETRES,
    NANOMETRES,
    RAMAN_SHIFT,
    WAVENUMBER,
    curves,
    joined,
    part,
    reading,
    written,
)

_SIGNATURE = b"Spectral Data File"
# The kinds of entry in the directory.
_HEADER, _VALUES, _TITLE = 2, 3, 107
_AXES = {1: WAVENUMBER, 2: "Point", 3: NANOMETRES, 4: MICROMETRES, 32: RAMAN_SHIFT}
_QUANTITIES = {
    11: "Reflectance (%)",
    12: "log(1/R)",
    15: "Single beam",
    16: "Transmittance (%)",
    17: "Absorbance",
    20: "Kubelka-Munk",
    21: "Reflectance",
    22: "Signal (V)",
    26: "Photoacoustic",
    31: "Raman intensity",
}
_EPOCH = datetime(1899, 12, 31)


def is_omnic(head: Head) -> bool:
    is_signed = head.start.startswith(_SIGNATURE + b"\r\n\0") and head.suffix != ".srs"
    return is_signed or (head.suffix in (".spa", ".spg") and head.is_binary)


def read_omnic(path: Path, options: Options) -> Part:
    content = path.read_bytes()
    with reading(path, "Thermo OMNIC"):
        require_signature(content.startswith(_SIGNATURE))
        title, count, when = fields(content, "<256s8xHI", 30)
        entries = [fields(content, "<BxII", 304 + 16 * place) for place in range(count)]
        headers, blocks, titles = (
            [(start, size) for kind, start, size in entries if kind == wanted]
            for wanted in (_HEADER, _VALUES, _TITLE)
        )
        if not 0 < len(headers) == len(blocks):
            raise ValueError("its directory does not list a header and values for each spectrum")
        require_within(len(content), 0, sum(size for _, size in blocks))
        named = [fields(content, "<256sI", start) for start, _ in titles]
        if len(named) != len(blocks):
            named = [(title if len(blocks) == 1 else b"", when)] * len(blocks)
        spectra, settings = [], []
        for number, (header, block, (title, when)) in enumerate(
            zip(headers, blocks, named, strict=True)
        ):
            spectrum, stated = _spectrum(content, header[0], *block)
            spectra.append(spectrum.replace(labels=[text(title) or number]))
            acquired = _EPOCH + timedelta(seconds=when) if when else None
            settings.append(written(stated | {"Acquired (UTC)": acquired}))
    data = joined(path, spectra, options)
    if len(data) == 1:
        return part(data, {"Title": text(title)} | settings[0], options)
    columns = {name: [own.get(name) for own in settings] for name in settings[0]}
    varying = {name: typed(cells) for name, cells in columns.items() if len(set(cells)) > 1}
    shared = {name: value for name, value in settings[0].items() if name not in varying}
    return part(data.replace(metadata=varying), shared, options)


def _spectrum(
    content: bytes, header: int, start: int, size: int
) -> tuple[Dataset, dict[str, object]]:
    points, x, y, first, last, scans, background, duration = fields(
        content, "<4xIB3xB3x2f12xI12xI12xI", header
    )
    if size // 4 != points:
        raise ValueError(f"it holds {size // 4:,} points where its header says {points:,}")
    data = curves(
        numbers(content, "<f4", start, points),
        np.linspace(first, last, points),
        axis_name=_AXES.get(x, ""),
        value_name=_QUANTITIES.get(y, ""),
    )
    stated = {"Scans": scans, "Background scans": background, "Duration (s)": duration / 100}
    return data, {name: value or None for name, value in stated.items()}
