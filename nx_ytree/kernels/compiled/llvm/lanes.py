"""The vectors of `compiled/lanes.py`, as LLVM's own."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from nx_ytree.kernels.compiled import lanes as declared
from nx_ytree.kernels.compiled.lanes import LANES
from nx_ytree.kernels.compiled.llvm.lowering import Lowered, lowers

_Emit = Callable[[Any, Any, Any], Any]


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


class _LanesModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


extending.register_model(Lanes)(_LanesModel)


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: Lanes) -> Any:
    if isinstance(kind, Lanes):
        return builder.zext(value, context.get_value_type(lanes))
    number = context.cast(builder, value, kind, lanes.dtype)
    empty = context.get_value_type(lanes)(ir.Undefined)
    first = builder.insert_element(empty, number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, LANES)(None))


def _lane_by_lane(emit: _Emit) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, kind = signature.args
        return emit(builder, args[0], _spread(context, builder, args[1], kind, lanes))

    return lower


def _define(function: object, emit: _Emit) -> None:
    def typer(_context: object) -> Callable[[object, object], object]:
        return lambda a, b: a if isinstance(a, Lanes) else None

    extending.type_callable(function)(typer)
    for kind in (Lanes, types.Number):
        extending.lower_builtin(function, Lanes, kind)(_lane_by_lane(emit))


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.add(a, b) if isinstance(a.type.element, ir.IntType) else builder.fadd(a, b)


_define(operator.add, _add)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.and_, ir.IRBuilder.and_)
_define(operator.or_, ir.IRBuilder.or_)
_define(operator.xor, ir.IRBuilder.xor)
_define(operator.lshift, ir.IRBuilder.shl)


_define(
    declared.minimum, lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y)
)
_define(
    declared.equal, lambda builder, x, y: builder.sext(builder.icmp_unsigned("==", x, y), x.type)
)
_define(
    declared.unequal, lambda builder, x, y: builder.sext(builder.icmp_unsigned("!=", x, y), x.type)
)


@lowers(declared.set_lanes)
def _set_lanes(value: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        flags = builder.icmp_unsigned("!=", args[0], args[0].type(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(value), emit


@lowers(declared.count_word_bits)
@lowers(declared.count_bits)
def _count_bits(value: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        kind = args[0].type
        suffix = f"v{LANES}{kind.element}" if isinstance(value, Lanes) else str(kind)
        function = ir.FunctionType(kind, [kind])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, function, f"llvm.ctpop.{suffix}"), args
        )

    return value(value), emit


@lowers(declared.filled)
def _filled(array: Any, value: Any) -> Lowered:
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, args: Any) -> Any:
        return _spread(context, builder, args[1], value, lanes)

    return lanes(array, value), emit


def _pointer(context: Any, builder: Any, array: Any, args: Any) -> Any:
    data = context.make_array(array)(context, builder, args[0]).data
    vector = context.get_value_type(Lanes(array.dtype))
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


@lowers(declared.load)
def _load(array: Any, start: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, args), align=1)

    return Lanes(array.dtype)(array, types.intp), emit


@lowers(declared.store)
def _store(array: Any, start: Any, value: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, array, args), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), emit
