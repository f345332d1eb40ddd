"""Where a Dataset came from, and who has been taken out of it since."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from typing import Any, NamedTuple

import numpy as np

from .._text import shape_text

Ranges = tuple[tuple[str, float, float], ...]
_MOST_LISTED_VALUES = 32


class Removed(NamedTuple):
    """A function that was left out in the given `round`, counting from 1.

    `row` is its row of `to_frame()` at that time, under the `options` and `ranges` of that time.
    `place` is its index then, and `among` the number of functions.
    """

    label: str
    verdict: str
    note: str
    round: int
    row: dict[str, Any]
    options: dict[str, Any]
    ranges: Ranges
    place: int = 0
    among: int = 0


@dataclass(frozen=True)
class Origin:
    """The names of the source `files`, the `options` that read them, and the `removed` functions.

    Those may be handed on. `paths`, the inputs' places on this computer, is never written out, and
    nor are `private_names`, the files and folders in those paths that are named after a patient.
    """

    files: tuple[str, ...] = ()
    options: dict[str, Any] = field(default_factory=dict)
    removed: tuple[Removed, ...] = ()
    paths: tuple[Path, ...] = field(default=(), repr=False, compare=False)
    private_names: frozenset[str] = field(default=frozenset(), repr=False, compare=False)

    @classmethod
    def of_files(cls, paths: Sequence[Path]) -> Origin:
        absolute = tuple(Path(os.path.abspath(path)) for path in paths)
        return cls(short_names(absolute), paths=absolute)

    @classmethod
    def joined(cls, parts: Sequence[Origin]) -> Origin:
        return cls(
            tuple(dict.fromkeys(name for part in parts for name in part.files)),
            {name: value for part in parts for name, value in part.options.items()},
            tuple(entry for part in parts for entry in part.removed),
            tuple(path for part in parts for path in part.paths),
            frozenset(name for part in parts for name in part.private_names),
        )

    def with_options(self, options: Mapping[str, Any]) -> Origin:
        """With these options as well. Those that name a file add it to the inputs."""
        given = {name: value for name, value in options.items() if value is not None}
        files = [Path(value).expanduser().absolute() for value in given.values() if _is_file(value)]
        described = {name: described_option(value) for name, value in given.items()}
        return replace(self, options=self.options | described).with_paths(files)

    def with_paths(self, paths: Sequence[Path]) -> Origin:
        new = [path for path in paths if path not in self.paths]
        return replace(self, paths=(*self.paths, *new)) if new else self

    def lineup(self, labels: Sequence[str]) -> tuple[np.ndarray, list[str]]:
        """Where the functions with these labels stood before any was removed, and all the labels.

        If functions have been taken or joined since, the record no longer tells, and is ignored.
        """
        places, whole = np.arange(len(labels)), np.array(labels, object)
        for number in sorted({entry.round for entry in self.removed}, reverse=True):
            gone = {entry.place: entry for entry in self.removed if entry.round == number}
            count = len(whole) + len(gone)
            if not all(entry.among == count > place >= 0 for place, entry in gone.items()):
                return np.arange(len(labels)), list(labels)
            kept, earlier = np.delete(np.arange(count), list(gone)), np.empty(count, object)
            earlier[kept], earlier[list(gone)] = whole, [entry.label for entry in gone.values()]
            places, whole = kept[places], earlier
        return places, whole.tolist()

    def to_json(self) -> dict[str, Any]:
        removed = [entry._asdict() for entry in self.removed]
        return {"files": self.files, "options": self.options, "removed": removed}

    @classmethod
    def from_json(cls, saved: Mapping[str, Any], path: Path) -> Origin:
        removed = tuple(
            Removed(**entry | {"ranges": tuple(map(tuple, entry["ranges"]))})
            for entry in saved.get("removed", ())
        )
        return cls(tuple(saved.get("files", ())), saved.get("options", {}), removed, (path,))


def short_names(paths: Sequence[PurePath]) -> tuple[str, ...]:
    """File names, with only as many folders as tell them apart, and never a root or a drive."""
    parts = [path.parts[bool(path.anchor) :] for path in paths]
    depth, different = 1, len(set(parts))
    while len({own[-depth:] for own in parts}) < different:
        depth += 1
    return tuple("/".join(own[-depth:]) for own in parts)


def described_option(value: Any) -> Any:
    """An option's value as JSON takes it. A file is given by its name, and an array by its size."""
    if isinstance(value, os.PathLike) or _is_file(value):
        return Path(value).name
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, slice | range):
        ends = (value.start, value.stop, value.step)
        return ":".join("" if end is None else str(end) for end in ends).removesuffix(":")
    if isinstance(value, Mapping):
        return {str(name): described_option(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        if len(value) > _MOST_LISTED_VALUES:
            return f"{len(value):,} values"
        return [described_option(item) for item in value]
    if hasattr(value, "shape"):
        return f"{shape_text(value.shape)} values"
    return type(value).__name__


def options_text(options: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={value}" for name, value in options.items())


def ranges_text(ranges: Iterable[Sequence[Any]]) -> str:
    return ", ".join(f"{action} {low:.7g} to {high:.7g}" for action, low, high in ranges)


def _is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) and os.path.isfile(os.path.expanduser(value))
