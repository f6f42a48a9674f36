"""Looks for sizes at which the cost of a public function jumps.

Each sweep changes one thing: the items, the rows, the ties or the tree's depth. A step is reported
if the time grows more than three times as much as the function's usual work does.

    python benchmarks/cliffs.py [NAME ...]     # Only the functions with these names.
"""

import itertools
import random
import sys
import warnings
from collections.abc import Callable
from typing import NamedTuple

import networkx as nx
from _timing import best_times, duration

import nx_ytree as nxy

JUMP = 3
NEGLIGIBLE = 0.02  # Seconds. A jump that ends below this is not reported.
TOO_SLOW = 3  # Seconds. A sweep ends after a step that takes longer, and reports it.


class Size(NamedTuple):
    items: int = 20
    rows: int = 200
    ties: str = "ratings"
    depth: int = 2


def tree(size):
    """Groups of groups, `depth` edges deep, with the items as leaves."""
    G, nodes = nx.Graph(), list(range(size.items))
    fan_out = max(round(size.items ** (1 / size.depth)), 2)
    for level in range(1, size.depth + 1):
        parents = [(level, i // fan_out * (level < size.depth)) for i in range(len(nodes))]
        G.add_edges_from(zip(nodes, parents, strict=True))
        nodes = list(dict.fromkeys(parents))
    return nxy.TreeMetric.from_graph(G)


def rankings(size):
    rng, items = random.Random(0), range(size.items)

    def one():
        order = rng.sample(items, size.items)
        if size.ties == "ratings":
            return nxy.from_scores([rng.randint(1, 5) for _ in items], incomplete="keep")
        groups = [[item] for item in order]
        if size.ties == "one tie":
            groups[:2] = [order[:2]]
        elif size.ties == "short":
            del groups[rng.randint(1, size.items) :]
        return nxy.PartialRanking(groups, items)

    return nxy.Profile.from_rankings(
        [one() for _ in range(size.rows)], incomplete="keep", items=items
    )


class Case(NamedTuple):
    call: Callable  # Of the tree and the profile.
    row_power: int  # The usual work is rows ** row_power * items ** 2.
    ties: str = "ratings"


def _halves(profile):
    return [row % 2 for row in range(len(profile))]


FOOTRULE = {"metric": "footrule"}
CASES = {
    "footrule_distance": Case(lambda G, p: nxy.footrule_distance(G, p[0], p[1]), 0),
    "displacement": Case(lambda G, p: nxy.displacement(G, p[0], p[1]), 0),
    "distance_bounds": Case(lambda G, p: nxy.distance_bounds(G, p[0], p[1]), 0, "none"),
    "swap_sequence": Case(lambda G, p: nxy.swap_sequence(G, p[0], p[1]), 0, "none"),
    "pairwise_distances": Case(lambda G, p: nxy.pairwise_distances(G, p, **FOOTRULE), 2),
    "paired_distances": Case(lambda G, p: nxy.paired_distances(G, p, p[::-1], **FOOTRULE), 1),
    "nearest": Case(lambda G, p: nxy.nearest(G, p[0], p, **FOOTRULE), 1),
    "similarity_graph": Case(lambda G, p: nxy.similarity_graph(G, p, **FOOTRULE), 2),
    "embed": Case(nxy.embed, 1),
    "k_medoids": Case(lambda G, p: nxy.k_medoids(G, p, 3), 2),
    "explain": Case(lambda G, p: nxy.explain(G, p[0], p[1]), 0),
    "diversity": Case(nxy.diversity, 1),
    "compare_groups": Case(lambda G, p: nxy.compare_groups(G, p, _halves(p), permutations=19), 1),
    "place_table": Case(lambda G, p: nxy.place_table(p, by=_halves(p)), 1),
    "consensus": Case(lambda G, p: nxy.consensus(G, p, effort=0, **FOOTRULE), 1),
}
SWEEPS = {
    "items": (10, 20, 30, 42, 80, 120, 240, 480),
    "rows": (50, 200, 800, 3200),
    "ties": ("none", "one tie", "short", "ratings"),
    "depth": (1, 2, 4, 16),
}


def sweep(name, case, dimension):
    """Print the times of one sweep, and return its jumps."""
    times, costs, values = [], [], SWEEPS[dimension]
    for value in values:
        size = Size(ties=case.ties)._replace(**{dimension: value})
        G, profile = tree(size), rankings(size)
        times += best_times(lambda G=G, profile=profile: case.call(G, profile), repeats=1)
        costs.append(times[-1] / (size.rows**case.row_power * size.items**2))
        if times[-1] > TOO_SLOW:
            break
    print(f"{name:<20}{dimension:<7}" + "".join(f"{duration(time):>9}" for time in times))
    slow = [f"{name}, {dimension} at {value}: {duration(times[-1])}"] * (times[-1] > TOO_SLOW)
    return slow + [
        f"{name}, {dimension} from {values[i]} to {values[j]}: {costs[j] / costs[i]:.1f}x as costly"
        for i, j in itertools.pairwise(range(len(times)))
        if costs[j] > JUMP * costs[i] and times[j] > NEGLIGIBLE
    ]


def growth(work, small, large):
    before, after = best_times(small, large, repeats=2)
    print(f"{work:<66}{duration(after):>9}  {after / before:6.1f}x ({duration(before)})")


def former_cliffs():
    def matrix(items, rows, ties, **options):
        size = Size(items, rows, ties)
        G, profile = tree(size), rankings(size)
        return lambda: nxy.pairwise_distances(G, profile, **FOOTRULE | options)

    growth("Ratings, from 80 to 120 items", *(matrix(n, 600, "ratings") for n in (80, 120)))
    growth("Ballots, from 30 to 42 candidates", *(matrix(n, 2000, "short") for n in (30, 42)))
    on_positions = {"metric": "displacement", "on": "positions"}
    growth("  on positions", *(matrix(n, 2000, "short", **on_positions) for n in (30, 42)))

    def on_a_path(items, ties):
        G, (a, b) = nxy.TreeMetric.from_graph(nx.path_graph(items)), rankings(Size(items, 2, ties))
        return lambda: nxy.footrule_distance(G, a, b)

    tied = on_a_path(3000, "one tie")
    growth("A path of 3,000 items, from no tie to one", on_a_path(3000, "none"), tied)
    growth("  with one tie, from 750 items to 3,000", on_a_path(750, "one tie"), tied)

    def from_groups(items):
        groups = {f"item {i}": f"group {i // 5}" for i in range(items)}
        return lambda: nxy.tree_from_groups(groups)

    growth("tree_from_groups, from 10,000 to 100,000 items", *map(from_groups, (10**4, 10**5)))


def main():
    warnings.simplefilter("error", nxy.exceptions.DataWarning)
    if not (names := sys.argv[1:]):
        former_cliffs()
    jumps = []
    for name in names or CASES:
        for dimension in SWEEPS:
            case = CASES[name]
            if not (dimension == "ties" and case.ties == "none"):
                jumps += sweep(name, case, dimension)
    print("\n".join(jumps) or "No jump.")


if __name__ == "__main__":
    main()
