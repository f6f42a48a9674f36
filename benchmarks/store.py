"""The embedded store against LadybugDB's own bulk load and scan, and the memory of `nearest`.

The engine loads the very rows that the store wrote, from CSV files made beforehand: its fastest
way in. Its scan fetches, as Python lists, only the columns that a load needs.
"""

import csv
import random
import subprocess
import sys
import tempfile
import time
from itertools import count
from pathlib import Path

import ladybug
import networkx as nx
from _timing import best_times, report

import nx_ytree as nxy
from nx_ytree.store.engines.ladybug.files import definition
from nx_ytree.store.schema.tables import EDGE, NODE, RANKING, TABLES

SIZE = 100_000
ITEMS = [f"item {i}" for i in range(10)]
REPEATS = 3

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
    columns = [f"x.{name}" for name in table.columns]
    if table.ends:
        query = f"MATCH (a)-[x:{table.name}]->(b) RETURN a.id, b.id, {', '.join(columns)}"
    else:
        query = f"MATCH (x:{table.name}) RETURN {', '.join(columns)}"
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows(
            [f"[{','.join(map(str, v))}]" if isinstance(v, list) else v for v in row.values()]
            for row in store.query(query)
        )


def compare(folder, work, save, load, tables, scans):
    paths = (folder / f"{number}.db" for number in count())

    def ours():
        path = next(paths)
        with nxy.open_store(path) as store:
            store.list_trees()
            start = time.perf_counter()
            save(store)
            return time.perf_counter() - start, path

    def theirs():
        path = next(paths)
        with ladybug.Database(path) as database, ladybug.Connection(database) as connection:
            for table in TABLES:
                connection.execute(definition(table))
            start = time.perf_counter()
            for table in tables:
                connection.execute(
                    f"COPY {table.name} FROM '{folder / table.name}.csv' (header=false)"
                )
            return time.perf_counter() - start, path

    with nxy.open_store(ours()[1]) as store:
        for table in tables:
            write_csv(store, table, folder / f"{table.name}.csv")
    runs = [(ours(), theirs()) for _ in range(REPEATS)]
    (our_time, our_path), (their_time, their_path) = map(min, zip(*runs, strict=True))
    report(f"save {work}", our_time, "COPY from CSV", their_time, target=3)

    with (
        nxy.open_store(our_path) as store,
        ladybug.Database(their_path) as database,
        ladybug.Connection(database) as connection,
    ):
        our_time, their_time = best_times(
            lambda: load(store),
            lambda: [connection.execute(scan).get_all() for scan in scans],
            repeats=2 * REPEATS,
        )
    report(f"load {work}", our_time, "scan", their_time, target=3)


def trees(folder):
    G = random_tree()
    compare(
        folder,
        f"a tree of {SIZE:,} nodes",
        lambda store: store.save_tree("tree", G),
        lambda store: store.load_tree("tree"),
        (NODE, EDGE),
        (
            "MATCH (n:YTreeNode) RETURN n.id, n.label, n.attributes",
            "MATCH (a)-[e:YTREE_EDGE]->(b) RETURN e.position, a.id, b.id, e.attributes",
        ),
    )


def rankings(folder):
    profile = random_profile(0)
    compare(
        folder,
        f"{SIZE:,} rankings of {len(ITEMS)} items",
        lambda store: store.save_rankings("poll", profile),
        lambda store: store.load_rankings("poll"),
        (RANKING,),
        ("MATCH (r:YTreeRanking) RETURN r.id, r.ordering, r.count",),
    )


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
    for part in (trees, rankings, memory):
        if sys.argv[1:] in ([], [part.__name__]):
            with tempfile.TemporaryDirectory() as scratch:
                part(Path(scratch))
