"""The table of formats, and which of them takes a file."""

from __future__ import annotations

import math
import zipfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..._optional import require
from ...data._dataset import Dataset
from .._arrays import restated
from .._errors import NoDataError, decoding
from .._options import Options
from .._parts import Part
from ._dow import MANIFEST, read_dataset
from ._format import Format, Head
from ._unread import LOOKALIKES, OTHERS
from .arrays._hdf5_zarr import is_hdf5, is_zarr, read_store
from .arrays._matlab import is_mat, read_mat
from .arrays._npy import is_npy, read_npy, read_npy_files, read_npy_mask
from .arrays._npz import is_npz, read_npz
from .arrays._ome_zarr import is_ome_zarr, read_ome_zarr
from .imaging._signatures import is_dicom, is_image, is_nrrd, is_scan, is_video
from .imaging._video import read_videos
from .instruments._rows import DISGUISED, INSTRUMENTS
from .spectra._csv import is_delimited, read_csv
from .spectra._excel import is_workbook, read_workbook
from .spectra._instrument_text import is_asp, is_emsa, is_sig, read_asp, read_emsa, read_sig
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


def _read_dicom(paths: Sequence[Path], options: Options) -> Dataset:
    require("pydicom", "Reading DICOM")
    from .dicom._reading import read_dicom

    return read_dicom(paths, options)


def _is_dow(head: Head) -> bool:
    return head.is_zip and (head.suffix == ".dow" or {MANIFEST, "0/values.npy"} <= {*head.members})


def _read_dow(paths: Sequence[Path], options: Options) -> Dataset:
    return restated(read_dataset(paths[0]), options)


def _refuse_zip(path: Path, options: Options) -> Part:
    with decoding(path, "a zip archive"):
        zipfile.ZipFile(path).close()
    raise NoDataError(f"{path.name} is an archive. Unpack it and load the folder.")


_TEXT = (".csv", ".tsv", ".txt", ".dat", ".asc", ".dpt")

_IMAGES = (
    ".png .apng .jpg .jpeg .jpe .jfif .mpo .jp2 .j2k .jpf .jpx .avif .webp .bmp .dib .gif .tif "
    ".tiff .pbm .pgm .ppm .pnm .tga .pcx .qoi"
)
_VIDEOS = (
    ".mp4 .m4v .mov .3gp .3g2 .avi .mkv .webm .mpg .mpeg .vob .wmv .asf .flv .ogv .mxf .y4m "
    ".mts .m2ts .ts .h264 .h265 .hevc .mjpeg .mjpg"
)
# Time series, and the output of numpy.savetxt, are saved under these suffixes too.
_ALSO_TEXT = (".ts", ".npy", ".dcm")

# The tests on content are tried from the top, so the less a test asks, the lower its row.
FORMATS = (
    # Its preamble may hold the start of a TIFF file.
    Format(
        "DICOM",
        (".dcm", ".dicom", ".ima"),
        is_dicom,
        extra="dicom",
        read_all=_read_dicom,
        family="scans",
        options=("size", "frames", "variable", "labels", "metadata"),
        personal=True,
    ),
    *DISGUISED,
    *LOOKALIKES,
    Format("saved analysis", (".dow",), _is_dow, read_all=_read_dow, file_count=(1, 1)),
    Format(
        "NIfTI, Analyze or MGH",
        (".nii", ".nii.gz", ".nii.bz2", ".hdr", ".hdr.gz", ".img", ".img.gz", ".mgh", ".mgz"),
        is_scan,
        read_all=_read_scans,
        family="scans",
        options=("frames",),
        read_mask=_read_scan_mask,
    ),
    Format(
        "NRRD",
        (".nrrd", ".nhdr"),
        is_nrrd,
        extra="dicom",
        read_all=_read_scans,
        family="scans",
        options=("frames",),
        read_mask=_read_scan_mask,
    ),
    Format(
        "image",
        tuple(_IMAGES.split()),
        is_image,
        read_all=_read_images,
        family="images",
        options=("size", "frames"),
        read_mask=_read_image_mask,
    ),
    Format(
        "video",
        tuple(_VIDEOS.split()),
        is_video,
        extra="video",
        read_all=read_videos,
        family="video",
        options=("size", "frames"),
    ),
    Format(
        "OME-Zarr",
        (".ome.zarr",),
        is_ome_zarr,
        extra="zarr",
        read_all=read_ome_zarr,
        family="stores",
        options=("variable", "frames"),
    ),
    Format(
        "zarr",
        (".zarr",),
        is_zarr,
        extra="zarr",
        read_all=read_store,
        family="stores",
        options=("variable", "frames"),
    ),
    Format(
        "HDF5",
        (".h5", ".hdf5", ".hdf", ".he5"),
        is_hdf5,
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
    Format("EMSA/MAS", (".msa", ".emsa"), is_emsa, read=read_emsa),
    Format("Agilent ASP", (".asp",), is_asp, read=read_asp),
    Format("Spectra Vista", (".sig",), is_sig, read=read_sig),
    *INSTRUMENTS,
    *OTHERS,
    Format("delimited text", _TEXT, is_delimited, read=read_csv, preferred=_TEXT),
)
PREFERRED_SUFFIXES = frozenset(suffix for form in FORMATS for suffix in form.preferred)
_BY_SUFFIX = {suffix: form for form in FORMATS for suffix in form.suffixes}


def format_of(path: Path, encoding: str | None = None) -> Format | None:
    """The format that takes a file or a store; None for a folder or an unknown binary file.

    Content decides, since instruments and people give files any extension. The name decides for
    images, scans, video and stores without a signature, so that a damaged one is called that.
    """
    head = Head(path, encoding)
    *signed, text = FORMATS
    if form := next((form for form in signed if form.accepts(head)), None):
        return form
    named = _BY_SUFFIX.get(head.suffix)
    if head.is_folder:
        return named if head.suffix == ".zarr" else None
    if named and named.read_all:
        is_text = head.start.strip(b"\0") and not head.is_binary
        return text if head.suffix in _ALSO_TEXT and is_text else named
    return text if text.accepts(head) else None


def format_of_all(forms: Sequence[Format | None]) -> Format | None:
    """The format that reads files of these formats in one go. With none, they go one by one."""
    form = next((form for form in forms if form and form.family and form.read_all), forms[0])
    if form is None or form.read_all is None:
        return None
    fewest, most = form.file_count
    alike = form.family is not None or all(other is form for other in forms)
    return form if alike and fewest <= len(forms) <= most else None
