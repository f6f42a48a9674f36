"""Opening the file of an embedded store: locking, creating, recognising and replacing it.

A lock file admits either one writer or any number of readers. LadybugDB's own lock is not enough,
because it admits readers while a writer is active, and their reads then fail.
"""

import errno
import mmap
import os
import shutil
import sys
import tempfile
import threading
import time
import weakref
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import filelock

from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import (
    FileAccessError,
    MissingFileError,
    StoreBusyError,
    StoreError,
    StoreFormatError,
)
from nx_ytree.store.engines.ladybug.database import Database, recovery_files
from nx_ytree.store.engines.ladybug.tables import create_tables
from nx_ytree.store.engines.ladybug.writer import collect_garbage, garbage
from nx_ytree.store.locations import is_database, is_export
from nx_ytree.store.schema.formats import FORMAT, MATCH_STORE, STORE, check_format
from nx_ytree.store.schema.tables import NO_GARBAGE

# How often a reader tries again to take the lock.
_POLL_SECONDS = 0.05
# The locks that this process holds, so that a thread never waits for its own lock.
_held: weakref.WeakSet["Lock"] = weakref.WeakSet()
_held_guard = threading.Lock()


@contextmanager
def open_locked(
    given_path: Path, create: bool, read_only: bool, timeout: float
) -> Iterator[Database]:
    """Lock a store and yield its database, creating the file first if that is allowed.

    A file that is not a store raises an error, and is left unchanged.
    """
    location, path = str(given_path), given_path.expanduser().resolve()
    with ExitStack() as resources:
        with _file_errors(location, read_only):
            _check_path(path, location, create and not read_only, read_only)
            resources.callback(Lock(path, location, read_only, timeout).release)
            if read_only:
                database = resources.enter_context(_open_for_reading(path, location, None))
            else:
                shutil.rmtree(_scratch_folder(path), ignore_errors=True)
                if not path.exists():
                    _create(path, location)
                # Opening a file for writing can change it, so first check that it is a store.
                with _open_for_reading(path, location, _scratch_folder(path)):
                    database = Database(path, location)
                resources.callback(database.close)
        yield database


@contextmanager
def replacement(path: Path, location: str) -> Iterator[Database]:
    """Yield a temporary database, which atomically replaces `path` if the block succeeds."""
    with _scratch(_scratch_folder(path), location) as database:
        yield database
        database.checkpoint()
        database.close()
        with open(database.path, "r+b") as file:
            os.fsync(file.fileno())
        for stale in recovery_files(path):  # Left by a crashed store that was then deleted.
            stale.unlink()
        os.replace(database.path, path)
        with suppress(OSError):  # Not every system can open a folder.
            _sync_folder(path.parent)


def copy_with_permissions(source: Path, target: Path) -> None:
    """Copy a file with its mode and, where possible, its owner."""
    shutil.copy2(source, target)
    with suppress(OSError, AttributeError):  # This needs privileges, and Windows lacks it.
        shutil.chown(target, source.stat().st_uid, source.stat().st_gid)


class Lock:
    """The lock on a store's file: shared if `read_only`, and otherwise exclusive.

    Creating one acquires it, waiting for up to `timeout` seconds.
    """

    def __init__(self, path: Path, location: str, read_only: bool, timeout: float) -> None:
        self._holder, self._read_only = (path, threading.get_ident()), read_only
        with _held_guard:
            held_modes = [lock._read_only for lock in _held if lock._holder == self._holder]
        if held_modes and not (read_only and all(held_modes)):
            raise StoreBusyError(
                f"{location} is already open in this program. Use that Store, or close it first."
            )
        try:
            self._release = (_shared if read_only else _exclusive)(lock_file(path), timeout)
        except TimeoutError:
            raise StoreBusyError(
                Message(
                    f"Another process has the store {location} open, and did not close it within "
                    f"{timeout:g} s. Try again later or with a longer timeout. ",
                    Advice("Processes that open it with read_only=True can share it. "),
                    "To read while another writes, use a server.",
                )
            ) from None
        with _held_guard:
            _held.add(self)

    def release(self) -> None:
        self._holder = (Path(), 0)
        self._release()


def lock_file(path: Path) -> Path:
    return Path(f"{path}.lock")


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _scratch_folder(path: Path) -> Path:
    """Return the folder for temporary copies of a store.

    Its name is fixed, so that the next writer can delete what a killed writer left behind.
    """
    return path.with_name(f".nx-ytree-{path.name}")


@contextmanager
def _scratch(folder: Path | None, location: str) -> Iterator[Database]:
    """Yield a database in `folder`, or in a new temporary one, and then delete the folder."""
    if folder is None:
        folder = Path(tempfile.mkdtemp(prefix="nx-ytree-"))
    folder.mkdir(exist_ok=True)
    database = Database(folder / "store", location)
    try:
        yield database
    finally:
        database.close()
        shutil.rmtree(folder, ignore_errors=True)


def _create(path: Path, location: str) -> None:
    with replacement(path, location) as database, database.reserve_disk_space():
        create_tables(database)
        fields = f"id: 0, format: {FORMAT}, revision: 0, garbage: '{NO_GARBAGE}'"
        database.run(f"CREATE (:YTreeStore {{{fields}}})")


@contextmanager
def _open_for_reading(path: Path, location: str, scratch: Path | None) -> Iterator[Database]:
    """Check that a file is a store, and yield a read-only database. The file is not changed.

    If the store needs crash recovery or garbage collection, that is done in a temporary copy.

    A writer passes `scratch`, the folder for that copy. It needs only the check, since it will
    repair the file itself.
    """
    _check_magic(path, location)
    database = Database(path, location, read_only=True)
    try:
        try:
            _check_is_store(database)
            is_usable = scratch is not None or not garbage(database)
        except StoreFormatError as error:
            if "read-only mode" not in str(error):
                raise
            is_usable = False
        if is_usable:
            yield database
            return
    finally:
        database.close()
    if scratch is not None and _contains_store_table(path):
        yield database
        return
    with _scratch(scratch, location) as copy:
        for file in (path, *recovery_files(path)):
            shutil.copyfile(file, f"{copy.path}{file.name.removeprefix(path.name)}")
        _check_is_store(copy)
        with copy.reserve_disk_space():
            collect_garbage(copy)
            copy.checkpoint()
        copy.close()
        copy.read_only = True
        yield copy


def _contains_store_table(path: Path) -> bool:
    """Return whether the name of the store's table occurs in the file's bytes.

    A file that needs recovery cannot be queried read-only, and a full disk has no space for a copy.
    """
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        return content.find(STORE.name.encode()) >= 0


def _check_is_store(database: Database) -> None:
    if STORE.name not in database.tables():
        raise StoreFormatError(
            f"{database.location} is a LadybugDB database but not an nx-ytree store, and was left "
            "as it is. To make a new store, give a path where there is nothing yet."
        )
    rows = database.run(f"{MATCH_STORE} RETURN s.format")
    check_format(rows[0][0] if rows else None, database.location)


def _check_path(path: Path, location: str, create: bool, read_only: bool) -> None:
    """Raise an error if the path cannot be opened as requested. This runs before locking."""
    if path.exists():
        # Check the file now, so that no lock file is left beside one that is not a store. If there
        # is a lock file, the store may be open, and then Windows does not allow reading it.
        if not lock_file(path).exists():
            _check_magic(path, location)
        if not (read_only or (os.access(path, os.W_OK) and os.access(path.parent, os.W_OK))):
            _check_magic(path, location)
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    elif not create:
        raise MissingFileError(f"There is no store at {location}. Check the path.")
    elif not path.parent.is_dir():
        raise MissingFileError(f"Cannot create {location}: its folder does not exist.")


def _check_magic(path: Path, location: str) -> None:
    """Raise an error unless the file starts with LadybugDB's magic bytes."""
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


@contextmanager
def _file_errors(location: str, read_only: bool) -> Iterator[None]:
    """Translate the operating system's errors to `FileAccessError`."""
    try:
        yield
    except (StoreError, FileAccessError):
        raise
    except OSError as error:
        message = Message(f"Cannot open the store {location}: {error.strerror}.")
        if error.errno in (errno.EACCES, errno.EROFS) and not read_only:
            message = Message(
                message,
                " To write, both the file and its folder must be writable.",
                Advice(" To only read, pass read_only=True."),
            )
        raise FileAccessError(message) from None


def _exclusive(path: Path, timeout: float) -> Callable[[], None]:
    """Acquire an exclusive lock, and return the function that releases it."""
    lock = filelock.FileLock(path, thread_local=False)
    lock.acquire(timeout=timeout)
    return lock.release


def _shared(path: Path, timeout: float) -> Callable[[], None]:
    """Acquire a shared lock, and return the function that releases it.

    filelock offers only an exclusive ``flock``, so this calls ``flock`` directly on the same file.
    """
    if sys.platform == "win32":
        return _exclusive(path, timeout)
    import fcntl

    deadline = time.monotonic() + timeout
    while True:
        try:
            descriptor = os.open(path, os.O_RDONLY | (0 if path.exists() else os.O_CREAT), 0o666)
        except OSError:  # The folder is read-only. Rely on LadybugDB's own lock.
            return lambda: None
        try:
            fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
            if os.fstat(descriptor).st_nlink:  # Some releases of filelock delete the file.
                return lambda: os.close(descriptor)
        except BlockingIOError:
            pass
        os.close(descriptor)
        if time.monotonic() >= deadline:
            raise TimeoutError
        time.sleep(_POLL_SECONDS)
