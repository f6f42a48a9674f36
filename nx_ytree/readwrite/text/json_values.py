"""JSON text as values, and values as labels."""

import json
import re
from collections import Counter

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.labels import is_writable, tidy
from nx_ytree.readwrite.text.limits import check_size


def load(source: Source) -> object:
    def without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
        fields = {tidy(key): value for key, value in pairs}
        if len(fields) < len(pairs):
            key = Counter(tidy(key) for key, _ in pairs).most_common(1)[0][0]
            raise source.error(None, f"an object has the key {shown(key)} twice. Keep one.")
        return fields

    check_size(source.name, source.text.count(","), "cells")
    try:
        return json.loads(source.text, object_pairs_hook=without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise FormatError(
            f"{source.at(error.lineno)}, column {error.colno}: this is not valid JSON: "
            f"{error.msg.removesuffix(' at')}."
        ) from None
    except RecursionError:
        raise source.error(None, "the JSON is nested too deeply for a tree or rankings.") from None
    except FormatError:
        raise
    except ValueError:
        raise source.error(None, "a number has too many digits.") from None


def field(fields: dict[str, object], *names: str) -> object:
    """The value under the first of these keys that is there, in any case; or None."""
    for name in names:
        if name in fields:
            return fields[name]
    return next((value for key, value in fields.items() if key.casefold() in names), None)


def name_text(source: Source, place: int | None, value: object) -> str:
    """The tidy text of a string or number that names something."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # JSON has one kind of number.
    text = tidy(str(value)) if type(value) in (str, int, float) and value == value else ""
    if not is_writable(text):
        raise source.error(place, f"{shown(value)} cannot be a name. Use text or a whole number.")
    return text


def dumped(value: object) -> str:
    return without_controls(json.dumps(value, ensure_ascii=False))


def without_controls(text: str) -> str:
    """JSON text, with escapes for the control characters that JSON allows but a terminal obeys."""
    return re.sub("[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
