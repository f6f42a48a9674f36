"""Type aliases and protocols that the public signatures share.

They all exist at run time, so that `typing.get_type_hints` works on the public functions.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal, Protocol, SupportsFloat, TypeAlias, TypedDict, TypeVar

import networkx as nx
from typing_extensions import TypeAliasType

Node = TypeVar("Node", bound=Hashable)
Item = TypeVar("Item", bound=Hashable)
Place = TypeVar("Place", bound=Hashable)
_Item_co = TypeVar("_Item_co", covariant=True)

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure
    import numpy as np
    from numpy.typing import NDArray

    Graph: TypeAlias = nx.Graph[Node]
    DiGraph: TypeAlias = nx.DiGraph[Node]
    Array: TypeAlias = NDArray[np.generic]
    FloatArray: TypeAlias = NDArray[np.float64]
    IntArray: TypeAlias = NDArray[np.int64]
    Axes: TypeAlias = matplotlib.axes.Axes
    Figure: TypeAlias = matplotlib.figure.Figure
else:  # NetworkX's classes take no subscript, and the extras are imported only when used.
    Graph = TypeAliasType("Graph", nx.Graph, type_params=(Node,))
    DiGraph = TypeAliasType("DiGraph", nx.DiGraph, type_params=(Node,))
    _NAMES = ("Array", "FloatArray", "IntArray", "Axes", "Figure")
    Array, FloatArray, IntArray, Axes, Figure = (TypeAliasType(name, object) for name in _NAMES)


class Ordering(Protocol[_Item_co]):
    """Items, best first: a list, a tuple or an array."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[_Item_co]: ...
    def __getitem__(self, place: int, /) -> _Item_co: ...


class Assignment(Protocol[_Item_co]):
    """A mapping from place to item, whatever the type of its places."""

    def keys(self) -> Iterable[Hashable]: ...
    def values(self) -> Iterable[_Item_co]: ...


class Frame(Protocol):
    """A pandas or Polars frame, or an Arrow table."""

    @property
    def columns(self) -> object: ...


Ranking: TypeAlias = Ordering[Item] | Assignment[Item]
On: TypeAlias = Literal["items", "positions"]
Bound: TypeAlias = Literal["lower", "upper"]
Weight: TypeAlias = str | Callable[[Node, Node, Mapping[str, float]], SupportsFloat | None] | None
Rankings: TypeAlias = Iterable[Ranking[Item]]
Progress: TypeAlias = Callable[[int, int], object]

Layout: TypeAlias = Literal["orderings", "ranks", "scores", "long"]
Incomplete: TypeAlias = Literal["error", "keep", "drop", "fill"]
Unknown: TypeAlias = Literal["error", "skip", "keep"]
Best: TypeAlias = Literal["highest", "lowest"]
Skipped: TypeAlias = Literal["pass", "stop", "stop-at-two", "error"]
Overvotes: TypeAlias = Literal["stop", "pass", "tie", "error"]
Repeats: TypeAlias = Literal["first", "stop", "error"]
OneOrMore: TypeAlias = str | float | Iterable[Hashable]


class FrameOptions(TypedDict, total=False):
    """The options that `Profile.from_frame` shares with `read_rankings`."""

    columns: OneOrMore | None
    voter: Hashable | Iterable[Hashable]
    item: Hashable
    count: Hashable
    attributes: OneOrMore
    ignore: OneOrMore
    missing: OneOrMore
    unknown: Unknown
    transpose: bool | None
    best: Best | None
    skipped: Skipped
    overvotes: Overvotes | None
    repeats: Repeats | None
    decimal: Literal[".", ","] | None
