"""One pair's displacement and footrule, against the definitions and their known properties."""

import random
import sys
from fractions import Fraction
from itertools import chain, permutations, product

import naive_measures as naive
import networkx as nx
import pytest
from cases import WEIGHTS, weighted
from naive_measures import random_case, random_groups, random_options

import nx_ytree as nxy
from nx_ytree import PartialRanking
from nx_ytree.exceptions import OptionError, RankingError, UnknownNodeError

DRINKS = ["latte", "mocha", "chai", "cola"]


@pytest.fixture
def drinks():
    edges = [("o", "latte", 2), ("latte", "mocha", 1), ("o", "chai", 1), ("o", "cola", 3)]
    G = nx.Graph()
    G.add_weighted_edges_from(edges)
    return G


def groups_of(text):
    return [group.split("=") for group in text.split()]


def assert_is(found, expected):
    assert found == (float(expected) if isinstance(found, float) else expected)


@pytest.mark.parametrize(
    ("a", "b", "displacement", "footrule"),
    [
        ("latte mocha chai cola", "mocha latte chai cola", 2, 1),
        ("latte mocha chai cola", "cola mocha chai latte", 10, 15),
        ("latte chai", "mocha chai", 2, Fraction(5, 2)),
        ("latte", "latte mocha", Fraction(20, 3), 5),
        ("latte=mocha chai cola", "latte mocha chai cola", 1, Fraction(1, 2)),
        ("", "latte mocha chai cola", Fraction(23, 2), Fraction(21, 2)),
    ],
)
def test_worked_examples(drinks, a, b, displacement, footrule):
    a, b = PartialRanking(groups_of(a), DRINKS), PartialRanking(groups_of(b), DRINKS)
    assert nxy.displacement(drinks, a, b) == displacement
    assert nxy.footrule_distance(drinks, a, b) == footrule


@pytest.mark.parametrize("kind", WEIGHTS)
def test_both_are_their_definitions(kind):
    for seed in range(150 if kind == "ints" else 30):
        rng, G, items = random_case(seed, 14, kind)
        a, b = random_groups(rng, items), random_groups(rng, items)
        first, second = PartialRanking(a, items), PartialRanking(b)
        options = random_options(rng, len(items))
        assert_is(nxy.displacement(G, first, second), naive.displacement(G, a, b, items))
        found = nxy.footrule_distance(G, first, second, **options)
        assert_is(found, naive.footrule(G, a, b, items, **options))


def test_short_lists_on_large_deep_trees_are_their_definitions():
    """Long chains of edges, along which the terms change sign, and few items in many nodes."""
    for seed in range(24):
        rng = random.Random(seed)
        G = naive.random_tree(rng, 40)
        items = rng.sample(list(G), rng.choice([4, 30, 40]))
        a, b = (random_groups(rng, items, length=rng.randint(0, len(items) // k)) for k in (8, 3))
        first, second = PartialRanking(a, items), PartialRanking(b, items)
        assert nxy.displacement(G, first, second) == naive.displacement(G, a, b, items)
        assert nxy.footrule_distance(G, second, first) == naive.footrule(G, a, b, items)


def test_displacement_on_positions_is_its_definition():
    for seed in range(100):
        rng, G, _ = random_case(seed, 9)
        items = [f"item {i}" for i in range(rng.randint(1, len(G)))]
        a, b = random_groups(rng, items), random_groups(rng, items)
        found = nxy.displacement(
            G, PartialRanking(a), PartialRanking(b), items=items, on="positions"
        )
        assert found == naive.position_displacement(G, a, b, items)


def test_strict_displacement_is_the_sum_of_path_lengths():
    for seed in range(60):
        rng, G, a = random_case(seed)
        b = rng.sample(a, len(a))
        expected = sum(nx.dijkstra_path_length(G, u, v) for u, v in zip(a, b, strict=True))
        assert nxy.displacement(G, a, b) == expected
        partial = (PartialRanking([[item] for item in ranking], a) for ranking in (a, b))
        assert nxy.displacement(G, *partial) == expected


def test_equal_group_sizes_give_the_least_displacement_over_ways_to_break_ties():
    for seed in range(60):
        rng, G, items = random_case(seed, 6)
        a = random_groups(rng, items, length=len(items), ties=0.5)
        order = iter(rng.sample(items, len(items)))
        b = [[next(order) for _ in group] for group in a]
        T, fixed = nxy.TreeMetric.from_graph(G), list(chain(*a))
        broken = product(*map(permutations, b))  # Fixing a's order loses nothing, by symmetry.
        least = min(nxy.displacement(T, fixed, list(chain(*other))) for other in broken)
        assert nxy.displacement(T, PartialRanking(a), PartialRanking(b)) == least


def test_an_exchange_costs_tree_distance_times_places_moved():
    for seed in range(100):
        rng, G, a = random_case(seed, 30)
        i, j = sorted(rng.choices(range(len(a)), k=2))
        b = a.copy()
        b[i], b[j] = a[j], a[i]
        assert nxy.footrule_distance(G, a, b) == nx.dijkstra_path_length(G, a[i], a[j]) * (j - i)


def test_on_a_star_it_is_spearmans_footrule():
    rng = random.Random(0)
    for n in [*range(1, 30), 3000]:
        a, b = (rng.sample(range(1, n + 1), n) for _ in "ab")
        place = {item: i for i, item in enumerate(b)}
        spearman = sum(abs(i - place[item]) for i, item in enumerate(a))
        assert nxy.footrule_distance(nx.star_graph(n), a, b) == spearman


def top_lists():
    rng = random.Random(0)
    for _ in range(60):
        depth = rng.randint(1, 12)
        yield rng.sample(range(1, 21), depth), rng.sample(range(1, 21), depth), rng.random()


def test_on_a_star_it_is_one_less_the_rank_biased_overlap():
    star = nxy.TreeMetric.from_graph(nx.star_graph(20))
    for a, b, q in top_lists():
        q, d = Fraction(q), len(a)
        agreement = (Fraction(len({*a[:k]} & {*b[:k]}), k) for k in range(1, d + 1))
        overlap = (1 - q) * sum(q**k * share for k, share in enumerate(agreement))
        assert nxy.footrule_distance(star, a, b, discount=q, depth=d) == 1 - q**d - overlap


@pytest.mark.slow  # .ci/run installs rbo before the slow tests.
def test_the_rbo_package_agrees():
    rbo = pytest.importorskip("rbo", reason="install it with pip install --no-deps rbo")
    star = nxy.TreeMetric.from_graph(nx.star_graph(20))
    for a, b, q in top_lists():
        expected = 1 - q ** len(a) - rbo.RankingSimilarity(a, b).rbo(p=q)
        found = nxy.footrule_distance(star, a, b, discount=q, depth=len(a))
        assert found == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("distance", [nxy.displacement, nxy.footrule_distance])
def test_metric_laws_on_mixed_lengths_and_ties(distance):
    for seed in range(25):
        rng, G, items = random_case(seed, 7)
        T = nxy.TreeMetric.from_graph(G, lambda u, v, data: data["weight"] + 1)
        rows = [random_groups(rng, items) for _ in range(4)]
        partial = [PartialRanking(row, items) for row in rows]
        d = [[distance(T, a, b) for b in partial] for a in partial]
        meaning = [list(map(set, naive.by_place(row, items))) for row in rows]
        for i, j, k in product(range(4), repeat=3):
            assert d[i][j] == d[j][i] <= d[i][k] + d[k][j]
            assert (d[i][j] == 0) == (meaning[i] == meaning[j])


def test_items_do_not_matter_within_both_lists():
    for seed in range(40):
        rng, G, _ = random_case(seed)
        length = rng.randint(1, len(G))
        a, b = (PartialRanking(random_groups(rng, list(G), length=length)) for _ in "ab")
        assert nxy.displacement(G, a, b) == nxy.displacement(G, a, b, items=G)
        options = {"depth": rng.randint(1, length), "discount": Fraction(1, 2)}
        found = nxy.footrule_distance(G, a, b, **options)
        assert found == nxy.footrule_distance(G, a, b, items=G, **options)


def test_normalizing_top_lists_takes_k_and_the_diameter(drinks):
    for b in (["cola", "mocha"], ["chai", "latte"]):  # Whether or not the items happen to agree.
        plain = nxy.footrule_distance(drinks, ["latte", "chai"], b, depth=2)
        found = nxy.footrule_distance(drinks, ["latte", "chai"], b, depth=2, normalized=True)
        assert found == Fraction(plain, (1 + 2) * 6)
    assert (
        nxy.footrule_distance(nx.star_graph(5), range(1, 6), range(5, 0, -1), normalized=True) == 1
    )


def test_number_types(drinks):
    backwards, tied = DRINKS[::-1], PartialRanking([DRINKS])
    for distance in (nxy.displacement, nxy.footrule_distance):
        assert type(distance(drinks, DRINKS, backwards)) is int
        assert type(distance(drinks, DRINKS, tied)) is Fraction
        assert type(distance(drinks, tied, tied)) is Fraction
        assert type(distance(drinks, ["chai"], ["cola", "chai"], items=DRINKS)) is Fraction
        assert type(distance(weighted(drinks, 0, "floats"), DRINKS, tied)) is float
    assert type(nxy.footrule_distance(drinks, DRINKS, backwards, discount=[2, 1])) is int
    assert type(nxy.footrule_distance(drinks, DRINKS, backwards, discount=[2.0, 1.0])) is float
    assert type(nxy.footrule_distance(drinks, DRINKS, backwards, discount=0.5)) is float
    half = Fraction(1, 2)
    assert type(nxy.footrule_distance(drinks, DRINKS, backwards, discount=half)) is Fraction


@pytest.mark.parametrize("normalized", [False, True])
def test_a_float_discount_on_many_places_is_rounded_once(normalized):
    G, items = nx.path_graph(400), range(400)
    late = [*range(398), 399, 398]
    for a, b in [([3, 250], [7, 1, 399]), (list(items), late)]:
        options = {"items": items, "normalized": normalized}
        expected = nxy.footrule_distance(G, a, b, discount=Fraction(0.625), **options)
        assert nxy.footrule_distance(G, a, b, discount=0.625, **options) == float(expected) > 0


def sorted_places_footrule(G, a, b):
    places = [{item: place for place, item in enumerate(ranking)} for ranking in (a, b)]
    total, rooted = 0, nx.bfs_tree(G, next(iter(G)))
    for up, node in rooted.edges:
        side = nx.descendants(rooted, node) | {node}
        ordered = (sorted(place[item] for item in side) for place in places)
        total += G[up][node]["weight"] * sum(abs(i - j) for i, j in zip(*ordered, strict=True))
    return total


@pytest.mark.parametrize("compiled", [False, True])
def test_long_strict_rankings_on_deep_trees(compiled, monkeypatch):
    monkeypatch.setattr(
        "nx_ytree.transport.footrule._MIN_COMPILED_SWEEP_WORK", 0 if compiled else sys.maxsize
    )
    rng = random.Random(0)
    for shape in (nx.path_graph(300), nxy.y_tree(150, 90, 40), naive.random_tree(rng, 200)):
        G = weighted(shape, 0, "huge ints")
        for b in (rng.sample(list(G), len(G)), list(G)[::-1]):
            assert nxy.footrule_distance(G, list(G), b) == sorted_places_footrule(G, list(G), b)


@pytest.mark.parametrize("distance", [nxy.displacement, nxy.footrule_distance])
@pytest.mark.parametrize("shape", [nx.star_graph, nx.path_graph])
def test_the_work_for_short_lists_does_not_follow_the_number_of_items(distance, shape):
    def lines_run(n):
        T, items, lines = nxy.TreeMetric.from_graph(shape(n)), range(n), []
        a, b = [i * n // 20 for i in range(10)], [i * n // 10 + 1 for i in range(7)]
        distance(T, a, b, items=items)

        def trace(frame, event, argument):
            lines.append(event)
            return trace

        before = sys.gettrace()
        sys.settrace(trace)
        try:
            distance(T, a, b, items=items)
        finally:
            sys.settrace(before)
        return len(lines)

    assert lines_run(20_000) < 1.2 * lines_run(1000)


def test_missing_items_are_asked_for(drinks):
    top, other = ["latte", "chai"], ["mocha", "chai"]
    with pytest.raises(RankingError, match=r"only a has 'latte'.*items="):
        nxy.displacement(drinks, top, other)
    with pytest.raises(RankingError, match=r"only a has 'latte'.*items=.*depth=2"):
        nxy.footrule_distance(drinks, top, other)
    with pytest.raises(RankingError, match=r"items=.*depth=2"):
        nxy.footrule_distance(drinks, top, other, depth=3)
    one, two = PartialRanking([["latte"]]), PartialRanking([["chai"], ["cola"]])
    with pytest.raises(RankingError, match=r"different lengths.*items="):
        nxy.displacement(drinks, one, two)
    with pytest.raises(RankingError, match=r"items=.*depth=1"):
        nxy.footrule_distance(drinks, one, two)
    with pytest.raises(RankingError, match="items="):
        nxy.displacement(nx.path_graph(4), one, PartialRanking([["chai"]]), on="positions")


@pytest.mark.parametrize("distance", [nxy.displacement, nxy.footrule_distance])
def test_faulty_items_are_named(drinks, distance):
    with pytest.raises(RankingError, match="b has 'cola', which is not among the items"):
        distance(drinks, ["latte"], ["cola"], items=["latte", "mocha"])
    with pytest.raises(UnknownNodeError, match="items has 'mokka'"):
        distance(drinks, ["latte"], ["chai"], items=["latte", "chai", "mokka"])
    with pytest.raises(RankingError, match="only the items of a has 'cola'"):
        distance(drinks, PartialRanking([], DRINKS), PartialRanking([], DRINKS[:3]))


def test_the_footrule_refuses_places_that_have_no_order(drinks):
    with pytest.raises(RankingError, match="not numbers in increasing order"):
        nxy.footrule_distance(drinks, {2: "latte", 1: "chai"}, {1: "latte", 2: "chai"})
    assert nxy.footrule_distance(drinks, {1: "chai", 2: "latte"}, {2: "chai", 1: "latte"}) == 3


@pytest.mark.parametrize(
    "options",
    [
        *({"discount": q} for q in (0, 1, 1.5, True, "0.9", float("nan"), [], [0], [1, -1], {1})),
        *({"depth": depth} for depth in (0, 2.5, True)),
        *({"normalized": value} for value in ("no", None, 2)),
    ],
    ids=str,
)
def test_bad_options_are_refused(options):
    with pytest.raises(OptionError, match=f"{next(iter(options))} must be"):
        nxy.Footrule(**options)


def test_footrules_are_values():
    assert {nxy.Footrule([2, 1], 3), nxy.Footrule(iter((2, 1)), depth=3)} == {
        nxy.Footrule((2, 1), 3)
    }
