"""Convert labels to text, and JSON values to the text of labels.

All formats use the same rule (`to_label`), so a name means the same item in any two files.
"""

import json
import re
from collections.abc import Hashable, Iterable
from numbers import Integral

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, normalise_text, to_label, unused_name
from nx_ytree.readwrite.text.source import Source

__all__ = ["Label", "is_writable", "label_texts", "normalise_text", "to_label", "unused_name"]

# Control characters, surrogates, byte-order marks and noncharacters.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def is_writable(text: str) -> bool:
    """Return whether the text is not empty and can be stored in every format."""
    return bool(text) and not _UNWRITABLE.search(text)


def label_texts(labels: Iterable[Hashable]) -> dict[Hashable, str]:
    """Return the text to write for each label. Raise an error if one would not read back equal."""
    texts: dict[Hashable, str] = {}
    for label in labels:
        if isinstance(label, int) and abs(label) >= 10**100:
            raise FormatError("A label of more than 100 digits cannot be written. Rename it.")
        text = normalise_text(str(label))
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


def name_text(source: Source, place: int | None, value: object) -> str:
    """Return the tidied text of a JSON string or number that is used as a name.

    `place` is the line or entry to mention in the error if the value cannot be a name.
    """
    if isinstance(value, float) and value.is_integer():
        value = int(value)  # JSON has one kind of number.
    text = normalise_text(str(value)) if type(value) in (str, int, float) and value == value else ""
    if not is_writable(text):
        raise source.error(place, f"{shown(value)} cannot be a name. Use text or a whole number.")
    return text


def to_json(value: object) -> str:
    """Return a value as JSON text that is safe to print in a terminal."""
    return escape_controls(json.dumps(value, ensure_ascii=False))


def escape_controls(text: str) -> str:
    """Escape the control characters that JSON allows unescaped but that a terminal would obey."""
    return re.sub("[\x7f-\x9f]", lambda match: f"\\u{ord(match[0]):04x}", text)
