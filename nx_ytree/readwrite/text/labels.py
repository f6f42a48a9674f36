"""Labels as text. One rule serves every format, so that any two files agree."""

import re
from collections.abc import Hashable, Iterable
from numbers import Integral

from nx_ytree._messages import shown
from nx_ytree.exceptions import FormatError
from nx_ytree.model.names import Label, tidy, to_label, unused_name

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
