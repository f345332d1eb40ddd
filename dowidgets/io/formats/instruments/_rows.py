"""The rows of the table of formats for instruments' own files."""

from __future__ import annotations

from .._format import Format
from ._envi import envi_files, is_envi, read_envi

INSTRUMENTS = (
    Format(
        "ENVI",
        (".sli", ".bsq", ".bil", ".bip"),
        is_envi,
        read=read_envi,
        size_limit=False,
        files=envi_files,
        native=True,
    ),
)
