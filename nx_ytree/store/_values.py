"""Labels and attributes as JSON that keeps their types. This encoding is part of the format.

What JSON lacks is an object with one key, a tag such as ``{"$tuple": [1, 2]}``.
"""

import json
import math
import re
from collections.abc import Callable, Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from nx_ytree._messages import shown
from nx_ytree.exceptions import UnstorableError

INT64_STOP = 2**63
_DEEPEST = 50
_SURROGATE = re.compile("[\ud800-\udfff]")
_KEPT = (
    "A store keeps str, int, float, bool, None, Fraction and Decimal, "
    "and lists, tuples, sets and dicts of those."
)


class _Refusal(Exception):
    """Says what is wrong with a value; the caller adds where it was."""


def _tagged(value: Any, depth: int) -> object:
    kind = type(value)
    if kind is str:
        if not value.isascii() and _SURROGATE.search(value):
            raise _Refusal(f"{shown(value)} is not valid Unicode text. Decode its source again.")
        return value
    if kind is int:
        # Hexadecimal, because Python limits the length of decimal numerals.
        return value if -INT64_STOP <= value < INT64_STOP else {"$int": hex(value)}
    if kind is float:
        return value if math.isfinite(value) else {"$float": repr(value)}
    if kind is bool or value is None:
        return value
    if depth > _DEEPEST:
        raise _Refusal(f"it holds itself or is nested over {_DEEPEST} deep. Flatten it.")
    depth += 1
    if kind is dict:
        pairs = [(_tagged(key, depth), _tagged(part, depth)) for key, part in value.items()]
        if all(type(key) is str and key[:1] != "$" for key, _ in pairs):
            return dict(pairs)
        return {"$dict": pairs}
    if kind is list:
        return [_tagged(part, depth) for part in value]
    if kind is tuple:
        return {"$tuple": [_tagged(part, depth) for part in value]}
    if kind is set or kind is frozenset:
        return {f"${kind.__name__}": sorted((_tagged(part, depth) for part in value), key=_dumps)}
    if kind is Fraction:
        return {"$fraction": [_tagged(int(part), depth) for part in value.as_integer_ratio()]}
    if kind is Decimal:
        return {"$decimal": str(value)}
    if (plain := _from_numpy(value)) is not value:
        return _tagged(plain, depth)
    raise _Refusal(f"{shown(value)} is of type {kind.__name__}. {_KEPT}")


def _from_numpy(value: Any) -> object:
    """The built-in value that a NumPy number or string equals; anything else is unchanged."""
    if type(value).__module__ == "numpy" and type(value).__name__ != "ndarray":
        kind = getattr(getattr(value, "dtype", None), "kind", None)
        if kind in ("b", "i", "u", "f", "U") and type(value.item()) is not type(value):
            return value.item()
    return value


_TAGS: dict[str, Callable[[Any], object]] = {
    "$int": lambda text: int(text, 16),
    "$float": float,
    "$dict": dict,
    "$tuple": tuple,
    "$set": set,
    "$frozenset": frozenset,
    "$fraction": lambda ratio: Fraction(*map(int.__index__, ratio)),
    "$decimal": Decimal,
}


def _untagged(pairs: dict[str, object]) -> object:
    if len(pairs) == 1:
        [(key, content)] = pairs.items()
        if key[:1] == "$":
            try:
                return _TAGS[key](content)
            except (LookupError, TypeError, ValueError, ArithmeticError):
                raise ValueError(f"{shown(pairs)} is not a value that a store writes") from None
    return pairs


_dumps = json.JSONEncoder(ensure_ascii=False, check_circular=False, separators=(",", ":")).encode


def encode_all(values: Sequence[object], place: Callable[[int], str]) -> list[str]:
    """Each value as JSON text. `place(i)` says where the i-th is, should it be refused."""
    texts: list[str] = []
    try:
        for value in values:
            texts.append("{}" if type(value) is dict and not value else _dumps(_tagged(value, 0)))
    except _Refusal as refusal:
        raise UnstorableError(f"Cannot store {place(len(texts))}: {refusal}") from None
    return texts


def encode(value: object, place: str) -> str:
    return encode_all([value], lambda _: place)[0]


def encode_record(**fields: object) -> str:
    """A line of JSON, from values that were stored."""
    return _dumps({key: _tagged(value, -1) for key, value in fields.items()}) + "\n"


def encode_labels(labels: Sequence[Hashable], role: str) -> tuple[list[str], list[str]]:
    """Each label as JSON text, and as the name that queries see."""
    texts = encode_all(labels, lambda i: f"the {role} {shown(labels[i])}")
    for label, text in zip(labels, texts, strict=True):
        if text[0] == "{" and ('{"$float":"nan"}' in text or '{"$decimal":"NaN"}' in text):
            raise UnstorableError(
                f"Cannot store the {role} {shown(label)}: NaN does not equal itself, so it would "
                "not come back equal. Give it another label."
            )
    pairs = zip(labels, texts, strict=True)
    return texts, [str(label) if isinstance(label, str) else text for label, text in pairs]


def decode(text: str) -> Any:
    """The value of JSON text. Raises ValueError if it is malformed."""
    try:
        return json.loads(text, object_hook=_untagged if '"$' in text else None)
    except RecursionError:
        raise ValueError("a value is nested too deeply") from None


def decode_all(texts: Sequence[str]) -> list[Any]:
    values: list[Any] = decode(f"[{','.join(texts)}]")
    return values
