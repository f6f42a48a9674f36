"""Replays swaps on a ranking, one at a time."""

from collections.abc import Hashable, Iterator

from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.transform import Transform
from nx_ytree.model.types import Item, Node
from nx_ytree.model.validation import as_ranking


class Replay:
    """A row for each place of a ranking, and a spare row for each unranked node that is swapped.

    On items, a spare row starts with its node in it. On positions, it is the node, and starts
    empty.
    """

    def __init__(self, ranking: AnyRanking[Item], transform: Transform[Node]) -> None:
        checked = as_ranking(ranking, "a")
        self.items: list[Hashable] = list(checked.listed)
        self.is_mapping = checked.places is not None
        self.places: list[Hashable] = list(checked.places or range(len(self.items)))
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
