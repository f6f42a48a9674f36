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
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.transport import consensus, consensus_blocks, consensus_costs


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
    assert calls[0][0] == 0


@pytest.fixture
def without_tables(monkeypatch):
    monkeypatch.setattr(consensus, "_MAX_ITEMS_ALWAYS_PROVED", 0)
    monkeypatch.setattr(consensus_costs.CostTables, "are_affordable", lambda *_, **__: False)


@pytest.mark.usefixtures("without_tables")
@pytest.mark.parametrize("max_areas", [None, 6])
def test_local_search_has_a_true_cost_and_a_true_bound(max_areas, monkeypatch):
    if max_areas:  # Only some of the splits fit.
        monkeypatch.setattr(consensus_blocks, "_MAX_AREAS", max_areas)
        monkeypatch.setattr(consensus_blocks, "_MIN_AREAS_PER_ENTRY", 0)
    optimal = proved = 0
    for seed in range(200, 300):
        G, items, groups, counts, metric, on = case = small_case(seed)
        everything = every_cost(*case)
        least = min(everything.values())
        rows = [PartialRanking(row, items) for row in groups]
        result = nxy.consensus(G, rows, counts, metric=metric, on=on)
        own = everything[result.ordering]
        assert result.cost == rounded_like(result.cost, own)
        assert result.lower_bound <= rounded_like(result.cost, least)
        assert own == least or not result.is_optimal
        assert result == nxy.consensus(G, rows[::-1], counts[::-1], metric=metric, on=on)
        optimal, proved = optimal + (own == least), proved + result.is_optimal
    assert optimal >= 80 and 40 <= proved < 100


@pytest.mark.usefixtures("without_tables")
def test_without_ties_the_bound_is_that_of_each_coordinates_median(monkeypatch):
    monkeypatch.setattr(consensus_blocks, "_AREAS_PER_BATCH", 40)
    G, counts = weighted(nx.balanced_tree(2, 3), 3), [1, 3, 2, 2, 1]
    rows, bound = shuffles(G, 5, 0), 0
    for u, v, length in G.edges(data="weight"):
        side = nx.node_connected_component(nx.restricted_view(G, [], [(u, v)]), u)
        for k in range(len(G)):
            shares = [len(side.intersection(row[:k])) for row in rows]
            pairs = list(zip(shares, counts, strict=True))
            bound += length * min(sum(c * abs(x - own) for x, c in pairs) for own in shares)
    assert nxy.consensus(G, rows, counts, metric="footrule").lower_bound == bound


@pytest.mark.parametrize("on", ["items", "positions"])
def test_one_block_is_the_displacements_whole_assignment(on, request):
    G, rows = weighted(nx.balanced_tree(3, 3), 1), shuffles(range(40), 7, 0)
    exact = nxy.consensus(G, rows, metric="displacement", on=on)
    request.getfixturevalue("without_tables")
    result = nxy.consensus(G, rows, metric="displacement", on=on)
    assert 0.85 * exact.cost < result.lower_bound < result.cost == exact.cost


@pytest.mark.parametrize("metric", ["footrule", "displacement"])
def test_many_items_improve_on_the_starting_orders(metric):
    G, rows = nxy.TreeMetric.from_graph(party_tree(2100)), shuffles(range(2100), 4, 0)
    start, result = (nxy.consensus(G, rows, metric=metric, effort=e) for e in (0, 0.05))
    assert result.cost == total_distance(G, result.ranking, rows, [1] * 4, metric)
    assert start.lower_bound == result.lower_bound < result.cost < start.cost


@pytest.mark.parametrize("has_tables", [True, False])
def test_a_fixed_length_gives_the_best_ranking_of_that_length(has_tables, request):
    if not has_tables:
        request.getfixturevalue("without_tables")
    for seed in range(300, 400):
        G, items, groups, counts, metric, on = small_case(seed)
        length, T = seed % len(items) + 1, exact_tree(G)
        rows = [PartialRanking(row, items) for row in groups]
        options = {"items": items} | ({"on": on} if on == "positions" else {})
        everything = {
            own: total_distance(T, own, rows, counts, metric, **options)
            for own in permutations(items, length)
        }
        least = min(everything.values())
        result = nxy.consensus(G, rows, counts, metric=metric, on=on, length=length)
        assert result.cost == rounded_like(result.cost, everything[result.ordering])
        assert result.lower_bound <= rounded_like(result.cost, least)
        if has_tables:
            assert result.is_optimal
            assert all(everything[listed(tie)] == least for tie in result.ties)
            assert result.is_unique == (list(everything.values()).count(least) == 1)


def test_a_length_that_cannot_be_met_is_refused():
    G, rows = nx.star_graph(4), [[1, 2], [3, 1]]
    with pytest.raises(OptionError, match="more than the 3 items"):
        nxy.consensus(G, rows, metric=Footrule(depth=2), length=4)
    with pytest.raises(RankingError, match="what else could have been ranked"):
        nxy.consensus(G, rows, metric=Footrule(depth=2), length=1)
    with pytest.raises(OptionError, match="needs all 2 items"):
        nxy.consensus(G, rows[:1], length=1)
    assert len(nxy.consensus(G, rows, metric=Footrule(depth=2), length=3).ordering) == 3


@pytest.mark.parametrize(
    "metric", ["swaps", "displacement", "footrule", Footrule(normalized=True)], ids=str
)
def test_sample_weights_act_as_fractional_counts(metric):
    G, rows = weighted(nxy.y_tree(2, 2, 1), 2), shuffles(["a1", "a2", "b1", "b2", "c1"], 4, 0)
    whole = nxy.consensus(G, rows, [2, 25, 0, 21], metric=metric)
    profile = nxy.Profile.from_rankings(rows, [2, 1, 1, 3], attributes={"w": [0.1, 2.5, 0, 0.7]})
    result = nxy.consensus(G, profile, metric=metric, sample_weight="w")
    assert (result.ranking, result.ties) == (whole.ranking, whole.ties)
    assert result.cost == result.lower_bound == float(Fraction(whole.cost) / 10)
    assert nxy.consensus(G, rows, metric=metric, sample_weight=[2, 25, 0, 21]) == whole
