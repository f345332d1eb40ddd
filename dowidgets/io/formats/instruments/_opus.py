"""Bruker OPUS, through brukeropus."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ...._optional import require
from ....data._dataset import Dataset
from ..._errors import NoDataError
from ..._merge import distinct
from ..._options import Options
from ..._parts import Part
from .._format import Head
from ._binary import fields, require_within
from ._spectra import MICROMETRES, NANOMETRES, WAVENUMBER, chosen, curves, part, reading

_NAME = "Bruker OPUS"
_MOST_BLOCKS = 1024
_AXES = {
    "WN": WAVENUMBER,
    "MI": MICROMETRES,
    "NM": NANOMETRES,
    "LGW": "log wavenumber",
    "MIN": "Time (min)",
    "SEC": "Time (s)",
    "PNT": "Point",
}
_SETTINGS = {
    "snm": "Sample",
    "ins": "Instrument",
    "res": "Resolution (cm-1)",
    "nss": "Scans",
    "acc": "Accessory",
    "dtc": "Detector",
    "apt": "Aperture",
    "apf": "Apodization",
    "exp": "Experiment",
    "srn": "Serial number",
    "hum": "Humidity (%)",
    "tsc": "Scanner temperature (°C)",
    "pka": "Peak amplitude",
}
# A block's type says whose it is, and what it holds.
_REFERENCE = 2
_SINGLE_BEAM = 1
_NO_SPECTRA = (2, 3, 7, 8, 22)  # Interferograms, phases, traces and matches.
_WHOLE_NUMBERS = 2
_GRID = ("dpf", "npt", "fxv", "lxv", "csf", "dxu")


def is_opus(head: Head) -> bool:
    return head.start.startswith(b"\n\n\xfe\xfe")


def read_opus(path: Path, options: Options) -> Part:
    library = require("brukeropus.file", f"Reading {path.name}, a {_NAME} file,")
    content = path.read_bytes()
    with reading(path, _NAME):
        blocks = _parsed_blocks(library, content)
        pairs = _pairs(library, blocks)
        stored = [block.type for block in blocks if block.is_data() or block.is_data_series()]
        if stored and (not pairs or _rank(pairs[0][0].type) > min(map(_rank, stored))):
            raise ValueError("its spectrum does not fit the parameters that it states")
        stated = library.params.Parameters([block for block in blocks if block.is_sm_param()])
        settings = {name: dict(stated.items()).get(key) for key, name in _SETTINGS.items()}
        if pairs:
            when = [pairs[0][1].data.get(key, "") for key in ("dat", "tim")]
            settings["Acquired"] = " ".join(map(str, when)).strip()
    if not pairs:
        raise NoDataError(f"{path.name} is an OPUS file without a spectrum. Leave it out.")
    titles = distinct([block.get_label().replace(" (Series)", "") for block, _ in pairs])
    quantities: dict[str, Callable[[], Dataset]] = {
        title: partial(_spectra, *pair) for title, pair in zip(titles, pairs, strict=True)
    }
    return part(chosen(path, _NAME, quantities, options), settings, options)


def _pairs(library: Any, blocks: list[Any]) -> list[tuple[Any, Any]]:
    """Each spectrum with its parameters, the finished one first: of two alike, the later."""
    pairs = library.block.pair_data_and_status_blocks(blocks)
    paired = [block for block, _ in pairs]
    # The library tells alike blocks apart by their extremes, and drops them where that fails.
    for block in (block for block in blocks if block.is_data() and block not in paired):
        statuses = [
            other
            for other in blocks
            if other.is_data_status() and library.block.is_data_status_type_match(block, other)
        ]
        if len({tuple(map(status.data.get, _GRID)) for status in statuses}) == 1:
            pairs.append((block, statuses[0]))
    return sorted(pairs, key=lambda pair: (_rank(pair[0].type), -pair[0].start))


def _rank(kind: tuple[int, ...]) -> tuple[bool, ...]:
    """Lowest for a result such as absorbance, then the sample's beam, then the reference's."""
    owner, content = kind[1], kind[3] % 32
    is_series = kind[5] == 2
    return (
        content in _NO_SPECTRA,
        owner == _REFERENCE,
        content == _SINGLE_BEAM,
        bool(kind[4]),  # A derivative.
        not is_series,
    )


def _parsed_blocks(library: Any, content: bytes) -> list[Any]:
    """The spectra and parameters. The library trusts sizes, and may loop for ever on a bad one."""
    start, most = fields(content, "<2i", 12)
    require_within(len(content), start, 12 * most)
    entries = library.parse.parse_directory(content[start : start + 12 * min(most, _MOST_BLOCKS)])
    for _, size, place in entries:
        require_within(len(content), place, size)
    if not entries or sum(size for _, size, _ in entries) > 2 * len(content):
        raise ValueError("its directory is not valid")
    blocks = []
    for entry in entries:
        block = library.block.FileBlock(content, *entry)
        if block.is_param():
            is_sound = _are_parameters(block.bytes)
        elif block.is_data_series():
            is_sound = _is_series(block.bytes)
        elif not (is_sound := block.is_data()):
            continue
        if is_sound:
            block.parse()
        if is_sound and not block.parse_error:
            blocks.append(block)
        elif block.is_data_status() or not block.is_param():
            raise ValueError(f"its block {block.get_label()!r} is not valid")
    return blocks


def _are_parameters(block: bytes) -> bool:
    place = 0
    while place + 8 <= len(block) and block[place : place + 3] != b"END":
        if (size := fields(block, "<h", place + 6)[0]) < 0:
            return False
        place += 8 + 2 * size
    return True


def _is_series(block: bytes) -> bool:
    count, start, size, between = fields(block, "<4i", 4)
    return min(count, start, size, between + 1) > 0 and count * size <= 2 * len(block)


def _spectra(block: Any, status: Any) -> Dataset:
    """The library's own classes read whole numbers as floats, and leave a series unscaled."""
    stated, metadata = status.data, {}
    points, scale = stated["npt"], stated.get("csf", 1.0)
    values = block.data
    if block.is_data_series():
        values, seconds = block.data["y"], block.data["srt"]
        scale = np.where(block.data["csf"] != 0, block.data["csf"], scale)[:, None]
        metadata = {"Time (s)": seconds - seconds[0]} if np.ptp(seconds) > 0 else {}
    if not 0 < points <= values.shape[-1]:
        raise ValueError(f"it holds {values.shape[-1]:,} points, and states {points:,}")
    values = values[..., -points:] if block.is_compact_data() else values[..., :points]
    if stated.get("dpf") == _WHOLE_NUMBERS:
        values = values.view("<i4")
    return curves(
        values.astype(float) * scale,
        np.linspace(stated["fxv"], stated["lxv"], points),
        axis_name=_AXES.get(stated.get("dxu"), ""),
        value_name=block.get_label().replace(" (Series)", "").replace(" (Compact)", ""),
        metadata=metadata,
    )
