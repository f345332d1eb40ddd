"""Files to one Dataset: each is read by its format, and the parts are joined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ..data._dataset import Dataset
from ..data._origin import Origin
from ..prepare._record import PREPROCESSING
from ._errors import limit_bytes
from ._file_names import file_labels
from ._options import Options
from ._parts import Member, Part, combine, gather
from ._sources import Sources
from .formats._format import Format
from .formats._registry import family, format_of, format_of_all
from .tables._encoding import binary_file_error

# Options that some families take and others do not.
_OF_FAMILIES = ("size", "frames", "variable")
# Options that can be applied to the data once it is read.
_AFTERWARDS = ("axis", *PREPROCESSING)


def read_files(sources: Sources, options: Options) -> Dataset:
    form = format_of_all(sources.paths)
    if form is None or form.read_all is None:
        data = _read_each(sources, options)
    elif form.family is None:
        data = form.read_all(sources.paths, options)
    else:
        _check_family(form, sources.paths, options)
        data = form.read_all(sources.paths, options)
        data = data if options.kind in (None, data.kind) else data.replace(kind=options.kind)
    origin = Origin.of_files(sources.paths)
    if len(sources.paths) == 1 and data.origin.paths:  # a saved analysis knows its own origin
        origin = data.origin
    return data.replace(notes=[*data.notes, *sources.notes], origin=origin)


def _check_family(form: Format, paths: Sequence[Path], options: Options) -> None:
    """Reading these takes long, so a stray file or option is refused beforehand."""
    first = paths[0].name
    options.mark_used("channel_axis", *_OF_FAMILIES)
    options.refuse_unused(first, but=(*_AFTERWARDS, *form.options))
    if family(paths[0]) is None:
        raise ValueError(f"{first} is not named like an image, a scan, a video or a store.")
    if odd := next((path for path in paths if family(path) != form.family), None):
        raise ValueError(f"{odd.name} is a different type of file from {first}. Load one.")
    for option in _OF_FAMILIES:
        if option in options and option not in form.options:
            raise ValueError(f"{option}= does not apply to {first}. Leave it out.")


def _read_each(sources: Sources, options: Options) -> Dataset:
    paths = sources.paths
    members = [
        Member(
            path.name if label == path.stem else label,
            label,
            partial(_read_file, path, options),
            required=len(paths) == 1 or path in sources.named,
        )
        for path, label in zip(paths, file_labels(paths), strict=True)
    ]
    parts, skipped = gather(members, options.progress)
    return combine(parts, [member.name for member in skipped], options, "file").data


def _read_file(path: Path, options: Options) -> Part:
    form = format_of(path, options.peek("encoding"))
    if form is None or form.size_limit:
        limit_bytes(path.stat().st_size, path.name)
    if form is None or form.read is None:
        raise binary_file_error(path.name)
    part = form.read(path, options)
    return replace(part, settings={"folder": path.absolute().parent.name} | part.settings)
