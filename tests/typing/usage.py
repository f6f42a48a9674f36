"""A caller's code, for `mypy --strict` and Pyright. It is never run.

A line with `type: ignore[code]` must fail with that code, or mypy reports the comment as unused.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import assert_type

import networkx as nx

import nx_ytree as nxy
from nx_ytree import paper
from nx_ytree.model.types import Bound, Frame


def models(G: nx.Graph[str]) -> None:
    T = nxy.TreeMetric.from_graph(G)
    assert_type(T, nxy.TreeMetric[str])
    assert_type(T.to_graph(), "nx.Graph[str]")
    assert_type(T.distance("a", "b"), float)
    assert_type(nxy.YTree.from_graph(G).branches, tuple[tuple[str, ...], ...])
    assert_type(nxy.y_tree(1, [0.5], 2), "nx.Graph[str]")
    p = nxy.Permutation.from_cycles([list(G)])
    assert_type((p * p.inverse)("a"), str)

    T.distance("a", 1)  # type: ignore[arg-type]
    p(1)  # type: ignore[arg-type]
    T.nodes = ()  # type: ignore[misc]
    _ = nxy.similarity_distanse  # type: ignore[attr-defined]


def distances(G: nx.Graph[str], T: nxy.TreeMetric[str], a: list[str], b: tuple[str, ...]) -> None:
    assert_type(nxy.similarity_distance(G, a, b), float)
    assert_type(nxy.similarity_distance(T, a, b, backend="ytree"), float)
    assert_type(nxy.similarity_distance(G, {"job": "a"}, {"job": "a"}), float)
    assert_type(nxy.similarity_distance(G, {"a": 1}, {"a": 1}, on="positions"), float)
    assert_type(nxy.displacement(G, a, b, weight=lambda u, v, data: len(u + v)), float)
    assert_type(nxy.distance_bounds(G, a, b, weight=None).upper, float)
    assert_type(nxy.is_y_tree(G), bool)

    nxy.similarity_distance(G, [1, 2], [2, 1])  # type: ignore[misc]
    nxy.similarity_distance(T, a, [2, 1])  # type: ignore[misc]
    nxy.displacement(G, [1, 2], [2, 1])  # type: ignore[misc]
    nxy.distance_bounds(G, [1, 2], [2, 1])  # type: ignore[misc]
    nxy.similarity_distance(G, a, b, on="places")  # type: ignore[call-overload]
    nxy.similarity_distance(G, a, b, backend=1)  # type: ignore[call-overload]
    nxy.similarity_distance(G, {"a", "b"}, b)  # type: ignore[call-overload]
    nxy.similarity_distance(a, a, b)  # type: ignore[call-overload]


def swaps(G: nx.Graph[str], N: nx.Graph[int], a: list[str], p: nxy.Permutation[str]) -> None:
    transform = nxy.swap_sequence(G, a, a)
    assert_type(transform, nxy.Transform[str])
    assert_type(transform.swaps[0].u, str)
    assert_type([swap.v for swap in transform], list[str])
    assert_type(transform.apply(a), list[str])
    assert_type(nxy.swap_sequence(N, a, a, on="positions"), nxy.Transform[int])
    assert_type(nxy.decompose(G, p, method="cycles"), nxy.Transform[str])

    _: int = transform.swaps[0].u  # type: ignore[assignment]
    nxy.swap_sequence(G, [1, 2], [2, 1])  # type: ignore[misc]
    nxy.decompose(N, p)  # type: ignore[misc]
    nxy.decompose(G, p, method="fastest")  # type: ignore[arg-type]


def many_rankings(
    G: nx.Graph[str], N: nx.Graph[int], rankings: list[list[str]], profile: nxy.Profile[str]
) -> None:
    assert_type(nxy.consensus(G, rankings).ranking[0], str)
    assert_type(nxy.consensus(G, profile).ranking[0], str)
    assert_type(nxy.consensus(N, rankings, on="positions").ranking[0], str)
    assert_type(nxy.consensus(G, rankings).is_optimal, bool)
    assert_type(nxy.pairwise_distances(G, rankings).ndim, int)
    assert_type(nxy.nearest(G, rankings[0], profile, k=1)[0].distance, float)
    assert_type(nxy.similarity_graph(G, rankings), "nx.Graph[int]")

    nxy.consensus(G, [[1, 2], [2, 1]])  # type: ignore[arg-type]
    nxy.pairwise_distances(G, [[1, 2], [2, 1]])  # type: ignore[misc]
    nxy.nearest(G, [1, 2], rankings)  # type: ignore[misc]
    nxy.similarity_graph(N, rankings)  # type: ignore[misc]
    nxy.pairwise_distances(G, rankings, bound="middle")  # type: ignore[call-overload]


def the_paper(G: nx.Graph[str], p: nxy.Permutation[str]) -> None:
    assert_type(paper.classify_cycle(G, ["a", "b"]), paper.CycleKind)
    assert_type(paper.path_td(G, p), nxy.Transform[str])
    assert_type(paper.adjacent_cycles(G, ("a", "b")), tuple[tuple[str, ...], ...])
    assert_type(paper.arc_counts(G, {"a": "b", "b": "a"}), dict[tuple[str, str], int])
    assert_type(paper.fix_sorting(G, [("a", "b")]), nxy.Transform[str])
    assert_type(paper.fix_sorting(G, paper.path_td(G, p)), nxy.Transform[str])

    paper.path_td(G, [1, 2])  # type: ignore[misc]
    paper.inefficiency(G, p, "a", 1)  # type: ignore[misc]
    paper.is_balanced(G, ["a", "b"])  # type: ignore[arg-type]
    paper.fix_sorting(G, [(1, 2)])  # type: ignore[misc]


def any_labels(G: nx.Graph[Hashable]) -> None:
    assert_type(nxy.swap_sequence(G, [1, "a"], ["a", 1]), nxy.Transform[Hashable])


def files_and_builders(G: nx.Graph[str], D: nx.DiGraph[str], Z: list[list[float]]) -> None:
    profile = nxy.read_rankings("ballots.csv", tree=G)
    assert_type(nxy.consensus(G, profile).ranking, tuple[str, ...])
    assert_type(nxy.consensus(G, nxy.read_rankings("ballots.csv", tree=G)).ranking[0], str)
    assert_type(nxy.tree_from_groups({"tea": "hot", "cola": "cold"}), "nx.Graph[str]")
    assert_type(nxy.tree_from_linkage(Z, ["tea", "cola"]), "nx.Graph[str]")
    assert_type(nxy.similarity_distance(D, profile[0], profile[1]), float)
    assert_type(nxy.pairwise_distances(G, profile, bound="lower").bound, Bound | None)
    assert_type(nxy.readwrite.read_rankings("ballots.csv", tree=G), nxy.Profile[str])
    assert_type(nxy.store.open_store("rankings.db"), nxy.Store)


def ties_and_gaps(G: nx.Graph[str], lists: list[list[str]]) -> None:
    ballots = nxy.read_rankings("ward.blt", tree=G, incomplete="keep")
    assert_type(ballots[0], "tuple[str, ...] | nxy.PartialRanking[str]")
    assert_type(ballots[:5].take([0]).merged().items, tuple[str, ...])
    assert_type(nxy.footrule_distance(G, ballots[0], ballots[1]), float)
    assert_type(nxy.displacement(G, nxy.PartialRanking([["a", "b"]]), ["a"], items=G), float)
    best = nxy.consensus(G, ballots, metric="footrule").ranking
    assert_type(best, "tuple[str, ...] | nxy.PartialRanking[str]")
    assert_type(nxy.k_medoids(G, ballots, 3).medoids[0], int)
    blocs = nxy.k_medoids(G, ballots, 3, sample_weight="weight")
    assert_type(nxy.assess_clusters(G, ballots, blocs, sample_weight="weight").is_distinct, bool)
    assert_type(nxy.place_table(ballots, by=blocs.labels)[0].mean_place, float)
    assert_type(nxy.nearest(G, ballots[0], ballots, metric="footrule")[0].row, int)
    top = nxy.Footrule(discount=0.9, depth=10)
    assert_type(
        nxy.paired_distances(G, lists, lists, metric=top).labels, tuple[Hashable, ...] | None
    )
    assert_type(nxy.Profile.from_rankings(lists), nxy.Profile[str])
    kept = nxy.Profile.from_rankings(lists, incomplete="keep")
    assert_type(nxy.similarity_graph(G, kept, metric="displacement"), "nx.Graph[int]")
    assert_type(nxy.from_scores({"a": 0.5}), list[str])

    nxy.pairwise_distances(G, lists, metric="kendall")  # type: ignore[call-overload]
    nxy.k_medoids(G, lists, 3, sead=1)  # type: ignore[call-overload]


def applications(G: nx.Graph[str], lists: list[list[str]], run: dict[int, list[str]]) -> None:
    ballots = nxy.read_rankings("ward.blt", tree=G, incomplete="keep")
    best = nxy.consensus(G, ballots, metric="footrule", length=3, sample_weight="weight")
    assert_type(best.ordering[0], str)
    assert_type(nxy.consensus(G, lists, metric=nxy.Footrule(0.9)).ordering[0], str)
    assert_type(nxy.consensus(G, [{1: "a"}], metric="displacement").ranking[1], str)
    fused = nxy.fuse(G, [ballots, ballots], run_weights=[2, 0.5])
    assert_type(fused.first_choices[0], str | None)
    assert_type(fused.attributes["is_optimal"].count(True), int)
    assert_type(nxy.fuse(G, [run, run]).items, tuple[str, ...])


def inferred_nodes(pandas_or_polars: Frame) -> None:
    G = nxy.read_tree("parties.csv")
    ballots = nxy.read_rankings("ward.blt", incomplete="keep")
    assert_type(nxy.footrule_distance(G, ballots[0], ballots[1]), float)
    assert_type(nxy.consensus(G, ballots, metric="footrule").is_optimal, bool)
    assert_type(nxy.k_medoids(G, pandas_or_polars, 3), nxy.Clusters)


def explanations(G: nx.Graph[str], a: list[str], lists: list[list[str]]) -> None:
    assert_type(nxy.explain(G, a, a), nxy.Explanation[str])
    assert_type(nxy.explain(G, lists, lists, "swaps").rows[0].subtree, str)
    assert_type(nxy.diversity(G, lists, sample_weight=[0.5]).to_graph(), "nx.Graph[str]")
    result = nxy.compare_groups(G, lists, by="age", strata=[1, 2])
    assert_type(result.explanation.rows[0].items, tuple[str, ...])
    assert_type(result.groups[0].p_value, float | None)
