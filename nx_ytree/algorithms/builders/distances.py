"""Fit a tree to the distances between items, or between their vectors."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import SupportsFloat, overload

from nx_ytree.algorithms.builders.arguments import Shape, check_shape
from nx_ytree.model.types import FloatArray, Graph, Item

__all__ = ["tree_from_distances", "tree_from_vectors"]

VectorMetric = str | Callable[[FloatArray, FloatArray], SupportsFloat]


@overload
def tree_from_distances(
    distances: object, labels: Iterable[Item], shape: Shape = "tree"
) -> Graph[Item | str]: ...
@overload
def tree_from_distances(
    distances: object, labels: None = None, shape: Shape = "tree"
) -> Graph[Hashable]: ...
def tree_from_distances(
    distances: object, labels: Iterable[Hashable] | None = None, shape: Shape = "tree"
) -> Graph[Hashable] | Graph[Item | str]:
    """Fit a tree whose paths are about as long as the distances between the items.

    If the distances come from a tree of the chosen shape, the result reproduces them, apart from
    rounding. Otherwise the fit is a heuristic one, and is not proved optimal.

    Parameters
    ----------
    distances : square matrix, condensed matrix, frame, or mapping of mappings
        A condensed matrix lists the pairs as `scipy.spatial.distance.pdist` does. A frame's
        columns are matched to its rows by name.
    labels : iterable, optional
        A name for each item. By default a frame's or a mapping's own, or else 0 to n - 1.
    shape : {"tree", "y", "path"}
        Fit any tree, a Y-tree or a path. On the last two, the swap distance takes linear time. "y"
        gives a path if a path fits equally well.

    Returns
    -------
    nx.Graph
        Nodes that are not items are called "inner1", "inner2" and so on, or "centre" in a Y-tree.
        ``G.graph`` reports how well the tree fits: "correlation" is the correlation of its
        distances with the given ones, and "stress" is the root mean square error divided by the
        root mean square distance.

    Warns
    -----
    DataWarning
        If the correlation is below 0.8 or the stress above 0.25.

    Raises
    ------
    WeightError
        If a distance is missing, negative or not the same both ways, or the diagonal is not zero.
    TooLargeError
        If the fit would need more memory than there is. This is checked before any work.

    See Also
    --------
    tree_from_vectors : Compute the distances from features first.
    tree_from_graph : Use the shortest-path distances of a graph.
    tree_from_linkage : Convert a hierarchical clustering.

    Notes
    -----
    For "tree", neighbour joining finds the topology, and non-negative least squares then fits the
    edge weights. For "y" and "path", a local search from several starts minimises the squared
    error.

    Time and memory grow as the square of the number of items: 2,000 items take seconds, and 10,000
    need 2.4 GB.

    References
    ----------
    Saitou and Nei, "The neighbor-joining method: a new method for reconstructing phylogenetic
    trees", Molecular Biology and Evolution 4, 406-425, 1987.

    Examples
    --------
    >>> G = nxy.tree_from_distances([3, 4, 5], ["tea", "coffee", "cola"], shape="y")
    >>> list(G.edges(data="weight"))
    [('tea', 'centre', 1), ('coffee', 'centre', 2), ('cola', 'centre', 3)]
    >>> G.graph["correlation"], G.graph["stress"]
    (1.0, 0.0)
    """
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting import fit, matrices

    return fit.fitted_tree(*matrices.distance_matrix(distances, labels), shape)


@overload
def tree_from_vectors(
    X: object, labels: Iterable[Item], shape: Shape = "tree", *, metric: VectorMetric = "euclidean"
) -> Graph[Item | str]: ...
@overload
def tree_from_vectors(
    X: object, labels: None = None, shape: Shape = "tree", *, metric: VectorMetric = "euclidean"
) -> Graph[Hashable]: ...
def tree_from_vectors(
    X: object,
    labels: Iterable[Hashable] | None = None,
    shape: Shape = "tree",
    *,
    metric: VectorMetric = "euclidean",
) -> Graph[Hashable] | Graph[Item | str]:
    """Fit a tree to the distances between the items' features or embeddings.

    Parameters
    ----------
    X : 2-D array, sparse matrix, frame, or mapping from item to vector
        One row for each item. A frame's first column may hold the names.
    labels : iterable, optional
        A name for each row. By default a frame's or a mapping's own, or else 0 to n - 1.
    shape : {"tree", "y", "path"}
        As for `tree_from_distances`.
    metric : str or callable
        Any metric of `scipy.spatial.distance.pdist`. "cosine" suits embeddings, and "seuclidean"
        suits features in different units.

    Returns
    -------
    nx.Graph
        The fitted tree. As for `tree_from_distances`, ``G.graph`` reports how well it fits.

    Warns
    -----
    DataWarning
        If the tree fits the distances poorly.

    Raises
    ------
    WeightError
        If a value is missing, or the metric is undefined for two rows.
    TooLargeError
        If the fit would need more memory than there is. This is checked before any work.

    See Also
    --------
    tree_from_distances : Fit a tree to given distances. It describes the methods.

    Examples
    --------
    >>> G = nxy.tree_from_vectors({"tea": [0, 0], "coffee": [3, 4], "cola": [9, 12]})
    >>> list(G.edges(data="weight"))
    [('tea', 'coffee', 5), ('coffee', 'cola', 10)]
    """
    check_shape(shape)
    from nx_ytree.algorithms.builders.fitting import fit, matrices

    return fit.fitted_tree(*matrices.vector_distances(X, labels, metric), shape)
