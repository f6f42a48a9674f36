"""On both engines, a save is all or nothing, whatever kills it or runs beside it."""

import random
import time
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest
from store.killing import kills, needs_kill
from store.pinned import graph_of
from store.places import census

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store.rows import profiles, scanning, trees

REPLACE = "save_tree('tree', nx.Graph([(0, 1), (1, 2), (2, 3), (3, 4)]), replace=True)"
RETYPE = (
    "save_rankings('poll', [[1, 0]] * 6, tree='tree', attributes={'age': [1] * 6}, replace=True)"
)


@needs_kill
@pytest.mark.slow
@pytest.mark.usefixtures("no_lease")
@pytest.mark.parametrize(
    ("call", "after", "in_batches"),
    [
        (REPLACE, (5, 2), False),
        ("append_rankings('poll', [[1, 0]] * 4)", (3, 6), False),
        (RETYPE, (3, 6), True),
    ],
    ids=["replace", "append", "large"],
)
def test_a_kill_after_any_step_leaves_the_old_data_or_the_new(place, call, after, in_batches):
    def reset(store):
        store.save_tree("tree", nx.path_graph(3), replace=True)
        ages = {"age": ["old"] * 2}
        store.save_rankings("poll", [[0, 1]] * 2, tree="tree", attributes=ages, replace=True)

    with place.open() as store:
        reset(store)
    for returned in kills(place, call, in_batches):
        with place.open() as store:
            nodes, rows = found = len(store.load_tree("tree")), len(store.load_rankings("poll"))
            assert found in ([after] if returned else [(3, 2), after])
            graph = graph_of(store)
            assert {name: len(each) for name, each in graph.items() if each} == {
                **dict.fromkeys(["YTree", "YTreeProfile", "YTREE_USES"], 1),
                **dict.fromkeys(["YTreeItem", "YTREE_HAS_ITEM", "YTREE_IS"], 2),
                **dict.fromkeys(["YTreeNode", "YTREE_HAS_NODE"], nodes),
                **dict.fromkeys(["YTREE_EDGE", "YTREE_PARENT"], nodes - 1),
                **dict.fromkeys(["YTreeRanking", "YTREE_HAS_RANKING"], rows),
                "YTREE_RANKS": 2 * rows,
            }
            ages = [voter.get("age") for voter in store.load_attributes("poll")]
            assert [row.get("age") for row in graph["YTreeRanking"]] == ages
            if found == after:
                reset(store)


KILLED_AT_ANY_TIME = """
store = open_here()
version = store.load_rankings("poll").counts[0]
while True:
    version += 1
    store.save_rankings("poll", nxy.Profile("ab", ["ab"] * 500, [version] * 500), replace=True)
    print(version)
"""


@needs_kill
@pytest.mark.usefixtures("no_lease")
def test_a_save_that_returned_survives_a_kill_at_any_time(place):
    rng = random.Random(0)
    with place.open() as store:
        store.save_rankings("poll", [["a", "b"]])
    for _ in range(2):
        with place.process(KILLED_AT_ANY_TIME) as writer:
            first = writer.stdout.readline()
            time.sleep(rng.uniform(0, 0.2))
            writer.kill()
            last = int((first + writer.stdout.read()).split()[-1])
        with place.open() as store:
            assert store.load_rankings("poll").counts in [(last,) * 500, (last + 1,) * 500]
            assert census(store) == (0, 0, 1, 500)


def test_ctrl_c_between_two_batches_saves_nothing(store, monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    store.save_tree("tree", nx.path_graph(3))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(trees.Edges, "columns", interrupted)
        store.save_tree("tree", nx.path_graph(5), replace=True)
    assert len(store.load_tree("tree")) == 3
    assert census(store) == (1, 3, 0, 0)
    store.save_tree("tree", nx.path_graph(4), replace=True)
    assert census(store) == (1, 4, 0, 0)


APPENDER = """
input()
for _ in range(3):
    with open_here() as store:
        store.append_rankings("poll", nxy.Profile("ab", ["ab"] * 2, [{voters}] * 2))
"""


def test_processes_that_write_at_once_lose_nothing(place):
    with place.open() as store:
        store.save_rankings("poll", [])
    with (
        place.process(APPENDER.format(voters=1)) as one,
        place.process(APPENDER.format(voters=2)) as other,
    ):
        for writer in (one, other):
            print(file=writer.stdin, flush=True)
        assert (one.wait(120), other.wait(120)) == (0, 0)
    with place.open() as store:
        assert sorted(store.load_rankings("poll").counts) == [1] * 6 + [2] * 6


def test_of_threads_that_save_one_name_exactly_one_succeeds(store):
    def save(size):
        try:
            store.save_tree("tree", nx.path_graph(size))
        except errors.NameExistsError:
            return None
        return size

    with ThreadPoolExecutor(4) as pool:
        [winner] = filter(None, pool.map(save, range(1, 5)))
    assert census(store) == (1, winner, 0, 0)


def test_a_reader_sees_one_version_while_a_writer_replaces_it(store, monkeypatch):
    scan, pending = scanning.scan, [nxy.Profile("ab", ["ba"] * 3)]

    def overtaken(*arguments):
        columns = scan(*arguments)
        if pending:
            store.save_rankings("poll", pending.pop(), replace=True)
        return columns

    store.save_rankings("poll", nxy.Profile("ab", ["ab"] * 3))
    monkeypatch.setattr(scanning, "_ITEMS_IN_A_CHUNK", 1)
    monkeypatch.setattr(profiles, "scan", overtaken)
    assert store.load_rankings("poll") == nxy.Profile("ab", ["ba"] * 3)
