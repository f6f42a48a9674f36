"""Integers of several machine words for Numba, so that compiled sums of lengths stay exact.

They add, subtract and compare. To type checkers they are `int`, as in the plain kernels.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import inlined, intrinsic

Words = NDArray[np.int64]  # A row for each integer, least significant word first.
Width = tuple[int, ...]  # As long as such a row, which makes the length part of a type.
_WORD = ir.IntType(64)
_Lowered = tuple[object, Callable[..., object]]


def to_words(numbers: Sequence[int], width: int) -> Words:
    """Python integers, none negative, as rows of words."""
    data = b"".join([number.to_bytes(8 * width, "little") for number in numbers])
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, width)


def from_words(words: Words) -> list[int]:
    """The reverse of `to_words`."""
    data, size = words.astype("<i8").tobytes(), 8 * words.shape[-1]
    return [int.from_bytes(data[i : i + size], "little") for i in range(0, len(data), size)]


class Wide(types.Type):  # type: ignore[misc]
    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(f"Wide{words}")


class _WideModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    """One LLVM integer in registers; in memory, words that need no special alignment."""

    def __init__(self, manager: object, wide: Wide) -> None:
        super().__init__(manager, wide, ir.IntType(64 * wide.words))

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
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), types.boolean)
_define(min, lambda builder, a, b: builder.select(builder.icmp_signed("<", b, a), b, a))
_define(max, lambda builder, a, b: builder.select(builder.icmp_signed(">", b, a), b, a))


def _widened(_typing: object, words: Any, width: Any) -> _Lowered:
    wide_array = types.Array(Wide(len(width)), 1, "C")

    def emit(context: Any, builder: Any, _signature: object, args: Any) -> Any:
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


@intrinsic(_widened)
def widened(words: Words, width: Width) -> list[int]:
    """A view of rows of words as integers. The caller's caller must keep `words` alive."""
    raise NotImplementedError


def _shifted(builder: Any, shift: Callable[[Any, Any], Any], value: Any, count: Any) -> Any:
    """0 when every bit is shifted out, where LLVM's own result is undefined."""
    is_within = builder.icmp_unsigned("<", count, _WORD(value.type.width))
    return builder.select(is_within, shift(value, builder.zext(count, value.type)), value.type(0))


def _bits_from(_typing: object, value: Any, start: Any) -> _Lowered:
    def emit(_context: object, builder: Any, _signature: object, args: Any) -> Any:
        return builder.trunc(_shifted(builder, builder.lshr, *args), _WORD)

    return types.int64(value, types.int64), emit


@intrinsic(_bits_from)
def bits_from(value: int, start: int) -> int:
    """64 bits of an integer, from bit `start` up."""
    raise NotImplementedError


def _plus_shifted(_typing: object, value: Any, word: Any, shift: Any) -> _Lowered:
    def emit(_context: object, builder: Any, _signature: object, args: Any) -> Any:
        word = builder.sext(args[1], args[0].type)
        return builder.add(args[0], _shifted(builder, builder.shl, word, args[2]))

    return value(value, types.int64, types.int64), emit


@intrinsic(_plus_shifted)
def plus_shifted(value: int, word: int | np.int64, shift: int) -> int:
    """`value + (word << shift)`."""
    raise NotImplementedError


def _bit_length(_typing: object, value: Any) -> _Lowered:
    def emit(_context: object, builder: Any, _signature: object, args: Any) -> Any:
        zeros = builder.trunc(builder.ctlz(args[0], cgutils.false_bit), _WORD)
        return builder.sub(_WORD(64 * value.words), zeros)

    return types.int64(value), emit


@intrinsic(_bit_length)
def bit_length(value: int) -> int:
    raise NotImplementedError


@inlined
def rounded(value: int, exponent: int) -> float:
    """The float nearest to `value * 2**exponent`, as Python's division gives it."""
    shift = max(bit_length(value) - 62, 0)
    top = bits_from(value, shift)
    # A set lowest bit stands for whatever was cut off, so that a near tie is not taken for one.
    top |= bit_length(plus_shifted(value, -top, shift)) > 0
    return math.ldexp(float(top), shift + exponent)
