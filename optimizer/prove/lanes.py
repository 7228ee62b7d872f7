"""Thirty-two whole numbers from 0 to 65,535 as one value of compiled code. Sums and differences saturate.

Numba's own loops are too slow to start for rows this short. LLVM fits these to any processor.
"""

from typing import Any

from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core.cgutils import get_or_insert_function
from numba.extending import intrinsic, models, register_model

LANES, FULL = 32, 65_535

_VECTOR, _WIDE = (ir.VectorType(ir.IntType(bits), LANES) for bits in (16, 32))


class _Lanes(types.Type):
    pass


_LANES = _Lanes("lanes")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _row(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [arguments[1]])


def _call(builder: Any, name: str, result: Any, arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(get_or_insert_function(builder.module, kind, f"llvm.{name}"), arguments)


@intrinsic
def load(_: Any, table: Any, row: Any) -> Any:
    """A row of a contiguous table of `uint16` that is `LANES` wide."""
    return _LANES(table, types.intp), lambda *call: call[1].load(_row(*call), align=2)


@intrinsic
def store(_: Any, table: Any, row: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _row(context, builder, signature, arguments), align=2)

    return types.none(table, types.intp, lanes), emit


@intrinsic
def each(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(_VECTOR(None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, _WIDE(None))

    return _LANES(types.uint16), emit


@intrinsic
def total(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _call(builder, "vector.reduce.add.v32i32", ir.IntType(32), [builder.zext(arguments[0], _WIDE)])

    return types.int32(lanes), emit


def _lane_by_lane(name: str) -> Any:
    def typer(_: Any, a: Any, b: Any) -> Any:
        return _LANES(a, b), lambda context, builder, signature, both: _call(builder, name, _VECTOR, both)

    return intrinsic(typer)


least, plus, minus = (_lane_by_lane(f"{name}.v32i16") for name in ("umin", "uadd.sat", "usub.sat"))
