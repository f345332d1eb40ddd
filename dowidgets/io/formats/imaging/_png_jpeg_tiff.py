"""One image file: what its header says, and its pages as upright arrays."""

import math
import re
import struct
from collections.abc import Generator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ..._errors import decoding
from ._hyperstack import hyperstack
from ._signatures import TIFF_MAGIC

_EXIF_ORIENTATION = 274
# Cameras put a preview in a JPEG as a second frame, which is no animation.
_ANIMATED = ("GIF", "PNG", "WEBP")
_GREY_MODES = {"1": "u1", "L": "u1", "LA": "u1", "I": "i4", "F": "f4"}
_PNG_RGB, _PNG_ALPHA = 2, 4
_GDAL_NODATA = 42113
_LAB = ("L", "a", "b")
_PPM_HEADER = re.compile(rb"P([36])(?:(?:\s|#[^\n]*\n)+(\d+)){3}\s")


@dataclass(frozen=True)
class Page:
    """Values of shape (rows, columns, channels), with their opacity and time on screen."""

    values: np.ndarray
    alpha: np.ndarray | None = None
    seconds: float = 0.0


Pages = Generator[Page, None, None]


class Picture:
    """An image file, of which only the header has been read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.count = 1
        self.depth = 1  # pages to a volume, where the file declares a series of volumes
        self.animated = False
        self.orientation = 1
        self.has_colours = True  # whether three channels are red, green and blue
        self.channel_names: tuple[str, ...] | None = None
        self.is_premultiplied = False
        self.nodata: float | None = None
        self.seconds_apart = 0.0
        self.notes: list[str] = []
        self.stored_size: tuple[int, int]
        self.channels: int
        self.dtype: np.dtype

    @property
    def size(self) -> tuple[int, int]:
        rows, columns = self.stored_size
        return (columns, rows) if self.orientation in (5, 6, 7, 8) else (rows, columns)

    def pages(self, numbers: Sequence[int]) -> Pages:
        with decoding(self.path, "an image"):
            for page in self._stored_pages(numbers):
                if page.values.shape != (*self.stored_size, self.channels):
                    raise ValueError("its pixels do not match its header")
                alpha = None if page.alpha is None else self._upright(page.alpha)
                yield Page(self._upright(page.values), alpha, page.seconds)

    def _stored_pages(self, numbers: Sequence[int]) -> Pages:
        raise NotImplementedError

    @property
    def may_hide_a_band(self) -> bool:
        """Whether what the file calls alpha could be a measurement."""
        return False

    def take_alpha_as_band(self) -> None:
        self.channels += 1

    def _upright(self, values: np.ndarray) -> np.ndarray:
        if self.orientation in (5, 6, 7, 8):
            values = values.swapaxes(0, 1)
        if self.orientation in (3, 4, 7, 8):
            values = values[::-1]
        return values[:, ::-1] if self.orientation in (2, 3, 6, 7) else values


def open_picture(path: Path) -> Picture:
    with decoding(path, "an image"):
        with path.open("rb") as file:
            start = file.read(26)
        return _Tiff(path) if start.startswith(TIFF_MAGIC) else _Raster(path, start)


def _with_alpha(values: np.ndarray, channels: int, seconds: float = 0.0) -> Page:
    values = np.atleast_3d(values)
    alpha = values[..., channels] if values.shape[-1] > channels else None
    return Page(values[..., :channels], alpha, seconds)


class _Raster(Picture):
    """PNG, JPEG, BMP, GIF and whatever else Pillow opens."""

    def __init__(self, path: Path, start: bytes) -> None:
        super().__init__(path)
        with Image.open(path) as image:
            self.stored_size = (image.height, image.width)
            # PNG's own getexif decodes the pixels first.
            self.orientation = Image.Image.getexif(image).get(_EXIF_ORIENTATION, 1)
            self.channels, self.dtype = self._layout(image)
            if image.format in _ANIMATED:
                self.count = getattr(image, "n_frames", 1)
            self.animated = self.count > 1
            if self.animated and image.format == "GIF":
                self.channels = 3  # each frame may bring a palette of its own
            # Pillow would cut these to 8 bits, or miss the grey that stands for transparent.
            self._deep_png = False
            if image.format == "PNG" and not self.animated:
                bits, colour = struct.unpack("BB", start[24:26])
                is_keyed_grey = colour == 0 and "transparency" in image.info
                if is_keyed_grey or (bits == 16 and colour & (_PNG_RGB | _PNG_ALPHA)):
                    self._deep_png, self.dtype = True, np.dtype("u2" if bits == 16 else "u1")
                    self.channels = 3 if colour & _PNG_RGB else 1
            self._deep_ppm = None
            if image.format == "PPM" and self.channels == 3:
                with path.open("rb") as file:
                    header = _PPM_HEADER.match(file.read(1 << 16))
                if header and int(header[2]) > 255:
                    self._deep_ppm, self.dtype = header, np.dtype("u2")

    @staticmethod
    def _layout(image: Image.Image) -> tuple[int, np.dtype]:
        if image.mode.startswith("I;16") or (image.mode == "I" and image.format in ("PNG", "PPM")):
            return 1, np.dtype("u2")
        if image.mode in _GREY_MODES:
            return 1, np.dtype(_GREY_MODES[image.mode])
        if image.mode == "P" and image.palette is not None:
            mode, entries = image.palette.getdata()
            colours = np.frombuffer(bytes(entries), np.uint8).reshape(-1, len(mode))[:, :3]
            if (colours == colours[:, :1]).all():
                return 1, np.dtype("u1")
        return 3, np.dtype("u1")

    def _stored_pages(self, numbers: Sequence[int]) -> Pages:
        if self._deep_png:
            import imagecodecs

            yield _with_alpha(imagecodecs.png_decode(self.path.read_bytes()), self.channels)
            return
        if self._deep_ppm:
            stored = self.path.read_bytes()[self._deep_ppm.end() :]
            is_text, count = self._deep_ppm[1] == b"3", 3 * math.prod(self.stored_size)
            values = (
                np.array(stored.split(), "u2") if is_text else np.frombuffer(stored, ">u2", count)
            )
            yield Page(values.astype("u2").reshape(*self.stored_size, 3))
            return
        with Image.open(self.path) as image:
            clock = 0.0
            for number in numbers:
                while image.tell() < number:
                    image.load()
                    clock += image.info.get("duration", 0) / 1000
                    image.seek(image.tell() + 1)
                yield _with_alpha(self._pixels(image), self.channels, clock)

    def _pixels(self, image: Image.Image) -> np.ndarray:
        if self.dtype != np.uint8:
            return np.asarray(image).astype(self.dtype, copy=False)
        mode = ("L" if self.channels == 1 else "RGB") + ("A" if image.has_transparency_data else "")
        return np.asarray(image if image.mode == mode else image.convert(mode))


class _Tiff(Picture):
    """TIFF pages and stacks, including the hyperstacks of ImageJ and OME."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        with self._open() as tiff:
            self._parts, first = self._main_series(tiff), tiff.series[0]
            page = first.keyframe
            self.stored_size = (page.imagelength, page.imagewidth)
            self.orientation = int(page.tags.valueof(_EXIF_ORIENTATION, 1))
            self.dtype = np.dtype("u1" if page.dtype.kind == "b" else page.dtype.char)
            if self.dtype.kind not in "iuf" or page.imagedepth != 1:
                raise ValueError("complex and depth-tiled TIFF are not supported")
            self._colour = page.photometric.name if hasattr(page.photometric, "name") else ""
            self._alpha = any(sample in (1, 2) for sample in page.extrasamples[-1:])
            self.channels = page.samplesperpixel - self._alpha
            self._is_cmyk = self._colour == "SEPARATED" and page.samplesperpixel == 4
            self.channels -= self._is_cmyk
            self._palette = page.colormap if self._colour == "PALETTE" else None
            if tiff.is_imagej:
                self._palette = None  # a look-up table for display: the values are measurements
            if self._palette is not None:
                if self._palette.max() > 255:
                    self._palette = self._palette >> 8
                self.channels = 1 if (self._palette == self._palette[0]).all() else 3
                self.dtype = np.dtype("u1")

            self._planes, self.depth, names, self.seconds_apart = hyperstack(
                tiff, [tiff.series[part] for part in self._parts]
            )
            self.count, planes = self._planes.shape
            if planes > 1:  # Channels that are stored apart are no colours, and have no alpha.
                self.channels = (self.channels + self._alpha) * planes
                self._alpha, self.has_colours = False, False
                self.channel_names = names if len(names or ()) == self.channels else None
            if self._colour in ("CIELAB", "ICCLAB") and self.channels == 3:
                self._alpha, self.has_colours = False, False
                self.channel_names, self.dtype = _LAB, np.dtype("f4")
                self.notes.append("are in Lab, which was kept: L from 0 to 100, a and b signed")
            self.is_premultiplied = self._alpha and page.extrasamples[-1] == 1
            self.nodata = _nodata(page)
            self._check_whole(tiff)

    @property
    def may_hide_a_band(self) -> bool:
        """Programs tag a fourth band as alpha unless they are told otherwise."""
        return self._alpha and not self.is_premultiplied and self._palette is None

    def _open(self) -> Any:
        import tifffile

        # Without _multifile, every file of an OME set would bring in all the others.
        return tifffile.TiffFile(self.path, _multifile=False)

    def _main_series(self, tiff: Any) -> list[int]:
        """Pages written one at a time each form a series; thumbnails and labels do too."""
        pages = [(series.keyframe.shape, series.dtype) for series in tiff.series]
        parts = [index for index, page in enumerate(pages) if page == pages[0]]
        if len(parts) < len(pages):
            self.notes.append("have pages of another size or type than the first, left out")
        return parts

    def _check_whole(self, tiff: Any) -> None:
        """tifffile reads up to a break in the chain of pages, and only logs it."""
        tiff.filehandle.seek(tiff.pages.next_page_offset)
        link = tiff.filehandle.read(tiff.tiff.offsetsize)
        declared = (tiff.imagej_metadata or {}).get("images", 0)
        if any(link) or len(link) < tiff.tiff.offsetsize or declared > self._planes.size:
            self.notes.append("are cut short, and were read as far as they go")

    def _stored_pages(self, numbers: Sequence[int]) -> Pages:
        with self._open() as tiff:
            parts = [tiff.series[part] for part in self._parts]
            starts = np.cumsum([0, *(part.size // part.keyframe.size for part in parts)])
            for number in numbers:
                planes = []
                for plane in self._planes[number]:
                    part = int(np.searchsorted(starts, plane, "right")) - 1
                    planes.append(self._plane(tiff, parts[part], int(plane - starts[part])))
                yield _with_alpha(np.concatenate(planes, axis=-1), self.channels)

    def _plane(self, tiff: Any, series: Any, index: int) -> np.ndarray:
        page = series.keyframe
        if series.dataoffset is not None:
            # ImageJ describes only the first page of a stack beyond 4 GB.
            tiff.filehandle.seek(series.dataoffset + index * page.nbytes)
            stored = tiff.filehandle.read(page.nbytes)
            values = np.frombuffer(stored, tiff.byteorder + page.dtype.char).reshape(page.shape)
        else:
            values = series[index].asarray()
        values = np.moveaxis(values, 0, -1) if page.axes[0] == "S" else np.atleast_3d(values)
        if self._palette is not None:
            colours = self._palette[: self.channels].T.astype("u1")[values[..., 0].astype(int)]
            return np.concatenate([colours, values[..., 1:].astype("u1")], axis=-1)
        if self.channel_names == _LAB:
            return _lab(values[..., :3], is_offset=self._colour == "ICCLAB")
        if self._is_cmyk:
            paper = np.iinfo(values.dtype).max
            values = np.rint((paper - values[..., :3]) * (1 - values[..., 3:] / paper))
        if values.dtype.kind == "b":
            values = values * np.uint8(255)
        if self._colour == "MINISWHITE" and values.dtype.kind == "u":
            values = (2**page.bitspersample - 1 if page.bitspersample > 1 else 255) - values
        return values.astype(self.dtype, copy=False)


def _nodata(page: Any) -> float | None:
    """The value that GDAL's tag says is no measurement."""
    try:
        value = float(page.tags.valueof(_GDAL_NODATA, "nan").replace(",", "."))
    except (ValueError, AttributeError):
        return None
    return None if math.isnan(value) else value


def _lab(values: np.ndarray, *, is_offset: bool) -> np.ndarray:
    """TIFF stores L over the whole range of its type, and a and b as signed or with an offset."""
    if values.dtype.kind == "f":
        return values.astype("f4")
    size = values.dtype.itemsize
    unsigned, step = values.view(f"u{size}"), 256 ** (size - 1)
    chroma = (
        unsigned[..., 1:] / step - 128 if is_offset else values.view(f"i{size}")[..., 1:] / step
    )
    return np.dstack([unsigned[..., 0] * (100 / (256**size - 1)), chroma]).astype("f4")
