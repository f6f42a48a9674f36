"""Makes Ctrl-C reliable during calls to LadybugDB's Python package.

A signal handler of our own would be simpler, but LadybugDB then no longer stops a long query.
"""

import inspect
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import ladybug


class Connection(ladybug.Connection):  # type: ignore[misc,unused-ignore]
    """A connection for use by one thread, which does not count its calls in progress.

    An interrupt can leave that count wrong, and `close` then fails or waits forever.
    """

    def execute(self, *arguments: Any) -> Any:  # type: ignore[override,unused-ignore]
        return inspect.unwrap(ladybug.Connection.execute)(self, *arguments)


@contextmanager
def reliable_interrupts() -> Iterator[None]:
    """At the end, raise any interrupt that was ignored in a finalizer or in LadybugDB's C++ code.

    Use it as a decorator, so that it covers the finalizers of the function's local variables.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous, ignored = sys.unraisablehook, list[BaseException]()

    def hook(unraisable: Any) -> None:
        # The command line turns SIGTERM into SystemExit.
        is_interrupt = isinstance(unraisable.exc_value, KeyboardInterrupt | SystemExit)
        if is_interrupt and threading.current_thread() is threading.main_thread():
            ignored.append(unraisable.exc_value.with_traceback(None))
        else:
            previous(unraisable)

    try:
        sys.unraisablehook = hook
        yield
    finally:
        sys.unraisablehook = previous
        if ignored:
            raise ignored[0]
