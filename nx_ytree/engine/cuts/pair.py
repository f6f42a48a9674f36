"""One pair of rankings, from labels to an exact number."""

from collections.abc import Hashable, Iterable
from typing import Any

from nx_ytree._remedies import Message, Option, message_of
from nx_ytree.engine.cuts.exact import (
    Row,
    displacement_length,
    footrule_value,
    position_displacement,
)
from nx_ytree.engine.cuts.ground import (
    Ground,
    check_footrule_applies,
    exact_number,
    ground_of,
    item_nodes,
    items_needed,
)
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.kernels.place_weights import has_whole_weights
from nx_ytree.model.gate import CheckedRanking, as_ranking, check_same_items
from nx_ytree.model.items import Items, as_items
from nx_ytree.model.metrics import Footrule, reach_of
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import mismatch
from nx_ytree.model.partial import AnyRanking, check_among
from nx_ytree.model.types import On

_Tree = NumberedTree[Any]
_Checked = CheckedRanking[Hashable]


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
        if on == "positions":
            raise items_needed("a and b list different items")
        if len(first.listed) != len(second.listed):
            raise items_needed("a and b have different lengths")
    if on == "items":
        rows = _row(tree, first), _row(tree, second)
        ground = Ground(tree.rooted, rows[0].listed) if is_same else ground_of(tree, None, "")
        ground = ground if known is None else ground_of(tree, known, "items")
        length = displacement_length(ground, *rows)
    else:
        if first.places is not None and not is_same:
            raise mismatch(first.listed, "a", second.listed, "b")
        places = first.places or range(len(first.listed if is_same or not known else known))
        rows = (Row(ranking.listed, ranking.tied) for ranking in (first, second))  # type: ignore[arg-type,assignment]
        length = position_displacement(ground_of(tree, places, "a", on), *rows)
    return exact_number(length, tree.scale, None, is_whole=type(length) is int)


def pair_footrule(
    tree: _Tree,
    a: AnyRanking[Hashable],
    b: AnyRanking[Hashable],
    items: Iterable[Hashable] | None,
    footrule: Footrule,
) -> float:
    first, second, known = _checked_pair(a, b, items)
    check_footrule_applies("items", first.places, "a")
    rows = _row(tree, first), _row(tree, second)
    reach, shortest = reach_of(footrule), min(len(first.listed), len(second.listed))
    is_within = reach is not None and reach <= shortest
    if known is not None:
        ground = ground_of(tree, known, "items")
    elif first.item_set != second.item_set:
        if reach is None:
            _check_gaps_are_meant(first, second, tree, may_cut=True)
        if not is_within:
            raise items_needed("a and b list different items", shortest)
        ground = ground_of(tree, None, "")
    elif is_within and (reach == shortest or (first.is_partial and second.is_partial)):
        ground = ground_of(tree, None, "")  # Top-k lists, whose items only happen to agree.
    else:
        ground = Ground(tree.rooted, rows[0].listed)
    value = footrule_value(ground, *rows, footrule)
    is_whole = type(value) is int and has_whole_weights(footrule)
    return exact_number(value, tree.scale, footrule, is_whole=is_whole)


def _checked_pair(
    a: AnyRanking[Hashable], b: AnyRanking[Hashable], items: Iterable[Hashable] | None
) -> tuple[_Checked, _Checked, Items[Hashable] | None]:
    """Both rankings, and the set of items that they or the caller name."""
    first = as_ranking(a, "a")
    second = as_ranking(b, "b", first)
    known, name = None if items is None else as_items(items), "items"
    for ranking in (first, second):
        if known is None:
            known, name = ranking.items, f"the items of {ranking.name}"
        elif ranking.items is not None and not known.has_same(ranking.items):
            raise mismatch(known, name, ranking.items, f"the items of {ranking.name}")
    for ranking in (first, second):
        if known is not None and ranking.items is None:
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
