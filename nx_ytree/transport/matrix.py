"""The displacement and the footrule, for many rankings.

Chooses the kernel for many rankings. Work is estimated in nanoseconds.

Exact results from kernels that work in floats.

Both metrics are linear in the lengths, so lengths that are too long go a digit at a time.

The kernels that need no vectors.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree import _routes
from nx_ytree._remedies import Advice, Message
from nx_ytree._trees import edge_lengths, joining
from nx_ytree.exceptions import RankingError
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.types import FloatArray, IntArray, On
from nx_ytree.pairwise.kernel import Comparison, Kernel, Rows, Values, scatter
from nx_ytree.pairwise.measure import Coded, Measure
from nx_ytree.transport.cityblock import ByItem, ByPlace, BySortedPlaces, CityblockKernel, Encoding
from nx_ytree.transport.complete_displacement import (
    CompleteDisplacement,
)
from nx_ytree.transport.pair import exact_value
from nx_ytree.transport.place_weights import has_whole_weights
from nx_ytree.transport.problem import WITH_ITEMS, Problem
from nx_ytree.transport.rows import Lists
from nx_ytree.transport.splits import Grid
from nx_ytree.transport.top_k_lists import (
    DigitTree,
    ShortLists,
    Weighing,
    digit_tree,
)
from nx_ytree.transport.universe import ItemNodes, Row, Universe, item_nodes_of

_ROUNDING = Fraction(1, 2**100)  # The weights of a float discount are cut off far below this.
_DECLARE_ITEMS = Message(
    " A normalized distance depends on the declared items, so give all the rankings the same ones, "
    "with ",
    WITH_ITEMS,
    ".",
)


class TransportMeasure(Measure):
    _divisor: Fraction | None = None  # Of a normalized footrule. A stream's chunks must share it.

    @property
    def footrule(self) -> Footrule | None:
        """None for the displacement."""
        if isinstance(self.metric, Footrule):
            return self.metric
        return Footrule() if self.metric == "footrule" else None

    @property
    def advice_for_short_lists(self) -> str:
        advice = Message(" If they are short rankings, name all the items with ", WITH_ITEMS)
        if self.footrule is not None:
            depth = Advice("metric=Footrule(depth=k)", "--depth K")
            advice = Message(advice, "; if they are top-k lists, pass ", depth)
        return Message(advice, ".")

    def setting(self, *profiles: Coded) -> Problem:
        return Problem(self.tree, self.footrule, self.on, *profiles)

    def compare(
        self, left: Coded, right: Coded | None, pairs: int, *, as_floats: bool = False
    ) -> Comparison:
        if right is not None and self.footrule is not None and self.footrule.normalized:
            _check_all_or_none_within(left, right)
            _check_all_or_none_within(right, left)
        return super().compare(left, right, pairs, as_floats=as_floats)

    def prepare(self, left: Coded, right: Coded, pairs: int, as_floats: bool) -> Comparison:
        setting = self.setting(left) if right is left else self.setting(left, right)
        self._check_same_divisor(setting)
        kernel = choose_kernel(setting, pairs, as_floats)
        encoder = kernel.parts[0] if isinstance(kernel, Digits) else kernel
        rows: list[Rows] = list(setting.lists)
        if isinstance(encoder, CityblockKernel) and pairs > max(len(left), len(right)):
            rows = [encoder.encoded(lists) for lists in setting.lists]
        return Comparison(rows[0], rows[-1], kernel, self.tree.scale)

    def _check_same_divisor(self, setting: Problem) -> None:
        if setting.footrule is None or not setting.footrule.normalized:
            return
        divisor = setting.universe.divisor(setting.footrule, setting.last)
        if self._divisor is not None and abs(divisor - self._divisor) > divisor * _ROUNDING:
            name = setting.profiles[-1].row_name(0)
            raise RankingError(Message(f"The set of items changes from {name} on.", _DECLARE_ITEMS))
        self._divisor = divisor


def _check_all_or_none_within(declaring: Coded, other: Coded) -> None:
    """Raise an error if only some rankings of `other` are within the items of `declaring`.

    Those that are not would change the divisor of those that are.
    """
    if declaring.item_source != "declared" or other.item_source == "declared":
        return
    is_outside = np.array([item not in declaring.items.codes for item in other.items], bool)
    if is_outside.any():
        entries = Lists.of(other).entries()
        rows = np.unique(entries.row[is_outside[entries.code]])
        if 0 < len(rows) < len(other):
            name, owner = other.row_name(int(rows[0])), declaring.row_name(0)
            fault = f"{name} has an item that is not among the declared items of {owner}."
            raise RankingError(Message(fault, _DECLARE_ITEMS))


_FEW_FEATURES, _MOST_FEATURES = 1024, 2**18
_MOST_QUADRATIC_PLACES = 4096
_PLAIN_ENTRY_WORK = 15_000
_SAFE = 2**300  # Products of three such numbers are far from the ends of the floats' range.
# A difference of two sums of weights keeps 12 digits, if neither is this many times its first term.
_MOST_CANCELLED = 1000


def choose_kernel(setting: Problem, pairs: int, as_floats: bool) -> Kernel:
    footrule = setting.footrule
    if setting.is_complete and (footrule is None or has_whole_weights(footrule)):
        return _exact(setting, pairs, as_floats or setting.tree.scale.kind == "float")
    kernel = _in_floats(setting, pairs) if _suits_floats(setting) else None
    return kernel or _pair_by_pair(setting, np.float64)


def _exact(setting: Problem, pairs: int, as_floats: bool) -> Kernel:
    """Complete rankings, whose distances are whole lengths."""
    denominator = setting.tree.scale.denominator if as_floats else None
    if setting.footrule is None:
        tree, number = joining(setting.tree.rooted, setting.nodes)
        displacement = partial(
            CompleteDisplacement,
            tree,
            [number[node] for node in setting.nodes],
            on_positions=setting.on == "positions",
            is_compiled=_routes.is_worth_compiling("displacement", 8 * pairs * setting.items),
        )
        crossings = 2 * int(setting.listed.derived(_count_crossings))
        return exact_kernel(displacement, edge_lengths(tree), crossings, denominator)
    below = _weight_below(setting)
    features = int(setting.sides.sizes.sum())
    if _are_too_many(setting, features) or features * below[0] >= 2 ** (EXACT_BITS - 8):
        fits = sum(setting.sides.lengths) * setting.items * below[0] < 2**63
        return _pair_by_pair(setting, np.float64 if as_floats else np.int64 if fits else object)
    encoding = BySortedPlaces(setting.sides, np.array(below, float))
    is_compiled = _routes.is_worth_compiling("footrule", pairs * features)

    def footrule(lengths: list[int], divisor: float, dtype: type) -> Kernel:
        weights = encoding.weights(np.array(lengths, float))
        if max(lengths, default=0) < 2**24 / max(features * below[0], 1) and is_alone(lengths):
            weights = weights.astype(np.float32)
        return CityblockKernel(encoding, weights, divisor, math.inf, dtype, is_compiled=is_compiled)

    def is_alone(lengths: list[int]) -> bool:
        """Digits share their vectors, and so must share a type."""
        return lengths == setting.sides.lengths

    return exact_kernel(footrule, setting.sides.lengths, features * below[0], denominator)


def _count_crossings(ground: ItemNodes) -> int:
    """How many edges the items' ways from the root have, at most."""
    return sum(ground.sized.size)


def _weight_below(setting: Problem) -> list[int]:
    values = setting.weights.values
    sums = list(accumulate(reversed(values)))[::-1]
    return sums + [0] * max(setting.items - len(sums), 1)


def _are_too_many(setting: Problem, features: int) -> bool:
    return features > max(_MOST_FEATURES, 8 * setting.items)


def _suits_floats(setting: Problem) -> bool:
    discount = setting.footrule and setting.footrule.discount
    listed = discount if isinstance(discount, tuple) else ()
    largest = max(setting.tree.scale.denominator, setting.tree.derived(_deepest))
    return largest < _SAFE and all(1 / _SAFE < weight < _SAFE for weight in listed if weight)


def _deepest(tree: Any) -> int:
    return int(max(tree.rooted.depth))


def _in_floats(setting: Problem, pairs: int) -> Kernel | None:
    """Vectors where they are short or quickest; else the chains between the listed items."""
    if setting.is_complete and (encoding := _by_sorted_places(setting)) is not None:
        return _cityblock(setting, encoding, 1, pairs)
    on_positions, entries = setting.on == "positions", 2 * setting.longest
    features = 3 * setting.items // 2 * (setting.items if on_positions else setting.last + 1)
    rows = sum(map(len, setting.lists))
    chain_work = 400 + 3 * min(entries, 4 * setting.last) * setting.last
    is_quicker = features * (pairs // 16 + 4 * rows) < pairs * chain_work
    is_small = features * (pairs + 4 * rows) <= _routes.MOST_PLAIN_WORK
    suits_vectors = features <= _FEW_FEATURES or is_quicker or is_small or on_positions
    if suits_vectors and features <= _MOST_FEATURES:
        unit = math.lcm(*setting.group_sizes())
        if unit * setting.items < 2**EXACT_BITS:
            encoding = ByItem(setting.sides, unit) if on_positions else _by_place(setting, unit)
            return _cityblock(setting, encoding, unit, pairs)
    if on_positions or setting.last > _MOST_QUADRATIC_PLACES:
        return None
    if not _routes.is_worth_compiling("short lists", pairs * _plain_pair_work(setting)):
        return None
    return ShortLists(_digit_tree(setting), _weighing(setting), chain_work)


def _place_unit(setting: Problem) -> int:
    """What the weights of places are divided by at once. Small ones stay whole, and so exact."""
    denominator = setting.weights.denominator if setting.footrule else 1
    return denominator if denominator >= 2**32 else 1


def _divisor(setting: Problem) -> Fraction:
    """What is left to divide by."""
    if setting.footrule is None:
        return Fraction(setting.tree.scale.denominator)
    divisor = Fraction(setting.weights.denominator, _place_unit(setting))
    if not setting.footrule.normalized:
        return divisor * setting.tree.scale.denominator
    return divisor * setting.universe.divisor(setting.footrule, setting.last) or Fraction(1)


def _ceiling(setting: Problem) -> float:
    return 1.0 if setting.footrule and setting.footrule.normalized else math.inf


def _floats(values: Any, unit: int) -> NDArray[np.float64]:
    return np.array([value / unit for value in values], float)


def _by_sorted_places(setting: Problem) -> Encoding | None:
    below, unit = _weight_below(setting), _place_unit(setting)
    is_whole = unit == 1 and below[0] < 2**EXACT_BITS
    steps = zip(below, setting.weights.values, strict=False)
    cancels = not is_whole and any(0 < _MOST_CANCELLED * step < total for total, step in steps)
    if cancels or _are_too_many(setting, int(setting.sides.sizes.sum())):
        return None
    return BySortedPlaces(setting.sides, _floats(below, unit))


def _by_place(setting: Problem, unit: int) -> Encoding:
    grid = Grid(setting.sides, setting.last, setting.footrule is not None)
    values = setting.weights.values if setting.footrule else [1] * grid.width
    return ByPlace(setting.sides, grid, _floats(values, _place_unit(setting)), unit)


def _cityblock(setting: Problem, encoding: Encoding, unit: int, pairs: int) -> Kernel:
    weights = encoding.weights(np.array(setting.sides.lengths, float))
    is_whole = _place_unit(setting) == 1
    if is_whole and weights.sum() * encoding.largest < 2**24:
        weights = weights.astype(np.float32)  # Still exact, and twice as fast.
    is_compiled = _routes.is_worth_compiling("vectors", pairs * len(weights))
    divisor, ceiling = float(_divisor(setting) * unit), _ceiling(setting)
    return CityblockKernel(encoding, weights, divisor, ceiling, float, is_compiled=is_compiled)


def _digit_tree(setting: Problem) -> DigitTree:
    if setting.shortest < setting.last:
        return setting.ground.derived(_sized_digit_tree)
    whole = item_nodes_of(setting.tree, None, "").derived(_whole_digit_tree)
    return whole._replace(node=setting.listed.derived(_node_array))


def _sized_digit_tree(ground: ItemNodes) -> DigitTree:
    return digit_tree(ground.tree, ground.sized, ground.nodes or ())


def _whole_digit_tree(ground: ItemNodes) -> DigitTree:
    return digit_tree(ground.tree, None, ())


def _node_array(ground: ItemNodes) -> NDArray[np.int64]:
    return np.array(ground.nodes, np.int64)


def _weighing(setting: Problem) -> Weighing:
    divisor, ceiling = float(_divisor(setting)), _ceiling(setting)
    if setting.footrule is None:
        return Weighing(False, np.ones(setting.last), np.ones(setting.last), divisor, ceiling)
    values, unit = setting.weights.values, _place_unit(setting)
    remaining = [(setting.ground.count or 2 * setting.last) - k - 1 for k in range(setting.last)]
    later = accumulate(v * r for v, r in zip(values[::-1], remaining[::-1], strict=True))
    folded = [total / (unit * r) for total, r in zip(later, remaining[::-1], strict=True)][::-1]
    return Weighing(True, _floats(values, unit), np.array(folded, float), divisor, ceiling)


def _plain_pair_work(setting: Problem) -> int:
    return _PLAIN_ENTRY_WORK * (setting.last + 1)


def _pair_by_pair(setting: Problem, dtype: type) -> Kernel:
    _routes.log_route("pair by pair", "plain")
    is_ratio = setting.footrule is not None and setting.footrule.normalized
    denominator = (
        None if dtype is not np.float64 else 1 if is_ratio else setting.tree.scale.denominator
    )
    distance = partial(_one_pair, setting.universe, setting.footrule, setting.on, denominator)
    nodes = setting.nodes if setting.on == "items" else range(setting.items)
    return PairByPair(distance, nodes, dtype, _plain_pair_work(setting))


def _one_pair(
    universe: Universe, footrule: Footrule | None, on: On, denominator: int | None, a: Row, b: Row
) -> float:
    value = exact_value(universe, a, b, footrule, on)
    if denominator is None:
        return int(value)
    return Scale("float", value.denominator * denominator).number(value.numerator)


EXACT_BITS = 53


def exact_kernel(
    build: Callable[[list[int], float, type], Kernel],
    lengths: Sequence[int],
    crossings: int,
    denominator: int | None,
) -> Kernel:
    """A kernel of exact integers; or, with a `denominator`, of fractions that are rounded once.

    `build` takes lengths, a divisor and a type. No distance takes more than `crossings` lengths.
    """
    bits = EXACT_BITS - crossings.bit_length()
    longest = max(lengths, default=0)
    dtype: type = np.int64 if longest * crossings < 2**63 else object
    dtype = dtype if denominator is None else np.float64
    if longest < 2**bits and (denominator or 1) < 2**EXACT_BITS:
        return build(list(lengths), float(denominator or 1), dtype)
    parts = [
        build([length >> shift & 2**bits - 1 for length in lengths], 1.0, np.int64)
        for shift in range(0, max(longest.bit_length(), 1), bits)
    ]
    return Digits(parts, bits, dtype, denominator or 1)


class Digits(Kernel):
    def __init__(self, parts: Sequence[Kernel], bits: int, dtype: type, denominator: int) -> None:
        self.parts, self.bits, self.dtype = parts, bits, np.dtype(dtype)
        self.denominator = denominator
        # One addition of floats rounds once, and dividing by a power of two not at all.
        is_simple = len(parts) <= 2 and denominator.bit_count() == 1 and denominator < 2**1000
        self.sum_type = np.dtype(object) if dtype is np.float64 and not is_simple else self.dtype
        self.pair_work = sum(part.pair_work + 5 + 100 * self.sum_type.hasobject for part in parts)

    def fill(
        self,
        cells: Values,
        rows: Rows,
        others: Rows,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        block = self._joined([part.block(rows, others, firsts) for part in self.parts])
        scatter(cells, block, offsets, firsts)

    def paired(self, rows: Rows, others: Rows) -> Values:
        return self._joined([part.paired(rows, others) for part in self.parts])

    def compile(self, rows: Rows) -> None:
        for part in self.parts:
            part.compile(rows)

    def _joined(self, digits: list[Values]) -> Values:
        total = digits.pop().astype(self.sum_type)
        while digits:
            total *= 2**self.bits
            total += digits.pop().astype(self.sum_type)
        if self.sum_type != self.dtype:
            rounded = map(Scale("float", self.denominator).number, total.ravel().tolist())
            return np.fromiter(rounded, self.dtype).reshape(total.shape)
        return total if self.denominator == 1 else total / float(self.denominator)


class PairByPair(Kernel):
    """The exact kernels: for a few pairs, and for whatever the others cannot hold."""

    def __init__(
        self,
        distance: Callable[[Row, Row], object],
        nodes: Sequence[int],
        dtype: type,
        pair_work: int,
    ) -> None:
        self.distance, self.nodes = distance, nodes
        self.dtype, self.pair_work = np.dtype(dtype), pair_work

    def fill(
        self,
        cells: Values,
        rows: Lists,
        others: Lists,
        offsets: IntArray,
        firsts: IntArray,
        cutoffs: FloatArray | None = None,
    ) -> None:
        own = [self._row(rows, i) for i in range(len(rows))]
        for j in range(len(others)):
            other = self._row(others, j)
            for i in np.flatnonzero(firsts <= j):
                cells[offsets[i] + j] = self.distance(own[i], other)

    def _row(self, lists: Lists, row: int) -> Row:
        part = slice(lists.starts[row], lists.stops[row])
        tied = lists.tied[part].tobytes()
        listed = list(map(self.nodes.__getitem__, lists.codes[part].tolist()))
        return Row(listed, tied if 1 in tied else b"")
