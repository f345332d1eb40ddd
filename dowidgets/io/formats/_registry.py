"""The table of formats, and which of them takes a file."""

from __future__ import annotations

import math
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...data._dataset import Dataset
from .._arrays import restated
from .._errors import NoDataError
from .._file_names import suffix_of
from .._options import Options
from .._parts import Part
from ._dow import read_dataset
from ._format import Format, Head
from .arrays._hdf5_zarr import read_store
from .arrays._matlab import is_mat, read_mat
from .arrays._npy import is_npy, read_npy, read_npy_files, read_npy_mask
from .arrays._npz import is_npz, read_npz
from .imaging._video import read_videos
from .spectra._csv import is_delimited, read_csv
from .spectra._excel import is_workbook, read_workbook
from .spectra._jcamp import is_jcamp, read_jcamp


# Pillow and nibabel are slow to import, so the modules built on them wait until they are needed.
def _read_images(paths: Sequence[Path], options: Options) -> Dataset:
    from .imaging._image_stacks import read_images

    return read_images(paths, options)


def _read_image_mask(path: Path, data: Dataset) -> np.ndarray:
    from .imaging._image_stacks import read_image_mask

    return read_image_mask(path, data.grid)


def _read_scans(paths: Sequence[Path], options: Options) -> Dataset:
    from .imaging._scan_series import read_scans

    return read_scans(paths, options)


def _read_scan_mask(path: Path, data: Dataset) -> np.ndarray:
    from .imaging._scan_series import read_scan_mask

    return read_scan_mask(path, data)


def _read_dow(paths: Sequence[Path], options: Options) -> Dataset:
    return restated(read_dataset(paths[0]), options)


def _refuse_zip(path: Path, options: Options) -> Part:
    raise NoDataError(f"{path.name} is an archive. Unpack it and load the folder.")


_TEXT = (".csv", ".tsv", ".txt", ".dat", ".asc", ".dpt")

# The tests on content are tried from the top, so the less a test asks, the lower its row.
FORMATS = (
    Format("saved analysis", (".dow",), read_all=_read_dow, file_count=(1, 1)),
    Format(
        "image",
        (".png", ".jpg", ".jpeg", ".bmp", ".gif", ".tif", ".tiff", ".webp", ".pgm", ".ppm"),
        read_all=_read_images,
        family="images",
        options=("size", "frames"),
        read_mask=_read_image_mask,
    ),
    Format(
        "NIfTI, Analyze or MGH",
        (".nii", ".nii.gz", ".nii.bz2", ".hdr", ".hdr.gz", ".img", ".img.gz", ".mgh", ".mgz"),
        read_all=_read_scans,
        family="scans",
        options=("frames",),
        read_mask=_read_scan_mask,
    ),
    Format(
        "video",
        (".mp4", ".m4v", ".avi", ".mov", ".mkv", ".webm", ".mpg", ".mpeg", ".wmv", ".mts"),
        extra="video",
        read_all=read_videos,
        family="video",
        options=("size", "frames"),
    ),
    Format(
        "zarr",
        (".zarr",),
        extra="zarr",
        read_all=read_store,
        family="stores",
        options=("variable", "frames"),
    ),
    Format(
        "HDF5",
        (".h5", ".hdf5", ".hdf", ".he5"),
        extra="hdf5",
        read_all=read_store,
        family="stores",
        options=("variable", "frames"),
    ),
    Format(
        "NumPy array",
        (".npy",),
        accepts=is_npy,
        read=read_npy,
        size_limit=False,
        read_all=read_npy_files,
        file_count=(2, math.inf),
        read_mask=read_npy_mask,
    ),
    Format(
        "workbook",
        (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
        accepts=is_workbook,
        read=read_workbook,
        preferred=(".xlsx",),
    ),
    Format("NumPy archive", (".npz",), accepts=is_npz, read=read_npz),
    Format(
        "zip archive",
        (".zip",),
        accepts=lambda head: head.is_zip,
        read=_refuse_zip,
        size_limit=False,
    ),
    # Only version 7.3 needs the extra.
    Format("MATLAB", (".mat",), extra="hdf5", accepts=is_mat, read=read_mat),
    Format(
        "JCAMP-DX", (".jdx", ".dx"), accepts=is_jcamp, read=read_jcamp, preferred=(".jdx", ".dx")
    ),
    Format("delimited text", _TEXT, accepts=is_delimited, read=read_csv, preferred=_TEXT),
)
PREFERRED_SUFFIXES = frozenset(suffix for form in FORMATS for suffix in form.preferred)
_BY_SUFFIX = {suffix: form for form in FORMATS for suffix in form.suffixes}


def format_by_name(path: Path) -> Format | None:
    return _BY_SUFFIX.get(suffix_of(path))


def family(path: str | os.PathLike[str]) -> str | None:
    """'images', 'scans', 'video' or 'stores', going by the name; None for any other file."""
    form = format_by_name(Path(path))
    return form.family if form else None


def format_of_all(paths: Sequence[Path]) -> Format | None:
    """The format that reads these files in one go. With none, each goes to `format_of`."""
    form = format_by_name(next(filter(family, paths), paths[0]))
    if form is None or form.read_all is None:
        return None
    fewest, most = form.file_count
    alike = form.family is not None or all(format_by_name(path) is form for path in paths)
    return form if alike and fewest <= len(paths) <= most else None


def format_of(path: Path, encoding: str | None = None) -> Format | None:
    """By content, since instruments and people give files any extension."""
    head = Head(path, encoding)
    return next((form for form in FORMATS if form.accepts and form.accepts(head)), None)
