"""Timing and reporting that the benchmarks share."""

import os
import time
from collections.abc import Callable
from pathlib import Path

DATA = Path(os.environ.get("NX_YTREE_DATA", Path(__file__).parents[2] / "shared" / "data"))


def best_times(*calls: Callable[[], object], repeats: int = 5, loops: int = 1) -> list[float]:
    """Each call's best time in seconds, after a warm-up. The calls take turns, to share noise."""
    for call in calls:
        call()
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for which, call in enumerate(calls):
            start = time.perf_counter()
            for _ in range(loops):
                call()
            best[which] = min(best[which], (time.perf_counter() - start) / loops)
    return best


def duration(seconds: float) -> str:
    for unit, size in (("s", 1.0), ("ms", 1e-3)):
        if seconds >= size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} us"


def report(work: str, ours: float, peer: str, theirs: float) -> None:
    """Print our time as a ratio to the peer's."""
    print(f"{work:<58}{duration(ours):>9}  {ours / theirs:7.3f}x {peer} ({duration(theirs)})")


def data_file(name: str) -> Path | None:
    """A third-party data set, or None after saying that it is skipped."""
    if (DATA / name).exists():
        return DATA / name
    print(f"skipped: {name} is absent; set NX_YTREE_DATA to its folder")
    return None
