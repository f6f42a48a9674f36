"""Learn a tree from the rankings themselves."""

from __future__ import annotations

from typing import cast

from nx_ytree.algorithms.builders.arguments import Shape, check_shape
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.types import Graph, Item
from nx_ytree.model.validation import as_profile

__all__ = ["tree_from_rankings"]


def tree_from_rankings(profile: AnyRankings[Item], shape: Shape = "tree") -> Graph[Item | str]:
    """Learn a tree in which items are close if the same voters rank them high.

    Each item has a place on each ballot; tied and unranked items share the mean of theirs. Two
    items whose places have correlation r, over all voters, are ``sqrt(1 - r)`` apart.

    A tree learnt from ballots will flatter clusters found in the same ballots. To test for blocs,
    learn it from some voters and cluster the others.

    Parameters
    ----------
    profile : Profile, list of rankings or 2-D array
        Ties and short ballots are used as they are, and each row counts once for each voter.
    shape : {"tree", "y", "path"}
        Any tree, by average linkage; or a Y-tree or a path, as for `tree_from_distances`.

    Returns
    -------
    nx.Graph
        As from `tree_from_distances`, with the same report of how faithful it is.

    Warns
    -----
    DataWarning
        If the tree fits poorly, or an item has the same place on every ballot.

    Raises
    ------
    RankingError
        If no two voters differ.

    Examples
    --------
    >>> hot, cold = ["tea", "chai", "cola", "soda"], ["soda", "cola", "chai", "tea"]
    >>> G = nxy.tree_from_rankings([hot, cold, ["chai", "tea", "soda", "cola"]])
    >>> T = nxy.TreeMetric.from_graph(G)
    >>> T.distance("tea", "chai") < T.distance("tea", "cola")
    True
    """
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting import fit, places

    coded = as_profile(profile, "profile", may_be_short=True)
    distances = places.correlation_distances(coded)
    G = fit.fitted_tree(distances, list(coded.items), shape, by_linkage=True)
    return cast("Graph[Item | str]", G)
