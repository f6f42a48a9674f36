"""Runs one command, and turns any error into a one-line message and an exit code."""

import errno
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from nx_ytree.cli.flags import shell_message
from nx_ytree.cli.output.console import compilation_note, note
from nx_ytree.cli.parser import build_parser
from nx_ytree.exceptions import DataWarning, OptionError, YTreeError

EXIT_FAILURE = 1
EXIT_USAGE = 2
EXIT_BROKEN_PIPE = 141  # What a shell reports for a process that SIGPIPE ended.

# Encoded in advance, because there may be no memory left when it is needed.
_OUT_OF_MEMORY = (
    b"nx-ytree: error: There is not enough memory. Use smaller inputs, or a larger machine.\n"
)
# Loading a library or starting a thread reports a failed allocation only by its message.
_ALLOCATION_FAILURES = (
    "failed to map segment",
    "cannot allocate memory",
    "can't start new thread",
    "bad_alloc",
)


def run(argv: list[str]) -> int:
    """Run the command that `argv` names, and return the exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = _parse_and_run(argv)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        _discard_output()
        return EXIT_BROKEN_PIPE
    except YTreeError as error:
        note(f"error: {shell_message(error)}")
        return EXIT_USAGE if isinstance(error, OptionError) else EXIT_FAILURE
    except Exception as error:
        if not _is_out_of_memory(error):
            return _report_system_error(error)
    # Leaving the except block has released the traceback, and the memory that its frames held.
    _report_out_of_memory()
    return EXIT_FAILURE


def _report_system_error(error: Exception) -> int:
    """Report an OSError in one line. Any other error is a bug, so it keeps its traceback."""
    if not isinstance(error, OSError):
        raise error
    _discard_output()
    where = f"{error.filename}: " if error.filename else ""
    note(f"error: {where}{error.strerror or error}.")
    return EXIT_FAILURE


def _parse_and_run(argv: list[str]) -> int:
    parser = build_parser(argv[0] if argv else None)
    if not argv:
        parser.print_help(sys.stderr)
        return EXIT_USAGE
    try:
        args = parser.parse_args(argv)
        with _warnings_as_notes(), compilation_note(), _sigterm_as_exit():
            return args.run(args) or 0
    except SystemExit as stop:
        return int(stop.code or 0)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    """Print each warning as a one-line note, without Python's file name and line number."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        note(message if isinstance(message, str) else shell_message(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _sigterm_as_exit() -> Iterator[None]:
    """Make SIGTERM unwind the stack as Ctrl-C does, so that unfinished files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _discard_output() -> None:
    """Redirect a broken stdout to the null device.

    Python flushes stdout when it exits, and would otherwise report the same failure again.
    """
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError):
        return True
    if isinstance(error, OSError) and error.errno is not None:
        return error.errno == errno.ENOMEM
    return any(text in str(error).lower() for text in _ALLOCATION_FAILURES)


def _report_out_of_memory() -> None:
    try:
        sys.stderr.write(_OUT_OF_MEMORY.decode())
    except MemoryError:
        os.write(2, _OUT_OF_MEMORY)
