import random
from fractions import Fraction
from itertools import permutations

import networkx as nx
import pytest
from cases import H_SHAPE, WEIGHTS, shuffles, weighted
from exhaustive import distances_from_identity

import nx_ytree as nxy
from nx_ytree import exceptions as errors


def exact_copy(G):
    H = nx.Graph()
    H.add_weighted_edges_from((u, v, Fraction(weight)) for u, v, weight in G.edges(data="weight"))
    return H


def totals(G, truth, rankings, counts):
    """Every ranking's total distance, from Dijkstra's table."""

    def distance(a, b):
        image = dict(zip(a, b, strict=True))
        return truth[tuple(image.get(node, node) for node in G)]

    return {
        a: sum(count * distance(a, b) for b, count in zip(rankings, counts, strict=True))
        for a in permutations(rankings[0])
    }


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("shape", [nxy.y_tree(2, 2, 1), nx.path_graph(6), nx.star_graph(5)])
def test_against_brute_force(shape, kind):
    G, rng = weighted(shape, 4, kind), random.Random(0)
    H = exact_copy(G)
    truth, rounded = distances_from_identity(H), float if "floats" in kind else Fraction
    for seed in range(12):
        rankings = shuffles(list(G)[1:], rng.randint(1, 8), seed)
        counts = [rng.randint(1, 4) for _ in rankings]
        costs, result = totals(H, truth, rankings, counts), nxy.consensus(G, rankings, counts)
        best = {ranking for ranking, cost in costs.items() if cost == min(costs.values())}
        assert result.cost == result.lower_bound == rounded(min(costs.values()))
        assert result.is_optimal and result.cost_is_exact
        assert {result.ranking, *result.ties} <= best
        assert len(result.ties) == min(len(best) - 1, 20)
        assert result.is_unique == (len(best) == 1)


@pytest.mark.parametrize("effort", [0, 1e-4, 5e-4, 2e-3])
@pytest.mark.parametrize("shape", [nxy.y_tree(2, 2, 2), H_SHAPE])
def test_whatever_the_effort_the_claims_are_true(shape, effort):
    G = weighted(shape, 5)
    truth = distances_from_identity(G)
    for seed in range(8):
        rankings = shuffles(list(G)[1:], 7, seed)
        costs, result = (
            totals(G, truth, rankings, [1] * 7),
            nxy.consensus(G, rankings, effort=effort),
        )
        assert result.lower_bound <= min(costs.values()) <= costs[result.ranking] <= result.cost
        assert not result.cost_is_exact or result.cost == costs[result.ranking]
        assert result.is_optimal == (result.cost == result.lower_bound)
        assert not result.is_unique or sorted(costs.values())[1] > costs[result.ranking]
        assert all(costs[tie] == result.cost for tie in result.ties)


def test_positions_and_mappings():
    jobs = weighted(nxy.y_tree(2, 2, 1), 1)
    people = ["p", "q", "r", "s", "t", "u"]
    rotas = [dict(zip(jobs, order, strict=True)) for order in shuffles(people, 7, 0)]
    result = nxy.consensus(jobs, rotas, on="positions")
    candidates = [dict(zip(jobs, order, strict=True)) for order in permutations(people)]
    costs = nxy.pairwise_distances(jobs, candidates, rotas, on="positions").sum(axis=1)
    assert result.cost == costs.min() == costs[candidates.index(result.ranking)]
    one = nxy.consensus(nx.path_graph(4), [list("wxyz"), list("xyzw")], [1, 3], on="positions")
    assert one.ranking == tuple("xyzw")


def test_float_weights_on_a_long_path_are_proved_optimal():
    G = weighted(nx.path_graph(120), 0, "far-apart floats")
    result = nxy.consensus(G, shuffles(G, 4, 0), effort=0)
    assert result.is_optimal


@pytest.mark.slow
def test_a_large_other_tree_says_that_its_cost_is_a_bound():
    G = weighted(nx.balanced_tree(2, 6), 0)
    rankings = shuffles(range(63, 127), 5, 0)
    result = nxy.consensus(G, rankings, effort=0.02)
    assert not (result.cost_is_exact or result.is_optimal)
    assert result.cost == sum(nxy.distance_bounds(G, result.ranking, b).upper for b in rankings)
    assert result == nxy.consensus(G, rankings, effort=0.02)


def test_counts_may_be_zero_or_huge(parties):
    rankings = [["Bush", "Kerry"], ["Kerry", "Bush"], ["Bush", "Kerry"]]
    result = nxy.consensus(parties, rankings, [0, 10**30 + 1, 10**30])
    assert (result.ranking, result.cost, result.is_unique) == (("Kerry", "Bush"), 6 * 10**30, True)
    assert nxy.consensus(parties, [[]]).ranking == ()


@pytest.mark.parametrize(
    ("rankings", "options", "message"),
    [
        ([], {}, "no rankings"),
        ([["Bush"]], {"counts": [0]}, "every count is 0"),
        ([["Bush"]], {"counts": [-1]}, "negative"),
        ([["Bush"]], {"counts": [0.5]}, "not a whole number"),
        ([["Bush"]], {"counts": [1, 2]}, "2 counts for 1 rankings"),
        ([["Bush"]], {"effort": -1}, "effort must be"),
        ([["Bush"]], {"effort": float("nan")}, "effort must be"),
    ],
)
def test_bad_arguments(parties, rankings, options, message):
    with pytest.raises((errors.RankingError, errors.OptionError), match=message):
        nxy.consensus(parties, rankings, **options)


@pytest.mark.filterwarnings("ignore::nx_ytree.exceptions.DataWarning")
@pytest.mark.parametrize(
    ("name", "suffix", "assignment", "cost", "first"),
    [
        ("dublin_west", "soi", 91_221, 93_743, "Higgins"),
        ("german_parties", "soc", 984, 984, "Gruene"),
    ],
)
def test_real_ballots(real_data, name, suffix, assignment, cost, first):
    G = nxy.read_tree(real_data / f"{name}_tree.csv")
    profile = nxy.read_rankings(real_data / f"{name}.{suffix}", incomplete="drop")
    result = nxy.consensus(G, profile)
    assert (result.cost, result.is_optimal, result.is_unique) == (cost, True, True)
    assert first in result.ranking[0]
    assert nxy.consensus(G, profile, effort=0).lower_bound == assignment


@pytest.mark.parametrize("on", ["items", "positions"])
def test_without_the_assignment_table_the_claims_are_true(on, monkeypatch):
    G = nx.convert_node_labels_to_integers(weighted(nxy.y_tree(2, 2, 1), 5))
    cases = [shuffles(G, count, count) for count in (1, 2, 5, 6)]
    exact = [nxy.consensus(G, rankings, on=on) for rankings in cases]
    monkeypatch.setattr("nx_ytree.swaps.consensus._MAX_TABLE_CELLS", 0)
    for rankings, best in zip(cases, exact, strict=True):
        result = nxy.consensus(G, rankings, on=on)
        own = sum(nxy.similarity_distance(G, result.ranking, row, on=on) for row in rankings)
        assert result.lower_bound <= best.cost <= result.cost == own
