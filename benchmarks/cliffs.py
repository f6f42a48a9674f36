"""Looks for sizes at which the cost of a public function jumps.

Each sweep changes one thing: the items, the rows, the ties or the tree's depth. A step is reported
if the CPU time grows more than three times as much as the function's usual work does. Functions of
trees, files and the store have one sweep each.

    python benchmarks/cliffs.py [NAME ...]     # Only the functions with these names.
"""

import inspect
import itertools
import random
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import networkx as nx
import numpy as np
from _timing import best_times, duration
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import pdist

import nx_ytree as nxy

JUMP = 3
NEGLIGIBLE = 0.05  # Seconds. A jump that ends below this is not reported.
TOO_SLOW = 60  # Seconds. A sweep ends after a step that takes longer, and reports it.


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


class Input:
    """Made-up input of one size. Each part is made on first use, in the call that is not timed."""

    def __init__(self, size, folder):
        self.size, self.folder, self.items = size, Path(folder), list(range(size.items))
        self.halves = [row % 2 for row in range(size.rows)]

    G = cached_property(lambda self: tree(self.size))
    graph = cached_property(lambda self: self.G.to_graph())
    named = cached_property(lambda self: nx.relabel_nodes(self.graph, "n{}".format))
    dag = cached_property(lambda self: nx.bfs_tree(self.graph, (self.size.depth, 0)))
    profile = cached_property(lambda self: rankings(self.size))
    pair = cached_property(lambda self: (self.profile[0], self.profile[1]))
    blocs = cached_property(lambda self: nxy.k_medoids(self.G, self.profile, 3))
    points = cached_property(lambda self: np.random.default_rng(0).random((self.size.items, 4)))
    merges = cached_property(lambda self: linkage(self.points))
    distances = cached_property(lambda self: pdist(self.points))

    @cached_property
    def runs(self):
        """Four systems' rankings, for a query for each 50 rows."""
        queries = range(self.size.rows // 50)
        rows = ([self.profile[4 * query + run] for query in queries] for run in range(4))
        return [nxy.Profile(self.items, own, labels=queries) for own in rows]

    @cached_property
    def files(self):
        paths = self.folder / "tree.newick", self.folder / "rankings.csv"
        nxy.write_tree(self.named, paths[0])
        nxy.write_rankings(self.profile, paths[1], layout="ranks")
        return paths

    def use_store(self):
        with nxy.open_store(tempfile.mkdtemp(dir=self.folder) + "/store.db") as store:
            store.save_tree("tree", self.G)
            store.save_rankings("poll", self.profile, tree="tree")
            store.load_rankings("poll")
            store.nearest("poll", self.pair[0], **FOOTRULE)


class Case(NamedTuple):
    call: Callable  # Of an `Input`.
    row_power: int  # The usual work is rows ** row_power * items ** item_power.
    item_power: int = 2
    sweeps: tuple[str, ...] = ("items", "rows", "ties", "depth")
    start: Size = Size()


def of_pair(function, ties="ratings"):
    sweeps = ("items", "ties", "depth") if ties == "ratings" else ("items", "depth")
    return Case(lambda x: function(x.G, *x.pair), 0, 2, sweeps, Size(rows=2, ties=ties))


def of_profile(function, row_power, *arguments, **options):
    return Case(lambda x: function(x.G, x.profile, *arguments, **options), row_power)


def of_tree(call):
    return Case(call, 0, 1, ("nodes",), Size(rows=2, ties="none"))


def of_fit(call):
    return Case(call, 0, 2, ("items",), Size(ties="none"))


def of_rows(call):
    return Case(call, 1, 1, ("many rows",))


def _lower_bounds(x):
    return nxy.pairwise_distances(x.G, x.profile, bound="lower")


FOOTRULE, DISPLACEMENT = {"metric": "footrule"}, {"metric": "displacement"}
# The key's first word is the function's name.
CASES = {
    "footrule_distance": of_pair(nxy.footrule_distance),
    "displacement": of_pair(nxy.displacement),
    "explain": of_pair(nxy.explain),
    "distance_bounds": of_pair(nxy.distance_bounds, "none"),
    "swap_sequence": of_pair(nxy.swap_sequence, "none"),
    "pairwise_distances": of_profile(nxy.pairwise_distances, 2, **FOOTRULE),
    "pairwise_distances displacement": of_profile(nxy.pairwise_distances, 2, **DISPLACEMENT),
    "pairwise_distances lower": Case(_lower_bounds, 2, 2, ("items", "depth"), Size(20, 50, "none")),
    "pairwise_distances lower, of 10": Case(_lower_bounds, 2, 2, ("rows",), Size(10, 50, "none")),
    "paired_distances": Case(
        lambda x: nxy.paired_distances(x.G, x.profile, x.profile[::-1], **FOOTRULE), 1
    ),
    "nearest": Case(lambda x: nxy.nearest(x.G, x.pair[0], x.profile, **FOOTRULE), 1),
    "similarity_graph": of_profile(nxy.similarity_graph, 2, **FOOTRULE),
    "embed": of_profile(nxy.embed, 1),
    "k_medoids": of_profile(nxy.k_medoids, 2, 3),
    "assess_clusters": Case(lambda x: nxy.assess_clusters(x.G, x.profile, x.blocs), 2),
    "diversity": of_profile(nxy.diversity, 1),
    "compare_groups": Case(lambda x: nxy.compare_groups(x.G, x.profile, x.halves), 1),
    "place_table": Case(lambda x: nxy.place_table(x.profile, by=x.halves), 1, 1),
    "consensus": of_profile(nxy.consensus, 1, effort=0, **FOOTRULE),
    "consensus displacement": of_profile(nxy.consensus, 1, effort=0, **DISPLACEMENT),
    "consensus swaps": Case(
        lambda x: nxy.consensus(x.G, x.profile, effort=0),
        1,
        2,
        ("items", "rows", "depth"),
        Size(20, 50, "none"),
    ),
    "fuse": Case(lambda x: nxy.fuse(x.G, x.runs, effort=0), 1),
    "similarity_distance": of_tree(
        lambda x: nxy.similarity_distance(nx.path_graph(x.items), *x.pair)
    ),
    "decompose": of_tree(
        lambda x: nxy.decompose(
            x.G, nxy.Permutation(dict(zip(*x.pair, strict=True))), method="best"
        )
    ),
    "from_ranks": of_tree(lambda x: nxy.from_ranks(x.pair[0])),
    "from_scores": of_tree(lambda x: nxy.from_scores(x.pair[0])),
    "is_path_graph": of_tree(lambda x: nxy.is_path_graph(x.graph)),
    "is_y_tree": of_tree(lambda x: nxy.is_y_tree(x.graph)),
    "y_tree": of_tree(lambda x: nxy.y_tree(x.size.items, 1, 1)),
    "star_tree": of_tree(lambda x: nxy.star_tree(x.items)),
    "attach_to_root": of_tree(lambda x: nxy.attach_to_root(nxy.star_tree(["a", "b"]), x.items)),
    "tree_from_groups": of_tree(lambda x: nxy.tree_from_groups({i: f"{i // 5}!" for i in x.items})),
    "tree_from_dag": of_tree(lambda x: nxy.tree_from_dag(x.dag, "to_children")),
    "tree_from_linkage": of_tree(lambda x: nxy.tree_from_linkage(x.merges)),
    "tree_from_distances": of_fit(lambda x: nxy.tree_from_distances(x.distances, x.items)),
    "tree_from_vectors": of_fit(lambda x: nxy.tree_from_vectors(x.points, x.items)),
    "tree_from_graph": of_fit(
        lambda x: nxy.tree_from_graph(nx.cycle_graph(x.items), weights_are="lengths")
    ),
    "tree_from_rankings": of_fit(lambda x: nxy.tree_from_rankings(x.profile)),
    "write_tree": of_tree(lambda x: nxy.write_tree(x.named, x.folder / "new.newick")),
    "read_tree": of_tree(lambda x: nxy.read_tree(x.files[0])),
    "write_rankings": of_rows(
        lambda x: nxy.write_rankings(x.profile, x.folder / "new.csv", layout="ranks")
    ),
    "read_rankings": of_rows(
        lambda x: nxy.read_rankings(x.files[1], incomplete="keep", layout="ranks")
    ),
    "open_store": of_rows(Input.use_store),
}
# The field of `Size` that each sweep changes, and its values.
SWEEPS = {
    "items": ("items", (10, 20, 30, 42, 80, 120, 240, 480)),
    "rows": ("rows", (50, 200, 800, 3200)),
    "ties": ("ties", ("none", "one tie", "short", "ratings")),
    "depth": ("depth", (1, 2, 4, 16)),
    "nodes": ("items", (250, 1000, 4000, 16_000)),
    "many rows": ("rows", (500, 2000, 8000, 32_000)),
}


def cpu_time(case, size):
    """The time of a second call, so that compiling and making the input are left out."""
    with tempfile.TemporaryDirectory() as folder:
        made_up = Input(size, folder)
        case.call(made_up)
        return timeit.timeit(lambda: case.call(made_up), timer=time.process_time, number=1)


def sweep(name, case, dimension):
    """Print the times of one sweep, and return its jumps."""
    times, costs, (field, values) = [], [], SWEEPS[dimension]
    for value in values:
        size = case.start._replace(**{field: value})
        times.append(cpu_time(case, size))
        costs.append(times[-1] / (size.rows**case.row_power * size.items**case.item_power))
        if times[-1] > TOO_SLOW:
            break
    print(f"{name:<32}{dimension:<10}" + "".join(f"{duration(time):>9}" for time in times))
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
    growth("  from 240 to 960", *(matrix(n, 200, "ratings") for n in (240, 960)))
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
    warnings.filterwarnings("ignore", "The tree is a poor fit")  # The input is random.
    if not (names := sys.argv[1:]):
        former_cliffs()
    # `pictures.py` times the pictures.
    public = {name for name in nxy.__all__ if inspect.isfunction(getattr(nxy, name))}
    jumps = [f"{name} has no sweep" for name in public - set(CASES) if "draw_" not in name]
    for name, case in CASES.items():
        if not names or name.split()[0] in names:
            for dimension in case.sweeps:
                jumps += sweep(name, case, dimension)
    print("\n".join(jumps) or "No jump.")


if __name__ == "__main__":
    main()
