"""Find what separates the parts of paths such as "Food > Drinks > Tea", and split them."""

import re
from collections.abc import Iterable, Sequence

from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.numbers import is_number

# These are almost never part of a name, so one occurrence shows that a text is a path.
CERTAIN_SEPARATORS = (" -> ", " >> ", " > ", "\u203a", "\u00bb", "\u2192", "::")
SLASHES = ("/", "\\")
_AMBIGUOUS_SEPARATORS = ("->", ">", ";", "|", *SLASHES, ":")
RANK_PREFIX = re.compile(r"(?:[a-z]{1,2}|D_[0-9]+)__")  # As in "k__Bacteria", from GTDB or QIIME.
# A line of code, markup or settings, a row of numbers, or a sentence.
_NOT_A_NAME = re.compile(
    r"[={}]|<<|\w\(|</?\w+>|;$|^\s*\[.*\]$|^\s*[\w-]+: \S|(?:\s[-+]?[0-9.]+){2}$"
    r"|(?:\S+ ){4}\S+[.!?]$|(?:\w+,? ){12}|^[\W\d]+\.\d+$"
)


def separator_of(cells: Iterable[str], is_path_column: bool = False) -> tuple[str | None, bool]:
    """Return the likely separator of paths in a column (or None), and whether it is certain.

    If the column is known to hold paths, any separator that splits them is certain.
    """
    texts = [cell for cell in dict.fromkeys(cells) if cell and "://" not in cell]
    all_text = "\n".join(texts)
    for mark in CERTAIN_SEPARATORS:
        if mark in all_text and any(len(split_path(text, mark)) > 1 for text in texts):
            return mark, True
    split = {
        mark: [split_path(text, mark) for text in texts]
        for mark in _AMBIGUOUS_SEPARATORS
        if mark in all_text
    }
    for mark in sorted(split, key=lambda mark: -sum(map(len, split[mark]))):
        paths = [path for path in split[mark] if len(path) > 1]
        if paths and (is_path_column or all(RANK_PREFIX.match(path[0]) for path in paths)):
            return mark, True
        if all(part.isdecimal() for path in paths for part in path):  # Dates or fractions.
            continue
        # "CDU/CSU" is a name, but "Food/Tea" beside "Food" or "Food/Nuts" may be a path.
        tops = [path[0] for path in split[mark] if path]
        if len(set(tops)) < len(tops) or len(paths) == len(texts) > 1:
            return mark, False
    # Full stops are common in names and numbers, so they need more evidence.
    parents = {text.rpartition(".")[0] for text in texts if "." in text}
    are_numbers = all(map(is_number, texts)) and not {f"{p}.1" for p in parents} <= set(texts)
    if parents and parents <= set(texts) and not are_numbers:
        return ".", is_path_column
    tops = [
        text.partition(".")[0]
        for text in texts
        if re.fullmatch(r"(?:[^.@]+\.(?=[^\W\d]))+[^.@]+", text)
    ]
    return "." if len(set(tops)) < len(tops) > len(texts) / 2 else None, False


def split_path(path: str, separator: str | None) -> list[str]:
    """Split a path into its titles. Blank ones, such as "g__" in a lineage, are left out."""
    titles = map(normalise_text, path.split(separator)) if separator else [path]
    return [title for title in titles if title and not RANK_PREFIX.fullmatch(title)]


def are_names(texts: Sequence[str]) -> bool:
    """Return whether over two thirds of the texts could be the names of nodes."""
    return 3 * sum(_NOT_A_NAME.search(text[:200]) is not None for text in texts) < len(texts)
