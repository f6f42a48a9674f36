"""Tell outlines and lists of paths from tables, by heuristics on their first lines."""

import re
from collections.abc import Sequence
from itertools import islice

from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.trees.outline import has_list_mark
from nx_ytree.readwrite.trees.separators import (
    CERTAIN_SEPARATORS,
    SLASHES,
    are_names,
    separator_of,
    split_path,
)
from nx_ytree.readwrite.trees.vocabulary import is_heading

DELIMITERS = "\t,;|"
_SAMPLE_LINES = 200  # The format is detected from this many lines.
_MAX_TITLE_LINES = 2  # This many lines may differ from the rest, as a title and a header do.
# A delimiter must be in this share of a table's lines. A long sample must meet the stricter share.
_MIN_DELIMITED_SHARE, _MIN_DELIMITED_SHARE_IF_LONG = 0.6, 0.9
_MAX_SHORT_LINES = 20
_LINE = re.compile(r'(?:(?<![^\t,;\n])"(?:[^"]|""){0,1000}+"(?=[\t,;\r\n]|$)|.)++')
_SECTION = re.compile(r"\s*+([0-9.]+)\.[0-9]+\.?\s+\D")


def first_lines(text: str) -> list[str]:
    """Return the first lines that are not blank, ignoring line breaks inside quoted cells."""
    found = (re.sub(r"\s*\n\s*", " ", match[0].rstrip()) for match in _LINE.finditer(text))
    return list(islice(filter(None, found), _SAMPLE_LINES))


def plain_format(lines: Sequence[str], separator: str | None) -> str:
    """Return "outline", "paths" or "csv" for the `first_lines` of a text."""
    mark = path_separator(lines, separator)
    # A stray indent does not make a list of paths an outline.
    is_list = mark == " > " or all(split_path(line, mark)[1:] for line in lines)
    return "outline" if not is_list and _is_outline(lines) else "paths" if mark else "csv"


def _is_outline(lines: Sequence[str]) -> bool:
    """Return whether the lines are Markdown headings, a marked list, or an indented list."""
    heading_levels = {len(match[1]) for line in lines if (match := re.match(r"(#+) \S", line))}
    body = [line for line in lines if not line.startswith("#")]
    if not body:
        return len(heading_levels) > 1
    # "1.2" counts as a section number only if there is also a section "1".
    numbers = {line.split()[0].rstrip(".") for line in body}
    sections = (match[1] in numbers for line in body if (match := _SECTION.match(line)))
    marked = sum(map(has_list_mark, body)) + sum(sections)
    is_a_third_marked = 3 * marked >= len(body)
    if is_a_third_marked and not delimiter_of(body):
        return not any(" > " in line for line in body)
    indents = [len(line) - len(line.lstrip()) for line in body]
    is_indented = indents[0] == min(indents) < max(indents)
    has_cells = any("\t" in line.strip() for line in body) or delimiter_of(body)
    return is_indented and are_names(body) and not (has_cells or _are_edges(body, None))


def path_separator(lines: Sequence[str], given: str | None) -> str | None:
    """Return the separator if each line is a single path, or None if the lines are not paths."""
    lines = [line.replace("://", "") for line in lines if not line.startswith("#")]
    if lines[1:] and lines[0].isalpha() and is_heading(lines[0]):
        del lines[0]
    mark = given or separator_of(lines, True)[0] or ""
    paths = [path for line in lines if (path := split_path(line, mark))[1:]]
    if not paths or mark.strip() in DELIMITERS or delimiter_of(lines, mark):
        return None
    if given and any(len(line.split()) != 2 for line in lines):  # "Tea Food.Drinks" has two cells.
        return given
    # A line with no separator must be the top of some path, or be among few such lines.
    tops = {path[0] for path in paths}
    if mark in ".:" or 2 * (len(paths) + sum(line.strip() in tops for line in lines)) < len(lines):
        return None
    is_table = _are_edges(lines, None if mark in SLASHES else mark)
    is_table = is_table or (mark not in CERTAIN_SEPARATORS and _are_edges(lines, None))
    return mark if not is_table and are_names([path[-1] for path in paths]) else None


def delimiter_of(lines: Sequence[str], separator: str = " > ") -> str | None:
    """Return the delimiter that nearly all the lines contain, other than the paths' `separator`."""
    stripped = [re.sub(r"^[\s|]+", "", line) for line in lines]
    stripped = [line for line in stripped if not re.fullmatch(r'"[^"]*"', line)]
    share = _MIN_DELIMITED_SHARE_IF_LONG if len(lines) > _MAX_SHORT_LINES else _MIN_DELIMITED_SHARE
    min_lines = max(len(lines) - _MAX_TITLE_LINES, share * len(lines))
    for mark in DELIMITERS.replace(separator.strip(), ""):
        split = [line.partition(mark) for line in stripped if mark in line]
        if len(split) >= min_lines and any(rest.strip(mark) for _, _, rest in split):
            # In paths such as "Food, Drinks > Tea", the comma is part of a name that recurs.
            is_prose = mark == "," and all(rest.startswith(" ") for _, _, rest in split)
            is_path = any(separator in rest for _, _, rest in split)
            starts_repeat = len({start for start, _, _ in split}) < len(split)
            if not (is_prose and is_path and starts_repeat):
                return mark
    return None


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
