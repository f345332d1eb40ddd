"""Paths, patterns and folders as a list of files."""

from __future__ import annotations

import difflib
import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from .._text import counted, listed
from ._file_names import suffix_of
from .formats._registry import PREFERRED_SUFFIXES, family

_SYSTEM_FILES = re.compile(r"\.|~\$|__MACOSX$|__pycache__$|(thumbs\.db|desktop\.ini)$", re.I)
_DOCUMENTS = re.compile(
    r"(readme|licen[cs]e|changelog)\b.*|.*\.(md|rst|pdf|docx?|pptx?|html?|xml|json|ya?ml|toml|ini|"
    r"cfg|log|py|ipynb|r|m|sh|bak|tmp|lnk|zip|tar|tgz|7z|dow|svg|bval|bvec)",
    re.IGNORECASE,
)


class Sources(NamedTuple):
    paths: list[Path]
    # Files that were asked for by name, and are therefore never skipped.
    named: set[Path]
    notes: list[str]


def natural_key(path: Path) -> tuple[list[list[str | int]], str]:
    """Sorts 'scan2' before 'Scan10'."""
    stem = path.name[: len(path.name) - len(suffix_of(path))]
    names = [*path.parent.parts, path.name if suffix_of(path)[1:].isdecimal() else stem]
    pieces = [re.split(r"(\d+)", name.casefold()) for name in names]
    return [[int(p) if i % 2 else p for i, p in enumerate(name)] for name in pieces], path.name


def find_sources(items: Sequence[str | os.PathLike[str]]) -> Sources:
    """Files keep the order in which they are listed; a pattern or a folder is sorted naturally."""
    sources = Sources([], set(), [])
    for item in items:
        text = os.fspath(item)
        if not text or re.match(r"\w{2,}://", text):
            raise ValueError(f"{text!r} is not a path on this computer. Give a local file's path.")
        path = Path(os.path.expanduser(text))
        if _is_one_source(path):
            sources.paths.append(path)
            sources.named.add(path)
        else:
            found = [path] if os.path.isdir(path) else _matches(path)
            sources.paths.extend(_data_files(found, text, sources.notes))
    return sources


def _is_one_source(path: Path) -> bool:
    return os.path.exists(path) and (not path.is_dir() or family(path) == "stores")


def _matches(pattern: Path) -> list[Path]:
    # Folders that exist are taken as written, so "run [2]/*.csv" works.
    root = next((parent for parent in pattern.parents if os.path.isdir(parent)), Path())
    rest = os.path.relpath(pattern, root)
    for spelling in (rest, rest.replace("[", "[[]")):
        if found := glob.glob(spelling, root_dir=root, recursive=True, include_hidden=True):
            visible = [name for name in found if not any(map(_is_hidden, Path(name).parent.parts))]
            return [root / name for name in visible]
    if "*" in rest or "?" in rest:
        raise FileNotFoundError(f"No file matches {pattern} (looked in {root.absolute()}).")
    near = difflib.get_close_matches(Path(rest).parts[0], os.listdir(root), 1)
    hint = f"Did you mean {root / near[0]}?" if near else f"Looked in {root.absolute()}."
    raise FileNotFoundError(f"{pattern} does not exist. {hint}")


def _is_hidden(name: str) -> bool:
    return _SYSTEM_FILES.match(name) is not None


def _data_files(found: list[Path], asked: str, notes: list[str]) -> list[Path]:
    """The files of the commonest type. Folders are entered until data is found."""
    skipped: list[Path] = []
    entered: set[Path] = set()
    given = len(found) == 1 and found[0].is_dir()
    while True:
        visible = [path for path in found if given or not _is_hidden(path.name)]
        skipped += set(found) - set(visible)
        folders = [path for path in visible if path.is_dir() and family(path) != "stores"]
        files = [path for path in visible if _is_one_source(path)]
        data = _commonest([path for path in files if not _DOCUMENTS.fullmatch(path.name)])
        # A table beside several folders usually describes them.
        if data and not (len(data) == 1 < len(folders) and all(map(_is_full, folders))):
            break
        folders = [folder for folder in folders if folder.resolve() not in entered]
        if not folders:
            if len(files) > 1 and len({suffix_of(path) for path in files}) == 1:
                data = files
                break
            rest = f", only {listed([path.name for path in files + skipped], 4)}"
            raise FileNotFoundError(f"{asked} has no data files{rest if files or skipped else ''}.")
        entered.update(folder.resolve() for folder in folders)
        skipped += files
        found, given = [child for folder in folders for child in folder.iterdir()], False
    skipped += set(visible) - set(data) - {parent for path in data for parent in path.parents}
    if skipped:
        names = [path.name for path in sorted(skipped, key=natural_key)]
        notes.append(f"Skipped {counted(len(names), 'hidden or stray item')}: {listed(names, 4)}.")
    return sorted(data, key=natural_key)


def _is_full(folder: Path) -> bool:
    return sum(not _is_hidden(child.name) for child in folder.iterdir()) > 1


def _commonest(files: list[Path]) -> list[Path]:
    """One family, and of each measurement saved in several formats, one copy."""
    readable = {path.with_suffix("") for path in files if suffix_of(path) in PREFERRED_SUFFIXES}
    suffixes = Counter(map(suffix_of, files))
    copies: dict[Path, Path] = {}
    for path in sorted(files, key=lambda path: _preference(suffix_of(path), suffixes)):
        # A preview or the instrument's own file, beside the exported spectrum.
        is_copy = path.with_suffix("") in readable and family(path) in (None, "images")
        copies.setdefault(path.with_suffix("") if is_copy else path, path)
    families = Counter(map(family, copies.values()))
    # On a tie, the .mat beside each scan is its sidecar.
    usual = max(
        families, key=lambda name: (families[name], name == "scans", not name), default=None
    )
    return [path for path in copies.values() if family(path) == usual]


def _preference(suffix: str, counts: Counter[str]) -> tuple[bool, int, str]:
    return suffix not in PREFERRED_SUFFIXES, -counts[suffix], suffix
