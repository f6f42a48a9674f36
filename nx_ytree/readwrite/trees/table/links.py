"""The recognisers for tables in which each row links two nodes: edge lists and lists of parents."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import permutations, product

import attrs

from nx_ytree._messages import shown
from nx_ytree.readwrite.text.numbers import is_number, parse_number
from nx_ytree.readwrite.text.tables import is_missing_word
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.doubts import Answer
from nx_ytree.readwrite.trees.table.levels import not_connected
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import Column, Sheet

_MAX_COLUMNS = 12  # This many columns are searched for a node and its parent.


def named(sheet: Sheet) -> Iterator[Plan]:
    """The user named the two columns."""
    options = sheet.options
    if options.columns:
        node, other = (sheet.named(name, "columns") for name in options.columns)
        has_parents = options.label or words.is_parent(other.heading) or _root_rows(node, other)
        is_parents = options.format == "parents" or (options.format != "edges" and has_parents)
        yield Plan(sheet, "parents" if is_parents else "edges", (node, other))


def headed_ends(sheet: Sheet) -> Iterator[Plan]:
    """Two columns are headed "source" and "target", "parent" and "child", or the like."""
    if _has_parent_ends(sheet) and sheet.options.format != "edges":
        yield Plan(sheet, "parents", sheet.ends[::-1])
    else:
        yield Plan(sheet, "edges", sheet.ends)


def headed_parents(sheet: Sheet) -> Iterator[Plan]:
    """A column is headed "parent" or "manager", and its values are among those of another."""
    if (parents := sheet.headed(words.is_parent)) and not _has_parent_ends(sheet):
        keys = [column for column in sheet.others(*parents) if column.is_key or sheet.width == 2]
        yield from _best_linked(sheet, product(keys, parents[:_MAX_COLUMNS]))


def parents_without_rows(sheet: Sheet) -> Iterator[Plan]:
    """A column is headed "parent" or "manager", but no row is the parent of another."""
    # With no such rows, "category" and "parent category" are levels instead.
    if not sheet.ends and (sheet.options.format == "parents" or len(sheet.levels) < 2):
        nodes = sheet.headed(lambda heading: not words.is_parent(heading))
        for pair in product(nodes[:1], sheet.headed(words.is_parent)[:1]):
            yield Plan(sheet, "parents", pair)


def linked(sheet: Sheet) -> Iterator[Plan]:
    """Two columns are the edges of one tree, or one column holds the parents of another."""
    ends = _plain_ends(sheet)
    is_plain = sheet.options.format != "parents" and (
        sheet.width > 2 or not sheet.is_header_guessed
    )
    if ends and is_plain and has_size_of_tree(*ends):
        spare = sheet.spare(*ends)
        if not spare or sheet.lengths or (len(spare) == 1 and spare[0].is_numeric):
            # A word such as NA is a node if its edge has a length. Otherwise it may mark the root.
            rows = [at for at, cell in enumerate(ends[1].cells) if is_missing_word(cell)]
            has_length = spare and all(spare[0].cells[at] for at in rows)
            if has_length or not spare:
                yield Plan(sheet, "edges", ends)
            if has_length or not rows:
                return
    is_declared = sheet.options.format == "parents"
    pairs = (
        pair for pair in _parent_pairs(sheet) if is_declared or not _may_be_chance(sheet, *pair)
    )
    yield from _best_linked(sheet, pairs)


def possible_parents(sheet: Sheet) -> Iterator[Plan]:
    """A column of numbers may hold the parents. The user will be asked to confirm that."""
    for plan in _best_linked(sheet, (pair for pair in _parent_pairs(sheet) if pair[0].is_numeric)):
        reason = f"the column {shown(plan.columns[1].name)} may hold each row's parent."
        yield attrs.evolve(plan, doubt=plan.ask(reason, "format", ("parents", "if it does")))


def first_two(sheet: Sheet) -> Iterator[Plan]:
    """The table has only the width of a list of links. If it is no tree, the error will say why."""
    ends, doubt = _plain_ends(sheet), None
    if sheet.options.format == "parents" and sheet.width > 1:
        # The nodes are in the column that never repeats.
        u, v = sheet.columns[:2]
        yield Plan(sheet, "parents", (u, v) if u.is_key else (v, u))
    elif ends and sheet.is_header_guessed and has_size_of_tree(*ends):
        doubt = not_connected(
            sheet, "This row may be a header.", Answer({"header": True}, "if it is")
        )
    elif ends and sheet.is_header_guessed:
        sheet = Sheet(sheet.table, attrs.evolve(sheet.options, header=False))
        ends = tuple(sheet.columns[:2])
    yield Plan(sheet, "edges", ends, doubt=doubt)


def has_size_of_tree(u: Column, v: Column) -> bool:
    edges = set(map(frozenset, zip(u.cells, v.cells, strict=True)))
    return not u.blanks + v.blanks and len(edges) == len(u.values | v.values) - 1


def _has_parent_ends(sheet: Sheet) -> bool:
    return bool(sheet.ends) and words.is_parent(sheet.ends[0].heading)


def _plain_ends(sheet: Sheet) -> tuple[Column, ...]:
    """Return the first two columns, if they form a tree or at most a length stands beside them."""
    if sheet.options.label or sheet.width < 2:
        return ()
    if not sheet.header:
        is_narrow = 2 * sum(1 < len(row.cells) < 4 for row in sheet.rows) >= len(sheet.rows)
        is_narrow = is_narrow and (sheet.width == 2 or any(map(is_number, sheet.columns[2].values)))
        return tuple(sheet.columns[:2]) if is_narrow else ()
    others = [column for column in sheet.headed(bool) if column not in sheet.lengths]
    is_narrow = len(others) == 2 or (
        len(others) == 3 and others[2].is_numeric and not sheet.lengths
    )
    return tuple(others[:2]) if is_narrow or (others[1:] and has_size_of_tree(*others[:2])) else ()


def _parent_pairs(sheet: Sheet) -> Iterator[tuple[Column, Column]]:
    """Yield a key with each column whose cells are its values or mark a root, as some must."""
    for key, parent in permutations(sheet.columns[:_MAX_COLUMNS], 2):
        are_keys = (_is_root(key, c) or key.matching(c) in key.values for c in parent.values)
        if key.is_key and all(are_keys) and _root_rows(key, parent):
            yield key, parent


def _may_be_chance(sheet: Sheet, key: Column, parent: Column) -> bool:
    """Return whether one of the `_parent_pairs` could well be something else."""
    roots = _root_rows(key, parent)
    has_third = sheet.width == 3 and {key.index, parent.index} == {0, 1}
    if has_third and any(parse_number(sheet.rows[at].get(2)) for at in roots):
        return True  # In an edge list, a row with a length but only one node is a slip.
    if not key.is_numeric or (parent.heading and words.is_id(parent.heading)):
        return False
    # Beside numbered rows, any small numbers could pass for parents.
    has_names = sheet.width < 3 or not all(column.is_numeric for column in sheet.columns)
    return (
        not has_names or len(roots) > 1 or bool(sheet.header and is_number(parent.cells[roots[0]]))
    )


def _best_linked(sheet: Sheet, pairs: Iterable[tuple[Column, Column]]) -> Iterator[Plan]:
    """Propose the pairs of a node and its parent that link the most rows.

    Pairs that link the rows alike, as ids and names do, are one reading.
    """
    readings: dict[tuple[bool, int, int], dict[tuple[int | None, ...], Plan]] = {}
    for key, parent in pairs:
        row_of = {cell: at for at, cell in enumerate(key.cells) if cell}
        above = tuple(row_of.get(key.matching(cell)) for cell in parent.cells)
        if links := sum(row not in (None, at) for at, row in enumerate(above)):
            # Row numbers, which have no heading, may hold the ids by chance. A column of more
            # distant ancestors links as many rows as the parents do, but has fewer values.
            strength = bool(key.heading), links, len(parent.values)
            readings.setdefault(strength, {}).setdefault(
                above, Plan(sheet, "parents", (key, parent))
            )
    yield from readings[max(readings)].values() if readings else ()


def _root_rows(key: Column, parent: Column) -> list[int]:
    """Return the indices of the rows whose parent is themselves, or is a mark for no parent."""
    cells = zip(key.cells, parent.cells, strict=True)
    return [at for at, (name, cell) in enumerate(cells) if cell == name or _is_root(key, cell)]


def _is_root(key: Column, cell: str) -> bool:
    marks = (*words.NULL_MARKS, *words.ROOT_IDS)
    return cell not in key.values and (is_missing_word(cell) or cell in marks)
