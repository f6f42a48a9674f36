"""`explain`, against the definitions edge by edge and against every other route to the distance."""

import pickle
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import accumulate

import naive_measures as naive
import networkx as nx
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree.exceptions import DataWarning, RankingError, SearchLimitError, WrongTypeError


def terms(G, a, b, items, options):
    """The term of each edge at each place. No `options` means the displacement."""
    found = {}
    for (u, v), (length, side) in zip(G.edges, naive.cuts(G), strict=True):
        shares = [naive.shares(ranking, items, side) for ranking in (a, b)]
        for k, (x, y) in enumerate(zip(*map(accumulate if options else list, shares), strict=True)):
            weight = naive.p(k + 1, options["discount"], options["depth"]) if options else 1
            found[frozenset((u, v)), k + 1] = length * weight * abs(x - y)
    return found


def mean_place(groups, items, item, depth):
    places = [k for k, group in enumerate(naive.by_place(groups, items), 1) if item in group]
    return Fraction(sum(min(k, depth + 1) if depth else k for k in places), len(places))


def contributions(why):
    edges = why.to_graph().edges(data="contribution")
    return {frozenset((u, v)): contribution for u, v, contribution in edges}


def random_pair(seed):
    rng, G, items = naive.random_case(seed, 10)
    if rng.random() < 0.5:
        G.graph["root"] = rng.choice(list(G))
    a, b = (naive.random_groups(rng, items) for _ in "ab")
    discount = rng.choice([None, None, Fraction(2, 3), [2, 0, 1]])
    options = rng.choice([None, {"discount": discount, "depth": rng.choice([None, 1, 2, 5])}])
    return G, items, a, b, options


def test_edges_places_and_rows_follow_the_definition():
    for seed in range(400):
        G, items, a, b, options = random_pair(seed)
        metric = nxy.Footrule(**options) if options else "displacement"
        why = nxy.explain(G, nxy.PartialRanking(a), nxy.PartialRanking(b), metric, items=items)
        by_edge, by_place = Counter(), Counter()
        for (edge, k), term in terms(G, a, b, items, options).items():
            by_edge[edge] += term
            by_place[k if k in why.by_place else "later"] += term
        assert contributions(why) == dict(by_edge), seed
        assert Counter(why.by_place) == by_place, seed
        assert why.total == by_edge.total() == sum(row.contribution for row in why.rows), seed
        assert list(why.rows) == sorted(why.rows, key=lambda row: -row.contribution)


def test_a_row_is_the_subtree_below_its_node_and_has_its_mean_shift():
    for seed in range(300):
        G, items, a, b, options = random_pair(seed)
        depth = options and options["depth"]
        root = G.graph.setdefault("root", 0)
        metric = nxy.Footrule(depth=depth)
        why = nxy.explain(G, nxy.PartialRanking(a), nxy.PartialRanking(b), metric, items=items)
        places = [{item: mean_place(r, items, item, depth) for item in items} for r in (a, b)]
        tops = [naive.by_place(r, items)[: min(depth or 0, sum(map(len, r)))] for r in (a, b)]
        shown = {item for top in tops for group in top for item in group} if depth else set(items)
        for row in why.rows:
            below = {row.subtree} | nx.descendants(nx.bfs_tree(G, root), row.subtree)
            assert below & shown <= set(row.items) <= below, seed
            if not depth or depth < len(items):
                moves = [places[0][item] - places[1][item] for item in below & shown] or [0]
                assert row.shift == pytest.approx(float(sum(moves) / len(moves))), seed


@pytest.mark.parametrize("kind", ["ints", "floats", "fractions"])
def test_the_total_is_the_distance(kind):
    for seed in range(150):
        rng, G, items = naive.random_case(seed, 14, kind)
        options = naive.random_options(rng, len(items))
        a, b = (nxy.PartialRanking(naive.random_groups(rng, items), items) for _ in "ab")
        distance = nxy.footrule_distance(G, a, b, **options)
        assert nxy.explain(G, a, b, nxy.Footrule(**options)).total == distance, seed
        assert nxy.explain(G, a, b, "displacement").total == nxy.displacement(G, a, b), seed

        options["depth"] = k = rng.randint(1, len(items))
        a, b = (nxy.PartialRanking([[item] for item in rng.sample(items, k)]) for _ in "ab")
        distance = nxy.footrule_distance(G, a, b, **options)
        assert nxy.explain(G, a, b, nxy.Footrule(**options)).total == distance, seed
        assert nxy.explain(G, a, b, "displacement").total == nxy.displacement(G, a, b), seed


@given(st.permutations(range(13)), st.permutations(range(13)), st.integers(0, 12))
def test_reversing_a_pair_keeps_each_edge_and_reverses_each_shift(a, b, root):
    G = nx.balanced_tree(3, 2)
    expected = contributions(nxy.explain(G, a, b))
    G.graph["root"] = root
    there, back = nxy.explain(G, a, b), nxy.explain(G, b, a)
    assert contributions(there) == contributions(back) == expected
    assert [-row.shift for row in there.rows] == [row.shift for row in back.rows]


def test_an_edge_contributes_its_length_for_each_swap_that_crosses_it():
    for seed in range(150):
        rng, G, items = naive.random_case(seed, 8)
        a, b = rng.sample(items, len(items)), rng.sample(items, len(items))
        why, crossed = nxy.explain(G, a, b, "swaps"), Counter()
        for swap in nxy.swap_sequence(G, a, b, method="best"):
            for edge in nx.utils.pairwise(nx.shortest_path(G, swap.u, swap.v)):
                crossed[frozenset(edge)] += G.edges[edge]["weight"]
        assert Counter(contributions(why)) == crossed, seed
        assert why.total == nxy.similarity_distance(G, a, b), seed
        assert why.by_place == {}


def test_swaps_that_are_not_proved_cheapest_are_refused():
    G, rng = nx.balanced_tree(3, 3), random.Random(1)
    with pytest.raises(SearchLimitError):
        nxy.explain(G, list(G), rng.sample(list(G), len(G)), "swaps", effort=0)


@pytest.mark.parametrize(
    "metric", ["footrule", "displacement", "swaps", nxy.Footrule(0.5, 2, normalized=True)]
)
def test_two_profiles_give_the_mean_of_their_pairs_in_any_order(metric):
    for seed in range(15):
        rng, G, items = naive.random_case(seed, 7)
        strict = {"length": len(items), "ties": 0} if metric == "swaps" else {}
        rows = [nxy.PartialRanking(naive.random_groups(rng, items, **strict)) for _ in range(10)]
        old, new = (nxy.Profile(items, [*r, r[0]], labels="pqrstu") for r in (rows[:5], rows[5:]))
        why = nxy.explain(G, old, new[::-1], metric)
        assert why == nxy.explain(G, old[::-1], new, metric)
        assert float(why.total) == pytest.approx(
            nxy.paired_distances(G, old, new, metric=metric).mean()
        )
        named = None if metric == "swaps" else items
        pairs = zip(old, new, strict=True)
        each = [contributions(nxy.explain(G, *pair, metric, items=named)) for pair in pairs]
        for edge, contribution in contributions(why).items():
            assert float(contribution) == pytest.approx(float(sum(c[edge] for c in each) / 6))


def test_profiles_that_cannot_be_paired(parties):
    rows = [["Bush", "Nader"], ["Nader", "Bush"]]
    with pytest.raises(WrongTypeError, match="not one of each"):
        nxy.explain(parties, rows, rows[0])
    with pytest.raises(RankingError, match="each needs one partner"):
        nxy.explain(parties, rows, rows[:1])
    with pytest.warns(DataWarning, match="counts are ignored"):
        nxy.explain(parties, nxy.Profile.from_rankings(rows, [2, 1]), rows)


def test_any_iterable_of_rankings_is_a_profile(parties):
    rows = {"p": ["Bush", "Nader"], "q": ["Nader", "Bush"]}
    assert nxy.explain(parties, rows.values(), reversed(rows.values())).total == 7


def test_tuples_that_are_nodes_are_items():
    G = nx.path_graph([(0, 0), (0, 1), (1, 1)])
    assert nxy.explain(G, list(G), list(G)[::-1]).total == 4


def test_a_large_party_keeps_its_name_on_every_route():
    G = nxy.tree_from_groups({**dict.fromkeys("abcdefgh", "Big"), "x": "X", "y": "Y"})
    prepared = pickle.loads(pickle.dumps(nxy.TreeMetric.from_graph(G)))
    for tree in (G, prepared, nx.bfs_tree(G, "root")):
        rows = nxy.explain(tree, list("abcdefghxy"), list("xyabcdefgh")).rows
        assert {row.subtree: len(row.items) for row in rows[:3]} == {"Big": 8, "x": 1, "y": 1}


def test_it_prints_pickles_and_goes_into_frames():
    G = nx.star_graph(["hub", "a\x1b[2J", "b", "c"])
    why = nxy.explain(G, ["a\x1b[2J"], ["b", "c"], items=list(G)[1:])
    assert repr(why).splitlines()[:2] == [
        "Subtree   Contribution   Share  Places moved",
        r"a\x1b[2J          2.00   50.0%  down 2.00",
    ]
    copy = pickle.loads(pickle.dumps(why))
    assert (copy, contributions(copy)) == (why, contributions(why))
    for frame in (pd.DataFrame(why.to_dict()), pl.DataFrame(why.to_dict())):
        assert list(frame["contribution"]) == [2.0, 1.5, 0.5]
        assert list(frame["shift"]) == [-2.0, 1.5, 0.5]


def test_one_pair_needs_no_numpy():
    code = """
import sys
sys.modules["numpy"] = None
import nx_ytree as nxy
for metric in ("footrule", "displacement", "swaps"):
    why = nxy.explain(nxy.y_tree(1, 1, 1), ["a1", "b1"], ["b1", "a1"], metric)
    assert why.total and why.to_graph() and repr(why)
"""
    subprocess.run([sys.executable, "-c", code], check=True)
