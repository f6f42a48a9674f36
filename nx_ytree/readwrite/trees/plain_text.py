"""Tells outlines and lists of paths from tables, by their first lines."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice

from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.trees.separators import SLASHES, SURE, parts

_SAMPLE = 200
_MARKED = re.compile(
    r"\s*+(?:[-*+\u2022\u25e6\u25aa\u2023\u2013]++\s|[0-9]+[.)]\s)"
    r"|[\s|\u2502]*+(?:[\u251c\u2514\u2523\u2517\u2570]|[|`+\\]--)"
)
_LINE = re.compile(r'(?:(?<![^\t,;\n])"(?:[^"]|""){0,1000}+"(?=[\t,;\r\n]|$)|.)++')
_SECTION = re.compile(r"\s*+([0-9.]+)\.[0-9]+\.?\s+\D")


def first_lines(text: str) -> list[str]:
    """A quoted cell that runs over several lines counts as part of one."""
    found = (re.sub(r"\s*\n\s*", " ", match[0].rstrip()) for match in _LINE.finditer(text))
    return list(islice(filter(None, found), _SAMPLE))


def is_outline(lines: Sequence[str]) -> bool:
    depths = {len(match[1]) for line in lines if (match := re.match(r"(#+) \S", line))}
    rest = [line for line in lines if not line.startswith("#")]
    if not rest:
        return len(depths) > 1
    numbers = {line.split()[0].rstrip(".") for line in rest}
    sections = (match[1] in numbers for line in rest if (match := _SECTION.match(line)))
    marked = sum(_MARKED.match(line) is not None for line in rest) + sum(sections)
    if 3 * marked >= len(rest) and not _is_delimited(rest):
        return not any(" > " in line for line in rest)
    indents = [len(line) - len(line.lstrip()) for line in rest]
    is_indented = indents[0] == min(indents) < max(indents)
    return is_indented and not _is_delimited(rest) and not _are_edges(rest, None)


def path_separator(lines: Sequence[str]) -> str | None:
    """The separator, if each line is one path and nothing more."""
    lines = [line for line in lines if not line.startswith("#")]
    for mark in (*SURE, ">", *SLASHES):
        paths = [line for line in lines if len(parts(line.replace("://", ""), mark)) > 1]
        if paths and (mark in SURE or 2 * len(paths) >= len(lines)):
            is_table = _is_delimited(paths) or _are_edges(lines, None if mark in SLASHES else mark)
            return None if is_table or (mark not in SURE and _are_edges(lines, None)) else mark
    return None


def _is_delimited(lines: Sequence[str]) -> bool:
    """Whether nearly all lines have a delimiter. One with a space after it may be prose."""
    bare = [re.sub(r"^[\s|]+", "", line) for line in lines]
    bare = [line for line in bare if not re.fullmatch(r'"[^"]*"', line)]
    for mark in "\t,;|":
        split = [line.partition(mark) for line in bare if mark in line]
        if len(split) >= max(
            len(lines) - 2, 0.6 * len(lines), 0.9 * len(lines) * (len(lines) > 20)
        ):
            is_prose = mark == "," and all(rest.startswith(" ") for _, _, rest in split)
            starts = {start for start, _, _ in split}
            is_path = any(" > " in rest for _, _, rest in split)
            if not (is_prose and is_path and len(starts) < len(split)):
                return True
    return False


def _are_edges(lines: Sequence[str], mark: str | None) -> bool:
    """Whether the lines are pairs that join up, with or without lengths, after a line or two."""
    rows = [[cell.strip() for cell in line.split(mark)] for line in lines]
    measured = [row for row in rows if len(row) == 3 and is_number(row[2])]
    pairs = max(measured, [row for row in rows if len(row) == 2], key=len)
    if len(pairs) < max(len(rows) - 2, len(rows) / 2) or any(len(row) == 1 for row in rows[2:]):
        return False
    if pairs is measured or len(lines) == _SAMPLE:
        return True
    starts, ends = ({row[at] for row in pairs} for at in (0, 1))
    if mark is not None:
        return all(len(row) == 2 for row in rows[1:]) and not starts.isdisjoint(ends)
    # "Green tea" and "Black tea" are names, though they share a word.
    return len(starts | ends) <= len(pairs) + 2 and not starts.isdisjoint(ends)
