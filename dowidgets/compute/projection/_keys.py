"""Finding the keys that have given ranks, in each lane of a tile of bytes, by counting.

There are three searches at once. Tallies have a row for each, of every kind below. A key is held
as 0 to 255 in tallies, and as 128 less among the keys, since processors compare signed bytes.
"""

from typing import Any

from .._jit import part
from .._simd import bits, filled_like, larger, smaller, where
from .._tiles import packed, unpacked

# Two neighbouring ranks, their keys, and how many keys come before the one and up to the other.
FIRST, SECOND, LOW, HIGH, BEFORE, UP_TO, _COUNTED, TALLIES = range(0, 24, 3)
# A byte counts no further.
ROWS_AT_ONCE = 252


@part
def _count(keys: Any, n: int, tallies: Any, into: int) -> None:
    """How many keys are at most HIGH."""
    a, b, c = (
        packed(tallies[HIGH]) - 128,
        packed(tallies[HIGH + 1]) - 128,
        packed(tallies[HIGH + 2]) - 128,
    )
    tallies[into] = tallies[into + 1] = tallies[into + 2] = n
    for start in range(0, n, ROWS_AT_ONCE):
        x = y = z = filled_like(a, 0)
        for i in range(start, min(start + ROWS_AT_ONCE, n)):
            key = keys[i]
            x, y, z = x + (key > a), y + (key > b), z + (key > c)
        tallies[into] -= unpacked(x)
        tallies[into + 1] -= unpacked(y)
        tallies[into + 2] -= unpacked(z)


@part
def bracket(keys: Any, n: int, tallies: Any) -> None:
    """From FIRST and SECOND, fill the other tallies."""
    for s in range(3):
        tallies[LOW + s], tallies[HIGH + s], tallies[BEFORE + s], tallies[UP_TO + s] = 0, 127, 0, n
    step, nothing = 128, filled_like(tallies[LOW], 0)
    while step:
        _count(keys, n, tallies, _COUNTED)
        for s in range(3):
            counted = tallies[_COUNTED + s]
            enough = counted > tallies[FIRST + s]
            # Sums and extremes, since some processors are slow to store only some of the lanes.
            tallies[LOW + s] = low = tallies[LOW + s] + where(enough, nothing, nothing + step)
            tallies[HIGH + s] = low + ((step - 1) >> 1)
            tallies[BEFORE + s] = larger(tallies[BEFORE + s], where(enough, nothing, counted))
            tallies[UP_TO + s] = smaller(tallies[UP_TO + s], where(enough, counted, nothing + n))
        step >>= 1

    widened = False
    for s in range(3):
        is_short = tallies[UP_TO + s] <= tallies[SECOND + s]
        if bits(is_short):  # then the second rank has the next key that there is
            low, widened = tallies[LOW + s], True
            shift = packed(low) + 1
            least = filled_like(shift, 127)
            for i in range(n):  # the keys up to LOW wrap around to the top
                least = smaller(least, keys[i] - shift)
            tallies[HIGH + s] = where(is_short, unpacked(least + shift + 128), low)
    if widened:
        _count(keys, n, tallies, UP_TO)
