"""Replays swaps on a ranking, one at a time."""

from collections.abc import Hashable, Iterator, Mapping
from typing import cast

from nx_ytree.model.orderings import items_of
from nx_ytree.model.transform import Transform
from nx_ytree.model.types import Item, Node, Ranking


class Replay:
    """A row for each place of a ranking, and a spare row for each unranked node that is swapped.

    On items, a spare row starts with its node in it. On positions, it is the node, and starts
    empty.
    """

    def __init__(self, ranking: Ranking[Item], transform: Transform[Node]) -> None:
        self.items: list[Hashable] = list(items_of(ranking, "a"))
        self.places: list[Hashable] = list(
            cast("Mapping[Hashable, Item]", ranking)
            if isinstance(ranking, Mapping)
            else range(len(self.items))
        )
        ranked = self.items if transform.on == "items" else self.places
        self._first_row = {node: row for row, node in enumerate(ranked)}
        for swap in transform:
            for node in (swap.u, swap.v):
                self._first_row.setdefault(node, len(self._first_row))
        self.unranked = list(self._first_row)[len(ranked) :]
        self._transform = transform

    def exchanged_rows(self) -> Iterator[tuple[int, int]]:
        """For each swap, the rows whose contents change places: that of `u`, and that of `v`."""
        row = dict(self._first_row)
        for swap in self._transform:
            yield row[swap.u], row[swap.v]
            if self._transform.on == "items":
                row[swap.u], row[swap.v] = row[swap.v], row[swap.u]
