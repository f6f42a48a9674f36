"""Store trees, rankings and their similarities in a graph database."""

from nx_ytree.store.listing import ClusterInfo, LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.opening import open_store
from nx_ytree.store.store import Store

__all__ = ["ClusterInfo", "LinkInfo", "ProfileInfo", "Store", "TreeInfo", "open_store"]
