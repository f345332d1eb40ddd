"""Which planes of a TIFF file make up each image, going by the names of its axes."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple
from xml.etree import ElementTree

import numpy as np

_SECONDS = {"s": 1.0, "ms": 1e-3, "µs": 1e-6, "min": 60.0, "h": 3600.0}
# What tifffile calls an axis of which the file says nothing.
_UNNAMED = "QI"


class Hyperstack(NamedTuple):
    # The numbers of the planes, a row for each page and a column for each channel.
    planes: np.ndarray
    # Pages to a volume, where the file declares a series of volumes.
    depth: int = 1
    channel_names: tuple[str, ...] | None = None
    seconds_apart: float = 0.0


def hyperstack(tiff: Any, parts: Sequence[Any]) -> Hyperstack:
    """The layout of these series, whose pages are alike. Several are positions, or appended."""
    first = parts[0]
    per_series = first.size // first.keyframe.size
    count = sum(part.size // first.keyframe.size for part in parts)
    if any((part.axes, part.shape) != (first.axes, first.shape) for part in parts):
        return Hyperstack(np.arange(count)[:, None])
    end = next(k for k in range(first.ndim + 1) if math.prod(first.shape[:k]) >= per_series)
    if math.prod(first.shape[:end]) != per_series:
        return Hyperstack(np.arange(count)[:, None])
    axes, sizes = "R" + first.axes[:end], (len(parts), *first.shape[:end])
    order = sorted(range(len(axes)), key=lambda k: "ZC".find(axes[k]))
    channels = sizes[axes.index("C")] if "C" in axes else 1
    planes = np.arange(count).reshape(sizes).transpose(order).reshape(-1, channels)

    stacked = [k for k in order if axes[k] != "C" and sizes[k] > 1]
    last = axes[stacked[-1]] if stacked else ""
    is_volume = len(stacked) > 1 if last == "Z" else len({*stacked} - {0}) > 1 and last in _UNNAMED
    names, seconds = _description(tiff)
    is_series = [axes[k] for k in stacked[: -1 if is_volume else None]] == ["T"]
    return Hyperstack(
        planes,
        sizes[stacked[-1]] if is_volume else 1,
        names if len(set(names)) == channels > 1 and all(names) else None,
        seconds if is_series and 0 < seconds < math.inf else 0.0,
    )


def _description(tiff: Any) -> tuple[tuple[str, ...], float]:
    """The channels' names and the seconds between time points, as far as the file has them."""
    try:
        if not tiff.is_ome:
            return (), float((tiff.imagej_metadata or {}).get("finterval", 0))
        pixels = ElementTree.fromstring(tiff.ome_metadata).find(".//{*}Pixels")
        if pixels is None:
            return (), 0.0
        names = tuple(channel.get("Name", "") for channel in pixels.iterfind("{*}Channel"))
        unit = _SECONDS.get(pixels.get("TimeIncrementUnit", "s"), 0.0)
        return names, float(pixels.get("TimeIncrement", 0)) * unit
    except (ValueError, ElementTree.ParseError):
        return (), 0.0
