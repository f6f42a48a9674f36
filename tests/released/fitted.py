"""Results that carry more than their values, and fitted transformers, to be pinned by a release.

    python tests/released/fitted.py tests/released/VERSION

Each embedder is kept with some rows, and the vectors and column names that the release gave.
"""

import pickle
import sys
from pathlib import Path

import networkx as nx
import numpy as np

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking, Profile
from nx_ytree.sklearn import RankingEmbedder

G = nx.Graph()
G.add_weighted_edges_from(
    [("l", "a", 1), ("l", "b", 2), ("l", "r", 3), ("r", "c", 1), ("r", "d", 5), ("r", "e", 2)]
)
ITEMS = list("abcd")
COMPLETE = [list("abcd"), list("dbac"), list("cdba")]
TOP_LISTS = [list("ab"), list("da"), list("cb")]
BALLOTS = [PartialRanking(groups, ITEMS) for groups in ([["a", "c"], ["d"]], [["b"]], [])]


def results():
    old = Profile.from_rankings(COMPLETE, labels=["q1", "q2", "q3"])
    new = Profile.from_rankings(COMPLETE, labels=["q3", "q1", "q2"])
    deep = nx.balanced_tree(2, 6)
    leaves = list(range(63, 127))
    far = [leaves[(27 * i + 5) % 64] for i in range(64)]
    return {
        "labelled": nxy.paired_distances(G, old, new),
        "upper": nxy.paired_distances(G, old, new, bound="upper")[::-1],
        "unlabelled": nxy.paired_distances(G, BALLOTS, COMPLETE, metric="footrule"),
        "positions": nxy.paired_distances(
            nx.path_graph(4), old, new, metric="displacement", on="positions"
        ),
        "fallback": nxy.pairwise_distances(deep, [leaves], [leaves, far], fallback="lower"),
    }


def embedders():
    numbers = np.array([[1, 2, 3, 4], [2, 2, 1, np.nan]])
    short = Profile.from_rankings(TOP_LISTS, incomplete="keep", items=ITEMS)
    open_lists = [PartialRanking([[item] for item in row]) for row in TOP_LISTS]
    cases = {
        "footrule": (COMPLETE, "footrule", {}),
        "footrule of ballots": (BALLOTS, "footrule", {}),
        "footrule with items": (TOP_LISTS, "footrule", {"items": ITEMS}),
        "discount": (COMPLETE, Footrule(0.5), {}),
        "depth of complete rankings": (COMPLETE, Footrule(depth=2), {}),
        "depth of top lists": (TOP_LISTS, Footrule(depth=2), {}),
        "depth with items": (TOP_LISTS, Footrule(depth=3), {"items": ITEMS}),
        "depth of a profile": (short, Footrule(depth=2), {}),
        "normalized top lists": (TOP_LISTS, Footrule(0.5, 2, normalized=True), {}),
        "normalized profile": (short, Footrule(depth=2, normalized=True), {}),
        "displacement": (COMPLETE, "displacement", {}),
        "displacement of ballots": (BALLOTS, "displacement", {}),
        "displacement of top lists": (open_lists, "displacement", {}),
        "ranks": (numbers, "footrule", {"layout": "ranks", "items": ITEMS}),
        "scores": (numbers, "displacement", {"layout": "scores", "items": ITEMS}),
    }
    found = {}
    for name, (rows, metric, options) in cases.items():
        embedder = RankingEmbedder(G, metric, **options).fit(rows)
        found[name] = embedder, rows, output(embedder, rows)
    return found


def output(embedder, rows):
    vectors = embedder.transform(rows)
    is_sparse = not isinstance(vectors, np.ndarray)
    return {
        "items": embedder.items_,
        "columns": embedder.get_feature_names_out().tolist(),
        "is_sparse": is_sparse,
        "vectors": (vectors.toarray() if is_sparse else vectors).tolist(),
    }


if __name__ == "__main__":
    for name, values in (("results", results()), ("embedders", embedders())):
        with Path(sys.argv[1], f"{name}.pickle").open("xb") as file:
            pickle.dump(values, file, protocol=4)
