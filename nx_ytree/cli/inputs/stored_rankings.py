"""A stored profile that is read a chunk at a time, so that memory does not grow with it."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any, TypeVar

from nx_ytree.store import Store, _loading
from nx_ytree.store._catalogue import ProfileHead
from nx_ytree.store._engine import Run, Span
from nx_ytree.store._values import decode_all

_Result = TypeVar("_Result")


class _Column(Sequence[Any]):
    """One property of each stored ranking."""

    def __init__(self, run: Run, head: ProfileHead, name: str) -> None:
        self._run, self._head, self._name = run, head, name

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[Any]:
        for chunk in _loading._chunks(self._head, 1):
            yield from self._read(chunk)

    def __getitem__(self, row: Any) -> Any:
        span = self._head.span
        return self._read(span._replace(first=span.first + row, stop=span.first + row + 1))[0]

    def _read(self, span: Span) -> list[Any]:
        with _loading._decoding("profile", self._head.name):
            [values] = _loading._scan(self._run, span, self._name)
            return decode_all(values) if self._name == "label" else values


class StoredRankings:
    def __init__(self, run: Run, head: ProfileHead) -> None:
        self._run, self._head = run, head
        self.items: tuple[Hashable, ...] = tuple(head.items)
        self.counts = _Column(run, head, "count")
        self.labels = _Column(run, head, "label") if head.labelled else None

    def __len__(self) -> int:
        return self._head.size

    def __iter__(self) -> Iterator[tuple[Hashable, ...]]:
        return _loading.stream_rankings(self._run, self._head)

    def __getitem__(self, row: int) -> tuple[Hashable, ...]:
        return tuple(self.items[at] for at in _Column(self._run, self._head, "ordering")[row])


def read_in_chunks(store: Store, name: str, use: Callable[[StoredRankings], _Result]) -> _Result:
    """`use` of the profile `name`, which sees one version of it."""
    run = store._access.engine.read_in_passing
    return store._access.read(lambda _, heads: use(StoredRankings(run, heads.profile(name))))
