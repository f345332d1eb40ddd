"""Files to one Dataset: each is read by its format, and the parts are joined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from .._text import CAUTION, counted, listed
from ..data._dataset import Dataset
from ..data._origin import Origin
from ..prepare._record import PREPROCESSING
from ._errors import LEAVE_OUT, OptionError, limit_bytes
from ._file_names import file_labels
from ._options import Options
from ._parts import Member, Part, combine, gather, without_references
from ._sources import Sources
from .folders._descriptions import with_descriptions
from .formats._format import Format
from .formats._registry import format_of, format_of_all
from .tables._encoding import binary_file_error

# A scan may be a header and its voxels in two files.
_PAIRED = (".hdr", ".img")
# Options that some families take and others do not.
_OF_FAMILIES = ("size", "frames", "variable")
# Options that can be applied to the data once it is read.
_AFTERWARDS = ("axis", *PREPROCESSING)


def read_files(sources: Sources, options: Options) -> Dataset:
    paths, encoding = sources.paths, options.peek("encoding")
    # A file of no known format may be text on the caller's word, or may not be readable.
    forms = [sources.forms[path] or format_of(path, encoding) for path in paths]
    form = format_of_all(forms)
    unused: list[Path] = []
    if form is None or form.read_all is None:
        data, unused = _read_each(sources, forms, options)
    elif form.family is None:
        data = form.read_all(paths, options)
    else:
        _check_family(form, paths, forms, options)
        data = form.read_all(paths, options)
        data = data if options.kind in (None, data.kind) else data.replace(kind=options.kind)
        if form.personal:
            return data.replace(notes=[*data.notes, *_nameless_notes(sources)])
    # A saved analysis knows its own origin.
    saved = data.origin if len(paths) == 1 and data.origin.files else None
    others = {path.absolute(): path for path in [*sources.above, *sources.skipped, *unused]}
    data, used = with_descriptions(data, paths, list(others.values()))
    notes = [*data.notes, *sources.notes]
    if skipped := [path.name for path in sources.skipped if path not in used]:
        count = counted(len(skipped), "hidden or stray item")
        notes.append(f"Skipped {count}: {listed(skipped, 4)}.")
    origin = saved or _origin(paths, set(unused), sorted(used))
    pairs = [own.files(p) for p, own in zip(paths, forms, strict=True) if own and own.files]
    origin = origin.with_paths([path.absolute() for pair in pairs for path in pair])
    return data.replace(notes=[*notes, *_unread_caution(sources, unused, len(data))], origin=origin)


def _nameless_notes(sources: Sources) -> list[str]:
    """Whatever lies beside a patient's files may be named after the patient."""
    skipped = f"Skipped {counted(len(sources.skipped), 'hidden or stray item')}."
    others = "Left out masks or other data that lie among the files."
    return [skipped] * bool(sources.skipped) + [others] * bool(sources.notes)


def _origin(paths: Sequence[Path], unused: set[Path], descriptions: list[Path]) -> Origin:
    read = [path for path in paths if path not in unused]
    halves = [
        path.with_suffix(suffix)
        for path in read
        if path.suffix.lower() in _PAIRED
        for suffix in (*_PAIRED, *map(str.upper, _PAIRED))
    ]
    # What could not be read may be a damaged measurement, so no output may overwrite it either.
    kept = [path.absolute() for path in (*unused, *halves)]
    return Origin.of_files([*read, *descriptions]).with_paths(kept)


def _unread_caution(sources: Sources, unused: list[Path], count: int) -> list[str]:
    """Measurements in a format that is not read must not pass for strays."""
    stems = {path.with_suffix("") for path in set(sources.paths) - set(unused)}
    seen = [path for path in [*sources.skipped, *unused] if path in sources.forms]
    unread = [p for p in seen if sources.forms.is_refused(p) and p.with_suffix("") not in stems]
    form = sources.forms[unread[0]] if unread else None
    if form is None or (not form.family and len(unread) <= count and len(stems) < 2):
        return []
    names = listed([path.name for path in unread], 3)
    return [f"{CAUTION} left out {names}, since {form.name} is not read. {form.remedy}"]


def _check_family(
    form: Format, paths: Sequence[Path], forms: Sequence[Format | None], options: Options
) -> None:
    """Reading these takes long, so a stray file or option is refused beforehand."""
    first = paths[forms.index(form)].name
    options.mark_used("channel_axis", *_OF_FAMILIES)
    options.refuse_unused(first, but=(*_AFTERWARDS, *form.options))
    for path, own in zip(paths, forms, strict=True):
        if own is not None and own.remedy:
            raise own.refusal(path)
        if own is None or (own.family, own.personal) != (form.family, form.personal):
            raise ValueError(f"{path.name} is a different type of file from {first}. Load one.")
    for option in _OF_FAMILIES:
        if option not in form.options and options.peek(option) is not None:
            raise OptionError(
                f"{option}= does not apply to {first}. Leave it out.", **{option: LEAVE_OUT}
            )


def _read_each(
    sources: Sources, forms: Sequence[Format | None], options: Options
) -> tuple[Dataset, list[Path]]:
    """The data, and the files that held something else."""
    paths, forms = _one_of_each_pair(sources.paths, forms)
    members = [
        Member(
            path.name if label == path.stem else label,
            label,
            partial(_read_file, path, form, options),
            required=len(paths) == 1 or path in sources.named,
            path=path,
        )
        for path, label, form in zip(paths, file_labels(paths), forms, strict=True)
    ]
    parts, skipped, notes = gather(members, options.progress)
    unused = [member.path for member in skipped if member.path]
    unread = [(path, form) for path in unused if (form := sources.forms[path]) and form.remedy]
    if len(unread) > len(parts) and parts[0].data.kind == "sample":
        # A table among an instrument's files describes them, and is no substitute.
        raise unread[0][1].refusal(unread[0][0])
    if not sources.named:
        parts = without_references(parts, notes)
    data = combine(parts, [member.name for member in skipped], options, "file").data
    return data.replace(notes=[*data.notes, *notes]), unused


def _one_of_each_pair(
    paths: Sequence[Path], forms: Sequence[Format | None]
) -> tuple[list[Path], list[Format | None]]:
    """A header and its numbers are read once."""
    given = set(paths)
    kept = [
        (path, form)
        for path, form in zip(paths, forms, strict=True)
        if (last := form.files(path)[-1] if form and form.files else path) == path
        or last not in given
    ]
    return [path for path, _ in kept], [form for _, form in kept]


def _read_file(path: Path, form: Format | None, options: Options) -> Part:
    if form is not None and form.remedy:
        raise form.refusal(path)
    if form is None or form.read is None:
        raise binary_file_error(path.name)
    if form.size_limit:
        limit_bytes(path.stat().st_size, path.name)
    part = form.read(path, options)
    return replace(part, settings={"folder": path.absolute().parent.name} | part.settings)
