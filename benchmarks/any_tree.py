"""The exact swap distance and its bounds, on party trees and dendrograms.

Each matrix is timed as a whole, on all cores, and taken at its best of several runs in turn with
its peer. Nothing is remembered from one call to the next. The peer of a matrix of bounds is
`pdist` cityblock on an array of the same shape; that of an exact matrix is one `kendalltau` call
for each pair. The wards' rankings are their distinct complete ballots, and then 2,000 random ones.
"""

import random
import time
import warnings
from itertools import combinations, islice

import networkx as nx
import numpy as np
from _timing import best_times, data_file, duration
from scipy.spatial.distance import pdist
from scipy.stats import kendalltau

import nx_ytree as nxy

WARDS = "dundee_2012_ward6", "glasgow_2012_ward3", "glasgow_2012_ward13"


def matrices(name, tree, rankings):
    size, pairs = len(rankings[0]), len(rankings) * (len(rankings) - 1) // 2
    points = np.random.default_rng(0).random((len(rankings), size))
    lower, upper, exact, peer = best_times(
        lambda: nxy.pairwise_distances(tree, rankings, bound="lower"),
        lambda: nxy.pairwise_distances(tree, rankings, bound="upper"),
        lambda: nxy.pairwise_distances(tree, rankings),
        lambda: pdist(points, "cityblock"),
        repeats=3,
    )
    [tau] = best_times(lambda: kendalltau(points[0], points[1]), loops=50)
    print(
        f"{name}, {len(rankings):,} x {size}: lower {lower / peer:.0f}x and upper "
        f"{upper / peer:.0f}x pdist; exact {duration(exact / pairs)} a pair, "
        f"{exact / pairs / tau:.4f}x kendalltau"
    )


def reach(name, tree, rankings):
    found = nxy.pairwise_distances(tree, rankings, fallback="upper")
    lower, upper = (nxy.pairwise_distances(tree, rankings, bound=b) for b in ("lower", "upper"))
    met = [np.mean(found.is_exact & np.equal(bound, found)) for bound in (lower, upper)]
    print(
        f"{name}, {len(found):,} pairs: {1 - found.is_exact.mean():.2%} refused; the lower bound "
        f"is proved exact on {met[0]:.1%}, and the upper on {met[1]:.1%}"
    )


def single_pairs(name, tree, rankings):
    times = []
    for a, b in islice(combinations(rankings[:30], 2), 400):
        start = time.perf_counter()
        nxy.similarity_distance(tree, a, b)
        times.append(time.perf_counter() - start)
    print(
        f"{name}, one pair in plain Python: {duration(np.mean(times))} on average, "
        f"{duration(max(times))} at worst"
    )


def dendrogram(leaves, rng):
    G, heights, height = nx.empty_graph(leaves), dict.fromkeys(range(leaves), 0), 0
    while len(heights) > 1:
        height, fork = height + rng.random(), len(G)
        for child in rng.sample(list(heights), 2):
            G.add_edge(child, fork, weight=height - heights.pop(child))
        heights[fork] = height
    return G


def shuffles(items, count, rng):
    return [rng.sample(list(items), len(items)) for _ in range(count)]


if __name__ == "__main__":
    warnings.simplefilter("ignore", nxy.exceptions.DataWarning)
    rng = random.Random(0)
    for ward in WARDS:
        if path := data_file(f"scotland/{ward}.csv"):
            tree = nxy.TreeMetric.from_graph(nxy.read_tree(path.with_stem(f"{ward}_parties")))
            ballots = list(nxy.read_rankings(path, incomplete="drop"))
            reach(ward, tree, ballots)
            single_pairs(ward, tree, ballots)
            matrices(ward, tree, ballots)
            matrices(f"{ward}, random", tree, shuffles(ballots[0], 2000, rng))
    for parties, members in ((4, 4), (5, 4), (6, 5)):
        G = nxy.tree_from_groups({i: f"party {i % parties}" for i in range(parties * members)})
        reach(f"{parties} parties of {members}", G, shuffles(range(parties * members), 15, rng))
    for leaves in (8, 12, 16):
        G = dendrogram(leaves, rng)
        reach(f"a dendrogram of {leaves} leaves", G, shuffles(range(leaves), 15, rng))
    matrices("a dendrogram", dendrogram(8, rng), shuffles(range(8), 1000, rng))
