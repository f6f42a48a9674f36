"""The backend beside NetworkX's own functions, and what dispatching costs.

Run it as `python benchmarks/backend.py`.
"""

import random
from functools import partial

import networkx as nx
from _timing import best_times, report

import nx_ytree as nxy

SIZE = 700


def weighted_tree(size: int) -> nx.Graph:
    G, rng = nx.random_labeled_tree(size, seed=0), random.Random(0)
    nx.set_edge_attributes(G, {edge: rng.uniform(0.1, 9) for edge in G.edges}, "weight")
    return G


def main() -> None:
    G = weighted_tree(SIZE)
    T = nxy.TreeMetric.from_graph(G)
    print(f"A random tree of {SIZE} nodes with float weights")
    for function in (nx.wiener_index, nx.eccentricity, nx.diameter):
        call = partial(function, G, weight="weight")
        ours, theirs = best_times(partial(call, backend="ytree"), call, repeats=3)
        report(f"{function.__name__}, conversion included", ours, "NetworkX", theirs)

    for work, call in {
        "dijkstra_path_length": partial(nx.dijkstra_path_length, source=0, target=SIZE - 1),
        "shortest_path_length from a node": partial(
            nx.shortest_path_length, source=0, weight="weight"
        ),
    }.items():
        converted, prepared, theirs = best_times(
            partial(call, G, backend="ytree"), partial(call, T), partial(call, G), loops=10
        )
        report(f"{work}, conversion included", converted, "NetworkX", theirs)
        report(f"{work}, on a TreeMetric", prepared, "NetworkX", theirs)

    print("What an installed backend adds, at most, to each call of a NetworkX algorithm")
    edge = nx.path_graph(2)
    through, bare = best_times(
        partial(nx.is_empty, edge), partial(nx.is_empty.orig_func, edge), loops=10_000
    )
    report("the dispatcher's share of is_empty on one edge", through - bare, "the bare call", bare)


if __name__ == "__main__":
    main()
