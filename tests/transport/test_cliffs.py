"""Inputs just past the limits of the fast routes are still right, and do not leave those routes."""

import logging
import random
import threading
import time
from fractions import Fraction
from functools import partial
from itertools import combinations
from unittest.mock import Mock

import naive_measures as naive
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import nx_ytree as nxy
from nx_ytree import PartialRanking, _threads
from nx_ytree.exceptions import TooLargeError
from nx_ytree.swaps.tree_tiles import compiled_search
from nx_ytree.swaps.workspace import small_tree
from nx_ytree.transport import definitions, footrule


@pytest.mark.parametrize(
    ("metric", "on"),
    [("footrule", "items"), ("displacement", "items"), ("displacement", "positions")],
)
def test_ballots_of_every_length_keep_twelve_digits(metric, on, caplog):
    """The common multiple of the sizes of their unranked groups is far past 2**53."""
    rng, items = random.Random(0), range(50)
    G, order = naive.random_tree(rng, 50), rng.sample(items, 50)
    rows = [PartialRanking([[item] for item in order[:length]], items) for length in range(50)]
    with caplog.at_level(logging.DEBUG, "nx_ytree"):
        found = nxy.pairwise_distances(G, rows[::7], rows, metric=metric, on=on)
    assert "vectors" in caplog.text
    options = {} if metric == "footrule" else {"on": on}
    distance = nxy.footrule_distance if metric == "footrule" else nxy.displacement
    exact = [[distance(G, a, b, **options) for b in rows] for a in rows[::7]]
    np.testing.assert_allclose(found, np.array(exact, float), rtol=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("metric", ["displacement", "footrule", nxy.Footrule(0.9)], ids=str)
def test_ratings_of_thousands_of_items_keep_twelve_digits(metric, caplog):
    rng = random.Random(0)
    G = nxy.TreeMetric.from_graph(naive.random_tree(rng, 5000, "floats"))
    items, rows = list(G), []
    for count in (5000, 5000, 2000, 30):
        stars = {item: rng.randint(1, 5) for item in rng.sample(items, count)}
        rows.append(PartialRanking(nxy.from_scores(stars, incomplete="keep").groups, items))
    with caplog.at_level(logging.DEBUG, "nx_ytree"):
        found = nxy.pairwise_distances(G, rows, metric=metric)
    assert "short lists: compiled" in caplog.text
    distance = nxy.displacement
    if metric != "displacement":
        distance = partial(nxy.footrule_distance, discount=getattr(metric, "discount", None))
    exact = [float(distance(G, a, b)) for a, b in combinations(rows, 2)]
    np.testing.assert_allclose(found, exact, rtol=1e-12)


@given(st.integers(0, 10**6))
def test_merging_the_groups_away_from_ties_changes_nothing(monkeypatch, seed):
    monkeypatch.setattr(footrule, "_MAX_UNMERGED_GROUPS", 0)
    rng, G, items = naive.random_case(seed, 14)
    a, b = (naive.random_groups(rng, items, ties=rng.choice([0, 0.15, 0.5])) for _ in range(2))
    options = naive.random_options(rng, len(items))
    found = nxy.footrule_distance(G, PartialRanking(a, items), PartialRanking(b), **options)
    expected = naive.footrule(G, a, b, items, **options)
    assert found == (float(expected) if isinstance(found, float) else expected)


def test_one_tie_on_a_long_path_is_the_mean_of_its_two_orders():
    """At the top, where the other ranking is beyond both items, the footrule is linear."""
    rest = random.Random(0).sample(range(3, 400), 397)
    G, b = nx.path_graph(400), [2, *range(399, 2, -1), 0, 1]
    tied = PartialRanking([[0, 1], *([item] for item in [2, *rest])])
    orders = [nxy.footrule_distance(G, [*top, 2, *rest], b) for top in ([0, 1], [1, 0])]
    assert nxy.footrule_distance(G, tied, b) == Fraction(sum(orders), 2)


def test_an_exact_discount_over_too_many_places_is_refused_at_once():
    with pytest.raises(TooLargeError, match="as a float"):
        definitions.place_weights(nxy.Footrule(Fraction(9, 10)), 10**7, 10)


def test_a_long_job_ends_when_its_caller_is_interrupted():
    has_started, outcomes = threading.Event(), []

    def work(is_long):
        if not is_long:
            return has_started.wait(30)
        has_started.set()
        outcomes.append("stopped")
        for _ in range(3000):
            _threads.stop_if_cancelled()
            time.sleep(0.01)
        outcomes.append("ran to its end")

    def interrupt(job, result):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        _threads.run_in_threads(work, [True, False], 2, interrupt)
    assert outcomes == ["stopped"]


@pytest.mark.slow
def test_ctrl_c_ends_a_compiled_search_without_a_limit(monkeypatch):
    tree = nxy.TreeMetric.from_graph(nx.balanced_tree(2, 4))._tree.rooted
    small, goal = small_tree(tree.parent, tree.depth), list(range(31))
    leaves = [node for node in goal if tree.depth[node] == 4]
    for leaf, image in zip(leaves, random.Random(0).sample(leaves, 16), strict=True):
        goal[leaf] = image
    compiled_search(small, goal, sum(tree.depth), 10, False)
    before = set(threading.enumerate())
    monkeypatch.setattr(_threads, "stop_if_cancelled", Mock(side_effect=KeyboardInterrupt))
    with pytest.raises(KeyboardInterrupt):
        compiled_search(small, goal, sum(tree.depth), 2**62, False)
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
        assert not thread.is_alive()
