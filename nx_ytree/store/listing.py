"""The records that describe a store's contents, as `list_trees` and `list_rankings` return them."""

from typing import Any

import attrs

from nx_ytree.model.metrics import Metric
from nx_ytree.model.types import Bound, On


class _Growing:
    """A base for classes that have gained fields since they were first released.

    A pickle from an earlier release lacks the newer fields, which then take their defaults.
    """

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
        The number of nodes.
    """

    name: str
    nodes: int


@attrs.frozen(getstate_setstate=False)
class LinkInfo(_Growing):
    """A profile's links, and the options with which `Store.link_nearest` computed them.

    Parameters
    ----------
    count : int
        The number of links.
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
        The number of clusters.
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
        The number of rows, the number of items, and the sum of the rows' counts.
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
