"""Bringing the pages of many image files to one size, type and set of channels."""

from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from ...._text import CAUTION, counted, listed, shape_text
from ..._errors import OptionError
from .._size_and_frames import RGB, target_size
from ._png_jpeg_tiff import Page, Picture

_FILES_TRIED = 3
_FEWEST_LEVELS_OF_A_BAND = 8


class Target:
    """The size, type and channels that a set of files is brought to, and what that took."""

    def __init__(self, pictures: list[Picture], size: Any) -> None:
        sizes = Counter(picture.size for picture in pictures)
        self.stored_size = sizes.most_common(1)[0][0]
        if size is None and len(sizes) > 1:
            odd = [picture for picture in pictures if picture.size != self.stored_size]
            more = f" (so do {listed([p.path.name for p in odd[1:]], 3)})" if odd[1:] else ""
            raise OptionError(
                f"{odd[0].path} differs in size{more}: it is {shape_text(odd[0].size)} pixels, and "
                f"the others are {shape_text(self.stored_size)}. Leave it out, or resample all "
                f"with size={self.stored_size}.",
                size=[self.stored_size],
            )
        self.size = target_size(size, self.stored_size)
        self._cautions = _recover_bands(pictures)
        widest = max(pictures, key=lambda picture: picture.channels)
        self.channels = widest.channels
        self.channel_names = self._names(pictures, widest)
        types = {picture.dtype for picture in pictures}
        whole = [dtype for dtype in types if dtype.kind in "iu"]
        self._whole = np.result_type(*whole) if whole else None
        has_gaps = any(picture.nodata is not None for picture in pictures)
        self.dtype = np.result_type(*types, *[np.float32] * has_gaps)
        self._paths = [picture.path for picture in pictures]
        self._changes: dict[str, set[Path]] = defaultdict(set)
        self._doubts: dict[str, set[Path]] = defaultdict(set)
        for picture in pictures:
            if picture.channels != self.channels and (picture.channels, self.channels) != (1, 3):
                raise ValueError(
                    f"{picture.path} has {counted(picture.channels, 'channel')}, but "
                    f"{widest.path.name} has {self.channels}. Leave one of them out."
                )
            for change in self._expected_changes(picture):
                self._changes[change].add(picture.path)

    def _names(self, pictures: list[Picture], widest: Picture) -> tuple[str, ...] | None:
        """Named channels are matched by name, so all the files must have the same ones."""
        named = next((picture for picture in pictures if picture.channel_names), None)
        if named is None or named.channel_names is None:
            return RGB if self.channels == 3 and widest.has_colours else None
        for picture in pictures:
            own = picture.channel_names or (RGB if picture.has_colours else named.channel_names)
            if set(own) != set(named.channel_names) and picture.channels == named.channels:
                self._cautions.append(
                    f"{CAUTION} {picture.path.name} has the channels {listed(own)}, but "
                    f"{named.path.name} has {listed(named.channel_names)}. They were matched by "
                    "position."
                )
                break
        return named.channel_names

    def _expected_changes(self, picture: Picture) -> list[str]:
        changes = {
            f"were resampled to {shape_text(self.size)} pixels": picture.size != self.size,
            "were turned upright as their orientation tag asks": picture.orientation in range(2, 9),
            "are grey among colour images, and were read as RGB": picture.channels != self.channels,
            "are 8-bit among 16-bit images, and were scaled by 257": self._is_widened(picture),
        }
        return [*picture.notes, *(change for change, applies in changes.items() if applies)]

    def _is_widened(self, picture: Picture) -> bool:
        return picture.dtype == np.uint8 and self._whole == np.uint16

    def function(self, picture: Picture, pages: list[Page]) -> np.ndarray:
        planes = [self._plane(picture, page) for page in pages]
        return planes[0] if len(planes) == 1 else np.stack(planes)

    def _plane(self, picture: Picture, page: Page) -> np.ndarray:
        values = page.values
        opaque = _full_scale(values.dtype)
        missing = None if picture.nodata is None else _is_nodata(values, picture.nodata)
        if page.alpha is not None and (page.alpha < opaque).any():
            # Hidden colours are arbitrary, and both black and white drawings show against grey.
            opacity = (page.alpha / np.float32(opaque))[..., None]
            shown = values if picture.is_premultiplied else values * opacity
            shown = shown + (1 - opacity) * (opaque / 2)
            values = _as_type(np.minimum(shown, np.inf if opaque == 1 else opaque), values.dtype)
            self._changes["have transparent parts, which were laid over mid-grey"].add(picture.path)
        if self._is_widened(picture):
            values = values * np.uint16(257)
        if missing is not None and missing.any():
            values = np.where(missing, np.nan, values.astype(self.dtype))
            self._changes["have a nodata value, which was taken as missing"].add(picture.path)
        if picture.dtype.kind == "f" and self._whole is not None:
            values = self._among_whole_numbers(picture, values, self._whole)
        own, common = picture.channel_names, self.channel_names
        if own and common and own != common and set(own) == set(common):
            values = values[..., [own.index(name) for name in common]]
            self._changes["have their channels in another order, matched by name"].add(picture.path)
        if picture.size != self.size:
            values = resized_image(values, self.size)
        if self.channels == 1:
            return values[..., 0]
        return np.broadcast_to(values, (*self.size, self.channels))

    def _among_whole_numbers(
        self, picture: Picture, values: np.ndarray, whole: np.dtype
    ) -> np.ndarray:
        """A float image usually runs from 0 to 1, but the file does not say so."""
        is_unit = whole.itemsize <= 2 and not (np.abs(values) > 1).any()
        factor = _full_scale(whole) if is_unit else 1
        done = f"multiplied by {factor:,}" if is_unit else "left as they are"
        self._doubts[f"floats among {8 * whole.itemsize}-bit images were {done}"].add(picture.path)
        return values.astype(self.dtype) * factor

    def _cited(self, paths: set[Path]) -> str:
        return listed([path.name for path in self._paths if path in paths], 3)

    def notes(self) -> list[str]:
        doubts = [
            f"{CAUTION} {doubt}: {self._cited(paths)}." for doubt, paths in self._doubts.items()
        ]
        return (
            self._cautions
            + doubts
            + [
                f"The images {change}."
                if len(paths) == len(self._paths)
                else f"Files that {change}: {self._cited(paths)}."
                for change, paths in self._changes.items()
            ]
        )


def _full_scale(dtype: np.dtype) -> int:
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1


def _is_nodata(values: np.ndarray, nodata: float) -> np.ndarray:
    """The tag is text, so a float's may have been rounded."""
    if values.dtype.kind != "f":
        return values == nodata
    # The lowest float32 is often written with six digits, and no measurement is near it.
    tolerance = 1e-5 if abs(nodata) > 1e30 else 1e-6
    return np.isclose(values.astype(float), nodata, rtol=tolerance, atol=0)


def _recover_bands(pictures: list[Picture]) -> list[str]:
    """Take alpha as one more band if it varies as a measurement does and is hardly ever opaque."""
    if not all(picture.may_hide_a_band for picture in pictures):
        return []
    tried = pictures[:: max(1, len(pictures) // _FILES_TRIED)][:_FILES_TRIED]
    if 2 * sum(_is_band(page.alpha) for picture in tried for page in picture.pages([0])) <= len(
        tried
    ):
        return []
    for picture in pictures:
        picture.take_alpha_as_band()
    return [
        f"{CAUTION} the last band is tagged as transparency, but is nowhere near opaque, and was "
        "kept as data. If it is transparency, save the images as PNG."
    ]


def _is_band(alpha: np.ndarray | None) -> bool:
    if alpha is None or len(np.unique(alpha)) < _FEWEST_LEVELS_OF_A_BAND:
        return False
    return bool((alpha == _full_scale(alpha.dtype)).sum() < 0.05 * np.count_nonzero(alpha))


def resized_image(values: np.ndarray, size: tuple[int, int]) -> np.ndarray:
    """Pillow's bilinear filter averages over the whole footprint when it shrinks."""
    planes = values if values.dtype == np.uint8 else values.astype(np.float32)
    resized = [
        np.asarray(Image.fromarray(plane).resize(size[::-1], Image.Resampling.BILINEAR))
        for plane in np.moveaxis(planes, -1, 0)
    ]
    return _as_type(np.stack(resized, axis=-1), values.dtype)


def _as_type(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    rounded = np.rint(values) if values.dtype.kind == "f" and dtype.kind != "f" else values
    return rounded.astype(dtype, copy=False)
