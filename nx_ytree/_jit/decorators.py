"""Decorators that tell Numba how to compile an inner function, and the compiler's exceptions.

An entry point may call any function of this package that uses only Numba's subset of Python. The
compiler finds such functions by name, so a decorator is optional. These decorators only record the
function and return it unchanged. They do not import Numba.
"""

from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])

NUMBA_OPTIONS: dict[object, dict[str, bool]] = {}  # For each decorated function.
INTRINSICS: dict[object, str] = {}  # For each intrinsic, the module that implements it.


def inlined(function: _Function) -> _Function:
    """Inline a function into its compiled callers, without reference counting.

    Use this in hot loops. The function must not allocate or return an array.
    """
    NUMBA_OPTIONS[function] = {"forceinline": True, "_nrt": False}
    return function


def always_inlined(function: _Function) -> _Function:
    """Inline a function into its compiled callers. Unlike with `inlined`, it may take lists."""
    NUMBA_OPTIONS[function] = {"forceinline": True}
    return function


def intrinsic(module: str) -> Callable[[_Function], _Function]:
    """Mark a function whose compiled form is LLVM code, written in the given module of `llvm/`.

    Numba never sees the function's Python body.
    """

    def mark(function: _Function) -> _Function:
        INTRINSICS[function] = f"{__package__}.llvm.{module}"
        return function

    return mark


class CompilerWarning(RuntimeWarning):
    """Code could not be compiled or cached. Only speed is affected."""


class CompileError(Exception):
    """Numba failed to compile an entry point, which has not run. `__cause__` is Numba's error."""
