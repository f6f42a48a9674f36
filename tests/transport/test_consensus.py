"""The consensus under the displacement and the footrule, against trying every ranking."""

import random
from fractions import Fraction
from itertools import permutations

import naive_measures as naive
import networkx as nx
import pytest
from cases import WEIGHTS, shuffles, weighted
from naive_measures import random_groups, random_options

import nx_ytree as nxy
from nx_ytree import Footrule, PartialRanking
from nx_ytree.transport import consensus, consensus_costs


def exact_tree(G):
    return nxy.TreeMetric.from_graph(G, lambda u, v, data: Fraction(data.get("weight", 1)))


def total_distance(T, ranking, rows, counts, metric, **options):
    """By the functions for a pair, which share no arithmetic with the consensus."""
    distance = nxy.displacement
    if metric != "displacement":
        distance, metric = nxy.footrule_distance, Footrule() if metric == "footrule" else metric
        discount = metric.discount
        if discount is not None:
            is_list = isinstance(discount, tuple)
            discount = list(map(Fraction, discount)) if is_list else Fraction(discount)
        options |= {"discount": discount, "depth": metric.depth, "normalized": metric.normalized}
    pairs = zip(rows, counts, strict=True)
    return sum(count * distance(T, ranking, row, **options) for row, count in pairs)


def listed(ranking):
    is_partial = isinstance(ranking, PartialRanking)
    return tuple(item for (item,) in ranking.groups) if is_partial else ranking


def rounded_like(found, exact):
    return float(exact) if isinstance(found, float) else exact


def small_case(seed):
    rng = random.Random(seed)
    G = naive.random_tree(rng, rng.randint(4, 8), list(WEIGHTS)[seed % 5 * (seed % 2)])
    on = "positions" if seed % 7 == 0 else "items"
    items = rng.sample(list(G) if on == "items" else "abcdef", rng.choice([1, 2, 3, 4, 4, 4]))
    shape = rng.choice([{}, {}, {"length": len(items)}, {"length": len(items), "ties": 0}])
    groups = [random_groups(rng, items, **shape) for _ in range(rng.randint(1, 4))]
    metric = rng.choice(["displacement", "footrule", Footrule(**random_options(rng, len(items)))])
    counts = [rng.choice([1, 1, 2, 5, 10**20 if seed % 11 == 0 else 3]) for _ in groups]
    return G, items, groups, counts, "displacement" if on == "positions" else metric, on


def every_cost(G, items, groups, counts, metric, on):
    n, T, rows = len(items), exact_tree(G), [PartialRanking(row, items) for row in groups]
    may_stop = any(len(naive.by_place(row, items)[-1]) > 1 for row in groups)
    options = {"items": items} | ({"on": on} if on == "positions" else {})
    return {
        ranking: total_distance(T, ranking, rows, counts, metric, **options)
        for length in [n, *range(n - 1 if may_stop else 0)]
        for ranking in permutations(items, length)
    }


def test_it_is_the_best_of_all_rankings():
    for seed in range(120):
        G, items, groups, counts, metric, on = case = small_case(seed)
        everything = every_cost(*case)
        least = min(everything.values())
        optima = {ranking for ranking, cost in everything.items() if cost == least}
        rows = [PartialRanking(row, items) for row in groups]
        result = nxy.consensus(G, rows, counts, metric=metric, on=on)
        assert result.cost == result.lower_bound == rounded_like(result.cost, least)
        assert result.is_optimal and result.cost_is_exact
        named = [listed(ranking) for ranking in (result.ranking, *result.ties)]
        assert len(set(named)) == len(named) and set(named) <= optima
        assert result.is_unique == (len(optima) == 1)
        assert isinstance(result.ranking, PartialRanking) == (len(named[0]) < len(items))
        if metric == "footrule":
            assert len(named) == min(len(optima), 21)


@pytest.mark.parametrize("effort", [0, 1e-5])
def test_a_search_cut_short_keeps_true_bounds(effort, monkeypatch):
    monkeypatch.setattr(consensus, "_MAX_ITEMS_ALWAYS_PROVED", 0)
    monkeypatch.setattr(consensus_costs, "_MAX_ITEMS_FOR_FULL_LENGTH", 0)
    gaps = 0
    for seed in range(120, 200):
        G, items, groups, counts, metric, on = case = small_case(seed)
        everything = every_cost(*case)
        least = min(everything.values())
        rows = [PartialRanking(row, items) for row in groups]
        result = nxy.consensus(G, rows, counts, metric=metric, on=on, effort=effort)
        own = everything[listed(result.ranking)]
        assert result.cost == rounded_like(result.cost, own)
        assert result.lower_bound <= rounded_like(result.cost, least)
        assert own == least or not result.is_optimal
        assert list(everything.values()).count(least) == 1 or not result.is_unique
        gaps += not result.is_optimal
    assert gaps


def party_tree(items):
    return nx.Graph(
        [
            *((f"party {i % 4}", i) for i in range(items)),
            *(("root", f"party {p}") for p in range(4)),
        ]
    )


@pytest.mark.parametrize("metric", ["displacement", "footrule", Footrule(0.9)], ids=str)
@pytest.mark.parametrize("items", [16, 40])
def test_16_items_are_proved_and_more_have_a_true_cost(metric, items):
    rng, G = random.Random(0), weighted(party_tree(items), 1, "floats")
    short = [rng.sample(range(items), rng.randint(2, items)) for _ in range(9)]
    for rows in (short, shuffles(range(items), 9, 0)):
        profile = nxy.Profile.from_rankings(rows, incomplete="keep", items=range(items))
        result = nxy.consensus(G, profile, metric=metric, effort=0.02)
        T, ones = exact_tree(G), [1] * 9
        own = total_distance(T, result.ranking, rows, ones, metric, items=range(items))
        assert result.cost == float(own)
        assert result.is_optimal or items > 16
        assert 0.8 * result.cost < result.lower_bound <= result.cost


def test_top_lists_give_a_list_of_their_length():
    G = weighted(nx.balanced_tree(2, 2), 5)
    rows = [[1, 3, 5], [3, 1], [5, 4, 3], [6, 3]]
    top_two = [PartialRanking([[item] for item in row[:2]]) for row in rows]
    for given, metric in ((rows, Footrule(Fraction(1, 2), 2)), (top_two, "displacement")):
        result = nxy.consensus(G, given, metric=metric)
        candidates = (PartialRanking([[u], [v]]) for u, v in permutations([1, 3, 4, 5, 6], 2))
        everything = {own: total_distance(G, own, given, [1] * 4, metric) for own in candidates}
        assert result.is_optimal
        assert result.cost == everything[result.ranking] == min(everything.values())


def test_past_the_depth_complete_rankings_go_by_mean_place():
    rows = [[1, 4, 3, 2], [1, 4, 2, 3], [1, 3, 4, 2]]
    result = nxy.consensus(nx.star_graph(4), rows, metric=Footrule(depth=1))
    assert (result.ranking, result.cost, result.is_unique) == ((1, 4, 3, 2), 0, False)


def test_mappings_give_a_mapping_and_integers_an_integer():
    rows = [{"cook": 0, "host": 2}, {"host": 0, "cook": 2}, {"host": 2, "cook": 0}]
    result = nxy.consensus(nx.path_graph(3), rows, metric="displacement")
    assert (result.ranking, result.cost, type(result.cost)) == ({"cook": 0, "host": 2}, 4, int)


def test_rows_that_count_for_nothing_change_nothing():
    G = nx.star_graph(3)
    rows = [PartialRanking(groups, [1, 2, 3]) for groups in ([[1], [2], [3]], [[3], [2], [1]], [])]
    result = nxy.consensus(G, rows, [1, 1, 0], metric="footrule")
    assert result == nxy.consensus(G, rows[:2], metric="footrule")
    assert not any(isinstance(tie, PartialRanking) for tie in result.ties)


def test_progress_rises_to_its_total():
    calls, rows = [], shuffles(range(24), 5, 0)
    options = {"effort": 0.01, "progress": lambda *call: calls.append(call)}
    nxy.consensus(party_tree(24), rows, metric="footrule", **options)
    assert calls == sorted(calls) and calls[-1][0] == calls[-1][1] > 0
