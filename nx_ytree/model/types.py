"""Types that the public signatures share."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import Literal, Protocol, SupportsFloat, TypeAlias, TypeVar

Node = TypeVar("Node", bound=Hashable)
Item = TypeVar("Item", bound=Hashable)
Place = TypeVar("Place", bound=Hashable)
_Item_co = TypeVar("_Item_co", covariant=True)


class Ordering(Protocol[_Item_co]):
    """Items, best first: a list, a tuple or an array."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_Item_co]: ...
    def __getitem__(self, place: int, /) -> _Item_co: ...


class Assignment(Protocol[_Item_co]):
    """A mapping from place to item, whatever the type of its places."""

    def keys(self) -> Iterable[Hashable]: ...
    def values(self) -> Iterable[_Item_co]: ...


Ranking: TypeAlias = Ordering[Item] | Assignment[Item]
On: TypeAlias = Literal["items", "positions"]
Bound: TypeAlias = Literal["lower", "upper"]
Weight: TypeAlias = str | Callable[[Node, Node, Mapping[str, float]], SupportsFloat | None] | None
Rankings: TypeAlias = Iterable[Ranking[Item]]
Progress: TypeAlias = Callable[[int, int], object]
