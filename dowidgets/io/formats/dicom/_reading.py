"""DICOM files as a Dataset: series are volumes, and single slices are images."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

import numpy as np

from ...._text import CAUTION, counted, listed, shape_text
from ...._workers import run_tasks
from ....data._dataset import Dataset
from ....data._origin import Origin
from ..._errors import LEAVE_OUT, NoDataError, OptionError
from ..._options import Options
from .._collect import collect, read_ahead
from .._size_and_frames import RGB, chosen_frames, target_size
from ..imaging._common_pixels import resized_image
from ..imaging._scan import Scan
from ..imaging._scan_series import join_scans
from ._file import DicomFile, Plane, decoded
from ._naming import (
    FILE,
    SETTINGS,
    Naming,
    asked_keywords,
    discreet_origin,
    file_places,
    series_places,
)
from ._privacy import Identifiers
from ._selection import named_series, rival_series, without_scouts, without_screenshots
from ._series import DicomScan, Stack, find_series, levels, without_copies

_CONSULTED = ("FrameTime", "BurnedInAnnotation", "RescaleType", "Units", "DoseUnits")
_SAME_WIDTH = 1.01
_UNITS = {"HU": "HU", "BQML": "Bq/ml", "GY": "Gy"}


def read_dicom(paths: Sequence[Path], options: Options) -> Dataset:
    named_by, asked = asked_keywords(options, "labels"), asked_keywords(options, "metadata")
    keywords = sorted({*SETTINGS, *_CONSULTED, *named_by, *asked} - {FILE})
    with warnings.catch_warnings():
        # pydicom warns of each element that breaks the standard, and quotes it.
        warnings.filterwarnings("ignore", module=r"pydicom|nibabel|dowidgets\.io\.formats\.dicom")
        opening = partial(DicomFile, keywords=keywords)
        found = run_tasks(
            opening, paths, n_jobs=1, progress=options.progress, description="Opening"
        )
        files, notes = _with_images(found)
        identifiers = Identifiers(word for file in found for word in file.words)
        if "variable" in options:
            files = named_series(files, str(options["variable"]), identifiers)
        stacks = _volumes(files, options.kind, notes)
        origin = discreet_origin(paths, identifiers)
        naming = Naming(named_by, asked, identifiers, origin.files != Origin.of_files(paths).files)
        if stacks:
            data = _read_volumes(stacks, rival_series(stacks, identifiers), naming, options)
        else:
            files = without_screenshots(files, notes)
            data = _images(files, naming, options)
    used = [plane.file for stack in stacks for level in stack for plane in level] or files
    notes = [*data.notes, *notes, *naming.notes, *_remarks(used)]
    return data.replace(notes=notes, value_name=_unit(used), origin=origin)


def _with_images(found: list[DicomFile]) -> tuple[list[DicomFile], list[str]]:
    images = [file for file in found if file.planes]
    others = sorted({file.content for file in found if not file.planes})
    if not images:
        is_index = "Directory" in others[0]
        raise NoDataError(
            f"{found[0].path.name} is DICOM without an image ({listed(others, 3)}). Load the "
            f"{'folder that it lies in' if is_index else 'files of an image series'}."
        )
    files, notes = without_copies(images), []
    if others:
        count = counted(len(found) - len(images), "DICOM file")
        notes.append(f"Left out {count} without an image: {listed(others, 3)}.")
    if len(files) < len(images):
        notes.append(f"Left out {counted(len(images) - len(files), 'copy', 'copies')} of a file.")
    return files, notes


def _volumes(files: list[DicomFile], kind: str | None, notes: list[str]) -> list[Stack]:
    """The series that are volumes, if they hold most of the planes. Scouts lie beside those."""
    if kind in ("images", "video"):
        return []
    stacks = [levels(planes) for planes in find_series(files)]
    deep = [s for s in stacks if len(s) > 1 and "LOCALIZER" not in s[0][0].file.image_type]
    if kind == "volumes" and not deep:
        notes.append("The slices give no positions, so they were stacked by their numbers.")
        return [[[plane] for level in stack for plane in level] for stack in stacks]
    if 2 * _planes_in(deep) < _planes_in(stacks) and kind is None:
        if deep:
            notes.append("Most slices are single, so all are images; kind='volumes' takes series.")
        return []
    deep = without_scouts(deep)
    if others := _planes_in(stacks) - _planes_in(deep):
        notes.append(f"Left out {counted(others, 'scout or single image')} beside the series.")
    if len(deep) == 1 == len(deep[0][0]):
        notes.append("One series is one volume; kind='images' compares its slices.")
    return deep


def _planes_in(stacks: list[Stack]) -> int:
    return sum(len(level) for stack in stacks for level in stack)


def _read_volumes(
    stacks: list[Stack], rivals: list[str], naming: Naming, options: Options
) -> Dataset:
    if "size" in options:
        raise OptionError(
            "size= does not apply to volumes. Leave it out, or add kind='images'.",
            size=LEAVE_OUT,
            kind=["images"],
        )
    places = series_places(stacks)
    labels = naming.labels([stack[0][0].file for stack in stacks], places, "series")
    # A plane of each volume, since the echoes of one series differ in their settings.
    planes = [plane for stack in stacks for plane in stack[0]]
    columns = naming.metadata(
        [plane.file for plane in planes],
        [place for stack, place in zip(stacks, places, strict=True) for _ in stack[0]],
    )
    rows = ({name: cells[row] for name, cells in columns.items()} for row in range(len(planes)))
    choice = (
        f"a patient has several kinds of series: {listed(list(map(repr, rivals)), 8)}. "
        "Choose one with variable=."
    )
    try:
        scans: list[Scan] = [DicomScan(*pair) for pair in zip(stacks, places, strict=True)]
        for scan, stack in zip(scans, stacks, strict=True):
            scan.settings = list(islice(rows, scan.count))
            pace = stack[0][0].file.values["RepetitionTime"]
            if not _contrasts(stack[0]) and isinstance(pace, float):
                scan.seconds_apart = pace / 1000
        data = join_scans(scans, labels, options)
    except ValueError as error:
        if not rivals:
            raise
        raise OptionError(f"Here {choice} Taken together: {error}", variable=rivals) from error
    notes = [f"{CAUTION} {choice}"] * bool(rivals)
    # As channels, each is compared only with its like.
    mixed = next(filter(None, (_contrasts(stack[0]) for stack in stacks)), "")
    if data.channels is None and (mixed := mixed or _contrasts(planes, echoes=False)):
        notes.append(f"{CAUTION} the volumes mix {mixed}, which are compared as if alike.")
    return data.replace(notes=[*data.notes, *notes])


def _contrasts(planes: list[Plane], *, echoes: bool = True) -> str:
    """What sets these apart, other than time."""
    if len({plane.component for plane in planes}) > 1:
        return "magnitude, phase, real or imaginary images"
    return "several echoes" if echoes and len({plane.echo for plane in planes}) > 1 else ""


def _images(files: list[DicomFile], naming: Naming, options: Options) -> Dataset:
    """Every plane as it is stored. Those of one series come in the order of their positions."""
    series = find_series(files)
    planes = [plane for file in files for plane in file.planes]
    if len(series) == 1 or any(len(levels(own)) > 1 for own in series):
        planes = [plane for own in series for level in levels(own) for plane in level]
    planes = [planes[index] for index in chosen_frames(options["frames"], len(planes))]
    values, notes = _image_values(planes, options)

    places = file_places([file.path for file in files])
    names, rows = naming.labels(files, places, "image"), {f: k for k, f in enumerate(files)}
    labels: list[object] = []
    numbers = {plane: k for file in files for k, plane in enumerate(file.planes)}
    for plane in planes:
        name, number = names[rows[plane.file]], numbers[plane]
        is_single = len(plane.file.planes) == 1
        labels.append(name if is_single else f"{name}:{number}" if files[1:] else number)
    metadata = {
        name: [cells[rows[plane.file]] for plane in planes]
        for name, cells in naming.metadata(files, places).items()
    }
    pace = files[0].values["FrameTime"]
    if len(files) == 1 < len(files[0].planes) and isinstance(pace, float) and pace > 0:
        metadata["time"] = [plane.frame * pace / 1000 for plane in planes]
    notes += _scale_notes(planes)
    first = planes[0]
    shrunk = np.divide(first.file.shape[:2], values.shape[1:3])
    return Dataset(
        values,
        kind="video" if "time" in metadata else "images",
        labels=labels,
        metadata=metadata,
        channels=RGB if values.shape[3:] == (3,) else None,
        spacing=None if first.spacing is None else (first.spacing * shrunk).tolist(),
        times=metadata.get("time"),
        notes=notes,
    )


def _scale_notes(planes: list[Plane]) -> list[str]:
    widths = [p.spacing[1] * p.file.shape[1] for p in planes if p.spacing is not None]
    if not widths or max(widths) < _SAME_WIDTH * min(widths):
        return []
    return [f"The images are {min(widths):.4g} to {max(widths):.4g} mm wide, so scales differ."]


def _image_values(planes: list[Plane], options: Options) -> tuple[np.ndarray, list[str]]:
    usual = Counter(plane.file.shape for plane in planes).most_common(1)[0][0]
    size = target_size(options["size"], usual[:2])
    for file in (plane.file for plane in planes):
        if file.shape[2] != usual[2]:
            raise ValueError(f"{file.path} mixes colour with grey images. Leave it out.")
        if file.shape != usual and "size" not in options:
            raise OptionError(
                f"{file.path} differs in size: it is {shape_text(file.shape[:2])} pixels, and the "
                f"others are {shape_text(size)}. Leave it out, or resample all with size={size}.",
                size=[size],
            )
    shape = (*size, *([usual[2]] if usual[2] > 1 else []))

    def fitted(values: np.ndarray) -> np.ndarray:
        return (values if values.shape[:2] == size else resized_image(values, size)).reshape(shape)

    if len({plane.file for plane in planes}) == len(planes):
        frames = read_ahead(lambda p: fitted(next(decoded([p]))), planes, usual, options.budget)
    else:
        frames = (fitted(values) for values in decoded(planes))
    values = collect(
        frames,
        (len(planes), *shape),
        np.result_type(*{plane.dtype for plane in planes}),
        remedy="read less with size= (to shrink) or frames= (a range or stride)",
        memory=options.budget,
        progress=options.progress,
    )
    is_resampled = any(plane.file.shape[:2] != size for plane in planes)
    return values, [f"The images were resampled to {shape_text(size)} pixels."] * is_resampled


def _remarks(files: list[DicomFile]) -> list[str]:
    notes = []
    if any(file.is_inverted for file in files):
        notes.append("MONOCHROME1 images were inverted, so that higher is brighter in all.")
    if len(kinds := sorted({str(file.values["Modality"]) for file in files})) > 1:
        notes.append(f"{CAUTION} the files mix modalities: {listed(kinds)}. Load one of them.")
    elif len(units := sorted({_stated_unit(file) for file in files} - {"", "US"})) > 1:
        notes.append(f"{CAUTION} the files mix units: {listed(units)}. Load those in one of them.")
    if any(file.values["BurnedInAnnotation"] == "YES" for file in files):
        notes.append(
            f"{CAUTION} the files say that text which identifies the patient is burned into the "
            "pixels. Figures, reports and .dow files show those pixels."
        )
    return notes


def _unit(files: list[DicomFile]) -> str:
    units = set(map(_stated_unit, files))
    return _UNITS.get(units.pop(), "") if len(units) == 1 else ""


def _stated_unit(file: DicomFile) -> str:
    """As DICOM writes it, in which US is unspecified."""
    values = file.values
    implied = "HU" if values["Modality"] == "CT" else ""
    return str(values["Units"] or values["DoseUnits"] or values["RescaleType"] or implied)
