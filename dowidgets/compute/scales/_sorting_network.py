"""A sorting network that sorts every lane of a stack of vectors at once.

It is a bitonic sort cut into pieces of up to 16 rows, each of which is loaded once, put in order
in registers and stored once. Its work is the same for any input, sorted, tied or constant.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from .._jit import part
from .._simd import (
    VECTOR_BYTES,
    aligned,
    emit_max,
    emit_min,
    filled_like,
    lane_count,
    lanes_of,
    load,
    splat,
    store,
)

# The network takes O(n log² n) steps; past this size selection in O(n) is the faster.
LONGEST_NETWORK = 2048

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


def _piece(network: Any, size: int = 16, *, flips: bool = False) -> Any:
    """Apply a network to each run of `size` among 16 rows: 8 from `lower` and 8 from `upper`.

    Float32 is sorted as integers, which more of a processor's units can compare, unless it has
    AVX-512. A piece that `flips` first turns floats into integers of the same order, or back.
    """
    pairs = [pair for at in range(0, 16, size) for pair in network(list(range(at, at + size)))]

    @intrinsic
    def apply(_: Any, rows: Any, lower: Any, upper: Any, stride: Any) -> Any:
        as_integers = rows.dtype == types.float32 and VECTOR_BYTES < 64

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            if not (pairs or as_integers):
                return
            array, lower, upper, stride = arguments
            vector = context.get_value_type(lanes_of(rows))
            vector = ir.VectorType(ir.IntType(32), vector.count) if as_integers else vector
            data = context.make_array(rows)(context, builder, array).data
            first = builder.bitcast(data, vector.as_pointer())
            places = [
                builder.gep(first, [builder.add(start, builder.mul(stride, stride.type(step)))])
                for start in (lower, upper)
                for step in range(8)
            ]
            values = [builder.load(place, align=1) for place in places]
            if flips and as_integers:
                values = [_flipped(builder, value) for value in values]
            for low, high in pairs:
                a, b = values[low], values[high]
                values[low], values[high] = emit_min(builder, a, b), emit_max(builder, a, b)
            for place, value in zip(places, values, strict=True):
                builder.store(value, place, align=1)

        return types.void(rows, types.intp, types.intp, types.intp), emit

    return apply


def _flipped(builder: Any, bits: Any) -> Any:
    """Invert all but the sign of negative numbers."""
    sign, one = (splat(builder, ir.IntType(32)(k), bits.type.count) for k in (31, 1))
    return builder.xor(bits, builder.lshr(builder.ashr(bits, sign), one))


_sort16 = _piece(_sorter, flips=True)
_merge16 = _piece(_merger)
_clean2, _clean4, _clean8, _clean16 = (_piece(_cleaner, size) for size in (2, 4, 8, 16))
_restore = _piece(_sorter, 1, flips=True)


def sorting_rows(n: int, dtype: Any) -> np.ndarray:
    """Room to sort n rows in, which is a power of two."""
    return aligned((max(16, 1 << (n - 1).bit_length()), lane_count(dtype)), dtype)


@part
def sort_lanes(rows: np.ndarray, n: int) -> None:
    """Sort the first n of `sorting_rows`, which hold no NaN. Later ones are overwritten."""
    endless, padded = filled_like(load(rows, 0, 0), np.inf), 16
    while padded < n:
        padded *= 2
    for i in range(n, padded):
        store(rows, i, 0, endless)
    for start in range(0, n, 16):
        _sort16(rows, start, start + 8, 1)
    half = 16
    while half < n:
        span = half >> 3
        for base in range(0, n - half, 2 * half):
            for j in range(span):
                _merge16(rows, base + j, base + half + span - 1 - j, span)
        merged = min(n, (n + half - 1) & -(2 * half))  # a last run without a partner stays as it is
        while span >= 16:
            step = span >> 4
            for start in range(0, merged, span):
                for j in range(start, start + step):
                    _clean16(rows, j, j + 8 * step, step)
            span = step
        for start in range(0, merged if span > 1 else 0, 16):
            if span == 2:
                _clean2(rows, start, start + 8, 1)
            elif span == 4:
                _clean4(rows, start, start + 8, 1)
            else:
                _clean8(rows, start, start + 8, 1)
        half *= 2
    for start in range(0, n, 16):
        _restore(rows, start, start + 8, 1)
