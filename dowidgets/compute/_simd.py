"""Short vectors for kernels, so that many columns go through the same steps side by side.

These are plain LLVM vectors, which it lowers to whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

VECTOR_BYTES = 64


class Lanes(types.Type):
    def __init__(self, dtype: Any, count: int) -> None:
        self.dtype = dtype
        self.count = count
        super().__init__(name=f"Lanes({dtype}, {count})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def lane_rows(count: int, dtype: type) -> np.ndarray:
    """Zeroed rows of one vector each, aligned so that none straddles two cache lines."""
    raw = np.zeros((count + 1) * VECTOR_BYTES, np.uint8)
    start = -raw.ctypes.data % VECTOR_BYTES
    return raw[start : start + count * VECTOR_BYTES].view(dtype).reshape(count, -1)


def lanes_of(array: Any, vectors: int = 1) -> Lanes:
    return Lanes(array.dtype, vectors * VECTOR_BYTES * 8 // array.dtype.bitwidth)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    pointer = cgutils.get_item_pointer(context, builder, signature.args[0], array, arguments[1:3])
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())


def _loader(vectors: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, row: Any, column: Any) -> Any:
        lanes = lanes_of(array, vectors)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

        return lanes(array, types.intp, types.intp), emit

    return load


# load(array, row, column) reads a vector from there on. The wide one hides latency.
WIDE = 4
load = _loader(1)
load_wide = _loader(WIDE)


@intrinsic
def _store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments, lanes), 1)

    return types.void(array, types.intp, types.intp, lanes), emit


store: Any = _store


def emit_min(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def emit_max(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _emit_positive_or(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, ir.Constant(a.type, None)), a, b)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    empty = ir.Constant(context.get_value_type(lanes), ir.Undefined)
    scalar = context.cast(builder, value, given, lanes.dtype)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), lanes.count), None)
    return builder.shuffle_vector(first, empty, everywhere)


def _define(function: Any, emit: Callable[[Any, Any, Any], Any]) -> Any:
    """Teach numba `function(lanes, lanes or number)`."""

    @type_callable(function)
    def result_type(_: Any) -> Any:
        return lambda a, b: a if isinstance(a, Lanes) else None

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        b = _as_vector(context, builder, arguments[1], signature.args[1], signature.args[0])
        return emit(builder, arguments[0], b)

    return function


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def only_in_kernels(a: Any, b: Any) -> Any:
        raise TypeError("Lanes exist only in compiled code.")

    return _define(only_in_kernels, emit)


_define(operator.add, lambda builder, a, b: builder.fadd(a, b, flags=["contract"]))
_define(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_define(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
# Where the first argument is NaN, these three give the second.
smaller = _lanewise(emit_min)
larger = _lanewise(emit_max)
positive_or = _lanewise(_emit_positive_or)
filled_like = _lanewise(lambda builder, a, b: b)
