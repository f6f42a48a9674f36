"""Kills a writer right after each of its steps in turn."""

import os
import signal
from itertools import count

import pytest

needs_kill = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork and SIGKILL")

# For each number that it reads, it forks a writer that is killed right after so many writes.
KILLED_AT_A_STEP = """
import itertools, re, shutil, ladybug, neo4j
from nx_ytree.store.engines.bolt import writer
from nx_ytree.store.engines.ladybug import writer as embedded_writer

if {in_batches}:
    writer.SINGLE_TRANSACTION_LIMIT = embedded_writer._MIN_ROWS_TO_REBUILD = 1
WRITES = "COPY|DELETE|CREATE|ALTER|DROP|COMMIT|CHECKPOINT|SET (?!s.revision = s|s.step)"

def dying(owner, name, last, steps):
    action = getattr(owner, name)
    def counted(*arguments, **options):
        result = action(*arguments, **options)
        is_write = name not in ("run", "execute") or re.search(WRITES, arguments[1])
        if is_write and next(steps) == last:
            os.kill(os.getpid(), signal.SIGKILL)
        return result
    setattr(owner, name, counted)

for line in sys.stdin:
    if not os.fork():
        store, steps = open_here(), itertools.count(1)
        server = "_commit" if {in_batches} else "run"
        for hook in [
            (ladybug.Connection, "execute"), (neo4j.Transaction, server),
            (shutil, "copy2"), (os, "fsync"), (os, "replace"),
        ]:
            dying(*hook, int(line), steps)
        store.{call}
        print("returned", end=" ")
        os.kill(os.getpid(), signal.SIGKILL)
    print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def kills(place, call, in_batches=False):
    """After each kill, whether the call had returned. The last had."""
    with place.process(KILLED_AT_A_STEP.format(call=call, in_batches=in_batches)) as writer:
        for step in count(1):
            print(step, file=writer.stdin, flush=True)
            *returned, code = writer.stdout.readline().split()
            assert int(code) == -signal.SIGKILL
            yield bool(returned)
            if returned:
                break
    assert step > 5
