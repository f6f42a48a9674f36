"""Replays a sequence of swaps on a ranking, for `draw_swaps` and `nx-ytree swaps`."""

from collections.abc import Hashable, Iterator

from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.transform import Transform
from nx_ytree.model.types import Item, Node
from nx_ytree.model.validation import as_ranking


class Replay:
    """Tracks which rows each swap exchanges.

    There is one row for each place of the ranking, followed by a spare row for each unranked node
    that is swapped. On items, a spare row initially holds its node. On positions, the spare row is
    the node, and is initially empty.

    Attributes
    ----------
    items, places : list
        The initial item, and the place, of each row of the ranking.
    is_mapping : bool
        Whether the ranking is a mapping, whose keys are the places.
    unranked : list
        The node of each spare row.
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
        """Yield the two rows that each swap exchanges: the row of `u`, then the row of `v`."""
        row = dict(self._first_row)
        for swap in self._transform:
            yield row[swap.u], row[swap.v]
            if self._transform.on == "items":
                row[swap.u], row[swap.v] = row[swap.v], row[swap.u]
