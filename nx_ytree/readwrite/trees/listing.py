"""The nodes and edges that a reader finds in a file, before they are checked to be a tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeAlias, TypeVar, cast

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import Label, normalise_text, to_label, unused_name
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.numbers import parse_plain_number
from nx_ytree.readwrite.text.source import Source, check_nodes

Nodes: TypeAlias = dict[Hashable, dict[str, object]]  # The attributes of each node.
_Tree = TypeVar("_Tree")


class Edge(NamedTuple):
    u: Hashable
    v: Hashable
    length: float | None
    line: int | None


class Listing(NamedTuple):
    """The nodes and edges of a file. `nodes` may leave out nodes that `edges` mentions."""

    source: Source
    edges: list[Edge]
    nodes: Nodes
    root: Hashable = None
    notes: tuple[str, ...] = ()  # Warnings to issue if the edges do form a tree.
    how: str | None = None  # For a table, how it was read, in plain words.


def hierarchy_listing(
    source: Source,
    hierarchy: Hierarchy,
    lengths: Mapping[int, object] = {},
    attributes: Mapping[int, Mapping[str, object]] = {},
    notes: Iterable[str] = (),
    whole_paths: bool = False,
) -> Listing:
    """Convert a `Hierarchy` to a `Listing`, in which every node has a distinct name.

    `lengths` and `attributes` are keyed by the hierarchy's node numbers. A node's length is that of
    the edge to its parent. With `whole_paths`, each category is named by its whole path.
    """
    check_nodes(source.name, len(hierarchy.parents) - 1)
    if len(hierarchy.parents) == 1:
        raise source.error(None, "it lists no items.")
    names, root = hierarchy.names(whole_paths), hierarchy.root
    nodes = hierarchy.nodes(names)
    for node, node_attributes in attributes.items():
        nodes[names[node]].update(node_attributes)
    edges = []
    for node in range(root + 1, len(names)):
        u, v, line = names[hierarchy.parents[node]], names[node], hierarchy.places[node]
        edges.append(Edge(u, v, attribute_length(source, line, u, v, lengths.get(node)), line))
    inner = set(hierarchy.parents)
    leaves = (
        (title, names[number])
        for number, title in enumerate(hierarchy.titles)
        if number not in inner
    )
    repeats = [] if hierarchy.items else _repeat_notes(source, leaves)
    return Listing(source, edges, nodes, names[root], (*notes, *repeats))


def relabelled(listing: Listing, label: str) -> Listing:
    """Rename the nodes to the values of their attribute `label`, modifying `listing` in place.

    Each node keeps its old name in the attribute "id". Where values repeat, the old name is added
    in brackets.
    """
    source, edges, nodes, root, notes, _ = listing
    keys = {key: None for attributes in nodes.values() for key in attributes}
    in_any_case = (key for key in keys if key.casefold() == label.casefold())
    key = label if label in keys else next(in_any_case, None)
    if key is None and label.casefold() == "id":
        return listing
    if key is None:
        hint = f" They have {listed(keys)}." if keys else ""
        raise source.error(
            None, Option("label"), f" names {shown(label)}, which no node has.{hint}"
        )
    titles = {node: title_of(source, None, data.get(key)) for node, data in nodes.items()}
    uses: Counter[Hashable] = Counter(titles.values())
    names: dict[Hashable, Hashable] = {}
    for node, title in titles.items():
        if title is None and node not in uses:
            names[node] = node
        elif title is None or uses[title] > 1:
            names[node] = unused_name(f"{'node' if title is None else title} ({node})", uses)
        else:
            names[node] = title
        uses[names[node]] += 1
    for number, (u, v, length, line) in enumerate(edges):
        edges[number] = Edge(names[u], names[v], length, line)
    for node, attributes in nodes.items():
        attributes.setdefault("id", node)
    repeats = _repeat_notes(source, ((titles[node], names[node]) for node in nodes))
    renamed = {names[node]: attributes for node, attributes in nodes.items()}
    return Listing(source, edges, renamed, names.get(root), (*notes, *repeats))


def chosen_tree(source: Source, trees: Iterable[_Tree], index: int | None) -> _Tree:
    """Return the tree at `index` or, if that is None, the only tree of the file."""
    count, tree = 0, None
    for count, tree in enumerate(trees, 1):
        if count - 1 == index:
            return tree
    if tree is None:
        raise FormatError(f"{source.name} holds no tree.")
    summary = f"{source.name} holds {count:,} tree{'s' * (count > 1)}"
    if index is not None:
        raise OptionError(Message(f"{summary}, and ", Option("index"), " is too large."))
    if count > 1:
        raise FormatError(Message(f"{summary}. Choose one with ", Option("index"), "."))
    return tree


def title_of(source: Source, place: int | None, value: object) -> Label | None:
    """Return the name that an attribute's value gives, or None if it is blank."""
    if value is None or (isinstance(value, str) and not normalise_text(value)):
        return None
    return to_label(name_text(source, place, value))


def attribute_length(
    source: Source, place: int | None, u: Hashable, v: Hashable, value: object
) -> float | None:
    """Parse the length of the edge (u, v) from a number or text. Return None if it is blank."""
    if isinstance(value, str):
        text = value.strip()
        value = parse_plain_number(text)
        value = (text or None) if value is None else value
    if value is not None and type(value) not in (int, float):
        raise source.error(
            place,
            f"the edge from {shown(u)} to {shown(v)} has the length {shown(value)}, which is "
            "not a finite number.",
        )
    return cast(float | None, value)


def unused_notes(source: Source, names: Collection[str], *hint: Part) -> tuple[str, ...]:
    """Return a warning about the columns or fields that are not used, if there are any."""
    verb = "is" if len(names) == 1 else "are"
    note = Message(f"{source.name}: {listed(names)} {verb} not used in the tree.", *hint)
    return (note,) if names else ()


def _repeat_notes(source: Source, named: Iterable[tuple[Hashable, Hashable]]) -> list[str]:
    """Return a warning if repeated titles were changed. `named` holds (title, name) pairs."""
    changed = {name: title for title, name in named if title is not None and title != name}
    if not changed:
        return []
    return [
        f"{source.name}: several nodes share a name, such as "
        f"{shown(next(iter(changed.values())))}. They were kept apart as {listed(changed)}."
    ]
