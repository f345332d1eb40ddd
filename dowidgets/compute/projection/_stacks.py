"""The quartiles of each lane of a tile, from sorting only the places that have their keys."""

from typing import NamedTuple

import numpy as np

from .._jit import part, passage
from .._simd import (
    TILE,
    aligned,
    bits,
    filled_like,
    larger,
    load,
    lowest_bit,
    smaller,
    store,
    where,
)
from .._tiles import QUARTER, packed, tiles
from ..scales._half_scales import ABOVE, BELOW, MEDIAN, middle_ranks
from ..scales._sorting_network import sort_lanes, sorting_rows
from ._keys import BEFORE, FIRST, HIGH, LOW, ROWS_AT_ONCE, SECOND, TALLIES, UP_TO, bracket

# If more than one point in this many shares a key with a quartile, sorting them all is quicker.
_CROWDED = 5


class Lists(NamedTuple):
    """Each quarter of the tile has a quarter of `stacks`. `tops` are in the order of the keys."""

    keys: np.ndarray
    tallies: np.ndarray
    queue: np.ndarray
    stacks: np.ndarray
    tops: np.ndarray


def lists_for(n: int) -> Lists:
    height = len(sorting_rows(n // _CROWDED + 1, np.float32))
    return Lists(
        aligned((n, TILE), np.int8),
        aligned((TALLIES, TILE), np.int32),
        np.empty((2, ROWS_AT_ONCE + 1), np.uint64),
        aligned((4 * height, QUARTER), np.float32),
        np.empty(TILE, np.uint64),
    )


@passage
def open_stacks(n: int, lists: Lists) -> int:
    """Get the stacks ready for the lanes that are not crowded, and return those.

    Afterwards FIRST and SECOND are ranks within the stacks, UP_TO has their heights, and BEFORE
    begins with the greatest height in each quarter.
    """
    keys, numbers, _, stacks, tops = lists
    tallies = tiles(numbers)
    tallies[FIRST], tallies[SECOND] = middle_ranks(n, BELOW)
    tallies[FIRST + 1], tallies[SECOND + 1] = middle_ranks(n, MEDIAN)
    tallies[FIRST + 2], tallies[SECOND + 2] = middle_ranks(n, ABOVE)
    bracket(tiles(keys), n, tallies)

    passed = reached = nothing = filled_like(tallies[0], 0)
    for s in range(3):
        passed, reached = passed + larger(tallies[BEFORE + s] - reached, 0), tallies[UP_TO + s]
        tallies[FIRST + s] -= passed
        tallies[SECOND + s] -= passed
    is_open = reached - passed <= n // _CROWDED
    tallies[UP_TO], tallies[BEFORE] = where(is_open, reached - passed, nothing), 0
    endless, size = filled_like(load(stacks, 0, 0), np.inf), len(stacks) >> 2
    for quarter in range(4):
        tallest = 0
        for lane in range(QUARTER):
            tallest = max(tallest, numbers[UP_TO, quarter * QUARTER + lane])
            tops[4 * lane + quarter] = quarter * size * QUARTER + lane
        numbers[BEFORE, quarter] = tallest
        for i in range(tallest):
            store(stacks, quarter * size + i, 0, endless)
    return bits(is_open)


@part
def collect(places: np.ndarray, start: int, stop: int, lists: Lists) -> None:
    """Put each place whose key is within one of the three brackets on the stack of its lane."""
    keys, tallies, tops = tiles(lists.keys), tiles(lists.tallies), lists.tops
    points, masks, stacks = lists.queue[0], lists.queue[1], lists.stacks
    a, b, c = packed(tallies[LOW]), packed(tallies[LOW + 1]), packed(tallies[LOW + 2])
    x, y = packed(tallies[HIGH]) - a - 128, packed(tallies[HIGH + 1]) - b - 128
    z, wanted = packed(tallies[HIGH + 2]) - c - 128, bits(packed(smaller(tallies[UP_TO], 1)) > 0)
    # A queue, since a branch on each row's lanes would be mispredicted half of the time.
    waiting, one = np.uint64(0), np.uint64(1)
    for i in range(stop - start):
        key = keys[start + i]
        masks[waiting] = lanes = wanted & ~bits((key - a > x) & (key - b > y) & (key - c > z))
        points[waiting] = i * TILE
        waiting += np.uint64(lanes != 0)
    while waiting:
        left = np.uint64(0)
        for k in range(waiting):
            point, lanes = points[k], masks[k]
            byte = lowest_bit(lanes)
            lane = (byte & np.uint64(3)) * np.uint64(QUARTER) + (byte >> np.uint64(2))
            top, lanes = tops[byte], lanes & (lanes - one)
            stacks.flat[top], tops[byte] = places[point + lane], top + np.uint64(QUARTER)
            points[left], masks[left] = point, lanes
            left += np.uint64(lanes != 0)
        waiting = left


@passage
def pick(lists: Lists, pairs: np.ndarray) -> None:
    """Sort the stacks, and read the first and second ranks of the three quartiles from them."""
    numbers, stacks = lists.tallies, lists.stacks
    tallies, size = tiles(numbers), len(stacks) >> 2
    for row in range(6):
        tallies[row] = smaller(tallies[row], tallies[UP_TO])  # a crowded lane has no stack
    for quarter in range(4):
        stack, first = stacks[quarter * size :], quarter * QUARTER
        sort_lanes(stack, np.int64(numbers[BEFORE, quarter]))
        for row in range(6):
            ranks, found = numbers[row, first:], pairs[row, first:]
            for lane in range(QUARTER):
                found[lane] = stack[np.uint32(ranks[lane]), lane]
