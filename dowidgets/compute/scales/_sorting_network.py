"""A sorting network that sorts every lane of a stack of vectors at once.

It is a bitonic sort cut into pieces of up to 16 rows, each of which is loaded once, put in order
in registers and stored once. Its work is the same for any input, sorted, tied or constant.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from .._jit import kernel
from .._simd import emit_max, emit_min, lanes_of

# The network takes O(n log² n) steps; past this size selection in O(n) is the faster.
LONGEST_NETWORK = 8192

Pairs = list[tuple[int, int]]


def _merger(rows: list[int]) -> Pairs:
    """Batcher's odd-even merge of two sorted halves."""
    if len(rows) == 2:
        return [(rows[0], rows[1])]
    neighbours = list(zip(rows[1:-1:2], rows[2::2], strict=True))
    return _merger(rows[::2]) + _merger(rows[1::2]) + neighbours


def _sorter(rows: list[int]) -> Pairs:
    half = len(rows) // 2
    return _sorter(rows[:half]) + _sorter(rows[half:]) + _merger(rows) if half else []


def _cleaner(rows: list[int]) -> Pairs:
    """Sorts a sequence that rises and then falls, or a rotation of one."""
    half = len(rows) // 2
    across = list(zip(rows[:half], rows[half:], strict=False))
    return across + _cleaner(rows[:half]) + _cleaner(rows[half:]) if half else []


def _piece(network: Any, size: int) -> Any:
    """Apply a network to size/2 rows from `lower` and as many from `upper`, `stride` apart."""
    pairs = network(list(range(size)))

    @intrinsic
    def apply(_: Any, rows: Any, lower: Any, upper: Any, stride: Any, end: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            array, lower, upper, stride, end = arguments
            vector = context.get_value_type(lanes_of(rows))
            data = context.make_array(rows)(context, builder, array).data
            first = builder.bitcast(data, vector.as_pointer())
            places = []
            for start in (lower, upper):
                for step in range(size // 2):
                    row = builder.add(start, builder.mul(stride, stride.type(step)))
                    row = builder.select(builder.icmp_signed("<", row, end), row, end)
                    places.append(builder.gep(first, [row]))
            values = [builder.load(place, align=1) for place in places]
            for low, high in pairs:
                a, b = values[low], values[high]
                values[low], values[high] = emit_min(builder, a, b), emit_max(builder, a, b)
            for place, value in zip(places, values, strict=True):
                builder.store(value, place, align=1)

        return types.void(rows, types.intp, types.intp, types.intp, types.intp), emit

    return apply


_sort16 = _piece(_sorter, 16)
_merge16 = _piece(_merger, 16)
_clean2 = _piece(_cleaner, 2)
_clean4 = _piece(_cleaner, 4)
_clean8 = _piece(_cleaner, 8)
_clean16 = _piece(_cleaner, 16)


@kernel
def sort_lanes(rows: np.ndarray, n: int) -> None:
    """Sort the first n rows, which hold no NaN. Row n stands in for all rows past the end."""
    for lane in range(rows.shape[1]):
        rows[n, lane] = np.inf
    for start in range(0, n, 16):
        _sort16(rows, start, start + 8, 1, n)
    half = 16
    while half < n:
        stride = half // 8
        for base in range(0, n - half, 2 * half):
            for j in range(stride):
                _merge16(rows, base + j, base + half + stride - 1 - j, stride, n)
        span = stride
        while span > 1:
            step = span // 16 if span > 16 else 1
            for start in range(0, n, span):
                upper = start + span // 2
                if span == 2:
                    _clean2(rows, start, upper, 1, n)
                elif span == 4:
                    _clean4(rows, start, upper, 1, n)
                elif span == 8:
                    _clean8(rows, start, upper, 1, n)
                else:
                    for j in range(step):
                        _clean16(rows, start + j, upper + j, step, n)
            span = step
        half *= 2
