"""Handing blocks to Dask, which schedules them and reruns those of a lost worker."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._optional import require
from .._workers import POLL_SECONDS, checkpoint, watched
from ..data._boxes import point_count, within
from ..data._lazy_arrays import Rows, is_dask, is_stored, library_of, mapping_of, read
from ._channels import Source

_TASKS_AHEAD_PER_THREAD = 4


def choose_client(client: Any, values: Any) -> Any:
    """The given client, or for a Dask array the current one, if there is any."""
    if client is not None:
        distributed = require("distributed", "client=")
        if not isinstance(client, distributed.Client) or client.status != "running":
            raise ValueError("client must be a running dask.distributed.Client. Start one first.")
        return client
    if not is_dask(values):
        return None
    try:
        return require("distributed", "A cluster").get_client()
    except (ImportError, ValueError):
        return None


def on_cluster(client: Any, tasks: Sequence[Any]) -> Generator[Any, None, None]:
    """The results of the tasks in order. Workers read their own blocks wherever they can."""
    dask = require("dask", "A cluster")
    sources = [] if not tasks else _sources(tasks[0]).values()
    # One graph lets Dask share the chunks that several blocks need. Blocks that are read here
    # are sent a few at a time instead, to bound memory.
    at_once = any(is_dask(source.values) for source in sources)
    ahead = _TASKS_AHEAD_PER_THREAD * max(1, sum(client.nthreads().values()))
    waiting: deque[Any] = deque(tasks)
    running: deque[Any] = deque()
    try:
        for task in tasks:
            count = len(waiting) if at_once else min(len(waiting), ahead - len(running))
            calls = [_remote_call(dask, client, waiting.popleft()) for _ in range(count)]
            running.extend(client.compute(calls, optimize_graph=False) if calls else ())
            while not running[0].done():
                try:
                    running[0].exception(POLL_SECONDS)
                except TimeoutError:
                    checkpoint()
            result = running[0].result()
            running.popleft()
            checkpoint(1 if hasattr(task, "boxes") else point_count(task.box))
            yield result
    finally:
        if running:
            client.cancel(list(running))


def _sources(task: Any) -> dict[str, Source]:
    found = {name: getattr(task, name, None) for name in ("sample", "subjects")}
    return {name: source for name, source in found.items() if source is not None}


def _remote_call(dask: Any, client: Any, task: Any) -> Any:
    hollow, parts = {}, {}
    for name, source in _sources(task).items():
        key = (slice(None), *within(source.with_halo(task.box), source.held))
        hollow[name] = source.cropped(task.box, values=())
        if is_dask(source.values):
            parts[name] = source.values[key]
        elif (handle := _handle(source.values)) is not None:
            parts[name] = dask.delayed(_Sealed((handle, key)).read)()
        else:
            parts[name] = client.submit(np.asarray, read(source.values, key), pure=False)
    return dask.delayed(_Sealed(replace(task, **hollow)).run)(**parts)


class _Sealed:
    """Keeps Dask from taking a task apart in search of its own collections."""

    def __init__(self, content: Any) -> None:
        self.content = content

    def read(self) -> np.ndarray:
        handle, key = self.content
        return read(handle, key)

    def run(self, **parts: Any) -> Any:
        task = self.content
        filled = {name: replace(getattr(task, name), values=part) for name, part in parts.items()}
        with watched(1, False, ""):
            return replace(task, **filled).run()


def _handle(values: Any) -> Any:
    """Something small that lets another process read these values; None if there is none."""
    if isinstance(values, Rows):
        source = _handle(values.source)
        return None if source is None else Rows(source, values.rows)
    if not is_stored(values):
        return None
    if library_of(values) == "h5py":
        path = os.path.abspath(values.file.filename)
        on_disk = os.path.isfile(path) and values.file.mode == "r"
        return _Hdf5Array(values.shape, values.dtype, path, values.name) if on_disk else None
    if isinstance(values, np.memmap):
        if values.mode == "c" or not (values.filename and os.path.isfile(values.filename)):
            return None
        root = values
        while isinstance(root.base, np.ndarray):
            root = root.base  # type: ignore[assignment]
        assert root.base is mapping_of(values)
        offset = root.offset + values.ctypes.data - root.ctypes.data
        path = os.path.abspath(values.filename)
        handle = _MappedArray(values.shape, values.dtype, path, offset, values.strides)
        return handle if _is_same_file(handle, values) else None
    in_memory = type(getattr(values, "store", None)).__name__ == "MemoryStore"
    return None if in_memory else values


def _is_same_file(handle: _MappedArray, values: np.memmap) -> bool:
    """A map outlives its name: a .dow that was saved over itself is another file by now."""
    middle = (slice(None, None, max(1, len(values) // 8)), *(n // 2 for n in values.shape[1:]))
    same_size = os.path.getsize(handle.path) == mapping_of(values).size()
    return same_size and handle[middle].tobytes() == values[middle].tobytes()


@dataclass
class _Hdf5Array:
    shape: tuple[int, ...]
    dtype: np.dtype
    path: str
    name: str

    def __getitem__(self, key: Any) -> np.ndarray:
        with require("h5py", "Reading HDF5").File(self.path, "r") as file:
            return file[self.name][key]


@dataclass
class _MappedArray:
    shape: tuple[int, ...]
    dtype: np.dtype
    path: str
    offset: int
    strides: tuple[int, ...]

    def __getitem__(self, key: Any) -> np.ndarray:
        file = np.memmap(self.path, mode="r")
        return np.array(np.ndarray(self.shape, self.dtype, file, self.offset, self.strides)[key])
