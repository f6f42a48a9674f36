"""Planning of changes to a store, including the upgrade from format 1 to format 2.

A `Draft` collects edits, validates them against the catalogue, and turns them into a `Change` that
an engine commits atomically. It raises an error for any edit that would lose data or leave the
store inconsistent.
"""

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
from nx_ytree.model.orderings import mismatch_error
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
from nx_ytree.store.schema.formats import (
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

# The upgrade skips data that was damaged by hand. It must not fail on such data, because deleting
# it is a write, and every write upgrades the store first.
_DAMAGE_ERRORS = (InconsistentRead, NotATreeError, UnknownNodeError)


class Draft:
    """Edits to a copy of the catalogue. A draft only reads from the database.

    Call the editing methods, and then `change` once.
    """

    def __init__(self, engine: Engine, run: Run) -> None:
        self.catalogue = read_catalogue(run, engine.location)
        self.run = run
        self.name_warnings: list[str] = []
        self._trees_before = dict(self.catalogue.trees)
        self._profiles_before = dict(self.catalogue.profiles)
        self._type_function = engine.type_function
        self._nodes: dict[str, Sequence[Hashable]] = {}  # A cache of each tree's node labels.
        self._added: list[IdRange] = []
        self._removed: list[IdRange] = []
        self._steps: list[Step] = []
        self._size_removed = 0

    def put_tree(self, name: str, tree: EncodedTree, replace: bool) -> None:
        """Save a tree. If its edges change, its profiles lose their links and clusters."""
        name, trees = checked_name("tree", name), self.catalogue.trees
        _check_name_is_free("tree", name, trees, replace)
        derived = [head for head in self.catalogue.profiles_on(name) if head.links or head.clusters]
        if derived and not self._has_same_edges(name, tree):
            for profile in derived:
                self._drop_derived(profile.name)
        if name in trees:
            self._remove_tree(name)
        trees[name] = head = TreeHead(
            name,
            self._next_generation(),
            len(tree.nodes),
            tree.attributes,
            tree.is_directed,
            tree.hierarchy.root,
            self.name_properties(NODE, tree.attribute_columns, {}, trees.values()),
        )
        self._nodes[name] = tree.nodes
        self.add([head.id_range], tree.steps(head))

    def delete_tree(self, name: str) -> None:
        """Delete a tree, unless a profile uses it."""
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
        """Save a profile, which uses the stored tree named `tree` unless that is None."""
        name, profiles = checked_name("profile", name), self.catalogue.profiles
        _check_name_is_free("profile", name, profiles, replace)
        if name in profiles:
            self._remove_profile(name)
        tree = None if tree is None else self.catalogue.tree(tree).name
        generation = self._next_generation()
        empty = ProfileHead(
            name, generation, size=0, voters=0, item_labels="[]", labelled=False, tree=tree
        )
        self._extend(empty, rows)

    def append(self, name: str, rows: EncodedProfile) -> None:
        """Add rows to a profile, and delete its links and clusters."""
        head, batch = self.catalogue.profile(name), rows.coded
        if not batch:
            return
        if items := head.items:
            # Short rankings may omit items. In complete rankings, a missing item is a mistake.
            has_short_rows = len(batch.codes) < len(batch) * len(batch.items)
            may_omit_items = has_short_rows or batch.item_source == "unknown"
            stored, given = set(items), set(batch.items)
            if not (given <= stored if may_omit_items else given == stored):
                raise mismatch_error(
                    items, f"the profile {shown(name)}", batch.items, "the new batch"
                )
            rows = rows.with_items_of(head)
        if head.size and head.labelled != (batch.labels is not None):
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
        """Replace the links of a profile."""
        head, generation = self._drop_links(name), self._next_generation()
        self.catalogue.profiles[name] = attrs.evolve(head, links=Derived(generation, links.info))
        self.add([head.id_range._replace(links=generation)], links.steps(head, generation))

    def put_clusters(self, name: str, clusters: EncodedClusters) -> None:
        """Replace the clusters of a profile."""
        head, saved = self._drop_clusters(name), Derived(self._next_generation(), clusters.info)
        self.catalogue.profiles[name] = attrs.evolve(head, clusters=saved)
        self.add([cluster_range(saved)], clusters.steps(head, saved))

    def add(self, id_ranges: Iterable[IdRange], steps: Iterable[Step]) -> None:
        """Plan steps that write rows, and record the id ranges that they fill."""
        self._added += id_ranges
        self._steps += [step for step in steps if step.size]

    def name_properties(
        self,
        table: Table,
        columns: properties.Columns,
        existing: properties.PropertyNames,
        heads: Iterable[TreeHead | ProfileHead],
    ) -> properties.PropertyNames:
        """Name the attribute columns without conflicting with `heads`, and collect any warnings."""
        others = [head.properties for head in heads]
        property_names, name_warnings = properties.name_properties(table, columns, existing, others)
        self.name_warnings += name_warnings
        return property_names

    def link_items_to_nodes(self, profile: ProfileHead) -> None:
        """Plan a ``YTREE_IS`` relationship from each item of a profile to its node in the tree.

        If the tree lacks some items, it must be a tree on the positions 0, 1, ..., and then no
        relationships are made.
        """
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
        """Return the change that turns the original catalogue into the edited one."""
        new_trees, tree_updates = _head_statements(TREE, self._trees_before, self.catalogue.trees)
        new_profiles, profile_updates = _head_statements(
            PROFILE, self._profiles_before, self.catalogue.profiles
        )
        statements = tree_updates + profile_updates + self._tree_use_statements()
        for name, profile in self.catalogue.profiles.items():
            before = self._profiles_before.get(name)
            old_key = before and _item_link_key(before, self._trees_before)
            if old_key != _item_link_key(profile, self.catalogue.trees):
                self.link_items_to_nodes(profile)
        return Change(
            self.catalogue.revision,
            new_trees + new_profiles,
            self._added,
            self._steps,
            statements,
            self._removed,
            self._size_removed + sum(step.size * step.width for step in self._steps),
            is_upgrade=self.catalogue.format < FORMAT,
        )

    def warn_about_names(self) -> None:
        """Warn about attributes that did not get the property name that a user would expect."""
        for message in self.name_warnings:
            warn(message)

    def _tree_use_statements(self) -> list[Statement]:
        """Return the statements that update ``YTREE_USES``, from each profile to its tree."""
        before, after = self._profiles_before, self.catalogue.profiles
        statements: list[Statement] = []
        for name, old in before.items():
            if name not in after or after[name].tree != old.tree:
                statements.append((_UNLINK_TREE, {"name": name}))
        for name, new in after.items():
            if new.tree is not None and (name not in before or before[name].tree != new.tree):
                statements.append((_LINK_TREE, {"name": name, "tree": new.tree}))
        return statements

    def _next_generation(self) -> int:
        self.catalogue.revision += 1
        return self.catalogue.revision

    def _extend(self, head: ProfileHead, rows: EncodedProfile) -> None:
        """Add rows after those that `head` already has."""
        voters, profiles = head.voters + sum(rows.coded.counts), self.catalogue.profiles
        if voters >= INT64_STOP:
            raise UnstorableError(
                "Cannot store counts that add up to 2**63 or more. Scale them down."
            )
        property_names = self.name_properties(
            RANKING, rows.attribute_columns, head.properties, profiles.values()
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

    def _has_same_edges(self, name: str, tree: EncodedTree) -> bool:
        """Return whether the stored tree `name` has the edges of `tree`, with equal attributes."""
        with suppress(*_DAMAGE_ERRORS):  # A damaged tree must stay replaceable.
            if (head := self.catalogue.trees.get(name)) and head.size == len(tree.nodes):
                return encode_tree(load_tree(self.run, head)).edge_set() == tree.edge_set()
        return False

    def _drop_derived(self, name: str) -> ProfileHead:
        """Delete a profile's links and clusters, and return its new head."""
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
        # Each node has about one edge, one parent and one relationship from the head.
        self._remove(f"the tree {shown(name)}", [head.id_range], 4 * head.size)

    def _remove_profile(self, name: str) -> None:
        head = self._drop_derived(name)
        id_ranges = [head.id_range] if head.format == 1 else [head.id_range, head.item_range]
        # A ranking is a node with a relationship to each item and one from the head. An item is a
        # node with two more relationships.
        size = (head.size + 3) * (len(head.items) + 2)
        self._remove(f"the profile {shown(name)}", id_ranges, size)
        del self.catalogue.profiles[name]

    def _remove(self, what: str, id_ranges: Sequence[IdRange], size: int) -> None:
        """Plan to delete id ranges that hold about `size` nodes and relationships."""
        for id_range in id_ranges:
            self._check_no_user_relationships(what, id_range.label, id_range.node_condition())
        self._removed += id_ranges
        self._size_removed += size

    def _check_no_user_relationships(
        self, what: str, label: str, condition: str, name: str | None = None
    ) -> None:
        """Raise an error if a user's own relationship is attached to the nodes to be deleted.

        `condition` selects the nodes ``n``, and may use the parameter ``$name``. `what` describes
        them in the message.
        """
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


def plan_upgrade(draft: Draft) -> None:
    """Plan the upgrade from format 1 to format 2, if the store needs it.

    Every node keeps its id, so a user's relationships to it are kept too.
    """
    catalogue = draft.catalogue
    if catalogue.format == FORMAT:
        return
    for name, head in catalogue.trees.items():
        with suppress(*_DAMAGE_ERRORS):
            tree = encode_tree(load_tree(draft.run, head))
            property_names = draft.name_properties(
                NODE, tree.attribute_columns, {}, catalogue.trees.values()
            )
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


def _item_link_key(profile: ProfileHead, trees: Mapping[str, TreeHead]) -> object:
    """Return a value that changes whenever a profile's items or its tree's nodes are rewritten."""
    tree = trees.get(profile.tree or "")
    return profile.generation, profile.item_labels, tree and tree.generation


def _head_statements(
    table: Table,
    before: Mapping[str, TreeHead | ProfileHead],
    after: Mapping[str, TreeHead | ProfileHead],
) -> tuple[list[Statement], list[Statement]]:
    """Return the statements that create placeholder heads, and those that commit the heads.

    A placeholder has no generation, so readers ignore it. A deleted head becomes a placeholder,
    which garbage collection removes later.
    """
    head = f"(h:{table.name} {{name: $name}})"
    assignments = ", ".join(f"h.{name} = ${name}" for name in table.columns if name != "name")
    create: list[Statement] = [(f"MERGE {head}", {"name": n}) for n in after if n not in before]
    update: list[Statement] = [
        (f"MATCH {head} SET {assignments}", new.to_node())
        for name, new in after.items()
        if new != before.get(name)
    ]
    clear = f"MATCH {head} SET h.generation = NULL"
    return create, update + [(clear, {"name": name}) for name in before if name not in after]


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
