"""Raises an error for work that would not fit in memory, before the system ends the process."""

import os
import re
from contextlib import suppress
from pathlib import Path

from nx_ytree._remedies import Message
from nx_ytree.exceptions import TooLargeError

# Smaller requests are not checked, because reading the system's limits takes time.
_MAX_UNCHECKED_BYTES = 2**27
_ADDRESS_SPACE_BYTES = 2**47  # The limit if the system reports no other.


def check_memory(size: int, what: str, hint: str) -> None:
    """Raise `TooLargeError` if `size` bytes are not free.

    `what` is the subject of the message, such as "A matrix of 10 distances". `hint` says what the
    user can do instead.
    """
    if size > _MAX_UNCHECKED_BYTES and size > (free := _free_bytes()):
        needed, available = _format_bytes(size), _format_bytes(free)
        problem = f"{what} needs {needed} of memory, and {available} is free. "
        raise TooLargeError(Message(problem, hint))


def _free_bytes() -> int:
    """Return the lowest memory limit that can be read from the system, container or process."""
    limits = [_ADDRESS_SPACE_BYTES]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError):
        if found := re.search(r"MemAvailable:\s*(\d+) kB", Path("/proc/meminfo").read_text()):
            limits.append(int(found[1]) * 1024)
    for container_limit in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", container_limit).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def _format_bytes(size: int) -> str:
    unit, scale = ("TB", 10**12) if size >= 10**12 else ("GB", 10**9)
    return f"{size / scale:,.1f} {unit}"
