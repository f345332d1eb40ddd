"""A slice of one function as a picture: what is read, how it is shrunk, and how it is coloured."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._palette import ramp_table, ramps
from ...analysis._result import Analysis
from ...data._boxes import Box, whole
from .._thinning import furthest
from ._planes import Gridpoint, Plane
from ._shading import Shading

IMAGE_CAP, OPACITY = 15.0, 0.7
# For the light theme and the dark.
_HEAT = [ramp_table(511, ramps(dark).diverging) for dark in (False, True)]
_SIGNED = [ramp_table(511, ramps(dark).signed) for dark in (False, True)]
_STANDS_OUT = 6.0  # a pixel with this much DO is not averaged away when its image is shrunk
_UNUSED_ALPHA = 110


class Cut(NamedTuple):
    """Values (rows, columns, channels on show) and their local DO (rows, columns)."""

    values: np.ndarray
    local: np.ndarray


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


def image_colours(values: np.ndarray, shading: Shading, dark: bool = False) -> np.ndarray:
    """RGBA bytes, clear where the value is missing."""
    if shading.signed:
        colours = _either_side(_SIGNED[dark], values[..., 0] / shading.reach)
    else:
        colours = _bytes((values - shading.low) / (shading.high - shading.low))
    return _with_alpha(colours, np.where(np.isnan(values).any(axis=-1), 0, 255))


def heat_colours(local: np.ndarray, cap: float, dark: bool = False) -> np.ndarray:
    """RGBA bytes on the theme's ramp: red, or below 0 blue. Unused gridpoints are clear."""
    return _with_alpha(_either_side(_HEAT[dark], local / cap), np.where(np.isnan(local), 0, 255))


def overlay_colours(
    cut: Cut, shading: Shading, cap: float, opacity: float, dark: bool = False
) -> np.ndarray:
    image, heat = image_colours(cut.values, shading, dark), heat_colours(cut.local, cap, dark)
    return overlaid(image, heat, cut.local / cap, opacity)


def overlaid(image: np.ndarray, heat: np.ndarray, shares: np.ndarray, opacity: float) -> np.ndarray:
    """The heatmap over the image: at opacity 0 only the image, and at 1 only the heatmap.

    In between, pixels are veiled by their `shares` of the cap. Unused ones are half clear.
    """
    strength = np.minimum(np.nan_to_num(np.abs(shares)) / 0.4, 1)
    share = (opacity ** (7 - 6 * strength) * (heat[..., 3] > 0))[..., None]
    mixed = np.rint(image[..., :3] * (1 - share) + heat[..., :3] * share)
    faded = np.minimum(image[..., 3], np.interp(opacity, (0, 0.7, 1), (255, _UNUSED_ALPHA, 0)))
    return _with_alpha(mixed, np.where(np.isnan(shares), faded, 255))


def _either_side(table: np.ndarray, shares: np.ndarray) -> np.ndarray:
    return table[255 + np.where(shares < 0, -1, 1) * _bytes(np.abs(shares))]


def _bytes(shares: np.ndarray) -> np.ndarray:
    return (np.fmin(np.fmax(shares, 0), 1) * 255 + 0.5).astype(np.uint8)


def _with_alpha(colours: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    rgba = np.empty((*alpha.shape, 4), np.uint8)
    rgba[..., :3], rgba[..., 3] = colours, alpha
    return rgba
