"""Plans a change to a store, and refuses one that would lose or contradict something."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress

import attrs

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import (
    NameExistsError,
    NotATreeError,
    RankingError,
    StoreError,
    UnknownNodeError,
    UnstorableError,
)
from nx_ytree.model.orderings import mismatch
from nx_ytree.store.engines.protocol import Change, Engine, Statement, Step
from nx_ytree.store.rows.derived import EncodedClusters, EncodedLinks
from nx_ytree.store.rows.profiles import (
    EncodedProfile,
    item_node_step,
    item_steps,
    ranking_relationships,
)
from nx_ytree.store.rows.trees import EncodedTree, encode_tree, load_nodes, load_tree
from nx_ytree.store.schema import properties
from nx_ytree.store.schema.catalogue import (
    Derived,
    InconsistentRead,
    ProfileHead,
    Run,
    TreeHead,
    checked_name,
    cluster_range,
    read_catalogue,
)
from nx_ytree.store.schema.format_2 import (
    FORMAT,
    HAS_NODE,
    HAS_RANKING,
    NODE,
    PARENT,
    PROFILE,
    RANKING,
    TREE,
    relationships_at,
)
from nx_ytree.store.schema.tables import IdRange, Table
from nx_ytree.store.schema.values import INT64_STOP

_UNLINK_TREE = "MATCH (:YTreeProfile {name: $name})-[e:YTREE_USES]->() DELETE e"
_LINK_TREE = (
    "MATCH (p:YTreeProfile {name: $name}), (t:YTree {name: $tree}) CREATE (p)-[:YTREE_USES]->(t)"
)


class Draft:
    """Edits to a copy of the catalogue. It only reads from the database."""

    def __init__(self, engine: Engine, run: Run) -> None:
        self.catalogue = read_catalogue(run, engine.location)
        self.run = run
        self.name_warnings: list[str] = []
        self._trees_before = dict(self.catalogue.trees)
        self._profiles_before = dict(self.catalogue.profiles)
        self._type_function = engine.type_function
        self._nodes: dict[str, Sequence[Hashable]] = {}  # Of the trees that were put or read.
        self._added: list[IdRange] = []
        self._removed: list[IdRange] = []
        self._steps: list[Step] = []
        self._size_removed = 0

    def put_tree(self, name: str, tree: EncodedTree, replace: bool) -> None:
        name, trees = checked_name("tree", name), self.catalogue.trees
        _check_name_is_free("tree", name, trees, replace)
        if name in trees:
            self._remove_tree(name)
        for profile in self.catalogue.profiles_on(name):
            self._drop_derived(profile.name)
        trees[name] = head = TreeHead(
            name,
            self._next_generation(),
            len(tree.nodes),
            tree.attributes,
            tree.is_directed,
            tree.hierarchy.root,
            self.name_properties(NODE, tree.plain, {}, trees.values()),
        )
        self._nodes[name] = tree.nodes
        self.add([head.id_range], tree.steps(head))

    def delete_tree(self, name: str) -> None:
        name = self.catalogue.tree(name).name
        if users := [profile.name for profile in self.catalogue.profiles_on(name)]:
            raise StoreError(
                f"The tree {shown(name)} is used by {listed(sorted(users))}. Delete those "
                "rankings first, or save them again with another tree."
            )
        self._check_no_user_relationships(
            f"the tree {shown(name)}", TREE.name, "n.name = $name", name
        )
        self._remove_tree(name)

    def put_profile(self, name: str, rows: EncodedProfile, tree: str | None, replace: bool) -> None:
        name, profiles = checked_name("profile", name), self.catalogue.profiles
        _check_name_is_free("profile", name, profiles, replace)
        if name in profiles:
            self._remove_profile(name)
        tree = None if tree is None else self.catalogue.tree(tree).name
        self._extend(ProfileHead(name, self._next_generation(), 0, 0, "[]", False, tree), rows)

    def append(self, name: str, rows: EncodedProfile) -> None:
        head, more = self.catalogue.profile(name), rows.coded
        if not more:
            return
        if items := head.items:
            # Short rankings need not mention every item. Complete ones that lack some are a slip.
            has_short_rows = len(more.codes) < len(more) * len(more.items)
            may_omit_items = has_short_rows or more.item_source == "unknown"
            if not (
                set(more.items) <= set(items) if may_omit_items else set(more.items) == set(items)
            ):
                raise mismatch(items, f"the profile {shown(name)}", more.items, "the new batch")
            rows = rows.with_items_of(head)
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
        self._extend(self._drop_derived(head.name), rows)

    def delete_profile(self, name: str) -> None:
        name = self.catalogue.profile(name).name
        self._check_no_user_relationships(
            f"the profile {shown(name)}", PROFILE.name, "n.name = $name", name
        )
        self._remove_profile(name)

    def put_links(self, name: str, links: EncodedLinks) -> None:
        head, generation = self._drop_links(name), self._next_generation()
        self.catalogue.profiles[name] = attrs.evolve(head, links=Derived(generation, links.info))
        self.add([head.id_range._replace(links=generation)], links.steps(head, generation))

    def put_clusters(self, name: str, clusters: EncodedClusters) -> None:
        head, saved = self._drop_clusters(name), Derived(self._next_generation(), clusters.info)
        self.catalogue.profiles[name] = attrs.evolve(head, clusters=saved)
        self.add([cluster_range(saved)], clusters.steps(head, saved))

    def add(self, id_ranges: Iterable[IdRange], steps: Iterable[Step]) -> None:
        self._added += id_ranges
        self._steps += [step for step in steps if step.size]

    def name_properties(
        self,
        table: Table,
        columns: properties.Columns,
        own: properties.PropertyNames,
        heads: Iterable[TreeHead | ProfileHead],
    ) -> properties.PropertyNames:
        others = [head.properties for head in heads]
        property_names, name_warnings = properties.name_properties(table, columns, own, others)
        self.name_warnings += name_warnings
        return property_names

    def link_items_to_nodes(self, profile: ProfileHead) -> None:
        """Lead the items to their nodes. The tree must have them, or else their places."""
        if profile.tree is None:
            return
        tree, items = self.catalogue.tree_of(profile), profile.items
        if tree.name not in self._nodes:
            self._nodes[tree.name] = load_nodes(self.run, tree)
        position = {node: i for i, node in enumerate(self._nodes[tree.name])}
        if not (missing := [item for item in items if item not in position]):
            self.add([], [item_node_step(profile, tree, position)])
        elif not all(place in position for place in range(len(items))):
            raise UnknownNodeError(
                f"The profile {shown(profile.name)} ranks {listed(missing)}, which the tree "
                f"{shown(tree.name)} would lack.{did_you_mean(missing[0], position)} A profile's "
                "tree needs a node for each item, or for each place from 0."
            )

    def change(self) -> Change:
        heads, statements = _head_statements(TREE, self._trees_before, self.catalogue.trees)
        more_heads, more = _head_statements(PROFILE, self._profiles_before, self.catalogue.profiles)
        statements += more
        for name, old in self._profiles_before.items():
            if (
                name not in self.catalogue.profiles
                or self.catalogue.profiles[name].tree != old.tree
            ):
                statements.append((_UNLINK_TREE, {"name": name}))
        for name, profile in self.catalogue.profiles.items():
            before = self._profiles_before.get(name)
            if profile.tree is not None and (before is None or before.tree != profile.tree):
                statements.append((_LINK_TREE, {"name": name, "tree": profile.tree}))
            was = before and _item_link_key(before, self._trees_before)
            if was != _item_link_key(profile, self.catalogue.trees):
                self.link_items_to_nodes(profile)
        return Change(
            self.catalogue.revision,
            heads + more_heads,
            self._added,
            self._steps,
            statements,
            self._removed,
            self._size_removed + sum(step.size * step.width for step in self._steps),
            is_upgrade=self.catalogue.format < FORMAT,
        )

    def warn_about_names(self) -> None:
        for message in self.name_warnings:
            warn(message)

    def _next_generation(self) -> int:
        self.catalogue.revision += 1
        return self.catalogue.revision

    def _extend(self, head: ProfileHead, rows: EncodedProfile) -> None:
        voters, profiles = head.voters + sum(rows.coded.counts), self.catalogue.profiles
        if voters >= INT64_STOP:
            raise UnstorableError(
                "Cannot store counts that add up to 2**63 or more. Scale them down."
            )
        property_names = self.name_properties(
            RANKING, rows.plain, head.properties, profiles.values()
        )
        profiles[head.name] = grown = attrs.evolve(
            head,
            size=head.size + len(rows.coded),
            voters=voters,
            item_labels=rows.item_labels,
            labelled=rows.coded.labels is not None,
            properties=property_names,
        )
        self.add([grown.id_range.subrange(head.size, len(rows.coded))], [])
        if not head.items:
            self.add([grown.item_range], item_steps(grown))
        self.add([], rows.steps(grown, head.size))

    def _drop_derived(self, name: str) -> ProfileHead:
        self._drop_links(name)
        return self._drop_clusters(name)

    def _drop_links(self, name: str) -> ProfileHead:
        head = self.catalogue.profiles[name]
        if head.links is not None:
            self._removed.append(head.id_range._replace(links=head.links.generation))
            self._size_removed += head.links.info.count
        self.catalogue.profiles[name] = head = attrs.evolve(head, links=None)
        return head

    def _drop_clusters(self, name: str) -> ProfileHead:
        head = self.catalogue.profiles[name]
        if head.clusters is not None:
            what = f"the clusters of the profile {shown(name)}"
            self._remove(what, [cluster_range(head.clusters)], head.size)
        self.catalogue.profiles[name] = head = attrs.evolve(head, clusters=None)
        return head

    def _remove_tree(self, name: str) -> None:
        head = self.catalogue.trees.pop(name)
        self._remove(f"the tree {shown(name)}", [head.id_range], 4 * head.size)

    def _remove_profile(self, name: str) -> None:
        head = self._drop_derived(name)
        id_ranges = [head.id_range] if head.format == 1 else [head.id_range, head.item_range]
        self._remove(
            f"the profile {shown(name)}", id_ranges, (head.size + 3) * (len(head.items) + 2)
        )
        del self.catalogue.profiles[name]

    def _remove(self, what: str, id_ranges: Sequence[IdRange], size: int) -> None:
        for id_range in id_ranges:
            self._check_no_user_relationships(what, id_range.label, id_range.node_condition())
        self._removed += id_ranges
        self._size_removed += size

    def _check_no_user_relationships(
        self, what: str, label: str, condition: str, name: str | None = None
    ) -> None:
        rows = self.run(
            f"MATCH (n:{label})-[e]-() WHERE {condition} RETURN DISTINCT {self._type_function}(e)",
            {} if name is None else {"name": name},
        )
        ours = {table.name for table in relationships_at(label)}
        if foreign := sorted({row[0] for row in rows} - ours):
            raise StoreError(
                f"Your own relationships of type {listed(foreign)} are attached to {what}, and "
                "replacing or deleting it would lose them. Delete them first, or use another name."
            )


def _item_link_key(profile: ProfileHead, trees: Mapping[str, TreeHead]) -> object:
    """A value that changes whenever either are made anew."""
    tree = trees.get(profile.tree or "")
    return profile.generation, profile.item_labels, tree and tree.generation


def _head_statements(
    table: Table,
    before: Mapping[str, TreeHead | ProfileHead],
    after: Mapping[str, TreeHead | ProfileHead],
) -> tuple[list[Statement], list[Statement]]:
    """Those that make new heads, which do not count yet; and those that make the change count."""
    head = f"(h:{table.name} {{name: $name}})"
    settings = ", ".join(f"h.{name} = ${name}" for name in table.columns if name != "name")
    made: list[Statement] = [(f"MERGE {head}", {"name": n}) for n in after if n not in before]
    changed: list[Statement] = [
        (f"MATCH {head} SET {settings}", new.to_node())
        for name, new in after.items()
        if new != before.get(name)
    ]
    emptied = f"MATCH {head} SET h.generation = NULL"
    return made, changed + [(emptied, {"name": name}) for name in before if name not in after]


def _check_name_is_free(kind: str, name: str, taken: Collection[str], replace: bool) -> None:
    if name in taken and not replace:
        raise NameExistsError(
            Message(
                f"The store already has a {kind} named {shown(name)}. "
                "Choose another name, or pass ",
                Option("replace", True),
                " to overwrite it.",
            )
        )


# What was edited by hand is left as it is. Deleting it takes a write, and so this upgrade.
_DAMAGE_ERRORS = (InconsistentRead, NotATreeError, UnknownNodeError)


def plan_upgrade(draft: Draft) -> None:
    catalogue = draft.catalogue
    if catalogue.format == FORMAT:
        return
    for name, head in catalogue.trees.items():
        with suppress(*_DAMAGE_ERRORS):
            tree = encode_tree(load_tree(draft.run, head))
            property_names = draft.name_properties(NODE, tree.plain, {}, catalogue.trees.values())
            upgraded = attrs.evolve(head, root=tree.hierarchy.root, properties=property_names)
            catalogue.trees[name] = upgraded
            id_ranges = [
                head.id_range._replace(relationship=new.name) for new in (PARENT, HAS_NODE)
            ]
            draft.add(id_ranges, tree.steps(upgraded, is_upgrade=True))
    for name, profile in catalogue.profiles.items():
        catalogue.profiles[name] = attrs.evolve(profile, format=FORMAT)
        id_ranges = [profile.id_range._replace(relationship=HAS_RANKING.name), profile.item_range]
        relationships = ranking_relationships(profile, profile.id_range, len(profile.items))
        draft.add(id_ranges, item_steps(profile) + relationships)
        with suppress(*_DAMAGE_ERRORS):
            draft.link_items_to_nodes(profile)
