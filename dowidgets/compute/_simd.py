"""Short vectors for kernels, so that many columns go through the same steps side by side.

These are plain LLVM vectors, which it lowers to whatever registers the processor has.
"""

import contextlib
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LINE_BYTES = 64


def _has_avx512() -> bool:
    features = getattr(config, "CPU_FEATURES", None)
    with contextlib.suppress(RuntimeError):  # LLVM cannot ask every processor
        features = binding.get_host_cpu_features().flatten() if features is None else features
    return "+avx512f" in (features or "")


# Vectors wider than the registers would spill from them. The width changes only rounding.
VECTOR_BYTES = 64 if _has_avx512() else 32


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


def lane_count(dtype: Any) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def rounded_up(count: int, multiple: int) -> int:
    return -(-count // multiple) * multiple


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that begin with a cache line, so that no vector straddles two."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + LINE_BYTES, np.uint8)
    start = -raw.ctypes.data % LINE_BYTES
    return raw[start : start + size].view(dtype).reshape(shape)


def lanes_of(array: Any, size: int = VECTOR_BYTES) -> Lanes:
    return Lanes(array.dtype, size * 8 // array.dtype.bitwidth)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: Lanes) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    indices = arguments[3 - signature.args[0].ndim : 3]  # a flat array is its own only row
    pointer = cgutils.get_item_pointer(context, builder, signature.args[0], array, indices)
    return builder.bitcast(pointer, context.get_value_type(lanes).as_pointer())


def _loader(size: int) -> Any:
    @intrinsic
    def load(_: Any, array: Any, row: Any, column: Any) -> Any:
        lanes = lanes_of(array, size)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

        return lanes(array, types.intp, types.intp), emit

    return load


# load(array, row, column) reads a vector from there on. The wide one hides latency.
WIDE = 4
load = _loader(VECTOR_BYTES)
load_wide = _loader(WIDE * VECTOR_BYTES)
load_line = _loader(LINE_BYTES)


@intrinsic
def _store(_: Any, array: Any, row: Any, column: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[3], _address(context, builder, signature, arguments, lanes), 1)

    return types.void(array, types.intp, types.intp, lanes), emit


@intrinsic
def _lane_of(_: Any, lanes: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return lanes.dtype(lanes, types.intp), emit


store: Any = _store
lane_of: Any = _lane_of


def emit_min(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def emit_max(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


def _emit_positive_or(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, ir.Constant(a.type, None)), a, b)


def splat(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), count), None)
    return builder.shuffle_vector(first, empty, everywhere)


def _as_vector(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    if isinstance(given, Lanes):
        return value
    return splat(builder, context.cast(builder, value, given, lanes.dtype), lanes.count)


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
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
# Where the first argument is NaN, these three give the second.
smaller = _lanewise(emit_min)
larger = _lanewise(emit_max)
positive_or = _lanewise(_emit_positive_or)
filled_like = _lanewise(lambda builder, a, b: b)
