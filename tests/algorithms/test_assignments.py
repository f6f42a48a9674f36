"""The consensus of mappings from job to person, with more people than jobs."""

import random
from fractions import Fraction
from itertools import combinations, permutations

import naive_measures as naive
import networkx as nx
import pytest

import nx_ytree as nxy


def check_is_best(G, rows, on, distance):
    jobs, people = list(rows[0]), {person for row in rows for person in row.values()}
    costs = {
        order: sum(distance(dict(zip(jobs, order, strict=True)), row, people) for row in rows)
        for order in permutations(people, len(jobs))
    }
    result = nxy.consensus(G, iter(rows), metric="displacement", on=on)
    assert list(result.ranking) == jobs and result.is_optimal
    assert result.cost == costs[result.ordering] == min(costs.values())
    assert all(costs[tuple(tie.values())] == result.cost for tie in result.ties)
    assert result.is_unique == (list(costs.values()).count(result.cost) == 1)


def proposals(rng, jobs, people):
    orders = ((rng.sample(jobs, len(jobs)), rng.sample(people, len(jobs))) for _ in range(4))
    return [dict(zip(*order, strict=True)) for order in orders]


@pytest.mark.parametrize("seed", range(10))
def test_on_a_tree_of_people(seed):
    rng = random.Random(seed)
    G = naive.random_tree(rng, 5)

    def distance(a, b, people):
        return nxy.displacement(G, list(a.values()), [b[job] for job in a], items=people)

    check_is_best(G, proposals(rng, list("xyz"), list(G)), "items", distance)


@pytest.mark.parametrize("seed", range(20))
def test_on_a_tree_of_jobs(seed):
    rng = random.Random(seed)
    G = naive.random_tree(rng, 7)
    jobs, between = rng.sample(list(G), seed % 3 + 1), dict(nx.all_pairs_dijkstra_path_length(G))
    diameter = max((between[u][v] for u, v in combinations(jobs, 2)), default=0)

    def move(u, v):
        if None not in (u, v):
            return between[u][v]
        # The way to no job passes the middle of the longest path, and is as long as the job's own.
        job = v if u is None else u
        return 0 if job is None else max(between[job][other] for other in jobs) if diameter else 1

    def distance(a, b, people):
        job_in_a, job_in_b = ({person: job for job, person in each.items()} for each in (a, b))
        return Fraction(sum(move(job_in_a.get(p), job_in_b.get(p)) for p in people))

    check_is_best(G, proposals(rng, jobs, list("pqrst")), "positions", distance)


def test_many_people_on_a_tree_of_jobs_are_proved_optimal():
    rows = proposals(random.Random(0), list(range(15)), list(range(100, 160)))
    assert nxy.consensus(nx.path_graph(15), rows, metric="displacement", on="positions").is_optimal


def test_bad_input():
    G = nx.path_graph("pqr")
    with pytest.raises(nxy.YTreeError, match="places"):
        nxy.consensus(G, [{"x": "p"}, {"y": "q"}], metric="displacement")
    with pytest.raises(nxy.YTreeError, match="leave out length"):
        nxy.consensus(G, [{"x": "p"}, {"x": "q"}], metric="displacement", length=2)
    with pytest.raises(nxy.YTreeError, match="lacks 'x'"):
        nxy.consensus(G, [{"x": "p"}, {"x": "q"}], metric="displacement", on="positions")
