"""Size limits, and the errors that table and spectrum readers share."""

from __future__ import annotations

import zipfile
from pathlib import Path

from .._text import byte_size
from ._imaging_options import decoding

MOST_BYTES = 4_000_000_000
MOST_CELLS = 100_000_000


class NoDataError(ValueError):
    """A file or sheet holds no table to speak of. Among others it is a stray, and is skipped."""


class EmptyError(NoDataError):
    """A blank sheet, which is not worth a note."""


def limit_bytes(size: int, name: str, verb: str = "is") -> None:
    if size > MOST_BYTES:
        raise ValueError(
            f"{name} {verb} {byte_size(size)}, over the limit of {byte_size(MOST_BYTES)}. "
            "Split it, or save the values as .npy, zarr or HDF5, which are read in blocks."
        )


def limit_cells(count: int, name: str) -> None:
    if count > MOST_CELLS:
        raise ValueError(
            f"{name} spans {count:,} cells, over the limit of {MOST_CELLS:,}. "
            "Remove stray cells far from the table, or save it as CSV."
        )


def limit_archive(path: Path) -> None:
    with decoding(path, "a zip archive"), zipfile.ZipFile(path) as archive:
        size = sum(member.file_size for member in archive.infolist())
    limit_bytes(size, path.name, "expands to")
