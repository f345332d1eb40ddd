"""Spectra and tables from files: which reader takes each, and how several become one Dataset."""

from __future__ import annotations

import re
import zipfile
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from .._text import counted, listed
from .._workers import run_tasks
from ..analysis._dataset import Dataset
from ._arrays import from_array, from_npy_files, open_npy
from ._decoding import first_characters
from ._delimited import read_delimited
from ._evidence import FEW_VARIABLES, find_series
from ._frames import from_frame
from ._imaging_options import decoding, file_labels
from ._jcamp import read_jcamp
from ._layout import interpret
from ._merge import merge_curves, stack, typed
from ._options import Options
from ._refusals import EmptyError, NoDataError, limit_bytes
from ._sources import Sources
from ._table import Table
from ._variables import read_mat, read_npz

_SIGNATURES = {
    b"\x93NUMPY": "npy",
    b"MATLAB ": "mat",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PK\x03\x04": "zip",
}
_JCAMP = re.compile(r"^\s*##\s*(JCAMP.?DX|XYDATA|XYPOINTS)\s*=|\A\s*##TITLE\s*=", re.I | re.M)


@dataclass
class _Part:
    """What one file or sheet holds. `name` is for messages, `label` for its spectra."""

    data: Dataset
    layout: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    name: str = ""
    label: str = ""


@dataclass
class _Member:
    name: str
    label: str
    read: Callable[[], _Part]
    required: bool


def read_files(sources: Sources, options: Options) -> Dataset:
    paths = sources.paths
    if len(paths) > 1 and all(_format(path) == "npy" for path in paths):
        return from_npy_files(paths, options)
    members = [
        _Member(
            path.name if label == path.stem else label,
            label,
            partial(_read_file, path, options),
            required=len(paths) == 1 or path in sources.named,
        )
        for path, label in zip(paths, file_labels(paths), strict=True)
    ]
    if len({path.parent for path in paths}) > 1:
        for member, path in zip(members, paths, strict=True):
            member.read = partial(_in_folder, member.read, path.absolute().parent.name)
    return _combine(*_gather(members, options.progress), options, "file").data


def _in_folder(read: Callable[[], _Part], folder: str) -> _Part:
    part = read()
    return replace(part, settings={"folder": folder} | part.settings)


def _format(path: Path) -> str:
    """By content, since instruments and people give files any extension."""
    with path.open("rb") as file:
        start = file.read(8)
    form = next((form for mark, form in _SIGNATURES.items() if start.startswith(mark)), None)
    if form == "zip":
        with decoding(path, "a zip archive"), zipfile.ZipFile(path) as archive:
            names = archive.namelist()
        if any(name.startswith("xl/") or name == "content.xml" for name in names):
            return "workbook"
        if not all(name.endswith(".npy") for name in names):
            raise NoDataError(f"{path.name} is an archive. Unpack it and load the folder.")
        return "npz"
    if form is None and path.suffix.lower() == ".mat" and b"\0" in start:
        return "mat"
    return form or ("jcamp" if _JCAMP.search(first_characters(path)) else "text")


def _read_file(path: Path, options: Options) -> _Part:
    form = _format(path)
    if form == "npy":
        values = open_npy(path, mapped=path.stat().st_size > options.budget)
        return _Part((from_frame if values.dtype.names else from_array)(values, options))
    limit_bytes(path.stat().st_size, path.name)
    if form in ("npz", "mat"):
        return _Part((read_npz if form == "npz" else read_mat)(path, options))
    if form == "jcamp":
        blocks = read_jcamp(path, options)
        blocks = [b if b.labels[0] else b.replace(labels=[k]) for k, b in enumerate(blocks)]
        names = [f"{path.name}, block {block.labels[0]!r}" for block in blocks]
        return _Part(merge_curves(blocks, names, options) if len(blocks) > 1 else blocks[0])
    if form == "workbook":
        return _read_workbook(path, options)
    return _from_table(read_delimited(path, options), options)


def _from_table(table: Table, options: Options) -> _Part:
    return _Part(*interpret(table, options), table.settings)


def _read_workbook(path: Path, options: Options) -> _Part:
    from ._workbook import Workbook

    def read(sheet: str) -> _Part:
        return _from_table(book.table(sheet, options), options)

    book = Workbook(path)
    sheets, hidden = book.sheets(options["sheet"])
    if not sheets:
        raise NoDataError(f"{path.name} has no sheet with data.")
    chosen = "sheet" in options
    members = [
        _Member(f"{path.name}, sheet {sheet!r}", sheet, partial(read, sheet), chosen)
        for sheet in sheets
    ]
    parts, skipped = _gather(members, False)
    batches = [p for p in parts if len(p.data) > (1 if p.layout == "rows" else FEW_VARIABLES)]
    if len(batches) > 1 and not chosen:
        raise ValueError(
            f"{path.name} has a table on each of the sheets {listed([p.label for p in batches])}. "
            "Pick one with sheet=, or give it a list to join them."
        )
    return _combine(parts, skipped + hidden, options, "sheet")


def _gather(members: Sequence[_Member], progress: bool | str) -> tuple[list[_Part], list[str]]:
    """What the members hold, and the labels of those that hold something else or nothing."""

    def attempt(member: _Member) -> _Part | NoDataError:
        try:
            return replace(member.read(), name=member.name, label=member.label)
        except NoDataError as error:
            if member.required:
                raise
            return error

    results = run_tasks(attempt, members, n_jobs=1, progress=progress, description="Reading")
    parts = [result for result in results if isinstance(result, _Part)]
    if not parts:
        raise next(result for result in results if isinstance(result, NoDataError))
    sizes: Counter[str] = Counter()
    for part in parts:
        sizes[part.data.kind] += int(np.prod(part.data.values.shape))
    usual = sizes.most_common(1)[0][0]
    kept, skipped = [], []
    for member, result in zip(members, results, strict=True):
        if isinstance(result, _Part) and result.data.kind == usual:
            kept.append(result)
        elif isinstance(result, _Part) and member.required:
            raise ValueError(
                f"{member.name} holds {result.data.description}, unlike the others. "
                "Leave it out, or say what all of them hold with layout=."
            )
        elif not isinstance(result, EmptyError):
            skipped.append(member.name.rpartition(", sheet ")[2])
    return kept, skipped


def _combine(parts: list[_Part], skipped: list[str], options: Options, noun: str) -> _Part:
    notes = []
    if skipped:
        notes.append(
            f"Skipped {counted(len(skipped), noun)} without such data: {listed(skipped, 4)}"
            f"{' (sheet=)' if noun == 'sheet' else ''}."
        )
    first = parts[0]
    if len(parts) == 1:
        labels = [first.label] if _is_unlabelled(first) else first.data.labels
        return replace(
            first, data=first.data.replace(labels=labels, notes=[*first.data.notes, *notes])
        )
    parts = _one_spectrum_each(parts, options, notes, noun)
    datasets = _labelled(parts, noun)
    if datasets[0].kind == "curves":
        data = merge_curves(datasets, [part.name for part in parts], options)
    else:
        for part in parts:
            if (part.data.grid, part.data.channels) != (first.data.grid, first.data.channels):
                raise ValueError(
                    f"{part.name} and {first.name} differ in their variables or shape. "
                    "Load them one by one."
                )
        data = stack(datasets, [np.asarray(dataset.values) for dataset in datasets])
    return _Part(data.replace(notes=[*_condensed(data.notes), *notes]))


def _is_unlabelled(part: _Part) -> bool:
    named_row = part.layout == "rows" and part.data.labels != ("0",)
    return len(part.data) == 1 and part.data.kind != "sample" and not named_row


def _one_spectrum_each(
    parts: list[_Part], options: Options, notes: list[str], noun: str
) -> list[_Part]:
    """Read alone, a file of one column is a sample and one of y and its error is two spectra."""
    first = parts[0].data
    if options.kind is None and all(
        p.data.kind == "sample" and p.data.values.shape[1:] in ((), (1,)) for p in parts
    ):
        notes.append(f"Each {noun} is one spectrum, with no axis (kind=).")
        return [
            _Part(Dataset(p.data.values.reshape(1, -1)), "", p.settings, p.name, p.label)
            for p in parts
        ]
    same_columns = all(p.layout == "columns" and p.data.labels == first.labels for p in parts)
    series = find_series(dict(enumerate(first.labels)))
    numbered = series is not None and len(series.columns) == len(first) and first.labels[0] != "0"
    if (
        same_columns
        and 1 < len(first) <= FEW_VARIABLES
        and not numbered
        and "column" not in options
    ):
        notes.append(
            f"Only the first of the {len(first)} value columns of each {noun} was read "
            "(column=; 'all' makes each a spectrum)."
        )
        return [
            replace(
                part,
                data=part.data.take([0]).replace(
                    notes=[n for n in part.data.notes if not n.startswith("Each column")]
                ),
            )
            for part in parts
        ]
    return parts


def _labelled(parts: list[_Part], noun: str) -> list[Dataset]:
    """Each part labelled so that it can be traced, with the settings that vary as metadata."""
    own = Counter(label for part in parts for label in part.data.labels)
    prefixed = max(own.values()) > 1
    settings = {
        name: typed([part.settings.get(name) for part in parts])
        for name in parts[0].settings
        if len({part.settings.get(name) for part in parts} - {None}) > 1
    }
    datasets = []
    for index, part in enumerate(parts):
        count, labels = len(part.data), list(part.data.labels)
        metadata = {name: column[[index] * count] for name, column in settings.items()}
        if len(own) > len(parts) or any(len(p.data) > 1 for p in parts[:2]) or count > 1:
            metadata[noun] = np.full(count, part.label, dtype=object)
        if _is_unlabelled(part):
            labels = [part.label]
        elif prefixed:
            labels = [f"{part.label}: {label}" for label in labels]
        datasets.append(part.data.replace(labels=labels, metadata=metadata | part.data.metadata))
    return datasets


def _condensed(notes: Sequence[str]) -> list[str]:
    """Notes that differ from file to file only in a number are said once."""
    alike: dict[str, list[str]] = {}
    for note in notes:
        alike.setdefault(re.sub(r"\d+", "0", note), []).append(note)
    return [same[0] + " Similarly elsewhere." * (len(same) > 1) for same in alike.values()]
