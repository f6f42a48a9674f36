"""Read the rows of a table as a plan says. Nothing here guesses."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Option, options_of
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import FormatError, NotATreeError
from nx_ytree.model.names import name_key, to_label, unused_name
from nx_ytree.readwrite.text.numbers import parse_number
from nx_ytree.readwrite.text.source import check_size
from nx_ytree.readwrite.text.tables import Row, is_missing_word, title_warning
from nx_ytree.readwrite.trees import vocabulary as words
from nx_ytree.readwrite.trees.doubts import Answer, Doubt
from nx_ytree.readwrite.trees.listing import Edge, Listing, hierarchy_listing
from nx_ytree.readwrite.trees.table.plan import Plan
from nx_ytree.readwrite.trees.table.sheet import names
from nx_ytree.readwrite.trees.validation import MAX_SUSPECTS


def execute(plan: Plan) -> Listing:
    """Return the nodes and edges, with a warning for every row or column that is left out."""
    sheet, source, options = plan.sheet, plan.sheet.source, plan.sheet.options
    if sheet.header:
        banners = [row for row in sheet.title if "" in row.cells]
        sheet.table.check_width(sheet.rows, max(len(row.cells) for row in (sheet.header, *banners)))
    elif plan.kind == "edges" and not options.columns:
        sheet.table.check_width(sheet.rows, 3)
    listing = {"edges": _edges, "parents": _parents, "levels": _levels}[plan.kind](plan)
    listing.how = plan.describe()
    if sheet.title:
        listing.note(title_warning(source, sheet.title))
    if sheet.header and sheet.is_header_guessed:
        guess = (
            f"{listed(sheet.header.cells)} were taken as headings. To say whether they are, pass "
        )
        listing.note(guess, Option("header"), ".", line=sheet.header.line)
    if plan.independents:
        listing.note("independents are not one party, so each gets its own group.")
    if plan.kind == "levels" and sheet.header and not options.levels:
        for broad, narrow in pairwise(plan.columns):
            is_odd = narrow.is_numeric > broad.is_numeric or narrow.nesting(broad) < 1
            if is_odd and narrow not in sheet.levels:
                guess = f"{shown(narrow.name)} was taken as a level. If it is none, pass "
                listing.note(guess, Option("levels"), ".")
    is_chosen = {
        "edges": options.columns or options.weight or options.default_length is not None,
        "parents": options.columns or options.label,
        "levels": options.levels and (plan.label or options.label is not None),
    }
    if not is_chosen[plan.kind]:
        listing.note_unused(names(plan.unused), f" It was read as {plan.describe_columns()}.")
    return listing


def _with_lengths(plan: Plan, links: Sequence[tuple[str, str, Row]]) -> Iterator[Edge]:
    """Yield an edge for each pair of names, with the length that its row gives."""
    at = plan.length.index if plan.length else None
    try:
        mark = plan.sheet.table.decimal_mark((row.line, row.get(at)) for _, _, row in links)
    except FormatError as error:
        if not (marks := options_of(error)):
            raise
        # Its last sentence suggests both marks, of which only those that work are offered.
        reason = FormatError(str(error).rpartition(". ")[0] + ".")
        raise Doubt(reason, [Answer({name: value}) for name, value in marks]) from None
    for u, v, row in links:
        length = parse_number(text, mark) if (text := row.get(at)) else None
        if text and length is None:
            fault = f"the length {shown(text)} is not a finite number."
            raise plan.sheet.source.error(row.line, fault)
        yield Edge(to_label(u), to_label(v), length, row.line)


def _edges(plan: Plan) -> Listing:
    sheet, (u, v) = plan.sheet, plan.columns
    if sheet.options.label is not None:
        raise sheet.source.error(None, Option("label"), " does not apply to an edge list.")
    links = list(zip(u.cells, v.cells, sheet.rows, strict=True))
    edges = list(_with_lengths(plan, links))
    for one, other, row in links:
        if not one or not other:
            raise sheet.source.error(
                row.line,
                f"an edge needs two nodes, but this row holds {listed(row.cells)}. "
                "Each row is source, target and, optionally, weight.",
            )
    return Listing(sheet.source, edges)


def _parents(plan: Plan) -> Listing:
    sheet, source, (key, parent) = plan.sheet, plan.sheet.source, plan.columns
    is_edge_list = plan.is_edge_list  # There, 0 is a node like any other.
    root_marks = {*words.NULL_MARKS, *(() if is_edge_list else words.ROOT_IDS)}
    root_marks.update(sheet.options.missing or ())
    attributes = {c.heading: c.index for c in sheet.others(key, parent, plan.length) if c.heading}
    label = plan.label if plan.label is not key else None
    if label:
        attributes[label.heading or "name"] = label.index
    listing, first_rows, links = Listing(source), dict[str, Row](), []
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
            # An undirected graph would merge these two edges, and so hide the cycle.
            if above in first_rows and key.matching(first_rows[above].get(parent.index)) == name:
                pair = f"{shown(to_label(above))} and {shown(to_label(name))}"
                raise NotATreeError(
                    f"{source.at(row.line)}: this is not a tree: {pair} are each other's parent."
                )
            links.append((above, name, row))
            listing.nodes.setdefault(to_label(above), {})
        found = {
            heading: to_label(row.get(at)) for heading, at in attributes.items() if row.get(at)
        }
        listing.nodes.setdefault(to_label(name), {}).update(found)
    listing.edges += _with_lengths(plan, links)
    _put_under_one_root(listing, key.values)
    if label:
        listing.rename(label.heading or "name")
    return listing


def _put_under_one_root(listing: Listing, keys: set[str]) -> None:
    """Join the nodes that have no parent, unless one of them looks like a misspelt name."""
    source, edges, nodes = listing.source, listing.edges, listing.nodes
    children = {edge.v for edge in edges}
    tops = [node for node in nodes if node not in children]
    listing.root = tops[0] if len(tops) == 1 else None
    if len(children) < len(edges):  # A node has two parents, so these are edges with no root.
        return
    unlisted = [top for top in tops if str(top) not in keys]
    for top in unlisted[:MAX_SUSPECTS]:
        key = name_key(str(top))
        twins = [node for node in nodes if node != top and name_key(str(node)) == key]
        known = twins or (node for node in nodes if tops[1:] and str(node) in keys)
        if (hint := did_you_mean(top, known)) or twins or len(unlisted) < len(tops):
            raise NotATreeError(
                f"{source.at(next(edge.line for edge in edges if edge.u == top))}: this is not a "
                f"tree: it is not connected. The parent {shown(top)} has no row of its own.{hint}"
                " If it is a root, give it a row with no parent."
            )
    if len(tops) > 1:
        listing.root = unused_name("root", nodes)
        nodes[listing.root] = {}
        edges += [Edge(listing.root, top, None, None) for top in tops]
        listing.note(f"{listed(tops)} have no parent, so they were put under one root.")


def _levels(plan: Plan) -> Listing:
    sheet, source, items = plan.sheet, plan.sheet.source, plan.label
    hierarchy, attributes = Hierarchy(), dict[int, dict[str, object]]()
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
            continue
        node = hierarchy.reach(labels[path], row.line)
        if plan.titles:
            hierarchy.titles[node] = to_label(row.get(plan.titles.index))
            attributes[node] = {"id": to_label(cells[0])}
        elif plan.ids:
            attributes[node] = {"id": to_label(row.get(plan.ids.index))}
    # These are the tables that `tree_from_groups` could be given, and they get the same names.
    is_plain = sheet.options.format == "groups" or all(
        words.is_group(c.heading) for c in plan.columns
    )
    whole_paths = items is not None and is_plain and not any(plan.separators)
    return hierarchy_listing(source, hierarchy, attributes, whole_paths)
