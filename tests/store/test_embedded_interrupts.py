"""Ctrl-C is never lost, wherever in LadybugDB's Python package it arrives."""

import sys

import pytest

# Sends Ctrl-C at the n-th call or return in one statement, for every n, and prints each outcome.
AT_EVERY_CALL = """
import faulthandler, itertools
faulthandler.dump_traceback_later(120, exit=True)  # A hang must fail the test.
signal.signal(signal.SIGINT, signal.default_int_handler)
def interrupt(frame, event, _):
    global calls_left
    calls_left -= event in ("call", "c_return")  # Where Python runs signal handlers.
    if not calls_left:
        sys.setprofile(None)
        raise KeyboardInterrupt
with open_here() as store:
    store.save_tree("tree", nx.path_graph(3))
    read = store._access.engine.read
    for n in itertools.count(1):
        read("RETURN 1", {})
        calls_left = n
        try:
            sys.setprofile(interrupt)
            read("MATCH (n:YTreeNode) RETURN n.id", {})
            sys.setprofile(None)
        except KeyboardInterrupt:
            print("raised")
        else:
            if calls_left:
                break
            print("lost")
    print("nodes:", len(store.load_tree("tree")))
"""

IN_A_LONG_QUERY = """
import threading
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.alarm(60)  # The query takes hours.
with open_here() as store:
    threading.Timer(1, os.kill, (os.getpid(), signal.SIGINT)).start()
    try:
        store.query("UNWIND range(1, 9999) AS a UNWIND range(1, 9999) AS b "
                    "UNWIND range(1, 9999) AS c RETURN sum(a * b % c)")
    except KeyboardInterrupt:
        print("raised")
"""


@pytest.mark.slow
def test_an_interrupt_at_any_call_is_raised_and_leaves_the_store_usable(embedded):
    with embedded.process(AT_EVERY_CALL) as process:
        *outcomes, last = process.stdout.read().splitlines()
    assert (set(outcomes), last) == ({"raised"}, "nodes: 3")
    assert len(outcomes) > 100


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_an_interrupt_stops_a_long_query(embedded):
    with embedded.process(IN_A_LONG_QUERY) as process:
        assert process.stdout.read() == "raised\n"
