"""Tells someone at a terminal what a long wait is for."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from nx_ytree._extras import has_extra
from nx_ytree.cli.output.console import note

_SECONDS_WITHOUT_A_BAR = 0.5


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None] | None]:
    """A value for `progress=`: None unless stderr is a terminal and tqdm is installed."""
    with compilation_note():
        is_shown = sys.stderr.isatty()
        if is_shown:
            try:
                from tqdm import tqdm
            except ImportError:
                is_shown = False
        if not is_shown:
            yield None
            return
        delay = _SECONDS_WITHOUT_A_BAR
        with tqdm(unit=f" {unit}", unit_scale=True, delay=delay, leave=False) as bar:

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield advance


@contextmanager
def compilation_note() -> Iterator[None]:
    """Say so once if Numba starts to compile, which it does only when its cache misses."""
    if not (sys.stderr.isatty() and has_extra("fast")):
        yield
        return
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        has_spoken = False

        def on_start(self, _: object) -> None:
            if not self.has_spoken:
                self.has_spoken = True
                note("Compiling the fast code. This takes a while, but later runs reuse it.")

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield
