"""Names of nodes: their one spelling as text, and those that we make up."""

import re
import unicodedata
from collections.abc import Container, Hashable
from typing import TypeAlias

Label: TypeAlias = str | int

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,99}")
_MADE_UP = re.compile(r"(?:root|centre|(?:inner|leaf|cluster)[0-9]+)'*")


def tidy(text: str) -> str:
    """Text without stray spaces, and with one spelling for each accented letter."""
    if text.isascii():
        return text.strip()
    return unicodedata.normalize("NFC", text.replace("\xa0", " ").replace("\u200b", "").strip())


def likeness(text: str) -> str:
    """What names share that differ only in case, width or a last full stop."""
    return unicodedata.normalize("NFKC", text).casefold().rstrip(".")


def to_label(text: str) -> Label:
    """An int if tidy text is exactly how Python prints one, and otherwise the text."""
    return int(text) if _INTEGER.fullmatch(text) else text


def unused_name(name: str, taken: Container[Hashable]) -> str:
    while name in taken:
        name += "'"
    return name


def is_made_up(node: Hashable) -> bool:
    """Whether a node has the kind of name that readers and builders give to one without any."""
    return isinstance(node, str) and _MADE_UP.fullmatch(node) is not None
