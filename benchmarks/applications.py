"""Meta-search and gene prioritisation on made-up data, beside the simple rules used for them.

Each list is a true score plus noise, so a result is also judged by how much of the true top it has.
"""

import resource
import time
from collections import defaultdict

import numpy as np
from _timing import best_times, report

import nx_ytree as nxy

RRF_CONSTANT = 60


def category_tree(items, categories, rng):
    group = rng.zipf(1.3, items) % categories
    rows = [(item, f"kind {g % 12}", f"category {g}") for item, g in enumerate(group.tolist())]
    return nxy.TreeMetric.from_graph(nxy.tree_from_groups(rows))


def reciprocal_rank_fusion(runs):
    fused = []
    for lists in zip(*runs, strict=True):
        score = defaultdict(float)
        for ranking in lists:
            for rank, item in enumerate(ranking, 1):
                score[item] += 1 / (RRF_CONSTANT + rank)
        fused.append(sorted(score, key=score.get, reverse=True)[:10])
    return fused


def meta_search(rng, queries=610):
    T = category_tree(9_000, 18, rng)
    pools = np.array([rng.choice(9_000, 200, replace=False) for _ in range(queries)])
    truth = -np.sort(-1.5 * rng.normal(size=pools.shape))  # Each pool's best are its first.
    tops = (-(truth + rng.normal(size=(5, *pools.shape)))).argsort()[:, :, :10]
    runs = [np.take_along_axis(pools, top, axis=1).tolist() for top in tops]

    def found(lists):
        return np.mean([len(set(a) & set(b[:10])) for a, b in zip(lists, pools, strict=True)])

    for name, metric in (("footrule", "footrule"), ("discount 0.9", nxy.Footrule(0.9, 10))):
        ours, theirs = best_times(
            lambda metric=metric: nxy.fuse(T, runs, metric=metric),
            lambda: reciprocal_rank_fusion(runs),
            repeats=1,
        )
        report(f"5 top-10 runs for {queries} queries, {name}", ours, "RRF", theirs)
        fused = nxy.fuse(T, runs, metric=metric)
        lists = [[item for (item,) in row.groups] for row in fused]
        print(
            f"    {fused.attributes['is_optimal'].count(True)} proved optimal; of the true top 10 "
            f"it has {found(lists):.2f}, and RRF {found(reciprocal_rank_fusion(runs)):.2f}"
        )


def prioritise(work, scores, metrics, rng):
    """Item 0 is truly the best, item 1 the next, and so on."""
    T = category_tree(scores.shape[1], scores.shape[1] // 30, rng)
    rows = [nxy.from_scores(dict(enumerate(row)), incomplete="keep") for row in scores.tolist()]
    profile = nxy.Profile.from_rankings(rows, incomplete="keep")

    def by_mean_rank():
        return (-scores).argsort().argsort().mean(axis=0).argsort()

    [theirs] = best_times(by_mean_rank)
    for metric in metrics:
        if metric == "swaps":
            nxy.consensus(T, profile, effort=0)  # Compiles.
        start = time.process_time()
        result = nxy.consensus(T, profile, metric=metric)
        report(f"{work}, {metric}", time.process_time() - start, "mean rank", theirs)
        print(
            f"    gap {float(result.cost / result.lower_bound - 1):.1%}; of the true top 100 it "
            f"has {sum(item < 100 for item in result.ordering[:100])}, and the mean rank "
            f"{(by_mean_rank()[:100] < 100).sum()}; peak memory so far "
            f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MiB"
        )


def noisy_scores(lists, items, rng):
    return -np.sort(-rng.normal(size=items)) + rng.normal(size=(lists, items))


def main():
    rng = np.random.default_rng(0)
    stars = noisy_scores(200, 500, rng).round().clip(-2, 2)
    prioritise("200 five-star ratings of 500 items", stars, ["footrule", "displacement"], rng)
    genes = noisy_scores(4, 10_000, rng)
    prioritise("4 lists of 10,000 items", genes, ["footrule", "displacement", "swaps"], rng)
    meta_search(rng)


if __name__ == "__main__":
    main()
