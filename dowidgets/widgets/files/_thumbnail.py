"""A small picture of data that is not yet analysed, from a few of its functions."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..._text import printable, shortened
from ...data._boxes import whole
from ...data._dataset import Dataset
from ...data._lazy_arrays import read
from ...export._report._encoding import picture_url
from ...scene._thinning import extremes, thinned
from ...scene._ticks import linear_ticks
from ...scene.images._planes import planes_of, spacing_of
from ...scene.images._slices import Shading, image_colours

_MOST_CURVES, _MOST_IMAGES = 40, 4
_CURVE_PIXELS, _IMAGE_PIXELS = 150, 240
_SIDE = 1000  # of the square that the page stretches


def thumbnail(data: Dataset) -> dict[str, Any]:
    """A path with its axes, or images with their labels. preview.js draws either."""
    return (_points, _curves, _images, _images)[len(data.grid)](data)


def _spread(data: Dataset, most: int) -> tuple[list[int], str]:
    chosen = np.unique(np.linspace(0, len(data) - 1, most).round().astype(int)).tolist()
    return chosen, f"{len(chosen)} of {len(data):,}, evenly spaced" * (len(chosen) < len(data))


def _function(data: Dataset, index: int, box: tuple[slice, ...]) -> np.ndarray:
    """The values in a box of the grid, with channels last."""
    values = read(data.values, (slice(index, index + 1), *box))[0].astype(float)
    values = np.where(np.isfinite(values), values, np.nan)
    return values if data.channels else values[..., None]


def _curves(data: Dataset) -> dict[str, Any]:
    chosen, caption = _spread(data, _MOST_CURVES)
    axis = np.arange(data.grid[0]) if data.axis is None else data.axis
    order = np.argsort(axis, kind="stable")
    curves = np.array([_function(data, index, whole(data.grid))[order, 0] for index in chosen])
    kept = extremes(curves, _CURVE_PIXELS)
    across, x_ticks = _scaled(axis[order][kept], 7, margin=0)
    up, y_ticks = _scaled(np.take_along_axis(curves, kept, 1), 6)
    joined = np.pad(np.isfinite(up[:, :-1]), ((0, 0), (1, 0)))
    path = "".join(
        f"L{x:.0f} {y:.0f}" if goes_on else f"M{x:.0f} {y:.0f}h0"
        for x, y, goes_on in zip(across.flat, up.flat, joined.flat, strict=True)
        if math.isfinite(y)
    )
    titles = (
        data.axis_name or ("gridpoint" if data.axis is None else "position"),
        data.channels[0] if data.channels else data.value_name,
    )
    return _plot("lines", path, (x_ticks, y_ticks), titles, caption)


def _points(data: Dataset) -> dict[str, Any]:
    columns = read(data.values, (slice(0, len(data)),)).reshape(len(data), -1)[:, :2].T
    titles = data.channels or (data.value_name or "value",)
    caption = f"The first 2 of {len(titles):,} variables" * (len(titles) > 2)
    if len(columns) == 1:
        columns, titles = np.array([np.arange(len(data)), columns[0]]), ("index", *titles)
    (across, x_ticks), (up, y_ticks) = _scaled(columns[0], 7), _scaled(columns[1], 6)
    drawn = thinned(across, up, np.flatnonzero(np.isfinite(across + up)))
    path = "".join(f"M{across[index]:.0f} {up[index]:.0f}h0" for index in drawn)
    return _plot("points", path, (x_ticks, y_ticks), titles[:2], caption)


def _plot(marks: str, path: str, ticks: Any, titles: Any, caption: str) -> dict[str, Any]:
    titles = [printable(shortened(title, 60)) for title in titles]
    return {"marks": marks, "path": path, "ticks": ticks, "titles": titles, "caption": caption}


def _scaled(values: np.ndarray, ticks: int, margin: float = 0.04) -> tuple[np.ndarray, list[Any]]:
    """Places along a side, and the ticks as shares of it with their labels."""
    known = values[np.isfinite(values)]
    low, high = (float(known.min()), float(known.max())) if known.size else (0.0, 1.0)
    spare = margin * (high - low) if low < high else abs(low) / 10 or 1
    low, high = low - spare, high + spare
    marked = linear_ticks(low, high, ticks) if math.isfinite(high - low) else {}
    shares = [[(at - low) / (high - low), text] for at, text in marked.items()]
    return (values.astype(float) - low) / (high - low) * _SIDE, shares


def _images(data: Dataset) -> dict[str, Any]:
    chosen, caption = _spread(data, _MOST_IMAGES)
    plane, spacing = planes_of(data)[0], spacing_of(data)
    box = tuple(
        slice(0, size) if axis in plane.axes else slice(size // 2, size // 2 + 1)
        for axis, size in enumerate(data.grid)
    )
    stride = math.ceil(max(data.grid[axis] for axis in plane.axes) / _IMAGE_PIXELS)
    channels = (0, 1, 2) if len(data.grid) == 2 and len(data.channels or ()) in (3, 4) else (0,)
    flat = [data.grid[axis] for axis in sorted(plane.axes)]
    cuts = np.array(
        [
            plane.upright(plane.rows_first(cut.reshape(*flat, -1)))[::stride, ::stride, channels]
            for cut in (_function(data, index, box) for index in chosen)
        ]
    )
    known = cuts[np.isfinite(cuts)]
    low, high = np.percentile(known, (0.5, 99.5)) if known.size else (0, 1)
    shading = Shading(channels, low, high if low < high else low + 1)
    height, width = (data.grid[axis] * spacing[axis] for axis in plane.axes)
    if len(data.grid) == 3:
        caption = " · ".join(filter(None, [caption, f"the middle slice ({plane.name})"]))
    return {
        "images": [
            [picture_url(image_colours(cut, shading)), printable(data.labels[index])]
            for index, cut in zip(chosen, cuts, strict=True)
        ],
        "aspect": width / height,
        "caption": caption,
    }
