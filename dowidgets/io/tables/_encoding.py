"""Bytes to text: compression, byte-order marks and code pages."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from .._errors import NoDataError, OptionError, decoding, limit_bytes

_USUAL_ENCODINGS = ("utf-8", "utf-16", "cp1252", "cp1251", "shift_jis", "gb18030")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# What Windows writes by default in the languages that have no Latin alphabet.
_CODE_PAGES = ("cp932", "gb18030", "cp949", "cp950", "cp1251", "cp1253", "cp1255", "cp1256")
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_FOREIGN_TEXT = re.compile(rb"[\x80-\xff][^\r\n\t,;]{0,200}")
_EVIDENCE_BYTES = 20_000


def _open_bytes(path: Path) -> Any:
    with path.open("rb") as file:
        compressed = file.read(2) == b"\x1f\x8b"
    return gzip.open(path) if compressed else path.open("rb")


def rough_text(start: bytes) -> str:
    """Text in which ASCII is right, whatever the encoding."""
    return start.decode(_unicode_form(start) or "latin-1", "replace").replace("\r", "\n")


@contextmanager
def open_text(path: Path, encoding: str | None, notes: list[str]) -> Iterator[IO[str]]:
    """The file's text, with any line end read as a newline. A guessed code page is noted."""
    try:
        with _open_bytes(path) as raw:
            start = raw.read(4096)
            raw.seek(0)
            encoding = encoding or _unicode_form(start)
            if encoding is None and is_binary(start):
                raise binary_file_error(path.name)
            foreign, errors = _foreign_text(raw, path.name), "strict"
            if encoding is None and foreign:
                encoding, errors = _code_page(foreign), "replace"
                notes.append(f"The text is not valid UTF-8 and was read as {encoding} (encoding=).")
            raw.seek(0)
            yield _wrapped(raw, encoding or "utf-8", errors)
    except UnicodeError as error:
        raise OptionError(
            f"{path.name} is not {encoding or 'UTF-8'} text ({error}). "
            "Name its encoding with encoding=.",
            encoding=_USUAL_ENCODINGS,
        ) from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        with decoding(path, "gzip-compressed text"):
            raise


def _wrapped(raw: Any, encoding: str, errors: str) -> IO[str]:
    try:
        return io.TextIOWrapper(raw, encoding, errors)
    except LookupError:
        raise OptionError(
            f"encoding={encoding!r} is unknown. Give one such as 'cp1252'.",
            encoding=_USUAL_ENCODINGS,
        ) from None


def _unicode_form(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in digits: every second byte is zero.
    for zeros, letters, encoding in ((1, 0, "utf-16-le"), (0, 1, "utf-16-be")):
        mostly_zero = start[zeros::2].count(0) > 0.4 * len(start)
        if mostly_zero and len(_CONTROL.findall(start[letters::2])) < 0.05 * len(start):
            return encoding
    return None


def is_binary(start: bytes) -> bool:
    controls = len(_CONTROL.findall(start.rstrip(b"\0")))
    return controls > 0.02 * len(start) and _unicode_form(start) is None


def binary_file_error(name: str) -> NoDataError:
    return NoDataError(
        f"{name} is a binary file in a format that is not read. Convert it (spectra to CSV, "
        "images to TIFF, scans to NIfTI), or read it with its own library and pass the array."
    )


def _foreign_text(raw: IO[bytes], name: str) -> bytes:
    """Nothing for UTF-8, else a sample of the words that are not ASCII. Enforces the size limit."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    sample, size, valid = b"", 0, True
    while block := raw.read(1 << 22):
        limit_bytes(size := size + len(block), name, "expands to at least")
        if block.isascii():
            continue
        if len(sample) < _EVIDENCE_BYTES or valid:
            sample = b" ".join([*_FOREIGN_TEXT.findall(block), sample])[:_EVIDENCE_BYTES]
        try:
            decoder.decode(block)
        except UnicodeDecodeError:
            valid = False
    return b"" if valid else sample


def _code_page(sample: bytes) -> str:
    as_utf8 = sample.decode(errors="replace")
    if 4 * as_utf8.count("\ufffd") < sum(not letter.isascii() for letter in as_utf8):
        return "utf-8"
    # Detectors go astray on the odd ° or µ among digits. Those come singly, whereas the
    # letters of other scripts come in runs.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", sample)]
    rare_in_western_text = len(re.findall(rb"[\x81-\x83\x8d\x8f\x90\x9d]", sample))
    if sum(run for run in runs if run > 2) + 2 * rare_in_western_text < 0.3 * sum(runs):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample.rsplit(b" ", 1)[0], cp_isolation=list(_CODE_PAGES)).best()
    return "cp1252" if best is None else best.encoding
