"""The commit protocol of a store on a server, and its garbage collection.

Every transaction first locks the ``YTreeStore`` node, so writers run one at a time.

A small change is one transaction. A large one would not fit in the server's memory. Its rows are
listed as garbage and added in batches, and then one small transaction commits them. Between
transactions the writer holds a *lease*, which each batch renews. If the lease expires, the next
writer takes over and deletes the garbage. If the first writer then resumes, it sees that it has
lost the lease, and stops.

Each commit records the writer's random name as a *receipt*. After a lost connection, the receipt
shows whether the commit succeeded, so that no change is applied twice.
"""

import secrets
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

from neo4j.exceptions import Neo4jError

from nx_ytree._messages import shown, warn
from nx_ytree.exceptions import (
    StoreBusyError,
    StoreConnectionError,
    StoreError,
    UncertainWriteError,
    UnstorableError,
)
from nx_ytree.store.engines.bolt import statements
from nx_ytree.store.engines.bolt.server import Contended, Server, is_out_of_memory, transact
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, Statement, Step, mark_not_written
from nx_ytree.store.schema.catalogue import Row, Run
from nx_ytree.store.schema.formats import FORMAT, MATCH_STORE, check_format
from nx_ytree.store.schema.tables import NO_GARBAGE, IdRange, format_garbage, parse_garbage

_Result = TypeVar("_Result")
# A longer lease tolerates slower clients, but blocks other writers for longer after a crash.
LEASE_SECONDS = 10.0
_STATE = (
    "RETURN s.format, s.revision, s.garbage, s.writer, s.step, timestamp() - s.lease, "
    "coalesce(s.receipts, [])"
)
# Creates the store's node if necessary, locks it with a write that changes nothing, and reads it.
_LOCK = (
    "MERGE (s:YTreeStore {id: 0}) "
    f"ON CREATE SET s.format = {FORMAT}, s.revision = 0, s.garbage = '{NO_GARBAGE}' "
    f"SET s.revision = s.revision + 0 {_STATE}"
)

# A change with fewer nodes and relationships than this is written in one transaction.
SINGLE_TRANSACTION_LIMIT = 10_000
# The number of nodes and relationships in a batch of a larger change. Larger batches need fewer
# transactions but more server memory. The size shrinks if the server runs out of memory.
BATCH_SIZE = 40_000
# The slowest expected rate of writing, from which a batch gets its time limit.
_MIN_ROWS_PER_SECOND = 2_000
# A writer that reconnects after this many later revisions cannot tell whether it committed.
_RECEIPTS_KEPT = 200
# The number of relationships assumed for each node, in choosing how many nodes to delete at once.
_RELATIONSHIPS_PER_NODE = 16
_NO_LIMIT = 2**62


class State(NamedTuple):
    """The properties of the ``YTreeStore`` node through which writers coordinate.

    Attributes
    ----------
    writer : str or None
        The name of the writer that last took the lease.
    step : int or None
        The number of batches that this writer has committed.
    lease_age_ms : int or None
        The time since the lease was last renewed, or None if it was released.
    receipts : sequence of str
        The names of the writers that committed most recently.
    """

    revision: int = 0
    garbage: str = NO_GARBAGE
    writer: str | None = None
    step: int | None = None
    lease_age_ms: int | None = None
    receipts: Sequence[str] = ()

    @property
    def is_garbage_free(self) -> bool:
        return self.garbage == NO_GARBAGE

    @property
    def is_leased(self) -> bool:
        """Whether a writer holds a lease that has not expired."""
        return self.lease_age_ms is not None and abs(self.lease_age_ms) < 1000 * LEASE_SECONDS


class _GarbageTakenOver(Exception):
    """This writer has taken over the garbage of an expired lease, and must collect it first."""


class Writer:
    """Writes one change. Use a new instance for each."""

    def __init__(self, server: Server) -> None:
        self._server = server
        self._name = secrets.token_hex(8)
        self._batch_size = BATCH_SIZE
        self._step = 0  # The number of batches that are known to have committed.
        self._garbage: list[IdRange] = []  # What this writer may have to delete.
        # The revision of a commit that may have been sent, even if it was not acknowledged.
        self._pending_revision: int | None = None
        self._is_committed = False

    def write(self, plan: Callable[[Run], Change]) -> None:
        """Plan a change and commit it. See `Engine.write`."""
        try:
            with self._server.errors():
                self._apply(plan)
                self._is_committed = True
                self._collect_garbage()
        except BaseException as error:
            self._recover(error)

    def clean_up(self) -> None:
        """Wait for a large change to finish, or delete the garbage of one that was abandoned."""
        with suppress(_GarbageTakenOver):
            self._when_no_other_writer(lambda run, state: None)
        self._collect_garbage()

    def _apply(self, plan: Callable[[Run], Change]) -> None:
        """Plan and commit the change: in one transaction if it is small, or else in batches."""
        size_limit = SINGLE_TRANSACTION_LIMIT

        def begin(run: Run, state: State) -> Change | None:
            """Run the first transaction. Return the change if its rows still have to be written."""
            change = plan(run)
            _check_names(change)
            _run_all(run, change.heads)
            if change.size < size_limit:
                for step in change.steps:
                    run(*statements.insertion(step, 0, step.size))
                _run_all(run, change.statements)
                for id_range in change.removed:
                    _delete(run, id_range, _NO_LIMIT)
                _run_all(run, statements.head_deletions() if change.removed else ())
                self._record_commit(run, change.revision + 1)
            elif change.steps:
                self._lease(run, change.added, change.revision + 1)
                return change
            else:  # A large deletion commits now, and leaves the rest to garbage collection.
                self._commit(run, change, change.revision + 1)
            return None

        while True:
            try:
                change = self._when_no_other_writer(begin)
                break
            except _GarbageTakenOver:
                self._collect_garbage()
            except Neo4jError as error:
                if not (is_out_of_memory(error) and size_limit):
                    raise
                size_limit = 0  # Try again in batches.
        if change is not None:
            for step in change.steps:
                self._insert(step)
            self._finish(change)

    def _when_no_other_writer(self, work: Callable[[Run, State], Change | None]) -> Change | None:
        """Run `work` in a locked transaction, once the store has no garbage.

        Waits while another writer holds the lease. If there is garbage without a lease, takes it
        over and raises `_GarbageTakenOver`. Skips `work` if an earlier attempt turns out to have
        committed.
        """

        def attempt(run: Run, state: State) -> tuple[bool, Change | None]:
            if self._has_receipt(state):
                return True, None
            self._garbage = []
            if state.is_garbage_free:
                return True, work(run, state)
            if state.is_leased and state.writer != self._name:
                raise Contended("another writer is making a large change")
            self._lease(run, parse_garbage(state.garbage), state.revision + 1)
            return False, None

        was_garbage_free, change = transact_with_lock(self._server, attempt)
        if not was_garbage_free:
            raise _GarbageTakenOver
        return change

    def _finish(self, change: Change) -> None:
        """Commit a large change, after all its rows have been written."""

        def commit(run: Run, state: State) -> None:
            if not self._has_receipt(state):
                # Check the revision too: release 0.1.0 ignores leases, and may write meanwhile.
                self._check_lease(state, state.revision == change.revision + 1)
                self._commit(run, change, change.revision + 2)

        transact_with_lock(self._server, commit)

    def _commit(self, run: Run, change: Change, revision: int) -> None:
        """Point the heads at the new rows, list the old rows as garbage, and leave a receipt."""
        _run_all(run, change.statements)
        self._lease(run, change.removed, revision)
        self._record_commit(run, revision)

    def _lease(self, run: Run, garbage: Iterable[IdRange], revision: int) -> None:
        """Take or renew the lease, and set the garbage list and the revision."""
        id_ranges = list(garbage)
        self._garbage = id_ranges or self._garbage
        run(
            f"{MATCH_STORE} SET s.garbage = $garbage, s.revision = $revision, s.writer = $writer, "
            "s.step = $step, s.lease = timestamp()",
            {
                "garbage": format_garbage(id_ranges),
                "revision": revision,
                "writer": self._name,
                "step": self._step,
            },
        )

    def _record_commit(self, run: Run, revision: int) -> None:
        """Set the new revision and add this writer's receipt, in the committing transaction."""
        run(
            f"{MATCH_STORE} SET s.format = {FORMAT}, s.revision = $revision, "
            f"s.receipts = ([$writer] + coalesce(s.receipts, []))[..{_RECEIPTS_KEPT}]",
            {"revision": revision, "writer": self._name},
        )
        self._pending_revision = revision

    def _has_receipt(self, state: State) -> bool:
        """Return whether an unacknowledged commit succeeded. `state` must be read under lock."""
        if self._pending_revision is None:
            return False
        if self._name in state.receipts:
            self._is_committed = True
        elif state.revision - self._pending_revision >= _RECEIPTS_KEPT:
            raise self._uncertain()
        else:
            self._pending_revision = None
        return self._is_committed

    def _check_lease(self, state: State, is_unchanged: bool = True) -> None:
        """Raise `StoreBusyError` if another writer has taken the lease or changed the store."""
        if state.writer != self._name or not is_unchanged:
            raise StoreBusyError(
                f"Another writer took over {self._server.location} while this one was delayed. "
                "Try again."
            )

    def _run_batch(self, work: Callable[[Run], int]) -> int:
        """Run `work` in one transaction that renews the lease, and return the rows it finished.

        If the server runs out of memory, the batch size is reduced and `work` runs again.
        """
        done = 0

        def attempt(run: Run, state: State) -> None:
            nonlocal done
            self._check_lease(state)
            if state.step == self._step:  # Otherwise an unacknowledged attempt has committed.
                done = work(run)
                run(f"{MATCH_STORE} SET s.step = s.step + 1, s.lease = timestamp()", {})

        while True:
            try:
                transact_with_lock(self._server, attempt, self._batch_size / _MIN_ROWS_PER_SECOND)
            except Neo4jError as error:
                if not is_out_of_memory(error) or self._batch_size == 1:
                    raise
                self._batch_size = max(1, self._batch_size // 4)
            else:
                self._step += 1
                return done

    def _insert(self, step: Step) -> None:
        """Write all the rows of a step, in batches."""

        def insert(run: Run) -> int:
            rows = max(1, self._batch_size // step.width)
            run(*statements.insertion(step, start, rows))
            return rows

        start = 0
        while start < step.size:
            start += self._run_batch(insert)

    def _collect_garbage(self) -> None:
        """Delete the garbage in batches and release the lease, if this writer still holds it."""
        if not self._garbage:
            return

        def listed(_: Run, state: State) -> list[IdRange]:
            self._step = state.step or 0
            return parse_garbage(state.garbage) if state.writer == self._name else []

        def end(run: Run, state: State) -> None:
            if state.writer == self._name:
                _run_all(run, statements.head_deletions())
                run(f"{MATCH_STORE} SET s.garbage = '{NO_GARBAGE}', s.lease = null", {})

        for id_range in transact_with_lock(self._server, listed):
            self._remove(id_range)
        transact_with_lock(self._server, end)
        self._garbage = []

    def _remove(self, id_range: IdRange) -> None:
        """Delete an id range, in batches."""

        def remove(run: Run) -> int:
            part = id_range.subrange(start, max(1, self._batch_size // _RELATIONSHIPS_PER_NODE))
            return len(part.ids) if _delete(run, part, self._batch_size) else 0

        start = 0
        while start < len(id_range.ids):
            start += self._run_batch(remove)

    def _recover(self, error: BaseException) -> None:
        """Handle an error during a write, by finding out whether the change was committed.

        If it was not, raise the error. If it was, raise only an exception that is not a
        `StoreError`, such as KeyboardInterrupt, with `SAVED_NOTE`.
        """
        is_disconnected = isinstance(error, StoreConnectionError)
        if self._pending_revision is not None and not self._is_committed:
            if is_disconnected:
                raise self._uncertain() from None
            try:
                with self._server.errors():
                    transact_with_lock(self._server, lambda _, state: self._has_receipt(state))
            except StoreError:
                raise self._uncertain() from None
        if not self._is_committed:
            if not is_disconnected:
                with suppress(StoreError), self._server.errors():
                    self._collect_garbage()
            raise mark_not_written(error)
        try:
            if not isinstance(error, StoreError):
                raise error
            if self._garbage:
                warn(f"The change was saved, but the next write must clean up after it. {error}")
        except BaseException as interruption:
            interruption.add_note(SAVED_NOTE)
            raise

    def _uncertain(self) -> UncertainWriteError:
        return UncertainWriteError(
            f"Contact with {self._server.location} was lost during the commit, so the change was "
            "either saved completely or not saved at all. List the store's contents to see which."
        )


def read_state(run: Run) -> State:
    """Read the state without taking the lock.

    The format is not checked, so that a user's queries can inspect any store.
    """
    return next((State(*row[1:]) for row in run(f"{MATCH_STORE} {_STATE}", {})), State())


def transact_with_lock(
    server: Server, work: Callable[[Run, State], _Result], seconds: float = 0
) -> _Result:
    """Run `work` in a transaction that first locks the store's node. See `transact`."""
    return transact(server, lambda run: work(run, _state(run(_LOCK, {}), server.location)), seconds)


def _state(rows: Sequence[Row], location: str) -> State:
    for version, *fields in rows:
        check_format(version, location)
        return State(*fields)
    return State()


def _run_all(run: Run, batch: Iterable[Statement]) -> None:
    for statement in batch:
        run(*statement)


def _delete(run: Run, id_range: IdRange, limit: int) -> bool:
    """Delete up to `limit` of a range's relationships, and its nodes if none are left.

    Returns whether the whole range is now deleted.
    """
    [[deleted]] = run(*statements.relationship_deletion(id_range, limit))
    if deleted < limit and id_range.has_nodes:
        run(*statements.node_deletion(id_range))
    return bool(deleted < limit)


def _check_names(change: Change) -> None:
    """Raise an error if the name of a new tree or profile is too long for the server's index."""
    for _, head in change.heads:
        if len(str(head["name"]).encode()) > statements.MAX_KEY_BYTES:
            raise UnstorableError(
                f"The name {shown(head['name'])} is too long for a server, which takes up to "
                f"{statements.MAX_KEY_BYTES:,} bytes."
            )
