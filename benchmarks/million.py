"""Blocs and neighbours among a million ballots.

Each job runs in a process of its own, after a small warm-up, so the peak memory is the whole
process's: interpreter, libraries and ballots included. The peer is `pdist` cityblock on 10,000
rows of 10 numbers.
"""

import multiprocessing
import resource
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from _timing import best_times, data_file, report
from scipy.spatial.distance import pdist

import nx_ytree as nxy

BALLOTS = 10**6


def made_up():
    """Twenty candidates in five parties, and three camps of noisy voters. Most ballots differ."""
    rng = np.random.default_rng(0)
    G = nxy.tree_from_groups({item: f"party {item % 5}" for item in range(20)})
    likings = 2 * rng.normal(size=(3, 5))[:, np.arange(20) % 5]

    def lists():
        for _ in range(BALLOTS // 10_000):
            scores = likings[rng.integers(3, size=10_000)] + rng.gumbel(size=(10_000, 20))
            orders, lengths = (-scores).argsort(axis=1).tolist(), rng.integers(3, 11, 10_000)
            yield from (tuple(order[:n]) for order, n in zip(orders, lengths, strict=True))

    return G, nxy.Profile.from_rankings(lists(), items=range(20), incomplete="keep")


def drawn(tree_file, incomplete):
    G = nxy.read_tree(data_file(tree_file))
    ballots = nxy.read_rankings(data_file("dublin_west.soi"), incomplete="keep")
    if not incomplete:
        ballots = ballots.take([isinstance(row, tuple) for row in ballots])
    odds = np.array(ballots.counts) / ballots.voters
    rows = ballots.take(np.random.default_rng(0).choice(len(ballots), BALLOTS, p=odds))
    return G, nxy.Profile.from_rankings(rows, [1] * BALLOTS, incomplete="keep")


SOURCES = {
    "made-up": (made_up, "footrule"),
    "Dublin West": (lambda: drawn("dublin_west_parties.csv", True), "footrule"),
    "its complete ballots": (lambda: drawn("dublin_west_tree.csv", False), "swaps"),
}
JOBS = {
    "k_medoids": lambda G, rows, metric: nxy.k_medoids(G, rows, 3, metric=metric),
    "nearest": lambda G, rows, metric: nxy.nearest(G, rows[0], rows, metric=metric),
    "similarity_graph": lambda G, rows, metric: nxy.similarity_graph(G, rows, metric=metric),
}


def measure(source, job):
    make, metric = SOURCES[source]
    G, ballots = make()
    nxy.pairwise_distances(G, ballots[:3000], metric=metric)
    start = time.perf_counter()
    JOBS[job](G, ballots, metric)
    seconds = time.perf_counter() - start
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6, len(ballots.merged())


def main():
    numbers = np.random.default_rng(0).random((10_000, 10))
    runs = [("made-up", "k_medoids"), ("made-up", "nearest")]
    if data_file("dublin_west.soi"):
        runs += [("Dublin West", job) for job in JOBS]
        runs += [("its complete ballots", job) for job in ("nearest", "similarity_graph")]
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
        results = list(pool.map(measure, *zip(*runs, strict=True)))
    [peer] = best_times(lambda: pdist(numbers, "cityblock"), repeats=3)
    for (source, job), (seconds, gigabytes, distinct) in zip(runs, results, strict=True):
        report(f"{job}, {source}, {distinct:,} distinct", seconds, "cityblock", peer)
        print(f"    peak memory: {gigabytes:.2f} GB")


if __name__ == "__main__":
    main()
