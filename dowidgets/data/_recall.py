"""The call that made a Dataset, so that it can be repeated, or written out as code.

It is never saved or pickled, and holds on to no input but the values from before preprocessing.
"""

from __future__ import annotations

import functools
import os
import weakref
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple, ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Data = TypeVar("Data")
_NONE: Mapping[str, Any] = MappingProxyType({})


class Files(NamedTuple):
    """A path or pattern or a list of them, as given in `folder`, and the files' `stamps` then."""

    given: str | list[str]
    folder: str
    stamps: tuple[Any, ...] = ()

    @classmethod
    def of(cls, source: Any, read: Sequence[Path] = ()) -> Files:
        one = isinstance(source, str | os.PathLike)
        given = os.fspath(source) if one else [os.fspath(path) for path in source]
        return cls(given, _working_folder(), stamps_of(read))

    @property
    def source(self) -> str | list[str]:
        """The same files from today's working folder."""
        folder = "" if self.folder == _working_folder() else self.folder

        def placed(path: str) -> str:
            return path if path.startswith("~") else os.path.join(folder, path)

        return placed(self.given) if isinstance(self.given, str) else list(map(placed, self.given))


class Call(NamedTuple):
    """A function of this package by its public name, and an attribute of what it returned."""

    name: str
    arguments: tuple[Any, ...]
    keywords: Mapping[str, Any] = _NONE
    attribute: str = ""


class Recall(NamedTuple):
    """`load(source, **options, **step)`, or `source.take(rows)`.

    `source` is `Files`, a `Call`, another `Recall`, a weak reference to the user's object, or None.
    `raw` is the data before the `step` of preprocessing, unless the files can be read again.
    """

    source: Any
    options: Mapping[str, Any] = _NONE
    step: Mapping[str, Any] = _NONE
    raw: Any = None
    rows: np.ndarray | None = None


def lineage(source: Any) -> Any:
    """An object as the source of a `Recall`."""
    recall = getattr(source, "_recall", None)
    if isinstance(recall, Recall):
        return recall._replace(raw=None)
    try:
        return weakref.ref(source)
    except TypeError:  # a list or a dict
        return None


def stamps_of(paths: Sequence[Path]) -> tuple[Any, ...]:
    found = (path.stat() if path.exists() else None for path in paths)
    return tuple(stat and (stat.st_size, stat.st_mtime_ns) for stat in found)


def bundled(make: Callable[Arguments, Data]) -> Callable[Arguments, Data]:
    """For a function of `dowidgets.datasets`."""

    @functools.wraps(make)
    def recalled(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Data:
        data = make(*arguments, **keywords)
        vars(data)["_recall"] = Recall(Call(f"datasets.{make.__name__}", arguments, keywords))
        return data

    return recalled


def _working_folder() -> str:
    try:
        return os.getcwd()
    except OSError:  # it has been deleted, which absolute paths survive
        return ""
