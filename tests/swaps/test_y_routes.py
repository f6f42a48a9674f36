"""Every route to many distances on a Y-tree gives the plain sweep's results, to the last bit."""

import importlib
import logging
import random
import subprocess
import sys
from itertools import combinations

import pytest
from cases import WEIGHTS, layered_rankings, shuffles, weighted

import nx_ytree as nxy
from nx_ytree import _routes
from nx_ytree._jit.decorators import CompilerWarning
from nx_ytree.swaps.simd import tiles


def one_by_one(T, rankings):
    return [nxy.similarity_distance(T, a, b) for a, b in combinations(rankings, 2)]


def turned_triangles(layers, count, seed):
    """Any two differ by nested cycles, and some by crossing ones too."""
    rng, rankings = random.Random(seed), []
    for _ in range(count):
        turns = [rng.randrange(3) for _ in range(layers)]
        ranking = [
            f"{'abc'[(side + turn) % 3]}{layer}"
            for layer, turn in enumerate(turns, 1)
            for side in range(3)
        ]
        for _ in range(rng.choice([0, 0, 1, layers // 2])):
            start = rng.randrange(len(ranking) - 4)
            ranking[start : start + 5] = rng.sample(ranking[start : start + 5], 5)
        rankings.append(ranking)
    return rankings


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("branches", [(1, 1, 1), (4, 4, 4), (7, 7, 6), (25, 2, 3), (30, 20, 0)])
def test_numpy_agrees(kind, branches, caplog):
    caplog.set_level(logging.DEBUG, "nx_ytree")
    G = weighted(nxy.y_tree(*branches), 0, kind)
    T, rankings = nxy.YTree.from_graph(G), layered_rankings(G, 24, 0) + shuffles(G, 4, 0)
    matrix, expected = nxy.pairwise_distances(T, rankings).tolist(), one_by_one(T, rankings)
    assert matrix == expected and set(map(type, matrix)) == set(map(type, expected))
    assert caplog.messages == ["Swaps on a Y-tree: plain route"]


@pytest.mark.usefixtures("compiled_route")
@pytest.mark.parametrize("kind", ["ints", "floats", "huge ints"])
@pytest.mark.parametrize("layers", [4, 7, 30])
def test_vectors_full_of_nested_cycles_agree(kind, layers):
    T = nxy.YTree.from_graph(weighted(nxy.y_tree(layers, layers, layers), layers, kind))
    rankings = turned_triangles(layers, 140, layers)
    expected = [[nxy.similarity_distance(T, a, b) for b in rankings] for a in rankings[:12]]
    assert nxy.pairwise_distances(T, rankings[:12], rankings).tolist() == expected


@pytest.mark.usefixtures("compiled_route")
def test_a_cycle_through_the_centre_does_not_hide_a_charged_one():
    G = nxy.y_tree(6, 6, 6)
    cycles = nxy.Permutation.from_cycles([("o", "a1", "b1"), ("a3", "c3", "b3")])
    a, b = list(G), [cycles(node) for node in G]
    assert nxy.pairwise_distances(G, [a, b])[0] == nxy.displacement(G, a, b) / 2 + 2


@pytest.mark.parametrize("most_plain_work", [-1, _routes.MAX_PLAIN_WORK])
@pytest.mark.parametrize("length", [3, 7])
def test_an_unranked_root_may_lie_on_a_branch(length, most_plain_work, monkeypatch):
    monkeypatch.setattr(_routes, "MAX_PLAIN_WORK", most_plain_work)
    G = nxy.y_tree(length, length, length)
    items = [node for node in G if node not in ("o", "a2")]
    G.add_edges_from(("a2", spare) for spare in range(50))
    T = nxy.TreeMetric.from_graph(weighted(G, 0))
    rankings = layered_rankings(nxy.y_tree(length, length, length), 70, 0)
    rankings = [[node for node in ranking if node in items] for ranking in rankings]
    assert nxy.pairwise_distances(T, rankings).tolist() == one_by_one(T, rankings)


@pytest.mark.slow
@pytest.mark.usefixtures("compiled_route")
@pytest.mark.parametrize("seed", range(60))
def test_many_shapes_agree(seed):
    rng = random.Random(seed)
    G = nxy.y_tree(*(rng.randint(1, rng.choice([4, 9, 40])) for _ in range(3)))
    T = nxy.YTree.from_graph(weighted(G, seed, rng.choice(list(WEIGHTS))))
    rankings = layered_rankings(G, 150, seed)
    assert nxy.pairwise_distances(T, rankings).tolist() == one_by_one(T, rankings)


@pytest.mark.usefixtures("compiled_route")
@pytest.mark.parametrize(
    ("broken", "fallbacks"),
    [("simd", ["simpler compiled code"]), ("limbs", ["simpler compiled code", "Python"])],
)
def test_broken_machine_code_falls_back_with_a_warning(broken, fallbacks, monkeypatch):
    monkeypatch.setitem(sys.modules, f"nx_ytree._jit.llvm.{broken}", None)
    monkeypatch.delitem(sys.modules, tiles.__name__)
    monkeypatch.setattr(sys.modules[tiles.__package__], "tiles", tiles)
    importlib.import_module(tiles.__name__)  # Entry points that have not been called.
    G = weighted(nxy.y_tree(6, 5, 7), 0, "floats")
    rankings = layered_rankings(G, 20, 0)
    with pytest.warns(CompilerWarning) as caught:
        assert nxy.pairwise_distances(G, rankings).tolist() == one_by_one(G, rankings)
    assert [str(w.message).split("runs as ")[1].split(",")[0] for w in caught] == fallbacks


def test_results_are_right_with_numba_switched_off(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    program = """if True:
        import random, nx_ytree as nxy
        from nx_ytree import _routes
        rng = random.Random(0)
        G = nxy.y_tree(7000, 7000, 7000)
        rankings = [rng.sample(list(G), len(G)) for _ in range(2)]
        expected = nxy.similarity_distance(G, *(dict(enumerate(r)) for r in rankings))
        _routes.MAX_PLAIN_WORK = -1
        print(expected, nxy.similarity_distance(G, *rankings), *nxy.pairwise_distances(G, rankings))
    """
    command = [sys.executable, "-W", "error", "-c", program]
    results = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    assert len(results) == 3 and len(set(results)) == 1
