"""The tile for small trees, run as Python, as it is where Numba is switched off or fails."""

import random

import networkx as nx
import numpy as np
import pytest
from cases import shuffles, weighted

import nx_ytree as nxy
from nx_ytree import _routes
from nx_ytree._jit.entry_point import EntryPoint


@pytest.fixture
def on_both_routes(monkeypatch):
    monkeypatch.setattr(EntryPoint, "__call__", lambda self, *args: self.fallback(*args))

    def matrices(*args, **options):
        plain = nxy.pairwise_distances(*args, **options)
        monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", -1)
        return plain, nxy.pairwise_distances(*args, **options)

    return matrices


@pytest.mark.parametrize("bound", [None, "lower", "upper"])
def test_numbers_of_nodes_do_not_overflow(bound, on_both_routes):
    G = weighted(nx.balanced_tree(2, 3), 0)  # A pair of its 15 nodes has an index past 127.
    plain, tiled = on_both_routes(G, shuffles(range(7, 15), 4, 0), bound=bound)
    assert tiled.tolist() == plain.tolist()


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_fallback_differs_between_routes_only_where_its_marks_do(side, on_both_routes):
    G = weighted(nx.balanced_tree(2, 3), 0)
    plain, tiled = on_both_routes(G, shuffles(G, 8, 0), fallback=side, effort=0.0001)
    agree = plain.is_exact == tiled.is_exact
    assert plain[agree].tolist() == tiled[agree].tolist()
    exact, bound = np.where(plain.is_exact, [plain, tiled], [tiled, plain])
    assert (bound <= exact if side == "lower" else exact <= bound).all()


@pytest.mark.parametrize("seed", range(8))
def test_merging_twin_leaves_keeps_the_lower_bound(seed, on_both_routes):
    rng, G, leaves = random.Random(seed), nx.empty_graph(1), []
    for fork in range(1, 4):
        G.add_edge(rng.randrange(fork), fork, weight=rng.choice([0, 1, 1, 3]))
    for leaf in range(4, 15):
        G.add_edge(rng.choice([0, 0, 1, 1, 2, 3]), leaf, weight=rng.choice([1, 1, 1, 1, seed % 3]))
        leaves.append(leaf)
    plain, tiled = on_both_routes(G, shuffles(leaves, 12, seed), bound="lower")
    assert tiled.tolist() == plain.tolist()
