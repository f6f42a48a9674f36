"""What every reader finds in a file: nodes and edges, with their places in it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeAlias, TypeVar, cast

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import Label, tidy, to_label, unused_name
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.numbers import parse_plain_number
from nx_ytree.readwrite.text.source import Source, check_nodes

Nodes: TypeAlias = dict[Hashable, dict[str, object]]  # With their attributes.
_Tree = TypeVar("_Tree")


class Edge(NamedTuple):
    u: Hashable
    v: Hashable
    length: float | None
    line: int | None


class Listing(NamedTuple):
    source: Source
    edges: list[Edge]
    nodes: Nodes
    root: Hashable = None
    notes: tuple[str, ...] = ()  # Warnings, which wait until the file has proved to be a tree.


def hierarchy_listing(
    source: Source,
    hierarchy: Hierarchy,
    lengths: Mapping[int, object] = {},
    attributes: Mapping[int, Mapping[str, object]] = {},
    notes: Iterable[str] = (),
    whole_paths: bool = False,
) -> Listing:
    """`lengths` are of the edges above the nodes."""
    check_nodes(source.name, len(hierarchy.parents) - 1)
    if len(hierarchy.parents) == 1:
        raise source.error(None, "it lists no items.")
    names, root = hierarchy.names(whole_paths), hierarchy.root
    nodes = hierarchy.nodes(names)
    for node, found in attributes.items():
        nodes[names[node]].update(found)
    edges = []
    for node in range(root + 1, len(names)):
        u, v, place = names[hierarchy.parents[node]], names[node], hierarchy.places[node]
        edges.append(Edge(u, v, attribute_length(source, place, u, v, lengths.get(node)), place))
    inner = set(hierarchy.parents)
    leaves = ((title, names[at]) for at, title in enumerate(hierarchy.titles) if at not in inner)
    repeats = [] if hierarchy.items else _repeat_notes(source, leaves)
    return Listing(source, edges, nodes, names[root], (*notes, *repeats))


def relabelled(listing: Listing, label: str) -> Listing:
    """With the nodes named by one of their attributes. Each keeps its old name as "id"."""
    source, edges, nodes, root, notes = listing
    keys = {key: None for attributes in nodes.values() for key in attributes}
    key = (
        label
        if label in keys
        else next((k for k in keys if k.casefold() == label.casefold()), None)
    )
    if key is None and label.casefold() == "id":
        return listing
    if key is None:
        have = f" They have {listed(keys)}." if keys else ""
        raise source.error(
            None, Option("label"), f" names {shown(label)}, which no node has.{have}"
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
    for at, (u, v, length, line) in enumerate(edges):
        edges[at] = Edge(names[u], names[v], length, line)
    for node, attributes in nodes.items():
        attributes.setdefault("id", node)
    repeats = _repeat_notes(source, ((titles[node], names[node]) for node in nodes))
    renamed = {names[node]: attributes for node, attributes in nodes.items()}
    return Listing(source, edges, renamed, names.get(root), (*notes, *repeats))


def title_of(source: Source, place: int | None, value: object) -> Label | None:
    """The name that an attribute holds; None if it is blank."""
    if value is None or (isinstance(value, str) and not tidy(value)):
        return None
    return to_label(name_text(source, place, value))


def _repeat_notes(source: Source, named: Iterable[tuple[Hashable, Hashable]]) -> list[str]:
    changed = {name: title for title, name in named if title is not None and title != name}
    if not changed:
        return []
    return [
        f"{source.name}: several nodes share a name, such as "
        f"{shown(next(iter(changed.values())))}. They were kept apart as {listed(changed)}."
    ]


def left_out(source: Source, names: Collection[str], *rest: Part) -> tuple[str, ...]:
    """A note on the columns or fields that play no part in the tree, if there are any."""
    verb = "plays" if len(names) == 1 else "play"
    note = Message(f"{source.name}: {listed(names)} {verb} no part in the tree.", *rest)
    return (note,) if names else ()


def attribute_length(
    source: Source, place: int | None, u: Hashable, v: Hashable, value: object
) -> float | None:
    """The length that an attribute holds, as a number or as text."""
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


def chosen_tree(source: Source, trees: Iterable[_Tree], index: int | None) -> _Tree:
    """The tree that `index` picks from a file's, or else its only one."""
    count, tree = 0, None
    for count, tree in enumerate(trees, 1):
        if count - 1 == index:
            return tree
    if tree is None:
        raise FormatError(f"{source.name} holds no tree.")
    holds = f"{source.name} holds {count:,} tree{'s' * (count > 1)}"
    if index is not None:
        raise OptionError(Message(f"{holds}, and ", Option("index"), " is past the last."))
    if count > 1:
        raise FormatError(Message(f"{holds}. Choose one with ", Option("index"), "."))
    return tree
