"""Build a tree from the groups that items belong to."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.exceptions import EmptyTreeError, NotATreeError, OptionError, WrongTypeError
from nx_ytree.model.lengths import checked_length
from nx_ytree.model.names import tidy, to_label, unused_name
from nx_ytree.model.types import Item

__all__ = ["tree_from_groups"]


def tree_from_groups(
    groups: Mapping[Item, Hashable] | Iterable[Iterable[Hashable]],
    *,
    lengths: Iterable[float] | None = None,
) -> nx.Graph[Hashable]:
    """Build a tree in which items of the same group are close.

    Each item hangs from its subgroup, each subgroup from its group, and the groups from a root.
    To read such a table from a file, use `read_tree`.

    Parameters
    ----------
    groups : iterable of rows, or mapping from item to group
        A row is ``(item, group)``, ``(item, group, subgroup)`` and so on. None, NaN or "" stands
        for no group.
    lengths : iterable of numbers, optional
        One for each column: the length of the edge above an item, above a group, above a subgroup
        and so on. All are 1 by default.

    Returns
    -------
    nx.Graph
        Its other nodes are called "root", "hot" and "hot/tea", for instance. A group whose name
        is a number or an item's is called "group hot".

    Raises
    ------
    NotATreeError
        If an item is in two groups, or in a subgroup but no group.
    EmptyTreeError
        If there are no items.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "coffee": "hot", "juice": "cold"})
    >>> T = nxy.TreeMetric.from_graph(G)
    >>> T.distance("tea", "coffee"), T.distance("tea", "juice")
    (2, 4)
    """
    if isinstance(groups, Mapping):
        rows = [_pair(item, group) for item, group in groups.items()]
    elif isinstance(groups, str) or not isinstance(groups, Iterable):
        raise WrongTypeError(
            f"groups must be rows of (item, group) or a mapping from item to group, not "
            f"{shown(groups)}. To load a table of groups from a file, use read_tree."
        )
    else:
        rows = [_row(at, row) for at, row in enumerate(groups)]
    if not rows:
        raise EmptyTreeError("There are no items to build a tree from.")
    width = max(map(len, rows))
    if lengths is not None and not isinstance(lengths, Iterable):
        raise WrongTypeError(f"lengths must list a number for each column, not {shown(lengths)}.")
    steps = [1] * width if lengths is None else [checked_length("lengths", x) for x in lengths]
    if len(steps) != width:
        raise OptionError(f"lengths must have one number for each of {width} columns, item first.")
    return grouped_tree(rows, steps, "groups[{}]".format)


def _pair(item: Hashable, group: object) -> tuple[Hashable, ...]:
    if isinstance(group, tuple | Set) or not isinstance(group, Hashable):
        raise WrongTypeError(
            f"A mapping gives each item one group, but {shown(item)} has {shown(group)}. "
            "Pass rows of (item, group) or (item, group, subgroup)."
        )
    return item, group


def _row(at: int, row: object) -> tuple[Hashable, ...]:
    if isinstance(row, Iterable) and not isinstance(row, str | bytes | Set | Mapping):
        cells = tuple(row.tolist() if hasattr(row, "tolist") else row)
        try:
            hash(cells)
        except TypeError:
            pass
        else:
            if cells:
                return cells
    raise WrongTypeError(
        f"groups[{at}] must be a row such as (item, group), not {shown(row)}. "
        "For a DataFrame, pass frame.values."
    )


def _is_blank(value: object) -> bool:
    return value is None or (isinstance(value, str | float) and (value == "" or value != value))


def grouped_tree(
    rows: Sequence[Sequence[Hashable]], lengths: Sequence[float], where: Callable[[int], str]
) -> nx.Graph[Hashable]:
    """The tree of rows of item, group, subgroup and so on. `where` names a row in messages."""
    paths: dict[Hashable, tuple[Hashable, ...]] = {}
    for at, (item, *groups) in enumerate(rows):
        while groups and _is_blank(groups[-1]):
            groups.pop()
        if _is_blank(item):
            raise NotATreeError(f"{where(at)}: the item is missing. Name it, or remove the row.")
        if any(map(_is_blank, groups)):
            raise NotATreeError(
                f"{where(at)}: {shown(item)} has a subgroup but no group above it. Fill it in."
            )
        if paths.setdefault(item, tuple(groups)) != tuple(groups):
            raise NotATreeError(
                f"{where(at)}: {shown(item)} is in both {shown(_joined(paths[item]))} and "
                f"{shown(_joined(groups))}. In a tree, an item has one group."
            )
    G: nx.Graph[Hashable] = nx.Graph()
    G.add_nodes_from(paths)
    G.add_node(root := unused_name("root", G))
    inner: dict[tuple[Hashable, Hashable], str] = {}  # By the node above, and the group.
    for item, path in paths.items():
        above = root
        for depth, group in enumerate(path, 1):
            if (above, group) not in inner:
                name = _joined(path[:depth])
                if name in G or not name or to_label(name) != name:
                    name = unused_name(f"group {name}".strip(), G)
                inner[above, group] = name
                G.add_edge(above, name, weight=lengths[depth])
            above = inner[above, group]
        G.add_edge(above, item, weight=lengths[0])
    if len(G[root]) == 1:
        G.remove_node(root)
    return G


def _joined(path: Sequence[Hashable]) -> str:
    return "/".join(tidy(str(group)) for group in path)
