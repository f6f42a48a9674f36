"""On both engines, a save is all or nothing, whatever kills it or runs beside it."""

import os
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count

import networkx as nx
import pytest
from store.places import census

import nx_ytree as nxy
from nx_ytree import exceptions as errors
from nx_ytree.store.rows import encoding

needs_kill = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")

# For each number that it reads, it forks a writer that is killed right after so many writes.
KILLED_AT_A_STEP = """
import itertools, re, ladybug, neo4j

def dying(execute, last, steps):
    def counted(self, cypher, *arguments):
        result = execute(self, cypher, *arguments)
        writes = re.search("COPY|SET|DELETE|CREATE [(]|COMMIT|CHECKPOINT", cypher)
        if writes and next(steps) == last:
            os.kill(os.getpid(), signal.SIGKILL)
        return result
    return counted

for line in sys.stdin:
    if not os.fork():
        steps = itertools.count(1)
        ladybug.Connection.execute = dying(ladybug.Connection.execute, int(line), steps)
        neo4j.Transaction.run = dying(neo4j.Transaction.run, int(line), steps)
        store = open_here()
        store.{call}
        print("returned", end=" ")
        os.kill(os.getpid(), signal.SIGKILL)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


@needs_kill
@pytest.mark.parametrize(
    ("call", "after"),
    [
        ("save_tree('tree', nx.path_graph(5), replace=True)", (5, 2)),
        ("append_rankings('poll', [[1, 0]] * 4)", (3, 6)),
    ],
    ids=["replace", "append"],
)
def test_a_kill_after_any_step_leaves_the_old_data_or_the_new(place, call, after):
    def reset(store):
        store.save_tree("tree", nx.path_graph(3), replace=True)
        store.save_rankings("poll", [[0, 1]] * 2, tree="tree", replace=True)

    with place.open() as store:
        reset(store)
    with place.process(KILLED_AT_A_STEP.format(call=call)) as writer:
        for step in count(1):
            print(step, file=writer.stdin, flush=True)
            *returned, code = writer.stdout.readline().split()
            assert int(code) == -signal.SIGKILL
            with place.open() as store:
                nodes, rows = found = len(store.load_tree("tree")), len(store.load_rankings("poll"))
                assert found in ([after] if returned else [(3, 2), after])
                assert census(store) == (1, nodes, 1, rows)
                if returned:
                    break
                if found == after:
                    reset(store)
    assert step > 5


KILLED_AT_ANY_TIME = """
store = open_here()
version = store.load_rankings("poll").counts[0]
while True:
    version += 1
    store.save_rankings("poll", nxy.Profile("ab", ["ab"] * 500, [version] * 500), replace=True)
    print(version)
"""


@needs_kill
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
    batches = encoding.EncodedTree.batches

    def interrupted(*arguments):
        yield next(batches(*arguments))
        raise KeyboardInterrupt

    store.save_tree("tree", nx.path_graph(3))
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(encoding.EncodedTree, "batches", interrupted)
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
    from nx_ytree.store.rows import loading

    scan, pending = loading._scan, [nxy.Profile("ab", ["ba"] * 3)]

    def overtaken(*arguments):
        columns = scan(*arguments)
        if pending:
            store.save_rankings("poll", pending.pop(), replace=True)
        return columns

    store.save_rankings("poll", nxy.Profile("ab", ["ab"] * 3))
    monkeypatch.setattr(loading, "_ITEMS_IN_A_CHUNK", 1)
    monkeypatch.setattr(loading, "_scan", overtaken)
    assert store.load_rankings("poll") == nxy.Profile("ab", ["ba"] * 3)
