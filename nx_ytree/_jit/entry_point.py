"""Marks functions for Numba, which is imported when one of them is first called.

An entry point may call any function of this package that keeps to Numba's subset of Python. Such
functions are found by name, so they need no registering.
"""

import threading
import warnings
from collections.abc import Callable
from functools import update_wrapper
from typing import Generic, ParamSpec, TypeVar

from nx_ytree._jit.decorators import (
    CompileError,
    CompilerWarning,
)

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_setting_up = threading.RLock()


class EntryPoint(Generic[_Arguments, _Result]):
    """Compiles on first use, to run without the interpreter lock, and keeps the code on disk.

    If Numba is switched off or fails, the fallback runs. That is the function itself, as plain
    Python, unless another is given. So beware of NumPy's scalars, with which `True + True` is
    `True` and `int16` overflows.
    """

    def __init__(
        self,
        function: Callable[_Arguments, _Result],
        fallback: Callable[_Arguments, _Result] | None = None,
    ) -> None:
        update_wrapper(self, function)
        self.function, self.fallback = function, fallback or function
        self._run: Callable[_Arguments, _Result] | None = None

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        run = self._run or self._set_up()
        try:
            return run(*args, **kwargs)
        except CompileError as error:
            self._fall_back(error.__cause__)
        return self.fallback(*args, **kwargs)

    def _set_up(self) -> Callable[_Arguments, _Result]:
        with _setting_up:
            if self._run is None:
                try:
                    from nx_ytree._jit.compiler import compiled

                    self._run = compiled(self.function) or self.fallback
                except Warning:  # The caller has made warnings errors.
                    raise
                except Exception as error:  # A release of Numba can break in any way.
                    self._fall_back(error)
            return self._run or self.fallback

    def _fall_back(self, error: BaseException | None) -> None:
        with _setting_up:
            if self._run is self.fallback:
                return
            route = "simpler compiled code" if isinstance(self.fallback, EntryPoint) else "Python"
            reason = " ".join(str(error).split())[:300]
            warnings.warn(
                f"Numba could not compile {self.function.__name__}, so it runs as {route}, "
                "with the same results but more slowly. Another version of Numba may work. "
                f"The cause: {type(error).__name__}: {reason}",
                CompilerWarning,
                stacklevel=1,
            )
            self._run = self.fallback


def entry_point(function: Callable[_Arguments, _Result]) -> EntryPoint[_Arguments, _Result]:
    """Make a function that Python calls, with positional arguments, an `EntryPoint`."""
    return EntryPoint(function)


def entry_point_or(
    fallback: Callable[_Arguments, _Result],
) -> Callable[[Callable[_Arguments, _Result]], EntryPoint[_Arguments, _Result]]:
    """The same, for a function that cannot run as plain Python."""
    return lambda function: EntryPoint(function, fallback)
