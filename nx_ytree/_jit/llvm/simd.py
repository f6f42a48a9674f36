"""Implements the SIMD vectors of `_jit/simd.py` as LLVM vectors, such as `<32 x i16>`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from nx_ytree._jit import simd as declared
from nx_ytree._jit.llvm.lowering import COMPARISONS, Lowered, lowers
from nx_ytree._jit.simd import LANES

_Emit = Callable[[Any, Any, Any], Any]
_INT64 = ir.IntType(64)


class Lanes(types.Type):  # type: ignore[misc]
    """The Numba type of a vector of `dtype`. A mask is a vector of booleans."""

    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")


class _LanesModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, LANES))


extending.register_model(Lanes)(_LanesModel)
_MASK = Lanes(types.boolean)


def _as_vector(context: Any, builder: Any, value: Any, value_type: Any, lanes: Lanes) -> Any:
    """Convert `value`, a scalar or a vector of narrower integers, to the vector type `lanes`."""
    if isinstance(value_type, Lanes):
        return builder.zext(value, context.get_value_type(lanes))
    number = context.cast(builder, value, value_type, lanes.dtype)
    empty = context.get_value_type(lanes)(ir.Undefined)
    first = builder.insert_element(empty, number, cgutils.int32_t(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(cgutils.int32_t, LANES)(None))


def _define_binary(function: object, emit: _Emit, result: Lanes | None = None) -> None:
    """Define `function`, lane by lane, for a vector and a second vector or scalar.

    Its result has the first operand's type, unless `result` is set.
    """

    def typer(_context: object) -> Callable[[object, object], object]:
        return lambda a, b: (result or a) if isinstance(a, Lanes) else None

    def lower(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        lanes, operand_type = signature.args
        return emit(builder, args[0], _as_vector(context, builder, args[1], operand_type, lanes))

    extending.type_callable(function)(typer)
    for operand_type in (Lanes, types.Number):
        extending.lower_builtin(function, Lanes, operand_type)(lower)


def _by_type(on_integers: _Emit, on_floats: _Emit) -> _Emit:
    """Combine the instruction for integer lanes with the one for float lanes."""

    def emit(builder: Any, a: Any, b: Any) -> Any:
        return (on_integers if isinstance(a.type.element, ir.IntType) else on_floats)(builder, a, b)

    return emit


def _comparison(symbol: str) -> _Emit:
    return _by_type(
        lambda builder, a, b: builder.icmp_signed(symbol, a, b),
        lambda builder, a, b: builder.fcmp_ordered(symbol, a, b),
    )


def _unsigned(symbol: str) -> _Emit:
    return lambda builder, a, b: builder.icmp_unsigned(symbol, a, b)


def _select(is_first: _Emit) -> _Emit:
    """Return an emitter that takes the first operand where `is_first` holds, or else the second."""
    return lambda builder, a, b: builder.select(is_first(builder, a, b), a, b)


for _name, _emit in {
    "add": _by_type(ir.IRBuilder.add, ir.IRBuilder.fadd),
    "sub": _by_type(ir.IRBuilder.sub, ir.IRBuilder.fsub),
    "mul": _by_type(ir.IRBuilder.mul, ir.IRBuilder.fmul),
    "and": ir.IRBuilder.and_,
    "or": ir.IRBuilder.or_,
    "lshift": ir.IRBuilder.shl,
    "rshift": ir.IRBuilder.lshr,
}.items():
    _define_binary(getattr(operator, f"__{_name}__"), _emit)
    _define_binary(getattr(operator, f"__i{_name}__"), _emit)
for _name, _symbol in COMPARISONS.items():
    _define_binary(getattr(operator, _name), _comparison(_symbol), _MASK)
_define_binary(declared.minimum, _select(_comparison("<")))
_define_binary(declared.maximum, _select(_comparison(">")))
_define_binary(declared.unsigned_maximum, _select(_unsigned(">")))
_define_binary(declared.unsigned_less, _unsigned("<"), _MASK)
extending.type_callable(operator.invert)(lambda _context: lambda a: a if a == _MASK else None)
extending.lower_builtin(operator.invert, Lanes)(lambda _c, builder, _s, args: builder.not_(*args))


class _VolatileStore(ir.StoreInstr):  # type: ignore[misc]
    """A store that LLVM must leave as it is.

    Otherwise LLVM merges a `where` and a store into a masked store, which stalls the next load.
    """

    def descr(self, text: list[str]) -> None:
        super().descr(text)
        text[-1] = text[-1].replace("store", "store volatile", 1)


def _pointer(context: Any, builder: Any, array: Any, args: Any) -> Any:
    """Return a pointer to the vector that starts at index `args[1]` of the array `args[0]`."""
    data = context.make_array(array)(context, builder, args[0]).data
    vector = context.get_value_type(Lanes(array.dtype))
    return builder.bitcast(builder.gep(data, [args[1]]), vector.as_pointer())


def _call_llvm(builder: Any, name: str, result: Any, vector: Any) -> Any:
    """Call the built-in function `llvm.<name>` on a vector. `result` is its return type."""
    function_type = ir.FunctionType(result, [vector.type])
    full_name = f"llvm.{name}.v{LANES}{vector.type.element}"
    return builder.call(
        cgutils.get_or_insert_function(builder.module, function_type, full_name), [vector]
    )


@lowers(declared.load)
def _load(array: Any, start: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        return builder.load(_pointer(context, builder, array, args), align=1)

    return Lanes(array.dtype)(array, types.intp), emit


@lowers(declared.gather)
def _gather(array: Any, indices: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        index_data = context.make_array(indices)(context, builder, args[1]).data
        result = context.get_value_type(Lanes(array.dtype))(ir.Undefined)
        for lane in map(cgutils.int32_t, range(LANES)):
            index = builder.load(builder.gep(index_data, [lane]))
            result = builder.insert_element(result, builder.load(builder.gep(data, [index])), lane)
        return result

    return Lanes(array.dtype)(array, indices), emit


@lowers(declared.store)
def _store(array: Any, start: Any, value: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        instruction = builder.store(args[2], _pointer(context, builder, array, args), align=1)
        instruction.__class__ = _VolatileStore
        return context.get_dummy_value()

    return types.none(array, types.intp, Lanes(array.dtype)), emit


@lowers(declared.broadcast)
def _broadcast(array: Any, value: Any) -> Lowered:
    lanes = Lanes(array.dtype)

    def emit(context: Any, builder: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[1], value, lanes)

    return lanes(array, value), emit


@lowers(declared.where)
def _where(mask: Any, chosen: Any, otherwise: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        second = _as_vector(context, builder, args[2], otherwise, chosen)
        return builder.select(args[0], args[1], second)

    return chosen(_MASK, chosen, otherwise), emit


@lowers(declared.reduce_min)
def _reduce_min(value: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        lane = _call_llvm(builder, "vector.reduce.umin", args[0].type.element, args[0])
        return builder.zext(lane, _INT64)

    return types.int64(value), emit


@lowers(declared.popcount_lanes)
def _popcount_lanes(value: Any) -> Lowered:
    return value(value), lambda _, builder, args: _call_llvm(
        builder, "ctpop", args[0].type, args[0]
    )


@lowers(declared.mask_to_bits)
def _mask_to_bits(mask: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        return builder.zext(builder.bitcast(args[0], ir.IntType(LANES)), _INT64)

    return types.int64(_MASK), emit


@lowers(declared.bits_to_mask)
def _bits_to_mask(bits: Any) -> Lowered:
    def emit(context: Any, builder: Any, args: Any) -> Any:
        narrow = builder.trunc(args[0], ir.IntType(LANES))
        return builder.bitcast(narrow, context.get_value_type(_MASK))

    return _MASK(types.int64), emit


@lowers(declared.trailing_zeros)
def _trailing_zeros(bits: Any) -> Lowered:
    return types.int64(types.int64), lambda _, builder, args: builder.cttz(*args, cgutils.false_bit)


@lowers(declared.popcount)
def _popcount(bits: Any) -> Lowered:
    return types.int64(types.int64), lambda _, builder, args: builder.ctpop(*args)
