"""The result classes of the algorithms. `Transform` is in `transform.py`."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, NamedTuple

import attrs
from typing_extensions import TypeVar

from nx_ytree.model.metrics import Metric
from nx_ytree.model.types import Bound, IntArray

__all__ = ["Bounds", "Clusters", "Consensus", "Neighbour", "Neighbours"]

_Item = TypeVar("_Item", bound=Hashable)
_Form = TypeVar("_Form", default=tuple[_Item, ...])

WEAK_SILHOUETTE = 0.25  # Kaufman and Rousseeuw's threshold for "no substantial structure".


@attrs.frozen
class Bounds:
    """Proved bounds: ``lower <= distance <= upper``. It unpacks as that pair.

    `is_exact` says whether the two bounds are equal. They are compared before any rounding.
    """

    lower: float
    upper: float
    is_exact: bool = attrs.field(repr=False, eq=False)

    @is_exact.default
    def _bounds_are_equal(self) -> bool:
        return self.lower == self.upper

    def __iter__(self) -> Iterator[float]:
        return iter((self.lower, self.upper))


class Neighbour(NamedTuple):
    """The number of a row, counted from 0, and its distance (or the bound that was requested)."""

    row: int
    distance: float


class Neighbours(list[Neighbour]):
    """A list of `Neighbour`, nearest first.

    `bound` is None when the distances are exact, else "lower" or "upper".
    """

    def __init__(self, neighbours: Iterable[Neighbour] = (), bound: Bound | None = None) -> None:
        super().__init__(neighbours)
        self.bound = bound

    def __repr__(self) -> str:
        rows = super().__repr__()
        return rows if self.bound is None else f"Neighbours({rows}, bound={self.bound!r})"


@attrs.frozen
class Consensus(Generic[_Item, _Form]):
    """The best ranking found, with what is proved about it.

    Attributes
    ----------
    ranking : tuple, PartialRanking or dict
        An ordering; a `PartialRanking`, if it stops early; or a dict from place to item, if the
        rankings were mappings.
    cost : number
        Its total distance to the rankings, weighted by their counts.
    lower_bound : number
        No ranking has a smaller total distance.
    is_optimal : bool
        Whether `cost` equals `lower_bound` before any rounding. False means only that the ranking
        is not proved optimal.
    cost_is_exact : bool
        False when `cost` is only an upper bound on the total distance of `ranking`. That happens
        only on trees that are not paths or Y-trees.
    ties : tuple
        Other rankings known to have the same exact cost. There may be more.
    is_unique : bool
        Whether it is proved that every other ranking costs more.
    """

    ranking: _Form
    cost: float
    lower_bound: float
    is_optimal: bool
    cost_is_exact: bool = attrs.field(default=True, kw_only=True)
    ties: tuple[_Form, ...] = attrs.field(default=(), kw_only=True)
    is_unique: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen(kw_only=True)
class Clusters:
    """Clusters (blocs) of rankings, largest first, each represented by one of its own rows.

    Attributes
    ----------
    labels : array of int
        Each row's bloc, counted from 0.
    medoids : tuple of int
        Each bloc's typical ranking, as a row number.
    sizes : tuple of int
        The number of voters in each bloc.
    cost : number
        The voters' total distance to their medoids. It is not proved to be the minimum.
    silhouette : float
        The voters' mean silhouette, from -1 to 1: how much nearer they are to their own bloc than
        to the next. Use it to compare values of k. With one bloc it is 0.
    silhouette_is_exact : bool
        False when there were too many distinct rankings, and it was estimated from a sample.
    metric : str or Footrule
        The distance that was used.
    """

    labels: IntArray = attrs.field(eq=tuple, repr=False)
    medoids: tuple[int, ...]
    sizes: tuple[int, ...]
    cost: float
    silhouette: float
    silhouette_is_exact: bool = True
    metric: Metric = "footrule"

    @property
    def is_weak(self) -> bool:
        """Whether the silhouette is 0.25 or less, which means that the blocs overlap."""
        return self.silhouette <= WEAK_SILHOUETTE
