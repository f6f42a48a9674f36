"""Finds, creates, recognises and replaces the file of an embedded store."""

import errno
import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from nx_ytree._remedies import Advice, Message
from nx_ytree.exceptions import FileAccessError, MissingFileError, StoreError, StoreFormatError
from nx_ytree.store.engines.ladybug.database import Database, recovery_files
from nx_ytree.store.engines.ladybug.locking import Lock, lock_file
from nx_ytree.store.engines.ladybug.tables import declare_all, garbage, sweep
from nx_ytree.store.locations import is_database, is_export
from nx_ytree.store.schema.format_2 import STORE
from nx_ytree.store.schema.spans import NO_GARBAGE
from nx_ytree.store.schema.versions import FORMAT, MATCH_STORE, check_format


@contextmanager
def claimed(given: Path, create: bool, read_only: bool, timeout: float) -> Iterator[Database]:
    """Lock a store, after making it if need be. Anything else is refused and left as it is."""
    location, path = str(given), given.expanduser().resolve()
    with ExitStack() as holdings:
        with _file_errors(location, read_only):
            _check_path(path, location, create and not read_only, read_only)
            holdings.callback(Lock(path, location, read_only, timeout).release)
            if read_only:
                database = holdings.enter_context(_readable(path, location, None))
            else:
                shutil.rmtree(_scratch_folder(path), ignore_errors=True)
                if not path.exists():
                    _create(path, location)
                # Opening a file for writing can change it, so first see that it is ours.
                with _readable(path, location, _scratch_folder(path)):
                    database = Database(path, location)
                holdings.callback(database.shut)
        yield database


@contextmanager
def replacement(path: Path, location: str) -> Iterator[Database]:
    """A database to fill, which takes the place of `path` whole, or not at all."""
    with _scratch(_scratch_folder(path), location) as database:
        yield database
        database.checkpoint()
        database.shut()
        with open(database.path, "r+b") as file:
            os.fsync(file.fileno())
        for file_left in recovery_files(path):  # By a crashed store that was then deleted.
            file_left.unlink()
        os.replace(database.path, path)
        with suppress(OSError):  # Not every system can open a folder.
            _sync_folder(path.parent)


def copy_with_access(source: Path, target: Path) -> None:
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
        database.shut()
        shutil.rmtree(folder, ignore_errors=True)


def _create(path: Path, location: str) -> None:
    with replacement(path, location) as database, database.room_to_fail():
        declare_all(database)
        fields = f"id: 0, format: {FORMAT}, revision: 0, garbage: '{NO_GARBAGE}'"
        database.run(f"CREATE (:YTreeStore {{{fields}}})")


@contextmanager
def _readable(path: Path, location: str, scratch: Path | None) -> Iterator[Database]:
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
        database.shut()
    if scratch is not None and _has_our_tables(path):
        yield database
        return
    with _scratch(scratch, location) as copy:
        for file in (path, *recovery_files(path)):
            shutil.copyfile(file, f"{copy.path}{file.name.removeprefix(path.name)}")
        _check_is_store(copy)
        with copy.room_to_fail():
            sweep(copy)
            copy.checkpoint()
        copy.shut()
        copy.read_only = True
        yield copy


def _has_our_tables(path: Path) -> bool:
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
