"""Transactions that take turns, by locking the store's own node first.

One change to a store on a server.

A small change is one transaction. A large one would not fit in the server's memory, so it goes as
in a file: its rows are listed as garbage and added in batches, and one small transaction makes them
count. Between batches the writer holds a lease. If that runs out, the next writer takes over and
deletes the garbage; and the first, should it wake, finds that it is no longer the `writer`.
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
from nx_ytree.store.schema.format_2 import FORMAT, MATCH_STORE, check_format
from nx_ytree.store.schema.tables import NO_GARBAGE, IdRange, format_garbage, parse_garbage

_Result = TypeVar("_Result")
LEASE_SECONDS = 10.0
_STATE = (
    "RETURN s.format, s.revision, s.garbage, s.writer, s.step, timestamp() - s.lease, "
    "coalesce(s.receipts, [])"
)
_LOCK = (
    "MERGE (s:YTreeStore {id: 0}) "
    f"ON CREATE SET s.format = {FORMAT}, s.revision = 0, s.garbage = '{NO_GARBAGE}' "
    f"SET s.revision = s.revision + 0 {_STATE}"
)


class State(NamedTuple):
    """What writers tell each other."""

    revision: int = 0
    garbage: str = NO_GARBAGE
    writer: str | None = None  # The last to write in several transactions,
    step: int | None = None  # how many of them it has committed,
    lease_age_ms: int | None = None  # and the milliseconds since the last. None once it is done.
    receipts: Sequence[str] = ()  # The latest writers whose changes were made.

    @property
    def is_garbage_free(self) -> bool:
        return self.garbage == NO_GARBAGE

    @property
    def is_leased(self) -> bool:
        """Whether the garbage is that of a writer who seems to be alive."""
        return self.lease_age_ms is not None and abs(self.lease_age_ms) < 1000 * LEASE_SECONDS


def _state(rows: Sequence[Row], location: str) -> State:
    for version, *fields in rows:
        check_format(version, location)
        return State(*fields)
    return State()


def read_state(run: Run) -> State:
    """The format is not checked, so that a user's queries can look at any store."""
    return next((State(*row[1:]) for row in run(f"{MATCH_STORE} {_STATE}", {})), State())


def transact_with_lock(
    server: Server, work: Callable[[Run, State], _Result], seconds: float = 0
) -> _Result:
    return transact(server, lambda run: work(run, _state(run(_LOCK, {}), server.location)), seconds)


# In nodes and relationships.
SINGLE_TRANSACTION_LIMIT = 10_000
BATCH_SIZE = 40_000
_MIN_ROWS_PER_SECOND = 2_000  # A second.
_RECEIPTS_KEPT = 200


class _GarbageTakenOver(Exception):
    """A writer that died left garbage, which this one has taken over."""


class Writer:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._name = secrets.token_hex(8)
        self._batch = BATCH_SIZE
        self._step = 0
        self._garbage: list[IdRange] = []  # What this writer may have to delete.
        self._pending_revision: int | None = (
            None  # The revision of a commit that may have been sent.
        )
        self._is_committed = False

    def write(self, plan: Callable[[Run], Change]) -> None:
        try:
            with self._server.errors():
                self._make(plan)
                self._is_committed = True
                self._collect_garbage()
        except BaseException as error:
            self._recover(error)

    def clean_up(self) -> None:
        """Wait for a large change to end, or delete what is left of one."""
        with suppress(_GarbageTakenOver):
            self._when_no_other_writer(lambda run, state: None)
        self._collect_garbage()

    def _make(self, plan: Callable[[Run], Change]) -> None:
        size_limit = SINGLE_TRANSACTION_LIMIT

        def begin(run: Run, state: State) -> Change | None:
            change = plan(run)
            _check_names(change)
            _run_all(run, change.heads)
            if change.size < size_limit:
                for step in change.steps:
                    run(*statements.insertion(step, 0, step.size))
                _run_all(run, change.statements)
                for id_range in change.removed:
                    _delete(run, id_range, 2**62)
                _run_all(run, statements.head_deletions() if change.removed else ())
                self._record_commit(run, change.revision + 1)
            elif change.steps:
                self._lease(run, change.added, change.revision + 1)
                return change
            else:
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
                size_limit = 0
        if change is not None:
            for step in change.steps:
                self._insert(step)
            self._finish(change)

    def _when_no_other_writer(self, work: Callable[[Run, State], Change | None]) -> Change | None:
        """`work`, in a transaction in which no other change is under way."""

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
        def commit(run: Run, state: State) -> None:
            if not self._has_receipt(state):
                # Release 0.1.0 knows nothing of leases, and may write during an upgrade.
                self._check_lease(state, state.revision == change.revision + 1)
                self._commit(run, change, change.revision + 2)

        transact_with_lock(self._server, commit)

    def _commit(self, run: Run, change: Change, revision: int) -> None:
        _run_all(run, change.statements)
        self._lease(run, change.removed, revision)
        self._record_commit(run, revision)

    def _lease(self, run: Run, garbage: Iterable[IdRange], revision: int) -> None:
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
        run(
            f"{MATCH_STORE} SET s.format = {FORMAT}, s.revision = $revision, "
            f"s.receipts = ([$writer] + coalesce(s.receipts, []))[..{_RECEIPTS_KEPT}]",
            {"revision": revision, "writer": self._name},
        )
        self._pending_revision = revision

    def _has_receipt(self, state: State) -> bool:
        """Whether a commit went through, of which we heard nothing. Needs the lock."""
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
        if state.writer != self._name or not is_unchanged:
            raise StoreBusyError(
                f"Another writer took over {self._server.location} while this one was held up. "
                "Try again."
            )

    def _in_batches(self, work: Callable[[Run], int]) -> int:
        """One step, with a smaller `_batch` each time that memory runs out.

        `work` returns how many rows it finished.
        """
        done = 0

        def attempt(run: Run, state: State) -> None:
            nonlocal done
            self._check_lease(state)
            if state.step == self._step:  # Or else the last attempt went through.
                done = work(run)
                run(f"{MATCH_STORE} SET s.step = s.step + 1, s.lease = timestamp()", {})

        while True:
            try:
                transact_with_lock(self._server, attempt, self._batch / _MIN_ROWS_PER_SECOND)
            except Neo4jError as error:
                if not is_out_of_memory(error) or self._batch == 1:
                    raise
                self._batch = max(1, self._batch // 4)
            else:
                self._step += 1
                return done

    def _insert(self, step: Step) -> None:
        def insert(run: Run) -> int:
            rows = max(1, self._batch // step.width)
            run(*statements.insertion(step, start, rows))
            return rows

        start = 0
        while start < step.size:
            start += self._in_batches(insert)

    def _collect_garbage(self) -> None:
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
        def remove(run: Run) -> int:
            part = id_range.subrange(start, max(1, self._batch // 16))
            return len(part.ids) if _delete(run, part, self._batch) else 0

        start = 0
        while start < len(id_range.ids):
            start += self._in_batches(remove)

    def _recover(self, error: BaseException) -> None:
        """Find out whether the change was made, and return only if it was."""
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
                warn(f"The change was saved, but the next one must tidy up after it. {error}")
        except BaseException as interruption:
            interruption.add_note(SAVED_NOTE)
            raise

    def _uncertain(self) -> UncertainWriteError:
        return UncertainWriteError(
            f"Contact with {self._server.location} was lost during the commit, so the change was "
            "made whole or not at all. List the store's contents to see which."
        )


def _run_all(run: Run, several: Iterable[Statement]) -> None:
    for statement in several:
        run(*statement)


def _delete(run: Run, id_range: IdRange, most: int) -> bool:
    """Whether all of the id_range is gone, without deleting over `most` relationships."""
    [[deleted]] = run(*statements.relationship_deletion(id_range, most))
    if deleted < most and id_range.has_nodes:
        run(*statements.node_deletion(id_range))
    return bool(deleted < most)


def _check_names(change: Change) -> None:
    for _, head in change.heads:
        if len(str(head["name"]).encode()) > statements.MAX_KEY_BYTES:
            raise UnstorableError(
                f"The name {shown(head['name'])} is too long for a server, which takes up to "
                f"{statements.MAX_KEY_BYTES:,} bytes."
            )
