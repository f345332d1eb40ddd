"""The places of a sample's points along a tile of directions, and their keys: a row per point."""

from typing import Any, NamedTuple

import numpy as np

from .._constants import GOLDEN_RATIO
from .._jit import part, passage
from .._simd import TILE, converted, filled_like, larger, smaller, viewed
from .._tiles import packed, tiles

# The places of more points would leave the cache, and are projected again for each pass.
MOST_HELD = 2048
_ROWS_IN_CACHE = 128
_PILOT = 36
# An outlier in the pilot would squeeze the rest into a few keys. It counts as the origin.
_PILOT_REACH = 8
# From here on a float32 holds a whole number in its lowest bits.
_WHOLE = 2.0**23


class Tile(NamedTuple):
    """Points and directions, a row per channel. The `far` points are projected in float64."""

    z: np.ndarray
    exact: np.ndarray
    far: np.ndarray
    coarse: np.ndarray
    fine: np.ndarray
    places: np.ndarray


@part
def project(tile: Tile, start: int, stop: int, room: np.ndarray) -> None:
    """Write the places of a run of points, from the first row of `room` on."""
    z, exact, far, count = tile.z, tile.exact, tile.far, stop - start
    coarse, fine, places = tiles(tile.coarse), tiles(tile.fine), tiles(room)
    x, y, a, b = z[0, start:], z[1, start:], coarse[0], coarse[1]
    if len(z) == 2:
        for i in range(count):
            places[i] = a * x[i] + b * y[i]
    else:
        w, c = z[2, start:], coarse[2]
        for i in range(count):
            places[i] = a * x[i] + b * y[i] + c * w[i]
    for k in range(3, len(z)):
        w, c = z[k, start:], coarse[k]
        for i in range(count):
            places[i] = places[i] + c * w[i]

    at, beyond = 0, len(far) if start else 0
    while at < beyond:  # to the first far point of the run
        middle = (at + beyond) >> 1
        at, beyond = (middle + 1, beyond) if far[middle] < start else (at, middle)
    while at < len(far) and far[at] < stop:
        precise, k = fine[0] * exact[0, far[at]], 1
        while k < len(z):
            precise, k = precise + fine[k] * exact[k, far[at]], k + 1
        places[far[at] - start], at = converted(precise, np.float32), at + 1


@passage
def make_keys(tile: Tile, n: int, keys: Any) -> None:
    """Keys never fall as places rise. They cover twice the range of a pilot's medians of three."""
    z, directions = tile.z, tiles(tile.coarse)
    low, high = filled_like(directions[0], np.inf), filled_like(directions[0], -np.inf)
    a = b = c = low
    for k in range(_PILOT):
        share = (k + 1) * GOLDEN_RATIO
        point, channel = np.uint64((share - int(share)) * n), 2
        a, b, c = b, c, directions[0] * z[0, point] + directions[1] * z[1, point]
        reach = max(abs(z[0, point]), abs(z[1, point]))
        while channel < len(z):  # a `for` would be unrolled, at a loss
            c = c + directions[channel] * z[channel, point]
            reach, channel = max(reach, abs(z[channel, point])), channel + 1
        c = c * np.float32(reach < _PILOT_REACH)
        if k % 3 == 2:
            middle = larger(smaller(a, b), smaller(larger(a, b), c))
            low, high = smaller(low, middle), larger(high, middle)
    scale = filled_like(low, 128) / larger(high - low, 1e-6)
    offset = filled_like(low, _WHOLE + 128) - (low + high) * 0.5 * scale
    least = viewed(filled_like(low, _WHOLE), np.int32)
    for start in range(0, n, _ROWS_IN_CACHE):
        room, stop = (
            tile.places[start * TILE if n <= MOST_HELD else 0 :],
            min(start + _ROWS_IN_CACHE, n),
        )
        project(tile, start, stop, room)
        for i in range(stop - start):
            key = viewed(tiles(room)[i] * scale + offset, np.int32)
            keys[start + i] = packed(smaller(larger(key, least), least + 255)) - 128
