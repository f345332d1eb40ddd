"""The masks that are found from the data: "auto" and "foreground"."""

import math

import numpy as np
import scipy

from .._workers import checkpoint, in_order, watched
from ..data._boxes import Box, point_count, tile_shape, tiles, whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import chunk_shape, read
from ._blockwise import Passes

_VALUES_PER_LOOK = 1 << 23
_BRIGHT_BORDER, _AIRLESS = 0.75, 0.99
# Cutting one class in two explains 64% of a normal variance, and 75% of a uniform one.
TWO_CLASSES = 0.8


def foreground(
    data: Dataset, *, budget: int, n_jobs: int | None, progress: bool | str
) -> np.ndarray:
    """Where at least half of the functions are neither zero nor missing."""
    grid, shape = data.grid, data.values.shape
    counts = np.zeros(grid, np.int32)

    def count(box: Box) -> np.ndarray:
        values = read(data.values, box)
        filled = (values != 0) & (values == values)
        checkpoint(point_count(box))
        return (filled if data.channels is None else filled.any(axis=-1)).sum(
            axis=0, dtype=np.int32
        )

    outer, chunk = shape[: 1 + len(grid)], chunk_shape(data.values)
    points = min(_VALUES_PER_LOOK, budget // 64)
    boxes = list(
        tiles(whole(outer), tile_shape(outer, max(1, points), chunk and chunk[: len(outer)]))
    )
    with watched(math.prod(outer), progress, "Finding the foreground"):
        for box, found in zip(boxes, in_order(count, boxes, n_jobs), strict=True):
            counts[box[1:]] += found
    return 2 * counts >= len(data)


def otsu(values: np.ndarray) -> float:
    """The threshold that leaves the least variance within its two classes."""
    ordered = np.sort(values[:: max(1, len(values) >> 18) | 1]).astype(float)
    # A few hot gridpoints would otherwise make a class of their own.
    ordered = np.clip(ordered, *np.quantile(ordered, [0.001, 0.999]))
    below = np.arange(1, len(ordered))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (below * below[::-1])
    return float(ordered[between.argmax()] if len(between) else ordered[0])


def border(image: np.ndarray) -> np.ndarray:
    """The values on the faces of the grid. Those across a thin slab are no border."""
    axes = [axis for axis, size in enumerate(image.shape) if 4 * size > max(image.shape)]
    return np.concatenate([image.take([0, -1], axis).ravel() for axis in axes])


def separation(image: np.ndarray, inside: np.ndarray) -> float:
    """The share of the variance that lies between the inside and the rest."""
    share = inside.mean()
    if not 0 < share < 1 or not (variance := image.var(dtype=float)):
        return 0.0
    return float(
        share * (1 - share) * (image[inside].mean() - image[~inside].mean()) ** 2 / variance
    )


def object_side(image: np.ndarray) -> np.ndarray:
    """Above Otsu's threshold; or below it, in an image whose border is bright."""
    known = np.isfinite(image)
    if not known.any():
        return known
    bright = known & (image > otsu(image[known]))
    if not bright.any():
        return known
    dim, lit = image[known & ~bright].mean(), image[bright].mean()
    if dim > lit / 2 > 0 and separation(image[known], bright[known]) < TWO_CLASSES:
        return known & (image > dim / 2)  # it is all object, which Otsu would cut in two
    if image.ndim > 1 and border(bright).mean() > _BRIGHT_BORDER:
        return known & ~bright
    return bright


def object_of(median: np.ndarray) -> np.ndarray:
    """The foreground of a median function (*grid, channels), with its holes and without its rim.

    A gridpoint on the rim is object in some functions and air in others, and swamps the rest.
    """
    image = median.mean(axis=-1)
    found = object_side(image)
    if image.ndim == 1:
        return found
    found |= scipy.ndimage.binary_fill_holes(found) & (np.nan_to_num(image) != 0)
    if found.mean() > _AIRLESS:
        return found
    inner = scipy.ndimage.binary_erosion(found, border_value=1)
    return inner if 2 * inner.sum() > found.sum() else found


def with_foreground(data: Dataset, passes: Passes) -> Dataset:
    """The values stay. The mask goes with them as a template, which `analyze` uses."""
    mask = object_of(passes.median(data))
    note = (
        f"Kept the foreground, {mask.sum():,} of {mask.size:,} gridpoints, by Otsu's threshold on "
        "the median. Ghosts and anything else in the air or on the rim are not seen."
    )
    return data.replace(
        templates=data.templates | {"mask": mask},
        notes=[*data.notes, note],
        origin=data.origin.with_options({"mask": "foreground"}),
    )
