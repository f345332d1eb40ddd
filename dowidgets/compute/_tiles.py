"""Tables whose rows are tiles: as many lanes, of any type, as a vector has bytes.

In a kernel `tiles(array)[row]` reads or writes a whole row. With the width known to the compiler,
that takes less to compile and to run than indexing the array.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from ._simd import TILE, Lanes, as_vector, splat

QUARTER = TILE // 4


class _Tiles(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.row = Lanes(dtype, TILE)
        super().__init__(name=f"Tiles({dtype})")


@register_model(_Tiles)
class _TilesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, table: _Tiles) -> None:
        super().__init__(manager, table, manager.lookup(table.row).get_value_type().as_pointer())


@intrinsic
def _tiles(_: Any, array: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        return builder.bitcast(data, context.get_value_type(signature.return_type))

    return _Tiles(array.dtype)(array), emit


@type_callable(operator.getitem)
def _type_of_reading(_: Any) -> Any:
    return lambda table, row: table.row if isinstance(table, _Tiles) else None


@type_callable(operator.setitem)
def _type_of_writing(_: Any) -> Any:
    return lambda table, row, value: types.none if isinstance(table, _Tiles) else None


@lower_builtin(operator.getitem, _Tiles, types.Integer)
def _read(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(builder.gep(arguments[0], [arguments[1]]), align=1)


@lower_builtin(operator.setitem, _Tiles, types.Integer, types.Any)
def _write(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    value = as_vector(context, builder, arguments[2], signature.args[2], signature.args[0].row)
    builder.store(value, builder.gep(arguments[0], [arguments[1]]), align=1)


def _pick(builder: Any, a: Any, b: Any, lanes: range) -> Any:
    order = ir.Constant(ir.VectorType(ir.IntType(32), len(lanes)), list(lanes))
    return builder.shuffle_vector(a, b, order)


def _each(builder: Any, number: int) -> Any:
    return splat(builder, ir.IntType(32)(number), QUARTER)


@intrinsic
def _packed(_: Any, words: Any) -> Any:
    """The lowest byte of each 32-bit lane, whose two middle bytes must be zero.

    Shifts are quicker than shuffles, so byte b is from lane b // 4 of quarter b % 4.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        whole = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(32), TILE))
        quarters = [
            _pick(builder, whole, whole, range(k, k + QUARTER)) for k in range(0, TILE, QUARTER)
        ]
        result = builder.and_(quarters[0], _each(builder, 255))
        for k in (1, 2, 3):
            result = builder.or_(result, builder.shl(quarters[k], _each(builder, 8 * k)))
        return builder.bitcast(result, ir.VectorType(ir.IntType(8), TILE))

    return Lanes(types.int8, TILE)(words), emit


@intrinsic
def _unpacked(_: Any, octets: Any) -> Any:
    """The inverse of `packed`, with values from 0 to 255."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = builder.bitcast(arguments[0], ir.VectorType(ir.IntType(32), QUARTER))
        a, b, c, d = (
            builder.and_(builder.lshr(words, _each(builder, 8 * k)), _each(builder, 255))
            for k in range(4)
        )
        halves = _pick(builder, a, b, range(TILE // 2)), _pick(builder, c, d, range(TILE // 2))
        return _pick(builder, *halves, range(TILE))

    return Lanes(types.int32, TILE)(octets), emit


tiles: Any = _tiles
packed: Any = _packed
unpacked: Any = _unpacked
