"""Vectors of numbers for Numba, with one lane for each of several pairs of rankings.

LLVM fits them to the machine's registers. Its own vectoriser does not keep sums there across a
loop, and Numba would widen every 16-bit number to 64 bits.
"""

import operator
from collections.abc import Callable
from typing import Any, Protocol, Self

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import intrinsic

LANES = 32
_Lowered = tuple[object, Callable[..., object]]
_Emit = Callable[[Any, Any, Any], Any]


class Vector(Protocol):
    """What compiled code may do with lanes. A number on the right goes to every lane."""

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...
    def __and__(self, other: Self | int, /) -> Self: ...
    def __or__(self, other: Self | int, /) -> Self: ...
    def __xor__(self, other: Self | int, /) -> Self: ...
    def __lshift__(self, other: int, /) -> Self: ...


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


def _minimum(_typing: object, a: Any, b: Any) -> _Lowered:
    return a(a, b), _lane_by_lane(
        lambda builder, x, y: builder.select(builder.fcmp_ordered("<", x, y), x, y)
    )


@intrinsic(_minimum)
def minimum(a: Vector, b: float) -> Vector:
    raise NotImplementedError


def _comparer(symbol: str) -> Callable[[object, Any, Any], _Lowered]:
    def typer(_typing: object, a: Any, b: Any) -> _Lowered:
        return a(a, b), _lane_by_lane(
            lambda builder, x, y: builder.sext(builder.icmp_unsigned(symbol, x, y), x.type)
        )

    return typer


@intrinsic(_comparer("=="))
def equal(a: Vector, b: Vector | int) -> Vector:
    """All bits set in the lanes where two integers are equal."""
    raise NotImplementedError


@intrinsic(_comparer("!="))
def unequal(a: Vector, b: Vector | int) -> Vector:
    raise NotImplementedError


def _set_lanes(_typing: object, value: Any) -> _Lowered:
    def emit(_context: object, builder: Any, _signature: object, args: Any) -> Any:
        flags = builder.icmp_unsigned("!=", args[0], args[0].type(None))
        return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))

    return types.int64(value), emit


@intrinsic(_set_lanes)
def set_lanes(value: Vector) -> int:
    """A bit for each lane that is not 0."""
    raise NotImplementedError


def _count_bits(_typing: object, value: Any) -> _Lowered:
    def emit(_context: object, builder: Any, _signature: object, args: Any) -> Any:
        kind = args[0].type
        suffix = f"v{LANES}{kind.element}" if isinstance(value, Lanes) else str(kind)
        function = ir.FunctionType(kind, [kind])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, function, f"llvm.ctpop.{suffix}"), args
        )

    return value(value), emit


@intrinsic(_count_bits)
def count_bits(value: Vector) -> Vector:
    raise NotImplementedError


@intrinsic(_count_bits)
def count_word_bits(value: int | np.int64) -> int:
    raise NotImplementedError


def _filled(_typing: object, array: Any, value: Any) -> _Lowered:
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, _signature: object, args: Any) -> Any:
        return _spread(context, builder, args[1], value, lanes)

    return lanes(array, value), emit


@intrinsic(_filled)
def filled(array: NDArray[np.generic], value: float) -> Vector:
    """One value in every lane, in the number type of an array."""
    raise NotImplementedError


def _pointer(context: Any, builder: Any, array: Any, args: Any) -> Any:
    data = context.make_array(array)(context, builder, args[0]).data
    vector = context.get_value_type(Lanes(array.dtype))
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


def _load(_typing: object, array: Any, start: Any) -> _Lowered:
    def emit(context: Any, builder: Any, _signature: object, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, args), align=1)

    return Lanes(array.dtype)(array, types.intp), emit


@intrinsic(_load)
def load(array: NDArray[np.generic], start: int) -> Vector:
    """`array.flat[start : start + LANES]`, unchecked."""
    raise NotImplementedError


def _store(_typing: object, array: Any, start: Any, value: Any) -> _Lowered:
    def emit(context: Any, builder: Any, _signature: object, args: Any) -> Any:
        builder.store(args[2], _pointer(context, builder, array, args), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, value), emit


@intrinsic(_store)
def store(array: NDArray[np.generic], start: int, value: Vector) -> None:
    raise NotImplementedError
