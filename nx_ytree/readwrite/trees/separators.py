"""The marks between the parts of a path such as "Food > Drinks > Tea"."""

from __future__ import annotations

import re
from collections.abc import Iterable

from nx_ytree.model.names import tidy

SURE = (" -> ", " >> ", " > ", "\u203a", "\u00bb", "\u2192", "::")  # Hardly ever part of a name.
SLASHES = ("/", "\\")
_OTHERS = ("->", ">", *SLASHES, ";", "|", ":")
RANK_PREFIX = re.compile(r"(?:[a-z]{1,2}|D_[0-9]+)__")  # As in "k__Bacteria", from GTDB or QIIME.


def parts(path: str, separator: str | None) -> list[str]:
    """A path's titles from the top. Blank ones, such as the "g__" of a lineage, are left out."""
    titles = map(tidy, path.split(separator)) if separator else [path]
    return [title for title in titles if title and not RANK_PREFIX.fullmatch(title)]


def separator_of(cells: Iterable[str], is_path_column: bool = False) -> tuple[str | None, bool]:
    """The likely separator in a column, if any; and whether it is beyond doubt."""
    texts = [cell for cell in dict.fromkeys(cells) if cell and "://" not in cell]
    whole = "\n".join(texts)
    for mark in SURE:
        if mark in whole and any(len(parts(text, mark)) > 1 for text in texts):
            return mark, True
    split = {mark: [parts(text, mark) for text in texts] for mark in _OTHERS if mark in whole}
    for mark in sorted(split, key=lambda mark: -sum(map(len, split[mark]))):
        paths = [path for path in split[mark] if len(path) > 1]
        if not paths or all(part.isdecimal() for path in paths for part in path):
            continue
        if is_path_column or all(RANK_PREFIX.match(path[0]) for path in paths):
            return mark, True
        # "CDU/CSU" is a name, but "Food/Tea" beside "Food" or "Food/Nuts" may be a path.
        tops = [path[0] for path in split[mark] if path]
        if len(set(tops)) < len(tops) or len(paths) == len(texts) > 1:
            return mark, False
    return None, False
