"""Trees as tables in which each row gives a path of categories, in one cell or in several."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import NotATreeError
from nx_ytree.model.names import Label, name_key, to_label
from nx_ytree.readwrite.text.source import Source, check_size
from nx_ytree.readwrite.text.tables import Row, Table, columns_named, heading_key
from nx_ytree.readwrite.trees import level_columns
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.detection import separator_of, split_path
from nx_ytree.readwrite.trees.level_columns import Columns
from nx_ytree.readwrite.trees.listing import Listing, hierarchy_listing, unused_notes
from nx_ytree.readwrite.trees.options import TreeOptions

_NO_GROUP = words.NO_VALUE | {"?", "unknown", "unassigned", "unclassified"}
_NO_GROUP |= {"uncategorized", "uncategorised"}
_INDEPENDENT = re.compile(r"(ind|indep|independent|no party|unaffiliated|non-?partisan)\.?", re.I)

Path = tuple[Label, ...]


def read(table: Table, rows: Sequence[Row], options: TreeOptions) -> Listing:
    return read_columns(table.source, level_columns.find(table, rows, options), options)


def read_columns(source: Source, columns: Columns, options: TreeOptions) -> Listing:
    options.refuse(source, "groups without lengths", "weight")
    header, rows, item, levels = columns
    is_asked = options.format in ("groups", "levels", "paths")
    notes = [] if options.levels else list(_unused_columns(source, columns))
    separators = [_separator(source, columns, at, options) for at in levels]
    paths = list(_paths(source, columns, separators, options, notes))
    hierarchy, attributes = Hierarchy(), {}
    if item is not None and _rows_are_categories(columns, paths, options):
        for row, path in zip(rows, paths, strict=True):
            attributes[hierarchy.reach(path, row.line)] = {"id": to_label(row.get(item))}
    elif item is None:
        for row, path in zip(rows, paths, strict=True):
            hierarchy.reach(path, row.line)
    else:
        _add_items(source, hierarchy, columns, item, paths, is_asked or options.missing is not None)
    if not is_asked:
        _check_spellings(source, hierarchy, "groups" if item is not None else "levels")
        if len(levels) + (item is not None) == 2 and not any(separators):
            _check_not_parents(source, rows, *([] if item is None else [item]), *levels[::-1])
    known = words.level_columns(header) if header else {}
    is_plain = all(at in known and known[at].is_plain_group for at in levels)
    whole_paths = (
        bool(hierarchy.items) and not any(separators) and (is_plain or options.format == "groups")
    )
    return hierarchy_listing(source, hierarchy, {}, attributes, notes, whole_paths)


def _unused_columns(source: Source, columns: Columns) -> tuple[str, ...]:
    header, rows, item, levels = columns
    width = max(len(row.cells) for row in rows)
    unused = [at for at in range(width) if at not in (item, *levels)]
    if header is None:
        return unused_notes(source, [f"column {at + 1}" for at in unused])
    names = [header.get(at) for at in levels]
    for at in columns_named(header, words.LENGTH_NAMES):
        raise source.error(
            header.line,
            f"a table of groups has no lengths, so {shown(header.cells[at])} would be lost. Write "
            "an edge list with the headings source, target and weight, or leave it out with ",
            Option("levels", names),
            ".",
        )
    roles = f" The levels are {listed(names)}" + (
        "" if item is None else f", and the items are {shown(header.get(item))}"
    )
    choice = Message(". To choose, pass ", Option("levels"), " and ", Option("label"), ".")
    return unused_notes(source, [header.get(at) for at in unused if header.get(at)], roles, choice)


def _separator(source: Source, columns: Columns, at: int, options: TreeOptions) -> str | None:
    """What splits the cells of a column into levels, if anything does."""
    if options.separator is not None:
        return options.separator
    name = columns.header.get(at) if columns.header else ""
    is_path = options.format == "paths" or words.is_path(name)
    mark, is_sure = separator_of((row.get(at) for row in columns.rows), is_path)
    if mark is None or is_sure:
        return mark
    if len(columns.levels) > 1:
        return None  # The levels have columns of their own.
    row = next(row for row in columns.rows if mark in row.get(at))
    raise source.error(
        row.line,
        f"{shown(row.get(at))} may be a path of categories, or one name. Pass ",
        Option("separator", mark),
        " to split it, or ",
        Option("separator", ""),
        " to keep it whole.",
    )


def _paths(
    source: Source,
    columns: Columns,
    separators: Sequence[str | None],
    options: TreeOptions,
    notes: list[str],
) -> Iterator[Path]:
    """Each row's categories. A blank at the start of a row may stand for the cell above it."""
    header, rows, item, levels = columns
    is_party = [
        bool(header) and "party" in heading_key(header.get(at) if header else "") for at in levels
    ]
    known: dict[tuple[str, ...], Path] = {}
    above: tuple[str, ...] = ()
    for row in rows:
        cells = tuple(map(row.get, levels))
        blanks = next((at for at, cell in enumerate(cells) if cell), 0)
        if blanks and (item is not None or not all(above[:blanks]) or not above):
            what = shown(to_label(row.get(item) or cells[blanks]))
            raise NotATreeError(
                f"{source.at(row.line)}: {what} has a subgroup but no group above it. Fill it in."
            )
        above = cells = above[:blanks] + cells[blanks:]
        if any(is_party) and item is not None:
            alone = [
                party and _INDEPENDENT.fullmatch(cell)
                for party, cell in zip(is_party, cells, strict=True)
            ]
            cells = tuple(
                f"{cell} ({row.get(item)})" if own else cell
                for cell, own in zip(cells, alone, strict=True)
            )
            note = f"{source.name}: independents are not one party, so each gets its own group."
            notes += [note] * (any(alone) and note not in notes)
        if cells not in known:
            titles = [
                title
                for cell, mark in zip(cells, separators, strict=True)
                for title in split_path(cell, mark)
            ]
            check_size(source.at(row.line), len(titles), "levels of groups")
            known[cells] = tuple(map(to_label, _without_missing(source, row, titles, options)))
        yield known[cells]


def _without_missing(
    source: Source, row: Row, titles: list[str], options: TreeOptions
) -> list[str]:
    if options.missing is not None:
        return [title for title in titles if title not in options.missing]
    for title in titles:
        if title.casefold() in _NO_GROUP:
            raise source.error(
                row.line,
                f"{shown(title)} may mean that there is no group, or be the name of one. Pass ",
                Option("missing", title),
                " if it means none, or ",
                Option("missing", ""),
                " if it is a name.",
            )
    return titles


def _rows_are_categories(columns: Columns, paths: Sequence[Path], options: TreeOptions) -> bool:
    """Whether each category has a row of its own, so that the "items" are only their ids."""
    listed_paths = set(paths)
    if options.label is not None or len(listed_paths) < len(paths) or max(map(len, paths)) < 2:
        return False
    if columns.header is not None:
        name = columns.header.get(columns.item)
        if words.is_item(name) or not words.is_id(name):
            return False
        if not name:
            return all(row.get(columns.item).isdecimal() for row in columns.rows)
    return all(path[:-1] in listed_paths for path in paths if len(path) > 1)


def _add_items(
    source: Source,
    hierarchy: Hierarchy,
    columns: Columns,
    item: int,
    paths: Sequence[Path],
    may_lack_group: bool,
) -> None:
    names = [to_label(row.get(item)) for row in columns.rows]
    # A path may end with the item itself, as a file's path ends with its name.
    if max(map(len, paths)) > 1 and all(
        path[-1:] == (name,) for name, path in zip(names, paths, strict=True)
    ):
        for row, path in zip(columns.rows, paths, strict=True):
            hierarchy.reach(path, row.line)
        return
    for row, name, path in zip(columns.rows, names, paths, strict=True):
        where = source.at(row.line)
        if name == "":
            raise NotATreeError(f"{where}: the item is missing. Name it, or remove the row.")
        if not path and not may_lack_group:
            raise source.error(
                row.line,
                f"{shown(name)} has no group. Fill it in, or pass ",
                Option("format", "groups"),
                " to attach it to the root.",
            )
        hierarchy.add_item(name, path, where, row.line)


def _check_spellings(source: Source, hierarchy: Hierarchy, format: str) -> None:
    spellings: dict[tuple[int, str], Hashable] = {}
    is_category = set(hierarchy.parents)
    for node, (parent, title) in enumerate(zip(hierarchy.parents, hierarchy.titles, strict=True)):
        if node and node in is_category:
            folded = name_key(str(title))
            if (other := spellings.setdefault((parent, folded), title)) != title:
                raise source.error(
                    hierarchy.places[node],
                    f"{shown(title)} and {shown(other)} look like one group. Use one spelling, "
                    "or pass ",
                    Option("format", format),
                    " to keep them apart.",
                )


def _check_not_parents(source: Source, rows: Sequence[Row], item: int, group: int) -> None:
    groups = {row.get(group) for row in rows}
    for row in rows:
        if row.get(item) and row.get(item) in groups and row.get(item) != row.get(group):
            raise source.error(
                row.line,
                f"{shown(to_label(row.get(item)))} is both an item and another group. If they are "
                "one node, pass ",
                Option("format", "parents"),
                ". If not, pass ",
                Option("format", "groups"),
                ".",
            )
