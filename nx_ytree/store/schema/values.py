"""The encoding of labels and attributes as JSON that keeps their Python types.

This encoding is part of the stored format. A value that JSON has no type for becomes an object with
one key, its *tag*, as in ``{"$tuple": [1, 2]}``.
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

# The databases' integers are in ``range(-INT64_STOP, INT64_STOP)``.
INT64_STOP = 2**63
# Limits the depth of recursion, and so also detects a value that contains itself.
MAX_NESTING = 50
_SURROGATE = re.compile("[\ud800-\udfff]")
_SUPPORTED_TYPES = (
    "A store keeps str, int, float, bool, None, Fraction and Decimal, "
    "and lists, tuples, sets and dicts of those."
)

# For each tag: the JSON type of its content, and the function that rebuilds the value.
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


def encode(value: object, description: str) -> str:
    """Return the JSON text of a value. `description` names the value in an error message."""
    return encode_all([value], lambda _: description)[0]


def encode_all(values: Sequence[object], describe: Callable[[int], str]) -> list[str]:
    """Return the JSON text of each value.

    If value ``i`` cannot be stored, the `UnstorableError` describes it as ``describe(i)``.
    """
    texts: list[str] = []
    try:
        for value in values:
            texts.append(_to_json(value, 0))
    except _Unstorable as reason:
        raise UnstorableError(f"Cannot store {describe(len(texts))}: {reason}") from None
    return texts


def encode_labels(labels: Sequence[Hashable], role: str) -> tuple[list[str], list[str]]:
    """Return the JSON text of each label, and the name under which queries see it.

    The name is the label itself if that is a string, and otherwise its JSON text. `role` says what
    the labels are, such as "node", for error messages.
    """
    texts = encode_all(labels, lambda i: f"the {role} {shown(labels[i])}")
    for label, text in zip(labels, texts, strict=True):
        if text[0] == "{" and "nan" in text.lower() and decode(text) != label:
            raise UnstorableError(
                f"Cannot store the {role} {shown(label)}: NaN does not equal itself, so it would "
                "not be equal when it is loaded. Use another label."
            )
    pairs = zip(labels, texts, strict=True)
    return texts, [str(label) if isinstance(label, str) else text for label, text in pairs]


def encode_record(**fields: object) -> str:
    """Return one line of an export file, whose fields are values read from a store."""
    # The record's own two levels must not count towards the nesting limit of its values.
    return _to_json(fields, -2) + "\n"


def decode(text: str) -> Any:
    """Return the value that JSON text encodes. Raise `ValueError` if it is malformed."""
    try:
        return json.loads(text, object_hook=_decode_tagged if '"$' in text else None)
    except RecursionError:
        raise ValueError("a value is nested too deeply") from None


def decode_all(texts: Sequence[str]) -> list[Any]:
    """Decode many texts in one call to the JSON parser."""
    values: list[Any] = decode(f"[{','.join(texts)}]")
    return values


class _Unstorable(Exception):
    """Says why a value cannot be encoded. The caller adds where the value came from."""


def is_unicode(text: str) -> bool:
    """Return False if the text has a lone surrogate, which neither database accepts."""
    return text.isascii() or not _SURROGATE.search(text)


def nearest_float(number: SupportsFloat) -> float:
    """Convert a number to a float. One that is too large becomes an infinity."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if cast(float, number) > 0 else -math.inf
    except ValueError:  # A signalling NaN.
        return math.nan


def from_numpy(value: Any) -> object:
    """Convert a NumPy number or string to the equal built-in value. Return others unchanged."""
    if type(value).__module__ == "numpy" and type(value).__name__ != "ndarray":
        kind = getattr(getattr(value, "dtype", None), "kind", None)
        if kind in ("b", "i", "u", "f", "U") and type(value.item()) is not type(value):
            return value.item()
    return value


def _to_json(value: Any, depth: int) -> str:
    """Return the JSON text of a value that is nested `depth` containers deep."""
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
        raise _Unstorable(f"it contains itself or is nested over {MAX_NESTING} deep. Flatten it.")
    depth += 1
    if kind is dict:
        for key in value:
            if type(key) is not str or key[:1] == "$":
                return f'{{"$dict":{_to_json_array(map(list, value.items()), depth)}}}'
        fields = [f"{_to_json(key, depth)}:{_to_json(part, depth)}" for key, part in value.items()]
        return f"{{{','.join(fields)}}}"
    if kind is list:
        return _to_json_array(value, depth)
    if kind is tuple:
        return f'{{"$tuple":{_to_json_array(value, depth)}}}'
    if kind is set or kind is frozenset:
        parts = sorted(_to_json(part, depth) for part in value)
        return f'{{"${kind.__name__}":[{",".join(parts)}]}}'
    if kind is Fraction:
        return f'{{"$fraction":{_to_json_array(value.as_integer_ratio(), depth)}}}'
    if kind is Decimal:
        return f'{{"$decimal":"{value}"}}'
    if kind is bool or value is None:
        return json.dumps(value)
    if (plain := from_numpy(value)) is not value:
        return _to_json(plain, depth)
    raise _Unstorable(f"{shown(value)} is of type {kind.__name__}. {_SUPPORTED_TYPES}")


def _to_json_array(values: Iterable[object], depth: int) -> str:
    return f"[{','.join([_to_json(value, depth) for value in values])}]"


def _decode_tagged(pairs: dict[str, object]) -> object:
    """Return the value that a tagged JSON object stands for. Return other objects unchanged."""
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
