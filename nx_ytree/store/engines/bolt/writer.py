"""One change to a store on a server.

A small change is one transaction. A large one would not fit in the server's memory, so it goes as
in a file: its rows are listed as garbage and added in batches, and one small transaction makes them
count. Between batches the writer holds a lease. If that runs out, the next writer takes over and
deletes the garbage; and the first, should it wake, finds that it is no longer the `writer`.
"""

import secrets
from collections.abc import Callable, Iterable
from contextlib import suppress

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
from nx_ytree.store.engines.bolt.server import Occupied, Server, is_out_of_memory
from nx_ytree.store.engines.bolt.transactions import State, in_turn
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, Statement, Step, not_written
from nx_ytree.store.schema.catalogue import Run
from nx_ytree.store.schema.spans import NO_GARBAGE, Span, garbage_spans, garbage_text
from nx_ytree.store.schema.versions import FORMAT, MATCH_STORE

# In nodes and relationships.
MOST_AT_ONCE = 10_000
BATCH = 40_000
_SLOWEST_RATE = 2_000  # A second.
_RECEIPTS_KEPT = 200


class _Untidy(Exception):
    """A writer that died left garbage, which this one has taken over."""


class Writer:
    def __init__(self, server: Server) -> None:
        self._server = server
        self._name = secrets.token_hex(8)
        self._batch = BATCH
        self._step = 0
        self._garbage: list[Span] = []  # What this writer may have to delete.
        self._offered: int | None = None  # The revision of a commit that may have been sent.
        self._is_made = False

    def write(self, plan: Callable[[Run], Change]) -> None:
        try:
            with self._server.errors():
                self._make(plan)
                self._is_made = True
                self._sweep()
        except BaseException as error:
            self._recover(error)

    def tidy(self) -> None:
        """Wait for a large change to end, or delete what is left of one."""
        with suppress(_Untidy):
            self._when_free(lambda run, state: None)
        self._sweep()

    def _make(self, plan: Callable[[Run], Change]) -> None:
        most_at_once = MOST_AT_ONCE

        def begin(run: Run, state: State) -> Change | None:
            change = plan(run)
            _check_names(change)
            _run_all(run, change.heads)
            if change.size < most_at_once:
                for step in change.steps:
                    run(*statements.insertion(step, 0, step.size))
                _run_all(run, change.statements)
                for span in change.removed:
                    _delete(run, span, 2**62)
                _run_all(run, statements.head_deletions() if change.removed else ())
                self._offer(run, change.revision + 1)
            elif change.steps:
                self._lease(run, change.added, change.revision + 1)
                return change
            else:
                self._commit(run, change, change.revision + 1)
            return None

        while True:
            try:
                change = self._when_free(begin)
                break
            except _Untidy:
                self._sweep()
            except Neo4jError as error:
                if not (is_out_of_memory(error) and most_at_once):
                    raise
                most_at_once = 0
        if change is not None:
            for step in change.steps:
                self._insert(step)
            self._finish(change)

    def _when_free(self, work: Callable[[Run, State], Change | None]) -> Change | None:
        """`work`, in a transaction in which no other change is under way."""

        def attempt(run: Run, state: State) -> tuple[bool, Change | None]:
            if self._has_receipt(state):
                return True, None
            self._garbage = []
            if state.is_tidy:
                return True, work(run, state)
            if state.is_leased and state.writer != self._name:
                raise Occupied("another writer is making a large change")
            self._lease(run, garbage_spans(state.garbage), state.revision + 1)
            return False, None

        was_tidy, change = in_turn(self._server, attempt)
        if not was_tidy:
            raise _Untidy
        return change

    def _finish(self, change: Change) -> None:
        def commit(run: Run, state: State) -> None:
            if not self._has_receipt(state):
                # Release 0.1.0 knows nothing of leases, and may write during an upgrade.
                self._check_lease(state, state.revision == change.revision + 1)
                self._commit(run, change, change.revision + 2)

        in_turn(self._server, commit)

    def _commit(self, run: Run, change: Change, revision: int) -> None:
        _run_all(run, change.statements)
        self._lease(run, change.removed, revision)
        self._offer(run, revision)

    def _lease(self, run: Run, garbage: Iterable[Span], revision: int) -> None:
        spans = list(garbage)
        self._garbage = spans or self._garbage
        run(
            f"{MATCH_STORE} SET s.garbage = $garbage, s.revision = $revision, s.writer = $writer, "
            "s.step = $step, s.lease = timestamp()",
            {
                "garbage": garbage_text(spans),
                "revision": revision,
                "writer": self._name,
                "step": self._step,
            },
        )

    def _offer(self, run: Run, revision: int) -> None:
        run(
            f"{MATCH_STORE} SET s.format = {FORMAT}, s.revision = $revision, "
            f"s.receipts = ([$writer] + coalesce(s.receipts, []))[..{_RECEIPTS_KEPT}]",
            {"revision": revision, "writer": self._name},
        )
        self._offered = revision

    def _has_receipt(self, state: State) -> bool:
        """Whether a commit went through, of which we heard nothing. Needs the lock."""
        if self._offered is None:
            return False
        if self._name in state.receipts:
            self._is_made = True
        elif state.revision - self._offered >= _RECEIPTS_KEPT:
            raise self._uncertain()
        else:
            self._offered = None
        return self._is_made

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
                in_turn(self._server, attempt, self._batch / _SLOWEST_RATE)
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

    def _sweep(self) -> None:
        if not self._garbage:
            return

        def listed(_: Run, state: State) -> list[Span]:
            self._step = state.step or 0
            return garbage_spans(state.garbage) if state.writer == self._name else []

        def end(run: Run, state: State) -> None:
            if state.writer == self._name:
                _run_all(run, statements.head_deletions())
                run(f"{MATCH_STORE} SET s.garbage = '{NO_GARBAGE}', s.lease = null", {})

        for span in in_turn(self._server, listed):
            self._remove(span)
        in_turn(self._server, end)
        self._garbage = []

    def _remove(self, span: Span) -> None:
        def remove(run: Run) -> int:
            part = span.part(start, max(1, self._batch // 16))
            return len(part.ids) if _delete(run, part, self._batch) else 0

        start = 0
        while start < len(span.ids):
            start += self._in_batches(remove)

    def _recover(self, error: BaseException) -> None:
        """Find out whether the change was made, and return only if it was."""
        is_cut_off = isinstance(error, StoreConnectionError)
        if self._offered is not None and not self._is_made:
            if is_cut_off:
                raise self._uncertain() from None
            try:
                with self._server.errors():
                    in_turn(self._server, lambda _, state: self._has_receipt(state))
            except StoreError:
                raise self._uncertain() from None
        if not self._is_made:
            if not is_cut_off:
                with suppress(StoreError), self._server.errors():
                    self._sweep()
            raise not_written(error)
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


def _delete(run: Run, span: Span, most: int) -> bool:
    """Whether all of the span is gone, without deleting over `most` relationships."""
    [[deleted]] = run(*statements.relationship_deletion(span, most))
    if deleted < most and span.has_nodes:
        run(*statements.node_deletion(span))
    return bool(deleted < most)


def _check_names(change: Change) -> None:
    for _, head in change.heads:
        if len(str(head["name"]).encode()) > statements.LONGEST_KEY:
            raise UnstorableError(
                f"The name {shown(head['name'])} is too long for a server, which takes up to "
                f"{statements.LONGEST_KEY:,} bytes."
            )
