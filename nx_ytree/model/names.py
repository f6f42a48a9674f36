"""Node names: normalising names that were read as text, and generating missing ones."""

import re
import unicodedata
from collections.abc import Container, Hashable
from typing import TypeAlias

Label: TypeAlias = str | int

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_GENERATED_NAME = re.compile(r"(?:root|centre|(?:inner|leaf|cluster)[0-9]+)'*")


def normalise_text(text: str) -> str:
    """Strip spaces, replace invisible characters, and normalise accented letters (Unicode NFC)."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", "").strip())


def name_key(text: str) -> str:
    """A key that is equal for names that differ only in case, character width or a final dot."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def to_label(text: str) -> Label:
    """Convert normalised text to an int if that loses nothing: "7" becomes 7, but "07" does not."""
    return int(text) if _INTEGER.fullmatch(text) else text


def unused_name(name: str, taken: Container[Hashable]) -> str:
    """Append apostrophes to `name` until it is not in `taken`."""
    while name in taken:
        name += "'"
    return name


def is_generated_name(node: Hashable) -> bool:
    """Whether a name looks like one that the readers and builders generate for unnamed nodes."""
    return isinstance(node, str) and _GENERATED_NAME.fullmatch(node) is not None
