"""Read a tree from a list of paths, such as a product taxonomy or the output of `find`."""

import re

import attrs

from nx_ytree._messages import shown
from nx_ytree._remedies import Option
from nx_ytree.model.names import normalise_text
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Row, Table, title_warning
from nx_ytree.readwrite.trees.detection import delimiter_of, first_lines, path_separator
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.listing import Listing
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.separators import separator_of, split_path
from nx_ytree.readwrite.trees.table import choice
from nx_ytree.readwrite.trees.vocabulary import is_heading

# An id before a path, as in the product taxonomies of Google and Shopify.
_WITH_ID = re.compile(r"(\S*[0-9]\S*|\S+://\S+) +[-:\u2013\u2014] +(.+)")


def read(source: Source, options: TreeOptions) -> Listing:
    """Read one path from each line, by treating the lines as a table with a column of paths."""
    check_nodes(source.name, source.text.count("\n"))
    lines = [line for line in first_lines(source.text) if not line.startswith("#")]
    found = options.separator or path_separator(lines, None)
    separator = found or separator_of(lines, True)[0] or ""
    names_column = source.sheet or options.delimiter or options.label or options.levels
    # The paths may be one column of a table. A comma before a space is taken as part of a name.
    if (names_column and not found) or delimiter_of(
        [x.replace(", ", " ") for x in lines], separator
    ):
        return choice.read(source, options)
    options.refuse(source, "a list of paths", "columns", "levels")
    rows = [
        Row(line, [_unquoted(text)])
        for line, text in enumerate(map(normalise_text, source.text.split("\n")), 1)
        if _unquoted(text) and not text.startswith("#")
    ]
    if all(row.cells[0].endswith(",") for row in rows):  # A spreadsheet's empty second column.
        rows = [Row(line, [_unquoted(cells[0].rstrip(",")) or ","]) for line, cells in rows]
    separator = separator or separator_of((row.cells[0] for row in rows), True)[0] or ""
    title = []
    if rows[1:] and rows[1].line > rows[0].line + 1 and _is_apart(rows, separator):
        title, rows = rows[:1], rows[1:]
    may_be_header = options.header is None and bool(rows[1:]) and _is_apart(rows, separator)
    has_header = options.header or (may_be_header and is_heading(rows[0].cells[0]))
    if not (rows := rows[has_header:]):
        raise source.error(None, "it lists no items.")
    rows = _with_ids_apart(source, rows, separator, options)
    if not rows[0].cells[1:]:
        options.refuse(source, "a list of paths", "label")
    options = attrs.evolve(
        options,
        header=False,
        levels=len(rows[0].cells),
        separator=separator if options.separator is None else options.separator,
        label=options.label and "1",
    )
    listing = choice.read_rows(Table(source, rows, "\n", options), options)
    if title:
        listing.note(title_warning(source, title))
    if may_be_header and not has_header and not rows[0].cells[1:]:
        guess = f"{shown(rows[0].cells[-1])} was taken as a node. If it is a heading, pass "
        listing.note(guess, Option("header", True), ".", line=rows[0].line)
    listing.how = f"a path on each line, split at {shown(options.separator)}"
    return listing


def _with_ids_apart(
    source: Source, rows: list[Row], separator: str, options: TreeOptions
) -> list[Row]:
    """Put the ids in a column of their own, if every line starts with a different one."""
    found = {row.line: match for row in rows if (match := _WITH_ID.fullmatch(row.cells[0]))}
    id_lines = {match[1]: line for line, match in reversed(found.items())}
    if len(id_lines) == len(rows):
        return [Row(line, list(match.groups())) for line, match in found.items()]
    # Different numbers before one name are ids, and not parts of several names.
    tops = {tuple(split_path(match[2], separator)[:1]) for match in found.values()}
    if options.format is None and len(id_lines) > max(len(tops), len(rows) / 2):
        line = min({row.line for row in rows} - set(id_lines.values()))
        fault = source.error(line, "most lines start with an id of their own, but this does not.")
        raise Doubt(fault, [Answer({"format": "paths"}, "if the ids are parts of the names")])
    return rows


def _is_apart(rows: list[Row], separator: str) -> bool:
    """Return whether the first line is neither a path nor the top of one."""
    first = rows[0].cells[0]
    is_top = any(split_path(row.cells[0], separator)[:1] == [first] for row in rows[1:])
    return len(split_path(first, separator)) == 1 and not is_top


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return normalise_text(text[1:-1].replace('""', '"')) if is_quoted else text
