"""k-medoids clustering of rankings into blocs of voters, and the assessment of those blocs."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Literal, Unpack, overload

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import check_progress, whole_number
from nx_ytree.algorithms.dispatch import WorkOptions, dispatched
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.profile import with_counts
from nx_ytree.model.results import ClusterAssessment, Clusters
from nx_ytree.model.row_values import RowValues, row_weights
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, On, Progress, Weight

__all__ = ["assess_clusters", "k_medoids"]


class _Options(WorkOptions[Node], total=False):
    metric: Metric
    seed: int
    counts: Iterable[int] | None
    sample_weight: RowValues | None
    workers: int | None


@overload
def k_medoids(
    G: Tree[Node],
    rankings: AnyRankings[Node],
    k: int,
    *,
    on: Literal["items"] = "items",
    **options: Unpack[_Options[Node]],
) -> Clusters: ...
@overload
def k_medoids(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    k: int,
    *,
    on: On,
    **options: Unpack[_Options[Node]],
) -> Clusters: ...
@dispatched
def k_medoids(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    k: int,
    *,
    metric: Metric = "footrule",
    seed: int = 0,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
    effort: float = 1.0,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> Clusters:
    """Cluster the voters into `k` blocs, each represented by one of its rankings (its medoid).

    It looks for the `k` rankings that minimise the total distance from each voter to the nearest of
    them. Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        One ranking in each row.
    k : int
        The number of blocs. To choose it, compare the ``silhouette`` for several values.
    metric : "swaps", "displacement", "footrule" or Footrule
        The distance. Only the swap distance needs strict, complete rankings.
    seed : int
        The same seed and input give the same blocs, in any order of the rows and on any number of
        threads.
    counts : iterable of int, optional
        How many voters gave each ranking; by default a profile's counts, or 1.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the attribute that holds it. It
        weights the search, the cost, the shares and the silhouette, but not the sizes.
    effort : float
        Multiplies the search limit for each pair. Only the swap distance searches, and only on a
        tree that is not a path or a Y-tree.
    workers : int, optional
        The maximum number of threads; by default one for each core.
    progress : callable, optional
        Called with the number of steps done and their total.
    weight : str, callable or None
        The edge attribute or function that gives the weights, as in NetworkX.
    on : "items" or "positions"
        Whether the tree's nodes are the items or the places. The places are 0, 1, ..., or the keys
        of a mapping.
    backend : str, optional
        The NetworkX backend to run on.

    Returns
    -------
    Clusters
        The blocs, with the largest share first. Even random rankings are divided into `k` blocs.

    See Also
    --------
    assess_clusters : Whether the blocs are distinct and stable.
    consensus : One ranking that summarises all the voters.
    draw_blocs : Draw the blocs.
    similarity_graph : A graph for NetworkX's community detection.

    Notes
    -----
    The method is a local search from many k-means++ starts, which exchanges a medoid for another
    ranking as PAM (partitioning around medoids) does. The result is not proved optimal. The full
    distance matrix is held in memory only for up to 2,000 distinct rankings.

    References
    ----------
    Rousseeuw, "Silhouettes: a Graphical Aid to the Interpretation and Validation of Cluster
    Analysis", 1987.

    Examples
    --------
    >>> rankings = [["a1", "a2", "b1"], ["a2", "a1", "b1"], ["b1", "a2", "a1"]]
    >>> blocs = nxy.k_medoids(nxy.y_tree(2, 1, 1), rankings, 2, metric="swaps", counts=[5, 1, 3])
    >>> blocs.labels.tolist(), blocs.medoids, blocs.sizes, blocs.cost
    ([0, 0, 1], (0, 2), (6, 3), 1)
    """
    require_extra("fast", "k_medoids")
    from nx_ytree._threads import thread_count
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.k_medoids import find_clusters

    check_progress(progress)
    k, seed = whole_number("k", k, 1), whole_number("seed", seed, 0)
    measure = as_measure(as_tree(G, weight), metric, on, effort=effort)
    profile = with_counts(measure.read(rankings), counts)
    weights = row_weights(profile, sample_weight)
    return find_clusters(measure, profile, weights, k, seed, thread_count(workers), progress)


@dispatched
def assess_clusters(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    clusters: Clusters,
    *,
    seed: int = 0,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
    effort: float = 1.0,
    workers: int | None = None,
    progress: Progress | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    backend: str | None = None,
) -> ClusterAssessment:
    """Judge whether blocs are more distinct than those of a single population, and how stable.

    `k_medoids` finds blocs in any rankings, and short ballots give even noise a high silhouette. So
    this compares the silhouette with that of simulated voters who share one set of preferences.
    Needs the ``fast`` extra.

    Parameters
    ----------
    G : nx.Graph or TreeMetric
        A weighted tree.
    rankings : Profile, iterable of rankings, 2-D array or frame
        The rankings that were clustered.
    clusters : Clusters
        The result of `k_medoids`. Its metric is used.
    seed : int
        The same seed and input give the same result, in any order of the rows.
    counts, sample_weight, weight, on
        The values that were given to `k_medoids`.
    effort, workers, progress, backend
        As for `k_medoids`.

    Returns
    -------
    ClusterAssessment

    Raises
    ------
    OptionError
        If `clusters` were found with other rankings, weights or options, or on another tree.

    See Also
    --------
    k_medoids : Find the blocs.
    compare_groups : Test groups that were not found from the rankings.

    Notes
    -----
    The single population is a Plackett-Luce model, fitted to a sample of up to 1,000 voters. Each
    of 19 simulations keeps those ballots' lengths and shapes of ties. "Distinct" means that this
    model does not explain the silhouette. It does not prove that `k` is the true number of blocs.

    The stability and the intervals come from clustering 100 bootstrap samples. With more than 1,000
    distinct rankings their medoids are chosen on a subsample, which tends to lower the stability
    and widen the intervals.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "chai": "hot", "cola": "cold", "soda": "cold"})
    >>> rows = [["tea", "chai"], ["chai", "tea"], ["cola", "soda"], ["soda", "cola"]]
    >>> ballots = nxy.Profile.from_rankings(rows, [40, 20, 30, 10], incomplete="keep")
    >>> result = nxy.assess_clusters(G, ballots, nxy.k_medoids(G, ballots, 2))
    >>> result.is_distinct, result.stability
    (True, 1.0)
    """
    require_extra("fast", "assess_clusters")
    from nx_ytree._threads import thread_count
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.assessment import assess

    if not isinstance(clusters, Clusters):
        raise WrongTypeError(f"clusters must be a result of k_medoids, not {shown(clusters)}.")
    check_progress(progress)
    seed = whole_number("seed", seed, 0)
    measure = as_measure(as_tree(G, weight), clusters.metric, on, effort=effort)
    profile = with_counts(measure.read(rankings), counts)
    weights = row_weights(profile, sample_weight)
    return assess(measure, profile, weights, clusters, seed, thread_count(workers), progress)
