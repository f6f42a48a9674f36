"""The nodes and edges that a reader finds in a file, before they are checked to be a tree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping
from typing import NamedTuple, TypeAlias, TypeVar

import attrs
import networkx as nx

from nx_ytree._messages import listed, shown
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import FormatError, OptionError
from nx_ytree.model.names import Label, normalise_text, to_label, unused_name
from nx_ytree.readwrite.text.labels import name_text
from nx_ytree.readwrite.text.source import Source, check_nodes

Fields: TypeAlias = dict[str, object]  # The attributes of a node or an edge.
_Tree = TypeVar("_Tree")


class Edge(NamedTuple):
    u: Hashable
    v: Hashable
    length: float | None
    line: int | None

    def __str__(self) -> str:
        return f"the edge from {shown(self.u)} to {shown(self.v)}"


@attrs.define
class Listing:
    """The nodes and edges of a file. `nodes` may leave out nodes that `edges` mentions."""

    source: Source
    edges: list[Edge] = attrs.Factory(list)
    nodes: dict[Hashable, Fields] = attrs.Factory(dict)
    root: Hashable = None
    notes: list[str] = attrs.Factory(list)  # Warnings to issue if the edges do form a tree.
    how: str = ""  # How it was read, in words that follow "Read as".
    tree: nx.Graph[Hashable] = attrs.Factory(nx.Graph)  # `validation.checked` builds this.

    def digest(self) -> int:
        """Return a number that is the same for listings of the same edges, in any order."""
        return hash(frozenset((frozenset(edge[:2]), edge.length) for edge in self.edges))

    def rename(self, label: str) -> None:
        """Name the nodes by the values of their attribute `label`.

        Each keeps its old name in the attribute "id". Where values repeat, the old name is added in
        brackets.
        """
        keys = {key: None for fields in self.nodes.values() for key in fields}
        in_any_case = (key for key in keys if key.casefold() == label.casefold())
        key = label if label in keys else next(in_any_case, None)
        if key is None and label.casefold() == "id":
            return
        if key is None:
            raise no_such_label(self.source, label, keys)
        titles = {node: title_of(self.source, data.get(key)) for node, data in self.nodes.items()}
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
            self.nodes[node].setdefault("id", node)
        self.edges = [Edge(names[u], names[v], length, line) for u, v, length, line in self.edges]
        self.nodes = {names[node]: fields for node, fields in self.nodes.items()}
        self.root = names.get(self.root)
        self.note_repeats((titles[node], name) for node, name in names.items())

    def note(self, *message: Part, line: int | None = None) -> None:
        """Keep a warning, which will start with the file's name and the line."""
        self.notes.append(Message(f"{self.source.at(line)}: ", *message))

    def note_repeats(self, named: Iterable[tuple[Hashable, Hashable]]) -> None:
        """Warn if repeated titles were changed. `named` holds (title, name) pairs."""
        if changed := {name: title for title, name in named if title not in (None, name)}:
            example = shown(next(iter(changed.values())))
            kept = f"They were kept apart as {listed(changed)}."
            self.note(f"several nodes share a name, such as {example}. {kept}")

    def note_unused(self, names: Collection[str], *hint: Part) -> None:
        """Warn of the columns or fields that are not used, if there are any."""
        if names:
            verb = "is" if len(names) == 1 else "are"
            self.note(f"{listed(names)} {verb} not used in the tree.", *hint)


def hierarchy_listing(
    source: Source,
    hierarchy: Hierarchy,
    attributes: Mapping[int, Fields] = {},
    whole_paths: bool = False,
) -> Listing:
    """Convert a `Hierarchy` to a `Listing` with no lengths, in which every node has its own name.

    `attributes` is keyed by the hierarchy's node numbers. With `whole_paths`, each category is
    named by its whole path.
    """
    parents, root = hierarchy.parents, hierarchy.root
    check_nodes(source.name, len(parents) - 1)
    if len(parents) == 1:
        raise source.error(None, "it lists no items.")
    names = hierarchy.names(whole_paths)
    edges = [
        Edge(names[parents[node]], names[node], None, hierarchy.places[node])
        for node in range(root + 1, len(names))
    ]
    listing = Listing(source, edges, hierarchy.nodes(names), names[root])
    for node, fields in attributes.items():
        listing.nodes[names[node]].update(fields)
    if not hierarchy.items:
        leaves = sorted(set(range(len(names))) - set(parents))
        listing.note_repeats((hierarchy.titles[node], names[node]) for node in leaves)
    return listing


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


def title_of(source: Source, value: object) -> Label | None:
    """Return the name that an attribute's value gives, or None if it is blank."""
    if value is None or (isinstance(value, str) and not normalise_text(value)):
        return None
    return to_label(name_text(source, None, value))


def no_such_label(source: Source, label: str, keys: Collection[str]) -> FormatError:
    hint = f" They have {listed(keys)}." if keys else ""
    return source.error(None, Option("label"), f" names {shown(label)}, which no node has.{hint}")
