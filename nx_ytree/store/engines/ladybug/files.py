"""Finds, locks, creates and recognises the file of an embedded store."""

import errno
import os
import shutil
import tempfile
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import filelock
import ladybug

from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import (
    FileAccessError,
    MissingFileError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
)
from nx_ytree.store.locations import is_database, is_export
from nx_ytree.store.schema.tables import FORMAT, READ_FORMAT, STORE, TABLES, Table, check_format

ENGINE_ERRORS = (RuntimeError, IndexError, ValueError, OverflowError, MemoryError)
_RECOVERY_FILES = (".wal", ".wal.checkpoint", ".shadow")
# The engine reserves this much address space. Its default of 8 TB lets few stores be open at once.
_LARGEST_FILE = 2**39

_held: WeakValueDictionary[tuple[Path, int], filelock.BaseFileLock] = WeakValueDictionary()


def open_database(path: Path, *, read_only: bool = False) -> Any:
    # A kill can tear the log's last record, which no finished save needs: each ends the log.
    return ladybug.Database(
        path,
        read_only=read_only,
        max_db_size=_LARGEST_FILE,
        throw_on_wal_replay_failure=False,
    )


def claim(path: Path, location: str, create: bool, timeout: float) -> filelock.BaseFileLock:
    """Lock a store, after making it if need be. Anything else is refused and left as it is."""
    if getattr(_held.get((path, threading.get_ident())), "is_locked", False):
        raise StoreBusyError(
            f"{location} is already open in this program. Use that Store, or close it first."
        )
    with _file_errors(location):
        if path.exists():
            _check_magic(path, location)
        elif not create:
            raise MissingFileError(f"There is no store at {location}. Check the path.")
        elif not path.parent.is_dir():
            raise MissingFileError(f"Cannot create {location}: its folder does not exist.")
        lock = _lock(path, location, timeout)
        try:
            if not path.exists():
                _create(path)
            check_format(_format_of(path, location), location)
        except BaseException:
            lock.release()
            raise
        return lock


@contextmanager
def _file_errors(location: str) -> Iterator[None]:
    try:
        yield
    except (StoreError, FileAccessError):
        raise
    except OSError as error:
        raise FileAccessError(
            f"Cannot open the store {location}: {error.strerror}. "
            "Even to read a store, both the file and its folder must be writable."
        ) from None
    except ENGINE_ERRORS as error:
        raise opening_error(error, location) from None


def opening_error(error: Exception, location: str) -> StoreError:
    if "Could not set lock" in str(error):
        return StoreBusyError(f"Another program has {location} open. Close it there first.")
    reason = str(error).strip().rstrip(".")
    return StoreFormatError(
        f"LadybugDB {ladybug.__version__} cannot open {location}: {reason}. "
        "If a newer release wrote it, export it with that release and import the file here. "
        "If it is damaged or was cut short, restore it from a copy."
    )


def _check_magic(path: Path, location: str) -> None:
    if is_database(path):
        return
    if not os.access(path, os.R_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    if is_export(path):
        raise StoreFormatError(
            Message(
                f"{location} is an export file, not a store. Import it into one, with ",
                Advice("Store.import_from.", "nx-ytree db import."),
            )
        )
    raise StoreFormatError(
        f"{location} is not an nx-ytree store, and was left as it is. "
        "To make a new store, give a path where there is nothing yet."
    )


def _lock(path: Path, location: str, timeout: float) -> filelock.BaseFileLock:
    # The engine's own lock lets readers in while a writer is busy, and they then fail.
    lock = filelock.FileLock(f"{path}.lock", thread_local=False)
    try:
        lock.acquire(timeout=timeout)
    except filelock.Timeout:
        raise StoreBusyError(
            f"Another process has the store {location} open, and did not close it within "
            f"{timeout:g} s. Try again later or with a longer timeout. "
            "To share a store among processes that run at once, use a server."
        ) from None
    _held[path, threading.get_ident()] = lock
    return lock


def definition(table: Table) -> str:
    columns = [f"{name} {kind}" for name, kind in table.columns.items()]
    if table.ends is None:
        return f"CREATE NODE TABLE {table.name}({', '.join(columns)}, PRIMARY KEY ({table.key}))"
    ends = "FROM {} TO {}".format(*table.ends)
    return f"CREATE REL TABLE {table.name}({', '.join([ends, *columns])})"


def _create(path: Path) -> None:
    """Build the store aside, so that a kill cannot leave half of one under its name."""
    with tempfile.TemporaryDirectory(prefix=".nx-ytree-", dir=path.parent) as folder:
        draft = Path(folder, "store")
        with open_database(draft) as database, ladybug.Connection(database) as connection:
            for table in TABLES:
                connection.execute(definition(table))
            connection.execute(
                f"CREATE (:YTreeStore {{id: 0, format: {FORMAT}, revision: 0, garbage: '[]'}})"
            )
            connection.execute("CHECKPOINT")
        for suffix in _RECOVERY_FILES:  # Left by a crashed store that was then deleted.
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        os.replace(draft, path)


def _format_of(path: Path, location: str) -> object:
    # Opening a file for writing changes its bytes, even if nothing is written.
    try:
        return _read_format(path, location, read_only=True)
    except RuntimeError as error:
        if "read-only mode" not in str(error):
            raise
    # It needs repair after a crash. Until we know that it is ours, repair only a copy.
    with tempfile.TemporaryDirectory(prefix=".nx-ytree-", dir=path.parent) as folder:
        for suffix in ("", *_RECOVERY_FILES):
            with suppress(FileNotFoundError):
                shutil.copyfile(f"{path}{suffix}", Path(folder, f"store{suffix}"))
        return _read_format(Path(folder, "store"), location, read_only=False)


def _read_format(path: Path, location: str, read_only: bool) -> object:
    with (
        closing(open_database(path, read_only=read_only)) as database,
        ladybug.Connection(database) as connection,
    ):
        if [STORE.name] not in connection.execute("CALL show_tables() RETURN name").get_all():
            raise StoreFormatError(
                f"{location} is a LadybugDB database but not an nx-ytree store, and was left as "
                "it is. To make a new store, give a path where there is nothing yet."
            )
        return next((row[0] for row in connection.execute(READ_FORMAT)), None)
