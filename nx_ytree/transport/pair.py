"""The exact footrule or displacement of one pair of rankings, from labels to the returned number.

The steps are: validate both rankings, choose their universe, call `exact_distance`, and convert
the result with `as_number`. None of them needs NumPy.
"""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, cast

from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.coded import source_of
from nx_ytree.model.items import Items, declared_items
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import mismatch_error
from nx_ytree.model.partial import AnyRanking, check_among
from nx_ytree.model.types import On
from nx_ytree.model.validation import (
    CheckedRanking,
    as_ranking,
    carried_items,
    check_same_items,
    warn_if_ranks,
)
from nx_ytree.transport.definitions import (
    DISPLACEMENT,
    Displacement,
    NodeRanking,
    TransportMetric,
    check_footrule_applies,
    depth_of,
    has_float_weights,
    has_integer_weights,
    is_normalized,
)
from nx_ytree.transport.displacement import displacement_on_items, displacement_on_positions
from nx_ytree.transport.footrule import exact_footrule, last_compared_place
from nx_ytree.transport.universe import (
    ItemSet,
    RankingsSummary,
    Universe,
    cached_item_set,
    choose_universe,
    items_needed_error,
    nodes_of,
)

_Tree = NumberedTree[Any]
_Checked = CheckedRanking[Hashable]
_DIFFERENT_ITEMS = "a and b list different items"


def pair_displacement(
    tree: _Tree,
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    items: Iterable[Hashable] | None,
    on: On,
) -> float:
    """Return what the public `displacement` returns."""
    if on == "items":
        universe, first, second = pair_on_items(tree, a, b, items, DISPLACEMENT)
    else:
        universe, first, second = _pair_on_positions(tree, a, b, items)
    distance = exact_distance(universe, first, second, DISPLACEMENT, on)
    return as_number(distance, tree.scale, DISPLACEMENT, is_integer=type(distance) is int)


def pair_footrule(
    tree: _Tree,
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    items: Iterable[Hashable] | None,
    footrule: Footrule,
) -> float:
    """Return what the public `footrule_distance` returns."""
    universe, first, second = pair_on_items(tree, a, b, items, footrule)
    distance = exact_distance(universe, first, second, footrule, "items")
    is_integer = type(distance) is int and has_integer_weights(footrule)
    return as_number(distance, tree.scale, footrule, is_integer=is_integer)


def pair_on_items(
    tree: _Tree,
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    items: Iterable[Hashable] | None,
    metric: TransportMetric,
) -> tuple[Universe, NodeRanking, NodeRanking]:
    """Validate two rankings of a tree's nodes, and return their universe and their nodes."""
    first, second, named_items = _validated_pair(a, b, items)
    is_footrule = isinstance(metric, Footrule)
    warn_if_ranks(first, tree)
    if is_footrule:
        check_footrule_applies("items", first.places, "a")
    rankings = _as_nodes(tree, first), _as_nodes(tree, second)
    if named_items is None and depth_of(metric) is None:
        _check_plain_lists_match(first, second, tree, hint_depth=is_footrule)
    return _universe_on_items(tree, metric, first, second, named_items, rankings[0]), *rankings


def _pair_on_positions(
    tree: _Tree, a: AnyRanking[Hashable], b: AnyRanking[Hashable], items: Iterable[Hashable] | None
) -> tuple[Universe, NodeRanking, NodeRanking]:
    first, second, named_items = _validated_pair(a, b, items)
    if named_items is None:
        _check_plain_lists_match(first, second, None, hint_depth=False)
    universe = _universe_on_positions(tree, first, second, named_items)
    return universe, _as_labels(first), _as_labels(second)


def exact_distance(
    universe: Universe, a: NodeRanking, b: NodeRanking, metric: TransportMetric, on: On
) -> Fraction | int:
    """Return the distance in the tree's integer units, or as a ratio if it is normalized."""
    item_set = universe.item_set
    if isinstance(metric, Displacement):
        displacement = displacement_on_items if on == "items" else displacement_on_positions
        return displacement(item_set, a, b)
    distance = exact_footrule(item_set, a, b, metric)
    if not metric.normalized:
        return distance
    normalizer = universe.normalizer(metric, last_compared_place(item_set, a, b, metric))
    return distance / normalizer if normalizer else Fraction()


def as_number(
    distance: Fraction | int, scale: Scale, metric: TransportMetric, *, is_integer: bool
) -> float:
    """Convert a result of `exact_distance` to the int, Fraction or float that a user gets.

    `is_integer` says that nothing was divided. The type then follows the weights alone, and never
    whether a quotient happens to be an integer.
    """
    is_float = scale.kind == "float" or has_float_weights(metric)
    if is_integer and scale.kind == "int" and not is_float:
        return int(distance)
    unit = 1 if is_normalized(metric) else scale.denominator
    result_scale = Scale("float" if is_float else "fraction", distance.denominator * unit)
    return result_scale.number(distance.numerator)


def _validated_pair(
    a: AnyRanking[Hashable], b: AnyRanking[Hashable], items: Iterable[Hashable] | None
) -> tuple[_Checked, _Checked, Items[Hashable] | None]:
    """Return both rankings, validated, and the set of items if they or the caller name one."""
    first = as_ranking(a, "a")
    second = as_ranking(b, "b", first)
    named_items = carried_items((first, second), None if items is None else declared_items(items))
    for ranking in (first, second):
        if named_items is not None and ranking.items is not named_items:
            check_among(named_items, ranking.listed, ranking.name)
    return first, second, named_items


def _check_plain_lists_match(
    a: _Checked, b: _Checked, tree: _Tree | None, *, hint_depth: bool
) -> None:
    """Raise an error for two plain lists of different items, which are usually a mistake."""
    if a.is_partial or b.is_partial:
        return
    try:
        check_same_items(a, b, tree)
    except UnknownNodeError:
        raise
    except RankingError as error:
        shortest = min(len(a.listed), len(b.listed))
        hint = Message(" If they are short rankings, name all the items with ", Option("items"))
        if hint_depth and shortest:
            hint = Message(hint, "; if they are top-k lists, pass ", Option("depth", shortest))
        raise RankingError(Message(message_of(error), hint, ".")) from None


def _as_nodes(tree: _Tree, ranking: _Checked) -> NodeRanking:
    return NodeRanking(nodes_of(tree, ranking.listed, ranking.name, ranking.places), ranking.tied)


def _as_labels(ranking: _Checked) -> NodeRanking:
    """On positions, items are only compared for equality, so their labels can serve as numbers."""
    return NodeRanking(cast(Sequence[int], ranking.listed), ranking.tied)


def _summarize(a: _Checked, b: _Checked, named_items: Items[Hashable] | None) -> RankingsSummary:
    shortest, longest = sorted((len(a.listed), len(b.listed)))
    if named_items is not None:
        return RankingsSummary(source_of(named_items), len(named_items), shortest, longest)
    item_count = len(a.item_set | b.item_set)
    is_implied = item_count == shortest and not (a.is_partial or b.is_partial)
    return RankingsSummary("implied" if is_implied else "unknown", item_count, shortest, longest)


def _universe_on_items(
    tree: _Tree,
    metric: TransportMetric,
    a: _Checked,
    b: _Checked,
    named_items: Items[Hashable] | None,
    nodes_of_a: NodeRanking,
) -> Universe:
    summary = _summarize(a, b, named_items)

    def get_item_set() -> ItemSet:
        if named_items is None:  # This is called only if both rankings list the same items.
            return ItemSet(tree.rooted, nodes_of_a.listed)
        return cached_item_set(tree, named_items, "items")

    def make_error() -> RankingError:
        if isinstance(metric, Displacement):
            return items_needed_error("a and b have different lengths")
        return items_needed_error(_DIFFERENT_ITEMS, summary.shortest)

    return choose_universe(tree, metric, "items", summary, get_item_set, make_error)


def _universe_on_positions(
    tree: _Tree, a: _Checked, b: _Checked, named_items: Items[Hashable] | None
) -> Universe:
    summary, have_same_items = _summarize(a, b, named_items), a.item_set == b.item_set

    def get_places() -> ItemSet:
        if a.places is not None and not have_same_items:
            raise mismatch_error(a.listed, "a", b.listed, "b")
        places = a.places or range(len(a.listed) if have_same_items else summary.item_count)
        return cached_item_set(tree, places, "a", "positions")

    make_error = partial(items_needed_error, _DIFFERENT_ITEMS)
    return choose_universe(tree, DISPLACEMENT, "positions", summary, get_places, make_error)
