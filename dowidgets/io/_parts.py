"""Files of a folder and sheets of a workbook: which belong together, and what each is called."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from .._text import counted, listed
from .._workers import run_tasks
from ..data._dataset import Dataset
from ._errors import EmptyError, NoDataError
from ._merge import merge_curves, stack, typed
from ._options import Options
from .tables._heuristics import FEW_VARIABLES, find_series
from .tables._vocabulary import pattern_of


@dataclass
class Part:
    """What one file or sheet holds. `name` is for messages, `label` for its spectra."""

    data: Dataset
    layout: str = ""
    settings: dict[str, str] = field(default_factory=dict)
    name: str = ""
    label: str = ""
    # For a table that was taken for a sample: how to read it if its companions are spectra.
    as_spectrum: Callable[[], Part] | None = None

    @property
    def is_one_spectrum(self) -> bool:
        """Whether its spectrum is better known by the file's name than by anything inside."""
        named_row = self.layout == "rows" and self.data.labels != ("0",)
        return len(self.data) == 1 and self.data.kind != "sample" and not named_row


class Member(NamedTuple):
    name: str
    label: str
    read: Callable[[], Part]
    required: bool


def gather(members: Sequence[Member], progress: bool | str) -> tuple[list[Part], list[Member]]:
    """What the members hold, and those that hold something else or no data."""

    def attempt(member: Member) -> Part | NoDataError:
        try:
            return replace(member.read(), name=member.name, label=member.label)
        except NoDataError as error:
            if member.required:
                raise
            return error

    results = run_tasks(attempt, members, n_jobs=1, progress=progress, description="Reading")
    if not any(isinstance(result, Part) for result in results):
        errors = [result for result in results if isinstance(result, NoDataError)]
        raise min(errors, key=lambda error: isinstance(error, EmptyError))
    parts = [result for result in results if isinstance(result, Part)]
    _recover_spectra(parts)
    sizes: Counter[str] = Counter()
    for part in parts:
        sizes[part.data.kind] += math.prod(part.data.values.shape)
    usual = sizes.most_common(1)[0][0]
    kept, skipped = [], []
    for member, result in zip(members, results, strict=True):
        if isinstance(result, Part) and result.data.kind == usual:
            kept.append(result)
        elif isinstance(result, Part) and member.required:
            raise ValueError(
                f"{member.name} holds {result.data.description}, unlike the others. "
                "Leave it out, or say what all of them hold with layout=."
            )
        elif not isinstance(result, EmptyError):
            skipped.append(member)
    return kept, skipped


def _recover_spectra(parts: Sequence[Part]) -> None:
    """A dead or noisy spectrum looks like a plain sample, and is the very one to be found."""
    lengths = {part.data.grid[0] for part in parts if part.data.kind == "curves"}
    for part in parts:
        if part.as_spectrum and any(abs(len(part.data) / n - 1) <= 0.1 for n in lengths):
            spectrum = part.as_spectrum()
            part.data, part.layout = spectrum.data, spectrum.layout


def combine(parts: list[Part], skipped: Sequence[str], options: Options, noun: str) -> Part:
    notes = []
    if skipped:
        count, option = counted(len(skipped), noun), " (sheet=)" * (noun == "sheet")
        notes.append(f"Skipped {count} holding something else: {listed(skipped, 4)}{option}.")
    first = parts[0]
    if len(parts) == 1:
        labels = [first.label] if first.is_one_spectrum else first.data.labels
        data = first.data.replace(labels=labels, notes=[*first.data.notes, *notes])
        return replace(first, data=data)
    if options.kind is None and all(map(_is_one_column, parts)):
        notes.append(f"Each {noun} is one spectrum, with no axis (kind=).")
        parts = [replace(part, data=Dataset(part.data.values.reshape(1, -1))) for part in parts]
    elif "column" not in options and _have_value_columns(parts):
        notes.append(
            f"Only the first of the {len(first.data)} value columns of each {noun} was kept "
            "(column=; 'all' keeps each as a spectrum)."
        )
        parts = [replace(part, data=part.data.take([0])) for part in parts]
    data = join(_labelled(parts, noun), [part.name for part in parts], options)
    return Part(data.replace(notes=[*_condensed(data.notes), *notes]))


def join(datasets: Sequence[Dataset], names: Sequence[str], options: Options) -> Dataset:
    if all(data.kind == "curves" for data in datasets):
        return merge_curves(datasets, names, options)
    for data, name in zip(datasets, names, strict=True):
        if (data.grid, data.channels) != (datasets[0].grid, datasets[0].channels):
            raise ValueError(
                f"{name} and {names[0]} differ in their variables or shape. Load them one by one."
            )
    return stack(datasets, [np.asarray(data.values) for data in datasets])


def _is_one_column(part: Part) -> bool:
    return part.data.kind == "sample" and part.data.values.shape[1:] in ((), (1,))


def _have_value_columns(parts: Sequence[Part]) -> bool:
    """Whether all have the same few columns, such as a value and its error, and not replicates."""
    labels = parts[0].data.labels
    if any(part.layout != "columns" or part.data.labels != labels for part in parts):
        return False
    series = find_series(dict(enumerate(labels)))
    replicates = series is not None and len(series.columns) == len(labels) and labels[0] != "0"
    return 1 < len(labels) <= FEW_VARIABLES and not replicates


def _labelled(parts: Sequence[Part], noun: str) -> list[Dataset]:
    """Each part labelled so that it can be traced, with the settings that vary as metadata."""
    names = [[part.label] if part.is_one_spectrum else part.data.labels for part in parts]
    clash = max(Counter(label for own in names for label in set(own)).values()) > 1
    settings = {
        name: typed([part.settings.get(name) for part in parts])
        for name in parts[0].settings
        if len({part.settings.get(name) for part in parts} - {None}) > 1
    }
    if any(len(part.data) > 1 for part in parts):
        settings[noun] = np.array([part.label for part in parts], dtype=object)
    datasets = []
    for index, (part, labels) in enumerate(zip(parts, names, strict=True)):
        if clash and not part.is_one_spectrum:
            labels = [f"{part.label}: {label}" for label in labels]
        metadata = {name: column[[index] * len(labels)] for name, column in settings.items()}
        datasets.append(part.data.replace(labels=labels, metadata=metadata | part.data.metadata))
    return datasets


def _condensed(notes: Sequence[str]) -> list[str]:
    """Notes that differ from file to file only in a number are said once."""
    alike: dict[str, list[str]] = {}
    for note in notes:
        alike.setdefault(pattern_of(note), []).append(note)
    return [same[0] + " Similarly elsewhere." * (len(same) > 1) for same in alike.values()]
