"""Every head in a store, at one revision."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import NameNotFoundError, OptionError, WrongTypeError
from nx_ytree.store.schema import format_1, format_2
from nx_ytree.store.schema.heads import ProfileHead, TreeHead
from nx_ytree.store.schema.values import decode, encode
from nx_ytree.store.schema.versions import FORMAT, MATCH_STORE, check_format

Row: TypeAlias = Sequence[Any]
Run: TypeAlias = Callable[[str, Mapping[str, object]], Sequence[Row]]
_Head = TypeVar("_Head")
_HEADS = {1: (format_1.TREE, format_1.PROFILE), 2: format_2.HEADS}


class Mismatch(Exception):
    """Rows are not as their head says: a writer got in between, or they were edited by hand."""


@attrs.define
class Catalogue:
    """`revision` grows with each change, and is 0 where nothing has been written."""

    format: int = FORMAT
    revision: int = 0
    trees: dict[str, TreeHead] = attrs.Factory(dict)
    profiles: dict[str, ProfileHead] = attrs.Factory(dict)
    _asked_for: set[str] = attrs.field(factory=set, eq=False, init=False)

    def tree(self, name: str) -> TreeHead:
        head = _find("tree", name, self.trees, "profile", self.profiles)
        self._asked_for.add(head.name)
        return head

    def profile(self, name: str) -> ProfileHead:
        head = _find("profile", name, self.profiles, "tree", self.trees)
        self._asked_for.add(head.name)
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
            raise Mismatch(f"the tree of the profile {shown(profile.name)} is missing")
        return self.tree(profile.tree)

    def profiles_on(self, tree: str) -> list[ProfileHead]:
        return [profile for profile in self.profiles.values() if profile.tree == tree]

    def rows_last_until(self, later: "Catalogue") -> bool:
        """Whether all that was asked for is still there, though rows may have been appended."""
        return all(self._generations(name) <= later._generations(name) for name in self._asked_for)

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
    of_tree, of_profile = (list(table.columns) for table in _HEADS[catalogue.format])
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
