"""The `Engine` for a store in one LadybugDB file, including its recovery from failed writes."""

import threading
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nx_ytree._messages import listed, warn
from nx_ytree.exceptions import QueryError, StoreError, UncertainWriteError
from nx_ytree.store.engines.ladybug import queries
from nx_ytree.store.engines.ladybug.database import (
    NOT_A_READ,
    Database,
    is_disk_full,
    recovery_files,
)
from nx_ytree.store.engines.ladybug.files import copy_with_permissions, open_locked, replacement
from nx_ytree.store.engines.ladybug.tables import create_tables
from nx_ytree.store.engines.ladybug.writer import (
    CommitStatus,
    apply_change,
    collect_garbage,
    garbage,
)
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, mark_not_written
from nx_ytree.store.schema.catalogue import Row, Run, read_version

# LadybugDB caches every page that it reads, up to 80% of the memory. So a long scan reopens the
# database after this many chunks. A smaller number uses less memory, but reopens more often.
_MAX_CACHED_READS = 5
_OUTCOME_UNKNOWN = (
    "The statement may or may not have taken effect, and a table that it made may be empty."
)


class EmbeddedEngine:
    """A store in a file. It holds the file's lock until it is closed.

    Threads may share it: a mutex lets only one of them use the database at a time.
    """

    type_function = "label"
    is_shared = False

    def __init__(self, path: Path, create: bool, read_only: bool, timeout: float) -> None:
        self.location = str(path)
        resources = ExitStack()
        self._database = resources.enter_context(open_locked(path, create, read_only, timeout))
        self._release = weakref.finalize(self, resources.close)
        self._mutex = threading.RLock()
        self._is_garbage_free = read_only
        self._streaming_reads = 0
        try:
            self._checkpoint_recovery_files()
        except BaseException:
            self._release()
            raise

    def close(self) -> None:
        with self._mutex:
            try:
                if self._release.alive:
                    self._checkpoint_recovery_files()
            finally:
                self._release()

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._locked_database() as database:
            return database.run(cypher, parameters)

    def read_streaming(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._locked_database() as database:
            rows = database.run(cypher, parameters)
            self._streaming_reads += 1
            if self._streaming_reads % _MAX_CACHED_READS == 0:
                database.close()
            return rows

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        queries.check_statement(cypher, parameters)
        with self._locked_database() as database:
            self._collect_garbage()  # First, because the query plan depends on the rows.
            cypher, parameters = queries.prepare(database, cypher, parameters)
            try:  # Only LadybugDB can tell whether the statement writes, so try it as a read first.
                return queries.run(database, cypher, parameters, read_only=True)
            except QueryError as error:
                if not NOT_A_READ.search(str(error)):
                    raise
                if database.read_only:
                    raise QueryError(
                        f"The store {self.location} is open read-only, and the statement writes."
                    ) from None
            return self._run_user_write(cypher, parameters)

    def write(self, plan: Callable[[Run], Change], /) -> None:
        with self._locked_database() as database:
            # `change` stays None if the error comes during planning, before anything is written.
            change, status = None, CommitStatus()
            try:
                self._collect_garbage()
                change = plan(database.run)
                self._is_garbage_free = False
                with database.reserve_disk_space():
                    if change.is_upgrade:
                        status.is_committed = None
                        self._upgrade(change)
                    else:
                        apply_change(database, change, status)
                self._is_garbage_free = True
            except BaseException as error:
                if change is None:
                    raise mark_not_written(error) from error.__cause__
                revision = change.revision + 1
                self._recover(error, lambda: self._has_revision(revision, status))

    def _has_revision(self, revision: int, status: CommitStatus) -> bool:
        """Return whether the file is at `revision`. If it cannot be opened, rely on `status`."""
        try:
            return read_version(self._database.run, "")[1] == revision
        except StoreError:  # On a full disk, the file may not open until space is freed.
            if status.is_committed is None:
                raise
            return status.is_committed

    @contextmanager
    def _locked_database(self) -> Iterator[Database]:
        with self._mutex:
            if not self._release.alive:
                raise StoreError(f"The store {self.location} is closed. Open it again.")
            yield self._database

    def _upgrade(self, change: Change) -> None:
        """Upgrade a copy of the file, which then replaces it.

        If the upgrade fails, release 0.1.0 can therefore still use the original.
        """
        original = self._database
        original.checkpoint()
        original.close()
        try:
            with replacement(original.path, self.location) as copy:
                copy_with_permissions(original.path, copy.path)
                with copy.reserve_disk_space():
                    create_tables(copy)
                    apply_change(copy, change, CommitStatus())
        except OSError as error:
            raise StoreError(
                f"Cannot upgrade {self.location}, which needs disk space for a copy of it: "
                f"{error.strerror or error}."
            ) from None

    def _run_user_write(
        self, cypher: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[Row]]:
        """Run a user's statement that writes, and make it durable with a checkpoint."""
        database, result, after = self._database, None, None
        with ExitStack() as reservation:
            try:
                reservation.enter_context(database.reserve_disk_space())
                # A bulk load is not atomic. Counting shows afterwards how much of it was saved.
                before = queries.count_contents(database) if queries.is_bulk_load(cypher) else None
            except StoreError as error:
                raise mark_not_written(error) from None
            try:
                result = queries.run(database, cypher, parameters, read_only=False)
                after = None if before is None else queries.count_contents(database)
                database.checkpoint()
                return result
            except StoreError as error:
                if result is None and is_disk_full(error):
                    # Closing the database may have completed the statement's record in the log.
                    raise _uncertain(error, _OUTCOME_UNKNOWN) from None
                is_kept = before is None or self._is_loaded(error, before, after)
                if result is None:
                    raise
                self._recover(error, lambda: is_kept)
                return result

    def _is_loaded(
        self, error: StoreError, before: queries.ContentCounts, after: queries.ContentCounts | None
    ) -> bool:
        """Reopen the file after a failed bulk load, and return whether it has the whole load.

        If it has only a part, or cannot be opened, raise `UncertainWriteError`.
        """
        self._database.close()
        try:
            now = queries.count_contents(self._database)
        except StoreError:
            raise _uncertain(error, _OUTCOME_UNKNOWN) from None
        if now in (before, after):
            return now == after
        outcome = "The statement took effect in part."
        if left := sorted(now.tables - before.tables):
            outcome += f" It left new tables, which may lack their rows: {listed(left)}."
        raise _uncertain(error, outcome) from None

    def _recover(self, error: BaseException, is_committed: Callable[[], bool]) -> None:
        """Handle an error during a write, by reopening the file to see whether it committed.

        If it did not, raise the error. If it did, turn a `StoreError` into a warning, and raise any
        other exception with `SAVED_NOTE`.
        """
        self._database.close()
        try:
            was_committed = is_committed()
        except StoreError:
            raise _uncertain(
                error, "The change was either saved completely or not saved at all."
            ) from None
        if not was_committed:
            with suppress(StoreError):  # Closing has freed the reserved disk space for this.
                collect_garbage(self._database)
                self._is_garbage_free = True
            raise mark_not_written(error) from error.__cause__
        try:
            if not isinstance(error, StoreError):
                raise error
            warn(f"The change was saved, but the cleanup after it failed. {error}")
        except BaseException as interruption:
            interruption.add_note(SAVED_NOTE)
            raise

    def _collect_garbage(self) -> None:
        """Delete any garbage that a crash or a failed write has left."""
        if not self._is_garbage_free and garbage(self._database):
            with self._database.reserve_disk_space():
                collect_garbage(self._database)
                self._database.checkpoint()
        self._is_garbage_free = True

    def _checkpoint_recovery_files(self) -> None:
        """Merge any recovery files into the database file, so that it can be moved on its own."""
        database = self._database
        if database.read_only or not recovery_files(database.path):
            return
        try:
            with database.reserve_disk_space():
                database.checkpoint()
        except StoreError as error:
            if names := ", ".join(file.name for file in recovery_files(database.path)):
                warn(f"{error} Until that is fixed, move the store only together with {names}.")


def _uncertain(error: BaseException, outcome: str) -> UncertainWriteError:
    return UncertainWriteError(
        f"{outcome} Fix the cause, open the store again, and check its contents before you repeat "
        f"the write. {error}"
    )
