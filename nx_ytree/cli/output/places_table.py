"""A ranking as a table of places, with its items' groups."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

import networkx as nx

from nx_ytree.cli.output.console import table
from nx_ytree.model.names import is_made_up
from nx_ytree.model.partial import PartialRanking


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
