"""Hands an entry point to Numba, says when it compiles, and copes with a faulty cache folder."""

import importlib
import logging
import warnings
from collections.abc import Callable
from functools import partial
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import event

from nx_ytree._jit.decorators import MACHINE_CODED, OPTIONS, CompileError, CompilerWarning
from nx_ytree._jit.sources import callees, source_digest

_Function = TypeVar("_Function", bound=Callable[..., object])

# Python never calls an inner function, and the wrappers for that are slow to compile.
_INNER = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_registered: set[FunctionType] = set()
_entry_points: set[FunctionType] = set()


def compiled(function: _Function) -> _Function | None:
    """None if NUMBA_DISABLE_JIT is set."""
    if numba.config.DISABLE_JIT:
        return None
    entry = cast(FunctionType, function)
    for callee in callees(entry):
        _register(callee)
    _entry_points.add(entry)
    return cast(_Function, _Compiled(entry))


def _register(function: FunctionType) -> None:
    if function in MACHINE_CODED:
        importlib.import_module(MACHINE_CODED[function])
    elif function not in _registered:
        extending.register_jitable(**_INNER, **OPTIONS.get(function, {}))(function)
        _registered.add(function)


class _Compiled:
    """Numba's dispatcher, with its own failures told apart from the kernel's errors."""

    def __init__(self, function: FunctionType) -> None:
        self._jit = partial(numba.njit, function, nogil=True)
        try:
            # Numba's cache notices a change to the function's own file only.
            function.__qualname__ = f"{function.__name__}_{source_digest(function)}"
            self._dispatcher = self._jit(cache=True)
        except (OSError, RuntimeError):
            self._dispatcher = self._jit()
            _warn_of_cache("no folder for it can be written to")

    def __call__(self, *args: object) -> object:
        dispatcher = self._dispatcher
        try:
            return dispatcher(*args)
        except Exception as error:
            types, stats = tuple(map(numba.typeof, args)), dispatcher.stats
            if types in dispatcher.signatures:
                if not isinstance(error, OSError):
                    raise
                _warn_of_cache(f"{stats.cache_path} cannot be written to ({error.strerror})")
            elif stats.cache_path and types not in stats.cache_misses:
                self._dispatcher = self._jit()
                _warn_of_cache(f"a file in {stats.cache_path} cannot be read ({error})")
            else:
                raise CompileError from error
        return self(*args)


def _warn_of_cache(reason: str) -> None:
    warnings.warn(
        f"Compiled code cannot be kept for later runs, as {reason}. Results are not affected. "
        "To save compiling again, set NUMBA_CACHE_DIR to a writable folder with room.",
        CompilerWarning,
        stacklevel=1,
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    """Hears of each real compilation. Loading from the cache is not one."""

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if function in _entry_points:
            logging.getLogger("nx_ytree").info(
                "Compiling %s for this machine. It takes some seconds, on first use only.",
                function.__name__,
            )

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
