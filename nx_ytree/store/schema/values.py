"""Labels and attributes as JSON that keeps their types. This encoding is part of the format.

What JSON lacks is an object with one key, a tag such as ``{"$tuple": [1, 2]}``.
"""

import json
import math
import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from json.encoder import encode_basestring
from typing import Any, SupportsFloat, cast

from nx_ytree._messages import shown
from nx_ytree.exceptions import UnstorableError

INT64_STOP = 2**63
MAX_NESTING = 50
_SURROGATE = re.compile("[\ud800-\udfff]")
_KEPT = (
    "A store keeps str, int, float, bool, None, Fraction and Decimal, "
    "and lists, tuples, sets and dicts of those."
)


class _Unstorable(Exception):
    """Says what is wrong with a value; the caller adds where it was."""


def _text(value: Any, depth: int) -> str:
    kind = type(value)
    if kind is str:
        if not is_unicode(value):
            raise _Unstorable(f"{shown(value)} is not valid Unicode text. Decode its source again.")
        return encode_basestring(value)
    if kind is int:
        # Hexadecimal, because Python limits the length of decimal numerals.
        return str(value) if -INT64_STOP <= value < INT64_STOP else f'{{"$int":"{value:#x}"}}'
    if kind is float:
        return repr(value) if math.isfinite(value) else f'{{"$float":"{value}"}}'
    if depth > MAX_NESTING:
        raise _Unstorable(f"it holds itself or is nested over {MAX_NESTING} deep. Flatten it.")
    depth += 1
    if kind is dict:
        for key in value:
            if type(key) is not str or key[:1] == "$":
                return f'{{"$dict":{_array(map(list, value.items()), depth)}}}'
        fields = [f"{_text(key, depth)}:{_text(part, depth)}" for key, part in value.items()]
        return f"{{{','.join(fields)}}}"
    if kind is list:
        return _array(value, depth)
    if kind is tuple:
        return f'{{"$tuple":{_array(value, depth)}}}'
    if kind is set or kind is frozenset:
        parts = sorted(_text(part, depth) for part in value)
        return f'{{"${kind.__name__}":[{",".join(parts)}]}}'
    if kind is Fraction:
        return f'{{"$fraction":{_array(value.as_integer_ratio(), depth)}}}'
    if kind is Decimal:
        return f'{{"$decimal":"{value}"}}'
    if kind is bool or value is None:
        return json.dumps(value)
    if (plain := from_numpy(value)) is not value:
        return _text(plain, depth)
    raise _Unstorable(f"{shown(value)} is of type {kind.__name__}. {_KEPT}")


def _array(values: Iterable[object], depth: int) -> str:
    return f"[{','.join([_text(value, depth) for value in values])}]"


def is_unicode(text: str) -> bool:
    """False for text with a lone surrogate, which no engine takes."""
    return text.isascii() or not _SURROGATE.search(text)


def nearest_float(number: SupportsFloat) -> float:
    try:
        return float(number)
    except OverflowError:
        return math.inf if cast(float, number) > 0 else -math.inf
    except ValueError:  # A signalling NaN.
        return math.nan


def from_numpy(value: Any) -> object:
    """The built-in value that a NumPy number or string equals; anything else is unchanged."""
    if type(value).__module__ == "numpy" and type(value).__name__ != "ndarray":
        kind = getattr(getattr(value, "dtype", None), "kind", None)
        if kind in ("b", "i", "u", "f", "U") and type(value.item()) is not type(value):
            return value.item()
    return value


_TAGS: dict[str, tuple[type, Callable[[Any], object]]] = {
    "$int": (str, lambda text: int(text, 16)),
    "$float": (str, float),
    "$decimal": (str, Decimal),
    "$fraction": (list, lambda ratio: Fraction(*map(int.__index__, ratio))),
    "$dict": (list, dict),
    "$tuple": (list, tuple),
    "$set": (list, set),
    "$frozenset": (list, frozenset),
}


def _decode_tagged(pairs: dict[str, object]) -> object:
    if len(pairs) != 1:
        return pairs
    [(key, content)] = pairs.items()
    if key[:1] != "$":
        return pairs
    try:
        kind, build = _TAGS[key]
        if type(content) is kind:
            return build(content)
    except (LookupError, TypeError, ValueError, ArithmeticError):
        pass
    raise ValueError(f"{shown(pairs)} is not a value that a store writes")


def encode_all(values: Sequence[object], place: Callable[[int], str]) -> list[str]:
    """Each value as JSON text. `place(i)` says where the i-th is, should it be refused."""
    texts: list[str] = []
    try:
        for value in values:
            texts.append(_text(value, 0))
    except _Unstorable as refusal:
        raise UnstorableError(f"Cannot store {place(len(texts))}: {refusal}") from None
    return texts


def encode(value: object, place: str) -> str:
    return encode_all([value], lambda _: place)[0]


def encode_record(**fields: object) -> str:
    """A line of JSON, from values that were stored."""
    return _text(fields, -2) + "\n"


def encode_labels(labels: Sequence[Hashable], role: str) -> tuple[list[str], list[str]]:
    """Each label as JSON text, and as the name that queries see."""
    texts = encode_all(labels, lambda i: f"the {role} {shown(labels[i])}")
    for label, text in zip(labels, texts, strict=True):
        if text[0] == "{" and "nan" in text.lower() and decode(text) != label:
            raise UnstorableError(
                f"Cannot store the {role} {shown(label)}: NaN does not equal itself, so it would "
                "not come back equal. Give it another label."
            )
    pairs = zip(labels, texts, strict=True)
    return texts, [str(label) if isinstance(label, str) else text for label, text in pairs]


def decode(text: str) -> Any:
    """The value of JSON text. Raises ValueError if it is malformed."""
    try:
        return json.loads(text, object_hook=_decode_tagged if '"$' in text else None)
    except RecursionError:
        raise ValueError("a value is nested too deeply") from None


def decode_all(texts: Sequence[str]) -> list[Any]:
    values: list[Any] = decode(f"[{','.join(texts)}]")
    return values
