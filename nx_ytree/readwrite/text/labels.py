"""Labels as text. One rule serves every format, so that any two files agree."""

import re
import unicodedata
from collections.abc import Container, Hashable, Iterable
from numbers import Integral
from typing import TypeAlias

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError

Label: TypeAlias = str | int

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufeff\ufffe\uffff]")


def tidy(text: str) -> str:
    """Text without stray spaces, and with one spelling for each accented letter."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", "").strip())


def to_label(text: str) -> Label:
    """An int if tidy text is exactly how Python prints one, and otherwise the text."""
    return int(text) if _INTEGER.fullmatch(text) else text


def is_writable(text: str) -> bool:
    return bool(text) and not _UNWRITABLE.search(text)


def unused_name(name: str, taken: Container[Hashable]) -> str:
    while name in taken:
        name += "'"
    return name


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
