"""Numbers and pictures in the compact forms that a report holds."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image

from ..._palette import DIVERGING, MISSING, ramp_table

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
    image.putpalette(ramp_table(count, DIVERGING).tobytes() + bytes.fromhex(MISSING[1:]))
    return _url(image, "png", optimize=True)


def picture_url(rgba: np.ndarray) -> str:
    """Small pictures are shown enlarged, so they are kept exact."""
    image = Image.fromarray(np.ascontiguousarray(rgba))
    lossless = image.width * image.height <= _MOST_LOSSLESS_PIXELS
    return _url(image, "webp", lossless=lossless, quality=90, method=2)


def _url(image: Image.Image, kind: str, **options: Any) -> str:
    file = io.BytesIO()
    image.save(file, kind, **options)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
