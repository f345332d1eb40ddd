"""Size limits, and the errors that readers share."""

from __future__ import annotations

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from .._text import byte_size

MOST_BYTES = 4_000_000_000
MOST_CELLS = 100_000_000
LEAVE_OUT = (None,)


class Choice(NamedTuple):
    """A value for an option of `load`, and what it would mean here. None leaves the option out."""

    option: str
    value: Any
    meaning: str = ""


class OptionError(ValueError):
    """An error that options of `load` can settle. The file chooser offers their `choices`.

    Each keyword is an option that the message names. It holds the values worth trying, or a dict
    of them by what they mean, or nothing if the value has to be typed.
    """

    def __init__(self, message: str, /, **options: Iterable[Any]) -> None:
        super().__init__(message)
        self.options = tuple(options)
        self.choices: list[Choice] = []
        for option, values in options.items():
            pairs = values.items() if isinstance(values, Mapping) else (("", v) for v in values)
            self.choices += [Choice(option, value, meaning) for meaning, value in pairs]


class NoDataError(OptionError):
    """A file or sheet holds no table to speak of. Among others it is a stray, and is skipped."""


class UnreadFormatError(NoDataError):
    """A sound file in a format that is known by name, but not read."""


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


@contextmanager
def decoding(path: str | Path, what: str) -> Iterator[None]:
    """Name the file in whatever a decoder raises: damaged files fail in too many ways to list."""
    try:
        yield
    except (FileNotFoundError, PermissionError, ImportError):
        raise
    except Exception as error:
        cause = " ".join(str(getattr(error, "strerror", None) or error).split()).rstrip(".")
        raise ValueError(
            f"{path} could not be read as {what} ({cause or type(error).__name__}). "
            "It may be damaged or cut short: replace it, or leave it out."
        ) from error
