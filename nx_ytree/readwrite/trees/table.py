"""Detect what kind of table holds a tree, from its headings or else its cells, and read it."""

from __future__ import annotations

from collections.abc import Hashable
from itertools import islice

import attrs
import networkx as nx

from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.exceptions import FormatError, NotATreeError, WeightError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.source import Source, check_nodes
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, read_table, without_title
from nx_ytree.readwrite.trees import edge_list, level_columns, level_table, parent_table
from nx_ytree.readwrite.trees.number_tables import number_table
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.validation import OtherContentError, checked_tree, other_content_error
from nx_ytree.readwrite.trees.vocabulary import LENGTH_NAMES, end_columns, is_header, is_item

_IF_EDGES = Message("If each row is an edge, pass ", Option("format", "edges"), ".")


def read(source: Source, options: TreeOptions) -> nx.Graph[Hashable]:
    check_nodes(source.name, source.text.count("\n"))
    return tree_of_table(read_table(source, options.table), options)


def tree_of_table(table: Table, options: TreeOptions) -> nx.Graph[Hashable]:
    if all(row.cells[1:2] == ["|"] for row in table.rows):  # NCBI puts a tab on each side of a bar.
        table = attrs.evolve(table, rows=[Row(line, cells[::2]) for line, cells in table.rows])
    rows = without_title(table.rows, is_header)
    if options.format == "edges":
        return checked_tree(edge_list.read(table, options), options)
    if options.format in ("groups", "levels", "paths") or options.levels or options.separator:
        return checked_tree(level_table.read(table, rows, options), options)
    if options.format == "parents" or parent_table.is_headed_so(table, rows):
        return checked_tree(parent_table.read(table, rows, options), options)
    if options.weight is None and not end_columns(rows[0]):
        _refuse_evident_numbers(table)
        if level_columns.is_headed_so(table, rows):
            return checked_tree(level_table.read(table, rows, options), options)
    try:
        return checked_tree(edge_list.read(table, options), options)
    except OtherContentError:
        if number_table(table).content() != "vectors":
            raise
        raise other_content_error(table.source, None, "vectors", _IF_EDGES) from None
    except (FormatError, NotATreeError, WeightError) as error:
        if options.weight is not None or end_columns(rows[0]):
            raise
        failure = error.with_traceback(None)
    return _by_its_cells(table, rows, options, failure)


def _refuse_evident_numbers(table: Table) -> None:
    """A square matrix, or features that could pass for edges that all end at numbered nodes."""
    numbers = number_table(table)
    if numbers.is_named_square and (content := numbers.content()):
        raise other_content_error(table.source, None, content)
    if numbers.headings and numbers.has_names and numbers.width == 2 and numbers.content():
        header = table.rows[-len(numbers.rows) - 1]
        if is_header(header) or any(map(is_number, islice(numbers.names or (), 30))):
            return
        if is_item(header.cells[0]) or not columns_named(header, LENGTH_NAMES):
            raise other_content_error(table.source, None, "vectors", _IF_EDGES)


def _by_its_cells(
    table: Table, rows: list[Row], options: TreeOptions, failure: Exception
) -> nx.Graph[Hashable]:
    """The tree of a table that is no edge list, or else the error that says most."""
    if parent_table.is_shaped_so(table, rows):
        return checked_tree(parent_table.read(table, rows, options), options)
    if level_columns.is_shaped_so(table, rows):
        return checked_tree(level_table.read(table, rows, options), options)
    numbers = number_table(table)
    content = numbers.content()
    if content and numbers.width > (1 if numbers.has_names else 3 if content == "vectors" else 2):
        raise other_content_error(table.source, None, content)
    if isinstance(failure, NotATreeError) and "not connected" in str(failure):
        failure = NotATreeError(Message(message_of(failure), edge_list.other_readings(table)))
    raise failure
