"""The consensus beside one full matrix of the same rankings, with its gap.

The matrix is of lower bounds, which on a Y-tree are the distances.
"""

import random
import warnings

import networkx as nx
from _timing import best_times, data_file, report
from any_tree import dendrogram, shuffles

import nx_ytree as nxy


def measure(work, G, rankings, repeats=2):
    T = nxy.TreeMetric.from_graph(G)
    ours, matrix = best_times(
        lambda: nxy.consensus(T, rankings),
        lambda: nxy.pairwise_distances(T, rankings, bound="lower"),
        repeats=repeats,
    )
    report(work, ours, "the matrix", matrix)
    result = nxy.consensus(T, rankings)
    gap = (
        "proved optimal" if result.is_optimal else f"gap {result.cost / result.lower_bound - 1:.1e}"
    )
    print(f"    cost {result.cost:,}, lower bound {result.lower_bound:,}: {gap}")


def made_up_tree(items):
    """Deals the items to the three branches of a Y-tree, with random float weights."""
    rng, G, nodes = random.Random(0), nx.Graph(), ["centre"] * 3 + list(items)
    G.add_weighted_edges_from(
        (u, v, rng.uniform(0.1, 2)) for u, v in zip(nodes, items, strict=False)
    )
    return G


def main():
    if ballots := data_file("dublin_west.soi"):
        with warnings.catch_warnings(action="ignore"):
            profile = nxy.read_rankings(ballots, incomplete="drop")
        measure("Dublin West", nxy.read_tree(data_file("dublin_west_tree.csv")), profile, 15)
    if capitals := data_file("capitals.soc"):
        profile = nxy.read_rankings(capitals)
        measure(
            "4 rankings of 240 capitals, on a made-up tree",
            made_up_tree(sorted(profile.items)),
            profile,
        )
    rng = random.Random(0)
    for leaves in (10, 16, 40):
        G, rankings = dendrogram(leaves, rng), shuffles(range(leaves), 20, rng)
        measure(f"20 random rankings of a dendrogram's {leaves} leaves", G, rankings, 1)
    if ward := data_file("scotland/glasgow_2012_ward3.csv"):
        with warnings.catch_warnings(action="ignore"):
            profile = nxy.read_rankings(ward, incomplete="drop")
        measure("Glasgow 3's complete ballots", nxy.read_tree(ward), profile, 1)
    for count, items in ((100, 20), (1000, 1000)):
        rankings = [rng.sample(range(items), items) for _ in range(count)]
        measure(
            f"{count:,} random rankings of {items:,} items", made_up_tree(range(items)), rankings
        )


if __name__ == "__main__":
    main()
