"""Registers the lowering of an intrinsic: the LLVM instructions that replace a call to it."""

from collections.abc import Callable
from typing import Any

from numba import extending, types

# A signature, and a function of (context, builder, arguments) that emits the instructions.
Lowered = tuple[Any, Callable[[Any, Any, Any], Any]]
_Lowering = Callable[..., Lowered]
COMPARISONS = {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}


def lowers(declaration: object) -> Callable[[_Lowering], _Lowering]:
    """Register the decorated function as the lowering of the intrinsic `declaration`.

    The decorated function takes the Numba types of the arguments, and returns a `Lowered`.
    """

    def register(lowering: _Lowering) -> _Lowering:
        def typer(*argument_types: Any) -> Any:
            return lowering(*map(types.unliteral, argument_types))[0]

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return lowering(*signature.args)[1](context, builder, args)

        typer.__wrapped__ = lowering  # type: ignore[attr-defined]  # Numba reads its parameters.
        extending.type_callable(declaration)(lambda _context: typer)
        extending.lower_builtin(declaration, types.VarArg(types.Any))(emit)
        return lowering

    return register
