"""Out of disk or address space: the process lives, and is told truly what was written."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from store.pinned import FORMAT_1

from nx_ytree import exceptions as errors
from nx_ytree.store.engines.ladybug.database import Database

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")

# Each write is tried on a fresh copy with so many bytes to spare. It prints whether it returned,
# and whether it had happened: as seen at once, and once there is room and the file is moved alone.
# Only a user's own statement may end as uncertain, and the store must then be sound all the same.
SQUEEZED = """
import gzip, json, os, resource, shutil, sys, warnings, nx_ytree as nxy
folder, source, way, *rooms = sys.argv[1:]
path, moved, filler = (os.path.join(folder, name) for name in ("s.db", "moved.db", "filler"))
warnings.simplefilter("ignore", nxy.exceptions.DataWarning)
rows = [["x", "y"]] * 3000
with open(path, "wb") as file:
    file.write(gzip.open(source).read())
old = open(path, "rb").read()
with nxy.open_store(path) as store:
    store.save_rankings("loose", rows, replace=True)
    store.query("CREATE NODE TABLE Mine(id INT64 PRIMARY KEY)")
new = open(path, "rb").read()
size = lambda store: len(store.load_rankings("loose"))
count = lambda store: store.query("MATCH (m:Mine) RETURN count(m) AS n")[0]["n"]
copy = "COPY Mine FROM (UNWIND range(1, 3000) AS i RETURN i)"
create = "CREATE NODE TABLE T AS UNWIND range(1, 3000) AS i RETURN i"
def created(store):
    if {"name": "T"} in store.query("CALL show_tables() RETURN name"):
        return store.query("MATCH (t:T) RETURN count(t) AS n")[0]["n"]
writes = [
    (new, lambda store: store.append_rankings("loose", rows), size, 3000, 6000),
    (new, lambda store: store.save_rankings("loose", rows[:9], replace=True), size, 3000, 9),
    (old, lambda store: store.append_rankings("loose", rows), size, 1, 3001),
    (new, lambda store: store.query(copy), count, 0, 3000),
    (new, lambda store: store.query(create), created, None, 3000),
]

def leave(room):
    if way == "limit":
        limit = resource.RLIM_INFINITY if room is None else os.path.getsize(path) + room
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
    elif room is None:
        os.unlink(filler)
    else:
        with open(filler, "wb") as file:
            file.write(bytes(shutil.disk_usage(folder).free - room))

for room in map(int, rooms):
    for content, write, measure, before, after in writes:
        with open(path, "wb") as file:
            file.write(content)
        leave(room)
        with nxy.open_store(path) as store:
            try:
                write(store)
                returned = True
            except nxy.exceptions.UncertainWriteError as error:
                assert measure is not size and "Nothing was written" not in str(error), error
                returned = None
            except nxy.exceptions.StoreError as error:
                assert "Nothing was written" in str(error), error
                returned = False
            try:
                seen = [measure(store)]
            except nxy.exceptions.StoreError as error:  # Finishing the checkpoint takes room.
                assert "Cannot write to file" in str(error), error
                seen = []
        leave(None)
        nxy.open_store(path).close()
        os.replace(path, moved)
        with nxy.open_store(moved) as store:
            seen.append(measure(store))
            listed = sum(profile.rankings for profile in store.list_rankings())
            assert len(store.query("MATCH (r:YTreeRanking) RETURN r.id")) == listed
        os.unlink(moved)
        if returned is None:
            assert set(seen) <= {before, 0, after}, seen
        else:
            print(json.dumps([room, returned, [{before: False, after: True}[n] for n in seen]]))
"""


def assert_told_truly(folder, way, kilobytes, prefix=()):
    rooms = [str(1024 * room) for room in kilobytes]
    source = FORMAT_1 / "ladybug-0.22.0.db.gz"
    command = [*prefix, sys.executable, "-c", SQUEEZED, folder, source, way, *rooms]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    outcomes = list(map(json.loads, done.stdout.splitlines()))
    assert [outcome for outcome in outcomes if set(outcome[2]) != {outcome[1]}] == []
    assert {returned for _, returned, _ in outcomes} == {False, True}


@on_linux
@pytest.mark.slow
def test_under_a_limit_on_a_files_size(tmp_path):
    assert_told_truly(tmp_path, "limit", [0, 8, 200, 500, 20_000])


@on_linux
@pytest.mark.slow
def test_on_a_small_disk_of_our_own(tmp_path):
    mount = 'mount -t tmpfs -o size=48m none "$0" && exec "$@"'
    prefix = ["unshare", "--map-root-user", "--mount", "sh", "-c", mount, tmp_path]
    if not shutil.which("unshare") or subprocess.run([*prefix, "true"]).returncode:
        pytest.skip("this user may not mount a private tmpfs")
    rooms = [0, 8, 400, 2_056, 2_400, 3_000, 3_600, 4_500, 6_000, 30_000]
    assert_told_truly(tmp_path, "disk", rooms, prefix)


@pytest.mark.parametrize(
    ("method", "calls", "is_made"),
    [("checkpoint", 1, False), ("commit", 2, False), ("commit", -2, True), ("checkpoint", 2, True)],
    ids=["rows", "commit", "commit that went through", "tidying"],
)
@pytest.mark.parametrize("fault", [errors.StoreError, KeyboardInterrupt])
def test_a_failure_at_each_stage_is_reported_as_the_file_has_it(
    embedded, monkeypatch, recwarn, method, calls, is_made, fault
):
    """With a negative number of `calls`, the fault comes after the method has done its work."""
    action, numbers, raised = getattr(Database, method), iter(range(1, 99)), None

    def failing(*arguments):
        number = next(numbers)
        if number != calls:
            action(*arguments)
        if number == abs(calls):
            raise fault("No space left on device.")

    with embedded.open() as store:
        with monkeypatch.context() as patch:
            patch.setattr(Database, method, failing)
            try:
                store.save_rankings("poll", [["a"]])
            except fault as error:
                raised = error
        assert len(store.list_rankings()) == len(store.query("MATCH (r:YTreeRanking) RETURN r"))
        assert len(store.list_rankings()) == is_made
    if fault is KeyboardInterrupt:
        assert ("was saved" in str(getattr(raised, "__notes__", ""))) == is_made
    elif is_made:
        assert raised is None
        assert "was saved" in str(recwarn.pop(errors.DataWarning).message)
    else:
        assert str(raised).endswith("Nothing was written.")


ROWS = "UNWIND range(1, 3000) AS i RETURN i"
FULL = "No space left on device."


def refuse(*_):
    raise errors.StoreError(FULL)


def rows_in(store, table):
    if {"name": table} not in store.query("CALL show_tables() RETURN name"):
        return None
    return store.query(f"MATCH (n:{table}) RETURN count(n) AS n")[0]["n"]


def test_a_table_that_outlasts_its_rows_is_named(embedded, monkeypatch):
    with embedded.open() as store, monkeypatch.context() as patch:
        patch.setattr(Database, "checkpoint", refuse)
        with pytest.raises(errors.UncertainWriteError, match=r"in part.*'T'.*No space") as caught:
            store.query(f"CREATE NODE TABLE T AS {ROWS}")
        assert "Nothing was written" not in str(caught.value)
        assert rows_in(store, "T") == 0


def test_a_copy_that_the_file_lacks_was_not_written(embedded, monkeypatch):
    with embedded.open() as store, monkeypatch.context() as patch:
        store.query("CREATE NODE TABLE T(i INT64 PRIMARY KEY)")
        patch.setattr(Database, "checkpoint", refuse)
        with pytest.raises(errors.StoreError, match="Nothing was written"):
            store.query(f"COPY T FROM ({ROWS})")
        assert rows_in(store, "T") == 0


def test_a_shadow_file_does_not_prove_that_a_copy_lasted(embedded, monkeypatch):
    shadow = Path(f"{embedded.location}.shadow")

    def checkpoint(_):
        shadow.touch()
        patch.setattr(Database, "_opened", refuse)
        refuse()

    with embedded.open() as store:
        store.query("CREATE NODE TABLE T(i INT64 PRIMARY KEY)")
        with monkeypatch.context() as patch:
            patch.setattr(Database, "checkpoint", checkpoint)
            with pytest.raises(errors.UncertainWriteError, match="may or may not"):
                store.query(f"COPY T FROM ({ROWS})")
        assert rows_in(store, "T") == 0


def test_a_bulk_load_that_is_refused_leaves_no_table(embedded):
    with embedded.open() as store:
        with pytest.raises(errors.QueryError, match="duplicated"):
            store.query("CREATE NODE TABLE T AS UNWIND [1, 1] AS i RETURN i")
        assert rows_in(store, "T") is None


LIMITED = """
import resource, ladybug, nx_ytree.store.engines.ladybug.engine
ladybug.__version__  # Loads the engine.
def leave(room):
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + room, resource.RLIM_INFINITY))
leave(2**24)
try:
    open_here()
except nxy.exceptions.StoreError as error:
    print(error)
leave(2**31)
with open_here() as store:
    store.save_tree("tree", nx.path_graph(3))
    print(len(store.load_tree("tree")))
"""


@on_linux
def test_a_store_opens_under_a_limit_on_address_space_or_names_that_limit(embedded):
    with embedded.process(LIMITED) as process:
        refusal, size = process.stdout.read().splitlines()
    assert ("ulimit -v" in refusal, "damaged" in refusal, size) == (True, False, "3")


TOO_MANY = """
import resource
from nx_ytree.store.engines.ladybug import database
resource.setrlimit(resource.RLIMIT_AS, (2**33, resource.RLIM_INFINITY))
opened = database.ladybug.Database
database.ladybug.Database = lambda *a, **k: opened(*a, **k | {"buffer_pool_size": 2**25})
with open_here() as store:
    try:
        store.save_rankings("poll", [list(range(50))] * 20_000)
    except nxy.exceptions.StoreError as error:
        print(error)
    print(store.list_rankings())
"""


@on_linux
def test_a_save_that_exceeds_a_limit_on_address_space_names_that_limit(embedded):
    with embedded.process(TOO_MANY) as process:
        refusal, saved = process.stdout.read().splitlines()
    assert (f"ulimit -v {2**23}" in refusal, saved) == (True, "[]")
