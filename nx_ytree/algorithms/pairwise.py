"""Distances between all pairs of rankings."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, Literal, overload

from nx_ytree._extras import require_extra
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Bound, Node, On, Progress, Rankings, Weight

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import numpy as np
    from numpy.typing import NDArray

__all__ = ["pairwise_distances"]


@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: Rankings[Node],
    others: Rankings[Node] | None = None,
    *,
    bound: Bound | None = None,
    out: NDArray[np.generic] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> NDArray[np.float64]: ...
@overload
def pairwise_distances(
    G: Tree[Node],
    rankings: Rankings[Hashable],
    others: Rankings[Hashable] | None = None,
    *,
    bound: Bound | None = None,
    out: NDArray[np.generic] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> NDArray[np.float64]: ...
@dispatched
def pairwise_distances(
    G: Tree[Node],
    rankings: Rankings[Hashable],
    others: Rankings[Hashable] | None = None,
    *,
    bound: Bound | None = None,
    out: NDArray[np.generic] | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> NDArray[np.float64]:
    """The distances between all pairs of rankings, shaped as by SciPy's `pdist` or `cdist`.

    Each is exactly what `similarity_distance` gives. Needs the ``fast`` extra.

    Parameters
    ----------
    rankings : Profile, iterable of rankings, or 2-D array of labels
        One row each; a profile's counts play no part.
    others : the same, optional
        Compare each ranking with each of these instead.
    bound : "lower" or "upper", optional
        Give that bound of `distance_bounds`, on any tree. The result is then an array subclass
        whose attribute ``bound`` says which it is.
    out : array, optional
        Where to write, such as a `numpy.memmap`: C-contiguous, of the result's shape, and of its
        type or float64.
    workers : int, optional
        The most threads to use; by default one for each core. With `executor`, the most tiles
        in flight; by default 32.
    executor : concurrent.futures.Executor, optional
        Send the work there in tiles.
    progress : callable, optional
        Called with the number of pairs done and their total, in the calling thread.

    The other parameters are those of `similarity_distance`.

    Returns
    -------
    array
        Of float64 for float weights and int64 for integers. Fractions, and integers that could
        overflow, are kept as Python objects.

    Raises
    ------
    TooLargeError
        At once, if the result would not fit in memory.
    SearchLimitError
        Without `bound`, if `similarity_distance` would raise it for some pair.

    Examples
    --------
    >>> rankings = [["a1", "b1", "c1"], ["b1", "a1", "c1"], ["b1", "c1", "a1"]]
    >>> nxy.pairwise_distances(nxy.y_tree(1, 1, 1), rankings).tolist()
    [2, 4, 2]
    """
    require_extra("fast", "pairwise_distances")
    from nx_ytree.engine.matrix import fill_matrix

    tree = as_tree(G, weight)
    return fill_matrix(tree, rankings, others, on, bound, out, workers, executor, progress)
