"""Labels as text. One rule serves every format, so that any two files agree."""

import re
import unicodedata
from collections.abc import Hashable, Iterable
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


def label_texts(labels: Iterable[Hashable]) -> dict[Hashable, str]:
    """The text to write for each label. Labels that could not be told apart are refused."""
    owners: dict[str, Hashable] = {}
    for label in labels:
        text = tidy(str(label))
        if not text or _UNWRITABLE.search(text):
            fault = "holds a control character" if text else "is blank"
            raise FormatError(f"The label {shown(label)} {fault}, so it cannot be written.")
        if (owner := owners.setdefault(text, label)) is not label and owner != label:
            raise FormatError(
                f"The labels {shown(owner)} and {shown(label)} would be the same in a file. "
                "Rename one of them."
            )
    return {label: text for text, label in owners.items()}
