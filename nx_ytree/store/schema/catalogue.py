"""The catalogue: which trees and profiles a store contains at one revision.

Each tree has a ``YTree`` node and each profile a ``YTreeProfile`` node, called its *head*. A head
records the generation and the size of the data, and so the id range of its rows. Rows are part of
the store only while a head points to them, so a change is committed by updating the heads.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeAlias, TypeVar

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import NameNotFoundError, OptionError, WrongTypeError
from nx_ytree.model.coded import ItemSource
from nx_ytree.model.metrics import METRIC_NAMES, Footrule
from nx_ytree.store.listing import ClusterInfo, LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.schema.formats import (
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

# Appended to `item_labels` if the items were not declared, but only collected from the rankings.
# Format 2 has no property for this, and the JSON parser of every release ignores a final space.
UNDECLARED = " "

Row: TypeAlias = Sequence[Any]
# A function that runs a Cypher statement with its parameters, and returns the rows.
Run: TypeAlias = Callable[[str, Mapping[str, object]], Sequence[Row]]
_Head = TypeVar("_Head")


class InconsistentRead(Exception):
    """The rows that were read do not agree with their head.

    Either another writer changed the store during the read, or the rows were edited by hand.
    `Access` retries to find out which.
    """


@attrs.frozen
class Derived(Generic[Info]):
    """The generation and the options of a profile's links or clusters.

    They are derived from the profile and its tree, and are deleted when its rows or the tree's
    edges change.
    """

    generation: int
    info: Info

    def to_text(self) -> str:
        return encode({"generation": self.generation, **info_fields(self.info)}, "the options")


@attrs.frozen
class TreeHead:
    """The ``YTree`` node of a stored tree.

    `size` is the number of nodes, `attributes` is ``G.graph`` as JSON, and `root` is the index of
    the root among the nodes.
    """

    name: str
    generation: int
    size: int
    attributes: str
    directed: bool = False
    root: int | None = None  # None in format 1.
    properties: PropertyNames = attrs.Factory(dict)

    @classmethod
    def from_node(cls, node: Mapping[str, Any]) -> "TreeHead":
        """Build a head from the properties of its database node."""
        directed, property_names = (
            bool(node.get("directed")),
            _decode_property_names(node.get("properties")),
        )
        return cls(**{**node, "directed": directed, "properties": property_names})

    def to_node(self) -> dict[str, object]:
        """Return the properties of the head's database node."""
        return attrs.asdict(self, recurse=False) | {
            "properties": _encode_property_names(self.properties)
        }

    @property
    def id_range(self) -> IdRange:
        """The ids of the tree's ``YTreeNode`` nodes."""
        return IdRange.of(NODE, self.generation, range(self.size))

    @property
    def info(self) -> TreeInfo:
        return TreeInfo(self.name, self.size)


@attrs.frozen
class ProfileHead:
    """The ``YTreeProfile`` node of a stored profile, with the name of its tree.

    `size` is the number of rows, `voters` is the sum of their counts, `item_labels` is the list of
    items as JSON, and `labelled` says whether the rows have labels.
    """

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
        """Build a head from the properties of its database node, in format `version`."""
        decoded = {
            "links": _decode_derived(LinkInfo, node["links"]),
            "clusters": _decode_derived(ClusterInfo, node.get("clusters")),
            "properties": _decode_property_names(node.get("properties")),
        }
        return cls(**{**node, **decoded}, tree=tree, format=version)

    def to_node(self) -> dict[str, object]:
        """Return the properties of the head's database node."""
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
    def id_range(self) -> IdRange:
        """The ids of the profile's ``YTreeRanking`` nodes."""
        return IdRange.of(RANKING, self.generation, range(self.size))

    @property
    def item_range(self) -> IdRange:
        """The ids of the profile's ``YTreeItem`` nodes."""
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


@attrs.define
class Catalogue:
    """The heads of all trees and profiles, by name.

    `revision` increases with each change, and is 0 if nothing has been written yet. The catalogue
    remembers the names that were looked up, for `is_still_valid_in`.
    """

    format: int = FORMAT
    revision: int = 0
    trees: dict[str, TreeHead] = attrs.Factory(dict)
    profiles: dict[str, ProfileHead] = attrs.Factory(dict)
    _names_read: set[str] = attrs.field(factory=set, eq=False, init=False)

    def tree(self, name: str) -> TreeHead:
        """Return a tree's head, or raise `NameNotFoundError`."""
        head = _find("tree", name, self.trees, "profile", self.profiles)
        self._names_read.add(head.name)
        return head

    def profile(self, name: str) -> ProfileHead:
        """Return a profile's head, or raise `NameNotFoundError`."""
        head = _find("profile", name, self.profiles, "tree", self.trees)
        self._names_read.add(head.name)
        return head

    def tree_of(self, profile: ProfileHead) -> TreeHead:
        """Return the head of a profile's tree, or raise `OptionError` if it has none."""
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
        """Return whether everything that was looked up still exists in a later catalogue.

        Rows may have been appended since, because that leaves the earlier rows unchanged.
        """
        return all(self._generations(name) <= later._generations(name) for name in self._names_read)

    def _generations(self, name: str) -> set[int]:
        """Return the generations of the tree, profile, links and clusters with this name."""
        profile = self.profiles.get(name)
        derived = () if profile is None else (profile.links, profile.clusters)
        return {part.generation for part in (self.trees.get(name), profile, *derived) if part}


def read_catalogue(run: Run, location: str) -> Catalogue:
    """Read all the heads. This takes several queries."""
    catalogue = Catalogue(*read_version(run, location))
    if not catalogue.revision:
        return catalogue
    tree_columns, profile_columns = (
        list(table.columns) for table in HEADS_BY_FORMAT[catalogue.format]
    )
    # A head with no generation is a placeholder for one that is being saved or deleted.
    trees = run(f"MATCH (h:YTree) WHERE h.generation > 0 RETURN h.{', h.'.join(tree_columns)}", {})
    profiles = run(
        "MATCH (h:YTreeProfile) WHERE h.generation > 0 OPTIONAL MATCH (h)-[:YTREE_USES]->(t:YTree) "
        f"RETURN t.name, h.{', h.'.join(profile_columns)}",
        {},
    )
    for row in trees:
        catalogue.trees[row[0]] = TreeHead.from_node(dict(zip(tree_columns, row, strict=True)))
    for tree, *row in profiles:
        node = dict(zip(profile_columns, row, strict=True))
        catalogue.profiles[row[0]] = ProfileHead.from_node(node, tree, catalogue.format)
    return catalogue


def read_version(run: Run, location: str) -> tuple[int, int]:
    """Return the store's format version and its revision."""
    for version, revision in run(f"{MATCH_STORE} RETURN s.format, s.revision", {}):
        check_format(version, location)
        return version, revision
    return FORMAT, 0


def info_fields(info: LinkInfo | ClusterInfo) -> dict[str, object]:
    """Return the fields of `info` as storable values. A `Footrule` becomes a dict of options."""
    return attrs.asdict(info)


def info_from(kind: type[Info], fields: Mapping[str, Any]) -> Info:
    """Rebuild a `LinkInfo` or a `ClusterInfo` from the result of `info_fields`."""
    metric = fields.get("metric", "swaps")
    if isinstance(metric, dict):
        metric = Footrule(**metric)
    else:
        check_choice("metric", metric, METRIC_NAMES)
    return kind(**{**fields, "metric": metric})


def cluster_range(clusters: Derived[ClusterInfo]) -> IdRange:
    """Return the ids of the ``YTreeCluster`` nodes."""
    return IdRange.of(CLUSTER, clusters.generation, range(clusters.info.count))


def checked_name(kind: str, name: object) -> str:
    """Validate the name of a tree or a profile, and return it as a built-in `str`."""
    if not isinstance(name, str):
        raise WrongTypeError(f"The name of a stored {kind} must be a str, not {shown(name)}.")
    if not name:
        raise OptionError(f"A {kind}'s name cannot be empty.")
    return str(decode(encode(name, f"the {kind}'s name")))


def _decode_derived(kind: type[Info], text: str | None) -> Derived[Info] | None:
    if text is None:
        return None
    fields = decode(text)
    return Derived(fields.pop("generation"), info_from(kind, fields))


def _decode_property_names(text: str | None) -> PropertyNames:
    return {AttributeKind(attribute, kind): name for name, attribute, kind in decode(text or "[]")}


def _encode_property_names(property_names: PropertyNames) -> str:
    return encode([[name, *source] for source, name in property_names.items()], "the properties")


def _find(
    kind: str, name: str, heads: Mapping[str, _Head], other_kind: str, others: Iterable[str]
) -> _Head:
    """Look up a head. If it is missing, the error also checks the names of the other kind."""
    if checked_name(kind, name) in heads:
        return heads[name]
    known = f"Its {kind}s are {listed(sorted(heads))}." if heads else f"It has no {kind}s yet."
    hint = f" That is the name of a {other_kind}." if name in others else did_you_mean(name, heads)
    raise NameNotFoundError(f"The store has no {kind} named {shown(name)}. {known}{hint}")
