"""Writing to a terminal: results go to stdout, everything else to stderr."""

import errno
import io
import os
import re
import sys
import traceback
import unicodedata
from collections.abc import Sequence

from .._text import printable
from ._options import OPTION_NAMES, flag

_EXPECTED = (ValueError, TypeError, OSError, ImportError, MemoryError)
_KEYWORD = re.compile(
    rf"(?<![\w/.-])({'|'.join(OPTION_NAMES)})=(?:([\"'])(.*?)\2|(True)\b|(None)\b|(?=([\w(\[-]))|)"
)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def prepare_stdout() -> None:
    """A file or a pipe gets UTF-8, where Windows would give it a code page without λ."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        encoding = sys.stdout.encoding if sys.stdout.isatty() else "utf-8"
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")


def print_data(text: str) -> None:
    """As it is to a file or a pipe; a terminal gets no control characters."""
    sys.stdout.write("\n".join(map(printable, text.split("\n"))) if sys.stdout.isatty() else text)


def is_closed_pipe(error: Exception) -> bool:
    """Windows reports a reader that has left as an invalid argument, with no file's name."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename is None and error.strerror == os.strerror(errno.EINVAL)
    return isinstance(error, BrokenPipeError)


def tell_traceback() -> None:
    traceback.print_exc()


def explained(error: Exception) -> str:
    """An error on one line, with the remedy spelled as the command line takes it."""
    message = " ".join(str(error).split())
    if not isinstance(error, _EXPECTED) or not message:
        return f"{type(error).__name__}: {message} (--traceback shows where)"
    return with_flags(message)


def with_flags(message: str) -> str:
    """`method="componentwise"` becomes `--method componentwise`."""

    def spelled(match: re.Match[str]) -> str:
        name, quote, text, _true, none, unquoted = match.groups()
        if quote:
            return f"{flag(name)} {text if text.isalnum() else quote + text + quote}"
        return flag(name) + (" none" if none else " " if unquoted else "")

    return _KEYWORD.sub(spelled, message)


def table(rows: Sequence[Sequence[str]], right_aligned: Sequence[bool]) -> str:
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]

    def padded(cell: str, width: int, right: bool) -> str:
        space = " " * (width - _width(cell))
        return space + cell if right else cell + space

    return "\n".join("  ".join(map(padded, row, widths, right_aligned)).rstrip() for row in cells)


def _width(text: str) -> int:
    """Columns on screen: East Asian characters take two, combining accents none."""
    return sum(
        0 if unicodedata.combining(char) else 1 + (unicodedata.east_asian_width(char) in "WF")
        for char in text
    )
