"""The nodes that head each stored tree and profile. Rows count only once a head names them."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import NameNotFoundError, OptionError, WrongTypeError
from nx_ytree.store.engines.protocol import Run, Span, Statement
from nx_ytree.store.listing import LinkInfo, ProfileInfo, TreeInfo
from nx_ytree.store.schema.tables import NODE, RANKING, check_format
from nx_ytree.store.schema.values import decode, encode

_Head = TypeVar("_Head")


class Mismatch(Exception):
    """Rows are not as their head says: a writer got in between, or they were edited by hand."""


@attrs.frozen
class TreeHead:
    name: str
    generation: int
    size: int
    attributes: str

    @property
    def span(self) -> Span:
        return Span.of(NODE, self.generation, range(self.size))

    @property
    def info(self) -> TreeInfo:
        return TreeInfo(self.name, self.size)

    def statements(self) -> list[Statement]:
        cypher = (
            "MERGE (t:YTree {name: $name}) "
            "SET t.generation = $generation, t.size = $size, t.attributes = $attributes"
        )
        return [(cypher, attrs.asdict(self))]


@attrs.frozen
class LinksHead:
    generation: int
    info: LinkInfo

    def to_text(self) -> str:
        return encode({"generation": self.generation, **attrs.asdict(self.info)}, "the options")

    @classmethod
    def from_text(cls, text: str) -> "LinksHead":
        fields = decode(text)
        return cls(fields.pop("generation"), LinkInfo(**fields))


@attrs.frozen
class ProfileHead:
    name: str
    generation: int
    size: int
    voters: int
    item_labels: str
    labelled: bool
    tree: str | None
    links: LinksHead | None = None

    @property
    def span(self) -> Span:
        return Span.of(RANKING, self.generation, range(self.size))

    @property
    def items(self) -> list[Hashable]:
        return list(decode(self.item_labels))

    @property
    def info(self) -> ProfileInfo:
        links = None if self.links is None else self.links.info
        return ProfileInfo(self.name, self.tree, self.size, len(self.items), self.voters, links)

    def statements(self) -> list[Statement]:
        properties = attrs.asdict(self, filter=attrs.filters.exclude("tree", "links"))
        merge = (
            "MERGE (p:YTreeProfile {name: $name}) SET p.generation = $generation, p.size = $size, "
            "p.voters = $voters, p.item_labels = $item_labels, p.labelled = $labelled, "
            "p.links = $links"
        )
        join = (
            "MATCH (p:YTreeProfile {name: $name}), (t:YTree {name: $tree}) "
            "CREATE (p)-[:YTREE_USES]->(t)"
        )
        statements = [
            (merge, {**properties, "links": self.links and self.links.to_text()}),
            leave_tree(self.name),
        ]
        if self.tree is not None:
            statements.append((join, {"name": self.name, "tree": self.tree}))
        return statements


def leave_tree(profile: str) -> Statement:
    return "MATCH (:YTreeProfile {name: $name})-[e:YTREE_USES]->() DELETE e", {"name": profile}


@attrs.define
class Catalogue:
    """Every head in a store. `revision` grows with each change."""

    revision: int = 0
    trees: dict[str, TreeHead] = attrs.Factory(dict)
    profiles: dict[str, ProfileHead] = attrs.Factory(dict)

    def tree(self, name: str) -> TreeHead:
        return _find("tree", name, self.trees, "profile", self.profiles)

    def profile(self, name: str) -> ProfileHead:
        return _find("profile", name, self.profiles, "tree", self.trees)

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
            raise Mismatch(f"the tree of the profile {shown(profile.name)} is missing")
        return self.trees[profile.tree]

    def profiles_on(self, tree: str) -> list[ProfileHead]:
        return [profile for profile in self.profiles.values() if profile.tree == tree]


def read_revision(run: Run, location: str) -> int:
    """0 where nothing has been written."""
    for version, revision in run("MATCH (s:YTreeStore {id: 0}) RETURN s.format, s.revision", {}):
        check_format(version, location)
        return int(revision)
    return 0


def read_catalogue(run: Run, location: str) -> Catalogue:
    catalogue = Catalogue(read_revision(run, location))
    if not catalogue.revision:
        return catalogue
    for row in run("MATCH (t:YTree) RETURN t.name, t.generation, t.size, t.attributes", {}):
        catalogue.trees[row[0]] = TreeHead(*row)
    for row in run(
        "MATCH (p:YTreeProfile) OPTIONAL MATCH (p)-[:YTREE_USES]->(t:YTree) RETURN p.name, "
        "p.generation, p.size, p.voters, p.item_labels, p.labelled, t.name, p.links",
        {},
    ):
        links = None if row[-1] is None else LinksHead.from_text(row[-1])
        catalogue.profiles[row[0]] = attrs.evolve(ProfileHead(*row[:-1]), links=links)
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
