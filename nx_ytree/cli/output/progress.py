"""Tells someone at a terminal what a long wait is for."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec

from nx_ytree.cli.output.console import note

_SECONDS_WITHOUT_A_BAR = 0.5


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None] | None]:
    """A value for `progress=`: None unless stderr is a terminal and tqdm is installed."""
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


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        sys.stderr.write("\r")  # Over a progress bar, which is then drawn again below.
        note(record.getMessage())


@contextmanager
def compilation_note() -> Iterator[None]:
    """On a terminal, show the record that the library logs when it really compiles code."""
    if not sys.stderr.isatty():
        yield
        return
    logger, handler = logging.getLogger("nx_ytree"), _Notes()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
