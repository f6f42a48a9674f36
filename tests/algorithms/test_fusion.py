import random
from fractions import Fraction
from itertools import permutations

import naive_measures as naive
import networkx as nx
import pytest

import nx_ytree as nxy
from nx_ytree import exceptions as errors

STAR = nx.star_graph("oabcd")


def listed(row):
    return tuple(item for (item,) in row.groups) if isinstance(row, nxy.PartialRanking) else row


@pytest.mark.parametrize("options", [{}, {"depth": 2}, {"discount": Fraction(1, 2), "depth": 3}])
def test_each_query_gets_the_best_list_of_its_candidates(options):
    rng, weights = random.Random(0), [2, 1, Fraction(1, 2)]
    G = naive.random_tree(rng, 6)
    runs = [{q: rng.sample(list(G), rng.randint(1, 3)) for q in range(12)} for _ in weights]
    runs[1] = dict(reversed(runs[1].items()))
    fused = nxy.fuse(G, runs, metric=nxy.Footrule(**options), run_weights=weights)
    assert fused.labels == tuple(range(12)) and all(fused.attributes["is_optimal"])
    for query, row, cost in zip(fused.labels, fused, fused.attributes["cost"], strict=True):
        lists = [run[query] for run in runs]
        items = list({item for each in lists for item in each})
        costs = {
            own: sum(
                weight * nxy.footrule_distance(G, own, each, items=items, **options)
                for weight, each in zip(weights, lists, strict=True)
            )
            for own in permutations(items, min(max(map(len, lists)), options.get("depth", 3)))
        }
        assert costs[listed(row)] == min(costs.values())
        assert cost == float(min(costs.values()))


def test_the_order_of_the_runs_does_not_matter():
    rng, G = random.Random(0), nx.balanced_tree(4, 2)
    runs = [[rng.sample(range(5, 21), 5) for _ in range(8)] for _ in range(4)]
    assert list(map(listed, nxy.fuse(G, runs))) == list(map(listed, nxy.fuse(G, runs[::-1])))


def test_missing_queries_empty_lists_ties_and_length():
    tied = nxy.PartialRanking([["c", "b"], ["a"]])
    runs = [{"p": ["b", "a"], "q": ["d"], "r": []}, {"p": tied}]
    calls = []
    with pytest.warns(errors.DataWarning, match="lack 2 of the 3 queries"):
        fused = nxy.fuse(STAR, runs, length=1, progress=lambda *call: calls.append(call))
    assert list(map(listed, fused)) == [("b",), ("d",), ()]
    assert calls == [(done, 3) for done in range(4)]


@pytest.mark.parametrize(("second", "first"), ["bc", "cb"])
def test_of_equally_good_lists_it_takes_the_better_placed_items(second, first):
    assert listed(nxy.fuse(STAR, [[["a", second]], [[first, "a"]]])[0]) in {
        ("a", first),
        (first, "a"),
    }


def test_a_run_with_no_weight_adds_no_candidates():
    fused = nxy.fuse(STAR, [[["a"]], [["b", "c"]]], run_weights=[1, 0])
    assert (list(fused), fused.labels) == ([("a",)], None)


@pytest.mark.parametrize(
    ("runs", "options", "message"),
    [
        ([], {}, "no runs"),
        ({"bm25": [["a"]]}, {}, "must list a run for each system"),
        ([{"q": {"a": 0.5}}], {}, "from_scores"),
        ([{"q": ["a"]}, [["a"]]], {}, r"runs\[1\] does not"),
        ([[["a"]], [["a"], ["b"]]], {}, "different numbers of rows"),
        ([nxy.Profile("a", ["a", "a"], labels="qq")], {}, "several rankings for 'q'"),
        ([[["a"]], [["z"]]], {}, r"runs\[1\].*'z'"),
        ([[["a"]]], {"run_weights": [1, 2]}, "a weight for each run: 1, not 2"),
        ([[["a"]]], {"run_weights": [-1]}, r"runs\[0\] is -1"),
        ([{"q": ["a"]}, {"q": ["b"]}], {"metric": "swaps"}, "for the query 'q'"),
    ],
)
def test_bad_input(runs, options, message):
    with pytest.raises(nxy.YTreeError, match=message):
        nxy.fuse(STAR, runs, **options)
