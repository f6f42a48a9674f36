"""The search's binary heap. Compiled, `heapq` cannot compare tuples that hold wide lengths."""

from typing import NamedTuple


class Entry(NamedTuple):
    level: int  # The least excess that it can lead to.
    to_go: int  # How many edges its tokens have yet to cross.
    state: int
    swap: int
    wasted: int  # After the swap.


def _is_before(first: Entry, second: Entry) -> bool:
    if first.level == second.level:
        return first.to_go < second.to_go
    return first.level < second.level


def push(queue: list[Entry], entry: Entry) -> None:
    at = len(queue)
    queue.append(entry)
    while at and _is_before(entry, queue[(at - 1) // 2]):
        queue[at] = queue[(at - 1) // 2]
        at = (at - 1) // 2
    queue[at] = entry


def pop(queue: list[Entry]) -> Entry:
    first, last = queue[0], queue.pop()
    at, child, size = 0, 1, len(queue)
    while child < size:
        if child + 1 < size and _is_before(queue[child + 1], queue[child]):
            child += 1
        if not _is_before(queue[child], last):
            break
        queue[at] = queue[child]
        at, child = child, 2 * child + 1
    if size:
        queue[at] = last
    return first
