"""The store against each engine's own bulk load and scan, and the memory of `nearest`.

The engine loads the very nodes and relationships that the store wrote, from CSV files made
beforehand: by `COPY` on LadybugDB, and on Neo4j by `LOAD CSV` in batches, under the same indexes.
Its scan fetches, as Python lists, only the columns that a load needs.

For Neo4j, run `.ci/neo4j python benchmarks/store.py`.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from itertools import count
from pathlib import Path

import ladybug
import networkx as nx
from _neo4j import neo4j_server
from _timing import best_times, report

import nx_ytree as nxy
from nx_ytree.store.engines.ladybug.tables import definition
from nx_ytree.store.schema.formats import NODE_TABLES, TABLES
from nx_ytree.store.schema.tables import BOOL, FLOAT, INT, INTS, TEXT, TEXTS

SIZE = 100_000
BATCHES = "IN TRANSACTIONS OF 40000 ROWS"
ITEMS = [f"item {i}" for i in range(10)]
KEYS = {table.name: table.key for table in NODE_TABLES}

NEAREST = """
import sys, time
import nx_ytree as nxy

def peak():
    with open("/proc/self/status") as status:
        return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024

with nxy.open_store(sys.argv[1], create=False) as store:
    items = sorted(node for node in store.load_tree("tree") if node != "centre")
    start = time.perf_counter()
    store.nearest("poll", items)
    print(f"peak memory {peak():.0f} MiB, {time.perf_counter() - start:.1f} s")
"""


def random_tree():
    rng = random.Random(0)
    G = nx.Graph()
    G.add_weighted_edges_from(
        (f"node {rng.randrange(i)}", f"node {i}", rng.randint(1, 9)) for i in range(1, SIZE)
    )
    return G


def random_profile(seed):
    rng = random.Random(seed)
    return nxy.Profile(ITEMS, (rng.sample(ITEMS, len(ITEMS)) for _ in range(SIZE)))


def write_csv(store, table, path):
    """Returns whether the table has any rows."""
    columns = [f"x.{name}" for name in table.columns]
    if table.ends:
        a, b = (KEYS[end] for end in table.ends)
        columns = [f"a.{a}", f"b.{b}", *columns]
    pattern = f"(a)-[x:{table.name}]->(b)" if table.ends else f"(x:{table.name})"
    rows = store.query(f"MATCH {pattern} RETURN {', '.join(columns)}")
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(
            [f"[{','.join(map(str, v))}]" if isinstance(v, list) else v for v in row.values()]
            for row in rows
        )
    return bool(rows)


class Ladybug:
    name, loader, repeats = "LadybugDB", "COPY", 3

    def __init__(self, folder):
        self.paths = (folder / f"{number}.db" for number in count())

    def empty_store(self):
        return nxy.open_store(next(self.paths))

    @contextmanager
    def empty_database(self):
        with ladybug.Database(next(self.paths)) as file, ladybug.Connection(file) as connection:
            for table in TABLES:
                connection.execute(definition(table))
            yield lambda cypher: connection.execute(cypher).get_all()

    def bulk_load(self, table, path):
        return f"COPY {table.name} FROM '{path}' (header=false)"


class Neo4j:
    name, loader, repeats = "Neo4j", "LOAD CSV", 2

    def __init__(self, server):
        self.server = server

    def wipe(self):
        with self.server.driver() as driver, driver.session() as session:
            for pattern in ("()-[x]->()", "(x)"):
                session.run(f"MATCH {pattern} CALL (x) {{ DELETE x }} {BATCHES}").consume()

    def empty_store(self):
        self.wipe()
        store = nxy.open_store(self.server.url, auth=(neo4j_server.USER, neo4j_server.PASSWORD))
        store.upgrade()
        return store

    @contextmanager
    def empty_database(self):
        self.wipe()
        with self.server.driver() as driver, driver.session() as session:
            yield lambda cypher: session.run(cypher).values()

    def bulk_load(self, table, path):
        def cell(i, kind):
            listed = f"split(substring(r[{i}], 1, size(r[{i}]) - 2), ',')"
            return {
                TEXT: f"r[{i}]",
                INT: f"toInteger(r[{i}])",
                FLOAT: f"toFloat(r[{i}])",
                BOOL: f"toBoolean(r[{i}])",
                TEXTS: listed,
                INTS: f"toIntegerList({listed})",
            }[kind]

        columns = enumerate(table.columns.items(), 2 if table.ends else 0)
        properties = ", ".join(f"`{name}`: {cell(i, kind)}" for i, (name, kind) in columns)
        action = f"CREATE (:{table.name} {{{properties}}})"
        if table.ends:
            a, b = (
                f"{end} {{{KEYS[end]}: {cell(i, INT if KEYS[end] == 'id' else TEXT)}}}"
                for i, end in enumerate(table.ends)
            )
            action = f"MATCH (a:{a}) MATCH (b:{b}) CREATE (a)-[:{table.name} {{{properties}}}]->(b)"
        return f"LOAD CSV FROM '{path.as_uri()}' AS r CALL (r) {{ {action} }} {BATCHES}"


def compare(engine, folder, work, save, load, scans):
    def timed(call):
        start = time.perf_counter()
        call()
        return time.perf_counter() - start

    paths = {table.name: folder / f"{table.name}.csv" for table in TABLES}
    with engine.empty_store() as store:  # This also warms the engine up.
        save(store)
        tables = [table for table in TABLES[1:] if write_csv(store, table, paths[table.name])]
    bulk = [engine.bulk_load(table, paths[table.name]) for table in tables]

    runs = []
    for _ in range(engine.repeats):
        with engine.empty_store() as store:
            ours = timed(lambda: save(store)), *best_times(lambda: load(store))
        with engine.empty_database() as run:
            theirs = timed(lambda: [*map(run, bulk)]), *best_times(lambda: [*map(run, scans)])
        runs.append((*ours, *theirs))
    saved, loaded, copied, scanned = map(min, zip(*runs, strict=True))
    report(f"{engine.name}: save {work}", saved, engine.loader, copied)
    report(f"{engine.name}: load {work}", loaded, "scan", scanned)


def compare_rankings(engine, folder):
    profile = random_profile(0)
    compare(
        engine,
        folder,
        f"{SIZE:,} rankings of {len(ITEMS)} items",
        lambda store: store.save_rankings("poll", profile),
        lambda store: store.load_rankings("poll"),
        ["MATCH (r:YTreeRanking) RETURN r.id, r.ordering, r.count"],
    )


def compare_tree(engine, folder):
    G = random_tree()
    compare(
        engine,
        folder,
        f"a tree of {SIZE:,} nodes",
        lambda store: store.save_tree("tree", G),
        lambda store: store.load_tree("tree"),
        [
            "MATCH (n:YTreeNode) RETURN n.id, n.label, n.attributes",
            "MATCH (a)-[e:YTREE_EDGE]->(b) RETURN e.position, a.id, b.id, e.attributes",
        ],
    )


def embedded(folder):
    engine = Ladybug(folder)
    compare_rankings(engine, folder)
    compare_tree(engine, folder)


def neo4j(folder):
    if not neo4j_server.JARS:
        print("skipped: for Neo4j, run .ci/neo4j python benchmarks/store.py")
        return
    settings = {"server.memory.pagecache.size": "1g"}
    with neo4j_server.running_server(folder, settings, jvm=("-Xmx2g",)) as server:
        compare_rankings(Neo4j(server), folder)


def memory(folder):
    if not Path("/proc/self/status").exists():
        print("skipped: the memory of nearest is measured only on Linux")
        return
    G = nx.Graph()
    for branch in (ITEMS[:4], ITEMS[4:7], ITEMS[7:]):
        nx.add_path(G, ["centre", *branch])
    path = folder / "growing.db"
    with nxy.open_store(path) as store:
        store.save_tree("tree", G)
        store.save_rankings("poll", [], tree="tree")
    command = [sys.executable, "-c", NEAREST, str(path)]
    for batches in range(1, 21):
        with nxy.open_store(path) as store:
            store.append_rankings("poll", random_profile(batches))
        if batches == 1:
            subprocess.check_output(command)  # Fills Numba's cache: compiling takes memory too.
        if batches in (1, 3, 10, 20):
            result = subprocess.check_output(command, text=True).strip()
            print(f"{f'nearest over {batches * SIZE:,} stored rankings':<58}{result}")


if __name__ == "__main__":
    for part in (embedded, neo4j, memory):
        if sys.argv[1:] in ([], [part.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
