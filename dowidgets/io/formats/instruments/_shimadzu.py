"""Shimadzu UVProbe: an OLE2 container, which shares only its suffix with Galactic's format."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from ....data._dataset import Dataset
from ..._merge import distinct
from ..._options import Options
from ..._parts import Part
from .._format import Head
from .._unread import has_stream
from ._binary import streams, text
from ._spectra import NANOMETRES, chosen, curves, part, reading

_NAME = "Shimadzu UVProbe"
_AXIS, _VALUES = (f"/DataSpectrumStorage/Data/{letter} Data.1" for letter in "XY")
_SETTINGS = ("Instrument Type", "Measuring Mode", "Scan Speed", "Slit Width", "Attachment")


def is_shimadzu(head: Head) -> bool:
    return has_stream(head, "DataSpectrumStorage")


def read_shimadzu(path: Path, options: Options) -> Part:
    """The measurement is the first data set, and the others were computed from it."""
    with reading(path, _NAME), streams(path) as members:
        sets = [name.removesuffix(_AXIS) for name in members if name.endswith(_AXIS)]
        sets.sort(key=lambda name: list(map(int, re.findall(r"\d+", name))))
        if not sets or any(name + _VALUES not in members for name in sets):
            raise ValueError("it lacks its axis or its values")
        pages = sets[0] + "/MethodStorage/PageTexts"
        method = b"".join(read() for name, read in members.items() if name.startswith(pages))
        settings = {name: _counted(method.partition(f"{name}:".encode())[2]) for name in _SETTINGS}
        titles = [_counted(members.get(f"{name}/DataSetHeaderInfo", bytes)()) for name in sets]
        quantity = settings.pop("Measuring Mode")
        blocks: dict[str, Callable[[], Dataset]] = {
            title: partial(
                _spectrum,
                members[name + _VALUES](),
                members[name + _AXIS](),
                quantity if name == sets[0] else title,
            )
            for title, name in zip(distinct(titles), sets, strict=True)
        }
    return part(chosen(path, _NAME, blocks, options), settings, options)


def _counted(content: bytes) -> str:
    """Text after a byte that gives its length."""
    return text(content[1 : 1 + content[0]]) if content else ""


def _spectrum(values: bytes, axis: bytes, quantity: str) -> Dataset:
    y, x = (np.frombuffer(stream, "<f8") for stream in (values, axis))
    return curves(y, x, axis_name=NANOMETRES, value_name=quantity)
