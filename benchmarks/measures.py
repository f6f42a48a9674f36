"""The displacement and the footrule, from labels to result, beside SciPy and the rbo package.

Times are the best of a few runs after a warm-up, so compiling is left out. Ours use every core,
unless a line says one thread; the peers use one. `pdist` is given its numbers ready made. The rbo
package pins an old NumPy, so install it with `pip install --no-deps rbo`.
"""

import random

import networkx as nx
import numpy as np
from _timing import best_times, data_file, report
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import nx_ytree as nxy


def party_tree(items, seed=0):
    rng = random.Random(seed)
    parties = {f"item {i}": f"party {rng.randrange(max(items // 4, 3))}" for i in range(items)}
    G = nx.Graph([*parties.items(), *(("root", party) for party in sorted({*parties.values()}))])
    return G, list(parties)


def matrix(work, G, rankings, metric, peer, numbers):
    ours, alone, theirs = best_times(
        lambda: nxy.pairwise_distances(G, rankings, metric=metric),
        lambda: nxy.pairwise_distances(G, rankings, metric=metric, workers=1),
        lambda: pdist(numbers, "cityblock"),
        repeats=3,
    )
    report(work, ours, peer, theirs)
    report("  on one thread", alone, peer, theirs)


def dublin_west():
    if (ballots := data_file("dublin_west.soi")) is None:
        return
    G = nxy.read_tree(data_file("dublin_west_parties.csv"))
    profile = nxy.read_rankings(ballots, incomplete="keep")
    places = np.empty((len(profile), len(profile.items)))
    for own, ballot in zip(places, profile, strict=True):
        listed = [item for (item,) in ballot.groups] if hasattr(ballot, "groups") else ballot
        own[:] = (len(listed) + len(own) - 1) / 2
        own[[profile.items.index(item) for item in listed]] = range(len(listed))
    work = f"Footrule matrix of Dublin West's {len(profile):,} ballots"
    matrix(work, G, profile, "footrule", "pdist on mean places", places)


def complete_rankings():
    for items, rows in ((10, 5000), (30, 4000), (100, 3000), (1000, 1000)):
        G, labels = party_tree(items)
        orders = np.random.default_rng(0).random((rows, items)).argsort(axis=1)
        rankings = [[labels[i] for i in order] for order in orders.tolist()]
        ranks = orders.argsort(axis=1).astype(float)
        for metric in ("displacement", "footrule"):
            work = f"{metric.capitalize()} matrix of {rows:,} rankings of {items:,}"
            matrix(work, G, rankings, metric, "pdist on ranks", ranks)


def top_lists():
    try:
        from rbo import RankingSimilarity
    except ImportError:
        print("skipped: the rbo package is absent")
        return
    rng, labels = random.Random(0), [f"page {i}" for i in range(2000)]
    points = np.random.default_rng(0).random((len(labels), 8))
    G = nxy.tree_from_linkage(linkage(points, "average"), labels)
    old, new = ([rng.sample(labels, 10) for _ in range(10_000)] for _ in range(2))
    metric = nxy.Footrule(discount=0.9, depth=10)
    ours, theirs = best_times(
        lambda: nxy.paired_distances(G, old, new, metric=metric),
        lambda: [RankingSimilarity(a, b).rbo_ext(p=0.9) for a, b in zip(old, new, strict=True)],
    )
    report("10,000 pairs of top-10 lists, 2,000-leaf dendrogram", ours, "rbo_ext", theirs)


def one_short_pair():
    def calls(items):
        T = nxy.TreeMetric.from_graph(nx.full_rary_tree(10, items + items // 9))
        leaves, rng = range(len(T) - items, len(T)), random.Random(0)
        a, b = rng.sample(leaves, 10), rng.sample(leaves, 7)
        return (
            lambda: nxy.displacement(T, a, b, items=leaves),
            lambda: nxy.footrule_distance(T, a, b, items=leaves),
        )

    times = best_times(*calls(10**6), *calls(1000), loops=100)
    for name, ours, theirs in zip(("Displacement", "Footrule"), times, times[2:], strict=False):
        report(f"{name} of a top 10 and a top 7 of a million items", ours, "of a thousand", theirs)


def main():
    dublin_west()
    complete_rankings()
    top_lists()
    one_short_pair()


if __name__ == "__main__":
    main()
