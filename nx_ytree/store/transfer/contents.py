"""Trees and profiles that are ready to be saved together."""

from collections.abc import Hashable
from typing import Any, NamedTuple

from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Item, Node
from nx_ytree.store.draft import Draft
from nx_ytree.store.rows.clusters import EncodedClusters
from nx_ytree.store.rows.links import EncodedLinks
from nx_ytree.store.rows.profiles import EncodedProfile, encode_rankings
from nx_ytree.store.rows.trees import EncodedTree, encode_tree
from nx_ytree.store.rows.voters import VoterAttributes


class ProfileContents(NamedTuple):
    rows: EncodedProfile
    tree: str | None
    links: EncodedLinks | None = None
    clusters: EncodedClusters | None = None


class Contents(NamedTuple):
    trees: dict[str, EncodedTree]
    profiles: dict[str, ProfileContents]

    def add_tree(self, name: str, G: Tree[Node], root: Hashable | None) -> None:
        self.trees[name] = encode_tree(G, root)

    def add_rankings(
        self,
        name: str,
        rankings: AnyRankings[Item],
        tree: str | None,
        attributes: VoterAttributes[Any] | None,
    ) -> None:
        self.profiles[name] = ProfileContents(encode_rankings(rankings, attributes), tree)

    def put(self, draft: Draft, replace: bool) -> None:
        for name, tree in self.trees.items():
            draft.put_tree(name, tree, replace)
        for name, profile in self.profiles.items():
            draft.put_profile(name, profile.rows, profile.tree, replace)
            if profile.links is not None:
                draft.put_links(name, profile.links)
            if profile.clusters is not None:
                draft.put_clusters(name, profile.clusters)
