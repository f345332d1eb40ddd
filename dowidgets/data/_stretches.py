"""Unbroken stretches of a mask, or of a list of indices."""

import numpy as np


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """The (start, stop) of each run of True."""
    steps = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return list(zip(steps[::2].tolist(), steps[1::2].tolist(), strict=True))


def as_slices(indices: np.ndarray) -> list[slice]:
    """The fewest slices that pick these indices, one or more, in their order."""
    parts = np.split(indices, np.flatnonzero(np.diff(indices) != 1) + 1)
    return [slice(int(part[0]), int(part[-1]) + 1) for part in parts]
