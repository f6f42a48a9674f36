"""What a store says about its contents."""

from typing import Any

import attrs

from nx_ytree.model.metrics import Metric
from nx_ytree.model.types import Bound, On


class _Growing:
    """Pickles from earlier releases lack the later fields, which then take their defaults."""

    __slots__ = ()

    def __getstate__(self: Any) -> dict[str, object]:
        return attrs.asdict(self, recurse=False)

    def __setstate__(self: Any, state: dict[str, object]) -> None:
        self.__init__(**state)


@attrs.frozen
class TreeInfo:
    """A stored tree.

    Parameters
    ----------
    name : str
    nodes : int
        How many it has.
    """

    name: str
    nodes: int


@attrs.frozen(getstate_setstate=False)
class LinkInfo(_Growing):
    """A profile's links, and the options that `Store.link_nearest` made them with.

    Parameters
    ----------
    count : int
        How many there are.
    k : int
    weight : str or None
    on : {"items", "positions"}
    bound : {"lower", "upper"} or None
        None when their distances are exact.
    metric : str or Footrule
    """

    count: int
    k: int
    weight: str | None
    on: On
    bound: Bound | None
    metric: Metric = "swaps"


@attrs.frozen
class ClusterInfo:
    """A profile's saved clusters.

    Parameters
    ----------
    count : int
        How many there are.
    cost, silhouette : float
        As in `Clusters`.
    silhouette_is_exact : bool
    metric : str or Footrule
    """

    count: int
    cost: float
    silhouette: float
    silhouette_is_exact: bool
    metric: Metric


@attrs.frozen(getstate_setstate=False)
class ProfileInfo(_Growing):
    """A stored profile.

    Parameters
    ----------
    name : str
    tree : str or None
        The name of its tree.
    rankings, items, voters : int
        How many rows and items it has, and the sum of its counts.
    links : LinkInfo or None
    clusters : ClusterInfo or None
    """

    name: str
    tree: str | None
    rankings: int
    items: int
    voters: int
    links: LinkInfo | None
    clusters: ClusterInfo | None = None
