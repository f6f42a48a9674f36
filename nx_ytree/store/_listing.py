"""Keeps pickles from release 0.1.0 loadable: they refer to these classes by this module's name."""

from nx_ytree.store.listing import LinkInfo, ProfileInfo, TreeInfo

__all__ = ["LinkInfo", "ProfileInfo", "TreeInfo"]
