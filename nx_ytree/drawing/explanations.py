"""`draw_explanation`: the subtrees that contribute most, and which way each moved."""

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import whole_number
from nx_ytree.exceptions import WrongTypeError
from nx_ytree.model.explanation import PRINTED_ROWS, Explanation
from nx_ytree.model.group_comparison import GroupComparison
from nx_ytree.model.types import Figure, Node

__all__ = ["draw_explanation"]


def draw_explanation(
    result: Explanation[Node] | GroupComparison[Node], *, top: int = PRINTED_ROWS
) -> Figure:
    """Draw the subtrees that contribute most, and which way each moved, for each group.

    Bars give each subtree's share of the total. Beside them are the shifts in places: as dots for
    up to five groups, and as a grid of coloured squares for more. In the grid, a square's size
    follows its group's, and similar groups are adjacent unless they are ordered categories. Of more
    than 40 groups, it has those with the largest R² against the rest.

    Parameters
    ----------
    result : Explanation or GroupComparison
        From `explain`, `diversity` or `compare_groups`.
    top : int
        The largest number of subtrees to draw.

    Returns
    -------
    matplotlib.figure.Figure

    See Also
    --------
    draw_places : Each group's first choices and mean places, item by item.

    Examples
    --------
    >>> why = nxy.explain(nxy.y_tree(1, 1, 1), ["a1", "b1", "c1"], ["c1", "a1", "b1"])
    >>> nxy.draw_explanation(why).savefig("why.png")
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing import _explanation_picture

    if not isinstance(result, Explanation | GroupComparison):
        raise WrongTypeError(
            f"result must come from explain, diversity or compare_groups, not {shown(result)}."
        )
    return _explanation_picture.draw(result, whole_number("top", top, 1))
