"""The rows of the table of formats for instruments' own files."""

from __future__ import annotations

from functools import partial

from .._format import Format
from ._asd import is_asd, read_asd
from ._envi import envi_files, is_envi, read_envi
from ._jasco import is_jasco, read_jasco
from ._omnic import is_omnic, read_omnic
from ._opus import is_opus, read_opus
from ._perkinelmer import is_perkinelmer, read_perkinelmer
from ._shimadzu import is_shimadzu, read_shimadzu
from ._spc import is_spc, read_spc
from ._wdf import is_wdf, read_wdf

_row = partial(Format, native=True)

# These would pass another test: bare numbers may start in any way, and OLE2 also holds workbooks.
DISGUISED = (
    _row(
        "ENVI",
        (".sli", ".bsq", ".bil", ".bip"),
        is_envi,
        read=read_envi,
        size_limit=False,
        files=envi_files,
    ),
    _row("JASCO", (".jws", ".jrs"), is_jasco, read=read_jasco),
    _row("Shimadzu UVProbe", (), is_shimadzu, read=read_shimadzu),
)
INSTRUMENTS = (
    _row("Bruker OPUS", (), is_opus, "instruments", read_opus),
    _row("Renishaw WiRE", (".wdf",), is_wdf, "instruments", read_wdf, size_limit=False),
    _row("PerkinElmer", (".sp",), is_perkinelmer, read=read_perkinelmer),
    _row("Thermo OMNIC", (".spa", ".spg"), is_omnic, read=read_omnic),
    _row("ASD", (".asd",), is_asd, read=read_asd),
    _row("Galactic SPC", (".spc", ".cgm"), is_spc, read=read_spc),
)
