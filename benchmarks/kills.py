"""Kills writers at random moments, and checks that no write is torn and no acknowledged one lost.

    python benchmarks/kills.py [KILLS]                  on LadybugDB, 1,000 by default
    .ci/neo4j python benchmarks/kills.py [KILLS] neo4j  on Neo4j

A writer makes numbered writes without pause, and prints each number once its call has returned.
What the store must hold after any number of writes is known. After each `kill -9` it must hold
that for the last number printed, or for the next, and no row besides.
"""

import os
import random
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import ExitStack
from pathlib import Path

import ladybug  # noqa: F401 - Imported once, not in each child.
import networkx as nx
from _neo4j import neo4j_server

import nx_ytree as nxy

ITEMS = "abcdef"
LARGE = 1_500  # Rankings; enough to go to a server in batches.


def rows(number):
    rng = random.Random(number)
    return [tuple(rng.sample(ITEMS, 6)) for _ in range(rng.choice([1, 20, 20, LARGE]))]


def tree(number):
    return nx.path_graph([*ITEMS, f"write {number}"])


def write(store, number):
    """In turn: replace the rankings, append to them twice, and replace their tree."""
    if number % 4 == 0:
        store.save_rankings("poll", rows(number), tree="tree", replace=True)
    elif number % 4 == 3:
        store.save_tree("tree", tree(number), replace=True)
    else:
        store.append_rankings("poll", rows(number))


def expected(number):
    replaced = number - number % 4
    poll = [row for n in range(replaced, min(number, replaced + 2) + 1) for row in rows(n)]
    return poll, list(tree(number - (number + 1) % 4)), len(poll), 6 * len(poll), 7


def found(store):
    patterns = "(x:YTreeRanking)", "()-[x:YTREE_RANKS]->()", "(x:YTreeNode)"
    return (
        list(store.load_rankings("poll")),
        list(store.load_tree("tree")),
        *(store.query(f"MATCH {pattern} RETURN count(x) AS n")[0]["n"] for pattern in patterns),
    )


def in_a_child(work):
    """Its id and its output. The parent opens no store, as an engine's threads do not fork."""
    reader, writer = os.pipe()
    if pid := os.fork():
        os.close(writer)
        return pid, os.fdopen(reader)
    try:
        work(lambda value: os.write(writer, f"{value}\n".encode()))
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def one_round(open_store, acknowledged, wait):
    """Check what the last writer left, then write until killed. The state found; the last write."""

    def work(say):
        with open_store() as store:
            state = found(store)
            number = next((n for n in (acknowledged, acknowledged + 1) if expected(n) == state), "")
            say(number)
            while number != "":
                write(store, number := number + 1)
                say(number)

    pid, output = in_a_child(work)
    with output:
        state = output.readline().strip()
        time.sleep(wait)
        os.kill(pid, signal.SIGKILL)
        _, status = os.waitpid(pid, 0)
        if not state:
            sys.exit(f"TORN OR LOST: the store is not as after write {acknowledged}, or the next")
        if not os.WIFSIGNALED(status):
            sys.exit("A write failed before it was killed.")
        return int(state), int([state, *output][-1])


def run(open_store, kills):
    def fill(_):
        with open_store() as store:
            store.save_tree("tree", tree(-1))
            write(store, 0)

    os.waitpid(in_a_child(fill)[0], 0)
    rng, acknowledged, outcomes = random.Random(0), 0, Counter()
    longest = 0.4
    for kill in range(kills + 1):  # The last round only checks the one before.
        state, last = one_round(open_store, acknowledged, rng.uniform(0, longest) * (kill < kills))
        # The wait follows the writes' length, so that kills fall in every part of them.
        longest *= 1.1 if last == state else 0.9
        outcomes[state - acknowledged] += kill > 0
        acknowledged = last
    print(
        f"{kills:,} kills among {acknowledged:,} writes: none torn, no acknowledged one lost. "
        f"The write under way was absent {outcomes[0]:,} times, and whole {outcomes[1]:,} times."
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        location, options = Path(scratch, "store.db"), {}
        if "neo4j" in sys.argv:
            location = stack.enter_context(neo4j_server.running_server(Path(scratch))).url
            options["auth"] = neo4j_server.USER, neo4j_server.PASSWORD
        run(
            lambda: nxy.open_store(location, **options),
            next((int(word) for word in sys.argv[1:] if word.isdecimal()), 1_000),
        )
