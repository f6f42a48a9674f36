"""Patterns of several hops, for which LadybugDB alone gives wrong rows, against a plain search."""

import random
from collections import defaultdict

import networkx as nx
import pytest
from store.pinned import ENDS, KEYS, graph_of

import nx_ytree as nxy
from nx_ytree import exceptions as errors

FIRSTS = "(r:YTreeRanking {profile_name: 'p'})-[k:YTREE_RANKS {place: 1}]->()-[:YTREE_IS]->(n)"
TYPES = [name for name in ENDS if name not in ("YTREE_EDGE", "YTREE_SIMILAR", "YTREE_IN")]
CONDITIONS = {
    "YTreeRanking": [("profile_name", "p"), ("row", 1)],
    "YTreeItem": [("name", "8"), ("profile_name", "q")],
    "YTreeNode": [("name", "3"), ("depth", 2), ("tree_name", "t")],
    "YTreeProfile": [("name", "p")],
    "YTree": [("name", "t")],
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    rng, leaves = random.Random(0), list(map(str, range(7, 15)))
    with nxy.open_store(tmp_path_factory.mktemp("chains") / "store.db") as opened:
        opened.save_tree("t", nx.relabel_nodes(nx.balanced_tree(2, 3), str))
        for name in "pq":
            rows = [rng.sample(leaves, rng.randint(1, 5)) for _ in range(12)]
            profile = nxy.Profile.from_rankings(rows, items=leaves, incomplete="keep")
            opened.save_rankings(name, profile, tree="t")
        yield opened


def random_pattern(rng, nodes, around):
    """Cypher for a pattern, and the keys of the ends of each of its matches."""

    def node(name, label):
        key, value = rng.choice(CONDITIONS[label]) if rng.random() < 0.4 else (None, None)
        fitting = {own[KEYS[label]] for own in nodes[label] if own.get(key) == value}
        return f"({name}:{label}" + (f" {{{key}: {value!r}}})" if key else ")"), fitting

    label = first = rng.choice(list(CONDITIONS))
    cypher, fitting = node("a", label)
    matches, conditions, hops = [(key, key) for key in fitting], ["true"], rng.randint(2, 4)
    for hop in range(hops):
        ways = [(kind, out) for kind in TYPES for out in (0, 1) if ENDS[kind][1 - out] == label]
        kind, out = rng.choice(ways + [way for way in ways if way[0] == "YTREE_RANKS"])
        label, place = ENDS[kind][out], rng.choice([0, 1, 2]) * (kind == "YTREE_RANKS")
        is_inline = place and rng.random() < 0.5
        conditions += [f"e{hop}.place = {place}"] if place and not is_inline else []
        arc = f"[e{hop}:{kind}" + (f" {{place: {place}}}]" if is_inline else "]")
        text, fitting = node("z" if hop == hops - 1 else rng.choice(["", f"n{hop}"]), label)
        cypher += (f"-{arc}->" if out else f"<-{arc}-") + text
        matches = [
            (start, other)
            for start, end in matches
            for other, own in around[kind, out, end]
            if other in fitting and place in (0, own.get("place"))
        ]
    ends = f"a.{KEYS[first]} AS a, z.{KEYS[label]} AS z"
    return f"MATCH {cypher} WHERE {' AND '.join(conditions)} RETURN {ends}", matches


@pytest.mark.parametrize("queries", [60, pytest.param(1_500, marks=pytest.mark.slow)])
def test_random_patterns_match_what_a_plain_search_does(store, queries):
    rng, graph, around = random.Random(queries), graph_of(store), defaultdict(list)
    for kind in TYPES:
        for source, target, own in graph[kind]:
            around[kind, 1, source].append((target, own))
            around[kind, 0, target].append((source, own))
    for _ in range(queries):
        cypher, matches = random_pattern(rng, graph, around)
        assert sorted((row["a"], row["z"]) for row in store.query(cypher)) == sorted(matches), (
            cypher
        )


def test_the_added_names_stay_out_of_the_result(store):
    rows = store.query(f"MATCH {FIRSTS} RETURN *")
    assert (len(rows), set(rows[0])) == (12, {"r", "k", "n"})
    several = FIRSTS.replace("()", "(`an item`), (`an item`)")
    assert store.query(f"MATCH {several} RETURN count(*) AS found") == [{"found": 12}]


def test_a_pattern_that_cannot_be_taken_apart_is_refused_rather_than_answered_wrongly(store):
    with pytest.raises(errors.QueryError, match=r"wrongly.*WITH \*"):
        store.query(f"MATCH p = {FIRSTS} RETURN length(p)")
