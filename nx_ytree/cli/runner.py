"""Runs one command, and turns whatever stops it into one line and an exit code."""

import io
import os
import signal
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from nx_ytree.cli import out_of_memory
from nx_ytree.cli.output.console import note
from nx_ytree.cli.output.progress import compilation_note
from nx_ytree.cli.parser import build_parser
from nx_ytree.cli.wording import worded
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
        if not out_of_memory.is_out_of_memory(error):
            return _report_system_error(error)
        line = out_of_memory.line_for(error)
    # Only now has the error let go of its frames, and of the memory that they hold.
    out_of_memory.write(line)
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
