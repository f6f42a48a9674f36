"""Parse numbers as people write them: with either decimal mark, digit groups or fractions."""

import math
import re
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import cast

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.source import Source, either

# By default, Python does not convert text of more than 4,300 digits to an int.
_INTEGER = re.compile(r"[-+]?[0-9]{1,4000}")
_DECIMAL = re.compile(r"[-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_FRACTION = re.compile(r"[-+]?[0-9]{1,4000}/[1-9][0-9]{0,3999}")
# Digits in groups of three, such as 1,234,567 or 1'234.
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}([,. '\u2019\u202f])[0-9]{3}(?:\1[0-9]{3})*")
# In 1,500 or 1.500, the mark may be a decimal mark or a thousands separator.
_AMBIGUOUS_MARK = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")


def parse_number(text: str, decimal: str = ".") -> float | None:
    """Parse text as an int, float or Fraction. Return None if it is not a finite number.

    `decimal` is the decimal mark. Thousands separators and the Unicode minus sign are accepted.
    """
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
    """Parse an int or float with a decimal point and no digit groups, or return None."""
    if _INTEGER.fullmatch(text):
        return int(text)
    return float(text) if _DECIMAL.fullmatch(text) and math.isfinite(float(text)) else None


def is_number(text: str) -> bool:
    """Return whether the text is a number with either decimal mark."""
    return parse_number(text) is not None or parse_number(text, ",") is not None


def decimal_mark(source: Source, cells: Iterable[tuple[int, str]], delimiter: str) -> str:
    """Detect the decimal mark of a table from `cells`, which are (line, text) pairs.

    "1,5" shows the mark, but "1,500" does not. If no cell shows it, the mark that is usual with
    this delimiter is assumed, and a number written with the other mark raises an error.
    """
    usual = "," if delimiter == ";" else "."
    evidence: dict[str, tuple[int, str]] = {}
    ambiguous = None
    for line, text in cells:
        if "." in evidence and "," not in text and text.count(".") < 2:
            continue  # Most cells are like this, and can show nothing new.
        if _AMBIGUOUS_MARK.fullmatch(text):
            if ambiguous is None and usual not in text:
                ambiguous = line, text
        elif "," in text or "." in text:
            possible_marks = [mark for mark in ".," if parse_number(text, mark) is not None]
            if len(possible_marks) == 1:
                evidence.setdefault(possible_marks[0], (line, text))
    if len(evidence) == 2:
        (first_line, first), (line, text) = evidence.values()
        raise source.error(
            line,
            f"{shown(text)} has a different decimal mark from {shown(first)} on line {first_line}. "
            "Use one mark throughout.",
        )
    if ambiguous and not evidence:
        line, text = ambiguous
        raise source.error(
            line,
            f"{shown(text)} may mean {text.replace(',', '.')} or {re.sub('[.,]', '', text)}. ",
            "Name the decimal mark with ",
            either(Option("decimal", mark) for mark in ".,"),
            ".",
        )
    return next(iter(evidence), usual)


def plain_length(u: Hashable, v: Hashable, length: float | Fraction, format: str) -> float:
    """Return the length of the edge (u, v) as an int or float, for a format without fractions.

    Raises an error that names `format` if no int or float is exactly equal to the length.
    """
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
