"""`compare_groups` against a matrix and scikit-bio, and `explain` against the distance alone.

Times are CPU seconds. Run it with OPENBLAS_NUM_THREADS=1, and with --million for the long case.
"""

import random
import resource
import sys
import time
import warnings
from functools import partial

import networkx as nx
import numpy as np
from _timing import best_times, data_file, duration, report
from scipy.spatial.distance import pdist

import nx_ytree as nxy


def cpu_time(call):
    start = time.process_time()
    result = call()
    return time.process_time() - start, result


def against_scikit_bio(G, votes, by):
    from skbio.stats.distance import DistanceMatrix, permanova

    def with_a_matrix():
        roots = np.sqrt(pdist(nxy.embed(G, votes), "cityblock"))
        return permanova(DistanceMatrix(roots), by, permutations=999, seed=0)

    nxy.compare_groups(G, votes, by, permutations=1)
    ours, result = cpu_time(partial(nxy.compare_groups, G, votes, by))
    theirs, peer = cpu_time(with_a_matrix)
    assert np.isclose(result.statistic, peer["test statistic"], rtol=1e-9)
    work = f"{len(votes):,} ballots in {len(result.groups)} groups"
    report(work, ours, "pdist and scikit-bio", theirs)


def portland(path):
    with warnings.catch_warnings(record=True):
        votes = nxy.read_rankings(path, incomplete="keep", unknown="skip", attributes=["Precinct"])
    G, rng = nxy.star_tree(votes.items), np.random.default_rng(0)
    if "--million" in sys.argv:
        votes = votes.take(rng.integers(len(votes), size=1_000_000))
    seconds, result = cpu_time(partial(nxy.compare_groups, G, votes, "Precinct"))
    assert result.permutations == 999
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{len(votes):,} ballots in 28 precincts: {duration(seconds)}, {peak:,.0f} MB at most")
    if "--million" not in sys.argv:
        sample = votes.take(rng.choice(len(votes), 4000, replace=False))
        against_scikit_bio(G, sample, np.arange(4000) % 2)
        against_scikit_bio(G, sample, list(sample.attributes["Precinct"]))


def top_k_lists():
    rng, metric = random.Random(0), nxy.Footrule(discount=0.9, depth=10)
    for height in (3, 5):
        G = nxy.TreeMetric.from_graph(nx.balanced_tree(10, height))
        a, b = (rng.sample(range(len(G)), 10) for _ in "ab")
        distance = partial(nxy.footrule_distance, G, a, b, discount=0.9, depth=10)
        ours, theirs = best_times(partial(nxy.explain, G, a, b, metric), distance, loops=20)
        report(f"explain, top 10 of {len(G):,} nodes", ours, "footrule_distance", theirs)


if __name__ == "__main__":
    if path := data_file("portland_d1.csv.gz"):
        portland(path)
    top_k_lists()
