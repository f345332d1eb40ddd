"""Short vectors for kernels, so that many columns go through the same steps side by side.

These are plain LLVM vectors, which it lowers to whatever registers the processor has.
"""

import contextlib
import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import config, types
from numba.core import cgutils
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LINE_BYTES = 64


def _has_avx512() -> bool:
    features = getattr(config, "CPU_FEATURES", None)
    with contextlib.suppress(RuntimeError):  # LLVM cannot ask every processor
        features = binding.get_host_cpu_features().flatten() if features is None else features
    return "+avx512f" in (features or "")


# Vectors wider than the registers would spill from them. The width changes only rounding.
VECTOR_BYTES = 64 if _has_avx512() else 32
# A tile has as many lanes, of any type, as a vector has bytes. Four vectors of floats hide latency.
TILE = VECTOR_BYTES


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


def _loader(shape: Callable[[Any], Lanes]) -> Any:
    @intrinsic
    def load(_: Any, array: Any, row: Any, column: Any) -> Any:
        lanes = shape(array)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.load(_address(context, builder, signature, arguments, lanes), align=1)

        return lanes(array, types.intp, types.intp), emit

    return load


# load(array, row, column) reads a vector from there on.
load = _loader(lanes_of)
load_line = _loader(lambda array: lanes_of(array, LINE_BYTES))
load_tile = _loader(lambda array: Lanes(array.dtype, TILE))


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


@intrinsic
def _converted(_: Any, lanes: Any, kind: Any) -> Any:
    """To floats of another width."""
    result = Lanes(kind.instance_type, lanes.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convert = builder.fpext if result.dtype.bitwidth > lanes.dtype.bitwidth else builder.fptrunc
        return convert(arguments[0], context.get_value_type(result))

    return result(lanes, kind), emit


@intrinsic
def _viewed(_: Any, lanes: Any, kind: Any) -> Any:
    """The same bits, as another type of the same width."""
    result = Lanes(kind.instance_type, lanes.count)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bitcast(arguments[0], context.get_value_type(result))

    return result(lanes, kind), emit


@intrinsic
def _root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        name, vector = f"llvm.sqrt.v{lanes.count}f{lanes.dtype.bitwidth}", arguments[0].type
        sqrt = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(vector, [vector]), name
        )
        return builder.call(sqrt, arguments)

    return lanes(lanes), emit


@intrinsic
def _where(_: Any, holds: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(*arguments)

    return then(holds, then, then), emit


@intrinsic
def _bits(_: Any, holds: Any) -> Any:
    """A bit for each lane of a comparison, the lowest for the first."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.zext(builder.bitcast(arguments[0], ir.IntType(holds.count)), ir.IntType(64))

    return types.uint64(holds), emit


store: Any = _store
lane_of: Any = _lane_of
converted: Any = _converted
viewed: Any = _viewed
root: Any = _root
where: Any = _where
bits: Any = _bits
lowest_bit: Any = trailing_zeros


def splat(builder: Any, scalar: Any, count: int) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    everywhere = ir.Constant(ir.VectorType(ir.IntType(32), count), None)
    return builder.shuffle_vector(first, empty, everywhere)


def as_vector(context: Any, builder: Any, value: Any, given: Any, lanes: Lanes) -> Any:
    if not isinstance(given, Lanes):
        return splat(builder, context.cast(builder, value, given, lanes.dtype), lanes.count)
    if given.dtype == types.boolean:  # a comparison counts as 0 or 1
        return builder.zext(value, context.get_value_type(lanes))
    return value


def _define(function: Any, emit: Callable[[Any, Any, Any], Any], compares: bool = False) -> Any:
    """Teach numba `function(lanes, lanes or number)`."""

    @type_callable(function)
    def result_type(_: Any) -> Any:
        def typer(a: Any, b: Any) -> Any:
            if not isinstance(a, Lanes):
                return None
            return Lanes(types.boolean, a.count) if compares else a

        return typer

    @lower_builtin(function, Lanes, Lanes)
    @lower_builtin(function, Lanes, types.Number)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        b = as_vector(context, builder, arguments[1], signature.args[1], signature.args[0])
        return emit(builder, arguments[0], b)

    return function


def _lanewise(emit: Callable[[Any, Any, Any], Any]) -> Any:
    def only_in_kernels(a: Any, b: Any) -> Any:
        raise TypeError("Lanes exist only in compiled code.")

    return _define(only_in_kernels, emit)


def _emit_arithmetic(name: str, builder: Any, a: Any, b: Any) -> Any:
    if isinstance(a.type.element, ir.IntType):
        return getattr(builder, name)(a, b)
    return getattr(builder, "f" + name)(a, b, flags=["contract"])


def _emit_comparison(sign: str, builder: Any, a: Any, b: Any) -> Any:
    """Integers are taken as signed, and nothing holds of NaN."""
    is_whole = isinstance(a.type.element, ir.IntType)
    return (builder.icmp_signed if is_whole else builder.fcmp_ordered)(sign, a, b)


def emit_min(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_emit_comparison("<", builder, a, b), a, b)


def emit_max(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(_emit_comparison(">", builder, a, b), a, b)


def _emit_positive_or(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, ir.Constant(a.type, None)), a, b)


for _name in ("add", "sub", "mul"):
    _define(getattr(operator, _name), partial(_emit_arithmetic, _name))
_define(operator.isub, partial(_emit_arithmetic, "sub"))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">"}.items():
    _define(getattr(operator, _name), partial(_emit_comparison, _sign), compares=True)
_define(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.or_, lambda builder, a, b: builder.or_(a, b))
_define(operator.and_, lambda builder, a, b: builder.and_(a, b))
# Where the first argument is NaN, these three give the second.
smaller = _lanewise(emit_min)
larger = _lanewise(emit_max)
positive_or = _lanewise(_emit_positive_or)
filled_like = _lanewise(lambda builder, a, b: b)
