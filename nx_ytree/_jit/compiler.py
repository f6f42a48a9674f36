"""Compiles an entry point with Numba, and caches the machine code on disk.

Every function that the entry point can reach is found by name and registered with Numba. The cache
key is a digest of all the source files involved, so stale code never runs after an edit. A cache
folder that is full, read-only or damaged causes only a warning.
"""

import hashlib
import importlib
import logging
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba import extending
from numba.core import event

from nx_ytree._jit.decorators import INTRINSICS, NUMBA_OPTIONS, CompileError, CompilerWarning

_Function = TypeVar("_Function", bound=Callable[..., object])

# Python never calls an inner function, and the wrappers for that are slow to compile.
_INNER_FUNCTION_OPTIONS = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
_ROOT = Path(__file__).parents[2]
# An import at the top of a file, from a package that holds compiled code.
_KERNEL_IMPORT = re.compile(
    r"^from (nx_ytree\.(?:_jit|_trees|swaps|transport)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE
)

_registered: set[FunctionType] = set()
_entry_points: set[FunctionType] = set()


def compile_entry_point(function: _Function) -> _Function | None:
    """Return `function` wrapped to compile when called, or None if Numba is switched off."""
    if numba.config.DISABLE_JIT:
        return None
    entry = cast(FunctionType, function)
    for callee in _callees(entry):
        _register(callee)
    _entry_points.add(entry)
    return cast(_Function, _Compiled(entry))


def _register(function: FunctionType) -> None:
    """Make a function callable from compiled code."""
    if function in INTRINSICS:
        importlib.import_module(INTRINSICS[function])
    elif function not in _registered:
        extending.register_jitable(**_INNER_FUNCTION_OPTIONS, **NUMBA_OPTIONS.get(function, {}))(
            function
        )
        _registered.add(function)


class _Compiled:
    """Wraps Numba's dispatcher, to tell Numba's failures from the function's own errors.

    A failure of the cache gives a warning, and the call is repeated. A failure to compile raises
    `CompileError`. The function's own errors pass through.
    """

    def __init__(self, function: FunctionType) -> None:
        self._jit = partial(numba.njit, function, nogil=True)
        try:
            # Numba only notices changes to the function's own file. It names cache files after
            # `__qualname__`, so a digest there makes it notice changes to the other files too.
            function.__qualname__ = f"{function.__name__}_{_source_digest(function)}"
            self._dispatcher = self._jit(cache=True)
        except (OSError, RuntimeError):
            self._dispatcher = self._jit()
            _warn_about_cache("no cache folder is writable")

    def __call__(self, *args: object) -> object:
        dispatcher = self._dispatcher
        try:
            return dispatcher(*args)
        except Exception as error:
            types, stats = tuple(map(numba.typeof, args)), dispatcher.stats
            if types in dispatcher.signatures:
                # It compiled, so either saving the code failed or the function raised the error.
                if not isinstance(error, OSError):
                    raise
                _warn_about_cache(f"{stats.cache_path} cannot be written to ({error.strerror})")
            elif stats.cache_path and types not in stats.cache_misses:
                # Numba failed before it recorded a cache miss, so it was reading the cache.
                self._dispatcher = self._jit()
                _warn_about_cache(f"a file in {stats.cache_path} cannot be read ({error})")
            else:
                raise CompileError from error
        return self(*args)


def _warn_about_cache(reason: str) -> None:
    warnings.warn(
        f"Compiled code cannot be cached for later runs, because {reason}. "
        "Results are not affected. To avoid compiling again, set NUMBA_CACHE_DIR to a writable "
        "folder with free space.",
        CompilerWarning,
        stacklevel=1,
    )


class _CompilationLogger(event.Listener):  # type: ignore[misc]
    """Logs each compilation of an entry point. Loading code from the cache is not logged."""

    def on_start(self, compilation: Any) -> None:
        function = compilation.data["dispatcher"].py_func
        if function in _entry_points:
            logging.getLogger("nx_ytree").info(
                "Compiling %s for this machine. This takes a few seconds, on first use only.",
                function.__name__,
            )

    def on_end(self, compilation: Any) -> None:
        pass


def _callees(entry: FunctionType) -> list[FunctionType]:
    """Return the functions of this package that `entry` refers to, directly or indirectly."""
    found = [entry]
    for function in found:
        if function not in INTRINSICS:
            found += [
                other
                for other in dict.fromkeys(_functions_named_by(function))
                if other not in found
            ]
    return found[1:]


def _functions_named_by(function: FunctionType) -> Iterator[FunctionType]:
    """Yield this package's functions that `function` refers to, as `name` or `module.name`."""
    names = list(_names_in(function.__code__))
    values = [function.__globals__.get(name) for name in names]
    for module in [value for value in values if isinstance(value, ModuleType)]:
        values += [vars(module).get(name) for name in names]
    for value in values:
        if isinstance(value, FunctionType) and value.__module__.startswith("nx_ytree."):
            yield value


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the global and attribute names in `code`, and in the functions nested in it."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def source_files(entry: FunctionType) -> list[Path]:
    """Return the source files that the machine code of `entry` depends on.

    These are the files of the functions that it calls, and the kernel modules that those files
    import, because Numba copies their constants and tuple types into the machine code.
    """
    functions = [entry, *_callees(entry)]
    files = {Path(function.__code__.co_filename) for function in functions}
    files |= {_file_of(INTRINSICS[f]) for f in functions if f in INTRINSICS}
    unread = list(files)
    while unread:
        for module, names in _KERNEL_IMPORT.findall(unread.pop().read_text(encoding="utf-8")):
            modules = [module, *(f"{module}.{name}" for name in re.findall(r"\w+", names))]
            imported = {file for file in map(_file_of, modules) if file.exists()} - files
            files |= imported
            unread += imported
    return sorted(files)


def _file_of(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


def _source_digest(entry: FunctionType) -> str:
    """Return a short hash of the contents of `source_files(entry)`."""
    text = b"".join(file.read_bytes() for file in source_files(entry))
    return hashlib.sha256(text).hexdigest()[:12]


event.register("numba:compile", _CompilationLogger())
