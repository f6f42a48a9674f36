"""The nodes that head each stored tree and profile. Rows count only once a head names them.

Every head in a store, at one revision.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import NameNotFoundError, OptionError, WrongTypeError
from nx_ytree.model.coded import ItemSource
from nx_ytree.model.metrics import Footrule
from nx_ytree.store.listing import ClusterInfo, LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.schema.format_2 import (
    CLUSTER,
    FORMAT,
    HEADS_BY_FORMAT,
    ITEM,
    MATCH_STORE,
    NODE,
    RANKING,
    check_format,
)
from nx_ytree.store.schema.properties import AttributeKind, PropertyNames
from nx_ytree.store.schema.tables import IdRange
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


def _decode_derived(kind: type[Info], text: str | None) -> Derived[Info] | None:
    if text is None:
        return None
    fields = decode(text)
    return Derived(fields.pop("generation"), info_from(kind, fields))


def _decode_property_names(text: str | None) -> PropertyNames:
    return {AttributeKind(attribute, kind): name for name, attribute, kind in decode(text or "[]")}


def _encode_property_names(property_names: PropertyNames) -> str:
    return encode([[name, *source] for source, name in property_names.items()], "the properties")


@attrs.frozen
class TreeHead:
    name: str
    generation: int
    size: int
    attributes: str
    directed: bool = False
    root: int | None = None  # None in format 1.
    properties: PropertyNames = attrs.Factory(dict)

    @classmethod
    def from_node(cls, node: Mapping[str, Any]) -> "TreeHead":
        directed, property_names = (
            bool(node.get("directed")),
            _decode_property_names(node.get("properties")),
        )
        return cls(**{**node, "directed": directed, "properties": property_names})

    def to_node(self) -> dict[str, object]:
        return attrs.asdict(self, recurse=False) | {
            "properties": _encode_property_names(self.properties)
        }

    @property
    def span(self) -> IdRange:
        return IdRange.of(NODE, self.generation, range(self.size))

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
    properties: PropertyNames = attrs.Factory(dict)
    format: int = 2  # Rankings of format 1 have no places or attributes.

    @classmethod
    def from_node(cls, node: Mapping[str, Any], tree: str | None, version: int) -> "ProfileHead":
        decoded = {
            "links": _decode_derived(LinkInfo, node["links"]),
            "clusters": _decode_derived(ClusterInfo, node.get("clusters")),
            "properties": _decode_property_names(node.get("properties")),
        }
        return cls(**{**node, **decoded}, tree=tree, format=version)

    def to_node(self) -> dict[str, object]:
        stored = attrs.filters.exclude("tree", "format")
        return attrs.asdict(self, recurse=False, filter=stored) | {
            "links": self.links and self.links.to_text(),
            "clusters": self.clusters and self.clusters.to_text(),
            "properties": _encode_property_names(self.properties),
        }

    @property
    def items(self) -> list[Hashable]:
        return list(decode(self.item_labels))

    @property
    def item_source(self) -> ItemSource:
        return "mentioned" if self.item_labels.endswith(UNDECLARED) else "declared"

    @property
    def span(self) -> IdRange:
        return IdRange.of(RANKING, self.generation, range(self.size))

    @property
    def item_range(self) -> IdRange:
        return IdRange.of(ITEM, self.generation, range(len(self.items)))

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


def cluster_range(clusters: Derived[ClusterInfo]) -> IdRange:
    return IdRange.of(CLUSTER, clusters.generation, range(clusters.info.count))


Row: TypeAlias = Sequence[Any]
Run: TypeAlias = Callable[[str, Mapping[str, object]], Sequence[Row]]
_Head = TypeVar("_Head")


class InconsistentRead(Exception):
    """Rows are not as their head says: a writer got in between, or they were edited by hand."""


@attrs.define
class Catalogue:
    """`revision` grows with each change, and is 0 where nothing has been written."""

    format: int = FORMAT
    revision: int = 0
    trees: dict[str, TreeHead] = attrs.Factory(dict)
    profiles: dict[str, ProfileHead] = attrs.Factory(dict)
    _names_read: set[str] = attrs.field(factory=set, eq=False, init=False)

    def tree(self, name: str) -> TreeHead:
        head = _find("tree", name, self.trees, "profile", self.profiles)
        self._names_read.add(head.name)
        return head

    def profile(self, name: str) -> ProfileHead:
        head = _find("profile", name, self.profiles, "tree", self.trees)
        self._names_read.add(head.name)
        return head

    def tree_of(self, profile: ProfileHead) -> TreeHead:
        if profile.tree is None:
            raise OptionError(
                Message(
                    f"The profile {shown(profile.name)} was saved without a tree, so it has no "
                    "distances. Save it again with ",
                    Advice("tree=", "its tree"),
                    " and ",
                    Option("replace", True),
                    ".",
                )
            )
        if profile.tree not in self.trees:
            raise InconsistentRead(f"the tree of the profile {shown(profile.name)} is missing")
        return self.tree(profile.tree)

    def profiles_on(self, tree: str) -> list[ProfileHead]:
        return [profile for profile in self.profiles.values() if profile.tree == tree]

    def is_still_valid_in(self, later: "Catalogue") -> bool:
        """Whether all that was asked for is still there, though rows may have been appended."""
        return all(self._generations(name) <= later._generations(name) for name in self._names_read)

    def _generations(self, name: str) -> set[int]:
        profile = self.profiles.get(name)
        derived = () if profile is None else (profile.links, profile.clusters)
        return {part.generation for part in (self.trees.get(name), profile, *derived) if part}


def read_version(run: Run, location: str) -> tuple[int, int]:
    """The format and the revision."""
    for version, revision in run(f"{MATCH_STORE} RETURN s.format, s.revision", {}):
        check_format(version, location)
        return version, revision
    return FORMAT, 0


def read_catalogue(run: Run, location: str) -> Catalogue:
    catalogue = Catalogue(*read_version(run, location))
    if not catalogue.revision:
        return catalogue
    of_tree, of_profile = (list(table.columns) for table in HEADS_BY_FORMAT[catalogue.format])
    # A head with no generation only holds the place of one that is being saved or deleted.
    trees = run(f"MATCH (h:YTree) WHERE h.generation > 0 RETURN h.{', h.'.join(of_tree)}", {})
    profiles = run(
        "MATCH (h:YTreeProfile) WHERE h.generation > 0 OPTIONAL MATCH (h)-[:YTREE_USES]->(t:YTree) "
        f"RETURN t.name, h.{', h.'.join(of_profile)}",
        {},
    )
    for row in trees:
        catalogue.trees[row[0]] = TreeHead.from_node(dict(zip(of_tree, row, strict=True)))
    for tree, *row in profiles:
        node = dict(zip(of_profile, row, strict=True))
        catalogue.profiles[row[0]] = ProfileHead.from_node(node, tree, catalogue.format)
    return catalogue


def checked_name(kind: str, name: object) -> str:
    if not isinstance(name, str):
        raise WrongTypeError(f"A {kind}'s name in the store is a str, not {shown(name)}.")
    if not name:
        raise OptionError(f"A {kind}'s name cannot be empty.")
    return str(decode(encode(name, f"the {kind}'s name")))


def _find(
    kind: str, name: str, heads: Mapping[str, _Head], other_kind: str, others: Iterable[str]
) -> _Head:
    if checked_name(kind, name) in heads:
        return heads[name]
    known = f"Its {kind}s are {listed(sorted(heads))}." if heads else f"It has no {kind}s yet."
    hint = f" That is the name of a {other_kind}." if name in others else did_you_mean(name, heads)
    raise NameNotFoundError(f"The store has no {kind} named {shown(name)}. {known}{hint}")
