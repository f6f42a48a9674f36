"""Where tests keep a store, on either engine, and strict ways to compare what comes back."""

import subprocess
import sys
import textwrap
from contextlib import contextmanager

import networkx as nx

import nx_ytree as nxy

OUR_LABELS = ("YTree", "YTreeNode", "YTreeProfile", "YTreeRanking")


class Place:
    def __init__(self, location, **options):
        self.location, self.options = str(location), options
        self.is_server = self.location.startswith("bolt://")

    def open(self, **options):
        return nxy.open_store(self.location, **self.options | options)

    @contextmanager
    def process(self, code, **options):
        """A Python process, killed at the end, in which `open_here()` opens this place."""
        prelude = (
            "import os, signal, sys, networkx as nx, nx_ytree as nxy\n"
            f"open_here = lambda: nxy.open_store({self.location!r}, **{self.options | options!r})\n"
        )
        command = [sys.executable, "-u", "-c", prelude + textwrap.dedent(code)]
        pipe = subprocess.PIPE
        with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as process:
            try:
                yield process
            finally:
                process.kill()

    def declare(self, store, *tables):
        """LadybugDB needs tables for a user's own data. A server does not."""
        for table in () if self.is_server else tables:
            store.query(f"CREATE {table}")


def typed(value):
    """Equal only for values of the same types, with their parts in the same order."""
    if isinstance(value, nx.Graph):
        value = [
            value.is_directed(),
            value.graph,
            [*value.nodes(data=True)],
            [*value.edges(data=True)],
        ]
    elif isinstance(value, nxy.Profile):
        value = [tuple(value.items), value.rankings, value.counts, value.labels]
    elif isinstance(value, nxy.PartialRanking):
        value = [value.groups, tuple(value.items)]
    if isinstance(value, dict):
        return dict, typed([*value.items()])
    if isinstance(value, list | tuple):
        return type(value), [*map(typed, value)]
    if isinstance(value, set | frozenset):
        return type(value), sorted(map(typed, value), key=repr)
    return type(value), value if type(value) is int else repr(value)


def census(store):
    """How many trees, tree nodes, profiles and rankings the database holds, listed or not."""
    return tuple(
        store.query(f"MATCH (n:{label}) RETURN count(n) AS found")[0]["found"]
        for label in OUR_LABELS
    )
