"""One writer at a time, or any number of readers.

The engine's own lock lets readers in while a writer is busy, and they then fail.
"""

import os
import sys
import threading
import time
import weakref
from collections.abc import Callable
from pathlib import Path

import filelock

from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import StoreBusyError

_POLL_SECONDS = 0.05
_held: weakref.WeakSet["Lock"] = weakref.WeakSet()
_held_guard = threading.Lock()


def lock_file(path: Path) -> Path:
    return Path(f"{path}.lock")


class Lock:
    def __init__(self, path: Path, location: str, read_only: bool, timeout: float) -> None:
        self._holder, self._read_only = (path, threading.get_ident()), read_only
        with _held_guard:
            own = [lock._read_only for lock in _held if lock._holder == self._holder]
        if own and not (read_only and all(own)):
            raise StoreBusyError(
                f"{location} is already open in this program. Use that Store, or close it first."
            )
        try:
            self._release = (_shared if read_only else _exclusive)(lock_file(path), timeout)
        except TimeoutError:
            raise StoreBusyError(
                Message(
                    f"Another process has the store {location} open, and did not close it within "
                    f"{timeout:g} s. Try again later or with a longer timeout. ",
                    Advice("Processes that open it with read_only=True can share it. "),
                    "To read while another writes, use a server.",
                )
            ) from None
        with _held_guard:
            _held.add(self)

    def release(self) -> None:
        self._holder = (Path(), 0)
        self._release()


def _exclusive(path: Path, timeout: float) -> Callable[[], None]:
    lock = filelock.FileLock(path, thread_local=False)
    lock.acquire(timeout=timeout)
    return lock.release


def _shared(path: Path, timeout: float) -> Callable[[], None]:
    """filelock has only the exclusive `flock`, with which this one works."""
    if sys.platform == "win32":
        return _exclusive(path, timeout)
    import fcntl

    deadline = time.monotonic() + timeout
    while True:
        try:
            descriptor = os.open(path, os.O_RDONLY | (0 if path.exists() else os.O_CREAT), 0o666)
        except OSError:  # The folder is read-only. Only the engine's lock is left.
            return lambda: None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
            if os.fstat(descriptor).st_nlink:  # Some releases of filelock delete the file.
                return lambda: os.close(descriptor)
        except BlockingIOError:
            pass
        os.close(descriptor)
        if time.monotonic() >= deadline:
            raise TimeoutError
        time.sleep(_POLL_SECONDS)
