"""Runs one command, and turns whatever stops it into one line and an exit code.

Reports that memory ran out, with none left to do it in.
"""

import errno
import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from nx_ytree.cli.flags import worded
from nx_ytree.cli.output.console import compilation_note, note
from nx_ytree.cli.parser import build_parser
from nx_ytree.exceptions import DataWarning, OptionError, YTreeError

FAILED, MISUSED, BROKEN_PIPE = 1, 2, 141


def run(argv: list[str]) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        code = _parse_and_run(argv)
        sys.stdout.flush()
        return code
    except BrokenPipeError:
        _discard_output()
        return BROKEN_PIPE
    except YTreeError as error:
        note(f"error: {worded(error)}")
        return MISUSED if isinstance(error, OptionError) else FAILED
    except Exception as error:
        if not is_out_of_memory(error):
            return _report_system_error(error)
        line = line_for(error)
    # Only now has the error let go of its frames, and of the memory that they hold.
    write(line)
    return FAILED


def _report_system_error(error: Exception) -> int:
    if not isinstance(error, OSError):
        raise error
    _discard_output()
    where = f"{error.filename}: " if error.filename else ""
    note(f"error: {where}{error.strerror or error}.")
    return FAILED


def _parse_and_run(argv: list[str]) -> int:
    parser = build_parser(argv[0] if argv else None)
    if not argv:
        parser.print_help(sys.stderr)
        return MISUSED
    try:
        args = parser.parse_args(argv)
        with _warnings_as_notes(), compilation_note(), _orderly_termination():
            return args.run(args) or 0
    except SystemExit as stop:
        return int(stop.code or 0)


@contextmanager
def _warnings_as_notes() -> Iterator[None]:
    def show(message: Warning | str, *_: object, **__: object) -> None:
        note(message if isinstance(message, str) else worded(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", DataWarning)
        warnings.showwarning = show
        yield


@contextmanager
def _orderly_termination() -> Iterator[None]:
    """Make `kill` unwind the stack as Ctrl-C does, so that unfinished files are removed."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _discard_output() -> None:
    """Python flushes stdout as it exits, and would report the same failure again."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


# The advice for the first of these packages that was at work.
_ADVICE = {
    "nx_ytree.readwrite.trees": " to read the tree. An edge list in CSV takes the least memory",
    "nx_ytree.readwrite.rankings": " to read the rankings. Split the file, or give equal "
    "rankings one row with a count",
    "nx_ytree.algorithms.builders": " to build the tree. Use fewer items",
    "nx_ytree.model.tree": " to prepare the tree. Use a smaller one, or whole numbers as lengths",
    "nx_ytree.store": " for the store. Save or load fewer rankings at a time",
    "nx_ytree.drawing": " to draw the picture. Draw fewer items or rankings",
    "matplotlib": " to save the picture. Use a lower --dpi",
    "nx_ytree.cli.output.matrix_files": " for the matrix. Write it to a file, with -o FILE.npy",
    "nx_ytree.algorithms": " for the computation. Use fewer rankings or items",
}


def _line(advice: str) -> bytes:
    return f"nx-ytree: error: There is not enough memory{advice}.\n".encode()


# Made beforehand, as there may be no room for them later.
_LINES = [(package, _line(advice)) for package, advice in _ADVICE.items()]
_GENERAL_LINE = _line(". Use smaller inputs, or a larger machine")
# What a failed allocation looks like when a library is loaded or a thread is started.
_SIGNS = ("failed to map segment", "cannot allocate memory", "can't start new thread", "bad_alloc")


def is_out_of_memory(error: BaseException) -> bool:
    if isinstance(error, MemoryError):
        return True
    if isinstance(error, OSError) and error.errno is not None:
        return error.errno == errno.ENOMEM
    return any(sign in str(error).lower() for sign in _SIGNS)


def line_for(error: BaseException) -> bytes:
    """The report that fits the work that failed."""
    try:
        entry = error.__traceback__
        while entry is not None:
            module = entry.tb_frame.f_globals.get("__name__", "")
            for package, line in _LINES:
                if module.startswith(package):
                    return line
            entry = entry.tb_next
    except MemoryError:
        pass
    return _GENERAL_LINE


def write(line: bytes) -> None:
    try:
        sys.stderr.write(line.decode())
    except MemoryError:
        os.write(2, line)
