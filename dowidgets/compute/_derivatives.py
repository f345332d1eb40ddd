"""Finite differences that turn one-sided wherever the grid, the mask or the data ends."""

import numpy as np

HALO = 2


def derivative(values: np.ndarray, inside: np.ndarray, axis: int, part: slice) -> np.ndarray:
    """The derivative per step along `axis`, in float64, at the positions `part` of that axis.

    `inside` broadcasts against `values` and marks the mask. With a single neighbour in reach the
    two-point difference is used. With none it is 0 if the mask offers none, and missing otherwise.
    """
    length, count = values.shape[axis], part.stop - part.start
    start, stop = max(part.start - HALO, 0), min(part.stop + HALO, length)
    offset = HALO - (part.start - start)

    def padded(array: np.ndarray, filling: float | bool) -> np.ndarray:
        shape = (*array.shape[:axis], count + 2 * HALO, *array.shape[axis + 1 :])
        result = np.moveaxis(np.full(shape, filling), axis, 0)
        array = np.broadcast_to(array, (*shape[:axis], length, *shape[axis + 1 :]))
        result[offset : offset + stop - start] = np.moveaxis(array, axis, 0)[start:stop]
        return result

    y, allowed = padded(values, np.nan), padded(inside, False)
    if not inside.all():
        np.copyto(y, np.nan, where=~allowed)
    here = y[HALO:-HALO]
    with np.errstate(invalid="ignore"):  # infinities are reported by the caller
        result = y[HALO + 1 : -HALO + 1] - y[HALO - 1 : -HALO - 1]
        result *= 0.5
        absent = np.isnan(here)
        edges = np.nonzero(np.isnan(result) & ~absent)
        back2, back, at, ahead, ahead2 = (y[k : k + count][edges] for k in range(2 * HALO + 1))
        has_neighbour = allowed[HALO + 1 : -HALO + 1] | allowed[HALO - 1 : -HALO - 1]
        slope = np.where(np.broadcast_to(has_neighbour, here.shape)[edges], np.nan, 0.0)
        for better in (
            at - back,
            ahead - at,
            (back2 - 4 * back + 3 * at) / 2,
            (-3 * at + 4 * ahead - ahead2) / 2,
        ):
            slope = np.where(np.isnan(better), slope, better)
    result[edges] = slope
    result[absent] = np.nan
    return np.moveaxis(result, 0, axis)
