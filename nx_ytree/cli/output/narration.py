"""A sequence of swaps in words, and as JSON. Places count from 1.

A ranking as a table of places, with its items' groups.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

import networkx as nx

from nx_ytree.cli.inputs.tree_file import place_from_one
from nx_ytree.cli.output.console import counted, joined, number, paragraph, table
from nx_ytree.drawing.replay import Replay
from nx_ytree.model.names import is_made_up
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.transform import Transform

_EMPTY = object()  # What an unranked node holds at first, on positions.

_ON_ITEMS = """\
{nodes} {is_} in the tree but not in these rankings, and {acts} as a stand-in: an item steps out of
the ranking, the stand-in keeps a place filled, and a later swap brings the item back. Like any
other, such a swap costs the length of the tree's path between the two, and the detour can cost
less than direct swaps. No stand-in is left at the end."""
_ON_POSITIONS = """\
{nodes} {is_} in the tree but not among the places, and {acts} as a parking spot: an item waits
there, which leaves a place empty, until a later swap brings it back. Like any other, such a swap
costs the length of the tree's path between the two, and the detour can cost less than direct
swaps. No item is left waiting at the end."""


class Narration:
    def __init__(
        self, a: Sequence[Hashable], b: Sequence[Hashable], transform: Transform[Hashable]
    ) -> None:
        self._a, self._b, self._transform = a, b, transform
        self._replay = Replay(a, transform)
        self._on_items = transform.on == "items"

    def as_json(self) -> dict[str, object]:
        transform, size = self._transform, len(self._a)
        steps = [
            {
                "u": swap.u if self._on_items else place_from_one(swap.u),
                "v": swap.v if self._on_items else place_from_one(swap.v),
                "cost": swap.cost,
                "places": [row + 1 if row < size else None for row in rows],
            }
            for swap, rows in zip(transform, self._replay.exchanged_rows(), strict=True)
        ]
        return {
            "from": self._a,
            "to": self._b,
            "on": transform.on,
            "swaps": steps,
            "unranked": self._replay.unranked,
            "cost": transform.cost,
            "lower_bound": transform.lower_bound,
            "is_optimal": transform.is_optimal,
        }

    def lines(self) -> Iterator[str]:
        yield f"From: {joined(self._a)}"
        yield f"To:   {joined(self._b)}"
        yield ""
        if self._transform.swaps:
            yield from table(("Step", "Swap", "Cost", "What happens"), self._steps())
            yield ""
        if unranked := self._replay.unranked:
            words = (
                {"is_": "is", "acts": "acts"}
                if len(unranked) == 1
                else {"is_": "are", "acts": "each acts"}
            )
            text = _ON_ITEMS if self._on_items else _ON_POSITIONS
            yield from paragraph(text.format(nodes=joined([f"'{n}'" for n in unranked]), **words))
            yield ""
        yield self._total()

    def _steps(self) -> Iterator[tuple[int, str, float, str]]:
        unranked = self._replay.unranked
        held: list[object] = [*self._a, *(unranked if self._on_items else [_EMPTY] * len(unranked))]
        steps = zip(self._transform, self._replay.exchanged_rows(), strict=True)
        for step, (swap, (first, second)) in enumerate(steps, start=1):
            held[first], held[second] = held[second], held[first]
            moves = [
                self._move(held[new], old, new) for old, new in ((first, second), (second, first))
            ]
            nodes = f"{self._node(swap.u)} <-> {self._node(swap.v)}"
            yield step, nodes, swap.cost, ", ".join(filter(None, moves)) or "no place changes"

    def _node(self, node: Hashable) -> str:
        return f"place {node + 1}" if isinstance(node, int) and not self._on_items else str(node)

    def _move(self, what: object, old: int, new: int) -> str:
        """What a swap did to the contents of row `old`, which are now in row `new`."""
        size = len(self._a)
        if what is _EMPTY:
            return f"place {new + 1} is left empty" if new < size else ""
        if new < size:
            return f"{what} to place {new + 1}"
        if self._on_items:
            return f"{what} steps out" if old < size else ""
        return f"{what} waits at {self._replay.unranked[new - size]}"

    def _total(self) -> str:
        transform = self._transform
        total = f"{counted(len(transform), 'swap')}, total cost {number(transform.cost)}"
        if transform.is_optimal:
            return f"{total}: the least possible, so this is the distance."
        return (
            f"{total}: an upper bound on the distance, which is at least "
            f"{number(transform.lower_bound)}."
        )


def groups_of(
    G: nx.Graph[Hashable], items: Collection[Hashable], on: str
) -> dict[Hashable, Hashable]:
    """Each item's group, such as its party: the named, unranked node that it hangs from."""
    ranked, groups = set(items), {}
    for item in items:
        if on != "items" or G.degree(item) != 1:
            return {}
        [above] = nx.all_neighbors(G, item)
        if above not in ranked and not is_made_up(above):
            groups[item] = G.nodes[above].get("label", above)
    return groups if len(set(groups.values())) > 1 else {}


def places_table(
    ranking: Sequence[Hashable] | PartialRanking[Hashable],
    groups: Mapping[Hashable, Hashable],
    most: int | None = None,
) -> Iterator[str]:
    """Tied items share the first of their places."""
    ties = ranking.groups if isinstance(ranking, PartialRanking) else [[one] for one in ranking]
    rows: list[tuple[object, ...]] = []
    for tie in ties:
        place = len(rows) + 1
        rows += [(place, str(item), str(groups.get(item, ""))) for item in tie]
    if not rows:
        yield "(nothing ranked)"
        return
    width = 3 if groups else 2
    yield from table(("Place", "Item", "Group")[:width], [row[:width] for row in rows[:most]])
    if most is not None and len(rows) > most:
        yield f"and {len(rows) - most:,} more, which --json lists"
