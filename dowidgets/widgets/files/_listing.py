"""What a folder holds, as the chooser lists it."""

from __future__ import annotations

import fnmatch
import os
import re
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ..._text import byte_size


class Entry(NamedTuple):
    """A zarr store is a folder on disk, and counts as a file here."""

    name: str
    is_folder: bool


def working_folder() -> Path:
    try:
        return Path.cwd()
    except OSError:  # it was deleted under the kernel
        return Path(os.path.expanduser("~"))


def entries(folder: Path) -> list[Entry]:
    """Folders first, each part in natural order. No file is opened or even measured."""
    try:
        with os.scandir(folder) as found:
            listed = [entry for item in found if (entry := _entry(item))]
    except OSError as error:
        message = f"Cannot list {folder} ({error.strerror}). Choose another folder."
        raise type(error)(message) from None
    return sorted(listed, key=_order)


def matching(listed: list[Entry], search: str) -> list[Entry]:
    """The names that hold every word, or fit it if it has a *. Hidden ones need their dot typed."""
    words = [_pattern(word) for word in search.split()]
    return [
        entry
        for entry in listed
        if all(word.search(entry.name) for word in words)
        and (not entry.name.startswith(".") or (search and entry.name.startswith(search)))
    ]


def size_and_date(folder: Path, entry: Entry) -> tuple[str, str]:
    with suppress(OSError, OverflowError, ValueError):
        status = (folder / entry.name).stat()
        size = byte_size(status.st_size) if (folder / entry.name).is_file() else ""
        return size, time.strftime("%Y-%m-%d %H:%M", time.localtime(status.st_mtime))
    return "", ""


def _entry(item: os.DirEntry[str]) -> Entry | None:
    """None for a pipe, a device or a broken link. Reading the first two might never end."""
    with suppress(OSError):
        if item.is_dir():
            return Entry(item.name, not item.name.lower().endswith(".zarr"))
        if item.is_file():
            return Entry(item.name, False)
    return None


def _order(entry: Entry) -> tuple[bool, str, str]:
    padded = re.sub(r"\d+", lambda digits: digits[0].zfill(20), entry.name.casefold())
    return not entry.is_folder, padded, entry.name


def _pattern(word: str) -> re.Pattern[str]:
    return re.compile(fnmatch.translate(f"*{word}") if "*" in word else re.escape(word), re.I)
