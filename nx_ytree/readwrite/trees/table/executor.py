"""Read the rows of a table as a plan says. Nothing here guesses."""

from __future__ import annotations

from collections.abc import Hashable, Iterator

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Message, Option
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import NotATreeError
from nx_ytree.model.names import name_key, to_label, unused_name
from nx_ytree.readwrite.text.source import Source, check_size
from nx_ytree.readwrite.text.tables import Row, is_missing_word, title_warning
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.lengths import read_length
from nx_ytree.readwrite.trees.listing import (
    Edge,
    Listing,
    Nodes,
    hierarchy_listing,
    relabelled,
    unused_notes,
)
from nx_ytree.readwrite.trees.options import TreeOptions
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import names

_MAX_SUSPECTS = 5  # Checking one name for a misspelling compares it with all the others.


def execute(plan: Plan, options: TreeOptions) -> Listing:
    """Return the nodes and edges, with a warning for every row or column that is left out."""
    sheet = plan.sheet
    if sheet.header:
        banners = [row for row in sheet.title if "" in row.cells]
        sheet.table.check_width(sheet.rows, max(len(row.cells) for row in (sheet.header, *banners)))
    elif plan.kind == "edges" and not options.columns:
        sheet.table.check_width(sheet.rows, 3)
    listing = {"edges": _edges, "parents": _parents, "levels": _levels}[plan.kind](plan, options)
    return listing._replace(notes=(*_notes(plan, options), *listing.notes), how=plan.describe())


def _notes(plan: Plan, options: TreeOptions) -> Iterator[str]:
    sheet, source = plan.sheet, plan.sheet.table.source
    if sheet.title:
        yield f"{source.name}: {title_warning(source, sheet.title)}"
    if sheet.header and sheet.is_header_guessed:
        yield Message(
            f"{source.at(sheet.header.line)}: {listed(sheet.header.cells)} were taken as headings. "
            "To say whether they are, pass ",
            Option("header"),
            ".",
        )
    if plan.independents:
        yield f"{source.name}: independents are not one party, so each gets its own group."
    is_chosen = {
        "edges": options.columns or options.weight or options.default_length is not None,
        "parents": options.columns or options.label,
        "levels": options.levels,
    }[plan.kind]
    if not is_chosen:
        yield from unused_notes(
            source, names(plan.unused), f" It was read as {plan.describe_columns()}."
        )


def _lengths(plan: Plan, rows: list[Row]) -> list[float | None]:
    table, at = plan.sheet.table, plan.length.index if plan.length else None
    texts = [(row.line, row.get(at)) for row in rows]
    mark = table.decimal_mark(texts)
    return [read_length(table.source, line, text, mark) if text else None for line, text in texts]


def _edges(plan: Plan, options: TreeOptions) -> Listing:
    source, rows, (u, v) = plan.sheet.table.source, list(plan.sheet.rows), plan.columns
    if options.label is not None:
        raise source.error(None, Option("label"), " does not apply to an edge list.")
    edges = []
    for row, one, other, length in zip(rows, u.cells, v.cells, _lengths(plan, rows), strict=True):
        if not one or not other:
            raise source.error(
                row.line,
                f"an edge needs two nodes, but this row holds {listed(row.cells)}. "
                "Each row is source, target and, optionally, weight.",
            )
        edges.append(Edge(to_label(one), to_label(other), length, row.line))
    return Listing(source, edges, {})


def _parents(plan: Plan, options: TreeOptions) -> Listing:
    sheet, source, (key, parent) = plan.sheet, plan.sheet.table.source, plan.columns
    # Under "child" and "parent", a row is an edge: a child may recur, and 0 is a node.
    is_edge_list = sheet.header is not None and words.end_columns(sheet.header) is not None
    root_marks = {*words.NULL_MARKS, *(() if is_edge_list else words.ROOT_IDS)}
    root_marks.update(options.missing or ())
    kept = [column for column in sheet.others(key, parent, plan.length) if column.heading]
    attributes = {column.heading: column for column in kept}
    label = plan.label if plan.label is not key else None
    if label:
        attributes[label.heading or "name"] = label
    nodes: Nodes = {}
    first_rows: dict[str, Row] = {}
    links: list[tuple[Hashable, Hashable, Row]] = []
    for row, name, cell in zip(sheet.rows, key.cells, parent.cells, strict=True):
        if not name:
            raise source.error(row.line, f"this row has a parent but no node: {listed(row.cells)}.")
        if not is_edge_list and (first := first_rows.setdefault(name, row)).cells != row.cells:
            raise source.error(
                row.line,
                f"{shown(to_label(name))} has two rows that differ: this and {source.unit} "
                f"{first.line}. In a tree, a node has one parent.",
            )
        above = key.matching(cell)
        is_root = above not in key.values and (is_missing_word(above) or above in root_marks)
        if above != name and not is_root:
            links.append((to_label(above), to_label(name), row))
            nodes.setdefault(to_label(above), {})
        found = {heading: row.get(column.index) for heading, column in attributes.items()}
        nodes.setdefault(to_label(name), {}).update({k: to_label(v) for k, v in found.items() if v})
    lengths = _lengths(plan, [row for _, _, row in links])
    edges = [Edge(u, v, size, row.line) for (u, v, row), size in zip(links, lengths, strict=True)]
    if not is_edge_list:
        _check_no_mutual_parents(source, edges)
    listing = _under_one_root(Listing(source, edges, nodes), key.values)
    return relabelled(listing, label.heading or "name") if label else listing


def _check_no_mutual_parents(source: Source, edges: list[Edge]) -> None:
    """An undirected graph would merge these two edges, and so hide the cycle."""
    parents: dict[Hashable, Hashable] = {}
    for u, v, _, line in edges:
        if parents.get(u) == v:
            raise NotATreeError(
                f"{source.at(line)}: this is not a tree: {shown(u)} and {shown(v)} are "
                "each other's parent."
            )
        parents[v] = u


def _under_one_root(listing: Listing, keys: set[str]) -> Listing:
    """Join the nodes that have no parent, unless one of them looks like a misspelt name."""
    source, edges, nodes, *_ = listing
    children = {edge.v for edge in edges}
    tops = [node for node in nodes if node not in children]
    if len(children) < len(edges):  # A node has two parents, so these are edges with no root.
        return listing._replace(root=tops[0] if len(tops) == 1 else None)
    unlisted = [top for top in tops if str(top) not in keys]
    for top in unlisted[:_MAX_SUSPECTS]:
        key = name_key(str(top))
        twins = [node for node in nodes if node != top and name_key(str(node)) == key]
        known = twins or (node for node in nodes if tops[1:] and str(node) in keys)
        if (hint := did_you_mean(top, known)) or twins or len(unlisted) < len(tops):
            raise NotATreeError(
                f"{source.at(next(edge.line for edge in edges if edge.u == top))}: this is not a "
                f"tree: it is not connected. The parent {shown(top)} has no row of its own.{hint}"
                " If it is a root, give it a row with no parent."
            )
    if len(tops) < 2:
        return listing._replace(root=tops[0] if tops else None)
    root: Hashable = unused_name("root", nodes)
    note = f"{source.name}: {listed(tops)} have no parent, so they were put under one root."
    edges += [Edge(root, top, None, None) for top in tops]
    return Listing(source, edges, nodes | {root: {}}, root, (note,))


def _levels(plan: Plan, options: TreeOptions) -> Listing:
    sheet, source, items = plan.sheet, plan.sheet.table.source, plan.label
    options.refuse(source, "groups without lengths", "weight", "columns")
    hierarchy, attributes = Hierarchy(), {}
    labels = {path: tuple(map(to_label, path)) for path in set(plan.paths)}
    check_size(source.name, depth := max(map(len, labels)), "levels of groups")
    # A path may end with the item itself, as a file's path ends with its name.
    if items and depth > 1 and [path[-1:] for path in plan.paths] == list(zip(items.cells)):
        items = None
    for row, cells, path in zip(sheet.rows, plan.level_cells, plan.paths, strict=True):
        where, item = source.at(row.line), to_label(row.get(items.index)) if items else None
        if any(cells) and not cells[0]:
            what = shown(item or next(filter(None, cells)))
            raise NotATreeError(
                f"{where}: {what} has a subgroup but no group above it. Fill it in."
            )
        if item == "" or not (items or any(cells)):
            raise NotATreeError(f"{where}: the item is missing. Name it, or remove the row.")
        if items:
            hierarchy.add_item(item, labels[path], where, row.line)
        else:
            node = hierarchy.reach(labels[path], row.line)
            if plan.titles:
                hierarchy.titles[node] = to_label(row.get(plan.titles.index))
                attributes[node] = {"id": to_label(cells[0])}
            elif plan.ids:
                attributes[node] = {"id": to_label(row.get(plan.ids.index))}
    # These are the tables that `tree_from_groups` could be given, and they get the same names.
    is_plain = options.format == "groups" or all(words.is_group(c.heading) for c in plan.columns)
    whole_paths = items is not None and is_plain and not any(plan.separators)
    return hierarchy_listing(source, hierarchy, {}, attributes, whole_paths=whole_paths)
