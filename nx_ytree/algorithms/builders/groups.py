"""Build a tree from the groups that items belong to."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import overload

import networkx as nx

from nx_ytree._messages import shown
from nx_ytree.algorithms.builders.arguments import leaf_items
from nx_ytree.algorithms.builders.hierarchy import Hierarchy
from nx_ytree.exceptions import EmptyTreeError, NotATreeError, OptionError, WrongTypeError
from nx_ytree.model.lengths import checked_length
from nx_ytree.model.names import unused_name
from nx_ytree.model.orderings import is_missing
from nx_ytree.model.types import Graph, Item

__all__ = ["star_tree", "tree_from_groups"]


def star_tree(items: Iterable[Item]) -> Graph[Item | str]:
    """Build a tree in which all items are equally far apart, for items that have no groups.

    Parameters
    ----------
    items : iterable
        The items, such as ``profile.items``. Each hangs from the root by an edge of length 1.

    Returns
    -------
    nx.Graph
        ``G.graph["root"]`` is its centre, which is not an item.

    See Also
    --------
    tree_from_groups : Put the items of each group close together.

    Examples
    --------
    >>> list(nxy.star_tree(["tea", "cola"]).edges(data="weight"))
    [('tea', 'root', 1), ('cola', 'root', 1)]
    """
    if not (leaves := leaf_items(items)):
        raise EmptyTreeError("There are no items to build a tree from.")
    root = unused_name("root", leaves.codes)
    G: Graph[Item | str] = nx.Graph(root=root)
    G.add_nodes_from(leaves)
    G.add_edges_from(((item, root) for item in leaves), weight=1)
    return G


@overload
def tree_from_groups(
    groups: Mapping[Item, Hashable] | Iterable[tuple[Item, *tuple[Hashable, ...]]],
    *,
    lengths: Iterable[float] | None = None,
) -> Graph[Item | str]: ...
@overload
def tree_from_groups(
    groups: Iterable[Iterable[Item]], *, lengths: Iterable[float] | None = None
) -> Graph[Item | str]: ...
def tree_from_groups(
    groups: Mapping[Item, Hashable] | Iterable[Iterable[Hashable]],
    *,
    lengths: Iterable[float] | None = None,
) -> Graph[Hashable] | Graph[Item | str]:
    """Build a tree in which items of the same group are close.

    Each item hangs from its subgroup, each subgroup from its group, and the groups from a root.

    Parameters
    ----------
    groups : iterable of rows or of sets, or mapping from item to group
        A row is ``(item, group)``, ``(item, group, subgroup)`` and so on. None, NaN or "" stands
        for no group, and such an item hangs from the root. Each set is the items of one group, as
        NetworkX's community functions return them; these are named "group 0", "group 1" and so on.
    lengths : iterable of numbers, optional
        One for each column: the length of the edge above an item, above a group, above a subgroup
        and so on. All are 1 by default.

    Returns
    -------
    nx.Graph
        Its other nodes are called "root", "hot" and "hot/tea", for instance. If a group's name is a
        number, or is also the name of an item, it gets a prefix, as in "group hot".
        ``G.graph["root"]`` is the top node.

    Raises
    ------
    NotATreeError
        If an item is in two groups, or in a subgroup but no group.
    EmptyTreeError
        If there are no items.

    See Also
    --------
    read_tree : Read a table of groups from a file.
    star_tree : The tree for items with no groups.
    tree_from_linkage : Convert a hierarchical clustering.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "coffee": "hot", "juice": "cold"})
    >>> T = nxy.TreeMetric.from_graph(G)
    >>> T.distance("tea", "coffee"), T.distance("tea", "juice")
    (2, 4)
    """
    if isinstance(groups, Mapping):
        rows = [_row_from_mapping(item, group) for item, group in groups.items()]
    elif isinstance(groups, str) or not isinstance(groups, Iterable):
        raise WrongTypeError(
            f"groups must be rows of (item, group) or a mapping from item to group, not "
            f"{shown(groups)}. To load a table of groups from a file, use read_tree."
        )
    elif (entries := list(groups)) and all(isinstance(entry, Set) for entry in entries):
        rows = [(item, i) for i, items in enumerate(entries) for item in leaf_items(items)]
    else:
        rows = [_checked_row(index, row) for index, row in enumerate(entries)]
    if not rows:
        raise EmptyTreeError("There are no items to build a tree from.")
    width = max(map(len, rows))
    if lengths is not None and not isinstance(lengths, Iterable):
        raise WrongTypeError(f"lengths must list a number for each column, not {shown(lengths)}.")
    edge_lengths = (
        [1] * width if lengths is None else [checked_length("lengths", x) for x in lengths]
    )
    if len(edge_lengths) != width:
        raise OptionError(f"lengths must have one number for each of {width} columns, item first.")
    return _tree_from_rows(rows, edge_lengths)


def _row_from_mapping(item: Hashable, group: object) -> tuple[Hashable, ...]:
    if isinstance(group, tuple | Set) or not isinstance(group, Hashable):
        raise WrongTypeError(
            f"A mapping gives each item one group, but {shown(item)} has {shown(group)}. "
            "Pass rows of (item, group) or (item, group, subgroup)."
        )
    return item, group


def _checked_row(index: int, row: object) -> tuple[Hashable, ...]:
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
        f"groups[{index}] must be a row such as (item, group), not {shown(row)}. "
        "For a DataFrame, pass frame.values."
    )


def _is_blank(value: object) -> bool:
    """Whether a cell is empty: None, NaN, pandas' NA or ""."""
    return is_missing(value) or value == ""


def _tree_from_rows(
    rows: Sequence[Sequence[Hashable]], lengths: Sequence[float]
) -> Graph[Hashable]:
    """Build the tree from rows of (item, group, subgroup, ...), with one length for each column."""
    hierarchy = Hierarchy()
    for index, (item, *groups) in enumerate(rows):
        while groups and _is_blank(groups[-1]):
            groups.pop()
        where = f"groups[{index}]"
        if _is_blank(item):
            raise NotATreeError(f"{where}: the item is missing. Name it, or remove the row.")
        if any(map(_is_blank, groups)):
            raise NotATreeError(
                f"{where}: {shown(item)} has a subgroup but no group above it. Fill it in."
            )
        hierarchy.add_item(item, groups, where, index)
    names, items = hierarchy.names(whole_paths=True), set(hierarchy.items.values())
    G: Graph[Hashable] = nx.Graph(root=names[hierarchy.root])
    G.add_nodes_from(hierarchy.nodes(names).items())
    depths = [0]
    for node, parent in enumerate(hierarchy.parents[1:], 1):
        depths.append(depths[parent] + 1)
        if node > hierarchy.root:
            level = 0 if node in items else depths[node]
            G.add_edge(names[parent], names[node], weight=lengths[level])
    return G
