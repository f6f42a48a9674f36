"""Puts strict rankings on the tree's nodes: the token on `source[i]` must reach `target[i]`."""

from collections.abc import Hashable, Sequence
from typing import Any

from nx_ytree._messages import did_you_mean, listed
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.engine.options import check_on
from nx_ytree.exceptions import RankingError, UnknownNodeError
from nx_ytree.model.gate import as_ranking, check_same_items, numbered_lists, warn_if_ranks
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import unknown_items
from nx_ytree.model.partial import AnyRanking
from nx_ytree.model.types import On

_FOOTRULE = Option("metric", "footrule")
_FOR_A_PAIR = Advice(" (for one pair, footrule_distance)")
SHORT_LISTS = Message(
    " If they are meant to differ, use ",
    _FOOTRULE,
    Advice(' with a Profile made with incomplete="keep", or footrule_distance with items='),
    ".",
)


def not_strict(name: str) -> RankingError:
    """The swap distance's error for a partial ranking."""
    return RankingError(
        Message(
            f"{name} has a tie or leaves out an item, and the swap distance is only for strict "
            "rankings of the same items. Use ",
            _FOOTRULE,
            _FOR_A_PAIR,
            " or ",
            Option("metric", "displacement"),
            ", which take any ranking.",
        )
    )


def ranked_nodes(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    places: Sequence[Hashable] | None,
    name: str,
    on: On,
) -> list[int]:
    """The node of each item; or, on positions, of each place. `places` are a mapping's keys."""
    wanted = items if on == "items" else places or range(len(items))
    try:
        return list(map(tree.index.__getitem__, wanted))
    except KeyError:
        if on == "items":
            raise unknown_items(tree, items, name, places) from None
        raise _unknown_places(tree, wanted, name) from None


def numbered_pair(
    tree: NumberedTree[Any], a: AnyRanking[Hashable], b: AnyRanking[Hashable], on: On
) -> tuple[list[int], list[int]]:
    if on == "items" and (pair := numbered_lists(tree.index.__getitem__, a, b)):
        return pair
    check_on(on)
    first = as_ranking(a, "a")
    source = ranked_nodes(tree, first.listed, first.places, "a", on)
    second = as_ranking(b, "b", first)
    if first.is_partial or second.is_partial:
        for ranking, other in ((first, second), (second, first)):
            if not ranking.is_strict or not ranking.item_set >= other.item_set:
                raise not_strict(ranking.name)
    check_same_items(first, second, tree if on == "items" else None, SHORT_LISTS)
    if on == "items":
        warn_if_ranks(first, tree)
        return source, list(map(tree.index.__getitem__, second.listed))
    node_in_b = dict(zip(second.listed, source, strict=True))
    return source, list(map(node_in_b.__getitem__, first.listed))


def _unknown_places(
    tree: NumberedTree[Any], places: Sequence[Hashable], name: str
) -> UnknownNodeError:
    unknown = [place for place in places if place not in tree]
    if isinstance(places, range):
        hint = (
            f" The places of this ordering are the numbers 0 to {len(places) - 1}; "
            "for other places, pass mappings from place to item."
        )
    else:
        hint = did_you_mean(unknown[0], tree.nodes)
    fault = f" the places of {name} must be nodes of the tree, which lacks {listed(unknown)}.{hint}"
    return UnknownNodeError(Message("With ", Option("on", "positions"), fault))
