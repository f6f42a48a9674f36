"""`Explanation`: a total that is divided among the subtrees of a tree."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Mapping
from fractions import Fraction
from typing import Generic, Literal, NamedTuple

import attrs

from nx_ytree._messages import readable
from nx_ytree._text_tables import aligned
from nx_ytree.model.lengths import Scale
from nx_ytree.model.names import is_generated_name
from nx_ytree.model.rooted import common_ancestor
from nx_ytree.model.tree import TreeMetric, as_tree
from nx_ytree.model.types import Graph, Node

__all__ = ["Explanation"]

PRINTED_ROWS = 12
_MAX_DECIMALS = 9
_NAMED_ITEMS = 3  # A subtree with no name of its own is described by this many of its items.


class SubtreeRow(NamedTuple, Generic[Node]):
    """One row of an `Explanation`, whose docstring describes the fields."""

    subtree: Node
    items: tuple[Node, ...]
    contribution: float
    share: float
    shift: float | None = None
    p_value: float | None = None
    shifts: Mapping[Hashable, float] | None = None


@attrs.frozen(kw_only=True, repr=False)
class Explanation(Generic[Node]):
    """A distance, or a statistic of many distances, divided among the subtrees of the tree.

    It prints as a table. For a data frame, use ``pd.DataFrame(explanation.to_dict())``. With
    groups, the table names the two whose shifts are clearest: the largest for their group's size.

    Attributes
    ----------
    total : number
        What is explained. The rows, the places and the edges each add up to it.
    rows : tuple of named tuples
        The subtrees that contribute, largest contribution first. Edges that split the items alike
        are one row. A row has these fields:

        - ``subtree``: the node at the top of the subtree, and ``items``: the items in it.
        - ``contribution``: the part of `total` on the edge above the subtree, and ``share``: that
          part as a fraction of `total`. The edges inside the subtree have rows of their own.
        - ``shift``, from `explain`: how many places higher its items are in the second ranking, on
          average. It is negative if they moved down.
        - ``shifts``, from `compare_groups`: for each group, how many places higher it ranks the
          items than all voters do.
        - ``p_value``, from `compare_groups`: the test of whether the groups differ on this edge,
          adjusted for the number of rows.

    See Also
    --------
    explain, diversity, compare_groups : The functions that return one.
    """

    total: float
    rows: tuple[SubtreeRow[Node], ...] = attrs.field(hash=False)
    _places: tuple[tuple[int | Literal["later"], float], ...]
    _group_sizes: tuple[tuple[Hashable, int], ...] = ()
    _tree: TreeMetric[Node] = attrs.field(eq=False)
    # (u, v, rate): each edge between two node numbers contributes `rate` times its integer length.
    _paths: tuple[tuple[int, int, int], ...] = attrs.field(eq=False)
    _scale: Scale = attrs.field(eq=False)

    @property
    def by_place(self) -> dict[int | Literal["later"], float]:
        """The part of `total` at each place, counted from 1. For the footrule, k is the top k.

        The key "later" has all the places after the end of the longest ranking, if they contribute.
        The swap distance does not split by place, so its dict is empty.
        """
        return dict(self._places)

    def to_graph(self) -> Graph[Node]:
        """The tree as a new `nx.Graph`, with a "weight" and a "contribution" on every edge."""
        tree = as_tree(self._tree)
        parent, depth, head = tree.rooted.parent, tree.rooted.depth, tree.rooted.head
        rates = [0] * len(tree)
        for u, v, rate in self._paths:
            rates[u] += rate
            rates[v] += rate
            rates[common_ancestor(parent, head, u, v)] -= 2 * rate
        G = tree.to_graph()
        for node in range(len(tree) - 1, 0, -1):
            up = parent[node]
            rates[up] += rates[node]
            contribution = self._scale.number(rates[node] * (depth[node] - depth[up]))
            G[tree.labels[up]][tree.labels[node]]["contribution"] = contribution
        if tree.declared_root is not None:
            G.graph["root"] = tree.labels[tree.declared_root]
        return G

    def to_dict(self) -> dict[str, list[object]]:
        """The rows as columns, which ``pd.DataFrame`` and ``pl.DataFrame`` take.

        Fractions become floats, unused fields are left out, and each group's shifts are a column.
        """
        columns: dict[str, list[object]] = {
            "subtree": [row.subtree for row in self.rows],
            "items": [list(row.items) for row in self.rows],
            "contribution": [_plain(row.contribution) for row in self.rows],
            "share": [row.share for row in self.rows],
        }
        for row in self.rows:
            extras = {"shift": row.shift, "p_value": row.p_value}
            extras |= {f"shift: {group}": shift for group, shift in (row.shifts or {}).items()}
            for name, value in extras.items():
                if value is not None:
                    columns.setdefault(name, []).append(value)
        return columns

    def __repr__(self) -> str:
        return "\n".join(explanation_lines(self, PRINTED_ROWS))


def explanation_lines(explanation: Explanation[Node], max_rows: int) -> Iterator[str]:
    """Yield the table of the largest rows, then one row for all the others, and the total."""
    rows, others = explanation.rows[:max_rows], explanation.rows[max_rows:]
    amounts = [(subtree_name(row), row.contribution, row.share) for row in rows]
    if others:
        rest, share = sum(row.contribution for row in others), sum(row.share for row in others)
        amounts.append((f"{len(others):,} more", rest, share))
    amounts.append(("Total", explanation.total, 1 if rows else 0))
    largest = min(amounts[0][1], 1)
    table = [
        {"Subtree": name, "Contribution": rounded(amount, largest), "Share": f"{share:.1%}"}
        for name, amount, share in amounts
    ]
    for own, row in zip(table, rows, strict=False):
        own |= _direction_cells(row, group_sizes(explanation))
    header = list(table[0])
    cells = [header, *([row.get(name, "") for name in header] for row in table)]
    yield from aligned(cells, [name in ("Contribution", "Share", "p") for name in header])


def group_sizes(explanation: Explanation[Node]) -> dict[Hashable, int]:
    """The number of voters in each group, if the explanation is from `compare_groups`."""
    return dict(explanation._group_sizes)


def subtree_name(row: SubtreeRow[Node]) -> str:
    """The name of a row's node, or some of its items if that name is an item's or was generated."""
    if row.subtree in row.items:
        items = [row.subtree, *(item for item in row.items if item != row.subtree)]
    elif is_generated_name(row.subtree):
        items = list(row.items)
    else:
        return str(row.subtree)
    more = len(items) - _NAMED_ITEMS
    return " + ".join([*map(str, items[:_NAMED_ITEMS]), *[f"{more:,} more"] * (more > 0)])


def rounded(value: float, like: float | None = None) -> str:
    """A number to two decimals, or with more if `like` (by default itself) is below 1."""
    if abs(value) >= 10**15:
        return readable(value)
    if isinstance(value, int):
        return f"{value:,}"
    size = float(value if like is None else like)
    decimals = 2 - math.floor(math.log10(size)) if 0 < size < 1 else 2
    return f"{float(value):,.{decimals}f}" if decimals <= _MAX_DECIMALS else f"{float(value):.2e}"


def p_text(p_value: float) -> str:
    return f"{p_value:.3f}" if p_value >= 0.001 else f"{p_value:.1g}"


def _direction_cells(row: SubtreeRow[Node], sizes: Mapping[Hashable, int]) -> dict[str, str]:
    cells = {}
    if row.shift is not None:
        direction = "up" if row.shift > 0 else "down"
        cells["Places moved"] = f"{direction} {_places(row.shift)}" if row.shift else "none overall"
    if row.p_value is not None:
        cells["p"] = p_text(row.p_value)
    if shifts := row.shifts:
        # Small groups have large shifts by chance, so compare shifts in standard errors.
        evidence = {group: shift * math.sqrt(sizes[group]) for group, shift in shifts.items()}
        for name, choose in (("Higher in", max), ("Lower in", min)):
            group = choose(evidence, key=evidence.__getitem__)
            cells[name] = f"{group} ({'-' if shifts[group] < 0 else '+'}{_places(shifts[group])})"
    return cells


def _places(shift: float) -> str:
    return f"{abs(shift):.2f}" if abs(shift) >= 0.01 or not shift else f"{abs(shift):.1g}"


def _plain(value: float | Fraction) -> float:
    return float(value) if isinstance(value, Fraction) else value
