"""Chooses the kernel for many rankings. Work is estimated in nanoseconds."""

import math
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_ytree.engine import routes
from nx_ytree.engine.cuts.digits import EXACT_BITS, exact_kernel
from nx_ytree.engine.cuts.exact import Row, exact_value
from nx_ytree.engine.cuts.ground import Ground, ground_of
from nx_ytree.engine.cuts.kernels import CompleteDisplacement, PairByPair, ShortLists, digit_tree
from nx_ytree.engine.cuts.setting import Setting
from nx_ytree.engine.cuts.sides import Grid
from nx_ytree.engine.cuts.universe import Universe
from nx_ytree.engine.cuts.vectors import ByItem, ByPlace, BySortedPlaces, CityblockKernel, Encoding
from nx_ytree.engine.kernel import Kernel
from nx_ytree.kernels.compiled.short_lists import DigitTree, Weighing
from nx_ytree.kernels.cuts import edge_lengths, joining
from nx_ytree.kernels.place_weights import has_whole_weights
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.types import On

_FEW_FEATURES, _MOST_FEATURES = 1024, 2**18
_MOST_QUADRATIC_PLACES = 4096
_PLAIN_ENTRY_WORK = 15_000
_SAFE = 2**300  # Products of three such numbers are far from the ends of the floats' range.
# A difference of two sums of weights keeps 12 digits, if neither is this many times its first term.
_MOST_CANCELLED = 1000


def choose_kernel(setting: Setting, pairs: int, as_floats: bool) -> Kernel:
    footrule = setting.footrule
    if setting.is_complete and (footrule is None or has_whole_weights(footrule)):
        return _exact(setting, pairs, as_floats or setting.tree.scale.kind == "float")
    kernel = _in_floats(setting, pairs) if _suits_floats(setting) else None
    return kernel or _pair_by_pair(setting, np.float64)


def _exact(setting: Setting, pairs: int, as_floats: bool) -> Kernel:
    """Complete rankings, whose distances are whole lengths."""
    denominator = setting.tree.scale.denominator if as_floats else None
    if setting.footrule is None:
        tree, number = joining(setting.tree.rooted, setting.nodes)
        displacement = partial(
            CompleteDisplacement,
            tree,
            [number[node] for node in setting.nodes],
            on_positions=setting.on == "positions",
            is_compiled=routes.is_worth_compiling("displacement", 8 * pairs * setting.items),
        )
        crossings = 2 * int(setting.listed.derived(_count_crossings))
        return exact_kernel(displacement, edge_lengths(tree), crossings, denominator)
    below = _weight_below(setting)
    features = int(setting.sides.sizes.sum())
    if _are_too_many(setting, features) or features * below[0] >= 2 ** (EXACT_BITS - 8):
        fits = sum(setting.sides.lengths) * setting.items * below[0] < 2**63
        return _pair_by_pair(setting, np.float64 if as_floats else np.int64 if fits else object)
    encoding = BySortedPlaces(setting.sides, np.array(below, float))
    is_compiled = routes.is_worth_compiling("footrule", pairs * features)

    def footrule(lengths: list[int], divisor: float, dtype: type) -> Kernel:
        weights = encoding.weights(np.array(lengths, float))
        if max(lengths, default=0) < 2**24 / max(features * below[0], 1) and is_alone(lengths):
            weights = weights.astype(np.float32)
        return CityblockKernel(encoding, weights, divisor, math.inf, dtype, is_compiled=is_compiled)

    def is_alone(lengths: list[int]) -> bool:
        """Digits share their vectors, and so must share a type."""
        return lengths == setting.sides.lengths

    return exact_kernel(footrule, setting.sides.lengths, features * below[0], denominator)


def _count_crossings(ground: Ground) -> int:
    """How many edges the items' ways from the root have, at most."""
    return sum(ground.sized.size)


def _weight_below(setting: Setting) -> list[int]:
    values = setting.weights.values
    sums = list(accumulate(reversed(values)))[::-1]
    return sums + [0] * max(setting.items - len(sums), 1)


def _are_too_many(setting: Setting, features: int) -> bool:
    return features > max(_MOST_FEATURES, 8 * setting.items)


def _suits_floats(setting: Setting) -> bool:
    discount = setting.footrule and setting.footrule.discount
    listed = discount if isinstance(discount, tuple) else ()
    largest = max(setting.tree.scale.denominator, setting.tree.derived(_deepest))
    return largest < _SAFE and all(1 / _SAFE < weight < _SAFE for weight in listed if weight)


def _deepest(tree: Any) -> int:
    return int(max(tree.rooted.depth))


def _in_floats(setting: Setting, pairs: int) -> Kernel | None:
    """Vectors where they are short or quickest; else the chains between the listed items."""
    if setting.is_complete and (encoding := _by_sorted_places(setting)) is not None:
        return _cityblock(setting, encoding, 1, pairs)
    on_positions, entries = setting.on == "positions", 2 * setting.longest
    features = 3 * setting.items // 2 * (setting.items if on_positions else setting.last + 1)
    rows = sum(map(len, setting.lists))
    chain_work = 400 + 3 * min(entries, 4 * setting.last) * setting.last
    is_quicker = features * (pairs // 16 + 4 * rows) < pairs * chain_work
    is_small = features * (pairs + 4 * rows) <= routes.MOST_PLAIN_WORK
    suits_vectors = features <= _FEW_FEATURES or is_quicker or is_small or on_positions
    if suits_vectors and features <= _MOST_FEATURES:
        unit = math.lcm(*setting.group_sizes())
        if unit * setting.items < 2**EXACT_BITS:
            encoding = ByItem(setting.sides, unit) if on_positions else _by_place(setting, unit)
            return _cityblock(setting, encoding, unit, pairs)
    if on_positions or setting.last > _MOST_QUADRATIC_PLACES:
        return None
    if not routes.is_worth_compiling("short lists", pairs * _plain_pair_work(setting)):
        return None
    return ShortLists(_digit_tree(setting), _weighing(setting), chain_work)


def _place_unit(setting: Setting) -> int:
    """What the weights of places are divided by at once. Small ones stay whole, and so exact."""
    denominator = setting.weights.denominator if setting.footrule else 1
    return denominator if denominator >= 2**32 else 1


def _divisor(setting: Setting) -> Fraction:
    """What is left to divide by."""
    if setting.footrule is None:
        return Fraction(setting.tree.scale.denominator)
    divisor = Fraction(setting.weights.denominator, _place_unit(setting))
    if not setting.footrule.normalized:
        return divisor * setting.tree.scale.denominator
    return divisor * setting.universe.divisor(setting.footrule, setting.last) or Fraction(1)


def _ceiling(setting: Setting) -> float:
    return 1.0 if setting.footrule and setting.footrule.normalized else math.inf


def _floats(values: Any, unit: int) -> NDArray[np.float64]:
    return np.array([value / unit for value in values], float)


def _by_sorted_places(setting: Setting) -> Encoding | None:
    below, unit = _weight_below(setting), _place_unit(setting)
    is_whole = unit == 1 and below[0] < 2**EXACT_BITS
    steps = zip(below, setting.weights.values, strict=False)
    cancels = not is_whole and any(0 < _MOST_CANCELLED * step < total for total, step in steps)
    if cancels or _are_too_many(setting, int(setting.sides.sizes.sum())):
        return None
    return BySortedPlaces(setting.sides, _floats(below, unit))


def _by_place(setting: Setting, unit: int) -> Encoding:
    grid = Grid(setting.sides, setting.last, setting.footrule is not None)
    values = setting.weights.values if setting.footrule else [1] * grid.width
    return ByPlace(setting.sides, grid, _floats(values, _place_unit(setting)), unit)


def _cityblock(setting: Setting, encoding: Encoding, unit: int, pairs: int) -> Kernel:
    weights = encoding.weights(np.array(setting.sides.lengths, float))
    is_whole = _place_unit(setting) == 1
    if is_whole and weights.sum() * encoding.largest < 2**24:
        weights = weights.astype(np.float32)  # Still exact, and twice as fast.
    is_compiled = routes.is_worth_compiling("vectors", pairs * len(weights))
    divisor, ceiling = float(_divisor(setting) * unit), _ceiling(setting)
    return CityblockKernel(encoding, weights, divisor, ceiling, float, is_compiled=is_compiled)


def _digit_tree(setting: Setting) -> DigitTree:
    if setting.shortest < setting.last:
        return setting.ground.derived(_sized_digit_tree)
    whole = ground_of(setting.tree, None, "").derived(_whole_digit_tree)
    return whole._replace(node=setting.listed.derived(_node_array))


def _sized_digit_tree(ground: Ground) -> DigitTree:
    return digit_tree(ground.tree, ground.sized, ground.nodes or ())


def _whole_digit_tree(ground: Ground) -> DigitTree:
    return digit_tree(ground.tree, None, ())


def _node_array(ground: Ground) -> NDArray[np.int64]:
    return np.array(ground.nodes, np.int64)


def _weighing(setting: Setting) -> Weighing:
    divisor, ceiling = float(_divisor(setting)), _ceiling(setting)
    if setting.footrule is None:
        return Weighing(False, np.ones(setting.last), np.ones(setting.last), divisor, ceiling)
    values, unit = setting.weights.values, _place_unit(setting)
    remaining = [(setting.ground.count or 2 * setting.last) - k - 1 for k in range(setting.last)]
    later = accumulate(v * r for v, r in zip(values[::-1], remaining[::-1], strict=True))
    folded = [total / (unit * r) for total, r in zip(later, remaining[::-1], strict=True)][::-1]
    return Weighing(True, _floats(values, unit), np.array(folded, float), divisor, ceiling)


def _plain_pair_work(setting: Setting) -> int:
    return _PLAIN_ENTRY_WORK * (setting.last + 1)


def _pair_by_pair(setting: Setting, dtype: type) -> Kernel:
    routes.note_route("pair by pair", "plain")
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
