"""Pieces of error messages.

Numbers for people to read.
"""

import sys
import warnings
from collections.abc import Collection, Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from itertools import islice

from nx_ytree.exceptions import DataWarning

_MOST_LISTED = 8
_MOST_COMPARED = 20_000
_LONGEST_LABEL = 120
_LIBRARIES = ("nx_ytree.", "networkx.")


def shown(value: object) -> str:
    """`repr`, cut to fit on a line."""
    text = " ".join(line.strip() for line in repr(value).splitlines())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 3] + "..."


def listed(values: Collection[object], separator: str = ", ") -> str:
    """The first few values, and how many more there are."""
    text = separator.join(map(shown, islice(values, _MOST_LISTED)))
    more = len(values) - _MOST_LISTED
    return f"{text} and {more:,} more" if more > 0 else text


def did_you_mean(label: object, known: Iterable[object]) -> str:
    """A question that offers the most similar known label, after a space; or nothing."""
    from difflib import get_close_matches

    def fold(value: object) -> str:
        return str(value)[:_LONGEST_LABEL].strip().casefold()

    by_text = {fold(other): other for other in islice(known, _MOST_COMPARED)}
    if fold(label) in by_text:
        return f" Did you mean {shown(by_text[fold(label)])}?"
    close = get_close_matches(fold(label), by_text, n=1) if isinstance(label, str) else []
    return f" Did you mean {shown(by_text[close[0]])}?" if close else ""


def warn(message: str) -> None:
    """Issue a `DataWarning` at the line that called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_LIBRARIES):
        frame, level = frame.f_back, level + 1
    warnings.warn(DataWarning(message), stacklevel=level)


_TOO_LONG = 10**30


def readable(value: object) -> str:
    """A value as text. Unlike `str`, it takes a fraction or an integer of any length.

    >>> readable(Fraction(5, 6)), readable(0.1 + 0.2), readable(Fraction(10**5000 + 1, 3))
    ('5/6', '0.3', 'about 3.33333333333333e+4999')
    """
    if isinstance(value, int | Fraction) and (
        max(abs(value.numerator), value.denominator) > _TOO_LONG
    ):
        rounding = Context(prec=15, Emax=MAX_EMAX, Emin=MIN_EMIN)
        return f"about {rounding.divide(value.numerator, value.denominator):g}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
