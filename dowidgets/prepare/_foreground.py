"""The automatic mask."""

import math

import numpy as np

from .._workers import checkpoint, in_order, watched
from ..data._boxes import Box, point_count, tile_shape, tiles, whole
from ..data._dataset import Dataset
from ..data._lazy_arrays import chunk_shape, read

_VALUES_PER_LOOK = 1 << 23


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
