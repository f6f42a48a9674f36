"""Build a tree from nested categories, and give every node a unique name.

`tree_from_groups` and the readers of outlines, paths and tables of levels all use this.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from nx_ytree._messages import shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.model.names import normalise_text, to_label, unused_name

ROOT = 0
_MAX_NAME_LENGTH = 200  # Without a limit, "parent/title" names would grow with the depth.


class Hierarchy:
    """A tree of categories and items under construction. Each node is numbered after its parent.

    A node's title is the text that the input gave it. Titles may repeat, and `names` makes them
    unique. Node 0 is an added root, which is left out of the tree if it has only one child.
    """

    def __init__(self) -> None:
        self.parents = [ROOT]
        self.titles: list[Hashable] = [None]
        # The line or row where each node first occurred, for error messages.
        self.places: list[int | None] = [None]
        self.items: dict[Hashable, int] = {}  # Each item's node. An item is named by its title.
        self._categories: dict[tuple[int, Hashable], int] = {}
        self._top_nodes = 0

    def add(self, parent: int, title: Hashable, place: int | None = None) -> int:
        """Add a child of `parent`, and return its number."""
        self._top_nodes += parent == ROOT
        self.parents.append(parent)
        self.titles.append(title)
        self.places.append(place)
        return len(self.parents) - 1

    def reach(self, path: Iterable[Hashable], place: int | None = None) -> int:
        """The number of the category with this path of titles. Missing categories are added."""
        node = ROOT
        for title in path:
            if (node, title) not in self._categories:
                self._categories[node, title] = self.add(node, title, place)
            node = self._categories[node, title]
        return node

    def add_item(
        self, item: Hashable, path: Sequence[Hashable], where: str, place: int | None
    ) -> int:
        """Add an item under the category `path`, and return its number.

        An item may be repeated in the same category. In another one it is an error, whose message
        starts with `where`.
        """
        parent = self.reach(path, place)
        if item not in self.items:
            self.items[item] = self.add(parent, item, place)
        elif (first := self.parents[self.items[item]]) != parent:
            raise NotATreeError(
                f"{where}: {shown(item)} is in both {shown(self._path(first))} and "
                f"{shown(self._path(parent))}. In a tree, an item has one group."
            )
        return self.items[item]

    @property
    def root(self) -> int:
        """The number of the tree's root: 1 if node 0 has only one child, and otherwise 0."""
        return 1 if self._top_nodes == 1 else ROOT

    def names(self, whole_paths: bool = False) -> list[Hashable]:
        """A unique name for each node: its title if that is unambiguous, or else "parent/title".

        With `whole_paths`, every category is named by its whole path.
        """
        names: list[Hashable] = [None] * len(self.parents)
        for node in self.items.values() if whole_paths else self._unambiguous_nodes():
            names[node] = self.titles[node]
        taken = set(names)
        for node, title in enumerate(self.titles):
            if names[node] is not None:
                continue
            if title is None:
                name = "root" if node <= self.root else f"inner{node}"
            else:
                name = self._path(node) if whole_paths else self._qualified_name(node, names)
                if name in taken or not name or to_label(name) != name:
                    name = f"group {name}".strip()
                if name in taken and not whole_paths:
                    name = f"{title} ({node})"
            names[node] = unused_name(name, taken)
            if node or whole_paths or self.root == ROOT:
                taken.add(names[node])
        return names

    def nodes(self, names: Sequence[Hashable]) -> dict[Hashable, dict[str, object]]:
        """The attributes of each node, by name, with the items first.

        A node whose name differs from its title has the title as its "label".
        """
        nodes: dict[Hashable, dict[str, object]] = {item: {} for item in self.items}
        for node in range(self.root, len(names)):
            title = self.titles[node]
            is_plain = title is None or title == names[node]
            nodes[names[node]] = {} if is_plain else {"label": str(title)}
        return nodes

    def _unambiguous_nodes(self) -> Iterable[int]:
        """Yield the nodes that can be named by their titles.

        These are the items, the leaves whose title no other leaf has, and the inner nodes whose
        title no other node has.
        """
        yield from self.items.values()
        inner, uses = set(self.parents), Counter(self.titles)
        leaves = Counter(title for node, title in enumerate(self.titles) if node not in inner)
        for node, title in enumerate(self.titles):
            # A category with a number as its title could be mistaken for a numbered item.
            if title in self.items or title is None or (self.items and isinstance(title, int)):
                continue
            if (uses if node in inner else leaves)[title] == 1:
                yield node

    def _qualified_name(self, node: int, names: Sequence[Hashable]) -> str:
        """The name "parent/title", or "title (number)" if that would be too long."""
        parent, title = self.parents[node], str(self.titles[node])
        name = f"{names[parent]}/{title}" if parent else title
        return name if len(name) <= _MAX_NAME_LENGTH else f"{title} ({node})"

    def _path(self, node: int) -> str:
        """The titles from the top down to this node, joined by slashes."""
        titles = []
        while node:
            titles.append(normalise_text(str(self.titles[node])))
            node = self.parents[node]
        return "/".join(reversed(titles))
