"""Choosing between a folder's spectra, photos, scans and tables."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from ..._text import CAUTION, counted, listed
from ...data._dataset import Dataset
from .._errors import NoDataError
from .._file_names import suffix_of
from .._options import Options
from ..formats._format import Format
from ..formats._registry import PREFERRED_SUFFIXES, format_of

_FILES_TRIED = 3
_PREVIEWS_OF_A_SCAN = 10
_LARGEST_TRIED = 20_000_000
_FEWEST_POINTS_ON_AN_AXIS, _FEWEST_POINTS = 8, 32
# Fewer pictures than this in a folder of their own are the figures of the table beside it.
_FEWEST_BELOW = 5


class Forms(dict[Path, Format | None]):
    """The format of each file, looked up once."""

    def __missing__(self, path: Path) -> Format | None:
        try:
            # Reading from a pipe would wait for ever.
            self[path] = format_of(path) if os.path.isfile(path) or path.is_dir() else None
        except OSError:  # Reported if the file turns out to be needed.
            self[path] = None
        return self[path]

    def family(self, path: Path) -> str | None:
        form = self[path]
        return form.family if form else None

    def is_native(self, path: Path) -> bool:
        form = self[path]
        return bool(form and form.native)

    def is_personal(self, path: Path) -> bool:
        form = self[path]
        return bool(form and form.personal)

    def is_refused(self, path: Path) -> bool:
        form = self[path]
        return bool(form and form.remedy)


def choose_files(files: list[Path], forms: Forms) -> tuple[list[Path], list[str]]:
    """One family, and of each measurement saved in several formats, one copy."""
    groups: dict[str | None, list[Path]] = {}
    for path in files:
        groups.setdefault(forms.family(path), []).append(path)
    tables = _one_copy_each(groups.pop(None, []), forms)
    arrays = [path for path in tables if suffix_of(path) == ".npy"]
    if len(arrays) > 1 and 2 * len(arrays) >= len(tables):
        tables = arrays  # Only among themselves are they a function each.
    if not groups:
        return tables, []
    groups = {name: _readable(paths, forms) for name, paths in groups.items()}

    def weight(name: str | None) -> float:
        """Pictures beside scans are their previews, unless they were exported to be read."""
        count = len(groups[name])
        if forms.is_refused(groups[name][0]):
            return count - 0.5
        return count * _PREVIEWS_OF_A_SCAN if name == "scans" and count > 1 else count

    family = max(groups, key=lambda name: (weight(name), name))
    media = groups[family]
    if not tables:
        return media, []
    if not hold_functions(tables, forms):
        is_figure = family == "images" and len(media) == 1 and "tif" not in suffix_of(media[0])
        is_stray = len(tables) > 4 * len(media) or (
            family == "stores" and len(media) <= len(tables)
        )
        return (tables if is_figure or is_stray else media), []
    if forms.is_refused(media[0]):  # The tables were exported from these.
        return tables, []
    if family == "images":
        stems = {path.with_suffix("") for path in tables}
        previews = sum(path.with_suffix("") in stems for path in media)
        # One such file may be a whole map, with several pictures of the specimen.
        room = sum(_PREVIEWS_OF_A_SCAN if forms.is_native(path) else 1 for path in tables)
        if len(media) - previews <= room:
            return tables, []
    elif len(tables) >= len(media) * (4 if family == "scans" else 1):
        return tables, []
    names = listed([path.name for path in tables], 3)
    return media, [
        f"{CAUTION} read the {counted(len(media), 'file')} of {family}, and not the curves in "
        f"{names} beside them. To read those, give their name or a pattern."
    ]


def describe_others(files: Sequence[Path], below: Sequence[Path], forms: Forms) -> bool:
    """Whether `files` are only the tables and labels of the data in the folders beside them."""
    if len(below) < _FEWEST_BELOW or any(map(forms.family, files)):
        return False
    are_labels = not {path.stem for path in files}.isdisjoint(path.stem for path in below)
    if (len(files) >= len(below) and not are_labels) or hold_functions(files, forms):
        return False
    media = sum(bool(forms.family(path)) for path in below)
    return 3 * media >= len(below) or hold_functions(below, forms)


def are_covers(files: Sequence[Path], below: Sequence[Path], forms: Forms) -> bool:
    """Whether `files` are only the logos of a hospital's disc, or the previews of a recording."""
    return all(forms.family(path) == "images" for path in files) and (
        len(files) < _FEWEST_BELOW
        and not any("tif" in suffix_of(path) for path in files)
        and any(forms.is_personal(path) or forms.is_native(path) for path in below)
    )


def _readable(paths: list[Path], forms: Forms) -> list[Path]:
    """Converted files often lie beside their originals. Among many of those, one is a stray."""
    read = [path for path in paths if not forms.is_refused(path)]
    is_preview = len(read) == 1 and len(paths) > 4 and forms.family(read[0]) == "images"
    return [path for path in paths if path not in read] if is_preview else read or paths


def _one_copy_each(files: list[Path], forms: Forms) -> list[Path]:
    """The exported spectra if they are complete, or else the instrument's own files beside them.

    What lies beside a cube is no copy of it, and neither are notes under a spectrum's name.
    """
    names = _measurements(files, forms)
    cubes = {path for path in files if (form := forms[path]) and form.files}
    native = {names[path]: path for path in files if forms.is_native(path) and path not in cubes}
    texts = [path for path in files if suffix_of(path) in PREFERRED_SUFFIXES and path not in cubes]
    exports = {path: native[names[path]] for path in texts if names[path] in native}
    lesser = set() if _exports_will_do(exports, len(native), forms) else set(exports)
    copied = {*native, *(names[path] for path in texts)} - {names[path] for path in cubes}
    counts = Counter(map(suffix_of, files))

    def preference(path: Path) -> tuple[bool, bool, int, str]:
        suffix = suffix_of(path)
        is_export = suffix in PREFERRED_SUFFIXES and path not in lesser
        return not is_export, not forms.is_native(path), -counts[suffix], suffix

    copies: dict[Path, Path] = {}
    of_cubes = {names[path] for path in cubes}
    for path in sorted(files, key=preference):
        if path in cubes or names[path] not in of_cubes:
            copies.setdefault(names[path] if names[path] in copied else path, path)
    return list(copies.values())


def _exports_will_do(exports: dict[Path, Path], originals: int, forms: Forms) -> bool:
    """Whether each original has one export, with all its spectra.

    Exports may be in other units, so they are not mixed with originals that can be read.
    """
    is_complete = len(exports) == len({(own, suffix_of(path)) for path, own in exports.items()})
    is_complete = is_complete and len(set(exports.values())) == originals
    # Notes, or one spectrum of a map, are small for their original.
    by_share = sorted(exports, key=lambda p: p.stat().st_size / (1 + exports[p].stat().st_size))
    for export in by_share[:_FILES_TRIED]:
        if is_complete and export.stat().st_size > _LARGEST_TRIED:
            break
        if (count := _count_of(exports[export], forms)) is None:
            return hold_functions(list(exports), forms)
        if not is_complete or not _holds_functions(export, forms[export], alone=False):
            return False
        if count > 1 and (_count_of(export, forms) or count) < count:
            return False
    return True


def _count_of(path: Path, forms: Forms) -> int | None:
    """How many functions a file holds; None if it cannot be read as it is."""
    try:
        return len(try_reading(path, form)) if (form := forms[path]) else None
    except (ValueError, ImportError, OSError, MemoryError):
        return None


def _measurements(files: list[Path], forms: Forms) -> dict[Path, Path]:
    """The name that a file shares with its copies.

    Those of soil.0 are soil.dpt, soil.0.dpt and soil_0.dpt, and leaf.asd has leaf.asd.ref.txt.
    """
    native = [path for path in files if forms.is_native(path)]
    repeats = Counter(path.with_suffix("") for path in native if path.suffix[1:].isdecimal())
    names = {path: path.with_suffix("") for path in files}
    names |= {p: p for p in native if p.suffix[1:].isdecimal() and repeats[names[p]] > 1}
    whole = {path: names[path] for path in native}
    joined = {path.with_name(f"{path.stem}_{path.suffix[1:]}"): names[path] for path in native}
    spellings = joined | whole | {name: name for name in whole.values()}
    for path in set(files) - whole.keys():
        stem = names[path]
        shorter = stem.with_suffix("")
        names[path] = spellings.get(stem) or (whole.get(shorter, stem) if shorter.suffix else stem)
    return names


def try_reading(path: Path, form: Format, **given: object) -> Dataset:
    """One file with default options, to see what it holds."""
    options = Options(kind=None, channel_axis="auto", memory=None, progress=False, **given)
    if form.read is not None:
        return form.read(path, options).data
    if form.read_all is None:
        raise form.refusal(path)
    return form.read_all([path], options)


def hold_functions(files: Sequence[Path], forms: Forms) -> bool:
    """Whether files hold spectra or arrays, rather than labels, boxes or a few variables."""
    tried = files[:: max(1, len(files) // _FILES_TRIED)][:_FILES_TRIED]
    votes = [_holds_functions(path, forms[path], alone=len(files) == 1) for path in tried]
    return 2 * sum(votes) >= len(votes) > 0


def _holds_functions(path: Path, form: Format | None, *, alone: bool) -> bool:
    if form is None or form.family:
        return False
    if form.remedy or form.native or path.stat().st_size > _LARGEST_TRIED:
        return True
    try:
        data = try_reading(path, form)
    except NoDataError:
        return False
    except (ValueError, ImportError):  # A long table that needs an option is given its say.
        return len(path.read_bytes().splitlines()) >= _FEWEST_POINTS
    if data.kind == "sample":
        return not alone and data.values.size == len(data) >= _FEWEST_POINTS
    fewest = _FEWEST_POINTS if data.axis is None else _FEWEST_POINTS_ON_AN_AXIS
    return data.kind != "curves" or data.grid[0] >= fewest
