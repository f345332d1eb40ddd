"""A slice of one function as a picture: what is read, how it is shrunk, and how it is coloured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._palette import DIVERGING, ramp_table
from ...analysis._result import Analysis
from ...data._boxes import Box, whole
from .._thinning import furthest
from ._planes import Gridpoint, Plane, planes_of

IMAGE_CAP = 15.0
_RAMP = ramp_table(511, DIVERGING)
_RGB = ("red", "green", "blue")
_PROBED_FUNCTIONS = 5
_HEADROOM = 0.15  # of the grey range, so that a function that is too bright looks it
_STANDS_OUT = 6.0  # a pixel with this much DO is not averaged away when its image is shrunk
_UNUSED_ALPHA = 110


class Shading(NamedTuple):
    """The channels on show, one in grey or three in colour, and the values of black and white."""

    channels: tuple[int, ...]
    low: float
    high: float


class Cut(NamedTuple):
    """Values (rows, columns, channels on show) and their local DO (rows, columns)."""

    values: np.ndarray
    local: np.ndarray


def has_colour(analysis: Analysis) -> bool:
    """Whether the first three channels are red, green and blue, or unnamed ones that may be."""
    names = analysis.data.channels or ()
    unnamed = len(analysis.grid) == 2 and len(names) in (3, 4) and names[0] == "channel 0"
    return unnamed or tuple(name.lower() for name in names[:3]) in (_RGB, tuple("rgb"))


def shading_of(analysis: Analysis, channel: int | None = None) -> Shading:
    """One range for all functions, taken from a few of the reference. None is colour if any."""
    channels = (0, 1, 2) if channel is None and has_colour(analysis) else (channel or 0,)
    sample = analysis if analysis.reference is None else analysis.reference
    if len(channels) == 3 and sample.data.values.dtype == np.uint8:
        return Shading(channels, 0, 255)
    probed = np.unique(np.linspace(0, len(sample) - 1, _PROBED_FUNCTIONS).astype(int)).tolist()
    middle = tuple(size // 2 for size in sample.grid)
    low, high = _usual_range(sample, probed, middle, channels)
    if not low < high:
        low, high = _usual_range(sample, probed, sample.peak(probed[0]), channels)
    if not low < high:
        return Shading(channels, low - 0.5, low + 0.5)
    return Shading(channels, low, high + _HEADROOM * (high - low))


def _usual_range(
    sample: Analysis, probed: list[int], through: Gridpoint, channels: tuple[int, ...]
) -> tuple[float, float]:
    regions = [plane.region(whole(sample.grid), through) for plane in planes_of(sample.data)]
    ranges = []
    for index in probed:
        values = np.concatenate([sample.values(index, at)[..., channels].ravel() for at in regions])
        values = values[np.isfinite(values)]
        if values.size:
            low, high = np.percentile(values, (0.5, 99.5))
            ranges.append((low, high) if low < high else (values.min(), values.max()))
    low, high = np.median(ranges or [(0, 0)], axis=0)
    return float(low), float(high)


def read_cut(
    analysis: Analysis,
    index: int,
    plane: Plane,
    through: Gridpoint,
    shading: Shading,
    most: tuple[int, int],
    window: Box | None = None,
    *,
    unexplained: bool = False,
) -> Cut:
    """A function in a plane, at no more than `most` rows and columns, not yet flipped.

    DO is shrunk by its maximum, so a spike of one cell stays visible. Values are averaged, except
    that the spike keeps its own. `unexplained` takes the signed DO of the checks instead.
    """
    region = plane.region(window or whole(analysis.grid), through)
    values = plane.rows_first(analysis.values(index, region)[..., shading.channels])
    local = plane.rows_first((analysis.checks() if unexplained else analysis).local(index, region))
    if all(size <= room for size, room in zip(local.shape, most, strict=True)):
        return Cut(values, local)
    largest = _reduced(np.fmax, local, most)
    if unexplained:
        largest = furthest(largest, _reduced(np.fmin, local, most))
    shrunk = _averaged(values, most)
    rows, columns = np.nonzero(np.abs(local) >= _STANDS_OUT)
    cells = _cell_of(rows, local.shape[0], most[0]), _cell_of(columns, local.shape[1], most[1])
    spikes = local[rows, columns] == largest[cells]
    shrunk[cells[0][spikes], cells[1][spikes]] = values[rows[spikes], columns[spikes]]
    return Cut(shrunk, largest)


def read_median(
    analysis: Analysis,
    plane: Plane,
    through: Gridpoint,
    shading: Shading,
    most: tuple[int, int],
    window: Box | None = None,
    *,
    expected_of: int | None = None,
) -> np.ndarray:
    """The values of `read_cut` for the median of the reference, or those expected of a function."""
    region = plane.region(window or whole(analysis.grid), through)
    if expected_of is None:
        median = analysis.scales(region).median
    else:
        median = analysis.checks().expected(expected_of, region)
    return _averaged(plane.rows_first(median[..., shading.channels]), most)


def _starts(size: int, most: int) -> np.ndarray:
    """The first cell whose middle lies in each of at most `most` equal parts."""
    count = min(size, most)
    return np.ceil(np.arange(count) * size / count - 0.5).astype(int)


def _cell_of(indices: np.ndarray, size: int, most: int) -> np.ndarray:
    return np.searchsorted(_starts(size, most), indices, side="right") - 1


def _reduced(operation: np.ufunc, array: np.ndarray, most: tuple[int, int]) -> np.ndarray:
    for axis, room in enumerate(most):
        array = operation.reduceat(array, _starts(array.shape[axis], room), axis=axis)
    return array


def _averaged(values: np.ndarray, most: tuple[int, int]) -> np.ndarray:
    known = np.isfinite(values)
    with np.errstate(invalid="ignore"):
        return _reduced(np.add, np.where(known, values, 0), most) / _reduced(np.add, known, most)


def image_colours(values: np.ndarray, shading: Shading) -> np.ndarray:
    """RGBA bytes, clear where the value is missing."""
    shares = (values - shading.low) / (shading.high - shading.low)
    return _with_alpha(_bytes(shares), np.where(np.isnan(values).any(axis=-1), 0, 255))


def heat_colours(local: np.ndarray, cap: float) -> np.ndarray:
    """RGBA bytes from white to dark red, or below 0 to dark blue. Unused gridpoints are clear."""
    levels = 255 + np.where(local < 0, -1, 1) * _bytes(np.abs(local) / cap)
    return _with_alpha(_RAMP[levels], np.where(np.isnan(local), 0, 255))


def overlay_colours(cut: Cut, shading: Shading, cap: float, opacity: float) -> np.ndarray:
    """The heatmap over the image: at opacity 0 only the image, and at 1 only the heatmap.

    In between, regular pixels are veiled much less than outlying ones. Unused ones are half clear.
    """
    image, heat = image_colours(cut.values, shading), heat_colours(cut.local, cap)
    strength = np.minimum(np.nan_to_num(np.abs(cut.local)) / (0.4 * cap), 1)
    share = (opacity ** (7 - 6 * strength) * (heat[..., 3] > 0))[..., None]
    mixed = np.rint(image[..., :3] * (1 - share) + heat[..., :3] * share)
    faded = np.minimum(image[..., 3], np.interp(opacity, (0, 0.7, 1), (255, _UNUSED_ALPHA, 0)))
    return _with_alpha(mixed, np.where(np.isnan(cut.local), faded, 255))


def _bytes(shares: np.ndarray) -> np.ndarray:
    return (np.fmin(np.fmax(shares, 0), 1) * 255 + 0.5).astype(np.uint8)


def _with_alpha(colours: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    rgba = np.empty((*alpha.shape, 4), np.uint8)
    rgba[..., :3], rgba[..., 3] = colours, alpha
    return rgba
