"""A clustered heat map of a distance matrix."""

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

MOST_ROWS = 5_000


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

    The colours span the distances between different rankings; from about 20 rows, the middle 96%
    of them. A pointed end of the colour bar stands for the values beyond it.

    Parameters
    ----------
    distances : array
        Condensed, as from `pairwise_distances` under any metric; or square and symmetric.
    labels : iterable, optional
        A name for each row; by default its number, from 1. More than 60 rows are not named.
    blocs : Clusters or iterable, optional
        The result of `k_medoids`, or any label for each row. A strip above the map shows each
        row's bloc, and with `cluster` the rows of a bloc stand together.
    metric : {"swaps", "displacement", "footrule"} or Footrule, optional
        The one that the matrix was made with, to name on the colour bar.
    cluster : bool
        Whether to order the rows by average-linkage clustering, and draw its tree above them.
    bound : {"lower", "upper"}, optional
        Says that the values are bounds. A matrix from `pairwise_distances` says so by itself, but
        one that was saved and loaded does not.
    cmap : str
        The name of one of Matplotlib's colour maps.
    ax : matplotlib.axes.Axes, optional
        By default, those of a new figure.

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
    check_rows(rows)
    names = None if labels is None else list(labels)
    if names is not None and len(names) != rows:
        raise OptionError(f"There are {len(names):,} labels for {rows:,} rows.")
    if not isinstance(metric, Footrule):
        check_choice("metric", metric, (None, *_blocs.DISTANCE_NAMES))
    strip = None if blocs is None else _blocs.as_blocs(blocs, [1] * rows, names)
    meaning = _blocs.distance_name(metric, bound or own_bound).capitalize()
    condensed = _matrix_picture.condensed(values)
    return _matrix_picture.draw(condensed, names, strip, cluster, meaning, cmap, ax)


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise TooLargeError(
            f"A heat map has room for {MOST_ROWS:,} rankings, not {rows:,}. Draw a sample of them."
        )
