"""What a row of the table of formats holds, and what its test gets to see of a file."""

from __future__ import annotations

import gzip
import math
import os
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ...data._dataset import Dataset
from .._errors import UnreadFormatError
from .._file_names import suffix_of
from .._options import Options
from .._parts import Part
from ..tables._encoding import is_binary, rough_text

_BYTES = 4096


class Head:
    """The first bytes of a file, in the forms that tests ask for. Each is read at most once.

    Looking at a damaged file raises nothing: that is left to its reader, which can say more.
    """

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.encoding = path, encoding
        self.suffix = suffix_of(path)
        self.is_folder = path.is_dir()
        self.start = b"" if self.is_folder else _first_bytes(path)

    @cached_property
    def unpacked(self) -> bytes:
        """As `start`, but of the content if the file is gzip."""
        if not self.is_gzip:
            return self.start
        try:
            with gzip.open(self.path) as file:
                return file.read(_BYTES)
        except (OSError, EOFError, zlib.error):
            return b""

    @cached_property
    def text(self) -> str:
        return rough_text(self.unpacked).removeprefix("\ufeff")

    @cached_property
    def is_binary(self) -> bool:
        return is_binary(self.unpacked)

    @property
    def is_gzip(self) -> bool:
        return self.start.startswith(b"\x1f\x8b")

    @property
    def is_zip(self) -> bool:
        return self.start.startswith(b"PK\x03\x04")

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive."""
        try:
            with zipfile.ZipFile(self.path) as archive:
                return archive.namelist()
        except Exception:  # zipfile raises a dozen kinds on damaged bytes
            return []

    def beside(self, suffix: str) -> bytes:
        """The start of the file that has this one's name and another suffix; empty if none has."""
        stem = self.path.name[: len(self.path.name) - len(self.suffix)]
        for name in (stem + suffix, stem + suffix.upper(), self.path.name + suffix):
            if os.path.isfile(self.path.parent / name):
                return _first_bytes(self.path.parent / name)
        return b""


def _first_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_BYTES)


@dataclass(frozen=True)
class Format:
    """A format has `read`, `read_all` or both; or else a `remedy`, and is refused."""

    name: str
    suffixes: tuple[str, ...]
    # The test on the first bytes, which counts for more than the suffix.
    accepts: Callable[[Head], bool]
    # The extra of this package that installs the reader's library.
    extra: str | None = None

    # Files that are read one by one.
    read: Callable[[Path, Options], Part] | None = None
    # Whether a file too large to hold in memory is refused before `read` sees it.
    size_limit: bool = True
    # The suffixes that win when a folder holds one measurement in several formats.
    preferred: tuple[str, ...] = ()
    # Whether it is an instrument's own, and so holds spectra and never a table about them.
    native: bool = False
    # For a header with its numbers in another file: both, given either.
    files: Callable[[Path], tuple[Path, ...]] | None = None

    # Files that are read in one go, if there are so many of them.
    read_all: Callable[[Sequence[Path], Options], Dataset] | None = None
    file_count: tuple[int, float] = (1, math.inf)
    # Files of a family are never loaded along with others, and take only these options.
    family: str | None = None
    options: tuple[str, ...] = ()
    # Whether the files are a hospital's records. They lie at any depth, their reader gives the
    # origin, and nothing beside them is named or read as metadata.
    personal: bool = False

    # The values of a mask for this Dataset.
    read_mask: Callable[[Path, Dataset], np.ndarray] | None = None

    # For a format that is known but not read: the way to convert it.
    remedy: str = ""

    def refusal(self, path: Path) -> UnreadFormatError:
        return UnreadFormatError(
            f"{path.name} is in a format that is not read: {self.name}. {self.remedy}"
        )
