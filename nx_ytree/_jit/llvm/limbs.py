"""Implements the wide integers of `_jit/limbs.py` as LLVM integers, such as `i128`."""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from nx_ytree._jit import limbs
from nx_ytree._jit.llvm.lowering import COMPARISONS, Lowered, lowers

_INT64 = ir.IntType(64)


class Wide(types.Type):  # type: ignore[misc]
    """The Numba type of an integer with `width` limbs."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Wide{width}")


class _WideModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    """One LLVM integer in registers. In memory, an array of limbs, with no special alignment."""

    def __init__(self, manager: object, wide_type: Wide) -> None:
        super().__init__(manager, wide_type, ir.IntType(64 * wide_type.width))

    def get_data_type(self) -> Any:
        return ir.ArrayType(_INT64, self.fe_type.width)

    def as_data(self, builder: Any, value: Any) -> Any:
        shifted = (builder.lshr(value, value.type(64 * i)) for i in range(self.fe_type.width))
        return cgutils.pack_array(builder, [builder.trunc(limb, _INT64) for limb in shifted])

    def from_data(self, builder: Any, data: Any) -> Any:
        value = self.be_type(0)
        for i in range(self.fe_type.width):
            limb = builder.zext(builder.extract_value(data, i), self.be_type)
            value = builder.or_(value, builder.shl(limb, self.be_type(64 * i)))
        return value


extending.register_model(Wide)(_WideModel)


def _define_binary(
    function: object, emit: Callable[[Any, Any, Any], Any], result: object = None
) -> None:
    """Define `function` for two wide integers. It returns their type, unless `result` is set."""

    def typer(_context: object) -> Callable[[object, object], object]:
        return lambda a, b: (result or a) if isinstance(a, Wide) and a == b else None

    extending.type_callable(function)(typer)
    extending.lower_builtin(function, Wide, Wide)(
        lambda _context, builder, _signature, args: emit(builder, *args)
    )


def _comparison(symbol: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.icmp_signed(symbol, a, b)


for _function in (operator.add, operator.iadd):
    _define_binary(_function, ir.IRBuilder.add)
for _function in (operator.sub, operator.isub):
    _define_binary(_function, ir.IRBuilder.sub)
for _name, _symbol in COMPARISONS.items():
    _define_binary(getattr(operator, _name), _comparison(_symbol), types.boolean)
_define_binary(min, lambda builder, a, b: builder.select(builder.icmp_signed("<", b, a), b, a))
_define_binary(max, lambda builder, a, b: builder.select(builder.icmp_signed(">", b, a), b, a))


@lowers(limbs.as_wide_integers)
def _widened(array: Any, width: Any) -> Lowered:
    wide_array = types.Array(Wide(len(width)), 1, "C")

    def emit(context: Any, builder: Any, args: Any) -> Any:
        source = context.make_array(array)(context, builder, args[0])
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

    return wide_array(array, width), emit


def _checked_shift(builder: Any, shift: Callable[[Any, Any], Any], value: Any, count: Any) -> Any:
    """Shift `value`. The result is 0 if every bit is shifted out, which LLVM leaves undefined."""
    is_within = builder.icmp_unsigned("<", count, _INT64(value.type.width))
    return builder.select(is_within, shift(value, builder.zext(count, value.type)), value.type(0))


@lowers(limbs.bits_from)
def _bits_from(value: Any, start: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        return builder.trunc(_checked_shift(builder, builder.lshr, *args), _INT64)

    return types.int64(value, types.int64), emit


@lowers(limbs.plus_shifted)
def _plus_shifted(value: Any, limb: Any, shift: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        limb = builder.sext(args[1], args[0].type)
        return builder.add(args[0], _checked_shift(builder, builder.shl, limb, args[2]))

    return value(value, types.int64, types.int64), emit


@lowers(limbs.bit_length)
def _bit_length(value: Any) -> Lowered:
    def emit(_context: object, builder: Any, args: Any) -> Any:
        zeros = builder.trunc(builder.ctlz(args[0], cgutils.false_bit), _INT64)
        return builder.sub(_INT64(64 * value.width), zeros)

    return types.int64(value), emit
