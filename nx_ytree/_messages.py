"""Pieces of error messages."""

import sys
import warnings
from collections.abc import Collection, Iterable
from itertools import islice

from nx_ytree._remedies import Argument, Message
from nx_ytree.exceptions import DataWarning, OptionError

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


def bad_option(name: str, wanted: str, value: object) -> OptionError:
    return OptionError(Message(Argument(name), f" must be {wanted}, not {shown(value)}."))


def check_choice(name: str, value: object, choices: tuple[object, ...]) -> None:
    """Refuse an option that is not one of its choices."""
    if value not in choices:
        raise bad_option(name, f"one of {listed(choices)}", value)


def whole_number(name: str, value: object, least: int) -> int:
    """An option as an int, which must be at least `least`."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < least:
        raise bad_option(name, f"a whole number of {least} or more", value)
    return int(value.__index__())
