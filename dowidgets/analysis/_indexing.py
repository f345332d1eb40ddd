"""The indices and regions that the methods of a result take."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

import numpy as np

from ..data._boxes import Box, parse_region
from ..data._dataset import Dataset
from ..data._stretches import as_slices


def checked_index(i: Any, n: int) -> int:
    if not isinstance(i, Integral) or not -n <= int(i) < n:
        raise IndexError(
            f"There is no function {i!r}. Give an index from 0 to {n - 1}; "
            "labels.index(label) finds that of a label."
        )
    return int(i) % n


def checked_indices(indices: Any, n: int) -> np.ndarray:
    array = np.atleast_1d(indices)
    if array.dtype == bool:
        if array.shape != (n,):
            raise IndexError(
                f"A mask needs one entry for each of the {n:,} functions, and this "
                f"has shape {array.shape}. Take it from this analysis, or give indices."
            )
        return np.flatnonzero(array)
    return np.array([checked_index(i, n) for i in array.tolist()], int)


def gathered(
    data: Dataset, i: Any, region: Any, read: Callable[[np.ndarray, Box], np.ndarray]
) -> np.ndarray:
    """What `read(rows, box)` gives for an index, a slice or a list, in a region of the grid."""
    box, picks = parse_region(region, data.grid)
    rows = np.arange(len(data))[i] if isinstance(i, slice) else checked_indices(i, len(data))
    if not len(rows):
        return read(np.zeros(1, int), box)[:0, *picks]
    found = read(rows, box)[:, *picks]
    return found[0] if isinstance(i, Integral) else found


def by_runs(read: Callable[[slice, Box], np.ndarray]) -> Callable[[np.ndarray, Box], np.ndarray]:
    """A reader of any rows, from one of unbroken runs."""

    def read_rows(rows: np.ndarray, box: Box) -> np.ndarray:
        parts = [read(run, box) for run in as_slices(rows)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    return read_rows


def frozen(array: np.ndarray) -> np.ndarray:
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view
