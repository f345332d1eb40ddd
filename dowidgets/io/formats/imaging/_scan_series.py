"""Sets of scans: many files are subjects, one 4-D file is a series."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, product
from pathlib import Path
from typing import Any

import numpy as np

from ...._text import counted, listed, shape_text
from ....data._dataset import Dataset
from ..._file_names import file_labels, suffix_of
from ..._options import Options
from .._collect import Frames, collect, exceeds_budget, read_ahead
from .._format import Head
from .._size_and_frames import RGB, chosen_frames
from ._nifti import NiftiScan, ScanSet
from ._nrrd import NrrdScan
from ._scan import Scan
from ._signatures import nifti_version, nrrd_header

# Headers hold single-precision numbers, and programs round them differently.
_TOLERANCE_IN_VOXELS = 0.05
_MOST_VOLUMES_AS_CHANNELS = 4

_Function = tuple[Scan, range]


def read_scans(sources: Sequence[Any], options: Options) -> Dataset:
    """Read paths, or nibabel images, onto one grid in one orientation."""
    return join_scans(*_open(sources), options)


def join_scans(scans: list[Scan], names: list[str], options: Options) -> Dataset:
    frames, memory, progress = options["frames"], options.budget, options.progress
    if len(units := {scan.space_unit for scan in scans} - {"unknown"}) == 1:
        for scan in scans:
            scan.assume_unit(*units)
    usual = _common_grid(scans)
    per_function, notes = _volumes_per_function(scans)
    entries = [
        (scan, range(start, start + per_function), name)
        for scan, name in zip(scans, names, strict=True)
        for start in range(0, scan.count, per_function)
    ]
    entries = [entries[index] for index in chosen_frames(frames, len(entries))]
    functions = [(scan, numbers) for scan, numbers, _ in entries]
    channels = usual.channels * per_function
    shape = (len(functions), *usual.grid, *([channels] if channels > 1 else []))
    dtype = np.result_type(*{scan.dtype for scan in scans})
    values: Any
    mapped = [
        (s, numbers) for s, numbers in functions if isinstance(s, NiftiScan) and s.is_mappable
    ]
    if exceeds_budget(shape, dtype, memory) and len(mapped) == len(functions):
        values = ScanSet(mapped, shape, dtype)
    else:
        values = collect(
            _decoded(functions, shape[1:], memory),
            shape,
            dtype,
            remedy="read fewer with frames= (uncompressed .nii files need no room at all)",
            memory=memory,
            progress=progress,
        )

    labels: list[object] = [name for _, _, name in entries]
    metadata: dict[str, Any] = {"orientation": [scan.orientation for scan, _ in functions]}
    for name in usual.settings[0] if usual.settings else ():
        metadata[name] = [scan.settings[numbers[0]][name] for scan, numbers in functions]
    if usual.count > per_function and len(scans) > 1:
        metadata["file"] = labels
        labels = [f"{name}:{numbers[0]}" for _, numbers, name in entries]
    elif usual.count > per_function:
        labels = [numbers[0] for _, numbers in functions]
        metadata["time"] = np.array(labels) * (usual.seconds_apart or 1.0)
        if not usual.seconds_apart:
            notes.append("The file gives no time between volumes; took 1 second.")
    if len(orders := sorted({scan.orientation for scan in scans})) > 1:
        notes.append(f"Brought files stored in different axis orders ({listed(orders)}) to one.")
    if usual.space_unit not in ("mm", "unknown"):
        notes.append(f"World coordinates were converted from {usual.space_unit}s to mm.")
    flat_kind = "video" if "time" in metadata else "images"
    return Dataset(
        values,
        kind="volumes" if len(usual.grid) == 3 else flat_kind,
        labels=labels,
        metadata=metadata,
        channels=RGB if usual.is_rgb and channels == 3 else None,
        affine=usual.affine,
        spacing=_voxel_size(usual.affine)[: len(usual.grid)].tolist(),
        times=metadata.get("time"),
        notes=notes,
    )


def read_scan_mask(path: Path, data: Dataset) -> np.ndarray:
    """One volume in the orientation of `data`, or as stored if that came as a bare array."""
    scan = _scan(path, str(path))
    if scan.count * scan.channels > 1:
        raise ValueError(f"The mask {path.name} holds several volumes. Give a file with one.")
    if data.affine is None:
        return next(scan.volumes([0], turned=False)).squeeze()
    if np.allclose(1e-3 * scan.affine[:3], data.affine[:3], rtol=1e-3):
        scan.assume_unit("micron")  # Programs that draw masks seldom copy the unit.
    if difference := _grid_difference(scan, data.grid, data.affine):
        raise ValueError(
            f"The mask {path.name} is not on the data's grid: {difference}. "
            "Register or resample it onto the scans first."
        )
    return next(scan.volumes([0]))[..., 0]


def _open(sources: Sequence[Any]) -> tuple[list[Scan], list[str]]:
    if all(isinstance(source, Path) for source in sources):
        sources = files = _one_path_per_pair(sources)
    else:
        files = [Path(image.get_filename() or str(i)) for i, image in enumerate(sources)]
    scans = [_scan(source, str(file)) for source, file in zip(sources, files, strict=True)]
    return scans, file_labels(files)


def _scan(source: Any, name: str) -> Scan:
    header = nrrd_header(Head(source)) if isinstance(source, Path) else None
    return NiftiScan(source, name) if header is None else NrrdScan(header)


def _one_path_per_pair(paths: Sequence[Path]) -> list[Path]:
    """A header and its data file are one scan, whichever of the two were named."""
    unique: dict[object, Path] = {}
    for place, path in enumerate(paths):
        if (described := nrrd_header(Head(path))) is not None:
            unique.setdefault(described if described.suffix == ".nhdr" else place, described)
            continue
        suffix = suffix_of(path)
        is_half = suffix.startswith((".hdr", ".img")) and nifti_version(Head(path)) is None
        stem = path.name[: -len(suffix)] if is_half else ""
        header = f"{stem}{suffix.replace('img', 'hdr')}"
        if is_half and not any(
            path.with_name(name).exists() for name in (header, stem + header[len(stem) :].upper())
        ):
            raise FileNotFoundError(f"{path} needs its header, {header}, in the same folder.")
        unique.setdefault(path.parent / stem if is_half else place, path)
    return list(unique.values())


def _voxel_size(affine: np.ndarray) -> np.ndarray:
    return np.linalg.norm(affine[:3, :3], axis=0)


def _grid_difference(scan: Scan, grid: tuple[int, ...], affine: np.ndarray) -> str:
    if scan.grid != grid:
        return f"it has {shape_text(scan.grid)} voxels, not {shape_text(grid)}"
    corners = np.array(list(product(*((0, size - 1) for size in (*grid, 1)[:3]), [1])))
    distance = np.linalg.norm(corners @ (scan.affine - affine).T, axis=1).max()
    if distance > _TOLERANCE_IN_VOXELS * _voxel_size(affine)[: len(grid)].min():
        return f"its voxels lie up to {distance:.3g} mm away"
    return ""


def _common_grid(scans: list[Scan]) -> Scan:
    """A scan on the grid that all share. The error blames the minority, not the later file."""
    places = [(scan.grid, (scan.affine.round(2) + 0.0).tobytes()) for scan in scans]
    usual = scans[places.index(Counter(places).most_common(1)[0][0])]
    odd = [scan for scan in scans if _grid_difference(scan, usual.grid, usual.affine)]
    if odd:
        more = f" The same goes for {counted(len(odd) - 1, 'other file')}." if odd[1:] else ""
        raise ValueError(
            f"{odd[0].name} is not on the same grid as {Path(usual.name).name}: "
            f"{_grid_difference(odd[0], usual.grid, usual.affine)}.{more} Register the scans to "
            "one template first (with ANTs, FSL or SPM, say), so that a voxel is one place in all."
        )
    return usual


def _volumes_per_function(scans: list[Scan]) -> tuple[int, list[str]]:
    """1, unless each subject's file holds a few volumes, which are then its channels."""
    layouts = [(scan.count > 1, scan.channels) for scan in scans]
    usual = scans[layouts.index(Counter(layouts).most_common(1)[0][0])]
    for scan in scans:
        if (scan.count > 1, scan.channels) != (usual.count > 1, usual.channels):
            raise ValueError(
                f"{scan.name} holds {counted(scan.count * scan.channels, 'volume')}, but "
                f"{Path(usual.name).name} holds {usual.count * usual.channels}. Leave it out."
            )
    if len(scans) == 1 or usual.count == 1:
        return 1, []
    if usual.count <= _MOST_VOLUMES_AS_CHANNELS and len({scan.count for scan in scans}) == 1:
        return usual.count, [f"Took the {usual.count} volumes in each file as channels."]
    return 1, [f"Joined the volumes of {len(scans):,} series into one sample."]


def _decoded(
    functions: list[_Function], shape: tuple[int, ...], memory: float | str | None
) -> Frames:
    def subject(function: _Function) -> np.ndarray:
        volumes = list(function[0].volumes(function[1]))
        joined = np.concatenate(volumes, axis=-1) if volumes[1:] else volumes[0]
        return np.ascontiguousarray(joined).reshape(shape)

    if all(len(numbers) == scan.count for scan, numbers in functions):
        yield from read_ahead(subject, functions, shape, memory)
        return
    for scan, group in groupby(functions, lambda function: function[0]):
        for volume in scan.volumes(numbers[0] for _, numbers in group):
            yield volume.reshape(shape)
