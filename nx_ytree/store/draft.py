"""Plans a change to a store, and refuses one that would lose or contradict something."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import chain

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import (
    NameExistsError,
    RankingError,
    StoreError,
    UnknownNodeError,
    UnstorableError,
)
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.profile import Profile
from nx_ytree.model.types import Item
from nx_ytree.store.engines.protocol import Batch, Change, Engine, Run, Span, Statement
from nx_ytree.store.listing import LinkInfo
from nx_ytree.store.rows.encoding import EncodedLinks, EncodedProfile, EncodedTree, encode_profile
from nx_ytree.store.rows.loading import load_nodes
from nx_ytree.store.schema.catalogue import (
    LinksHead,
    ProfileHead,
    TreeHead,
    checked_name,
    leave_tree,
    read_catalogue,
)
from nx_ytree.store.schema.tables import PROFILE, RANKING, TREE, USES, Table
from nx_ytree.store.schema.values import INT64_STOP


class Draft:
    """Edits to a copy of the catalogue. It only reads from the database."""

    def __init__(self, engine: Engine, run: Run) -> None:
        self.catalogue = read_catalogue(run, engine.location)
        self._trees_before = dict(self.catalogue.trees)
        self._profiles_before = dict(self.catalogue.profiles)
        self._run = run
        self._type_function = engine.type_function
        self._nodes: dict[str, Collection[Hashable]] = {}
        self._added: list[Span] = []
        self._removed: list[Span] = []
        self._batches: list[Iterable[Batch]] = []
        self._deletions: list[Statement] = []

    def put_tree(self, name: str, tree: EncodedTree, replace: bool) -> None:
        name = checked_name("tree", name)
        _check_free("tree", name, self.catalogue.trees, replace)
        if name in self.catalogue.trees:
            self._remove_rows(f"the tree {shown(name)}", self.catalogue.trees[name].span)
        for profile in self.catalogue.profiles_on(name):
            self._drop_links(profile.name)
        head = TreeHead(name, self._next_generation(), len(tree.nodes), tree.attributes)
        self.catalogue.trees[name] = head
        self._nodes[name] = tree.nodes
        self._add(head.span, tree.batches(name, head.generation))

    def delete_tree(self, name: str) -> None:
        head = self.catalogue.tree(name)
        if users := [profile.name for profile in self.catalogue.profiles_on(name)]:
            raise StoreError(
                f"The tree {shown(name)} is used by {listed(sorted(users))}. Delete those "
                "rankings first, or save them again with another tree."
            )
        self._remove_rows(f"the tree {shown(name)}", head.span)
        self._remove_head(f"the tree {shown(name)}", TREE, head.name)
        del self.catalogue.trees[name]

    def put_profile(self, name: str, rows: EncodedProfile, tree: str | None, replace: bool) -> None:
        name = checked_name("profile", name)
        _check_free("profile", name, self.catalogue.profiles, replace)
        if name in self.catalogue.profiles:
            self._remove_rows(f"the profile {shown(name)}", self.catalogue.profiles[name].span)
        head = ProfileHead(
            name,
            self._next_generation(),
            len(rows.profile),
            _checked_voters(rows.profile.voters),
            rows.item_labels,
            rows.row_labels is not None,
            None if tree is None else self.catalogue.tree(tree).name,
        )
        self.catalogue.profiles[name] = head
        self._add(head.span, rows.batches(name, head.generation))

    def append(self, name: str, more: Profile[Item]) -> None:
        head = self.catalogue.profile(name)
        if not more:
            return
        items = head.items or list(more.items)
        if set(items) != set(more.items):
            raise mismatch(items, f"the profile {shown(name)}", more.items, "the new batch")
        if head.size and head.labelled != (more.labels is not None):
            raise RankingError(
                Message(
                    f"The rows of the profile {shown(name)} have {'' if head.labelled else 'no '}"
                    "labels, and new rows must match them. ",
                    Advice(
                        "Pass Profile.from_rankings(rankings, counts, labels), or leave them out.",
                        "Name the voters in both files, or in neither.",
                    ),
                )
            )
        rows = encode_profile(Profile(items, more.rankings, more.counts, more.labels))
        self._drop_links(name)
        self.catalogue.profiles[name] = grown = attrs.evolve(
            self.catalogue.profiles[name],
            size=head.size + len(more),
            voters=_checked_voters(head.voters + more.voters),
            item_labels=rows.item_labels,
            labelled=more.labels is not None,
        )
        span = Span.of(RANKING, head.generation, range(head.size, grown.size))
        self._add(span, rows.batches(head.name, head.generation, head.size))

    def delete_profile(self, name: str) -> None:
        head = self.catalogue.profile(name)
        self._remove_rows(f"the profile {shown(name)}", head.span)
        self._deletions.append(leave_tree(head.name))
        self._remove_head(f"the profile {shown(name)}", PROFILE, head.name)
        del self.catalogue.profiles[name]

    def put_links(self, name: str, links: EncodedLinks, info: LinkInfo) -> None:
        self._drop_links(name)
        head, generation = self.catalogue.profiles[name], self._next_generation()
        self.catalogue.profiles[name] = attrs.evolve(head, links=LinksHead(generation, info))
        span = head.span._replace(links=generation)
        self._add(span, links.batches(head.generation, generation, info.bound))

    def change(self) -> Change:
        statements = list(self._deletions)
        for name, tree in self.catalogue.trees.items():
            if tree != self._trees_before.get(name):
                statements += tree.statements()
        new_trees = set(self._nodes)
        for name, profile in self.catalogue.profiles.items():
            old = self._profiles_before.get(name)
            before = old and (old.tree, old.item_labels)
            if profile.tree in new_trees or before != (profile.tree, profile.item_labels):
                self._check_fit(profile)
            if profile != old:
                statements += profile.statements()
        revise = "MATCH (s:YTreeStore {id: 0}) SET s.revision = $revision"
        statements.append((revise, {"revision": self._next_generation()}))
        return Change(self._added, chain(*self._batches), statements, self._removed)

    def _next_generation(self) -> int:
        self.catalogue.revision += 1
        return self.catalogue.revision

    def _add(self, span: Span, batches: Iterable[Batch]) -> None:
        self._added.append(span)
        self._batches.append(batches)

    def _drop_links(self, name: str) -> None:
        head = self.catalogue.profiles[name]
        if head.links is not None:
            self._removed.append(head.span._replace(links=head.links.generation))
            self.catalogue.profiles[name] = attrs.evolve(head, links=None)

    def _remove_rows(self, what: str, span: Span) -> None:
        self._check_unattached(what, span.label, span.condition, span.relationship, {})
        self._removed.append(span)

    def _remove_head(self, what: str, table: Table, name: str) -> None:
        self._check_unattached(what, table.name, "n.name = $name", USES.name, {"name": name})
        self._deletions.append((f"MATCH (n:{table.name} {{name: $name}}) DELETE n", {"name": name}))

    def _check_unattached(
        self, what: str, label: str, condition: str, ours: str, parameters: Mapping[str, object]
    ) -> None:
        rows = self._run(
            f"MATCH (n:{label})-[e]-() WHERE {condition} RETURN DISTINCT {self._type_function}(e)",
            parameters,
        )
        if foreign := sorted({row[0] for row in rows} - {ours}):
            raise StoreError(
                f"Your own relationships of type {listed(foreign)} are attached to {what}, and "
                "replacing or deleting it would lose them. Delete them first, or use another name."
            )

    def _check_fit(self, profile: ProfileHead) -> None:
        """The tree must have the items as nodes, or else their places."""
        if profile.tree is None:
            return
        if profile.tree not in self._nodes:
            self._nodes[profile.tree] = load_nodes(self._run, self.catalogue.tree_of(profile))
        nodes, items = set(self._nodes[profile.tree]), profile.items
        missing = [item for item in items if item not in nodes]
        if missing and not nodes.issuperset(range(len(items))):
            hint = did_you_mean(missing[0], self._nodes[profile.tree])
            raise UnknownNodeError(
                f"The profile {shown(profile.name)} ranks {listed(missing)}, which the tree "
                f"{shown(profile.tree)} would lack.{hint} A profile's tree needs a node for each "
                "item, or for each place from 0."
            )


def _check_free(kind: str, name: str, taken: Collection[str], replace: bool) -> None:
    if name in taken and not replace:
        raise NameExistsError(
            Message(
                f"The store already has a {kind} named {shown(name)}. "
                "Choose another name, or pass ",
                Option("replace", True),
                " to overwrite it.",
            )
        )


def _checked_voters(voters: int) -> int:
    if voters >= INT64_STOP:
        raise UnstorableError("Cannot store counts that add up to 2**63 or more. Scale them down.")
    return voters
