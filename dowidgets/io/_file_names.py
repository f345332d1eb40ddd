"""Suffixes, and the labels that files give their functions."""

import os
from collections.abc import Sequence
from pathlib import Path

from ..data._origin import short_names

_COMPRESSED = (".gz", ".bz2")


def is_compressed(path: str | Path) -> bool:
    return Path(path).suffix.lower() in (*_COMPRESSED, ".mgz")


def suffix_of(path: Path) -> str:
    """The extension in lower case, taking '.nii.gz' as one."""
    count = 2 if path.suffix.lower() in _COMPRESSED else 1
    return "".join(path.suffixes[-count:]).lower()


def file_labels(paths: Sequence[Path]) -> list[str]:
    """Names without extension, or with as much of the path as tells the files apart."""
    stems = [path.name[: len(path.name) - len(suffix_of(path))] for path in paths]
    absolute = [Path(os.path.abspath(path)) for path in paths]
    if len(set(stems)) == len(set(absolute)):
        return stems
    try:
        root = Path(os.path.commonpath([path.parent for path in absolute]))
    except ValueError:  # on different drives
        return list(short_names(absolute))
    relative = [path.relative_to(root) for path in absolute]
    short = [(path.parent / stem).as_posix() for path, stem in zip(relative, stems, strict=True)]
    return short if len(set(short)) == len(set(absolute)) else [p.as_posix() for p in relative]
