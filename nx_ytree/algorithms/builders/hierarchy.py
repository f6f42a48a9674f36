"""Categories within categories, however they were written down."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence

from nx_ytree._messages import shown
from nx_ytree.exceptions import NotATreeError
from nx_ytree.model.names import tidy, to_label, unused_name

ROOT = 0
_LONGEST_NAME = 200


class Hierarchy:
    """Nodes by number, each after its parent. Their titles may repeat; `names` tells them apart.

    Node 0 is a root above everything. It is left out of the tree if it has only one child.
    """

    def __init__(self) -> None:
        self.parents = [ROOT]
        self.titles: list[Hashable] = [None]
        self.places: list[int | None] = [None]  # Where each was first seen, for messages.
        self.items: dict[Hashable, int] = {}  # The nodes that must keep their titles as names.
        self._categories: dict[tuple[int, Hashable], int] = {}

    def add(self, parent: int, title: Hashable, place: int | None = None) -> int:
        self.parents.append(parent)
        self.titles.append(title)
        self.places.append(place)
        return len(self.parents) - 1

    def reach(self, path: Iterable[Hashable], place: int | None = None) -> int:
        """The category with these titles from the top down, which is added if it is new."""
        node = ROOT
        for title in path:
            if (node, title) not in self._categories:
                self._categories[node, title] = self.add(node, title, place)
            node = self._categories[node, title]
        return node

    def add_item(
        self, item: Hashable, path: Sequence[Hashable], where: str, place: int | None
    ) -> int:
        """Hang an item from its category. It may be listed again, but not in another."""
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
        """The first node that is part of the tree. All later ones are, too."""
        return 1 if self.parents.count(ROOT) == 2 else ROOT

    def names(self, whole_paths: bool = False) -> list[Hashable]:
        """A distinct name for each node: its title if that is clear, or else "parent/title".

        With `whole_paths`, every category is named by its whole path.
        """
        names: list[Hashable] = [None] * len(self.parents)
        for node in self.items.values() if whole_paths else self._clearly_titled():
            names[node] = self.titles[node]
        taken = set(names)
        for node, title in enumerate(self.titles):
            if names[node] is not None:
                continue
            if title is None:
                name = "root" if node <= self.root else f"inner{node}"
            else:
                name = self._path(node) if whole_paths else self._under_parent(node, names)
                if name in taken or not name or to_label(name) != name:
                    name = f"group {name}".strip()
                if name in taken and not whole_paths:
                    name = f"{title} ({node})"
            names[node] = unused_name(name, taken)
            if node or whole_paths or self.root == ROOT:
                taken.add(names[node])
        return names

    def nodes(self, names: Sequence[Hashable]) -> dict[Hashable, dict[str, object]]:
        """The tree's nodes, items first. One that is not called by its title has it as "label"."""
        nodes: dict[Hashable, dict[str, object]] = {item: {} for item in self.items}
        for node in range(self.root, len(names)):
            title = self.titles[node]
            is_plain = title is None or title == names[node]
            nodes[names[node]] = {} if is_plain else {"label": str(title)}
        return nodes

    def _clearly_titled(self) -> Iterable[int]:
        """Items; then leaves and categories, in that order, if no other such has their title."""
        yield from self.items.values()
        inner, uses = set(self.parents), Counter(self.titles)
        leaves = Counter(title for node, title in enumerate(self.titles) if node not in inner)
        for node, title in enumerate(self.titles):
            # Beside numbered items, a numbered category could pass for one.
            if title in self.items or title is None or (self.items and isinstance(title, int)):
                continue
            if (uses if node in inner else leaves)[title] == 1:
                yield node

    def _under_parent(self, node: int, names: Sequence[Hashable]) -> str:
        parent, title = self.parents[node], str(self.titles[node])
        name = f"{names[parent]}/{title}" if parent else title
        return name if len(name) <= _LONGEST_NAME else f"{title} ({node})"

    def _path(self, node: int) -> str:
        titles = []
        while node:
            titles.append(tidy(str(self.titles[node])))
            node = self.parents[node]
        return "/".join(reversed(titles))
