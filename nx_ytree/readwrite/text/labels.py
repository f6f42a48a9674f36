"""Labels as text. One rule serves every format, so that any two files agree.

JSON text as values, and values as labels.
"""

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable
from numbers import Integral

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, tidy, to_label, unused_name
from nx_ytree.readwrite.text.decoding import Source
from nx_ytree.readwrite.text.source import check_size

__all__ = ["Label", "is_writable", "label_texts", "tidy", "to_label", "unused_name"]

_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def is_writable(text: str) -> bool:
    return bool(text) and not _UNWRITABLE.search(text)


def label_texts(labels: Iterable[Hashable]) -> dict[Hashable, str]:
    """The text to write for each label. A label that would not read back equal is refused."""
    texts: dict[Hashable, str] = {}
    for label in labels:
        if isinstance(label, int) and abs(label) >= 10**100:
            raise FormatError("A label of more than 100 digits cannot be written. Rename it.")
        text = tidy(str(label))
        if not is_writable(text):
            fault = "holds a control character" if text else "is blank"
            raise FormatError(f"The label {shown(label)} {fault}, so it cannot be written.")
        if not isinstance(label, str | Integral) or to_label(text) != label:
            raise FormatError(
                f"The label {shown(label)} would read back as {shown(to_label(text))}, so it "
                "cannot be written. Relabel it: files hold integers, and other text without "
                "spaces around it. A store keeps labels as they are."
            )
        texts[label] = text
    return texts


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
