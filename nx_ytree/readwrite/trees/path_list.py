"""Trees as lists of paths, one a line, as in a product taxonomy or the output of `find`."""

from __future__ import annotations

import re
from collections.abc import Hashable

import attrs
import networkx as nx

from nx_ytree.model.names import tidy
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Row
from nx_ytree.readwrite.trees import level_table, table
from nx_ytree.readwrite.trees.checking import checked_tree
from nx_ytree.readwrite.trees.level_columns import Columns
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.plain_text import first_lines, path_separator
from nx_ytree.readwrite.trees.separators import parts, separator_of
from nx_ytree.readwrite.trees.vocabulary import is_header

_WITH_ID = re.compile(r"(\S*[0-9]\S*|\S+://\S+) +[-:] +(.+)")  # As Google and Shopify write.


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    check_nodes(source.name, source.text.count("\n"))
    mark = options.separator or path_separator(first_lines(source.text))
    if mark is None and (
        source.sheet or options.table.delimiter or options.label or options.levels
    ):
        return table.read(source, options)
    options.refuse(source, "a list of paths", "levels")
    rows = [
        Row(line, [_unquoted(text)])
        for line, text in enumerate(map(tidy, source.text.split("\n")), 1)
        if text and not text.startswith("#")
    ]
    mark = mark or separator_of((row.cells[0] for row in rows), True)[0]
    has_header = options.table.header
    if has_header is None and len(rows) > 1:
        first = rows[0].cells[0]
        is_top = any(parts(row.cells[0], mark)[:1] == [first] for row in rows[1:])
        has_header = is_header(rows[0]) and len(parts(first, mark)) == 1 and not is_top
    rows = rows[bool(has_header) :]
    if not rows:
        raise source.error(None, "it lists no items.")
    with_ids = [_WITH_ID.fullmatch(row.cells[0]) for row in rows]
    columns = Columns(None, rows, None, [0])
    if len({match[1] for match in with_ids if match}) == len(rows):
        rows = [Row(row.line, list(m.groups())) for row, m in zip(rows, with_ids, strict=True) if m]
        columns = Columns(None, rows, 0, [1])
    else:
        options.refuse(source, "a list of paths", "label")
    options = attrs.evolve(
        options, separator=options.separator if options.separator is not None else mark or ""
    )
    return checked_tree(level_table.read_columns(source, columns, options), options)


def _unquoted(text: str) -> str:
    is_quoted = len(text) > 1 and text[0] == text[-1] == '"'
    return tidy(text[1:-1].replace('""', '"')) if is_quoted else text
