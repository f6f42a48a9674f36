"""The ranking nearest to all of the given ones."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Literal, overload

from nx_ytree._extras import require_extra
from nx_ytree.algorithms.dispatch import dispatched
from nx_ytree.model.results import Consensus
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Item, Node, On, Ordering, Place, Progress, Rankings, Weight

__all__ = ["consensus"]


@overload
def consensus(  # type: ignore[overload-overlap]
    G: Tree[Node],
    rankings: Iterable[Mapping[Place, Node]],
    counts: Iterable[int] | None = None,
    *,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Consensus[Node, dict[Place, Node]]: ...
@overload
def consensus(  # type: ignore[overload-overlap]
    G: Tree[Node],
    rankings: Iterable[Ordering[Node]],
    counts: Iterable[int] | None = None,
    *,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: Literal["items"] = "items",
    backend: str | None = None,
) -> Consensus[Node]: ...
@overload
def consensus(  # type: ignore[overload-overlap]
    G: Tree[Node],
    rankings: Iterable[Mapping[Place, Item]],
    counts: Iterable[int] | None = None,
    *,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Consensus[Item, dict[Place, Item]]: ...
@overload
def consensus(
    G: Tree[Node],
    rankings: Iterable[Ordering[Item]],
    counts: Iterable[int] | None = None,
    *,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On,
    backend: str | None = None,
) -> Consensus[Item]: ...
@dispatched
def consensus(
    G: Tree[Node],
    rankings: Rankings[Hashable],
    counts: Iterable[int] | None = None,
    *,
    effort: float = 1.0,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> object:
    """The ranking with the least total distance to the given ones, as far as it can be found.

    It solves the linear assignment that minimises half the displacement, improves on that with
    exact distances, and then scores every ranking that the assignment does not rule out.
    The same input gives the same result. Needs the ``fast`` extra.

    This is a compromise about which kind of item fills each place. It is not a voting rule like
    Kemeny's: its first item need not be the most popular.

    Parameters
    ----------
    rankings : Profile, iterable of rankings, or 2-D array of labels
        Orderings, or mappings from place to item (from job to person, say).
    counts : iterable of int, optional
        How many voters gave each ranking; by default a profile's counts, or 1.
    effort : float
        How much work to spend after the assignment. 1 can take about ten seconds; 0 is none.
    progress : callable, optional
        Called with the work spent and the work allowed.

    The other parameters are those of `similarity_distance`.

    Returns
    -------
    Consensus
        With its cost, a lower bound on any ranking's cost, and whether the two meet.

    Raises
    ------
    RankingError
        If there is no voter, or the counts are negative or do not match the rankings.

    Examples
    --------
    >>> rankings = [["a1", "a2", "b1"], ["a2", "a1", "b1"], ["a2", "b1", "a1"]]
    >>> result = nxy.consensus(nxy.y_tree(2, 1, 1), rankings, counts=[2, 1, 2])
    >>> result.ranking, result.cost, result.is_optimal
    (('a2', 'a1', 'b1'), 6, True)
    """
    require_extra("fast", "consensus")
    from nx_ytree.engine.consensus.search import find_consensus

    return find_consensus(as_tree(G, weight), rankings, counts, on, effort, progress)
