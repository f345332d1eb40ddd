"""Gathering decoded frames in memory, or in a scratch file when they exceed the budget."""

import errno
import math
import shutil
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

import numpy as np

from ..._text import byte_size, shape_text
from ..._workers import checkpoint, in_order, thread_count, watched
from ...data._memory import memory_budget
from ...data._scratch import DISK_RESERVE, map_scratch, scratch_file, scratch_folder

Frames = Generator[np.ndarray, None, None]

# A thread holds several decoded files at a time, and should leave most of the budget alone.
_BYTES_PER_THREAD_AND_VALUE = 200


def exceeds_budget(shape: tuple[int, ...], dtype: np.dtype, memory: float | str | None) -> bool:
    return math.prod(shape) * dtype.itemsize > memory_budget(memory)


def collect(
    frames: Frames,
    shape: tuple[int, ...],
    dtype: np.dtype,
    *,
    remedy: str,
    memory: float | str | None,
    progress: bool | str,
) -> np.ndarray:
    """Stack up to shape[0] frames. `remedy` names the options that would make them smaller."""
    with watched(shape[0], progress, "Reading"), closing(frames):
        if exceeds_budget(shape, dtype, memory):
            return _spill(frames, shape, dtype, remedy, memory)
        values = np.empty(shape, dtype)
        count = 0
        for count, frame in enumerate(frames, 1):
            values[count - 1] = frame
            checkpoint(1)
        return values[:count]


def read_ahead(
    read: Callable[[Any], np.ndarray],
    files: Sequence[Any],
    shape: tuple[int, ...],
    memory: float | str | None,
) -> Frames:
    """Decode files on as many threads as the budget has room for. `shape` is that of one."""
    room = memory_budget(memory) // (_BYTES_PER_THREAD_AND_VALUE * math.prod(shape))
    yield from in_order(read, files, max(1, min(room, thread_count(None))))


def _spill(
    frames: Frames,
    shape: tuple[int, ...],
    dtype: np.dtype,
    remedy: str,
    memory: float | str | None,
) -> np.ndarray:
    frame_bytes = math.prod(shape[1:]) * dtype.itemsize
    if frame_bytes > max(memory_budget(memory), memory_budget(None)):
        raise MemoryError(
            f"A single array of {shape_text(shape[1:])} values takes {byte_size(frame_bytes)}, "
            f"which is too much to decode. Raise memory=, or {remedy}."
        )
    folder = scratch_folder()
    advice = f"Raise memory=, set TMPDIR to a folder on a larger disk, or {remedy}."
    needed, free = frame_bytes * shape[0], shutil.disk_usage(folder).free
    if needed > free - DISK_RESERVE:
        raise MemoryError(
            f"Decoded, the data takes {byte_size(needed)}. That fits neither the memory budget "
            f"({byte_size(memory_budget(memory))}) nor {folder} ({byte_size(free)} free). {advice}"
        )
    try:
        # The file has no name, so the system reclaims it however this process ends.
        with scratch_file(folder) as file:
            count = 0
            for frame in frames:
                # Writing through a memory map would count every page as resident.
                file.write(np.ascontiguousarray(frame, dtype).data)
                count += 1
                checkpoint(1)
            file.flush()
            if count == 0:
                return np.empty((0, *shape[1:]), dtype)
            return map_scratch(file, dtype, "r", (count, *shape[1:]))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            raise
        raise OSError(error.errno, f"{folder} filled up while decoding. {advice}") from None
