"""`Swap` and `Transform`: a transposition of two nodes, and a sequence of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import Generic, overload

import attrs

from nx_ytree._messages import listed
from nx_ytree.exceptions import RankingError
from nx_ytree.model.orderings import distinct, items_of
from nx_ytree.model.types import Item, Node, On, Ordering, Place, Ranking

__all__ = ["Swap", "Transform"]


@attrs.frozen
class Swap(Generic[Node]):
    """An exchange of the tree nodes `u` and `v`. Its `cost` is their distance in the tree."""

    u: Node
    v: Node
    cost: float


@attrs.frozen
class Transform(Generic[Node]):
    """A sequence of swaps, with its cost and a lower bound on the cost of any equivalent one.

    Attributes
    ----------
    swaps : tuple of Swap
    cost : number
        The total cost of the swaps. With float weights it is the exact total, rounded once.
    lower_bound : number
        No sequence with the same effect costs less.
    is_optimal : bool
        Whether `cost` equals `lower_bound` before any rounding. False means only that the sequence
        is not proved optimal.
    on : "items" or "positions"
        Whether the swaps name items or places.

    See Also
    --------
    swap_sequence : The swaps between two rankings.
    decompose : The swaps for a permutation.
    """

    swaps: tuple[Swap[Node], ...]
    cost: float
    lower_bound: float
    is_optimal: bool = attrs.field()
    on: On = attrs.field(default="items", kw_only=True)

    @is_optimal.default
    def _meets_bound(self) -> bool:
        return self.cost == self.lower_bound

    def __len__(self) -> int:
        return len(self.swaps)

    def __iter__(self) -> Iterator[Swap[Node]]:
        return iter(self.swaps)

    @overload
    def apply(self, ranking: Mapping[Place, Item]) -> dict[Place, Item]: ...  # type: ignore[overload-overlap]
    @overload
    def apply(self, ranking: tuple[Item, ...]) -> tuple[Item, ...]: ...  # type: ignore[overload-overlap]
    @overload
    def apply(self, ranking: Ordering[Item]) -> list[Item]: ...
    def apply(self, ranking: Ranking[Hashable]) -> object:
        """The ranking after all the swaps: a dict for a mapping, a tuple for a tuple, or a list.

        On items, a swap exchanges `u` and `v` wherever they stand; on positions, it exchanges what
        stands at those places. A swap may involve an unranked node, if later swaps put it back.

        Parameters
        ----------
        ranking : sequence or mapping

        Raises
        ------
        RankingError
            If the swaps would leave an unranked node in the ranking, or an item out of it.
        """
        items = items_of(ranking, "the ranking")
        distinct(items, "the ranking")
        places = list(ranking) if isinstance(ranking, Mapping) else range(len(items))
        result: Sequence[Hashable]
        if self.on == "items":
            destination = {start: node for node, start in self._origins(items).items()}
            result = [destination.get(item, item) for item in items]
        else:
            origin, item_at = self._origins(places), dict(zip(places, items, strict=True))
            result = [item_at[origin.get(place, place)] for place in places]
        if isinstance(ranking, Mapping):
            return dict(zip(places, result, strict=True))
        return tuple(result) if isinstance(ranking, tuple) else result

    def _origins(self, ranked: Sequence[Hashable]) -> dict[Hashable, Hashable]:
        """Put a token on each node, and map each swapped node to the start of its final token.

        Raises `RankingError` if the swaps, taken together, move a node that is not in `ranked`.
        """
        origin: dict[Hashable, Hashable] = {}
        for swap in self.swaps:
            u, v = swap.u, swap.v
            origin[u], origin[v] = origin.get(v, v), origin.get(u, u)
        known = set(ranked)
        if absent := [
            node for node, start in origin.items() if node != start and node not in known
        ]:
            raise RankingError(
                f"These swaps move {listed(absent)}, which the ranking does not have among "
                f"its {self.on}. Apply them to a ranking with the same {self.on} as the one "
                "that they were computed for."
            )
        return origin
