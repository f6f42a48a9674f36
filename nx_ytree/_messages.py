"""Format values for errors and warnings, and issue warnings."""

import sys
import warnings
from collections.abc import Collection, Iterable
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from itertools import islice

from nx_ytree.exceptions import DataWarning

# These limits keep a message short enough to read.
_MAX_LISTED = 8
_MAX_LABEL_LENGTH = 120
_MAX_PRINTED_INTEGER = 10**30
# Fuzzy matching is slow, and an error must not take long to build.
_MAX_SUGGESTION_CANDIDATES = 20_000
# A warning points at the first stack frame outside these packages.
_LIBRARY_PREFIXES = ("nx_ytree.", "networkx.")


def shown(value: object) -> str:
    """The `repr` of a value, on one line and truncated if it is long."""
    text = " ".join(line.strip() for line in repr(value).splitlines())
    return text if len(text) <= _MAX_LABEL_LENGTH else text[: _MAX_LABEL_LENGTH - 3] + "..."


def listed(values: Collection[object], separator: str = ", ") -> str:
    """The first few values as text, followed by the number that were left out."""
    text = separator.join(map(shown, islice(values, _MAX_LISTED)))
    more = len(values) - _MAX_LISTED
    return f"{text} and {more:,} more" if more > 0 else text


def readable(value: object) -> str:
    """A value as text. Unlike `str`, it takes a fraction or an integer of any length.

    >>> readable(Fraction(5, 6)), readable(0.1 + 0.2), readable(Fraction(10**5000 + 1, 3))
    ('5/6', '0.3', 'about 3.33333333333333e+4999')
    """
    if isinstance(value, int | Fraction) and (
        max(abs(value.numerator), value.denominator) > _MAX_PRINTED_INTEGER
    ):
        rounding = Context(prec=15, Emax=MAX_EMAX, Emin=MIN_EMIN)
        return f"about {rounding.divide(value.numerator, value.denominator):g}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def did_you_mean(label: object, known: Iterable[object]) -> str:
    """A sentence, with a leading space, that suggests a similar known label. Empty if none is."""
    from difflib import get_close_matches

    def normalised(value: object) -> str:
        return str(value)[:_MAX_LABEL_LENGTH].strip().casefold()

    by_text = {normalised(other): other for other in islice(known, _MAX_SUGGESTION_CANDIDATES)}
    if normalised(label) in by_text:
        return f" Did you mean {shown(by_text[normalised(label)])}?"
    close = get_close_matches(normalised(label), by_text, n=1) if isinstance(label, str) else []
    return f" Did you mean {shown(by_text[close[0]])}?" if close else ""


def warn(message: str) -> None:
    """Issue a `DataWarning` at the line that called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_LIBRARY_PREFIXES):
        frame, level = frame.f_back, level + 1
    warnings.warn(DataWarning(message), stacklevel=level)
