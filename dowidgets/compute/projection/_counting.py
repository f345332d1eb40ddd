"""The median and half scales along a tile of directions at once, without sorting the sample.

Each point's place along a direction is rounded to a byte, its key, so that one comparison serves
the whole tile. Counting finds the keys of the quartiles, and only the few points that have such a
key are sorted. That is exact: where keys are placed badly, the direction is left to be sorted.
"""

from typing import Any

import numpy as np

from .._constants import HUBER_C
from .._jit import lean_kernel, passage
from .._simd import (
    TILE,
    aligned,
    bits,
    converted,
    filled_like,
    larger,
    load_tile,
    lowest_bit,
    root,
    smaller,
    viewed,
)
from .._tiles import tiles
from ..scales._half_scales import PER_PAIR, store_scales
from ..stand_ins import _projection as plain
from ..stand_ins._switch import or_meanwhile
from ._keys import FIRST, ROWS_AT_ONCE, SECOND
from ._places import MOST_HELD, Tile, make_keys, project
from ._stacks import collect, lists_for, open_stacks, pick

# Fewer points than this are sorted sooner than their keys are counted.
FEWEST_FOR_COUNTING = 129
# Beyond this scale, or its inverse, float32 cannot hold sums of squares.
_LARGEST_SCALE = 1e15
# The halves' sums come from their total and their difference, which needs them alike in size.
_MOST_RATIO = 4.0


def counting_room(n: int, channels: int) -> tuple[Any, ...]:
    """For a tile's directions in both precisions, the places, the quartiles, and the lists."""
    coarse, fine = (aligned((channels, TILE), dtype) for dtype in (np.float32, np.float64))
    places = aligned((min(n, MOST_HELD) * TILE,), np.float32)
    return coarse, fine, places, aligned((6, TILE), np.float32), lists_for(n)


@or_meanwhile(plain.leave_all)
@lean_kernel
def count_along(
    sample: tuple, start: int, stop: int, ratio_limit: float, room: tuple, table: np.ndarray
) -> None:
    """Fill the table for directions from `start` to `stop`, and list those that it leaves.

    The pooled scale is only a bound: a direction is left if the ratio guard could act on it.
    """
    points, observed, (far, far_starts, exact, directions), fits, counts, pending, left = sample
    coarse, fine, places, pairs, lists = room
    size, channels, _ = points.shape
    for at in range(size):
        own = far[far_starts[at] : far_starts[at + 1]]
        tile, n = Tile(points[at], exact[at], own, coarse, fine, places), observed[at]
        for first in range(start, min(stop, counts[at]), TILE):
            used, done = min(TILE, counts[at] - first), np.uint64(0)
            # A tile costs as much as sorting half of its directions.
            if 2 * used > TILE and 2 * left[at] <= first and n >= FEWEST_FOR_COUNTING:
                for k in range(channels):
                    tiles(coarse)[k] = load_tile(fits[at], k, first)
                    for lane in range(used if len(own) else 0):
                        fine[k, lane] = directions[at, first + lane, k]
                make_keys(tile, n, tiles(lists.keys))
                done = open_stacks(n, lists)
                for begin in range(0, n if done else 0, ROWS_AT_ONCE):
                    end = min(begin + ROWS_AT_ONCE, n)
                    if n > MOST_HELD:
                        project(tile, begin, end, places)
                    collect(places[0 if n > MOST_HELD else begin * TILE :], begin, end, lists)
                if done:
                    pick(lists, pairs)
                    column = at * fits.shape[2] + first
                    done &= _scales(tile, n, tiles(pairs), ratio_limit, table, column)
            undone = ~done << np.uint64(64 - used) >> np.uint64(64 - used)
            while undone:
                pending[at, left[at]] = first + lowest_bit(undone)
                left[at] += 1
                undone &= undone - np.uint64(1)


@passage
def _scales(tile: Tile, n: int, pairs: Any, ratio_limit: float, table: np.ndarray, at: int) -> int:
    """Fill the table from column `at` on. Returns the lanes for which that is all it takes."""
    centre = (pairs[FIRST + 1] + pairs[SECOND + 1]) * 0.5
    down, up = centre - pairs[FIRST], pairs[SECOND + 2] - centre
    below = (down + (centre - pairs[SECOND])) * PER_PAIR
    above = ((pairs[FIRST + 2] - centre) + up) * PER_PAIR
    least, most = smaller(above, below), larger(down, up) * (2 * PER_PAIR)

    top, bottom = above * HUBER_C, below * -HUBER_C
    total = excess = converted(filled_like(centre, 0), np.float64)
    for start in range(0, n, ROWS_AT_ONCE):  # float32 would lose digits in a longer sum
        stop = min(start + ROWS_AT_ONCE, n)
        if n > MOST_HELD:
            project(tile, start, stop, tile.places)
        places = tiles(tile.places[0 if n > MOST_HELD else start * TILE :])
        squares = signed = filled_like(centre, 0)
        for i in range(stop - start):
            deviation = larger(smaller(places[i] - centre, top), bottom)
            size = viewed(viewed(deviation, np.int32) & 0x7FFFFFFF, np.float32)
            squares, signed = squares + deviation * deviation, signed + deviation * size
        total = total + converted(squares, np.float64)
        excess = excess + converted(signed, np.float64)
    rho_above = converted(total + excess, np.float32) / (top * top * 2)
    rho_below = converted(total - excess, np.float32) / (bottom * bottom * 2)
    rho = rho_above + rho_below
    store_scales(table, at, centre, (above, below, least), (rho_above, rho_below, rho), n)

    # The MAD lies from `least` to `most`. As rho falls while its scale grows, the pooled scale
    # lies between what those two would give with the halves' sums of rho.
    pooled = root(rho * (((n + 1) >> 1) / n))
    spare = 0.999 * min(ratio_limit, _MOST_RATIO)
    a, b = above * root(rho_above), below * root(rho_below)
    is_clear = (larger(a, b) < least * pooled * spare) & (most * pooled < smaller(a, b) * spare)
    return bits(is_clear & (most < _LARGEST_SCALE) & (least > 1 / _LARGEST_SCALE))
