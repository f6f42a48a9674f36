"""Detect outlines and paths such as "Food > Drinks > Tea" in plain text.

Such files have no signature, so they are told apart from tables and edge lists by heuristics on
their first lines.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import islice

from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.numbers import is_number

_SAMPLE_LINES = 200  # The format is detected from this many lines.
_MAX_TITLE_LINES = 2  # This many lines may differ from the rest, as a title and a header do.
# A delimiter must be in this share of a table's lines. A long sample must meet the stricter share.
_MIN_DELIMITED_SHARE, _MIN_DELIMITED_SHARE_IF_LONG = 0.6, 0.9
_MAX_SHORT_LINES = 20
# A line that starts with a bullet, a list number, or a branch that the `tree` command draws.
_MARKED = re.compile(
    r"\s*+(?:[-*+\u2022\u25e6\u25aa\u2023\u2013]++\s|[0-9]+[.)]\s)"
    r"|[\s|\u2502]*+(?:[\u251c\u2514\u2523\u2517\u2570]|[|`+\\]--)"
)
_LINE = re.compile(r'(?:(?<![^\t,;\n])"(?:[^"]|""){0,1000}+"(?=[\t,;\r\n]|$)|.)++')
# A line of code, markup or settings, a row of numbers, or a sentence.
_NOT_A_NAME = re.compile(
    r"[={}]|<<|\w\(|</?\w+>|;$|^\s*\[.*\]$|^\s*[\w-]+: \S|(?:\s[-+]?[0-9.]+){2}$"
    r"|(?:\S+ ){4}\S+[.!?]$|(?:\w+,? ){12}|^[\W\d]+\.\d+$"
)
_SECTION = re.compile(r"\s*+([0-9.]+)\.[0-9]+\.?\s+\D")

# These are almost never part of a name, so one occurrence shows that a text is a path.
CERTAIN_SEPARATORS = (" -> ", " >> ", " > ", "\u203a", "\u00bb", "\u2192", "::")
SLASHES = ("/", "\\")
_AMBIGUOUS_SEPARATORS = ("->", ">", *SLASHES, ";", "|", ":")
RANK_PREFIX = re.compile(r"(?:[a-z]{1,2}|D_[0-9]+)__")  # As in "k__Bacteria", from GTDB or QIIME.


def first_lines(text: str) -> list[str]:
    """Return the first lines that are not blank, ignoring line breaks inside quoted cells."""
    found = (re.sub(r"\s*\n\s*", " ", match[0].rstrip()) for match in _LINE.finditer(text))
    return list(islice(filter(None, found), _SAMPLE_LINES))


def is_outline(lines: Sequence[str]) -> bool:
    """Return whether the lines are Markdown headings, a marked list, or an indented list."""
    heading_levels = {len(match[1]) for line in lines if (match := re.match(r"(#+) \S", line))}
    body = [line for line in lines if not line.startswith("#")]
    if not body:
        return len(heading_levels) > 1
    # "1.2" counts as a section number only if there is also a section "1".
    numbers = {line.split()[0].rstrip(".") for line in body}
    sections = (match[1] in numbers for line in body if (match := _SECTION.match(line)))
    marked = sum(_MARKED.match(line) is not None for line in body) + sum(sections)
    is_a_third_marked = 3 * marked >= len(body)
    if is_a_third_marked and not _is_delimited(body):
        return not any(" > " in line for line in body)
    indents = [len(line) - len(line.lstrip()) for line in body]
    is_indented = indents[0] == min(indents) < max(indents)
    return is_indented and are_names(body) and not (_is_delimited(body) or _are_edges(body, None))


def path_separator(lines: Sequence[str]) -> str | None:
    """Return the separator if each line is a single path, or None if the lines are not paths."""
    lines = [line.rstrip(",") for line in lines if not line.startswith("#")]
    for mark in (*CERTAIN_SEPARATORS, ">", *SLASHES):
        paths = [line for line in lines if len(split_path(line.replace("://", ""), mark)) > 1]
        if not paths:
            continue
        # A line with no separator must be the top of some path, or be among few such lines.
        tops = {split_path(path, mark)[0] for path in paths}
        in_paths = len(paths) + sum(line.strip() in tops for line in lines)
        if 2 * in_paths >= len(lines):
            is_table = _is_delimited(paths) or _are_edges(lines, None if mark in SLASHES else mark)
            is_table = is_table or (mark not in CERTAIN_SEPARATORS and _are_edges(lines, None))
            titles = [split_path(line, mark)[-1] for line in paths]
            return mark if not is_table and are_names(titles) else None
    return None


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
        if not paths or all(part.isdecimal() for path in paths for part in path):
            continue
        if is_path_column or all(RANK_PREFIX.match(path[0]) for path in paths):
            return mark, True
        # "CDU/CSU" is a name, but "Food/Tea" beside "Food" or "Food/Nuts" may be a path.
        tops = [path[0] for path in split[mark] if path]
        if len(set(tops)) < len(tops) or len(paths) == len(texts) > 1:
            return mark, False
    # Full stops are common in names, so they count only if each path's parent is listed too.
    parents = [text.rpartition(".")[0] for text in texts if "." in text]
    if parents[1:] and set(parents) <= set(texts) and not all(map(is_number, texts)):
        return ".", is_path_column
    return None, False


def split_path(path: str, separator: str | None) -> list[str]:
    """Split a path into its titles. Blank ones, such as "g__" in a lineage, are left out."""
    titles = map(normalise_text, path.split(separator)) if separator else [path]
    return [title for title in titles if title and not RANK_PREFIX.fullmatch(title)]


def are_names(texts: Sequence[str]) -> bool:
    """Return whether over two thirds of the texts could be the names of nodes."""
    return 3 * sum(_NOT_A_NAME.search(text[:200]) is not None for text in texts) < len(texts)


def _is_delimited(lines: Sequence[str]) -> bool:
    """Return whether nearly all the lines contain the same delimiter, as rows of a table do."""
    stripped = [re.sub(r"^[\s|]+", "", line) for line in lines]
    stripped = [line for line in stripped if not re.fullmatch(r'"[^"]*"', line)]
    share = _MIN_DELIMITED_SHARE_IF_LONG if len(lines) > _MAX_SHORT_LINES else _MIN_DELIMITED_SHARE
    min_lines = max(len(lines) - _MAX_TITLE_LINES, share * len(lines))
    for mark in "\t,;|":
        split = [line.partition(mark) for line in stripped if mark in line]
        if len(split) >= min_lines:
            # In paths such as "Food, Drinks > Tea", the comma is part of a name that recurs.
            is_prose = mark == "," and all(rest.startswith(" ") for _, _, rest in split)
            is_path = any(" > " in rest for _, _, rest in split)
            starts_repeat = len({start for start, _, _ in split}) < len(split)
            if not (is_prose and is_path and starts_repeat):
                return True
    return False


def _are_edges(lines: Sequence[str], mark: str | None) -> bool:
    """Return whether the lines, split at `mark` (None for spaces), look like an edge list.

    Nearly all must be two nodes and a length, or else pairs of nodes that connect to each other.
    """
    rows = [[cell.strip() for cell in line.split(mark)] for line in lines]
    with_lengths = [row for row in rows if len(row) == 3 and is_number(row[2])]
    pairs = max(with_lengths, [row for row in rows if len(row) == 2], key=len)
    min_pairs = max(len(rows) - _MAX_TITLE_LINES, len(rows) / 2)
    if len(pairs) < min_pairs or any(len(row) == 1 for row in rows[_MAX_TITLE_LINES:]):
        return False
    if pairs is with_lengths or len(lines) == _SAMPLE_LINES:  # A sample need not be connected.
        return True
    starts, ends = ({row[column] for row in pairs} for column in (0, 1))
    if mark is not None:
        return all(len(row) == 2 for row in rows[1:]) and not starts.isdisjoint(ends)
    # A tree has about as many nodes as edges. "Green tea" and "Black tea" are names, not edges.
    return len(starts | ends) <= len(pairs) + 2 and not starts.isdisjoint(ends)
