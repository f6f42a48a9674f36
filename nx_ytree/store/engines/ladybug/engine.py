"""A store in one file."""

import threading
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nx_ytree._messages import listed, warn
from nx_ytree.exceptions import QueryError, StoreError, UncertainWriteError
from nx_ytree.store.engines.ladybug import queries
from nx_ytree.store.engines.ladybug.copying import copy_relationships, copy_rows
from nx_ytree.store.engines.ladybug.database import NOT_A_READ, Database, lacks_room, recovery_files
from nx_ytree.store.engines.ladybug.files import claimed, copy_with_access, replacement
from nx_ytree.store.engines.ladybug.tables import Columns, declare_all, garbage, sweep
from nx_ytree.store.engines.protocol import SAVED_NOTE, Change, Rows, not_written
from nx_ytree.store.schema.catalogue import Row, Run, read_version
from nx_ytree.store.schema.spans import garbage_text
from nx_ytree.store.schema.versions import FORMAT, MATCH_STORE

_READS_CACHED = 5
_UNKNOWN = "The statement may or may not have taken effect, and a table that it made may be empty."


class EmbeddedEngine:
    """Holds the file's lock until it is closed."""

    type_function = "label"
    is_shared = False

    def __init__(self, path: Path, create: bool, read_only: bool, timeout: float) -> None:
        self.location = str(path)
        holdings = ExitStack()
        self._database = holdings.enter_context(claimed(path, create, read_only, timeout))
        self._release = weakref.finalize(self, holdings.close)
        self._turn = threading.RLock()
        self._is_swept = read_only
        self._passing_reads = 0
        try:
            self._fold_in_log()
        except BaseException:
            self._release()
            raise

    def close(self) -> None:
        with self._turn:
            try:
                if self._release.alive:
                    self._fold_in_log()
            finally:
                self._release()

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._in_turn() as database:
            return database.run(cypher, parameters)

    def read_in_passing(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._in_turn() as database:
            rows = database.run(cypher, parameters)
            self._passing_reads += 1
            if self._passing_reads % _READS_CACHED == 0:
                database.shut()  # The engine would keep each page, up to 80% of the memory.
            return rows

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        queries.check(cypher, parameters)
        with self._in_turn() as database:
            self._sweep()  # First, since the engine's plan depends on the rows.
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
            return self._write_users(cypher, parameters)

    def write(self, plan: Callable[[Run], Change], /) -> None:
        with self._in_turn() as database:
            change, outcome = None, _Outcome()
            try:
                self._sweep()
                change = plan(database.run)
                self._is_swept = False
                with database.room_to_fail():
                    if change.is_upgrade:
                        outcome.is_made = None
                        self._upgrade(change)
                    else:
                        _apply(database, change, outcome)
                self._is_swept = True
            except BaseException as error:
                if change is None:
                    raise not_written(error) from error.__cause__
                revision = change.revision + 1
                self._recover(error, lambda: self._has_revision(revision, outcome))

    def _has_revision(self, revision: int, outcome: "_Outcome") -> bool:
        try:
            return read_version(self._database.run, "")[1] == revision
        except StoreError:  # On a full disk, the file may not open until there is room.
            if outcome.is_made is None:
                raise
            return outcome.is_made

    @contextmanager
    def _in_turn(self) -> Iterator[Database]:
        with self._turn:
            if not self._release.alive:
                raise StoreError(f"The store {self.location} is closed. Open it again.")
            yield self._database

    def _upgrade(self, change: Change) -> None:
        """In a copy, so that release 0.1.0 can use the file until the copy takes its place."""
        original = self._database
        original.checkpoint()
        original.shut()
        try:
            with replacement(original.path, self.location) as copy:
                copy_with_access(original.path, copy.path)
                with copy.room_to_fail():
                    declare_all(copy)
                    _apply(copy, change, _Outcome())
        except OSError as error:
            raise StoreError(
                f"Cannot upgrade {self.location}, which takes room for a copy of it: "
                f"{error.strerror or error}."
            ) from None

    def _write_users(
        self, cypher: str, parameters: Mapping[str, object]
    ) -> tuple[list[str], list[Row]]:
        database, result, after = self._database, None, None
        with ExitStack() as room:
            try:
                room.enter_context(database.room_to_fail())
                before = queries.extent(database) if queries.is_bulk_load(cypher) else None
            except StoreError as error:
                raise not_written(error) from None
            try:
                result = queries.run(database, cypher, parameters, read_only=False)
                after = None if before is None else queries.extent(database)
                database.checkpoint()
                return result
            except StoreError as error:
                if result is None and lacks_room(error):
                    # Closing may have completed its record in the log.
                    raise _uncertain(error, _UNKNOWN) from None
                is_kept = before is None or self._is_loaded(error, before, after)
                if result is None:
                    raise
                self._recover(error, lambda: is_kept)
                return result

    def _is_loaded(
        self, error: StoreError, before: queries.Extent, after: queries.Extent | None
    ) -> bool:
        """Whether the file has all of a user's bulk load, or none. Anything else is an error."""
        self._database.shut()
        try:
            now = queries.extent(self._database)
        except StoreError:
            raise _uncertain(error, _UNKNOWN) from None
        if now in (before, after):
            return now == after
        outcome = "The statement took effect in part."
        if left := sorted(now.tables - before.tables):
            outcome += f" It left new tables, which may lack their rows: {listed(left)}."
        raise _uncertain(error, outcome) from None

    def _recover(self, error: BaseException, is_made: Callable[[], bool]) -> None:
        """Ask the file whether the change was made, and return only if it was."""
        self._database.shut()
        try:
            was_made = is_made()
        except StoreError:
            raise _uncertain(error, "The change was made whole or not at all.") from None
        if not was_made:
            with suppress(StoreError):  # In the room that was held for this.
                sweep(self._database)
                self._is_swept = True
            raise not_written(error) from error.__cause__
        try:
            if not isinstance(error, StoreError):
                raise error
            warn(f"The change was saved, but tidying up after it failed. {error}")
        except BaseException as interruption:
            interruption.add_note(SAVED_NOTE)
            raise

    def _sweep(self) -> None:
        if not self._is_swept and garbage(self._database):
            with self._database.room_to_fail():
                sweep(self._database)
                self._database.checkpoint()
        self._is_swept = True

    def _fold_in_log(self) -> None:
        """After a crash or a failure, make the file complete, so that it can be moved alone."""
        database = self._database
        if database.read_only or not recovery_files(database.path):
            return
        try:
            with database.room_to_fail():
                database.checkpoint()
        except StoreError as error:
            if beside := ", ".join(file.name for file in recovery_files(database.path)):
                warn(f"{error} Until that is mended, move the store only with {beside}.")


def _uncertain(error: BaseException, outcome: str) -> UncertainWriteError:
    return UncertainWriteError(
        f"{outcome} Mend the cause, open the store again, and look before you repeat it. {error}"
    )


class _Outcome:
    """What a write knows of itself. `is_made` is None while its commit is under way."""

    is_made: bool | None = False


def _apply(database: Database, change: Change, outcome: _Outcome) -> None:
    """Rows never go in inside a transaction: a rolled-back COPY can make a later commit hang.

    They are listed as garbage and copied in, and one small transaction makes them count and lists
    the rows that they replace instead. Whenever a crash comes, deleting the garbage mends it.
    """
    set_garbage = f"{MATCH_STORE} SET s.garbage = $garbage"
    database.commit([(set_garbage, {"garbage": garbage_text(change.added)}), *change.heads])
    # Nothing may be logged between a COPY and its checkpoint, so every column is made first.
    columns = Columns(database, change.revision)
    tables = [step.table if isinstance(step, Rows) else None for step in change.steps]
    targets = [columns.provide(table) if table and not table.ends else {} for table in tables]
    for step, target in zip(change.steps, targets, strict=True):
        for statement in (
            copy_rows(step, target) if isinstance(step, Rows) else [copy_relationships(step)]
        ):
            database.run(*statement)
    if change.steps:
        database.checkpoint()
    finish = f"{set_garbage}, s.format = {FORMAT}, s.revision = {change.revision + 1}"
    removed = {"garbage": garbage_text(change.removed)}
    outcome.is_made = None
    database.commit([*columns.renames, *change.statements, (finish, removed)])
    outcome.is_made = True
    sweep(database)
    database.checkpoint()
