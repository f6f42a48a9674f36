"""Write files atomically, and protect CSV cells against formula injection."""

import errno
import gzip
import io
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from nx_ytree.exceptions import YTreeError
from nx_ytree.readwrite.text.paths import FilePath, access_error, checked_path

# Leading apostrophes match too, so that text which already looks escaped is escaped again.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[-=+@\uff0d\uff1d\uff0b\uff20])")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")


def write_text(path: FilePath, pieces: Iterable[str], *, compress: bool = False) -> None:
    """Write text atomically as UTF-8, compressed with gzip if `compress` is true."""
    with atomic_path(path) as temporary, open(temporary, "wb") as file:
        target = gzip.GzipFile("", "wb", fileobj=file, mtime=0) if compress else file
        with io.TextIOWrapper(target, encoding="utf-8", newline="") as text:
            text.writelines(pieces)


@contextmanager
def atomic_path(path: FilePath) -> Iterator[Path]:
    """Yield an empty temporary file with the same suffix, which replaces `path` on success.

    On any failure, Ctrl-C included, it is removed and `path` stays as it was. A replaced file
    keeps its permissions, and a symbolic link keeps pointing at it. A device or pipe, such as
    /dev/stdout, is sent the finished bytes.

    Raises
    ------
    FileAccessError
        On entry if the target cannot be written, and for an `OSError` in the block.
    """
    name = checked_path(path)
    try:
        try:
            existing = os.stat(name)
        except FileNotFoundError:
            existing = None
        if name.endswith(os.sep) or (existing and stat.S_ISDIR(existing.st_mode)):
            raise IsADirectoryError(errno.EISDIR, "it is a folder; name a file inside it")
        descriptor = _file_descriptor(name)
        if descriptor is not None or (existing and not stat.S_ISREG(existing.st_mode)):
            writer = _write_by_copy(name, descriptor)
        else:
            writer = _write_by_rename(Path(os.path.realpath(name)), Path(name).suffix, existing)
        with writer as temporary:
            yield temporary
    except (YTreeError, BrokenPipeError):
        raise
    except OSError as error:
        raise access_error("write", name, error) from error


def safe_cell(value: object) -> str:
    """Return a value's text, with a leading apostrophe if a spreadsheet would run it."""
    text = str(value)
    return "'" + text if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def restored_cell(text: str) -> str:
    """Remove the apostrophe that `safe_cell` adds."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _file_descriptor(name: str) -> int | None:
    """Return the open file descriptor that a path such as /dev/stdout names, or None.

    Such a path must not be replaced by renaming, even if it is redirected to a regular file.
    """
    name = os.path.abspath(name)
    if match := re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,9})", name):
        return int(match[1])
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


@contextmanager
def _write_by_rename(target: Path, suffix: str, existing: os.stat_result | None) -> Iterator[Path]:
    """Yield a temporary file beside `target`, then flush it to disk and rename it to `target`."""
    if existing and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    temporary = target.with_name(f".{target.stem[:40]}.{os.urandom(6).hex()}.part{suffix[:20]}")
    try:
        temporary.touch(mode=0o600 if existing else 0o666, exist_ok=False)
        yield temporary
        with open(temporary, "rb+") as finished:
            os.fsync(finished.fileno())
        if existing:
            temporary.chmod(stat.S_IMODE(existing.st_mode))
        os.replace(temporary, target)
    finally:
        with suppress(OSError):
            temporary.unlink()


@contextmanager
def _write_by_copy(name: str, descriptor: int | None) -> Iterator[Path]:
    """Yield a temporary file, then copy its bytes to a device, a pipe or an open descriptor."""
    import shutil
    import tempfile

    with tempfile.TemporaryDirectory() as folder:
        temporary = Path(folder, "output" + Path(name).suffix)
        temporary.touch()
        yield temporary
        with (
            open(temporary, "rb") as finished,
            open(name if descriptor is None else os.dup(descriptor), "wb") as device,
        ):
            shutil.copyfileobj(finished, device)
