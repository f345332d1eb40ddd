"""Paths, patterns and folders as a list of files."""

from __future__ import annotations

import difflib
import glob
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from .._text import listed
from ._file_names import suffix_of
from .folders._bids import bids_files, one_modality, participants
from .folders._choice import Forms, are_covers, choose_files, describe_others
from .folders._descriptions import may_describe
from .folders._segmentations import mixed_masks_caution, without_masks

_SYSTEM_FILES = re.compile(r"\.|~\$|__MACOSX$|__pycache__$|(thumbs\.db|desktop\.ini)$", re.I)
_DOCUMENTS = re.compile(
    r"(readme|licen[cs]e|changelog)\b.*|.*\.(md|rst|pdf|docx?|pptx?|html?|xml|json|ya?ml|toml|ini|"
    r"cfg|log|py|ipynb|r|m|sh|bak|tmp|lnk|zip|tar|tgz|7z|dow|svg|bval|bvec)",
    re.IGNORECASE,
)
_MOST_FILES_LOOKED_AHEAD = 60


@dataclass
class Sources:
    paths: list[Path] = field(default_factory=list)
    # Files that were asked for by name, and are therefore never skipped.
    named: set[Path] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)
    # What else was found, and tables further up. Some of these may describe the data.
    skipped: list[Path] = field(default_factory=list)
    above: list[Path] = field(default_factory=list)
    forms: Forms = field(default_factory=Forms)

    @property
    def inputs(self) -> list[Path]:
        """The data, and the tables that may be read as its metadata."""
        return [*self.paths, *filter(may_describe, [*self.above, *self.skipped])]


def natural_key(path: Path) -> tuple[list[list[str | int]], str]:
    """Sorts 'scan2' before 'Scan10'."""
    stem = path.name[: len(path.name) - len(suffix_of(path))]
    names = [*path.parent.parts, path.name if suffix_of(path)[1:].isdecimal() else stem]
    pieces = [re.split(r"(\d+)", name.casefold()) for name in names]
    return [[int(p) if i % 2 else p for i, p in enumerate(name)] for name in pieces], path.name


def find_sources(items: Sequence[str | os.PathLike[str]]) -> Sources:
    """Files keep the order in which they are listed; a pattern or a folder is sorted naturally."""
    sources = Sources()
    for item in items:
        text = os.fspath(item)
        if not text or re.match(r"\w{2,}://", text):
            raise ValueError(f"{text!r} is not a path on this computer. Give a local file's path.")
        path = Path(os.path.expanduser(text))
        if _is_one_source(path, sources.forms):
            sources.paths.append(path)
            sources.named.add(path)
        else:
            found = [path] if os.path.isdir(path) else _matches(path)
            sources.paths.extend(_data_files(found, text, sources))
    sources.notes += mixed_masks_caution(sorted(sources.named), sources.forms)
    sources.above = participants(sources.paths)
    return sources


def _is_one_source(path: Path, forms: Forms) -> bool:
    """Whether this is a file, or a folder that is a store."""
    return os.path.exists(path) and (not path.is_dir() or forms[path] is not None)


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


def _data_files(found: list[Path], asked: str, sources: Sources) -> list[Path]:
    """The files that hold the measurements, in natural order."""
    forms = sources.forms
    is_folder = len(found) == 1 and found[0].is_dir()
    if is_folder and (scans := bids_files(found[0], forms)):
        data = scans
        skipped = [path for path in found[0].iterdir() if not path.name.startswith("sub-")]
    else:
        data, skipped = _search(found, asked, sources)
    sources.skipped += sorted(skipped, key=natural_key)
    data = without_masks(sorted(data, key=natural_key), forms, sources.notes)
    # Scans that were converted lie beside the DICOM that they came from.
    if not all(map(forms.is_personal, data)):
        sources.skipped += filter(forms.is_personal, data)
        data = [path for path in data if not forms.is_personal(path)]
    return one_modality(data, forms, sources.notes)


def _search(found: list[Path], asked: str, sources: Sources) -> tuple[list[Path], list[Path]]:
    """The data and what was passed over. Folders are entered until data is found."""
    forms = sources.forms
    skipped: list[Path] = []
    entered: set[Path] = set()
    given = len(found) == 1 and found[0].is_dir()
    while True:
        visible = [path for path in found if given or not _is_hidden(path.name)]
        skipped += set(found) - set(visible)
        files = sorted((path for path in visible if _is_one_source(path, forms)), key=natural_key)
        folders = sorted(path for path in set(visible) - set(files) if path.is_dir())
        candidates = [path for path in files if not _DOCUMENTS.fullmatch(path.name)]
        if any(path.name.upper() == "DICOMDIR" for path in files):  # A disc, with its viewer.
            candidates = [path for path in candidates if forms.family(path) == "scans"]
        data, notes = choose_files(candidates, forms)
        if data and not _describe_folders(data, folders, forms):
            sources.notes += notes
            if any(map(forms.is_personal, data)):
                data += filter(forms.is_personal, _files_below(folders))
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
    return data, skipped


def _describe_folders(files: list[Path], folders: list[Path], forms: Forms) -> bool:
    """Whether the data is in the folders beside these files, as it usually is beside one table."""
    if len(files) == 1 < len(folders) and all(map(_is_full, folders)):
        return True
    below = list(islice(_files_below(folders), _MOST_FILES_LOOKED_AHEAD))
    return are_covers(files, below, forms) or describe_others(files, below, forms)


def _is_full(folder: Path) -> bool:
    return sum(not _is_hidden(child.name) for child in folder.iterdir()) > 1


def _files_below(folders: list[Path]) -> Iterator[Path]:
    for folder in folders:
        for parent, inner, names in os.walk(folder):
            inner[:] = sorted(name for name in inner if not _is_hidden(name))
            wanted = (n for n in sorted(names) if not (_is_hidden(n) or _DOCUMENTS.fullmatch(n)))
            yield from (Path(parent, name) for name in wanted)
