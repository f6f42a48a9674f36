"""Trees, rankings and their similarities in a graph database."""

from nx_ytree.store._listing import LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store._opening import open_store
from nx_ytree.store._store import Store

__all__ = ["LinkInfo", "ProfileInfo", "Store", "TreeInfo", "open_store"]
