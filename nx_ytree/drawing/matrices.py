"""`draw_matrix`: a clustered heat map of a distance matrix."""

from collections.abc import Hashable, Iterable, Sequence
from typing import SupportsFloat

from nx_ytree._extras import require_extra
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, TooLargeError
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.results import Clusters
from nx_ytree.model.types import Array, Axes, Bound, Frame

__all__ = ["draw_matrix"]

# The heat map needs the full square matrix, so its memory grows with the square of this.
MAX_ROWS = 5_000


def draw_matrix(
    distances: Array | Sequence[SupportsFloat] | Sequence[Sequence[SupportsFloat]] | Frame,
    *,
    labels: Iterable[object] | None = None,
    blocs: Clusters | Iterable[Hashable] | None = None,
    metric: Metric | None = None,
    cluster: bool = True,
    bound: Bound | None = None,
    cmap: str = "viridis",
    ax: Axes | None = None,
) -> Axes:
    """Draw a matrix of distances as a heat map, with similar rankings side by side.

    The colour scale covers the distances between different rankings. With more than 20 rows, it
    covers only the middle 96% of them. A pointed end of the colour bar means that some values lie
    beyond it.

    Parameters
    ----------
    distances : array
        Condensed, as from `pairwise_distances` under any metric; or square and symmetric.
    labels : iterable, optional
        A name for each row; by default its number, from 1. More than 60 rows are not named.
    blocs : Clusters or iterable, optional
        The result of `k_medoids`, or any label for each row. A strip above the map shows each
        row's bloc, and with `cluster` the rows of a bloc are adjacent.
    metric : {"swaps", "displacement", "footrule"} or Footrule, optional
        The metric of the matrix, which is used to label the colour bar.
    cluster : bool
        Whether to order the rows by average-linkage clustering, and draw the dendrogram above them.
    bound : {"lower", "upper"}, optional
        Labels the values as bounds. A matrix from `pairwise_distances` records this itself, but
        one that was saved and loaded does not.
    cmap : str
        The name of one of Matplotlib's colour maps.
    ax : matplotlib.axes.Axes, optional
        The axes to draw on. By default, a new figure is created.

    Returns
    -------
    matplotlib.axes.Axes

    Raises
    ------
    OptionError
        If `distances` is not a matrix of distances, or `labels` or `blocs` has another length.
    TooLargeError
        For more than 5,000 rows.
    MissingExtraError
        Without the ``plot`` extra.

    See Also
    --------
    pairwise_distances : Computes the matrix.
    draw_map : Shows many more rankings, and needs no matrix.

    Examples
    --------
    >>> ax = nxy.draw_matrix([9, 1, 8], labels=["x", "y", "z"])
    >>> [label.get_text() for label in ax.get_yticklabels()]
    ['y', 'z', 'x']
    """
    require_extra("plot", "Drawing")
    from nx_ytree.drawing import _blocs, _matrix_picture

    check_choice("bound", bound, (None, "lower", "upper"))
    own_bound = getattr(distances, "bound", None)
    if bound and own_bound and bound != own_bound:
        raise OptionError(
            Message(
                f"The matrix holds {own_bound} bounds, so ", Option("bound", bound), " is wrong."
            )
        )
    values, rows = _matrix_picture.as_matrix(distances)
    _check_rows(rows)
    names = None if labels is None else list(labels)
    if names is not None and len(names) != rows:
        raise OptionError(f"There are {len(names):,} labels for {rows:,} rows.")
    if not isinstance(metric, Footrule):
        check_choice("metric", metric, (None, *_blocs.DISTANCE_NAMES))
    checked_blocs = (
        None
        if blocs is None
        else _blocs.as_blocs(blocs, [1] * rows, names).limited(_blocs.MAX_COLOURED)
    )
    colour_bar_label = _blocs.distance_name(metric, bound or own_bound).capitalize()
    condensed = _matrix_picture.condensed(values)
    return _matrix_picture.draw(
        condensed, names, checked_blocs, cluster, colour_bar_label, cmap, ax
    )


def _check_rows(rows: int) -> None:
    if rows > MAX_ROWS:
        raise TooLargeError(
            f"A heat map can show at most {MAX_ROWS:,} rankings, not {rows:,}. "
            "Draw a sample of them."
        )
