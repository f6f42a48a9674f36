"""Computations on a stored profile and its tree: neighbours, links and clusters."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import attrs

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import bad_option
from nx_ytree.exceptions import NameNotFoundError, RankingError, StoreBusyError, WrongTypeError
from nx_ytree.model.profile import Profile, profile_of
from nx_ytree.model.results import Clusters
from nx_ytree.model.types import Graph
from nx_ytree.store.access import Access
from nx_ytree.store.draft import Draft
from nx_ytree.store.listing import ClusterInfo
from nx_ytree.store.rows import derived
from nx_ytree.store.rows.profiles import StoredRankings, load_profile
from nx_ytree.store.rows.trees import load_tree
from nx_ytree.store.schema.catalogue import Catalogue, Run, info_fields, info_from
from nx_ytree.store.schema.values import decode, encode

_Result = TypeVar("_Result")
_Loaded = tuple[Graph[Hashable], Profile[Hashable, Any]]


def compute_streaming(
    access: Access, name: str, compute: Callable[[Graph[Hashable], StoredRankings], _Result]
) -> _Result:
    """Call `compute` on a profile's tree and on a view that reads its rankings in chunks."""

    def read(run: Run, catalogue: Catalogue) -> _Result:
        head = catalogue.profile(name)
        G = load_tree(run, catalogue.tree_of(head))
        return compute(G, StoredRankings(access.engine.read_streaming, head))

    return access.read(read)


def load_for_computation(
    access: Access, name: str, hint: str
) -> tuple[_Loaded, Callable[[Callable[[Draft], None]], None]]:
    """Load a profile and its tree for a computation whose result will be saved.

    Returns ``(tree, profile)`` and a function that writes the result. No lock is held during the
    computation, so other writers do not wait. Instead, the function raises `StoreBusyError`, ending
    in `hint`, if the profile or the tree has changed since it was loaded.
    """
    access.check_is_writable()

    def version(catalogue: Catalogue) -> object:
        head = catalogue.profile(name)
        return head.generation, head.size, catalogue.tree_of(head).generation

    def load(run: Run, catalogue: Catalogue) -> tuple[object, _Loaded]:
        head = catalogue.profile(name)
        G = load_tree(run, catalogue.tree_of(head))
        return version(catalogue), (G, profile_of(load_profile(run, head)))

    def write(put: Callable[[Draft], None]) -> None:
        def edit(draft: Draft) -> None:
            if version(draft.catalogue) != loaded_version:
                raise StoreBusyError(
                    f"The profile {shown(name)} or its tree changed during the computation. {hint}"
                )
            put(draft)

        access.write(edit)

    loaded_version, loaded = access.read(load)
    return loaded, write


def check_weight(weight: object) -> None:
    """Raise an error unless `weight` can be saved among the options of the links."""
    if not isinstance(weight, str | None):
        raise bad_option("weight", "a name or None, which a store can record", weight)


def load_links(access: Access, name: str) -> Graph[int]:
    """Return the similarity graph that is saved with a profile."""

    def load(run: Run, catalogue: Catalogue) -> Graph[int]:
        head = catalogue.profile(name)
        if head.links is None:
            raise _not_found(name, "links", "link_nearest")
        return derived.load_links(run, head, head.links)

    return access.read(load)


def put_clusters(draft: Draft, name: str, clusters: Clusters) -> None:
    """Check that a result of `k_medoids` fits a stored profile, and add it to the draft."""
    if not isinstance(clusters, Clusters):
        raise WrongTypeError(f"clusters must be a result of k_medoids, not {shown(clusters)}.")
    summary = clusters.cost, clusters.silhouette, clusters.silhouette_is_exact, clusters.metric
    fields = [
        info_fields(ClusterInfo(len(clusters.medoids), *summary)),
        clusters.medoids,
        clusters.sizes,
        clusters.shares,
        clusters.tied,
    ]
    # The round trip validates the values, and converts NumPy numbers to built-in ones.
    info, medoids, sizes, shares, tied = decode(encode(fields, "the clusters"))
    labels = (
        clusters.labels.tolist() if hasattr(clusters.labels, "tolist") else list(clusters.labels)
    )
    rows = derived.EncodedClusters(
        labels, medoids, sizes, info_from(ClusterInfo, info), shares, tied
    )
    head = draft.catalogue.profile(name)
    if problem := rows.mismatch(list(StoredRankings(draft.run, head).counts)):
        raise RankingError(f"These are not clusters of the profile {shown(name)}: {problem}.")
    draft.put_clusters(head.name, rows)


def load_clusters(access: Access, name: str) -> Clusters:
    """Return the clusters that are saved with a profile."""

    def load(run: Run, catalogue: Catalogue) -> derived.EncodedClusters:
        head = catalogue.profile(name)
        if head.clusters is None:
            raise _not_found(name, "clusters", "link_clusters")
        return derived.load_clusters(run, head, head.clusters)

    require_extra("fast", "load_clusters")
    import numpy as np

    labels, medoids, sizes, info, shares, tied = access.read(load)
    clusters = Clusters(
        labels=np.array(labels, np.int64),
        medoids=tuple(medoids),
        sizes=tuple(sizes),
        cost=info.cost,
        silhouette=info.silhouette,
        silhouette_is_exact=info.silhouette_is_exact,
        metric=info.metric,
    )
    return clusters if tied is None else attrs.evolve(clusters, shares=tuple(shares), tied=tied)


def _not_found(name: str, what: str, method: str) -> NameNotFoundError:
    return NameNotFoundError(
        f"The profile {shown(name)} has no {what}. {method} computes them. They are deleted when "
        "the profile's rankings or its tree's edges change."
    )
