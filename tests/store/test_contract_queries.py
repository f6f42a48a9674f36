"""On both engines: Cypher on the documented schema, and on a user's own data beside it."""

import datetime
from decimal import Decimal

import networkx as nx
import numpy as np
import pytest
from store.places import census, typed

import nx_ytree as nxy
from nx_ytree import exceptions as errors

TAXA = "MATCH (a:Taxon)-[r:PARENT]->(b:Taxon) RETURN a.name, b.name"


@pytest.fixture
def taxonomy(place, store):
    """A made-up taxonomy in the user's own schema."""
    place.declare(
        store,
        "NODE TABLE Taxon(name STRING PRIMARY KEY)",
        "REL TABLE PARENT(FROM Taxon TO Taxon, length INT64)",
    )
    store.query(
        "CREATE (p:Taxon {name: 'pets'}), (:Taxon {name: 'cat'})-[:PARENT {length: 2}]->(p), "
        "(:Taxon {name: 'dog'})-[:PARENT {length: 3}]->(p)"
    )


def test_the_data_is_a_graph_that_cypher_can_walk(store, parties):
    store.save_tree("parties", parties)
    profile = nxy.Profile.from_rankings([["Obama", "Bush"], ["Bush", "Obama"]], [3, 4])
    store.save_rankings("poll", profile, tree="parties")
    assert store.query(
        "MATCH (a:YTreeNode {tree_name: $tree, name: $name})-[e:YTREE_EDGE]-(b:YTreeNode) "
        "RETURN b.name AS name, e.weight AS weight ORDER BY weight",
        {"tree": "parties", "name": "centre"},
    ) == [{"name": n, "weight": w} for n, w in [("Clinton", 1), ("Romney", 2), ("Nader", 4)]]
    [row] = store.query(
        "MATCH (p:YTreeProfile)-[:YTREE_USES]->(t:YTree), (r:YTreeRanking) "
        "WHERE r.profile_name = p.name RETURN t.name AS tree, sum(r.count) AS voters"
    )
    assert row == {"tree": "parties", "voters": 7}
    assert type(row["voters"]) is int


@pytest.mark.usefixtures("taxonomy")
def test_nodes_relationships_and_paths_come_back_as_dicts(store):
    [row] = store.query("MATCH p = (a:Taxon {name: 'cat'})-[r:PARENT]->(:Taxon) RETURN a, r, p")
    cat, edge = {"name": "cat"}, {"length": 2}
    path = {"nodes": [cat, {"name": "pets"}], "relationships": [edge]}
    assert row == {"a": cat, "r": edge, "p": path}


def test_parameters_arrive_as_values(store):
    texts = ["' OR 1=1 //", "[1]", '{"a": 1}', "", "2024-01-02"]
    for value in [*texts, texts, 2**63 - 1, 0.1, True, None, {"a": 1}, datetime.date(2024, 1, 2)]:
        assert store.query("RETURN $value AS value", {"value": value}) == [{"value": value}]
    for value, plain in [(np.int64(3), 3), (np.arange(2), [0, 1]), ((1, 2), [1, 2])]:
        assert store.query("RETURN $value AS value", {"value": value}) == [{"value": plain}]
    for value in (object(), 2**64, "\ud800", [{1: 2}], {1}):
        with pytest.raises(errors.QueryError, match="parameter 'value'"):
            store.query("RETURN $value", {"value": value})


def test_a_bad_query_is_an_error_after_which_the_store_works(store):
    for cypher in ("MATCH (", "RETURN nothing", "RETURN 1 / 0", " ", "RETURN '\ud800'"):
        with pytest.raises(errors.QueryError):
            store.query(cypher)
    with pytest.raises(errors.QueryError):
        store.query("RETURN 1 AS x, 2 AS x")
    with pytest.raises(errors.WrongTypeError):
        store.query("RETURN $x", ["x"])
    store.save_tree("tree", nx.path_graph(2))
    assert census(store) == (1, 2, 0, 0)


def test_a_forgotten_parameter_is_an_error(store):
    store.save_tree("tree", nx.path_graph(2))
    for parameters in (None, {"nmae": "tree"}):
        with pytest.raises(errors.QueryError, match="name"):
            store.query("MATCH (t:YTree) WHERE t.name = $name RETURN t.size", parameters)


@pytest.mark.usefixtures("taxonomy")
def test_a_tree_comes_from_the_users_own_schema(store):
    def lengths(cypher, parameters=None):
        G = store.tree_from_query(cypher, parameters)
        assert type(G) is nx.Graph
        return {pet: data["weight"] for pet, data in G["pets"].items()}

    assert lengths(f"{TAXA}, r.length") == {"cat": 2, "dog": 3}
    assert lengths(f"{TAXA}, r.length * $by", {"by": 2}) == {"cat": 4, "dog": 6}
    assert lengths(TAXA) == lengths(TAXA.replace("->", "-")) == {"cat": 1, "dog": 1}
    with_root = "MATCH (a:Taxon) OPTIONAL MATCH (a)-[r:PARENT]->(b) RETURN a.name, b.name, r.length"
    assert lengths(with_root) == {"cat": 2, "dog": 3}


@pytest.mark.usefixtures("taxonomy")
def test_a_query_that_is_no_tree_says_why(store):
    for cypher, error, message in [
        ("MATCH (a:Taxon) RETURN a.name", errors.QueryError, "two nodes"),
        ("MATCH (a:Taxon {name: 'x'}) RETURN a.name, 1", errors.QueryError, "no rows"),
        ("MATCH (a:Taxon)-[:PARENT]->(b) RETURN a, b", errors.QueryError, "such as a name"),
        ("UNWIND [1, 2] AS w RETURN 'a', 'b', w", errors.QueryError, "two weights"),
        ("UNWIND [0, 1, 2] AS i RETURN i, (i + 1) % 3", errors.NotATreeError, "cycle"),
        (f"{TAXA}, null", errors.WeightError, "coalesce"),
        (f"{TAXA}, -r.length", errors.WeightError, "negative"),
    ]:
        with pytest.raises(error, match=message):
            store.tree_from_query(cypher)


@pytest.mark.usefixtures("taxonomy")
def test_replacing_and_deleting_leave_the_users_data_alone(place, store):
    place.declare(store, "NODE TABLE Tree(id INT64 PRIMARY KEY, name STRING, tree_name STRING)")
    store.save_tree("pets", store.tree_from_query(TAXA))
    store.save_rankings("pets", [["cat", "dog"]], tree="pets")
    store.query("MATCH (n:YTreeNode) CREATE (:Tree {id: n.id, name: n.name, tree_name: 'pets'})")
    store.save_tree("pets", nx.path_graph(["cat", "dog"]), replace=True)
    store.delete_rankings("pets")
    store.delete_tree("pets")
    assert census(store) == (0, 0, 0, 0)
    assert len(store.query(TAXA)) == 2
    assert len(store.query("MATCH (t:Tree) RETURN t.name")) == 3


@pytest.mark.usefixtures("taxonomy")
@pytest.mark.parametrize(
    ("label", "pattern"),
    [
        ("YTreeNode", "(a)-[:MINE]->(n)"),
        ("YTree", "(a)<-[:MINE]-(n)"),
        ("YTreeRanking", "(a)<-[:MINE]-(n)"),
        ("YTreeProfile", "(a)-[:MINE]->(n)"),
    ],
)
def test_a_delete_that_would_take_the_users_relationships_is_refused(place, store, label, pattern):
    place.declare(store, f"REL TABLE MINE(FROM Taxon TO {label}, FROM {label} TO Taxon)")
    store.save_tree("mine", nx.empty_graph(1))
    store.save_rankings("mine", [["a"]])
    store.query(f"MATCH (a:Taxon {{name: 'cat'}}), (n:{label}) CREATE {pattern}")
    delete = store.delete_tree if label in ("YTree", "YTreeNode") else store.delete_rankings
    with pytest.raises(errors.StoreError, match="'MINE'"):
        delete("mine")
    assert census(store) == (1, 1, 1, 1)
    assert store.query("MATCH ()-[m:MINE]->() RETURN count(m) AS mine") == [{"mine": 1}]
    store.query("MATCH ()-[m:MINE]->() DELETE m")
    delete("mine")
    assert sum(census(store)) == 2


def test_a_path_uses_no_relationship_twice(store):
    store.save_tree("tree", nx.balanced_tree(2, 2), root=0)
    ends = "MATCH (:YTreeNode {name: '3'})%s(b:YTreeNode) RETURN count(*) AS paths"
    for pattern, paths in [
        ("-[:YTREE_EDGE*1..100]-", 6),
        ("-[e:YTREE_EDGE * 2]-", 2),
        ("-[:YTREE_EDGE*..2 {weight: 1.0}]-", 3),
        ("-[:YTREE_PARENT*0..100]->", 3),
    ]:
        assert store.query(ends % pattern) == [{"paths": paths}]


def test_decimals_durations_and_zones_mean_the_same_everywhere(place, store):
    def value(cypher, v):
        return store.query(f"RETURN {cypher} AS value", {"v": v})[0]["value"]

    assert value("$v", Decimal("1.5")) == 1.5
    assert value("$v < 2", Decimal("1.1")) is True
    for span in (datetime.timedelta(40, 5, 7), datetime.timedelta(seconds=-1.5)):
        assert typed(value("$v", span)) == typed(span)
    noon = datetime.datetime(2024, 1, 2, 12, tzinfo=datetime.UTC)
    elsewhere = noon.astimezone(datetime.timezone(datetime.timedelta(hours=2)))
    assert value("$v.a < $v.b", {"a": elsewhere, "b": noon + datetime.timedelta(hours=1)}) is True
    records = [{"a": 1, "b": 2}, {"b": 3, "a": 4}]
    assert value("$v", records) == records
    for odd in (datetime.time(9, 30), [1, "2"], [{"a": 1}, {"b": 2}], {"x": [[1], ["a"]]}):
        if place.is_server:
            assert value("$v", odd) == odd
        else:
            with pytest.raises(errors.QueryError, match=r"parameter 'v' .* Pass "):
                value("$v", odd)


def test_a_graph_from_a_query_never_drops_a_row_silently(store):
    both_ways = "UNWIND [1, 2] AS n RETURN n, 3 - n, n AS key, null AS absent"
    with pytest.raises(errors.QueryError, match="create_using"):
        store.graph_from_query(both_ways)
    for kind in (nx.DiGraph, nx.MultiGraph):
        G = store.graph_from_query(both_ways, create_using=kind)
        assert (type(G), [data for *_, data in G.edges(data=True)]) == (
            kind,
            [{"key": 1}, {"key": 2}],
        )
    assert list(store.graph_from_query("RETURN ['voter', $x], null", {"x": "a"})) == [
        ("voter", "a")
    ]
    assert not store.graph_from_query("UNWIND [1] AS n WITH n WHERE n > 1 RETURN n, n + 1")
    with pytest.raises(errors.QueryError, match="an edge in each row"):
        store.graph_from_query("RETURN 1")
    with pytest.raises(errors.WrongTypeError):
        store.graph_from_query(both_ways, create_using=nx.Graph())
