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

    If the places of two items have correlation r over all the voters, their distance is ``sqrt(1 -
    r)``. Tied items share the mean of their places, and so do unranked items.

    Parameters
    ----------
    profile : Profile, list of rankings or 2-D array
        Ties and short ballots are used as they are, and each row counts once for each voter.
    shape : {"tree", "y", "path"}
        "tree" uses average linkage (UPGMA). The others are as for `tree_from_distances`.

    Returns
    -------
    nx.Graph
        The fitted tree. As for `tree_from_distances`, ``G.graph`` reports how well it fits.

    Warns
    -----
    DataWarning
        If the tree fits poorly, or an item has the same place on every ballot.

    Raises
    ------
    RankingError
        If no two voters differ.

    See Also
    --------
    tree_from_distances : Fit a tree to given distances.
    tree_from_groups : Build a tree from known groups, such as parties.

    Notes
    -----
    A tree that is learnt from some ballots exaggerates the clusters in those same ballots. To test
    for blocs, learn the tree from one set of voters and cluster another.

    With short ballots the tree also reflects popularity. Popular items compete for the same few
    places, while unpopular ones are left unranked together. So even in a single population, the
    unpopular items form a branch, which does not show that voters find them alike.

    Examples
    --------
    >>> hot, cold = ["tea", "chai", "cola", "soda"], ["soda", "cola", "chai", "tea"]
    >>> G = nxy.tree_from_rankings([hot, cold, ["chai", "tea", "soda", "cola"]])
    >>> T = nxy.TreeMetric.from_graph(G)
    >>> T.distance("tea", "chai") < T.distance("tea", "cola")
    True
    """
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting import correlation, fit

    coded = as_profile(profile, "profile", may_be_short=True)
    distances = correlation.correlation_distances(coded)
    G = fit.fitted_tree(distances, list(coded.items), shape, by_linkage=True)
    return cast("Graph[Item | str]", G)
