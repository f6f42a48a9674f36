"""`draw_swaps`: a sequence of swaps, drawn step by step."""

from collections.abc import Hashable
from typing import cast

from nx_ytree._extras import require_extra
from nx_ytree.algorithms.swaps import Method, swap_sequence
from nx_ytree.drawing._branches import Branches
from nx_ytree.drawing.replay import Replay
from nx_ytree.exceptions import TooLargeError
from nx_ytree.model.transform import Transform
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Axes, Node, On, Ordering, Ranking, Weight

__all__ = ["draw_swaps"]

# Each item needs a labelled row, and with more rows the labels are too small to read.
_MAX_ITEMS = 300


def draw_swaps(
    G: Tree[Node],
    a: Ranking[Hashable],
    b: Ranking[Hashable] | Transform[Node],
    *,
    weight: Weight[Node] = "weight",
    on: On = "items",
    method: Method = "auto",
    effort: float = 1.0,
    ax: Axes | None = None,
) -> Axes:
    """Draw the swaps that turn ranking `a` into `b`, from left to right.

    Each item is a line that runs through its places, in the colour of its branch or group. Each
    swap is a crossing, with its cost below. An unranked node that takes part has a row of its own
    under the ranking.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    a : sequence or mapping
        The ranking to start from.
    b : sequence, mapping or Transform
        The ranking to reach, or the swaps to apply to `a`.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    on : {"items", "positions"}
        Whether the tree's nodes are the items or their places. A `Transform` has its own.
    method : str
        How to find the swaps, as in `swap_sequence`. It does not apply to a `Transform`.
    effort : float
        Multiplies the limit of any search, as in `swap_sequence`.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    RankingError
        If the rankings do not match each other, the tree or the swaps.
    TooLargeError
        For more than 300 items.
    MissingExtraError
        Without the ``plot`` extra.

    See Also
    --------
    swap_sequence : Computes the swaps.
    draw_tree : The same permutation, as arcs on the tree.

    Examples
    --------
    >>> ax = nxy.draw_swaps(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], ["b1", "c1", "a1"])
    >>> ax.get_title()
    '4 swaps, total cost 4 (the least possible)'
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing._canvas import COLOURS
    from nx_ytree.drawing._swaps_picture import draw

    tree = as_tree(G, weight)
    if isinstance(b, Transform):
        transform = b
        transform.apply(cast(Ordering[Hashable], a))  # Raises if the swaps do not fit the ranking.
        for swap in transform:
            tree.distance(swap.u, swap.v)  # Raises if a node is not in the tree.
    else:
        transform = swap_sequence(G, a, b, weight=weight, on=on, method=method, effort=effort)
    replay = Replay(a, transform)
    if len(replay.items) > _MAX_ITEMS:
        raise TooLargeError(
            f"A picture of swaps can show at most {_MAX_ITEMS} items, not {len(replay.items):,}. "
            "List the swaps instead, or leave out the items that do not move."
        )
    places = replay.places if replay.is_mapping else range(1, len(replay.items) + 1)
    colours: list[int | None] = list(range(len(replay.items)))
    if transform.on == "items":
        nodes = [tree.number(cast(Node, item)) for item in replay.items]
        by_branch = Branches(tree, G).colour_numbers(nodes, len(COLOURS))
        if len(set(by_branch.values())) > 1:
            colours = [by_branch.get(node) for node in nodes]
    return draw(replay, transform, list(places), colours, ax)
