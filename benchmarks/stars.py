"""The swap distance on stars with four or more branches: how often it is exact, and its speed.

The centre is unranked, and the lengths are random floats. Near-identical rankings differ by random
exchanges, two for each hundred items or one for each five. Nested ones differ by triangles, which
are laid from the centre outwards on random branches. Pass a number to multiply the pairs tried.
"""

import random
import sys

import networkx as nx
import numpy as np
from _timing import best_times, duration, report
from scipy.spatial.distance import pdist
from scipy.stats import kendalltau

import nx_ytree as nxy

SHAPES = (4, 5), (10, 2), (4, 25), (20, 5), (4, 250), (20, 50), (4, 2500), (20, 500)


def star(branches, length, rng):
    """Item `b * length + i` is the i-th from the centre on branch b."""
    G = nx.Graph()
    for item in range(branches * length):
        G.add_edge(item - 1 if item % length else "centre", item, weight=rng.random())
    return nxy.TreeMetric.from_graph(G)


def shuffled(branches, length, rng):
    return np.random.default_rng(rng.getrandbits(32)).permutation(branches * length)


def exchanged(share):
    def ranking(branches, length, rng):
        order = list(range(branches * length))
        for _ in range(max(round(share * len(order)), 2)):
            i, j = rng.randrange(len(order)), rng.randrange(len(order))
            order[i], order[j] = order[j], order[i]
        return order

    return ranking


def nested(branches, length, rng):
    order = list(range(branches * length))
    unused = [order[first : first + length][::-1] for first in order[::length]]
    while len(unused := [nodes for nodes in unused if nodes]) >= 3:
        a, b, c = (nodes.pop() for nodes in rng.sample(unused, 3))
        order[a], order[b], order[c] = b, c, a
    return order


KINDS = {"random": shuffled, "2% exchanged": exchanged(0.02), "20% exchanged": exchanged(0.2)}


def rates(branches, length, kind, ranking, pairs, rng):
    size, trees = branches * length, 10
    met = exact = widest = 0
    for _ in range(trees):
        others = np.array([ranking(branches, length, rng) for _ in range(pairs // trees)])
        case = star(branches, length, rng), [range(size)], others
        lower, upper = (nxy.pairwise_distances(*case, bound=b)[0] for b in ("lower", "upper"))
        met += np.mean(lower == upper) / trees
        widest = max(widest, np.max((upper - lower) / np.maximum(lower, 1e-9)))
        exact += np.sum(lower == upper)
        if kind != "nested" and len(left := others[lower < upper]):
            exact += nxy.pairwise_distances(*case[:2], left, fallback="upper").is_exact.sum()
    searched = "" if kind == "nested" else f", exact {exact / (pairs // trees * trees):.2%}"
    print(
        f"{branches} x {length}, {pairs:,} pairs, {kind}: bounds meet {met:.2%}{searched}; "
        f"at most {100 * widest:.2g}% apart"
    )


def matrix(branches, length, rng):
    tree = star(branches, length, rng)
    rankings = np.array([shuffled(branches, length, rng) for _ in range(1000)])
    points = rankings.astype(float)
    two, one, peer = best_times(
        lambda: nxy.pairwise_distances(tree, rankings, fallback="upper"),
        lambda: nxy.pairwise_distances(tree, rankings, fallback="upper", workers=1),
        lambda: pdist(points, "cityblock"),
        repeats=2,
    )
    report(f"1,000 random rankings on {branches} x {length}", two, "pdist", peer)
    report("The same, on one thread", one, "pdist", peer)


def growth(name, function, ranking, small, rng):
    calls = []
    for size in (small, 10 * small):
        a, b = list(range(size)), list(map(int, ranking(10, size // 10, rng)))
        case = star(10, size // 10, rng), a, b
        calls.append(lambda case=case: function(*case))
    *times, peer = best_times(*calls, lambda: kendalltau(a, b), repeats=1)
    report(f"{name}, {size:,} items on 10 branches", times[1], "kendalltau", peer)
    print(f"    {times[1] / times[0]:.1f}x the time for a tenth as many ({duration(times[0])})")


if __name__ == "__main__":
    rng, scale = random.Random(0), int(sys.argv[1]) if sys.argv[1:] else 1
    for branches in (4, 10, 20):
        matrix(branches, 100 // branches, rng)
    for branches, length in SHAPES:
        pairs = scale * min(2000, 1_000_000 // (branches * length))
        for kind, ranking in KINDS.items():
            rates(branches, length, kind, ranking, pairs, rng)
    for branches, length in ((4, 15), (8, 8), (4, 250), (20, 50)):
        rates(branches, length, "nested", nested, 200 * scale, rng)
    growth("A random pair", nxy.similarity_distance, shuffled, 100_000, rng)
    growth("The swaps of a nested pair", nxy.swap_sequence, nested, 5_000, rng)
