"""Marks functions for Numba, which is imported when one of them is first called.

An entry point may call any function of this package that keeps to Numba's subset of Python. Such
functions are found by name, so they need no registering.
"""

from collections.abc import Callable
from typing import TypeVar

_Function = TypeVar("_Function", bound=Callable[..., object])

OPTIONS: dict[object, dict[str, bool]] = {}
MACHINE_CODED: dict[object, str] = {}


class CompilerWarning(RuntimeWarning):
    """Code could not be compiled or cached. Only speed is affected."""


def inlined(function: _Function) -> _Function:
    """Mark part of a hot loop. It counts no references, so it may not make or return an array."""
    OPTIONS[function] = {"forceinline": True, "_nrt": False}
    return function


def always_inlined(function: _Function) -> _Function:
    """Mark a short function that is not worth a call, and that may be given lists."""
    OPTIONS[function] = {"forceinline": True}
    return function


def machine_coded(module: str) -> Callable[[_Function], _Function]:
    """Mark a function whose compiled form is written by hand, in that module of `llvm/`."""

    def mark(function: _Function) -> _Function:
        MACHINE_CODED[function] = f"{__package__}.llvm.{module}"
        return function

    return mark


class CompileError(Exception):
    """Numba failed, for the reason that is this error's cause, and nothing has run."""
