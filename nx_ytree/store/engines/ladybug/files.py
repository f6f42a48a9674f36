"""Finds, creates, recognises and replaces the file of an embedded store.

One writer at a time, or any number of readers.

The engine's own lock lets readers in while a writer is busy, and they then fail.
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
from nx_ytree.store.schema.format_2 import FORMAT, MATCH_STORE, STORE, check_format
from nx_ytree.store.schema.tables import NO_GARBAGE


@contextmanager
def open_locked(given: Path, create: bool, read_only: bool, timeout: float) -> Iterator[Database]:
    """Lock a store, after making it if need be. Anything else is refused and left as it is."""
    location, path = str(given), given.expanduser().resolve()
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
                # Opening a file for writing can change it, so first see that it is ours.
                with _open_for_reading(path, location, _scratch_folder(path)):
                    database = Database(path, location)
                resources.callback(database.close)
        yield database


@contextmanager
def replacement(path: Path, location: str) -> Iterator[Database]:
    """A database to fill, which takes the place of `path` whole, or not at all."""
    with _scratch(_scratch_folder(path), location) as database:
        yield database
        database.checkpoint()
        database.close()
        with open(database.path, "r+b") as file:
            os.fsync(file.fileno())
        for file_left in recovery_files(path):  # By a crashed store that was then deleted.
            file_left.unlink()
        os.replace(database.path, path)
        with suppress(OSError):  # Not every system can open a folder.
            _sync_folder(path.parent)


def copy_with_permissions(source: Path, target: Path) -> None:
    shutil.copy2(source, target)
    with suppress(OSError, AttributeError):  # Not every user may, and Windows has no owners.
        shutil.chown(target, source.stat().st_uid, source.stat().st_gid)


def _sync_folder(folder: Path) -> None:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def _scratch_folder(path: Path) -> Path:
    """Its name is fixed, so that the next writer can delete what a killed one left."""
    return path.with_name(f".nx-ytree-{path.name}")


@contextmanager
def _scratch(folder: Path | None, location: str) -> Iterator[Database]:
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
    """The store, recognised, with its file untouched. What needs mending is mended in a copy.

    A writer passes `scratch`, and needs only the recognising.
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
    """By its bytes, since a file that needs mending cannot be asked, and a full disk has no room
    for a copy."""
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
    if path.exists():
        # So that no lock is left beside a stranger's file. Windows lets nobody read an open store.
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


_POLL_SECONDS = 0.05
_held: weakref.WeakSet["Lock"] = weakref.WeakSet()
_held_guard = threading.Lock()


def lock_file(path: Path) -> Path:
    return Path(f"{path}.lock")


class Lock:
    def __init__(self, path: Path, location: str, read_only: bool, timeout: float) -> None:
        self._holder, self._read_only = (path, threading.get_ident()), read_only
        with _held_guard:
            own = [lock._read_only for lock in _held if lock._holder == self._holder]
        if own and not (read_only and all(own)):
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


def _exclusive(path: Path, timeout: float) -> Callable[[], None]:
    lock = filelock.FileLock(path, thread_local=False)
    lock.acquire(timeout=timeout)
    return lock.release


def _shared(path: Path, timeout: float) -> Callable[[], None]:
    """filelock has only the exclusive `flock`, with which this one works."""
    if sys.platform == "win32":
        return _exclusive(path, timeout)
    import fcntl

    deadline = time.monotonic() + timeout
    while True:
        try:
            descriptor = os.open(path, os.O_RDONLY | (0 if path.exists() else os.O_CREAT), 0o666)
        except OSError:  # The folder is read-only. Only the engine's lock is left.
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
