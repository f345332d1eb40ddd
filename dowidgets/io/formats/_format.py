"""What a row of the table of formats holds, and what its test gets to see of a file."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ...data._dataset import Dataset
from .._errors import decoding
from .._options import Options
from .._parts import Part
from ..tables._encoding import first_bytes, rough_text


class Head:
    """The first bytes of a file, in the forms that tests ask for. Each is read at most once."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        self.path, self.encoding = path, encoding
        with path.open("rb") as file:
            self.start = file.read(4096)

    @cached_property
    def unpacked(self) -> bytes:
        """As `start`, but of the content if the file is gzip."""
        return first_bytes(self.path)

    @cached_property
    def text(self) -> str:
        return rough_text(self.unpacked)

    @property
    def is_zip(self) -> bool:
        return self.start.startswith(b"PK\x03\x04")

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive."""
        with decoding(self.path, "a zip archive"), zipfile.ZipFile(self.path) as archive:
            return archive.namelist()


@dataclass(frozen=True)
class Format:
    """A format has `accepts` and `read`, or `read_all`, or all three."""

    name: str
    suffixes: tuple[str, ...]
    # The extra of this package that installs the reader's library.
    extra: str | None = None

    # Files that are told by their content, whatever their suffix, and are read one by one.
    accepts: Callable[[Head], bool] | None = None
    read: Callable[[Path, Options], Part] | None = None
    # Whether a file too large to hold in memory is refused before `read` sees it.
    size_limit: bool = True
    # The suffixes that win when a folder holds one measurement in several formats.
    preferred: tuple[str, ...] = ()

    # Files that are told by their suffix and read in one go, if there are so many of them.
    read_all: Callable[[Sequence[Path], Options], Dataset] | None = None
    file_count: tuple[int, float] = (1, math.inf)
    # Files of a family are never loaded along with others, and take only these options.
    family: str | None = None
    options: tuple[str, ...] = ()

    # The values of a mask for this Dataset.
    read_mask: Callable[[Path, Dataset], np.ndarray] | None = None
