"""Entry points: functions that Python calls, and that Numba compiles on first use.

Numba is not imported until an entry point is called.
"""

import threading
import warnings
from collections.abc import Callable
from functools import partial, update_wrapper
from typing import Generic, ParamSpec, TypeVar

from nx_ytree._jit.decorators import CompileError, CompilerWarning
from nx_ytree._threads import run_interruptibly

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
_setup_lock = threading.RLock()


class EntryPoint(Generic[_Arguments, _Result]):
    """A function that is compiled on first use, cached on disk, and run without the GIL.

    If Numba is switched off or fails, `fallback` runs instead. By default that is `function`
    itself, as plain Python. The function must therefore also be correct with NumPy's scalars, for
    which `True + True` is `True` and `int16` overflows.
    """

    def __init__(
        self,
        function: Callable[_Arguments, _Result],
        fallback: Callable[_Arguments, _Result] | None = None,
    ) -> None:
        update_wrapper(self, function)
        self._has_run = False
        self.function, self.fallback = function, fallback or function
        self._run: Callable[_Arguments, _Result] | None = None

    def __call__(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        if self._has_run:
            return self._call(*args, **kwargs)
        # The first call may compile. LLVM delays Ctrl-C by seconds, and its callbacks can lose it.
        result = run_interruptibly(partial(self._call, *args, **kwargs))
        self._has_run = True
        return result

    def _call(self, *args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        run = self._run or self._set_up()
        try:
            return run(*args, **kwargs)
        except CompileError as error:
            self._fall_back(error.__cause__)
        return self.fallback(*args, **kwargs)

    def _set_up(self) -> Callable[_Arguments, _Result]:
        """Choose what calls will run, the compiled function or the fallback, and return it."""
        with _setup_lock:
            if self._run is None:
                try:
                    from nx_ytree._jit.compiler import compile_entry_point

                    self._run = compile_entry_point(self.function) or self.fallback
                except Warning:  # The caller has turned warnings into errors.
                    raise
                except Exception as error:  # A release of Numba can break in any way.
                    self._fall_back(error)
            return self._run or self.fallback

    def _fall_back(self, error: BaseException | None) -> None:
        """Use the fallback from now on, and warn once."""
        with _setup_lock:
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
    """Make a function an `EntryPoint`. It must be called with positional arguments."""
    return EntryPoint(function)


def entry_point_or(
    fallback: Callable[_Arguments, _Result],
) -> Callable[[Callable[_Arguments, _Result]], EntryPoint[_Arguments, _Result]]:
    """Make a function that cannot run as plain Python an `EntryPoint`, with the given fallback."""
    return lambda function: EntryPoint(function, fallback)
