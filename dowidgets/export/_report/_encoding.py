"""Numbers and pictures in the compact forms that a report holds."""

import base64
import io
import zlib
from typing import Any

import numpy as np
from PIL import Image

from ..._palette import DARK, LIGHT, ramp_table, ramps

_HEAT_LEVELS = 64
_MOST_LOSSLESS_PIXELS = 128 * 128


def rounded(values: Any, unit: float) -> list[Any]:
    """A list that keeps a hundredth of `unit`, with None for what is not finite."""
    array = np.asarray(values, dtype=float)
    decimals = 2 - int(np.floor(np.log10(unit))) if 0 < unit < np.inf else 15
    return np.where(np.isfinite(array), array.round(decimals).astype(object), None).tolist()  # type: ignore[call-overload]


def heat_url(local: np.ndarray, cap: float) -> str:
    """A map of outlyingness as a PNG on the colour ramp, which is blue below 0."""
    count = 2 * _HEAT_LEVELS - 1
    levels = np.rint((np.clip(local / cap, -1, 1) + 1) * (_HEAT_LEVELS - 1))
    image = Image.fromarray(np.where(np.isnan(local), count, levels).astype(np.uint8))
    image.putpalette(_palette(dark=False))
    return _url(image, "png", optimize=True)


def heat_palettes() -> list[str]:
    """The stretch of each `heat_url` that holds its palette, and that for the dark theme.

    The chunk starts at byte 33 and its length is a multiple of 3, so it can be swapped in base64.
    """
    chunks = (b"PLTE" + _palette(dark) for dark in (False, True))
    whole = ((len(c) - 4).to_bytes(4) + c + zlib.crc32(c).to_bytes(4) for c in chunks)
    return [base64.b64encode(chunk).decode() for chunk in whole]


def _palette(dark: bool) -> bytes:
    missing = bytes.fromhex((DARK if dark else LIGHT).missing[1:])
    return ramp_table(2 * _HEAT_LEVELS - 1, ramps(dark).diverging).tobytes() + missing


def levels_url(levels: np.ndarray, colours: np.ndarray) -> str:
    """A PNG with RGB for each level. The level after those is transparent."""
    image = Image.fromarray(levels)
    image.putpalette(colours.tobytes() + bytes(3))
    return _url(image, "png", transparency=len(colours))


def picture_url(rgba: np.ndarray) -> str:
    """Small pictures are shown enlarged, so they are kept exact."""
    image = Image.fromarray(np.ascontiguousarray(rgba))
    lossless = image.width * image.height <= _MOST_LOSSLESS_PIXELS
    return _url(image, "webp", lossless=lossless, quality=90, method=2)


def _url(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
