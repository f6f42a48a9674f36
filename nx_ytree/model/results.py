"""The result classes of the algorithms. `Transform` is in `transform.py`."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, Generic, NamedTuple

import attrs
from typing_extensions import TypeVar

from nx_ytree.model.metrics import Metric
from nx_ytree.model.partial import PartialRanking
from nx_ytree.model.types import Bound, IntArray

__all__ = ["Bounds", "ClusterAssessment", "Clusters", "Consensus", "Neighbour", "Neighbours"]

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

    @property
    def ordering(self) -> tuple[_Item, ...]:
        """The items that `ranking` lists, best first, as a tuple whatever its form."""
        ranking: Any = self.ranking
        if isinstance(ranking, PartialRanking):
            return tuple(item for group in ranking.groups for item in group)
        return tuple(ranking.values() if isinstance(ranking, Mapping) else ranking)


@attrs.frozen(kw_only=True, getstate_setstate=False)
class Clusters:
    """Clusters (blocs) of rankings, largest first, each represented by one of its own rows.

    Attributes
    ----------
    labels : array of int
        Each row's bloc, counted from 0. Rows that are equally near several medoids are dealt out
        among those blocs, and equal rankings stay together.
    medoids : tuple of int
        Each bloc's typical ranking, as a row number.
    sizes : tuple of int
        The number of voters whose rows have each label. To report a bloc's size, use `shares`.
    shares : tuple of float
        Each bloc's share of the voters, or of their sample weights. A voter who is equally near
        several medoids is split evenly among their blocs.
    tied : float or None
        The share of such voters. It is None for clusters that version 0.2 saved, whose `shares` are
        those of `sizes`. Equality ignores `shares` and `tied`, which follow from the medoids.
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
    shares: tuple[float, ...] = attrs.field(eq=False)
    tied: float | None = attrs.field(default=None, eq=False)
    cost: float
    silhouette: float
    silhouette_is_exact: bool = True
    metric: Metric = "footrule"

    @shares.default
    def _shares_of_sizes(self) -> tuple[float, ...]:
        voters = sum(self.sizes) or 1
        return tuple(size / voters for size in self.sizes)

    def __getstate__(self) -> dict[str, object]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        Clusters.__init__(self, **state)  # Fields that an old pickle lacks take their defaults.

    @property
    def is_weak(self) -> bool:
        """Whether the silhouette is 0.25 or less. `assess_clusters` is a better judge."""
        return self.silhouette <= WEAK_SILHOUETTE


@attrs.frozen(kw_only=True)
class ClusterAssessment:
    """How far a clustering can be trusted. `assess_clusters` returns it.

    Attributes
    ----------
    is_distinct : bool
        Whether `silhouette` is above that of every simulated single population, and at least 0.05
        above `baseline`.
    silhouette : float
        The silhouette of a sample of the voters, clustered in the same way as the simulations.
    baseline : float
        The mean silhouette of the simulated single populations.
    sample_size : int
        The number of voters in that sample, and in each simulation.
    stability : float
        The mean adjusted Rand index between the blocs and those of a bootstrap sample: 1 if they
        are always the same, and about 0 if they are unrelated.
    intervals : tuple of (float, float)
        A 95% bootstrap interval for each bloc's share.
    """

    is_distinct: bool
    silhouette: float
    baseline: float
    sample_size: int
    stability: float
    intervals: tuple[tuple[float, float], ...]
