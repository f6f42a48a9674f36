"""`draw_tree`: a tree drawn to scale, with the arcs of a permutation."""

from collections.abc import Iterable, Mapping, Sequence

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree.drawing._branches import (
    MAX_SMALL_TREE_NODES,
    Branches,
    default_names,
    induced_subtree,
)
from nx_ytree.exceptions import ResultOverflowError, WrongTypeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Axes, Node, Weight

__all__ = ["draw_tree"]

# By default, a tree with more edges gets a scale bar, since their lengths would crowd it.
_MAX_EDGES_WITH_LENGTHS = 20
# The layout uses floats, so lengths must stay far from overflow even when multiplied together.
_MAX_EDGE_LENGTH = 1e150


def draw_tree(
    G: Tree[Node],
    permutation: Permutation[Node] | Mapping[Node, Node] | None = None,
    *,
    weight: Weight[Node] = "weight",
    labels: bool | Mapping[Node, object] | None = None,
    lengths: bool | None = None,
    items: Iterable[Node] | None = None,
    prune: bool | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a tree to scale, with an arrow from each node that a permutation moves to its image.

    A path is a line, a Y-tree is a Y, and any other tree has a radial layout. Each branch or
    group has its own colour. In a tree of up to 60 nodes, an edge that is too short to see is drawn
    longer, with a dotted line.

    Parameters
    ----------
    G : nx.Graph, nx.DiGraph or TreeMetric
        The tree.
    permutation : Permutation or mapping, optional
        Each cycle has its own colour. For the permutation from ranking `a` to ranking `b`, pass
        ``dict(zip(a, b))``.
    weight : str, callable or None
        Where the lengths are in `G`, as in NetworkX.
    labels : bool or mapping, optional
        Whether to label the nodes, or a mapping from nodes to their text. By default, all nodes of
        a small tree are labelled. In a larger tree, the categories are labelled, and up to 60
        leaves, items or moved nodes.
    lengths : bool, optional
        Whether each edge shows its length; otherwise there is a scale bar. By default, a tree of
        up to 20 edges shows them.
    items : iterable, optional
        The nodes that are ranked, such as ``profile.items``. They are drawn larger.
    prune : bool, optional
        Whether to draw only the paths among the moved nodes and `items`, if there are any. By
        default, a tree of more than 60 nodes is pruned.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    NotATreeError, WeightError, PermutationError
    UnknownNodeError
        If `permutation`, `labels` or `items` names something that is not in the tree.
    MissingExtraError
        Without the ``plot`` extra.

    See Also
    --------
    draw_swaps : The swaps that turn one ranking into another.

    Examples
    --------
    >>> cycle = nxy.Permutation.from_cycles([("a1", "b2", "c1")])
    >>> ax = nxy.draw_tree(nxy.y_tree(2, 2, [1, 3]), cycle)
    >>> ax.figure.savefig("tree.png")
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing._canvas import COLOURS
    from nx_ytree.drawing._tree_picture import NodeStyle, TreePicture

    tree = as_tree(G, weight)
    cycles = _cycles(permutation)
    moved = {tree.number(node) for cycle in cycles for node in cycle}
    ranked = _item_numbers(tree, items)
    check_choice("prune", prune, (None, True, False))
    if not (labels is None or isinstance(labels, bool | Mapping)):
        raise WrongTypeError(f"labels must be a bool or map nodes to text, not {shown(labels)}.")
    chosen = labels.items() if isinstance(labels, Mapping) else ()
    names = {tree.number(node): text for node, text in chosen}

    branches = Branches(tree, G)
    subtree = tree
    if prune is None:
        prune = len(tree) > MAX_SMALL_TREE_NODES
    if prune and (moved or ranked):
        subtree = induced_subtree(branches, moved | ranked | set(names))
    if max(subtree.weights) > _MAX_EDGE_LENGTH:
        raise ResultOverflowError("The edges are too long to draw. Scale the weights down.")
    drawn = list(map(tree.number, subtree.labels))
    if labels is None:
        names = default_names(branches, drawn, moved, ranked)
    elif labels is True:
        names = dict(enumerate(tree.labels))

    colours = branches.colour_numbers(drawn, len(COLOURS))
    # On a path or a Y, the inner nodes are as likely to be items as the leaves are.
    likely_items = branches.leaves if not tree.rooted.is_path_or_y_tree else set(drawn)
    item_nodes = moved | (ranked or likely_items)
    categories = branches.categories - item_nodes
    styles = [
        NodeStyle(
            COLOURS[colours[node]] if node in colours else None,
            str(names[node]) if node in names else None,
            is_item=node in item_nodes,
            is_category=node in categories,
        )
        for node in drawn
    ]
    picture = TreePicture(subtree.rooted, subtree.weights, styles, ax)
    picture.draw_edges()
    picture.draw_nodes()
    picture.draw_arcs([list(map(subtree.number, cycle)) for cycle in cycles])
    picture.name_nodes()
    if lengths is None:
        lengths = len(tree) - 1 <= _MAX_EDGES_WITH_LENGTHS
    if lengths:
        picture.show_lengths()
    else:
        picture.show_scale()
    if len(subtree) < len(tree):
        picture.show_note(f"{len(subtree):,} of the tree's {len(tree):,} nodes")
    picture.finish()
    return picture.ax


def _cycles(
    permutation: Permutation[Node] | Mapping[Node, Node] | None,
) -> Sequence[Sequence[Node]]:
    if permutation is None or isinstance(permutation, Mapping):
        return Permutation.from_mapping(permutation or {}).cycles
    if not isinstance(permutation, Permutation):
        raise WrongTypeError(
            f"permutation must be a Permutation or a mapping, not {shown(permutation)}. "
            "For the permutation between two rankings, pass dict(zip(a, b))."
        )
    return permutation.cycles


def _item_numbers(tree: NumberedTree[Node], items: Iterable[Node] | None) -> set[int]:
    if items is None:
        return set()
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise WrongTypeError(f"items must list nodes of the tree, not {shown(items)}.")
    return set(map(tree.number, items))
