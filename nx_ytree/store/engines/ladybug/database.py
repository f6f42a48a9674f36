"""A wrapper for a LadybugDB database that fails safely when the disk or the memory is full.

Rows added by COPY are not written to the write-ahead log, so they are durable only after a
CHECKPOINT has succeeded. Automatic checkpoints are turned off: one happens only on request.
"""

import os
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import ladybug

from nx_ytree.exceptions import StoreBusyError, StoreError, StoreFormatError
from nx_ytree.store.engines.ladybug.interrupts import Connection, reliable_interrupts
from nx_ytree.store.engines.protocol import Statement
from nx_ytree.store.schema.catalogue import Row

ENGINE_ERRORS = (RuntimeError, IndexError, ValueError, OverflowError, MemoryError)
# The suffixes of the files that a crash can leave beside the database.
RECOVERY_FILES = (".wal", ".wal.checkpoint", ".shadow")
# Matches the errors of a statement that cannot run in a read-only transaction.
NOT_A_READ = re.compile("read-only|active transaction|auto transaction")
# Matches the errors of a statement that was rejected before it changed anything.
_NOT_STARTED = re.compile(f"^Parser exception|^Binder exception|{NOT_A_READ.pattern}")
_DISK_FULL = re.compile("Cannot write to file|No space left|quota exceeded|File too large")
_OUT_OF_MEMORY = re.compile("(?i)buffer pool is full|frame groups|bad_alloc|mmap")
# LadybugDB reserves this much address space. With its default of 8 TB, only a few stores can be
# open at once.
_MAX_FILE_BYTES = 2**39
# If the address space cannot be reserved, the size is halved, down to this minimum.
_MIN_RESERVATION_BYTES = 2**26
# The disk space that is held during a write: see `Database.reserve_disk_space`.
_RESERVED_BYTES = 2**20


class Database:
    """A database file, which is opened on first use, and again on the first use after `close`.

    `location` is the name that error messages use for it.
    """

    def __init__(self, path: Path, location: str, *, read_only: bool = False) -> None:
        self.path, self.location, self.read_only = path, location, read_only
        self._open: Any = None
        self._spare = ExitStack()

    @reliable_interrupts()
    def run(self, cypher: str, parameters: Mapping[str, object] = {}, /) -> Sequence[Row]:
        """Run one statement in its own transaction, and return its rows."""
        with self.connection() as connection:
            result = connection.execute(cypher, dict(parameters))
            # get_all() checks for a next row before each one, which takes a third of its time.
            return [result.get_next() for _ in range(result.get_num_tuples())]

    @reliable_interrupts()
    def commit(self, statements: Iterable[Statement]) -> None:
        """Run several statements in one transaction."""
        # No ROLLBACK: a failed statement has ended the transaction, and closing ends any other.
        with self.connection() as connection:
            connection.execute("BEGIN TRANSACTION")
            for cypher, parameters in statements:
                connection.execute(cypher, dict(parameters))
            connection.execute("COMMIT")

    def checkpoint(self) -> None:
        """Merge the write-ahead log and any copied rows into the database file."""
        self.run("CHECKPOINT")

    def tables(self) -> set[str]:
        return {name for [name] in self.run("CALL show_tables() RETURN name")}

    @contextmanager
    def connection(self, error_type: type[StoreError] = StoreError) -> Iterator[Any]:
        """Yield a new connection, and translate LadybugDB's errors to `error_type`.

        Connections are not reused, because running the same COPY twice on one crashes the process.
        """
        if self._open is None:
            self._open = self._opened()
        try:
            with Connection(self._open) as connection:
                yield connection
        except BaseException as error:
            if not _NOT_STARTED.search(str(error)):
                self.close()  # Reopening clears whatever a rollback left in memory.
            if isinstance(error, ENGINE_ERRORS):
                reason = str(error).strip().rstrip(".!")
                raise error_type(f"{self.location}: {reason}.{_limit_hint(error)}") from None
            raise

    @contextmanager
    def reserve_disk_space(self) -> Iterator[None]:
        """Reserve some disk space during a write, and release it if the write fails.

        LadybugDB aborts the process if it cannot finish writing its log when it closes. `close`
        frees the reserved space first, so that the log can be finished even on a full disk.
        """
        try:
            spare = _spare_file(self.path.parent)
        except OSError as error:
            raise StoreError(f"Cannot write to {self.location}: {error.strerror}.") from None
        with self._spare:
            self._spare.enter_context(spare)
            yield

    @reliable_interrupts()
    def close(self) -> None:
        self._spare.close()
        opened, self._open = self._open, None
        if opened is not None:
            opened.close()

    @reliable_interrupts()
    def _opened(self) -> Any:
        """Open the database, within any limit on address space.

        The file gets at most a quarter of the limit, and the buffer pool at most three eighths.
        """
        limit = _address_space_limit()
        size = (
            min(_MAX_FILE_BYTES, 1 << (limit // 4).bit_length() - 1) if limit else _MAX_FILE_BYTES
        )
        while True:
            try:
                database = ladybug.Database(
                    self.path,
                    read_only=self.read_only,
                    max_db_size=size,
                    buffer_pool_size=0 if size == _MAX_FILE_BYTES else size * 3 // 2,
                    auto_checkpoint=False,
                    # A crash can leave the log's last record incomplete. It was never committed.
                    throw_on_wal_replay_failure=False,
                )
                break
            except ENGINE_ERRORS as error:
                size //= 2
                if "Mmap" not in str(error) or size < _MIN_RESERVATION_BYTES:
                    raise _opening_error(error, self.location, limit) from None
        with Connection(database) as connection:
            connection.execute("CALL force_checkpoint_on_close=false")
        return database


def is_disk_full(error: BaseException) -> bool:
    return _DISK_FULL.search(str(error)) is not None


def recovery_files(path: Path) -> list[Path]:
    """Return the recovery files that exist beside a database file."""
    return [file for suffix in RECOVERY_FILES if (file := Path(f"{path}{suffix}")).exists()]


def _spare_file(folder: Path) -> IO[bytes]:
    """Create a nameless file of `_RESERVED_BYTES`, and check that as much space remains free."""
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile(dir=folder))
        if sys.platform == "linux":
            os.posix_fallocate(file.fileno(), 0, 2 * _RESERVED_BYTES)
        else:
            file.write(bytes(2 * _RESERVED_BYTES))
        file.truncate(_RESERVED_BYTES)
        on_failure.pop_all()
        return file


def _address_space_limit() -> int | None:
    if sys.platform == "win32":
        return None
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_AS)
    return None if limit == resource.RLIM_INFINITY else limit


def _limit_hint(error: BaseException) -> str:
    """Return a sentence that names the address space limit, if that may have caused the error."""
    limit = _address_space_limit()
    if limit is None or not (isinstance(error, MemoryError) or _OUT_OF_MEMORY.search(str(error))):
        return ""
    return (
        f" The address space is limited by ulimit -v {limit // 1024}, and the database may use "
        "only part of it. Raise that limit, or save the rankings as several smaller profiles."
    )


def _opening_error(error: Exception, location: str, limit: int | None) -> StoreError:
    """Translate LadybugDB's error on opening a file into one that says what to do."""
    reason = str(error).strip().rstrip(".")
    if "Could not set lock" in reason:
        return StoreBusyError(f"Another program has {location} open. Close it there first.")
    is_limit_reached = limit is not None and re.search(
        "(?i)frame groups|buffer|shared library", reason
    )
    if "Mmap" in reason or is_limit_reached or isinstance(error, MemoryError):
        return StoreError(
            f"There is too little memory or address space to open {location}, which is "
            f"untouched: {reason}. Raise the limit that ulimit -v shows, or close other stores."
        )
    if is_disk_full(error) or re.search("Permission denied|Read-only file system", reason):
        return StoreError(f"Cannot open {location}: {reason}.")
    return StoreFormatError(
        f"LadybugDB {ladybug.__version__} cannot open {location}: {reason}. "
        "If a newer release wrote it, export it with that release and import the file here. "
        "If it is damaged or was cut short, restore it from a copy."
    )
