"""Where rankings are compared: a tree, and the nodes of it that could have been ranked."""

from collections import deque
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar, cast

from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option, Part
from nx_ytree.engine.placement import ranked_nodes
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.kernels.cuts import ItemTree, diameter, item_tree
from nx_ytree.kernels.place_weights import has_float
from nx_ytree.model.lengths import Scale
from nx_ytree.model.metrics import Footrule
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.orderings import looks_numeric, unknown_items
from nx_ytree.model.rooted import RootedTree
from nx_ytree.model.types import On

_Derived = TypeVar("_Derived")


class Ground:
    """`nodes` are the items, or on positions the places. They are None if nobody has said."""

    def __init__(self, tree: RootedTree, nodes: Sequence[int] | None) -> None:
        self.tree, self.nodes = tree, nodes
        self.count = None if nodes is None else len(nodes)
        self._cache: dict[object, Any] = {}

    def __reduce__(self) -> tuple[type["Ground"], tuple[RootedTree, Sequence[int] | None]]:
        return Ground, (self.tree, self.nodes)

    def derived(self, build: Callable[["Ground"], _Derived]) -> _Derived:
        """`build(self)`, computed once."""
        if build not in self._cache:
            self._cache[build] = build(self)
        return cast(_Derived, self._cache[build])

    @cached_property
    def sized(self) -> ItemTree:
        assert self.nodes is not None
        return item_tree(self.tree, self.nodes)

    @cached_property
    def diameter(self) -> int:
        if self.nodes is None:
            return diameter(self.tree, range(len(self.tree.parent)))
        return self.sized.diameter


def item_nodes(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    name: str,
    places: Sequence[Hashable] | None = None,
) -> list[int]:
    try:
        return list(map(tree.index.__getitem__, items))
    except KeyError:
        raise unknown_items(tree, items, name, places) from None


def ground_of(
    tree: NumberedTree[Any], items: Sequence[Hashable] | None, name: str, on: On = "items"
) -> Ground:
    """The last few are kept, so that many short lists pay once for a large set of items.

    On positions, `items` are the places. They must not change afterwards.
    """
    if items is None:
        return tree.derived(_open_ground)
    recent = tree.derived(_recent_grounds)
    for known, ground in tuple(recent):
        if known is items or known == items:
            return ground
    if on == "items":
        nodes = item_nodes(tree, items, name)
    else:
        nodes = ranked_nodes(tree, items, items, name, on)
    ground = Ground(tree.rooted, nodes)
    recent.append((items, ground))
    return ground


def _open_ground(tree: NumberedTree[Any]) -> Ground:
    return Ground(tree.rooted, None)


def _recent_grounds(tree: NumberedTree[Any]) -> deque[tuple[Sequence[Hashable], Ground]]:
    return deque(maxlen=3)


def check_footrule_applies(on: On, places: Sequence[Hashable] | None, name: str) -> None:
    if on != "items":
        raise OptionError(
            Message(
                "The footrule needs a tree of items, so it cannot take ",
                Option("on", on),
                ". For a tree of places, pass ",
                Option("metric", "displacement"),
                ".",
            )
        )
    keys: Any = places
    if keys is not None and not (looks_numeric(keys) and list(keys) == sorted(keys)):
        raise RankingError(
            f"The footrule needs to know which places are the top, but {name} is a mapping whose "
            f"keys, {listed(keys)}, are not rising numbers. Pass its items as a list, best first; "
            "or use the displacement, to which the order of places is nothing."
        )


def items_needed(why: str, shortest: int | None = None, how: Part | None = None) -> RankingError:
    """The error for a distance that depends on what a ranking leaves out."""
    message = Message(
        f"{why}, so the distance depends on what else could have been ranked. ",
        Message("Name all the items with ", how or Option("items")),
    )
    if shortest:
        depth = Option("depth", shortest)
        message = Message(message, "; or look no deeper than every list goes, with ", depth)
    return RankingError(Message(message, "."))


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
