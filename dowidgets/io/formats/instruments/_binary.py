"""Reading numbers and text at stated places of a file, whose statements may be damaged."""

from __future__ import annotations

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ...._text import byte_size
from ...._workers import checkpoint, watched
from ....data._scratch import allocate, write
from ..._options import Options

# Small enough to stay in the processor's cache while it is transposed and cleaned.
_VALUES_AT_ONCE = 1 << 19


def require_within(size: int, start: int, length: int) -> None:
    """Nothing is allocated on the word of a header, so memory is bounded by the file's size."""
    if start < 0 or length < 0:
        raise ValueError("it states a negative size")
    if start + length > size:
        raise ValueError(f"it has {size:,} bytes, and should have {start + length:,} or more")


def require_signature(is_signed: object) -> None:
    """For a file that was taken by its suffix, so that a folder does not skip it as a stray."""
    if not is_signed:
        raise ValueError("it does not start as such a file does")


def fields(content: bytes, layout: str, start: int) -> tuple[Any, ...]:
    """As `struct.unpack_from`."""
    require_within(len(content), start, struct.calcsize(layout))
    return struct.unpack_from(layout, content, start)


def numbers(content: bytes, dtype: DTypeLike, start: int, count: int) -> np.ndarray:
    require_within(len(content), start, count * np.dtype(dtype).itemsize)
    return np.frombuffer(content, dtype, count, start)


def decoded(content: bytes) -> str:
    """Instruments write UTF-8 or their computer's code page, and do not say which."""
    try:
        return content.decode("utf-16" if content.startswith(b"\xff\xfe") else "utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def text(content: bytes) -> str:
    """A field that ends at its first zero byte, as one line."""
    return " ".join(decoded(content.partition(b"\0")[0]).split())


def copied(
    path: Path,
    spectra_of: Callable[[slice], np.ndarray],
    lines: int,
    options: Options,
) -> np.ndarray:
    """The spectra of a large file, of which no second copy is held at any time.

    `spectra_of` gives those of some of its `lines`. Over the budget, they go to a scratch file.
    """
    first = spectra_of(slice(0, 1))
    shape = (lines * len(first), first.shape[1])
    values = allocate(shape, first.dtype.newbyteorder("="), options.budget)
    if values is None:
        raise MemoryError(
            f"{path.name} takes {byte_size(lines * first.nbytes)}, which "
            "fits neither the memory budget nor the disk. Raise memory=, or set TMPDIR to a "
            "folder on a larger disk."
        )
    step = max(1, _VALUES_AT_ONCE // first.size)
    with watched(lines, options.progress, "Reading"):
        for start in range(0, lines, step):
            rows = slice(start * len(first), (start + step) * len(first))
            write(values, (rows,), spectra_of(slice(start, min(start + step, lines))))
            checkpoint(min(step, lines - start))
    return values


@contextmanager
def streams(path: Path) -> Iterator[dict[str, Callable[[], bytes]]]:
    """The members of an OLE2 container."""
    import olefile

    size = path.stat().st_size
    with path.open("rb") as file:
        header = file.read(76)
        # olefile follows a chain of sectors for as long as these counts say, even in a circle.
        shift, small, tables, small_tables, more_tables = fields(header, "<2H10xI16xI4xI", 30)
        if (
            shift not in (9, 12)
            or small != 6
            or max(tables, small_tables, more_tables) << shift > size
        ):
            raise ValueError("its container is not valid")
        container = olefile.OleFileIO(file, raise_defects=olefile.DEFECT_INCORRECT)

        def read(name: list[str]) -> bytes:
            if max(container.get_size(name), container.root.size) > size:
                raise ValueError("its container is not valid")
            return container.openstream(name).read()

        yield {"/".join(name): partial(read, name) for name in container.listdir()}
