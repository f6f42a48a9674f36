"""How often `assess_clusters` calls the blocs of a made-up single population distinct.

    python benchmarks/blocs.py [TRIALS]

Each trial draws a party tree, a number of voters and a shape of ballot. As the command line does,
it tries 2 to 6 blocs and assesses the result with the best silhouette.
"""

import sys

import numpy as np

import nx_ytree as nxy


def uniform(rng, voters, items):
    return rng.random((voters, items)).argsort(axis=1)


def plackett_luce(rng, voters, items):
    merit = rng.normal(size=items) * rng.uniform(0.3, 1.5)
    return (-merit - rng.gumbel(size=(voters, items))).argsort(axis=1)


def thurstone(rng, voters, items):
    merit = rng.normal(size=items) * rng.uniform(0.3, 1.5)
    return (-merit - rng.normal(size=(voters, items))).argsort(axis=1)


def mallows(rng, voters, items):
    centre, dispersion, rows = rng.permutation(items), rng.uniform(0.4, 0.9), []
    for _ in range(voters):
        left, row = list(centre), []
        while left:
            odds = dispersion ** np.arange(len(left))
            row.append(left.pop(rng.choice(len(left), p=odds / odds.sum())))
        rows.append(row)
    return np.array(rows)


def is_called_distinct(population, seed):
    rng = np.random.default_rng(seed)
    items, voters = int(rng.integers(5, 13)), int(rng.choice([50, 200, 600, 2000]))
    G = nxy.tree_from_groups({item: f"party {rng.integers(4)}" for item in range(items)})
    shape, rows = rng.choice(["complete", "short", "tied"]), []
    for row in population(rng, voters, items).tolist():
        length = items if shape == "complete" else rng.integers(1, items + 1)
        is_cut = rng.random(length - 1) < (0.7 if shape == "tied" else 1)
        groups = np.split(row[:length], np.flatnonzero(is_cut) + 1)
        rows.append(nxy.PartialRanking([group.tolist() for group in groups], items=range(items)))
    ballots = nxy.Profile.from_rankings(rows, incomplete="keep")
    tried = (nxy.k_medoids(G, ballots, k) for k in range(2, 7))
    best = max(tried, key=lambda blocs: blocs.silhouette)
    return nxy.assess_clusters(G, ballots, best).is_distinct


if __name__ == "__main__":
    trials = int(sys.argv[1]) if len(sys.argv) > 1 else 8
    for population in (uniform, plackett_luce, thurstone, mallows):
        passed = [seed for seed in range(trials) if is_called_distinct(population, seed)]
        print(f"{population.__name__}: {len(passed)} of {trials} distinct {passed}", flush=True)
