"""Turns two rankings into node numbers: the token on `source[i]` must reach `target[i]`."""

from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, cast

from nx_ytree._messages import check_choice, did_you_mean, listed
from nx_ytree.exceptions import UnknownNodeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import (
    distinct,
    is_mapping,
    items_of,
    mismatch,
    unknown_items,
)
from nx_ytree.model.types import Bound, Node, On, Ranking


class Reference(NamedTuple):
    """A valid ranking that others must match, in their items and in their places."""

    name: str
    places: Sequence[Hashable]
    items: Sequence[Hashable]
    item_set: set[Hashable]
    nodes: list[int]  # Of the items, or of the places.
    is_mapping: bool


def check_on(on: On) -> None:
    check_choice("on", on, ("items", "positions"))


def check_bound(bound: Bound | None) -> None:
    check_choice("bound", bound, (None, "lower", "upper"))


def reference(tree: NumberedTree[Node], ranking: Ranking[Hashable], name: str, on: On) -> Reference:
    items = items_of(ranking, name)
    item_set = distinct(items, name)
    keyed = is_mapping(ranking)
    places = list(cast(Mapping[Hashable, Hashable], ranking)) if keyed else range(len(items))
    index = cast(dict[Hashable, int], tree.index)
    try:
        nodes = list(map(index.__getitem__, items if on == "items" else places))
    except KeyError:
        if on == "items":
            raise unknown_items(tree, items, name, places if keyed else None) from None
        raise _unknown_places(tree, places, name, keyed) from None
    return Reference(name, places, items, item_set, nodes, keyed)


def items_by_place(first: Reference, ranking: Ranking[Hashable], name: str) -> Sequence[Hashable]:
    """A ranking's items in the order of the reference's places. The items are not checked."""
    if not (first.is_mapping or is_mapping(ranking)):
        return items_of(ranking, name)
    if is_mapping(ranking):
        held = cast(Mapping[Hashable, Hashable], ranking)
    else:
        held = dict(enumerate(items_of(ranking, name)))
    if len(held) != len(first.places) or not all(place in held for place in first.places):
        raise mismatch(first.places, first.name, held, name, "places")
    return [held[place] for place in first.places]


def check_items(
    tree: NumberedTree[Node], first: Reference, items: Sequence[Hashable], name: str, on: On
) -> None:
    """Refuse anything but the reference's items, each once."""
    if distinct(items, name) != first.item_set:
        if on == "items" and not all(item in tree for item in items):
            raise unknown_items(tree, items, name)
        raise mismatch(first.items, first.name, items, name)


def numbered_pair(
    tree: NumberedTree[Node], a: Ranking[Hashable], b: Ranking[Hashable], on: On
) -> tuple[list[int], list[int]]:
    check_on(on)
    first = reference(tree, a, "a", on)
    items = items_by_place(first, b, "b")
    check_items(tree, first, items, "b", on)
    if on == "items":
        return first.nodes, list(map(cast(dict[Hashable, int], tree.index).__getitem__, items))
    node_in_b = dict(zip(items, first.nodes, strict=True))
    return first.nodes, list(map(node_in_b.__getitem__, first.items))


def _unknown_places(
    tree: NumberedTree[Node], places: Sequence[Hashable], name: str, keyed: bool
) -> UnknownNodeError:
    unknown = [place for place in places if place not in tree]
    if keyed:
        hint = did_you_mean(unknown[0], tree.nodes)
    else:
        hint = (
            f" The places of this ordering are the numbers 0 to {len(places) - 1}; "
            "for other places, pass mappings from place to item."
        )
    return UnknownNodeError(
        f'With on="positions" the places of {name} must be nodes of the tree, '
        f"which lacks {listed(unknown)}.{hint}"
    )
