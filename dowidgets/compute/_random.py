"""SplitMix64, kept here so that a seed means the same in every release of NumPy and numba."""

from typing import Any

import numpy as np

from ._jit import part

_STEP = np.uint64(0x9E3779B97F4A7C15)


def _scramble(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


_scramble_one = part(_scramble)


def start_streams(seed: int, gridpoints: np.ndarray) -> np.ndarray:
    return _scramble(_scramble(np.array([seed], np.uint64)) + np.array(gridpoints, np.uint64))


def next_shares(stream: np.ndarray, count: int) -> np.ndarray:
    """What `draw_below` would multiply its limits by, in so many calls on a stream of one entry."""
    states = stream + np.arange(1, count + 1, dtype=np.uint64) * _STEP
    stream[:] = states[-1]
    return (_scramble(states) >> np.uint64(12)) * 2.0**-52


@part
def draw_below(state: Any, limit: int) -> tuple[Any, Any]:
    """The next state, and a whole number."""
    state += _STEP
    return state, np.int64(np.int64(_scramble_one(state) >> np.uint64(12)) * 2.0**-52 * limit)


@part
def shuffle_into(order: np.ndarray, place: int, n: int, state: Any) -> Any:
    """Swap a random one of the entries from `place` to n into `place`. Returns the next state."""
    state, offset = draw_below(state, n - place)
    other = np.uint64(place + offset)
    order[place], order[other] = order[other], order[place]
    return state
