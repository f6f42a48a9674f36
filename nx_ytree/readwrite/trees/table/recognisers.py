"""The recognisers, from the strongest evidence to the weakest, and those for edges and parents.

A recogniser proposes no plan, one plan, or plans that each carry a `Doubt`. The evidence is first
what the user declared, then the headings, and then the cells.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from itertools import permutations

import attrs

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import NotATreeError
from nx_ytree.readwrite.text.numbers import is_number
from nx_ytree.readwrite.text.tables import heading_key, is_missing_word
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.lengths import CHOOSE_WEIGHT, check_lengths_not_overlooked
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table import levels
from nx_ytree.readwrite.trees.table.number_tables import number_table, pair_content
from nx_ytree.readwrite.trees.table.plan import Doubt, Plan
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet, names, sheet_of
from nx_ytree.readwrite.trees.validation import other_content_error, refuse_similarities

_MAX_COLUMNS = 12  # This many columns are searched for a node and a parent that have no headings.
_TITLES = ("name", "fullname", "displayname", "scientificname", "label")  # The likeliest first.


def _named_ends(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """The user named the two columns."""
    if options.columns:
        node, other = (sheet.named(name, "columns") for name in options.columns)
        has_parents = options.label or words.is_parent(other.heading) or _root_rows(node, other)
        if options.format == "parents" or (options.format != "edges" and has_parents):
            yield _parents_plan(sheet, node, other, options)
        else:
            yield _edges_plan(sheet, (node, other), options)


def _parent_headings(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """A column is headed "parent" or "manager". The nodes are where most of its values are."""
    parents = sheet.headed(words.is_parent)
    if not sheet.header or not parents:
        return
    if ends := words.end_columns(sheet.header):
        if ends == words.end_columns(sheet.header, words.PARENT_ENDS):
            yield _parents_plan(sheet, sheet.columns[ends[1]], sheet.columns[ends[0]], options)
        return
    others = sheet.others(*parents)
    links = {
        (key, parent): sum(key.matching(cell) in key.values for cell in parent.cells)
        for key in others
        if key.is_key or len(sheet.columns) == 2
        for parent in parents[:_MAX_COLUMNS]
    }
    if linked := [pair for pair in links if links[pair]]:
        # Row numbers, which have no heading, may hold the ids by chance.
        key, parent = max(linked, key=lambda pair: (bool(pair[0].heading), links[pair]))
        yield _parents_plan(sheet, key, parent, options)
    elif options.format == "parents" or len(words.level_columns(sheet.header)) < 2:
        # With no such values, "category" and "parent category" are levels instead.
        for key in sheet.headed(lambda heading: not words.is_parent(heading))[:1]:
            yield _parents_plan(sheet, key, parents[0], options)


def _end_headings(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """Two columns are headed "source" and "target", or the like."""
    if sheet.header and (ends := words.end_columns(sheet.header)):
        yield _edges_plan(sheet, (sheet.columns[ends[0]], sheet.columns[ends[1]]), options)


def _connected_edges(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """Two columns hold as many edges as a tree on their values has. A third may hold lengths."""
    ends = _plain_ends(sheet, options)
    if ends and _has_size_of_tree(*ends) and not (sheet.is_header_guessed and sheet.width == 2):
        spare = [column for column in sheet.others(*ends) if column.heading or not sheet.header]
        has_lengths = _length(sheet, options) or (len(spare) == 1 and spare[0].is_numeric)
        if has_lengths or not spare:
            yield _edges_plan(sheet, ends, options)


def _parent_links(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """One column has a value for each row, and another holds those values or marks a root."""
    for key, parent in permutations(sheet.columns[:_MAX_COLUMNS], 2):
        if not key.is_key or not 0 < len(roots := _root_rows(key, parent)) < len(sheet.rows):
            continue
        if sum(key.matching(cell) not in key.values for cell in parent.cells) > len(roots):
            continue
        has_third = sheet.width == 3 and {key.index, parent.index} == {0, 1}
        if has_third and any(is_number(sheet.rows[at].get(2)) for at in roots):
            continue  # In an edge list, a row with a length but only one node is a slip.
        # Beside numbered rows, any small numbers could pass for parents.
        if key.is_numeric and not (parent.heading and words.is_id(parent.heading)):
            has_names = sheet.width < 3 or not all(column.is_numeric for column in sheet.columns)
            if not has_names or roots[1:] or (sheet.header and is_number(parent.cells[roots[0]])):
                continue
        yield _parents_plan(sheet, key, parent, options)
        return


def _first_two_as_parents(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """The user said that there are parents. The nodes are in the column that never repeats."""
    if sheet.width > 1:
        key, parent = sheet.columns[:2] if sheet.columns[0].is_key else sheet.columns[1::-1]
        yield _parents_plan(sheet, key, parent, options)


def _first_two_as_edges(sheet: Sheet, options: TreeOptions) -> Iterator[Plan]:
    """The table has only the width of an edge list. If it is no tree, the error will say why."""
    ends = _plain_ends(sheet, options)
    if not ends:
        return
    plan = _edges_plan(sheet, ends, options)
    if sheet.header and sheet.is_header_guessed and _has_size_of_tree(*ends):
        reason = "this is not a tree: it is not connected. This row may be a header."
        plan = plan.proposing(Doubt(reason, "header", "if it is", sheet.header.line, NotATreeError))
    elif sheet.is_header_guessed:
        table = attrs.evolve(sheet.table, options=attrs.evolve(sheet.table.options, header=False))
        plan = _edges_plan(whole := sheet_of(table, options), tuple(whole.columns[:2]), options)
    yield plan


def _evident_numbers(sheet: Sheet, options: TreeOptions) -> Iterable[Plan]:
    """Refuse a matrix, a list of all pairs, and two features that would pass for edges."""
    if options.weight is not None:
        return ()
    source, numbers = sheet.table.source, number_table(sheet.table)
    if content := pair_content(sheet) or (numbers.is_named_square and numbers.content()):
        raise other_content_error(source, None, content)
    if sheet.header and sheet.width == 3 and not words.level_columns(sheet.header):
        item, x, y = sheet.columns
        is_length = words.is_length(x.heading) or words.is_length(y.heading)
        has_features = x.is_numeric and y.is_numeric and not any(map(is_number, item.values))
        if has_features and item.is_key and (words.is_item(item.heading) or not is_length):
            advice = Message("If each row is an edge, pass ", Option("format", "edges"), ".")
            explanation = [advice] if _has_size_of_tree(item, x) else []
            raise other_content_error(source, None, "vectors", *explanation)
    return ()


def _other_numbers(sheet: Sheet, options: TreeOptions) -> Iterable[Plan]:
    """Refuse a table of numbers that is too wide to be an edge list."""
    numbers = number_table(sheet.table)
    if options.weight is None and (content := numbers.content()):
        edge_list_width = 1 if numbers.has_names else 3 if content == "vectors" else 2
        if numbers.width > edge_list_width:
            raise other_content_error(sheet.table.source, None, content)
    return ()


# Each recogniser, with the kinds of table for which it is tried. None is a table of any kind.
RECOGNISERS: list[tuple[Collection[str | None], Callable[[Sheet, TreeOptions], Iterable[Plan]]]] = [
    ((None, "edges", "parents"), _named_ends),
    (("levels",), levels.named),
    ((None, "parents"), _parent_headings),
    ((None, "edges"), _end_headings),
    ((None,), _evident_numbers),
    ((None, "levels"), levels.by_headings),
    (("levels",), levels.in_declared_order),
    ((None, "levels"), levels.by_paths),
    ((None,), _connected_edges),
    ((None, "parents"), _parent_links),
    ((None, "levels"), levels.by_nesting),
    ((None,), _other_numbers),
    ((None,), levels.by_possible_paths),
    (("parents",), _first_two_as_parents),
    ((None, "edges"), _first_two_as_edges),
]


def _plain_ends(sheet: Sheet, options: TreeOptions) -> tuple[Column, ...]:
    """Return the first two columns, if at most a length and row numbers stand beside them."""
    if not sheet.header:
        is_narrow = 2 * sum(1 < len(row.cells) < 4 for row in sheet.rows) >= len(sheet.rows)
        return tuple(sheet.columns[:2]) if is_narrow else ()
    length = _length(sheet, options)
    others = [column for column in sheet.columns if column.heading and column is not length]
    return tuple(others[:2]) if len(others) == 2 or (len(others) == 3 and not length) else ()


def _has_size_of_tree(u: Column, v: Column) -> bool:
    edges = set(map(frozenset, zip(u.cells, v.cells, strict=True)))
    return not u.blanks + v.blanks and len(edges) == len(u.values | v.values) - 1


def _root_rows(key: Column, parent: Column) -> list[int]:
    """Return the indices of the rows whose parent is themselves, or is a mark for no parent."""
    marks = (*words.NULL_MARKS, *words.ROOT_IDS)
    return [
        at
        for at, (name, cell) in enumerate(zip(key.cells, parent.cells, strict=True))
        if cell == name or (cell not in key.values and (is_missing_word(cell) or cell in marks))
    ]


def _length(sheet: Sheet, options: TreeOptions) -> Column | None:
    """Return the column that the user or its heading names as the lengths."""
    if options.weight is not None:
        return sheet.named(options.weight, "weight")
    found = sheet.headed(words.is_length)
    if len(found) > 1:
        fault = f"the columns {listed(names(found), ' and ')} seem to mean the same. "
        raise sheet.table.source.error(sheet.header_line, fault, CHOOSE_WEIGHT)
    return found[0] if found else None


def _edges_plan(sheet: Sheet, ends: tuple[Column, ...], options: TreeOptions) -> Plan:
    length = _length(sheet, options)
    spare = [column for column in sheet.others(*ends) if column.heading or not sheet.header]
    has_known_ends = options.columns or (sheet.header and words.end_columns(sheet.header))
    if length is None and spare and not has_known_ends:  # The third column holds the lengths.
        if options.default_length is None and any(map(is_number, spare[0].values)):
            refuse_similarities(sheet.table.source, sheet.header_line, [spare[0].heading])
        length = None if words.is_similarity(spare[0].heading) else spare[0]
    if length is None:
        _check_no_lengths(sheet, spare, options)
    return Plan(sheet, "edges", ends, length)


def _parents_plan(sheet: Sheet, key: Column, parent: Column, options: TreeOptions) -> Plan:
    length = _length(sheet, options)
    spare = [c for c in sheet.others(key, parent, length) if c.heading or not sheet.header]
    is_edge_list = sheet.header and words.end_columns(sheet.header)
    if is_edge_list and length is None:
        _check_no_lengths(sheet, spare, options)
    if options.label == "id" and not sheet.headed("id".__eq__):
        label = None  # As for other formats, this keeps the ids as the names.
    elif options.label is not None:
        label = sheet.named(options.label, "label") if options.label else None
    elif not sheet.header:
        label = spare[0] if sheet.width == 3 and spare and not spare[0].is_numeric else None
    else:
        label = _title_column(spare) if words.is_id(key.heading) and not is_edge_list else None
    return Plan(sheet, "parents", (key, parent), length, label)


def _check_no_lengths(sheet: Sheet, spare: list[Column], options: TreeOptions) -> None:
    if options.default_length is None:
        spare = [column for column in spare if heading_key(column.heading) != "id"]
        numeric = [column for column in spare if any(map(is_number, column.values))]
        check_lengths_not_overlooked(sheet.table.source, sheet.header_line, names(numeric))


def _title_column(columns: list[Column]) -> Column | None:
    """Return the column that names rows which have ids, if one is evident."""
    columns = [column for column in columns if not words.is_parent(column.heading)]
    keys = {column: heading_key(column.heading) for column in columns}
    for found in (
        *([column for column in columns if keys[column] == title] for title in _TITLES),
        [column for column in columns if words.is_title(column.heading)],
    ):
        if found:
            return found[0] if len(found) == 1 else None
    if len(columns) == 1 and not words.is_id(heading := columns[0].heading):
        return columns[0] if words.is_item(heading) or words.level_of(heading) else None
    return None
