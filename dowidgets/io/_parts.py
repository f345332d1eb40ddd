"""Files of a folder and sheets of a workbook: which belong together, and what each is called."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from .._text import CAUTION, counted, listed, shortened
from .._workers import run_tasks
from ..data._dataset import Dataset
from ..prepare._record import require_same_steps, with_joint_templates
from ._errors import EmptyError, NoDataError, OptionError, UnreadFormatError
from ._merge import merge_curves, stack, typed
from ._options import Options
from ._value_columns import spectra_among
from .tables._quantities import Choice, without_calibrations
from .tables._vocabulary import pattern_of

_REFERENCE_CUBE = re.compile(r"(?i)(?<![a-z])(?:white)?(dark|white)[ _-]?ref(?:erence)?(?![a-z])")
_DARK_OR_WHITE = re.compile(r"(?i)(.*?)[ _-]*(dark|white)[ _-]*(.*)")
_FEWEST_PEERS = 2
_MOST_CAUTIONS = 3
_MOST_SETTINGS_NOTED = 10
_ROUNDING = 2e-4  # Of a spectrum's range.
# The layout of a part that is from an instrument's own file.
INSTRUMENT = "instrument"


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
    path: Path | None = None


class Gathered(NamedTuple):
    parts: list[Part]
    # The members that hold something else or no data, and cautions about doubtful ones.
    skipped: list[Member]
    notes: list[str]


def gather(members: Sequence[Member], progress: bool | str) -> Gathered:
    """What the members hold."""

    def attempt(member: Member) -> Part | ValueError:
        try:
            return replace(member.read(), name=member.name, label=member.label)
        except ValueError as error:
            if member.required or not (member.path or isinstance(error, NoDataError)):
                raise
            return error.with_traceback(None)  # which would keep the file's table in memory

    results = run_tasks(attempt, members, n_jobs=1, progress=progress, description="Reading")
    parts = [result for result in results if isinstance(result, Part)]
    if not parts:
        raise min((result for result in results if isinstance(result, ValueError)), key=_vagueness)
    _recover_spectra(parts)
    model = _usual_part(parts)
    outcomes = list(zip(members, results, strict=True))
    peers = [m.path for m, r in outcomes if m.path and isinstance(r, Part) and _fits(r, model)]
    found = Gathered([], [], [])
    for member, result in outcomes:
        if isinstance(result, NoDataError):
            found.skipped.extend([] if isinstance(result, EmptyError) else [member])
        elif isinstance(result, Part) and result.data.kind != model.data.kind:
            if member.required:
                raise OptionError(
                    f"{member.name} holds {result.data.description}, unlike the others. "
                    "Leave it out, or say what all of them hold with layout=.",
                    layout=("rows", "columns"),
                )
            found.skipped.append(member)
        elif isinstance(result, Part) and (_fits(result, model) or not _is_stray(member, peers)):
            found.parts.append(result)
        elif _is_stray(member, peers):
            cause = f"It holds {result.data.description}." if isinstance(result, Part) else result
            found.skipped.append(member)
            found.notes.append(f"{CAUTION} left out {member.name} as unlike the rest. {cause}")
        else:
            raise cast(ValueError, result)
    del found.notes[_MOST_CAUTIONS:]
    return found


def _vagueness(error: ValueError) -> int:
    """Of the reasons why nothing was read, the one that says most comes first."""
    if not isinstance(error, NoDataError):
        return 0
    return 1 if isinstance(error, UnreadFormatError) else 3 if isinstance(error, EmptyError) else 2


def _usual_part(parts: Sequence[Part]) -> Part:
    """One of the kind that most of the numbers are in, unless most of the parts are spectra."""
    sizes: Counter[str] = Counter()
    for part in parts:
        sizes[part.data.kind] += math.prod(part.data.values.shape)
    spectra = sum(part.data.axis is not None for part in parts)
    kind = "curves" if 2 * spectra > len(parts) else sizes.most_common(1)[0][0]
    alike = [part for part in parts if part.data.kind == kind]
    shapes = [(part.data.values.shape[1:], part.data.axis is None) for part in alike]
    usual = Counter(shapes).most_common(1)[0][0]
    alike = [part for part, shape in zip(alike, shapes, strict=True) if shape == usual]
    alike.sort(key=lambda part: 0 if part.data.axis is None else part.data.axis.min())
    return alike[len(alike) // 2]


def _fits(part: Part, model: Part) -> bool:
    """Whether the two could be joined, if only by interpolation."""
    ours, theirs = part.data.axis, model.data.axis
    if ours is None or theirs is None:
        return ours is theirs and part.data.values.shape[1:] == model.data.values.shape[1:]
    return bool(min(ours.max(), theirs.max()) > max(ours.min(), theirs.min()))


def _is_stray(member: Member, peers: Sequence[Path]) -> bool:
    """A damaged spectrum has a name, or else a suffix and a size, like those of the sound ones."""
    path = member.path
    if path is None or member.required or len(peers) < _FEWEST_PEERS:
        return False
    if any(pattern_of(peer.name) == pattern_of(path.name) for peer in peers):
        return False
    sizes = [p.stat().st_size for p in peers if pattern_of(p.suffix) == pattern_of(path.suffix)]
    return not sizes or not min(sizes) / 2 <= path.stat().st_size <= 2 * max(sizes)


def without_references(parts: list[Part], notes: list[str]) -> list[Part]:
    """A folder's files, other than the odd dark or white reference."""
    # A whole batch called 'reference' is no white tile.
    names = [part.label.rpartition("/")[2] * part.is_one_spectrum for part in parts]
    choice = without_calibrations(names)
    notes += choice.notes([part.name for part in parts], "list the files to keep them")
    parts = [parts[place] for place in choice.kept]
    labels = {part.label for part in parts}
    kept = [place for place, part in enumerate(parts) if not _is_reference_cube(part, labels)]
    choice = Choice(kept or list(range(len(parts))), doubtful=True)
    notes += choice.notes([part.name for part in parts], "list the files to keep them")
    return [parts[place] for place in choice.kept]


def _is_reference_cube(part: Part, labels: set[str]) -> bool:
    """A camera saves these as cubes of their own: DARKREF_leaf, leaf_dark or Dark beside leaf."""
    folder, slash, name = part.label.rpartition("/")
    if part.layout != INSTRUMENT or not (match := _DARK_OR_WHITE.fullmatch(name)):
        return False
    if _REFERENCE_CUBE.search(name):
        return True
    rest = match[1] + match[3]
    return len(part.data) > 1 and (not rest or folder + slash + rest in labels)


def _recover_spectra(parts: Sequence[Part]) -> None:
    """A dead or noisy spectrum looks like a plain sample, and is the very one to be found."""
    lengths = {part.data.grid[0] for part in parts if part.data.kind == "curves"}
    for part in parts:
        if part.as_spectrum and any(abs(len(part.data) / n - 1) <= 0.1 for n in lengths):
            try:
                spectrum = part.as_spectrum()
            except NoDataError:
                if sum(pattern_of(other.name) == pattern_of(part.name) for other in parts) > 1:
                    raise
                continue  # The axis alone, saved beside the spectra.
            part.data, part.layout = spectrum.data, spectrum.layout


def combine(parts: list[Part], skipped: Sequence[str], options: Options, noun: str) -> Part:
    notes = []
    if skipped:
        count, option = counted(len(skipped), noun), " (sheet=)" * (noun == "sheet")
        notes.append(f"Skipped {count} holding something else: {listed(skipped, 4)}{option}.")
    if _have_value_columns(parts, options, noun):
        kept, choice = spectra_among([part.data for part in parts], parts[0].name)
        notes += choice
        if len(kept) < len(parts[0].data):
            parts = [replace(part, data=part.data.take(kept)) for part in parts]
    notes += _shared_settings(parts)
    first = parts[0]
    if len(parts) == 1:
        labels = [first.label] if first.is_one_spectrum else first.data.labels
        data = first.data.replace(labels=labels, notes=[*first.data.notes, *notes])
        return replace(first, data=data)
    if options.kind is None and all(map(_is_one_column, parts)):
        notes.append(f"Each {noun} is one spectrum, with no axis (kind=).")
        parts = [replace(part, data=Dataset(part.data.values.reshape(1, -1))) for part in parts]
    data = join(_labelled(parts, noun), [part.name for part in parts], options)
    notes += _mixture_cautions(parts, data)
    return Part(data.replace(notes=[*_condensed(data.notes), *notes]))


def _mixture_cautions(parts: Sequence[Part], data: Dataset) -> list[str]:
    """What should not be in one batch with an instrument's files, though it could be joined."""
    own = [part for part in parts if part.layout == INSTRUMENT]
    if not own or data.kind != "curves":
        return []
    axes = {part.data.axis_name: part.name for part in own if part.data.axis_name}
    types = {part.data.values.dtype.kind == "f": part.name for part in own if len(part.data) > 1}
    found = []
    if len(axes) > 1:
        examples = listed([f"{axis} in {name}" for axis, name in axes.items()], 3)
        found.append(f"the axes are of different kinds: {examples}")
    if len(types) > 1:
        found.append(f"{types[False]} holds whole counts, and {types[True]} may be calibrated")
    is_own = np.repeat([p.layout == INSTRUMENT for p in parts], [len(p.data) for p in parts])
    if not is_own.all() and (pair := _export_of_first(data, is_own)):
        found.append(f"{pair[0]} seems to be an export of {pair[1]}, and so counts twice")
    return [f"{CAUTION} {text}. Give a pattern that picks one kind of file." for text in found]


@np.errstate(all="ignore")
def _export_of_first(data: Dataset, is_own: np.ndarray) -> tuple[str, str] | None:
    """The label of a text's spectrum that is an instrument's first but for rounding, and that."""
    first = int(is_own.argmax())
    values = np.nan_to_num(np.asarray(data.values[first], float))
    for row in np.flatnonzero(~is_own).tolist():
        if np.abs(np.nan_to_num(data.values[row]) - values).max() < _ROUNDING * np.ptp(values):
            return data.labels[row], data.labels[first]
    return None


def _shared_settings(parts: Sequence[Part]) -> list[str]:
    """Instruments' settings that vary become metadata. This note has the others."""
    shared = [
        f"{name} = {shortened(value)}"
        for name, value in parts[0].settings.items()
        if name != "folder"
        and all(p.layout == INSTRUMENT and p.settings.get(name) == value for p in parts)
    ]
    return [f"Settings: {'; '.join(shared[:_MOST_SETTINGS_NOTED])}."] if shared else []


def join(datasets: Sequence[Dataset], names: Sequence[str], options: Options) -> Dataset:
    require_same_steps(datasets, names)
    return with_joint_templates(_stacked(datasets, names, options), datasets)


def _stacked(datasets: Sequence[Dataset], names: Sequence[str], options: Options) -> Dataset:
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


def _have_value_columns(parts: Sequence[Part], options: Options, noun: str) -> bool:
    """Whether all have the same columns, which no option has spoken for."""
    labels = parts[0].data.labels
    if "column" in options or any(p.layout != "columns" or p.data.labels != labels for p in parts):
        return False
    # A lone sheet is judged later, in the company of the other workbooks.
    is_open = noun == "file" and parts[0].data.axis is not None and "layout" not in options
    return len(parts) > 1 or is_open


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
