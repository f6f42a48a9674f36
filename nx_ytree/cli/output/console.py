"""Results on stdout, as text or JSON; notes on stderr.

Tells someone at a terminal what a long wait is for.
"""

import argparse
import json
import logging
import re
import sys
import textwrap
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from importlib.util import find_spec
from numbers import Real
from typing import Any

from nx_ytree._messages import readable
from nx_ytree.model.partial import PartialRanking

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
_CONTROL_IN_A_DOCUMENT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")  # Not tabs or newlines.


def report(args: argparse.Namespace, result: object, lines: Iterable[str]) -> None:
    """Print `result` if the user asked for JSON, and otherwise `lines`."""
    with every_digit():
        if args.json:
            print(as_json(result))
        else:
            for line in lines:
                print(printable(line))


def print_document(pieces: Iterable[str]) -> None:
    """Print what could be a file. Even a pipe may end at a terminal, so it too gets escapes."""
    escapes = 0
    for piece in pieces:
        text, count = _CONTROL_IN_A_DOCUMENT.subn(_escaped, piece)
        escapes += count
        sys.stdout.write(text)
    if escapes:
        note("Control characters in labels are shown as escapes. A file from -o keeps them.")


@contextmanager
def every_digit() -> Iterator[None]:
    """Lift Python's limit on an integer's digits. It guards reading, so it is lifted only here."""
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        yield
    finally:
        sys.set_int_max_str_digits(limit)


def as_json(value: object) -> str:
    return json.dumps(value, default=_json_value)


def _json_value(value: object) -> object:
    if isinstance(value, Fraction) and value.denominator == 1:
        return value.numerator
    if isinstance(value, PartialRanking):
        return [group[0] if len(group) == 1 else group for group in value.groups]
    if isinstance(value, Mapping):
        return dict(value)
    return value.tolist() if hasattr(value, "tolist") else str(value)


def note(message: str) -> None:
    print(f"nx-ytree: {printable(message)}", file=sys.stderr)


def printable(text: str) -> str:
    """Text on one line, with nothing in it that a terminal would obey."""
    return _CONTROL.sub(_escaped, text)


def _escaped(match: re.Match[str]) -> str:
    return repr(match[0])[1:-1]


def in_full(value: object) -> str:
    """A number with all its digits; a float with those that are sure."""
    with every_digit():
        return f"{value:.15g}" if isinstance(value, float) else str(value)


def number(value: object) -> str:
    """A value for people to read. JSON and files keep every digit."""
    return readable(value)


def rounded(value: float) -> str:
    """A total or a mean, to three decimals; or, if it is small, to four significant digits."""
    if abs(value) >= 10**15:
        return number(value)
    if isinstance(value, int):
        return f"{value:,}"
    return f"{float(value):,.3f}" if abs(value) >= 1 or not value else f"{float(value):#.4g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(labels: Iterable[object]) -> str:
    """Labels with commas between, quoted as a ranking is typed."""
    texts = map(str, labels)
    return ", ".join('"' + t.replace('"', '""') + '"' if "," in t or '"' in t else t for t in texts)


def shown_ranking(
    ranking: Iterable[object] | PartialRanking[Hashable], most: int | None = None
) -> str:
    """As it is typed, with ties in braces. It stops at the first group that reaches `most`."""
    groups = ranking.groups if isinstance(ranking, PartialRanking) else [[one] for one in ranking]
    texts: list[str] = []
    left = sum(map(len, groups))
    last = 0 if most is None else left - most
    for group in groups:
        if left <= last:
            return f"{', '.join(texts)} and {left:,} more"
        texts.append(joined(group) if len(group) == 1 else f"{{{joined(group)}}}")
        left -= len(group)
    return ", ".join(texts) or "(nothing ranked)"


def paragraph(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 79, break_on_hyphens=False)


def measure_name(bound: str | None) -> str:
    """What the numbers are, so that a bound never passes for a distance."""
    return f"{bound} bound" if bound else "distance"


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], figure: Callable[[Any], str] = number
) -> Iterator[str]:
    """Lines in aligned columns. A column of numbers is aligned on the right."""
    values = list(rows)
    numeric = [all(isinstance(row[at], Real) for row in values) for at in range(len(header))]
    cells = [
        [figure(value) if isinstance(value, Real) else printable(str(value)) for value in row]
        for row in [header, *values]
    ]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for cell, width, on_right in zip(row, widths, numeric, strict=True):
            padding = " " * (width - _width(cell))
            padded.append(padding + cell if on_right else cell + padding)
        yield "  ".join(padded).rstrip()


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    spacing = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in spacing)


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
