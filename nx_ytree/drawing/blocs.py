"""`draw_map`, `draw_places` and `draw_blocs`: pictures of voters and their blocs."""

from collections.abc import Hashable, Iterable
from functools import partial

from nx_ytree._extras import require_extra
from nx_ytree._options import check_on
from nx_ytree.drawing._branches import Branches
from nx_ytree.model.metrics import Metric
from nx_ytree.model.orderings import unknown_items_error
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.results import Clusters
from nx_ytree.model.row_values import RowValues
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Axes, Bound, Figure, Node, On, Weight
from nx_ytree.model.validation import as_profile

__all__ = ["draw_blocs", "draw_map", "draw_places"]


def draw_map(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    blocs: Clusters | RowValues | None = None,
    *,
    metric: Metric | None = None,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    bound: Bound | None = None,
    effort: float = 1.0,
    seed: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw each distinct ballot as a dot, near similar ballots and sized by its voters.

    The dots are coloured by bloc, and each bloc's typical ballot is written out. A 2-D map cannot
    preserve every distance, so a note gives the correlation between the map's distances and the
    true ones. With more than 20,000 distinct ballots, a sample of the voters is drawn, and the note
    says so. Of more than 8 given groups, only the 4 most unusual are coloured.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    rankings : Profile, iterable of rankings or 2-D array
        The ballots.
    blocs : Clusters, str or iterable, optional
        The result of `k_medoids` on these rankings; the name of an attribute; or any label for each
        row, where -1, None and NaN mean no bloc. Only `Clusters` has typical ballots.
    metric : {"footrule", "displacement", "swaps"} or Footrule, optional
        By default, the metric of `blocs`, or else the footrule.
    counts : iterable of int, optional
        How many voters each row stands for; by default a profile's own counts, or 1.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the attribute that holds it.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    on : {"items", "positions"}
        Whether the tree's nodes are the items or their places.
    bound : {"lower", "upper"}, optional
        Use this bound instead of the swap distance, which may be too expensive to compute.
    effort : float
        For swaps on a tree that is not a path or a Y-tree: multiplies each pair's search limit.
    seed : int
        The random seed for choosing the landmarks, and any sample of voters.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    RankingError
        If the rankings do not fit the tree or the metric, or have no voters.
    OptionError
        If `blocs` does not have a label for each row.
    MissingExtraError
        Without the ``plot`` extra.

    See Also
    --------
    k_medoids : Finds the blocs.
    draw_places : Where each bloc places each item.
    draw_blocs : Both pictures in one figure.

    Notes
    -----
    The layout is landmark multidimensional scaling (de Silva and Tenenbaum), a form of classical
    MDS, refined by stress majorization (Borg and Groenen). Each ballot is weighted by its voters
    and is compared with at most 250 others, so the full distance matrix is never needed.

    References
    ----------
    De Silva and Tenenbaum, "Global Versus Local Methods in Nonlinear Dimensionality Reduction",
    Advances in Neural Information Processing Systems 15.

    Borg and Groenen, "Modern Multidimensional Scaling: Theory and Applications", Springer.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "coffee": "hot", "cola": "cold"})
    >>> rows = [["tea", "coffee"], ["coffee"], ["cola"]]
    >>> ballots = nxy.Profile.from_rankings(rows, [4, 2, 2], incomplete="keep")
    >>> ax = nxy.draw_map(G, ballots, nxy.k_medoids(G, ballots, 2))
    >>> [text.get_text() for text in ax.texts]
    ['Bloc 1: 75%', '1. tea\\n2. coffee', 'Bloc 2: 25%', '1. cola']
    """
    require_extra("plot", "Drawing")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.drawing import _blocs, _map_picture

    measure_for = partial(as_measure, as_tree(G, weight), on=on, effort=effort)
    measure = measure_for(_metric_of(blocs, metric), bound=bound)
    voters = _blocs.as_voters(measure.read(rankings), blocs, counts, sample_weight, measure_for)
    return _map_picture.draw(_map_picture.ballot_map(voters, measure, seed), ax)


def draw_places(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    blocs: Clusters | RowValues | None = None,
    *,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    ax: Axes | None = None,
) -> Axes:
    """Draw where each bloc places each item, with the items in the tree's order.

    Each bar represents all of a bloc's voters. It is darkest for those who rank the item first, and
    empty for those who leave it unranked. If there are more than 40 items, only the 40 ranked
    highest are drawn. On a star, which has no order, the favourites come first. More than 8 given
    groups are drawn as a table of mean places, coloured by their differences from all the voters.
    Of more than 60 groups, the 60 most unusual are named.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    rankings : Profile, iterable of rankings or 2-D array
        The ballots.
    blocs : Clusters, str or iterable, optional
        The result of `k_medoids` on these rankings; the name of an attribute; or any label for each
        row, where -1, None and NaN mean no bloc. By default all the voters are one bloc.
    counts : iterable of int, optional
        How many voters each row stands for; by default a profile's own counts, or 1.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the attribute that holds it.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    on : {"items", "positions"}
        Whether the tree's nodes are the items or their places. On positions, the items keep the
        order of the profile.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    RankingError
        If the rankings do not fit the tree, or have no voters.
    OptionError
        If `blocs` does not have a label for each row.
    MissingExtraError
        Without the ``plot`` extra.

    See Also
    --------
    k_medoids : Finds the blocs.
    place_table : The numbers, as a table.
    draw_map : A map of the ballots.
    draw_blocs : Both pictures in one figure.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "cola": "cold", "coffee": "hot"})
    >>> ax = nxy.draw_places(G, [["tea", "coffee"], ["cola"]], ["winter", "summer"])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['tea', 'coffee', 'cola']
    """
    require_extra("plot", "Drawing")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.drawing import _blocs, _places_picture

    tree = as_tree(G, weight)
    check_on(on)
    coded = as_profile(rankings, may_be_short=True)
    if on == "items" and not all(item in tree for item in coded.items):
        raise unknown_items_error(tree, coded.items, "rankings", coded.places)
    voters = _blocs.as_voters(coded, blocs, counts, sample_weight, partial(as_measure, tree, on=on))
    table = _places_picture.contents(voters, Branches(tree, G) if on == "items" else None)
    return _places_picture.draw(table, ax)


def draw_blocs(
    G: Tree[Node],
    rankings: AnyRankings[Hashable],
    blocs: Clusters | RowValues,
    *,
    metric: Metric | None = None,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
    weight: Weight[Node] = "weight",
    on: On = "items",
    bound: Bound | None = None,
    effort: float = 1.0,
    seed: int = 0,
) -> Figure:
    """Draw `draw_map` above `draw_places` in a new figure, as ``nx-ytree cluster --plot`` does.

    The title gives the silhouette of `Clusters`. To judge that, use `assess_clusters`.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    rankings : Profile, iterable of rankings or 2-D array
        The ballots.
    blocs : Clusters, str or iterable
        The result of `k_medoids` on these rankings, the name of an attribute, or any label for each
        row.
    metric : {"footrule", "displacement", "swaps"} or Footrule, optional
        The map's distance; by default, the metric of `blocs`, or else the footrule.
    counts : iterable of int, optional
        How many voters each row stands for; by default a profile's own counts, or 1.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the attribute that holds it.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    on : {"items", "positions"}
        Whether the tree's nodes are the items or their places.
    bound : {"lower", "upper"}, optional
        Use this bound instead of the swap distance, which may be too expensive to compute.
    effort : float
        For swaps on a tree that is not a path or a Y-tree: multiplies each pair's search limit.
    seed : int
        As in `draw_map`.

    Returns
    -------
    matplotlib.figure.Figure

    See Also
    --------
    k_medoids : Finds the blocs.
    draw_map, draw_places : The two pictures on their own.

    Examples
    --------
    >>> G = nxy.tree_from_groups({"tea": "hot", "coffee": "hot", "cola": "cold"})
    >>> ballots = nxy.Profile.from_rankings([["tea"], ["coffee"], ["cola"]], incomplete="keep")
    >>> nxy.draw_blocs(G, ballots, nxy.k_medoids(G, ballots, 2)).savefig("blocs.png")
    """
    require_extra("plot", "Drawing")
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.drawing import _blocs, _canvas, _map_picture, _places_picture

    tree = as_tree(G, weight)
    measure_for = partial(as_measure, tree, on=on, effort=effort)
    measure = measure_for(_metric_of(blocs, metric), bound=bound)
    voters = _blocs.as_voters(measure.read(rankings), blocs, counts, sample_weight, measure_for)
    ballot_map = _map_picture.ballot_map(voters, measure, seed)
    table = _places_picture.contents(voters, Branches(tree, G) if on == "items" else None)
    figure, (upper, lower) = _canvas.stacked_axes(
        _map_picture.figure_size(ballot_map), _places_picture.figure_size(table)
    )
    _map_picture.draw(ballot_map, upper)
    _places_picture.draw(table, lower)
    if isinstance(blocs, Clusters):
        upper.set_title(_title(blocs))
    return figure


def _metric_of(blocs: object, metric: Metric | None) -> Metric:
    """Return `metric` if it is given, else the metric of the clustering, else the footrule."""
    if metric is not None:
        return metric
    return blocs.metric if isinstance(blocs, Clusters) else "footrule"


def _title(clusters: Clusters) -> str:
    count = len(clusters.medoids)
    if count == 1:
        return "One bloc"
    about = "" if clusters.silhouette_is_exact else "about "
    return f"{count} blocs, with a silhouette of {about}{clusters.silhouette:.2f}"
