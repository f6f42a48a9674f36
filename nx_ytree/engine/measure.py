"""Prepares many rankings of the same items for the compiled kernels, and reads their results."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from functools import lru_cache
from itertools import chain, islice
from typing import Generic, cast

import numpy as np
from numpy.typing import NDArray

from nx_ytree._messages import shown
from nx_ytree.engine.placement import check_bound, check_items, check_on, items_by_place, reference
from nx_ytree.engine.swaps.long_pair import packed_tree
from nx_ytree.engine.swaps.pair import FOR_MANY, exact_length
from nx_ytree.engine.swaps.tiles import Quantity, Tiler
from nx_ytree.exceptions import InternalError, WrongTypeError
from nx_ytree.kernels.compiled.layout import Ints, Nodes
from nx_ytree.kernels.compiled.rows import fill_rows
from nx_ytree.kernels.compiled.wide import from_words
from nx_ytree.kernels.compiled.y_tables import YTables, y_tables
from nx_ytree.kernels.span import span_of
from nx_ytree.model.arrays import Codes, is_integer_array
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.profile import Profile
from nx_ytree.model.types import Bound, Node, On, Progress, Ranking, Rankings

_CHUNK_ITEMS = 2**15
Rows = Sequence[Ranking[Hashable]]


def check_options(on: On, bound: Bound | None = None, progress: Progress | None = None) -> None:
    check_on(on)
    check_bound(bound)
    if progress is not None and not callable(progress):
        raise WrongTypeError(
            f"progress must be a function of (done, total), not {shown(progress)}."
        )


def _refuse_text(first: object, name: str) -> None:
    if isinstance(first, str):
        raise WrongTypeError(
            f"{name} must hold rankings, but {name}[0] is the text {shown(first)}. "
            "Put a single ranking in a list."
        )


def checked_rows(rankings: Rankings[Hashable], name: str) -> Rankings[Hashable]:
    """The rankings, as something that iterates over rows."""
    if isinstance(rankings, Profile):
        return rankings.rankings
    if getattr(rankings, "ndim", 0) == 2 and not isinstance(rankings, np.ma.MaskedArray):
        return cast(Rows, np.asarray(rankings))  # A data frame would iterate over its headers.
    if not isinstance(rankings, Iterable) or isinstance(rankings, str | bytes | Mapping | Set):
        raise WrongTypeError(
            f"{name} must be a Profile, a list of rankings or a 2-D array, not {shown(rankings)}."
        )
    return rankings


def listed_rows(rankings: Rankings[Hashable], name: str) -> Rows:
    rows = checked_rows(rankings, name)
    rows = cast(Rows, rows if isinstance(rows, list | tuple | np.ndarray) else list(rows))
    _refuse_text(next(iter(rows), None), name)
    if len(rows) and isinstance(rows[0], Iterator):  # The first is read twice.
        return [list(rows[0]), *rows[1:]]
    return rows


def longest(tree: NumberedTree[Node]) -> int:
    """A length that no distance or bound exceeds."""
    return 2 * sum(tree.rooted.depth)


class Comparer(Generic[Node]):
    """Compares rankings that match a first one."""

    def __init__(
        self, tree: NumberedTree[Node], first: Ranking[Hashable], name: str, on: On
    ) -> None:
        self.tree, self.on = tree, on
        self.first = reference(tree, first, name, on)
        self.size = len(self.first.items)
        self._codes = Codes({item: code for code, item in enumerate(self.first.items)})
        rooted = tree.rooted
        number: dict[int, int] = {}
        nodes = self.first.nodes
        self.span = span = span_of(rooted.parent, rooted.depth, rooted.head, nodes or [0], number)
        self.is_y = bool(span.starts[0])
        # Bounds are taken on the whole tree, so that they are those of `distance_bounds`.
        self.tables = y_tables(span, self.size) if self.is_y else tree.derived(packed_tree)
        self.nodes = np.array([number[node] for node in nodes] if self.is_y else nodes, np.int64)
        self._dtype = np.int16 if len(span.origin if self.is_y else tree) < 2**15 else np.int32
        self.first_row = cast(Nodes, self.nodes.astype(self._dtype)[None])
        self._searched = lru_cache(maxsize=2**12)(self._search)

    def encoded(self, rankings: Rows, name: str) -> Nodes:
        out = cast(Nodes, np.empty((len(rankings), self.size), self._dtype))
        for start, chunk in self.chunks(rankings, name):
            out[start : start + len(chunk)] = chunk
        return out

    def chunks(self, rankings: Rankings[Hashable], name: str) -> Iterator[tuple[int, Nodes]]:
        """Checked rows of node numbers, a few at a time, each lot with its first row's number."""
        step = _CHUNK_ITEMS // max(self.size, 1) + 1
        start, remaining = 0, iter(rankings)
        while True:
            if isinstance(rankings, np.ndarray):
                chunk = cast(Rows, rankings[start : start + step])
            else:
                chunk = list(islice(remaining, step))
            if not len(chunk):
                return
            _refuse_text(None if start else chunk[0], name)
            yield start, self._encoded_chunk(chunk, name, start)
            start += len(chunk)

    def _encoded_chunk(self, chunk: Rows, name: str, start: int) -> Nodes:
        first, out = self.first, cast(Nodes, np.empty((len(chunk), self.size), self._dtype))
        codes = None
        if is_integer_array(chunk, 2) and not first.is_mapping:
            if np.shape(cast(Ints, chunk)) == out.shape:
                codes = self._codes.of_array(cast(Ints, chunk))
        else:
            if first.is_mapping or not set(map(type, chunk)) <= {list, tuple}:
                rows = enumerate(chunk, start)
                chunk = [items_by_place(first, row, f"{name}[{i}]") for i, row in rows]
                first = first._replace(is_mapping=False)
            plain = cast(Sequence[Sequence[Hashable]], chunk)
            if set(map(len, plain)) == {self.size}:
                try:
                    codes = self._codes.of_labels(chain.from_iterable(plain), out.size)
                except (KeyError, TypeError):
                    codes = None
        if codes is not None:
            shaped = np.ascontiguousarray(codes).reshape(out.shape)
            if fill_rows(shaped, self.nodes, self.on == "items", out):
                return out
        for i, row in enumerate(chunk, start):
            items = items_by_place(first, row, f"{name}[{i}]")
            check_items(self.tree, first, items, f"{name}[{i}]", self.on)
        raise InternalError("The compiled check refused rankings that are valid.")

    @property
    def fits_floats(self) -> bool:
        """Whether no distance is near enough to the largest float to overflow in a kernel."""
        return self.tree.derived(longest) // self.tree.scale.denominator < 2**1000

    def tiler(self, quantity: Quantity, *, as_floats: bool) -> Tiler:
        """Gives the floats of a tree's float or integer weights; or else exact lengths."""
        if as_floats:
            return Tiler(self.tables, quantity, 0, 1 - self.tree.scale.denominator.bit_length())
        packed = self.tables.tree if isinstance(self.tables, YTables) else self.tables
        words = 1 if self.tree.derived(longest) < 2**63 else len(packed.width)
        return Tiler(self.tables, quantity, words, 0)

    def exact_length(self, row: Nodes, other: Nodes) -> int:
        """By search if need be. Only for nodes that span more than a Y."""
        return self._searched(tuple(sorted(zip(row.tolist(), other.tolist(), strict=True))))

    def _search(self, arcs: tuple[tuple[int, int], ...]) -> int:
        source, target = zip(*arcs, strict=True)
        return exact_length(self.tree, source, target, FOR_MANY)


def values_of(tiler: Tiler, words: Ints) -> NDArray[np.generic]:
    """A block as floats, as int64, or as Python integers."""
    if tiler.cell_words > 1:
        return np.array(from_words(words), object).reshape(words.shape[:2])
    return words[:, :, 0] if tiler.cell_words else words[:, :, 0].view(np.float64)
