"""Local DO in a zarr store, for data whose map does not fit in memory."""

from __future__ import annotations

import json
import math
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .._atomic import hidden_sibling
from .._optional import require

_MARK = "dowidgets_run"
_CHUNK_VALUES = 1 << 17


@dataclass(frozen=True)
class LocalStore:
    """The store at `path`, for as long as it holds the run named by `token`."""

    path: str
    token: str

    def open(self) -> Any:
        """The array, or None if the store is gone or a later run has replaced it."""
        if _token_at(Path(self.path)) != self.token:
            return None
        return require("zarr", "store=").open_array(self.path, mode="r")


def checked_store_path(path: str | os.PathLike[str]) -> Path:
    require("zarr", "store=")
    target = Path(path).expanduser().resolve()
    hidden_sibling(target)
    if target.exists() and _token_at(target) is None:
        raise FileExistsError(
            f"{path} exists and is not a store that dowidgets wrote. Give store= another name."
        )
    return target


@contextmanager
def writing_store(
    target: Path, shape: tuple[int, ...], block: tuple[int, ...]
) -> Iterator[tuple[Any, LocalStore]]:
    """An array whose chunks line up with the blocks. It gets its name only once it is whole."""
    zarr = require("zarr", "store=")
    partial, replaced = hidden_sibling(target), hidden_sibling(target)
    rows = min(shape[0], max(1, _CHUNK_VALUES // math.prod(block)))
    store = LocalStore(str(target), secrets.token_hex(8))
    try:
        array = zarr.create_array(
            str(partial), shape=shape, chunks=(rows, *block), dtype="float32", fill_value=np.nan
        )
        # While it is being filled it has no metadata, so even after a kill it cannot be opened.
        (partial / "zarr.json").unlink()
        yield array, store
        array.update_attributes({_MARK: store.token})
        if target.exists():
            target.rename(replaced)
        partial.rename(target)
    finally:
        for leftover in (partial, replaced):
            shutil.rmtree(leftover, ignore_errors=True)


def _token_at(path: Path) -> str | None:
    try:
        return str(json.loads((path / "zarr.json").read_text())["attributes"][_MARK])
    except (OSError, ValueError, KeyError):
        return None
