"""Refuses work that would not fit in memory, before the system ends the process for it."""

import os
import re
from contextlib import suppress
from pathlib import Path

from nx_ytree._remedies import Message
from nx_ytree.exceptions import TooLargeError

_ALWAYS_FITS = 2**27


def check_memory(size: int, what: str, way_out: str) -> None:
    if size > _ALWAYS_FITS and size > (room := _free_bytes()):
        raise TooLargeError(
            Message(
                f"{what} needs {_amount(size)} of memory, and {_amount(room)} is free. ", way_out
            )
        )


def _free_bytes() -> int:
    limits = [2**47]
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


def _amount(size: int) -> str:
    unit, scale = ("TB", 10**12) if size >= 10**12 else ("GB", 10**9)
    return f"{size / scale:,.1f} {unit}"
