"""Distances and matrices beside SciPy's, on prepared trees, with validation on."""

import random
import tracemalloc
import warnings
from functools import partial

import networkx as nx
import numpy as np
from _timing import best_times, data_file, report
from scipy.spatial.distance import pdist
from scipy.stats import kendalltau

import nx_ytree as nxy

rng = np.random.default_rng(0)


def y_tree(items):
    """Float weights. The items are 0, 1, ..., dealt to the branches; the centre is not ranked."""
    weights = random.Random(0)
    G = nx.Graph()
    G.add_weighted_edges_from((max(i - 3, -1), i, weights.uniform(0.1, 2)) for i in range(items))
    return nxy.TreeMetric.from_graph(G)


def random_rankings(count, items):
    return rng.permuted(np.tile(np.arange(items), (count, 1)), axis=1)


def near_identical(count, items):
    """One ranking, with one random exchange for every hundred items, and at least one."""
    rankings = np.tile(rng.permutation(items), (count, 1))
    for ranking in rankings:
        for _ in range(max(items // 100, 1)):
            i, j = rng.integers(items, size=2)
            ranking[[i, j]] = ranking[[j, i]]
    return rankings


def nested(count, items):
    """Any two differ by cycles nested round the centre, so the sweep goes all the way out."""
    rankings, layers = np.tile(np.arange(items), (count, 1)), np.arange(items // 3 * 3)
    turns = rng.integers(3, size=(count, items // 3)).repeat(3, axis=1)
    rankings[:, layers] = layers - layers % 3 + (layers + turns) % 3
    return rankings


def pair(work, T, a, b, loops=1):
    times = best_times(
        lambda: nxy.similarity_distance(T, a, b), lambda: kendalltau(a, b), loops=loops
    )
    report(work, times[0], "kendalltau", times[1])


def matrix(work, T, rankings, numbers):
    ours = partial(nxy.pairwise_distances, T, rankings)
    both, one, theirs = best_times(
        ours, partial(ours, workers=1), partial(pdist, numbers, "cityblock")
    )
    report(work, both, "cityblock", theirs)
    report("    on one thread", one, "cityblock", theirs)


def memory(T, rankings):
    tracemalloc.start()
    result = nxy.pairwise_distances(T, rankings)
    extra = tracemalloc.get_traced_memory()[1] - result.nbytes
    tracemalloc.stop()
    print(
        f"    memory beyond its input and output: {extra / (result.nbytes + rankings.nbytes):.1%}"
    )


def main():
    pair("One pair of 10 items, as lists", y_tree(10), *random_rankings(2, 10).tolist(), 500)
    T = y_tree(10**6)
    pair("One pair of 1,000,000 items, as arrays", T, *random_rankings(2, 10**6))
    pair("    nested", T, *nested(2, 10**6))
    for count, items in ((5000, 10), (3000, 20), (2000, 100), (1000, 1000)):
        T = y_tree(items)
        for kind in (random_rankings, near_identical, nested):
            rankings = kind(count, items)
            work = f"All pairs of {count:,} of {items:,}, {kind.__name__.replace('_', ' ')}"
            matrix(work, T, rankings, rankings.astype(float))
            if kind is random_rankings:
                memory(T, rankings)
    if ballots := data_file("dublin_west.soi"):
        with warnings.catch_warnings(action="ignore"):
            profile = nxy.read_rankings(ballots, incomplete="drop")
        T = nxy.TreeMetric.from_graph(nxy.read_tree(data_file("dublin_west_tree.csv")))
        numbers = np.array([[profile.items.index(item) for item in row] for row in profile], float)
        matrix("All pairs of Dublin West's 3,495 of 9, as a Profile", T, profile, numbers)


if __name__ == "__main__":
    main()
