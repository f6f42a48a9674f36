"""A tree to scale, with a permutation's arcs."""

from collections.abc import Iterable, Mapping, Sequence

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree.drawing._branches import Branches
from nx_ytree.drawing._tree_layout import SMALL, default_names, part_joining
from nx_ytree.exceptions import ResultOverflowError, WrongTypeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.permutation import Permutation
from nx_ytree.model.tree import Tree, as_tree
from nx_ytree.model.types import Axes, Node, Weight

__all__ = ["draw_tree"]

_MOST_LENGTHS = 20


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

    A path is a line, a Y-tree is a Y, and any other tree spreads out from its middle. Each branch
    or group has its own colour. Among up to 60 nodes, an edge too short to see is dotted, and drawn
    longer than it is.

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
        Whether to name the nodes, or the text for each node to name. By default a small tree's
        are all named. A larger one names its categories, and up to 60 leaves, items or moved nodes.
    lengths : bool, optional
        Whether each edge shows its length; otherwise there is a scale bar. By default, a tree of
        up to 20 edges shows them.
    items : iterable, optional
        The nodes that are ranked, such as ``profile.items``. They stand out from the others.
    prune : bool, optional
        Whether to draw only the paths among the moved nodes and `items`, if there are any. By
        default, a tree of more than 60 nodes is pruned.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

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

    Examples
    --------
    >>> cycle = nxy.Permutation.from_cycles([("a1", "b2", "c1")])
    >>> ax = nxy.draw_tree(nxy.y_tree(2, 2, [1, 3]), cycle)
    >>> ax.figure.savefig("tree.png")
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing._canvas import COLOURS
    from nx_ytree.drawing._tree_picture import Look, TreePicture

    tree = as_tree(G, weight)
    cycles = _cycles(permutation)
    moved = {tree.number(node) for cycle in cycles for node in cycle}
    ranked = _numbers(tree, items)
    check_choice("prune", prune, (None, True, False))
    if not (labels is None or isinstance(labels, bool | Mapping)):
        raise WrongTypeError(f"labels must be a bool or map nodes to text, not {shown(labels)}.")
    chosen = labels.items() if isinstance(labels, Mapping) else ()
    names = {tree.number(node): text for node, text in chosen}

    branches = Branches(tree, G)
    part = tree
    if (moved or ranked) and (len(tree) > SMALL if prune is None else prune):
        part = part_joining(branches, moved | ranked | set(names))
    if max(part.weights) > 1e150:
        raise ResultOverflowError("The edges are too long to draw. Scale the weights down.")
    drawn = list(map(tree.number, part.labels))
    if labels is None:
        names = default_names(branches, drawn, moved, ranked)
    elif labels is True:
        names = dict(enumerate(tree.labels))

    colours = branches.colour_numbers(drawn, len(COLOURS))
    # On a path or a Y, the inner nodes are as likely to be items as the leaves are.
    likely = branches.leaves if tree.rooted.starts is None else set(drawn)
    item_nodes = moved | (ranked or likely)
    categories = branches.categories - item_nodes
    looks = [
        Look(
            COLOURS[colours[node]] if node in colours else None,
            str(names[node]) if node in names else None,
            is_item=node in item_nodes,
            is_category=node in categories,
        )
        for node in drawn
    ]
    picture = TreePicture(part.rooted, part.weights, looks, ax)
    picture.draw_edges()
    picture.draw_nodes()
    picture.draw_arcs([list(map(part.number, cycle)) for cycle in cycles])
    picture.name_nodes()
    if len(tree) - 1 <= _MOST_LENGTHS if lengths is None else lengths:
        picture.show_lengths()
    else:
        picture.show_scale()
    if len(part) < len(tree):
        picture.show_note(f"{len(part):,} of the tree's {len(tree):,} nodes")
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
            "For the one between two rankings, pass dict(zip(a, b))."
        )
    return permutation.cycles


def _numbers(tree: NumberedTree[Node], items: Iterable[Node] | None) -> set[int]:
    if items is None:
        return set()
    if isinstance(items, str) or not isinstance(items, Iterable):
        raise WrongTypeError(f"items must list nodes of the tree, not {shown(items)}.")
    return set(map(tree.number, items))
