"""A store in one file."""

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

_MAX_CACHED_READS = 5
_OUTCOME_UNKNOWN = (
    "The statement may or may not have taken effect, and a table that it made may be empty."
)


class EmbeddedEngine:
    """Holds the file's lock until it is closed."""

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
                database.close()  # The engine would keep each page, up to 80% of the memory.
            return rows

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        queries.check(cypher, parameters)
        with self._locked_database() as database:
            self._collect_garbage()  # First, since the engine's plan depends on the rows.
            cypher, parameters = queries.prepared(database, cypher, parameters)
            try:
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
            change, outcome = None, CommitStatus()
            try:
                self._collect_garbage()
                change = plan(database.run)
                self._is_garbage_free = False
                with database.reserve_disk_space():
                    if change.is_upgrade:
                        outcome.is_committed = None
                        self._upgrade(change)
                    else:
                        apply_change(database, change, outcome)
                self._is_garbage_free = True
            except BaseException as error:
                if change is None:
                    raise mark_not_written(error) from error.__cause__
                revision = change.revision + 1
                self._recover(error, lambda: self._has_revision(revision, outcome))

    def _has_revision(self, revision: int, outcome: "CommitStatus") -> bool:
        try:
            return read_version(self._database.run, "")[1] == revision
        except StoreError:  # On a full disk, the file may not open until there is room.
            if outcome.is_committed is None:
                raise
            return outcome.is_committed

    @contextmanager
    def _locked_database(self) -> Iterator[Database]:
        with self._mutex:
            if not self._release.alive:
                raise StoreError(f"The store {self.location} is closed. Open it again.")
            yield self._database

    def _upgrade(self, change: Change) -> None:
        """In a copy, so that release 0.1.0 can use the file until the copy takes its place."""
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
                f"Cannot upgrade {self.location}, which takes room for a copy of it: "
                f"{error.strerror or error}."
            ) from None

    def _run_user_write(
        self, cypher: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[Row]]:
        database, result, after = self._database, None, None
        with ExitStack() as room:
            try:
                room.enter_context(database.reserve_disk_space())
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
                    # Closing may have completed its record in the log.
                    raise _uncertain(error, _OUTCOME_UNKNOWN) from None
                is_kept = before is None or self._is_loaded(error, before, after)
                if result is None:
                    raise
                self._recover(error, lambda: is_kept)
                return result

    def _is_loaded(
        self, error: StoreError, before: queries.ContentCounts, after: queries.ContentCounts | None
    ) -> bool:
        """Whether the file has all of a user's bulk load, or none. Anything else is an error."""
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
        """Ask the file whether the change was made, and return only if it was."""
        self._database.close()
        try:
            was_committed = is_committed()
        except StoreError:
            raise _uncertain(error, "The change was made whole or not at all.") from None
        if not was_committed:
            with suppress(StoreError):  # In the room that was held for this.
                collect_garbage(self._database)
                self._is_garbage_free = True
            raise mark_not_written(error) from error.__cause__
        try:
            if not isinstance(error, StoreError):
                raise error
            warn(f"The change was saved, but tidying up after it failed. {error}")
        except BaseException as interruption:
            interruption.add_note(SAVED_NOTE)
            raise

    def _collect_garbage(self) -> None:
        if not self._is_garbage_free and garbage(self._database):
            with self._database.reserve_disk_space():
                collect_garbage(self._database)
                self._database.checkpoint()
        self._is_garbage_free = True

    def _checkpoint_recovery_files(self) -> None:
        """After a crash or a failure, make the file complete, so that it can be moved alone."""
        database = self._database
        if database.read_only or not recovery_files(database.path):
            return
        try:
            with database.reserve_disk_space():
                database.checkpoint()
        except StoreError as error:
            if beside := ", ".join(file.name for file in recovery_files(database.path)):
                warn(f"{error} Until that is mended, move the store only with {beside}.")


def _uncertain(error: BaseException, outcome: str) -> UncertainWriteError:
    return UncertainWriteError(
        f"{outcome} Mend the cause, open the store again, and look before you repeat it. {error}"
    )
