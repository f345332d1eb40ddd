"""Maps of local outlyingness as NIfTI files that overlay the scans they came from."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._atomic import replacing, require_apart
from .._workers import checkpoint, watched
from ..analysis._record import input_paths
from ..analysis._result import Analysis
from ..data._dataset import Dataset
from ..prepare._alignment import on_source_grid
from ..scene._titles import measure_name
from ..scene.images._planes import spacing_of
from ._arguments import chosen_quantile, function_indices, require_kind

_LONGEST_NIFTI1_AXIS = 32767
_CELLS_PER_READ = 64_000_000


def nifti(
    result: Analysis,
    path: str | os.PathLike[str],
    *,
    selected: Any = None,
    progress: bool | str = "auto",
) -> None:
    """Write maps of local outlyingness as NIfTI, in the voxel order and affine of the source.

    The maps are float32, and NaN where a voxel was unused or missing. After `align=True` each
    is moved back, to the nearest voxel.

    Parameters
    ----------
    result
        An analysis of volumes, images or video.
    path
        A `.nii` or `.nii.gz` file, which gets one volume per function along its fourth axis, in
        the voxel order of the first. Or an existing folder, which gets `LABEL_do.nii.gz` for each
        function, in the voxel order of its own file.
    selected
        Indices, labels or a boolean mask, such as `result.flags()`; by default all.
    progress
        Show a progress bar; "auto" does when it takes over a second.
    """
    chosen_quantile(result, None)  # for its check that this is an Analysis
    require_kind(result, ("images", "video", "volumes"), "nifti", "heatmap or csv")
    chosen = list(range(len(result))) if selected is None else function_indices(result, selected)
    if not chosen:
        raise ValueError("selected picks no function, so there is no map to write.")
    target = Path(path).expanduser()
    if not target.is_dir() and not target.name.lower().endswith((".nii", ".nii.gz")):
        raise ValueError(f"{path} must end in .nii or .nii.gz, or be a folder that exists.")
    files = [target / name for name in _file_names(result, chosen)] if target.is_dir() else [target]
    require_apart(files, input_paths(result))
    with watched(len(chosen), progress, "Writing"):
        maps, title = _maps(result, chosen), f"dowidgets local {measure_name(result)}"
        if not target.is_dir():
            write_volumes(target, result.data, chosen, maps, title)
            return
        for index, file in zip(chosen, files, strict=True):
            write_volumes(file, result.data, [index], maps, title)


def _maps(result: Analysis, chosen: list[int]) -> Iterator[np.ndarray]:
    """A few at a time, since maps that were not kept are computed from all the data."""
    step = max(1, _CELLS_PER_READ // result.weights.size)
    for start in range(0, len(chosen), step):
        part = chosen[start : start + step]
        for index, local in zip(part, result.local(part), strict=True):
            yield on_source_grid(local, result.data, index)


def _file_names(result: Analysis, chosen: list[int]) -> list[str]:
    stems = [re.sub(r"[^\w.+-]+", "_", result.labels[i]).lstrip(".")[-50:] for i in chosen]
    # To Windows, "aux.1" is the device AUX whatever follows the dot.
    stems = [re.sub(r"(?i)^(con|prn|aux|nul|com\d|lpt\d)\.", r"\1_", stem) for stem in stems]
    if len({stem.casefold() for stem in stems}) < len(stems):
        stems = [f"{index}_{stem}" for index, stem in zip(chosen, stems, strict=True)]
    return [f"{stem}_{measure_name(result).lower()}.nii.gz" for stem in stems]


def write_volumes(
    path: Path, data: Dataset, chosen: list[int], maps: Iterator[np.ndarray], title: str
) -> None:
    """Write an array on the data's grid for each of the chosen functions."""
    import nibabel
    from nibabel import orientations

    grid, affine = (*data.grid, 1)[:3], _affine(data)
    turn = _turn_to_source(data, chosen[0], affine)
    shape = [grid[axis] for axis in np.argsort(turn[:, 0])]
    if len(chosen) > 1:
        shape.append(len(chosen))
    elif shape[2] == 1:
        shape.pop()
    header = (
        nibabel.Nifti1Header if max(shape) <= _LONGEST_NIFTI1_AXIS else nibabel.Nifti2Header
    )()
    header.set_data_shape(shape)
    header.set_data_dtype(np.float32)
    header.set_slope_inter(1, 0)
    affine = affine @ orientations.inv_ornt_aff(turn, grid)
    header.set_qform(affine, "aligned")
    header.set_sform(affine, "aligned")
    header.set_xyzt_units("mm", "sec")
    header["descrip"] = title
    if data.times is not None and len(chosen) > 1:
        steps = np.diff(data.times[chosen])
        header["pixdim"][4] = steps[0] if steps[0] > 0 and np.allclose(steps, steps[0]) else 1

    # Written volume by volume, because all the maps together may not fit in memory.
    with replacing(path) as temporary, nibabel.openers.ImageOpener(str(temporary), "wb") as file:
        header.write_to(file)
        for _ in chosen:
            volume = orientations.apply_orientation(next(maps).reshape(grid), turn)
            file.write(volume.astype(np.float32).tobytes(order="F"))
            checkpoint(1)


def _affine(data: Dataset) -> np.ndarray:
    if data.affine is not None:
        return data.affine
    sizes = spacing_of(data)
    if len(sizes) == 3:
        return np.diag([*sizes, 1])
    # Rows run down and columns to the right, so that a viewer shows the image upright.
    return np.array([[0, sizes[1], 0, 0], [-sizes[0], 0, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]])


def _turn_to_source(data: Dataset, index: int, affine: np.ndarray) -> np.ndarray:
    """The flips and swaps that undo those made on reading; none if the data came as an array."""
    from nibabel import orientations

    from ..io.formats.imaging._scan import axis_directions

    column = data.metadata.get("orientation")
    codes = "" if column is None or data.affine is None else str(column[index])
    if sorted("LRPAIS".find(code) // 2 for code in codes) != [0, 1, 2]:
        return orientations.axcodes2ornt("RAS")
    return orientations.ornt_transform(axis_directions(affine), orientations.axcodes2ornt(codes))
