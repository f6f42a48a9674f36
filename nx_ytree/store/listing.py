"""What a store says about its contents."""

import attrs

from nx_ytree.model.types import Bound, On


@attrs.frozen
class TreeInfo:
    """A stored tree's name and its number of nodes."""

    name: str
    nodes: int


@attrs.frozen
class LinkInfo:
    """How many links a profile has, and the options that `Store.link_nearest` made them with.

    `bound` is None when their distances are exact.
    """

    count: int
    k: int
    weight: str | None
    on: On
    bound: Bound | None


@attrs.frozen
class ProfileInfo:
    """A stored profile's name, its tree's name, its sizes and its links."""

    name: str
    tree: str | None
    rankings: int
    items: int
    voters: int
    links: LinkInfo | None
