"""One pair of rankings, from labels to an exact number.

Chooses among the exact kernels for one pair. Lengths are in the tree's integer units.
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
from nx_ytree.model.metrics import Footrule, effective_depth
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.partial import AnyRanking, check_among
from nx_ytree.model.types import On
from nx_ytree.model.validation import (
    CheckedRanking,
    as_ranking,
    carried_items,
    check_same_items,
    warn_if_ranks,
)
from nx_ytree.transport.displacement import (
    displacement_length,
    position_displacement,
)
from nx_ytree.transport.footrule import (
    _last_place,
    footrule_value,
)
from nx_ytree.transport.place_weights import (
    has_float,
    has_whole_weights,
)
from nx_ytree.transport.universe import (
    ItemNodes,
    Listing,
    Row,
    Universe,
    check_footrule_applies,
    choose_universe,
    item_nodes,
    item_nodes_of,
    items_needed,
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
    first, second, known = _checked_pair(a, b, items)
    is_same = first.item_set == second.item_set
    if known is None and not is_same:
        _check_gaps_are_meant(first, second, tree if on == "items" else None, may_cut=False)
    if on == "items":
        warn_if_ranks(first, tree)
        rows = _row(tree, first), _row(tree, second)
        universe = _universe(tree, None, first, second, known, rows[0])
        length = exact_value(universe, *rows, None, on)
    else:
        length = _position_displacement(tree, first, second, known)
    return exact_number(length, tree.scale, None, is_whole=type(length) is int)


def pair_footrule(
    tree: _Tree,
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    items: Iterable[Hashable] | None,
    footrule: Footrule,
) -> float:
    first, second, known = _checked_pair(a, b, items)
    warn_if_ranks(first, tree)
    check_footrule_applies("items", first.places, "a")
    rows = _row(tree, first), _row(tree, second)
    if known is None and effective_depth(footrule) is None:
        _check_gaps_are_meant(first, second, tree, may_cut=True)
    universe = _universe(tree, footrule, first, second, known, rows[0])
    value = exact_value(universe, *rows, footrule, "items")
    is_whole = type(value) is int and has_whole_weights(footrule)
    return exact_number(value, tree.scale, footrule, is_whole=is_whole)


def _listing(a: _Checked, b: _Checked, known: Items[Hashable] | None) -> Listing:
    shortest, longest = sorted((len(a.listed), len(b.listed)))
    if known is not None:
        return Listing(source_of(known), len(known), shortest, longest)
    size = len(a.item_set | b.item_set)
    is_implied = size == shortest and not (a.is_partial or b.is_partial)
    return Listing("implied" if is_implied else "unknown", size, shortest, longest)


def _universe(
    tree: _Tree,
    footrule: Footrule | None,
    a: _Checked,
    b: _Checked,
    known: Items[Hashable] | None,
    nodes_of_a: Row,
) -> Universe:
    """The universe of a pair on a tree of items."""
    listing = _listing(a, b, known)

    def ground() -> ItemNodes:
        if known is None:
            return ItemNodes(tree.rooted, nodes_of_a.listed)
        return item_nodes_of(tree, known, "items")

    def error() -> RankingError:
        if footrule is None:
            return items_needed("a and b have different lengths")
        return items_needed(_DIFFERENT_ITEMS, listing.shortest)

    return choose_universe(tree, footrule, "items", listing, ground, error)


def _position_displacement(
    tree: _Tree, a: _Checked, b: _Checked, known: Items[Hashable] | None
) -> Fraction | int:
    listing, is_same = _listing(a, b, known), a.item_set == b.item_set

    def ground() -> ItemNodes:
        if a.places is not None and not is_same:
            raise mismatch(a.listed, "a", b.listed, "b")
        places = a.places or range(len(a.listed) if is_same else listing.size)
        return item_nodes_of(tree, places, "a", "positions")

    error = partial(items_needed, _DIFFERENT_ITEMS)
    universe = choose_universe(tree, None, "positions", listing, ground, error)
    first, second = (Row(cast(Sequence[int], own.listed), own.tied) for own in (a, b))
    return exact_value(universe, first, second, None, "positions")


def _checked_pair(
    a: AnyRanking[Hashable], b: AnyRanking[Hashable], items: Iterable[Hashable] | None
) -> tuple[_Checked, _Checked, Items[Hashable] | None]:
    """Both rankings, and the set of items that they or the caller name."""
    first = as_ranking(a, "a")
    second = as_ranking(b, "b", first)
    known = carried_items((first, second), None if items is None else declared_items(items))
    for ranking in (first, second):
        if known is not None and ranking.items is not known:
            check_among(known, ranking.listed, ranking.name)
    return first, second, known


def _check_gaps_are_meant(a: _Checked, b: _Checked, tree: _Tree | None, *, may_cut: bool) -> None:
    """Two plain lists of different items are more often a slip than two short rankings."""
    if a.is_partial or b.is_partial:
        return
    try:
        check_same_items(a, b, tree)
    except UnknownNodeError:
        raise
    except RankingError as error:
        shortest = min(len(a.listed), len(b.listed))
        way = Message(" If they are short rankings, name all the items with ", Option("items"))
        if may_cut and shortest:
            way = Message(way, "; if they are top-k lists, pass ", Option("depth", shortest))
        raise RankingError(Message(message_of(error), way, ".")) from None


def _row(tree: _Tree, ranking: _Checked) -> Row:
    return Row(item_nodes(tree, ranking.listed, ranking.name, ranking.places), ranking.tied)


def exact_value(
    universe: Universe, a: Row, b: Row, footrule: Footrule | None, on: On
) -> Fraction | int:
    """The footrule; or, for None, the displacement. It is a length, unless it is normalized."""
    ground = universe.ground
    if footrule is None:
        return (displacement_length if on == "items" else position_displacement)(ground, a, b)
    length = footrule_value(ground, a, b, footrule)
    if not footrule.normalized:
        return length
    divisor = universe.divisor(footrule, _last_place(ground, a, b, footrule))
    return length / divisor if divisor else Fraction()


def exact_number(
    length: Fraction | int, scale: Scale, footrule: Footrule | None, *, is_whole: bool
) -> float:
    """A length as the kind of number that its weights, and any division, call for."""
    is_float = scale.kind == "float" or (footrule is not None and has_float(footrule))
    unit = 1 if footrule is not None and footrule.normalized else scale.denominator
    if is_whole and scale.kind == "int" and not is_float:
        return int(length)
    kind = Scale("float" if is_float else "fraction", length.denominator * unit)
    return kind.number(length.numerator)
