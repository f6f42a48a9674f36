"""Nearest neighbours among stored rankings, and the links that record them."""

from __future__ import annotations

from collections.abc import Hashable

import networkx as nx

import nx_ytree as nxy
from nx_ytree._messages import shown
from nx_ytree.exceptions import NameNotFoundError, OptionError, StoreBusyError
from nx_ytree.model.profile import Profile
from nx_ytree.model.results import Neighbours
from nx_ytree.model.types import Bound, Item, On, Progress, Ranking
from nx_ytree.store.access import Access
from nx_ytree.store.draft import Draft
from nx_ytree.store.engines.protocol import Run
from nx_ytree.store.listing import LinkInfo
from nx_ytree.store.rows import loading
from nx_ytree.store.rows.encoding import encode_links
from nx_ytree.store.schema.catalogue import Catalogue


def nearest(
    access: Access,
    name: str,
    query: Ranking[Item],
    k: int,
    weight: str | None,
    on: On,
    bound: Bound | None,
) -> Neighbours:
    def search(run: Run, heads: Catalogue) -> Neighbours:
        head = heads.profile(name)
        G = loading.load_tree(run, heads.tree_of(head))
        rankings = loading.stream_rankings(access.engine.read_in_passing, head)
        return nxy.nearest(G, query, rankings, k=k, weight=weight, on=on, bound=bound)

    return access.read(search)


def link(
    access: Access,
    name: str,
    k: int,
    weight: str | None,
    on: On,
    bound: Bound | None,
    workers: int | None,
    progress: Progress | None,
) -> nx.Graph[int]:
    """Other writers are not kept waiting while the distances are computed."""
    if not isinstance(weight, str | None):
        raise OptionError(
            f"Links record their weight, so it must be a name or None, not {shown(weight)}."
        )

    def version(heads: Catalogue) -> tuple[int, int, int]:
        head = heads.profile(name)
        return head.generation, head.size, heads.tree_of(head).generation

    def load(run: Run, heads: Catalogue) -> tuple[object, nx.Graph[Hashable], Profile[Hashable]]:
        head = heads.profile(name)
        G = loading.load_tree(run, heads.tree_of(head))
        return version(heads), G, loading.load_profile(run, head)

    loaded, G, profile = access.read(load)
    graph = nxy.similarity_graph(
        G, profile, k=k, weight=weight, on=on, bound=bound, workers=workers, progress=progress
    )
    info = LinkInfo(graph.number_of_edges(), int(k), weight, on, graph.graph["bound"])
    links = encode_links(graph)

    def put(draft: Draft) -> None:
        if version(draft.catalogue) != loaded:
            raise StoreBusyError(
                f"The profile {shown(name)} or its tree changed while its links were being "
                "computed, so they were not written. Link it again."
            )
        draft.put_links(name, links, info)

    access.write(put)
    return graph


def load_links(access: Access, name: str) -> nx.Graph[int]:
    def load(run: Run, heads: Catalogue) -> nx.Graph[int]:
        head = heads.profile(name)
        if head.links is None:
            raise NameNotFoundError(
                f"The profile {shown(name)} has no links. link_nearest makes them, and they "
                "last until its rankings or its tree change."
            )
        return loading.load_links(run, head, head.links)

    return access.read(load)
