"""Pickles of release 0.1.0 name this module."""

from nx_ytree.store.listing import LinkInfo, ProfileInfo, TreeInfo

__all__ = ["LinkInfo", "ProfileInfo", "TreeInfo"]
