"""ASD FieldSpec and LabSpec, versions 1 to 8."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ....data._dataset import Dataset
from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._binary import fields, numbers, require_signature, text
from ._spectra import NANOMETRES, chosen, curves, date_text, part, reading

_SIGNATURE = re.compile(rb"ASD|as[2-9]")
_HEADER_BYTES = 484
_TYPES = {0: "<f4", 2: "<f8"}
_RATIOS = {1: "Reflectance", 6: "Transmittance", 8: "Absorbance"}
_CALIBRATED = {2: "Radiance", 4: "Irradiance"}
_SATURATED = 0b111  # A bit for each of the three detectors.


def is_asd(head: Head) -> bool:
    """Its software also numbers files: leaf.000, leaf.001."""
    is_signed = _SIGNATURE.match(head.start) and b"\0" in head.start[3:160]
    return bool(is_signed or head.suffix == ".asd") and head.is_binary


def read_asd(path: Path, options: Options) -> Part:
    content = path.read_bytes()
    with reading(path, "ASD"):
        require_signature(_SIGNATURE.match(content))
        kind, first, step, storage, points = fields(content, "<B4x2fB4xH", 186)
        if storage not in _TYPES:
            raise ValueError("its numbers are of an unknown type")
        stored = numbers(content, _TYPES[storage], _HEADER_BYTES, points).astype(float)
        notes = []
        if content.startswith(b"ASD"):  # Version 1 has the finished values, and no reference.
            quantities = {(_RATIOS | _CALIBRATED).get(kind, "Counts"): stored}
        else:
            quantities = _quantities(content, stored, _TYPES[storage], kind)
            if (wanted := (_RATIOS | _CALIBRATED).get(kind)) and wanted not in quantities:
                lack = "no white reference" if kind in _RATIOS else "calibration is not applied"
                notes.append(f"Saved as {wanted.lower()}, but these are counts: {lack}.")
        axis = first + step * np.arange(points)
        settings = _settings(content)
    blocks: dict[str, Callable[[], Dataset]] = {
        name: partial(curves, values, axis, axis_name=NANOMETRES, value_name=name, notes=notes)
        for name, values in quantities.items()
    }
    return part(chosen(path, "ASD", blocks, options), settings, options)


def _quantities(content: bytes, counts: np.ndarray, dtype: str, kind: int) -> dict[str, np.ndarray]:
    """What the file was saved as comes first. It stores counts, whatever that is."""
    start = _HEADER_BYTES + len(counts) * np.dtype(dtype).itemsize
    has_reference, length = fields(content, "<H16xH", start)
    reference = numbers(content, dtype, start + 20 + length, len(counts)).astype(float)
    if not (has_reference or kind in _RATIOS) or not reference.any():
        return {"Counts": counts}
    raw = {"Counts": counts, "White reference": reference}
    ratio, name = counts / reference, _RATIOS.get(kind, "Reflectance")
    finished = {name: -np.log10(ratio) if name == "Absorbance" else ratio}
    return finished | raw if kind in _RATIOS else raw | finished


def _settings(content: bytes) -> dict[str, object]:
    comment, second, minute, hour, day, month, year = fields(content, "<157s6h", 3)
    integration, optic, instrument = fields(content, "<Ih4xH", 390)
    alarms, scans, first_gain, second_gain = fields(content, "<xB6xH5x2H", 421)
    return {
        "Comment": text(comment),
        "Instrument": instrument,
        "Integration time (ms)": integration,
        "Scans": scans,
        "Foreoptic (°)": optic or None,
        "SWIR1 gain": first_gain,
        "SWIR2 gain": second_gain,
        "Saturated": "yes" if alarms & _SATURATED else "no",
        "Acquired": date_text(1900 + year, month + 1, day, hour, minute, second),
    }
