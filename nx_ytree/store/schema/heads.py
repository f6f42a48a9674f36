"""The nodes that head each stored tree and profile. Rows count only once a head names them."""

from collections.abc import Hashable, Mapping
from typing import Any, Generic, TypeVar

import attrs

from nx_ytree._options import check_choice
from nx_ytree.model.coded import ItemSource
from nx_ytree.model.metrics import Footrule
from nx_ytree.store.listing import ClusterInfo, LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.schema.format_2 import CLUSTER, ITEM, NODE, RANKING
from nx_ytree.store.schema.properties import Naming, Source
from nx_ytree.store.schema.spans import Span
from nx_ytree.store.schema.values import decode, encode

Info = TypeVar("Info", LinkInfo, ClusterInfo)

# Ends `item_labels` if nobody declared the items. Format 2 has no property for that, and every
# reader of JSON, in any release, ignores a last space.
UNDECLARED = " "


def info_fields(info: LinkInfo | ClusterInfo) -> dict[str, object]:
    """As values that a store keeps. A `Footrule` becomes a dict of its options."""
    return attrs.asdict(info)


def info_from(kind: type[Info], fields: Mapping[str, Any]) -> Info:
    metric = fields.get("metric", "swaps")
    if isinstance(metric, dict):
        metric = Footrule(**metric)
    else:
        check_choice("metric", metric, ("swaps", "displacement", "footrule"))
    return kind(**{**fields, "metric": metric})


@attrs.frozen
class Derived(Generic[Info]):
    """Links or clusters, which last until their profile or its tree changes."""

    generation: int
    info: Info

    def to_text(self) -> str:
        return encode({"generation": self.generation, **info_fields(self.info)}, "the options")


def _derived(kind: type[Info], text: str | None) -> Derived[Info] | None:
    if text is None:
        return None
    fields = decode(text)
    return Derived(fields.pop("generation"), info_from(kind, fields))


def _naming(text: str | None) -> Naming:
    return {Source(attribute, kind): name for name, attribute, kind in decode(text or "[]")}


def _naming_text(naming: Naming) -> str:
    return encode([[name, *source] for source, name in naming.items()], "the properties")


@attrs.frozen
class TreeHead:
    name: str
    generation: int
    size: int
    attributes: str
    directed: bool = False
    root: int | None = None  # None in format 1.
    properties: Naming = attrs.Factory(dict)

    @classmethod
    def from_node(cls, node: Mapping[str, Any]) -> "TreeHead":
        directed, naming = bool(node.get("directed")), _naming(node.get("properties"))
        return cls(**{**node, "directed": directed, "properties": naming})

    def to_node(self) -> dict[str, object]:
        return attrs.asdict(self, recurse=False) | {"properties": _naming_text(self.properties)}

    @property
    def span(self) -> Span:
        return Span.of(NODE, self.generation, range(self.size))

    @property
    def info(self) -> TreeInfo:
        return TreeInfo(self.name, self.size)


@attrs.frozen
class ProfileHead:
    name: str
    generation: int
    size: int
    voters: int
    item_labels: str
    labelled: bool
    tree: str | None
    links: Derived[LinkInfo] | None = None
    clusters: Derived[ClusterInfo] | None = None
    properties: Naming = attrs.Factory(dict)
    format: int = 2  # Rankings of format 1 have no places or attributes.

    @classmethod
    def from_node(cls, node: Mapping[str, Any], tree: str | None, version: int) -> "ProfileHead":
        decoded = {
            "links": _derived(LinkInfo, node["links"]),
            "clusters": _derived(ClusterInfo, node.get("clusters")),
            "properties": _naming(node.get("properties")),
        }
        return cls(**{**node, **decoded}, tree=tree, format=version)

    def to_node(self) -> dict[str, object]:
        stored = attrs.filters.exclude("tree", "format")
        return attrs.asdict(self, recurse=False, filter=stored) | {
            "links": self.links and self.links.to_text(),
            "clusters": self.clusters and self.clusters.to_text(),
            "properties": _naming_text(self.properties),
        }

    @property
    def items(self) -> list[Hashable]:
        return list(decode(self.item_labels))

    @property
    def item_source(self) -> ItemSource:
        return "mentioned" if self.item_labels.endswith(UNDECLARED) else "declared"

    @property
    def span(self) -> Span:
        return Span.of(RANKING, self.generation, range(self.size))

    @property
    def item_span(self) -> Span:
        return Span.of(ITEM, self.generation, range(len(self.items)))

    @property
    def info(self) -> ProfileInfo:
        return ProfileInfo(
            self.name,
            self.tree,
            self.size,
            len(self.items),
            self.voters,
            None if self.links is None else self.links.info,
            None if self.clusters is None else self.clusters.info,
        )


def cluster_span(clusters: Derived[ClusterInfo]) -> Span:
    return Span.of(CLUSTER, clusters.generation, range(clusters.info.count))
