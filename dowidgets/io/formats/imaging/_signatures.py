"""Telling images, scans and video by their first bytes, without the libraries that read them."""

import re
from pathlib import Path

from .._format import Head

TIFF_MAGIC = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_IMAGE = re.compile(
    rb"\x89PNG\r\n|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|BM....\0{4}....[\x0c-\x7c]\0{3}"
    rb"|\0\0\0\x0cjP  |\xff\x4f\xff\x51|....ftypavi[fs]|qoif\0",
    re.DOTALL,
)
_NETPBM = re.compile(rb"P[1-6](\s+(#[^\n]*\n\s*)*\d+){2}\s")
_VIDEO = re.compile(
    rb"....ftyp(?!M4A)|RIFF....AVI |\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\0\0\x01[\xba\xb3]"
    rb"|FLV\x01|YUV4MPEG2 |\x06\x0e\x2b\x34\x02\x05",
    re.DOTALL,
)
# After a preamble, or in old files a bare list of elements that starts with group 2 or 8.
_DICOM = re.compile(
    rb".{128}DICM[\0-\x08]\0|[\2\x08]\0[\0\1\5\x08\x16]\0(UL|CS|UI|OB|.\0\0\0).{0,400}1\.2\.840\.10008"
    rb"|\0\x08\0[\0\5\x08](UL|CS).{4,400}1\.2\.840\.10008",
    re.DOTALL,
)
_HEADER_SIZES = {size.to_bytes(4, order) for size in (348, 540) for order in ("little", "big")}


def is_image(head: Head) -> bool:
    if _NETPBM.match(head.start):
        # "P1" above two columns of whole numbers may as well be the title of a spectrum.
        return head.suffix in ("", ".pbm", ".pgm", ".ppm", ".pnm") or head.is_binary
    # A stream of JPEG frames starts as one of them does.
    is_stream = head.suffix in (".mjpeg", ".mjpg")
    return head.start.startswith(TIFF_MAGIC) or (bool(_IMAGE.match(head.start)) and not is_stream)


def nifti_version(head: Head) -> int | None:
    """1 or 2 for a NIfTI file that holds both header and voxels."""
    if head.unpacked[344:348] == b"n+1\0":
        return 1
    return 2 if head.unpacked[4:8] == b"n+2\0" else None


def is_scan(head: Head) -> bool:
    if head.suffix in (".hdr", ".img"):
        return head.beside(".hdr")[:4] in _HEADER_SIZES or nifti_version(head) is not None
    return nifti_version(head) is not None


def is_dicom(head: Head) -> bool:
    return _DICOM.match(head.unpacked) is not None


def nrrd_header(head: Head) -> Path | None:
    """The file itself if it is NRRD, or the header beside it that describes its bare numbers."""
    if head.start.startswith(b"NRRD000") or head.suffix in (".nrrd", ".nhdr"):
        return head.path
    if head.suffix in (".raw", ".raw.gz", ".raw.bz2") and head.beside(".nhdr").startswith(b"NRRD"):
        return head.path.with_name(head.path.name[: -len(head.suffix)] + ".nhdr")
    return None


def is_nrrd(head: Head) -> bool:
    return not head.is_folder and nrrd_header(head) is not None


def is_video(head: Head) -> bool:
    # A transport stream has a G before each packet, and that of a camcorder a clock as well.
    marks = (head.start[::188][:4], head.start[4::192][:4])
    return bool(_VIDEO.match(head.start)) or (b"GGGG" in marks and b"\0" in head.start)
