"""Rows of the table for formats that are known but not read, each with the way to convert it."""

from __future__ import annotations

import mmap
import re
from collections.abc import Callable

from ._format import Format, Head

_Test = Callable[[Head], bool]
_OLE = b"\xd0\xcf\x11\xe0"
_EXPORT = "Export the spectra as CSV or JCAMP-DX from the instrument's software."
FROM_JASCO = "In Spectra Manager, export it as text or JCAMP-DX."
_BIO_FORMATS = "Convert it to OME-TIFF with Fiji or Bio-Formats' bfconvert."
_SIMPLE_ITK = "Convert it to NIfTI with 3D Slicer or SimpleITK."


def _starts(pattern: bytes) -> _Test:
    signature = re.compile(pattern, re.DOTALL)
    return lambda head: signature.match(head.unpacked) is not None


def _says(pattern: str) -> _Test:
    signature = re.compile(pattern, re.DOTALL | re.IGNORECASE)
    return lambda head: signature.match(head.text) is not None


def _row(name: str, suffixes: str, remedy: str, *tests: _Test, family: str | None = None) -> Format:
    """Other programs write text under the same suffixes, so these count only for binary files."""
    own = tuple(suffixes.split())

    def accepts(head: Head) -> bool:
        return (head.suffix in own and head.is_binary) or any(test(head) for test in tests)

    return Format(name, own, accepts, remedy=remedy, family=family)


def _raw_data_of(suffix: str, signature: bytes) -> _Test:
    """Bare numbers that a header of the same name describes."""
    raw = ("", ".raw", ".zraw", ".raw.gz", ".img", ".dat", ".bin", ".sli", ".bsq", ".bil", ".bip")
    return lambda head: (
        head.suffix in raw
        and (head.is_binary or b"\0" in head.start or head.suffix in (".raw", ".img"))
        and signature in head.beside(suffix)
    )


def has_stream(head: Head, *names: str) -> bool:
    """Whether an OLE2 container lists one of these. Its directory may lie anywhere in it."""
    if not head.start.startswith(_OLE):
        return False
    with head.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as view:
        return any(view.find(f"{name}\0".encode("utf-16-le")) >= 0 for name in names)


def _other_ole(*suffixes: str) -> _Test:
    return lambda head: (
        (not suffixes or head.suffix in suffixes)
        and has_stream(head, "Root Entry")
        and not has_stream(head, "Workbook", "Book", "WORKBOOK", "BOOK")
    )


def _is_cifti(head: Head) -> bool:
    """NIfTI-2 with an intent code from 3000 to 3099."""
    codes = (int.from_bytes(head.unpacked[504:508], order) for order in ("little", "big"))
    return head.unpacked[4:8] == b"n+2\0" and any(3000 <= code < 3100 for code in codes)


LOOKALIKES = (
    _row(
        "CIFTI",
        "",
        "Pass nibabel.load(path).get_fdata(), or split it with wb_command -cifti-separate.",
        _is_cifti,
        family="scans",
    ),
    _row("MINC", ".mnc .mnc.gz", "Convert it to NIfTI with mnc2nii.", family="scans"),
    _row(
        "HEIC",
        "",
        "Convert it to JPEG or PNG, with heif-convert or a photo viewer.",
        _starts(rb"....ftyp(hei[cxms]|hev[cx]|m[is]f1(?!.{4,24}avif))"),
        family="images",
    ),
    _row(
        "camera raw",
        ".cr2 .cr3 .nef .arw .dng .orf .rw2 .raf .pef",
        "Develop it to TIFF, with darktable or rawpy.",
        family="images",
    ),
    _row(
        "password-protected workbook",
        "",
        "Save a copy without the password.",
        lambda head: has_stream(head, "EncryptedPackage"),
    ),
    _row("JASCO of another kind", "", FROM_JASCO, _other_ole(".jws", ".jwb")),
    _row(
        "Shimadzu of another kind",
        "",
        "In UVProbe or LabSolutions, save its data table as text, or export it as JCAMP-DX.",
        _other_ole(".spc", ".ispd", ".vspd"),
    ),
    _row(
        "an OLE2 container without a workbook",
        "",
        "Export its data as CSV or TIFF from the program that wrote it.",
        _other_ole(),
    ),
)

# These would pass for delimited text, or for no format at all.
OTHERS = (
    _row(
        "an ENVI header for another format",
        "",
        "Load the file that it describes.",
        _says(r"ENVI\s.*\b(samples|description) *="),
        family="scans",
    ),
    _row(
        "ESRI ASCII grid",
        "",
        "Convert it to TIFF with gdal_translate.",
        _says(r"\s*ncols\s+\d+\s+nrows\s+\d+\s+xll"),
    ),
    _row(
        "PLY",
        "",
        "Read the mesh with trimesh or plyfile, and pass the array.",
        _starts(rb"ply\s+format (ascii|binary)"),
    ),
    _row(
        "MetaImage",
        ".mha",
        _SIMPLE_ITK,
        _says(r"(?=.*\bNDims *=).*\bElement(Type|DataFile) *="),
        _raw_data_of(".mhd", b"NDims"),
        family="scans",
    ),
    _row(
        "Philips PAR/REC",
        "",
        "Convert it to NIfTI with dcm2niix or parrec2nii.",
        _says(r"# *=+ *DATA DESCRIPTION FILE"),
        lambda head: head.suffix == ".rec" and b"DATA DESCRIPTION" in head.beside(".par"),
        family="scans",
    ),
    _row(
        "AFNI",
        ".brik .brik.gz",
        "Convert it to NIfTI with 3dAFNItoNIFTI.",
        _says(r"\s*type *= *\w+-attribute"),
        family="scans",
    ),
    _row(
        "GIFTI",
        "",
        "Stack nibabel.load(path).agg_data() of the files, and pass the array.",
        _says(r"\s*<.*<GIFTI\b"),
        family="scans",
    ),
    _row("MRtrix", "", "Convert it with mrconvert.", _starts(rb"mrtrix image"), family="scans"),
    _row(
        "tractogram",
        ".tck .trk",
        "Make a volume of it with tckmap, or read it with nibabel.streamlines.",
        _starts(rb"mrtrix tracks|TRACK\0"),
        family="scans",
    ),
    _row("VTK", "", _SIMPLE_ITK, _starts(rb"# vtk DataFile"), family="scans"),
    _row(
        "Interfile",
        "",
        "Convert it to NIfTI with XMedCon.",
        _starts(rb"!INTERFILE"),
        _raw_data_of(".hdr", b"!INTERFILE"),
        family="scans",
    ),
    _row(
        "MRC",
        ".mrc .mrcs",
        "Read it with mrcfile and pass the array, or convert it with IMOD's mrc2tif.",
        _starts(rb"..\0\0.{204}MAP "),
        family="scans",
    ),
    _row(
        "FITS",
        "",
        "Read it with astropy.io.fits and pass the array, or save it as TIFF with Fiji.",
        _starts(rb"SIMPLE  = +[TF]"),
        family="images",
    ),
    _row(
        "Radiance HDR or OpenEXR",
        "",
        "Convert it to TIFF with ImageMagick.",
        _starts(rb"#\?(RADIANCE|RGBE)|v/1\x01"),
        family="images",
    ),
    _row("Zeiss CZI", "", _BIO_FORMATS, _starts(rb"ZISRAWFILE"), family="images"),
    _row("Nikon ND2", ".nd2", _BIO_FORMATS, family="images"),
    _row("Leica LIF", ".lif", _BIO_FORMATS, family="images"),
    _row("Gatan DigitalMicrograph", ".dm3 .dm4", _BIO_FORMATS, family="images"),
    _row(
        "Thermo OMNIC series",
        ".srs",
        "In OMNIC, split the series into .spa files.",
        _starts(rb"Spectral Exte File\r\n\0"),
    ),
    _row("PerkinElmer image", ".fsm", _EXPORT, _starts(rb"PEPE.{40,200}\0")),
    _row("Princeton SPE", ".spe", _EXPORT),
    _row(
        "Horiba LabSpec",
        ".l6s .l6m .l6v .ngs .ngc",
        "In LabSpec, save it as text (.txt), which keeps a map's X and Y, or as .spc.",
    ),
    _row(
        "WITec",
        ".wip .wid",
        "In WITec Project, export the spectra as a table of text or as SPC.",
        _starts(rb"WIT_(PRCT|DATA|PR0\d|DA0\d)"),
    ),
    _row(
        "netCDF 3",
        "",
        "Pass xarray.open_dataset(path), or convert it with nccopy -k nc4.",
        _starts(rb"CDF[\1\2\5]"),
    ),
    _row("HDF4", "", "Convert it to HDF5 with h4toh5.", _starts(rb"\x0e\x03\x13\x01")),
    _row("Parquet", "", "Pass pandas.read_parquet(path).", _starts(rb"PAR1\x15")),
    _row("Feather", "", "Pass pandas.read_feather(path).", _starts(rb"ARROW1\0")),
    _row("R data", ".rds .rda .rdata", "Save the table from R with write.csv."),
    _row(
        "Python pickle",
        ".pkl .pickle",
        "It can run code: if you trust it, load it yourself and pass the object.",
    ),
    _row("PDF", "", "Load the data that it was made from.", _starts(rb"%PDF-")),
    _row(
        "HTML",
        "",
        "Open it in a spreadsheet and save it as CSV, or pass a table from pandas.read_html.",
        _says(r"\s*<(!DOCTYPE html|html|table)\b"),
    ),
    _row(
        "XML",
        "",
        "Export its data as CSV from the program that wrote it, or pass pandas.read_xml(path).",
        _says(r"\s*<(\?xml|!DOCTYPE|[\w:]+\s[^>]*xmlns)"),
        lambda head: head.suffix == ".xml" and head.text.lstrip().startswith("<"),
    ),
    _row(
        "JSON",
        "",
        "Read it with json.load or pandas.read_json, and pass the values.",
        lambda head: head.suffix == ".json" and head.text.lstrip().startswith(("{", "[")),
    ),
)
