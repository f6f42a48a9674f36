"""The integers of `compiled/wide.py`, as LLVM's own."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from nx_ytree._jit import limbs
from nx_ytree._jit.llvm.lowering import COMPARISONS, Lowered, lowers

_WORD = ir.IntType(64)


class Wide(types.Type):  # type: ignore[misc]
    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(f"Wide{words}")


class _WideModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    """One LLVM integer in registers; in memory, words that need no special alignment."""

    def __init__(self, manager: object, kind: Wide) -> None:
        super().__init__(manager, kind, ir.IntType(64 * kind.words))

    def get_data_type(self) -> Any:
        return ir.ArrayType(_WORD, self.fe_type.words)

    def as_data(self, builder: Any, value: Any) -> Any:
        shifted = (builder.lshr(value, value.type(64 * i)) for i in range(self.fe_type.words))
        return cgutils.pack_array(builder, [builder.trunc(word, _WORD) for word in shifted])

    def from_data(self, builder: Any, data: Any) -> Any:
        value = self.be_type(0)
        for i in range(self.fe_type.words):
            word = builder.zext(builder.extract_value(data, i), self.be_type)
            value = builder.or_(value, builder.shl(word, self.be_type(64 * i)))
        return value


extending.register_model(Wide)(_WideModel)


def _define(function: object, emit: Callable[[Any, Any, Any], Any], result: object = None) -> None:
    def typer(_context: object) -> Callable[[object, object], object]:
        return lambda a, b: (result or a) if isinstance(a, Wide) and a == b else None

    extending.type_callable(function)(typer)
    extending.lower_builtin(function, Wide, Wide)(
        lambda _context, builder, _signature, args: emit(builder, *args)
    )


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.icmp_signed(symbol, a, b)


for _function in (operator.add, operator.iadd):
    _define(_function, ir.IRBuilder.add)
for _function in (operator.sub, operator.isub):
    _define(_function, ir.IRBuilder.sub)
for _name, _symbol in COMPARISONS.items():
    _define(getattr(operator, _name), _comparison(_symbol), types.boolean)
_define(min, lambda builder, a, b: builder.select(builder.icmp_signed("<", b, a), b, a))
_define(max, lambda builder, a, b: builder.select(builder.icmp_signed(">", b, a), b, a))


@lowers(limbs.widened)
def _widened(words: Any, width: Any) -> Lowered:
    wide_array = types.Array(Wide(len(width)), 1, "C")

    def emit(context: Any, builder: Any, args: Any) -> Any:
        source = context.make_array(words)(context, builder, args[0])
        view = context.make_array(wide_array)(context, builder)
        size = context.get_constant(types.intp, 8 * len(width))
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=[builder.extract_value(source.shape, 0)],
            strides=[size],
            itemsize=size,
            meminfo=None,
        )
        return view._getvalue()

    return wide_array(words, width), emit


def _shifted(builder: Any, shift: Callable[[Any, Any], Any], value: Any, count: Any) -> Any:
    """0 when every bit is shifted out, where LLVM's own result is undefined."""
    is_within = builder.icmp_unsigned("<", count, _WORD(value.type.width))
    return builder.select(is_within, shift(value, builder.zext(count, value.type)), value.type(0))


@lowers(limbs.bits_from)
def _bits_from(value: Any, start: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        return builder.trunc(_shifted(builder, builder.lshr, *args), _WORD)

    return types.int64(value, types.int64), emit


@lowers(limbs.plus_shifted)
def _plus_shifted(value: Any, word: Any, shift: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        word = builder.sext(args[1], args[0].type)
        return builder.add(args[0], _shifted(builder, builder.shl, word, args[2]))

    return value(value, types.int64, types.int64), emit


@lowers(limbs.bit_length)
def _bit_length(value: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        zeros = builder.trunc(builder.ctlz(args[0], cgutils.false_bit), _WORD)
        return builder.sub(_WORD(64 * value.words), zeros)

    return types.int64(value), emit
