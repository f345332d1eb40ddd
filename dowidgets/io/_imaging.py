"""Images, scans, video and array stores: which reader takes a file, and masks given as files."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._text import shape_text
from ..data._dataset import Dataset
from ._imaging_options import suffix_of

_SUFFIXES = {
    "images": ".png .jpg .jpeg .bmp .gif .tif .tiff .webp .pgm .ppm",
    "scans": ".nii .nii.gz .nii.bz2 .hdr .hdr.gz .img .img.gz .mgh .mgz",
    "video": ".mp4 .m4v .avi .mov .mkv .webm .mpg .mpeg .wmv .mts",
    "stores": ".zarr .h5 .hdf5 .hdf .he5",
}
_FAMILIES = {suffix: name for name, suffixes in _SUFFIXES.items() for suffix in suffixes.split()}
_OPTIONS = {
    "images": ("size", "frames"),
    "scans": ("frames",),
    "video": ("size", "frames"),
    "stores": ("variable", "frames"),
}


def family(path: str | os.PathLike[str]) -> str | None:
    """'images', 'scans', 'video' or 'stores', going by the name; None for any other file."""
    return _FAMILIES.get(suffix_of(Path(path)))


def read_imaging(
    paths: Sequence[Path],
    *,
    size: Any = None,
    frames: Any = None,
    variable: str | None = None,
    kind: str | None = None,
    channel_axis: int | str | None = "auto",
    memory: float | str | None = None,
    progress: bool | str = "auto",
) -> Dataset:
    """Read files of one family, in the order given."""
    name = family(paths[0])
    odd = next((path for path in paths if family(path) != name), None)
    if name is None:
        raise ValueError(f"{paths[0].name} is not named like an image, a scan, a video or a store.")
    if odd is not None:
        raise ValueError(f"{odd.name} is a different type of file from {paths[0].name}. Load one.")
    options = {"size": size, "frames": frames, "variable": variable}
    for option, value in options.items():
        if value is not None and option not in _OPTIONS[name]:
            raise ValueError(f"{option}= does not apply to {paths[0].name}. Leave it out.")

    # Each reader brings its own heavy library, so only the one in use is imported.
    if name == "stores":
        from ._array_stores import read_store

        return read_store(paths, variable, frames=frames, kind=kind, channel_axis=channel_axis)
    if name == "images":
        from ._images import read_images

        data = read_images(
            paths, size=size, frames=frames, kind=kind, memory=memory, progress=progress
        )
    elif name == "scans":
        from ._scans import read_scans

        data = read_scans(paths, frames=frames, memory=memory, progress=progress)
    else:
        from ._video import read_videos

        data = read_videos(paths, size=size, frames=frames, memory=memory, progress=progress)
    return data if kind in (None, data.kind) else data.replace(kind=kind)


def load_mask(path: str | os.PathLike[str], data: Dataset) -> np.ndarray:
    """The gridpoints of `data` where a scan, an image or a .npy file is neither zero nor NaN."""
    path = Path(path).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"The mask {path} is not a file. Check the path.")
    if family(path) == "scans":
        from ._scans import read_scan_mask

        values = read_scan_mask(path, data)
    elif family(path) == "images":
        from ._images import read_image_mask

        values = read_image_mask(path, data.grid)
    elif suffix_of(path) == ".npy":
        try:
            values = np.load(path).astype(float)
        except (ValueError, EOFError) as error:
            raise ValueError(f"The mask {path.name} is not an array of numbers: {error}") from None
    else:
        raise ValueError(f"The mask {path.name} must be a scan, an image or a .npy file.")
    if values.shape != data.grid:
        raise ValueError(
            f"The mask {path.name} is {shape_text(values.shape)}, but the data's grid is "
            f"{shape_text(data.grid)}. Give one mask on the same grid."
        )
    mask = (values != 0) & ~np.isnan(values)
    if not mask.any():
        raise ValueError(
            f"The mask {path.name} is zero everywhere. Make it non-zero where to look."
        )
    return mask
