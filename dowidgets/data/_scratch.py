"""Arrays in nameless temporary files, which the system reclaims however the process ends."""

import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np

from .._atomic import require_writable
from ._lazy_arrays import release_pages

# Filling a disk to the last byte would break whatever else is running, notebook saves included.
DISK_RESERVE = 256 << 20


def scratch_folder() -> str:
    # On many Linux systems /tmp is held in memory, and /var/tmp is the place for large files.
    if chosen := os.environ.get("TMPDIR"):
        if not os.path.isdir(chosen):
            raise NotADirectoryError(f"TMPDIR is {chosen}, which is not a folder. Correct it.")
        return chosen
    usable = sys.platform != "win32" and os.access("/var/tmp", os.W_OK)
    return "/var/tmp" if usable else tempfile.gettempdir()


def scratch_file(folder: str) -> IO[bytes]:
    require_writable(Path(folder))
    return tempfile.TemporaryFile(prefix="dowidgets-", dir=folder)


def map_scratch(
    file: IO[bytes], dtype: np.dtype, mode: Literal["r", "w+"], shape: tuple[int, ...]
) -> np.memmap:
    array = np.memmap(file, dtype, mode, shape=shape)
    # On Windows the file has a name, but no other process can open it, nor should try.
    array.filename = None
    return array


def allocate(shape: tuple[int, ...], dtype: np.dtype, most_in_memory: int) -> np.ndarray | None:
    """An empty array: in memory if small, else on disk, or None if the disk has no room."""
    size = math.prod(shape) * dtype.itemsize
    if size <= most_in_memory:
        return np.empty(shape, dtype)
    try:
        folder = scratch_folder()
        if size > shutil.disk_usage(folder).free - DISK_RESERVE:
            return None
        with scratch_file(folder) as file:
            if hasattr(os, "posix_fallocate"):  # a map that meets a full disk kills the process
                os.posix_fallocate(file.fileno(), 0, size)
            return map_scratch(file, dtype, "w+", shape)
    except OSError:
        return None


def write(array: np.ndarray, key: tuple[slice, ...], values: Any) -> None:
    """Assign to an allocated array, without its pages staying resident."""
    array[key] = values
    if isinstance(array, np.memmap):
        release_pages(array[key])
