"""Prints results to stdout, as text or JSON, and notes and progress bars to stderr."""

import argparse
import json
import logging
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from importlib.util import find_spec

from nx_ytree.cli.output.formatting import escape_controls, escape_document, unlimited_int_digits
from nx_ytree.model.partial import PartialRanking

# Work that finishes within this time shows no progress bar, which would only flicker.
_SECONDS_WITHOUT_A_BAR = 0.5


def report(args: argparse.Namespace, result: object, lines: Iterable[str]) -> None:
    """Print `result` as JSON if the user passed ``--json``, and otherwise print `lines`."""
    with unlimited_int_digits():
        if args.json:
            print(as_json(result))
        else:
            for line in lines:
                print(escape_controls(line))


def print_document(pieces: Iterable[str]) -> None:
    """Print the contents of a file, such as a CSV table, with control characters escaped.

    Tabs and newlines are kept. Output to a pipe is escaped too, since it may end at a terminal.
    """
    escapes = 0
    for piece in pieces:
        text, count = escape_document(piece)
        escapes += count
        sys.stdout.write(text)
    if escapes:
        note("Control characters in labels are shown as escapes. A file from -o keeps them.")


def as_json(value: object) -> str:
    return json.dumps(value, default=_json_value)


def _json_value(value: object) -> object:
    """Convert a value that `json` cannot encode. A tie becomes a list, and a fraction a string."""
    if isinstance(value, Fraction) and value.denominator == 1:
        return value.numerator
    if isinstance(value, PartialRanking):
        return [group[0] if len(group) == 1 else group for group in value.groups]
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def note(message: str) -> None:
    """Print a one-line message to stderr."""
    print(f"nx-ytree: {escape_controls(message)}", file=sys.stderr)


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None] | None]:
    """Yield a callback for ``progress=``, or None without a terminal or without tqdm."""
    if not (sys.stderr.isatty() and find_spec("tqdm")):
        yield None
        return
    from tqdm import tqdm

    delay = _SECONDS_WITHOUT_A_BAR
    with tqdm(unit=f" {unit}", unit_scale=True, delay=delay, leave=False) as bar:

        def advance(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield advance


class _NoteHandler(logging.Handler):
    """A logging handler that prints each record as a note."""

    def emit(self, record: logging.LogRecord) -> None:
        sys.stderr.write("\r")  # Overwrite any progress bar. It is redrawn on the next line.
        note(record.getMessage())


@contextmanager
def compilation_note() -> Iterator[None]:
    """On a terminal, show the message that the library logs when it compiles code."""
    if not sys.stderr.isatty():
        yield
        return
    logger, handler = logging.getLogger("nx_ytree"), _NoteHandler()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
