"""From format 1 to format 2. Every node keeps its id, and so a user's relationships to it."""

from contextlib import suppress

import attrs

from nx_ytree.exceptions import NotATreeError, UnknownNodeError
from nx_ytree.store.draft import Draft
from nx_ytree.store.rows.profiles import item_steps, ranking_relationships
from nx_ytree.store.rows.trees import encode_tree, load_tree
from nx_ytree.store.schema.catalogue import Mismatch
from nx_ytree.store.schema.format_2 import HAS_NODE, HAS_RANKING, NODE, PARENT
from nx_ytree.store.schema.versions import FORMAT

# What was edited by hand is left as it is. Deleting it takes a write, and so this upgrade.
_DAMAGE = (Mismatch, NotATreeError, UnknownNodeError)


def plan_upgrade(draft: Draft) -> None:
    catalogue = draft.catalogue
    if catalogue.format == FORMAT:
        return
    for name, head in catalogue.trees.items():
        with suppress(*_DAMAGE):
            tree = encode_tree(load_tree(draft.run, head))
            naming = draft.name_properties(NODE, tree.plain, {}, catalogue.trees.values())
            upgraded = attrs.evolve(head, root=tree.hierarchy.root, properties=naming)
            catalogue.trees[name] = upgraded
            spans = [head.span._replace(relationship=new.name) for new in (PARENT, HAS_NODE)]
            draft.add(spans, tree.steps(upgraded, is_upgrade=True))
    for name, profile in catalogue.profiles.items():
        catalogue.profiles[name] = attrs.evolve(profile, format=FORMAT)
        spans = [profile.span._replace(relationship=HAS_RANKING.name), profile.item_span]
        relationships = ranking_relationships(profile, profile.span, len(profile.items))
        draft.add(spans, item_steps(profile) + relationships)
        with suppress(*_DAMAGE):
            draft.join_items(profile)
