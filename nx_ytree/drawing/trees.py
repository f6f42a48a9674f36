"""A tree to scale, with a permutation's arcs."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree.exceptions import ResultOverflowError, WrongTypeError
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Node, Weight

if TYPE_CHECKING:
    from matplotlib.axes import Axes

__all__ = ["draw_tree"]

_MOST_LENGTHS = 20


def draw_tree(
    G: Tree[Node],
    permutation: Permutation[Node] | Mapping[Node, Node] | None = None,
    *,
    weight: Weight[Node] = "weight",
    labels: bool | Mapping[Node, object] | None = None,
    lengths: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a tree to scale, with an arrow from each node that a permutation moves to its image.

    A path is a line, a Y-tree is a Y, and any other tree spreads out from its middle. In a tree of
    up to 60 nodes, an edge too short to see is dotted, and drawn longer than it is.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    permutation : Permutation or mapping, optional
        Each cycle has its own colour. For the one from ranking `a` to ranking `b`, pass
        ``dict(zip(a, b))``.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    labels : bool or mapping, optional
        Whether to name the nodes, or the text for each node to name. By default, up to 60 are
        named: all, or where that is crowded the leaves and moved nodes, or else the moved nodes.
    lengths : bool, optional
        Whether each edge shows its length; otherwise there is a scale bar. By default, a tree of
        up to 20 edges shows them.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    NotATreeError, WeightError, PermutationError
    UnknownNodeError
        If `permutation` or `labels` names something that is not in the tree.
    MissingExtraError
        Without the ``plot`` extra.

    Examples
    --------
    >>> cycle = nxy.Permutation.from_cycles([("a1", "b2", "c1")])
    >>> ax = nxy.draw_tree(nxy.y_tree(2, 2, [1, 3]), cycle)
    >>> ax.figure.savefig("tree.png")
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing._tree_picture import TreePicture, worth_naming

    tree = as_tree(G, weight)
    if permutation is None or isinstance(permutation, Mapping):
        permutation = Permutation.from_mapping(permutation or {})
    elif not isinstance(permutation, Permutation):
        raise WrongTypeError(
            f"permutation must be a Permutation or a mapping, not {shown(permutation)}. "
            "For the one between two rankings, pass dict(zip(a, b))."
        )
    cycles = [list(map(tree.number, cycle)) for cycle in permutation.cycles]
    names: dict[int, object]
    if labels is None:
        names = {node: tree.labels[node] for node in worth_naming(tree.rooted, cycles)}
    elif isinstance(labels, bool):
        names = dict(enumerate(tree.labels)) if labels else {}
    elif isinstance(labels, Mapping):
        names = {tree.number(node): text for node, text in labels.items()}
    else:
        raise WrongTypeError(f"labels must be a bool or map nodes to text, not {shown(labels)}.")
    if max(tree.weights) > 1e150:
        raise ResultOverflowError("The edges are too long to draw. Scale the weights down.")
    picture = TreePicture(tree.rooted, tree.weights, names, ax)
    picture.draw_edges()
    picture.draw_arcs(cycles)
    picture.name_nodes()
    if len(tree) - 1 <= _MOST_LENGTHS if lengths is None else lengths:
        picture.show_lengths()
    else:
        picture.show_scale()
    picture.finish()
    return picture.ax
