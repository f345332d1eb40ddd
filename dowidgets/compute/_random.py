"""SplitMix64, kept here so that a seed means the same in every release of NumPy and numba."""

import numpy as np

from ._jit import kernel


@kernel
def _scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@kernel
def start_stream(state: np.ndarray, seed: int, gridpoint: int) -> None:
    state[0] = _scrambled(_scrambled(np.uint64(seed)) + np.uint64(gridpoint))


@kernel
def draw_below(state: np.ndarray, limit: int) -> int:
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return int(np.int64(_scrambled(state[0]) >> np.uint64(12)) * 2.0**-52 * limit)
