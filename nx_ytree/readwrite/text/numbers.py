"""Numbers as people write them."""

import math
import re
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import cast

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.source import Source, either

_INTEGER = re.compile(r"[-+]?[0-9]{1,4000}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_FRACTION = re.compile(r"[-+]?[0-9]{1,4000}/[1-9][0-9]{0,3999}")
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,. '\u2019\u202f])[0-9]{3}(?:\1[0-9]{3})*")
_EITHER_MARK = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_number(text: str, decimal: str = ".") -> float | None:
    """An int, float or Fraction, as the text is written; None if it is not a finite number."""
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FRACTION.fullmatch(text):
        return cast(float, Fraction(text))
    whole, mark, rest = text.replace("\u2212", "-").partition(decimal)
    if grouped := _GROUPED.fullmatch(whole):
        whole = whole.replace(grouped[1], "")
    if not mark and _INTEGER.fullmatch(whole):
        return int(whole)
    plain = f"{whole}.{rest}" if mark else whole
    return None if "." in whole else parse_plain_number(plain)


def parse_plain_number(text: str) -> float | None:
    """An int or float as programs write one; None if it is not a finite number."""
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) and math.isfinite(float(text)) else None


def plain_length(u: Hashable, v: Hashable, length: float | Fraction, format: str) -> float:
    """An edge's length as an equal int or float, for the formats that have no fractions."""
    if not isinstance(length, Fraction):
        return length
    if length.denominator == 1:
        return int(length)
    if length < 2**53 and float(length) == length:
        return float(length)
    raise FormatError(
        f"{format} cannot hold the length {length} of the edge from {shown(u)} to {shown(v)} "
        "exactly. Write CSV, or convert the weights to floats."
    )


def is_number(text: str) -> bool:
    return parse_number(text) is not None or parse_number(text, ",") is not None


def decimal_mark(source: Source, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """The decimal mark of a table's numbers, which come with their lines.

    "1,5" shows the mark but "1,500" does not. Without evidence, the delimiter's usual mark is
    taken, and a number written with the other one is refused.
    """
    usual = "," if delimiter == ";" else "."
    shown_by: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, text in cells:
        if _EITHER_MARK.fullmatch(text):
            if doubtful is None and usual not in text:
                doubtful = line, text
        elif "," in text or "." in text:
            fits = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(fits) == 1:
                shown_by.setdefault(fits[0], (line, text))
    if len(shown_by) == 2:
        (first_line, first), (line, text) = shown_by.values()
        raise source.error(
            line,
            f"{shown(text)} has a different decimal mark from {shown(first)} on line {first_line}. "
            "Use one mark throughout.",
        )
    if doubtful and not shown_by:
        line, text = doubtful
        raise source.error(
            line,
            f"{shown(text)} may mean {text.replace(',', '.')} or {re.sub('[.,]', '', text)}. ",
            "Name the decimal mark with ",
            either(Option("decimal", mark) for mark in ".,"),
            ".",
        )
    return next(iter(shown_by), usual)
