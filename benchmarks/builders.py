"""Fitting a tree to 2,000 items, beside SciPy's average linkage of the same distances.

Times are CPU seconds of one run. The peer is `linkage` followed by `cophenet`, which also gives
the tree's distances. It finds only trees whose items are equally far from the root, so each line
gives the stress of both. `--items N` changes the size.
"""

import argparse
import time
import warnings

import networkx as nx
import numpy as np
from _timing import report
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.sparse.csgraph import dijkstra
from scipy.spatial.distance import pdist, squareform

import nx_ytree as nxy


def timed(call):
    start = time.process_time()
    return call(), time.process_time() - start


def measure(work, distances, shape="tree"):
    G, ours = timed(lambda: nxy.tree_from_distances(distances, shape=shape))
    fitted, theirs = timed(lambda: cophenet(linkage(distances, "average")))
    report(f"{work}, shape={shape}", ours, "average linkage", theirs)
    stress = np.linalg.norm(fitted - distances) / np.linalg.norm(distances)
    print(f"    stress {G.graph['stress']:.3f}; that of average linkage {stress:.3f}")


def path_lengths(G, rng):
    nx.set_edge_attributes(G, {edge: rng.uniform(0.1, 2) for edge in G.edges}, "weight")
    return squareform(dijkstra(nx.to_scipy_sparse_array(G)), checks=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--items", type=int, default=2000)
    size, rng = parser.parse_args().items, np.random.default_rng(0)
    warnings.filterwarnings("ignore", ".*poor fit")
    nxy.tree_from_distances([3, 4, 5])
    measure(
        f"{size:,} nodes of a random tree", path_lengths(nx.random_labeled_tree(size, seed=0), rng)
    )
    y_tree = path_lengths(nxy.y_tree(*[size // 3] * 3), rng)
    measure("A Y-tree", y_tree, "y")
    noisy = y_tree * rng.normal(1, 0.1, len(y_tree))
    centres = rng.normal(size=(20, 64))
    vectors = pdist(centres[rng.integers(20, size=size)] + rng.normal(0, 0.5, (size, 64)))
    for work, distances in (
        ("A Y-tree with 10% noise", noisy),
        ("Vectors in 20 clusters", vectors),
    ):
        for shape in ("tree", "y", "path"):
            measure(work, distances, shape)


if __name__ == "__main__":
    main()
