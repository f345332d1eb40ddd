"""What an analysis keeps in a .dow archive beside its data. See docs/saving.md."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path, PurePath

from ..compute._options import Options
from ..engine._channels import Source
from ..engine._findings import Findings
from ..engine._local_do import Field, Model
from ..engine._resources import Resources
from ..engine._zarr_store import LocalStore
from ..io.formats._dow import Archive, Contents, dataset_contents, is_archive, write_archive
from ._review import Review, checked_review
from .checks._saving import later_arrays, read_later

Part = tuple[Findings, Review]


def write_file(path: str | os.PathLike[str], parts: Sequence[Part]) -> None:
    """The first part is a sample's own analysis; a second is a batch scored against it."""
    progress = parts[0][0].field.resources.progress
    folder = Path(path).expanduser().resolve().parent
    # A saved analysis holds its data, so it is the one input that saving may bring up to date.
    inputs = [source for findings, _ in parts for source in findings.data.origin.paths]
    inputs = [] if is_archive(Path(path).expanduser()) else inputs
    write_archive(path, [_contents(*part, folder) for part in parts], progress, inputs)


def relative_name(store: PurePath, folder: PurePath) -> str:
    """The way from a folder to a store; its name alone if that would spell out its whole path."""
    shared = next((up for up in (folder, *folder.parents) if store.is_relative_to(up)), None)
    if shared is None or shared == shared.parent:
        return store.name
    return "../" * len(folder.relative_to(shared).parts) + store.relative_to(shared).as_posix()


def _contents(findings: Findings, review: Review, folder: Path) -> Contents:
    field, model = findings.field, findings.field.model
    description, arrays = dataset_contents(findings.data)
    arrays["values"] = field.source.values  # may be a scratch copy, which is quicker to read
    arrays |= {"weights": findings.weights, "moments": findings.moments, "local": field.kept}
    description |= {"review": review._asdict(), "store": None}
    arrays |= later_arrays(findings)
    if field.store is not None:
        name = relative_name(Path(field.store.path), folder)
        description["store"] = {"path": name, "token": field.store.token}
    if field.checksum is not None:
        description["checksum"] = f"{field.checksum:016x}"
    if field.subjects is None:
        description |= {"options": asdict(model.options), "derivatives": model.sample.derivatives}
        arrays |= {"floors": model.floors, "guards": model.guards, "scales": model.scales}
        arrays |= {"mask": model.sample.mask, "spared": model.sample.spared}
    else:
        description["held_out"] = not findings.uncalibrated
    return description, arrays


def read_parts(archive: Archive, resources: Resources) -> list[Part]:
    parts: list[Part] = []
    for number, description in enumerate(archive.parts):
        model = parts[0][0].field.model if parts else None
        findings = _findings(archive, number, model, resources)
        parts.append((findings, checked_review(len(findings.data), **description["review"])))
    return parts


def _findings(archive: Archive, part: int, model: Model | None, resources: Resources) -> Findings:
    required, optional = partial(archive.array, part), partial(archive.optional, part)
    description, data = archive.parts[part], archive.dataset(part)
    if model is None:
        source = Source.of(data, description["derivatives"], optional("mask"), optional("spared"))
        options = Options(**description["options"])
        model = Model(source, options, required("floors"), required("guards"), optional("scales"))
        field = Field(model, resources)
    else:
        own = model.sample
        field = Field(model, resources, Source.of(data, own.derivatives, own.mask, own.spared))
    field.kept = optional("local")
    if field.kept is not None:
        field.kept.flags.writeable = False
    if store := description["store"]:
        place = os.path.normpath(archive.path.resolve().parent / store["path"])
        field.store = LocalStore(place, store["token"])
    if "checksum" in description:
        field.checksum = int(description["checksum"], 16)
    moments = required("moments")
    uncalibrated = field.subjects is not None and not description.get("held_out")
    findings = Findings(
        data, field, optional("weights"), moments, uncalibrated, read_later(optional, len(data))
    )
    if moments.shape[1:] != (len(data),) or findings.guards.shape != data.grid:
        raise ValueError("its results do not fit its data")
    return findings
