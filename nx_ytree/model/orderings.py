"""Read a single strict ranking, and build the error messages for invalid rankings.

In this module, `name` is what an error message calls the ranking, such as "a" or "rankings[3]".
"""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, MappingView, Sequence, Set
from decimal import Decimal
from numbers import Real
from typing import Any, cast

from nx_ytree._messages import did_you_mean, listed, shown, warn
from nx_ytree._remedies import Advice, Message, Option
from nx_ytree.exceptions import RankingError, UnknownNodeError, WrongTypeError
from nx_ytree.model.numbered_tree import NumberedTree
from nx_ytree.model.types import Item, Ranking

_CONVERT_HINT = Message(
    " A ranking lists the items, best first. If these are ranks or scores, ",
    Advice("convert them with from_ranks or from_scores.", "list the items in order instead."),
)


def items_of(ranking: Ranking[Item], name: str) -> Sequence[Item]:
    """The items of a ranking in order, with NumPy scalars converted to built-in values."""
    if isinstance(ranking, (list, tuple)):
        return ranking
    if isinstance(ranking, Mapping):
        return list(ranking.values())
    if isinstance(ranking, Set) and not isinstance(ranking, MappingView):
        raise WrongTypeError(f"{name} is a set, which has no order. Pass a list, best first.")
    if not isinstance(ranking, Iterable) or getattr(ranking, "ndim", 1) != 1:
        raise WrongTypeError(
            f"{name} must be a sequence of items, best first, or a mapping from place to item, "
            f"not {shown(ranking)}."
        )
    return cast(list[Item], ranking.tolist() if hasattr(ranking, "tolist") else list(ranking))


def is_missing(value: object) -> bool:
    """Whether a value is None, NaN, or pandas' NA or NaT."""
    if type(value) is str:  # This is the usual case, and the next test is slow.
        return False
    if isinstance(value, Real | Decimal):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def looks_numeric(items: Iterable[object]) -> bool:
    """Whether all the items are numbers, in which case they may really be ranks or scores."""
    return all(isinstance(item, Real) for item in items)


def distinct(items: Sequence[Item], name: str) -> set[Item]:
    """Return the items as a set. Raises an error if one is repeated or is not hashable."""
    try:
        unique = set(items)
    except TypeError as error:
        raise WrongTypeError(
            f"{name} contains a value that cannot be an item ({error}): {shown(items)}. "
            "A ranking is a flat sequence of hashable items, without ties. "
            "For a ranking with ties, use PartialRanking."
        ) from None
    if len(unique) < len(items):
        repeated = [item for item, count in Counter(items).items() if count > 1]
        hint = _CONVERT_HINT if looks_numeric(items) else " Each item must appear once."
        raise RankingError(Message(f"{name} repeats {listed(repeated)}.", hint))
    return unique


def mismatch_error(
    first: Collection[Hashable],
    first_name: str,
    second: Collection[Hashable],
    second_name: str,
    what: str = "items",
    hint: str = "",
) -> RankingError:
    """Build the error for two rankings that have different items, or different places.

    `what` is "items" or "places". `hint` is a hint to append to the message.
    """
    differences = []
    for own, name, other in ((first, first_name, set(second)), (second, second_name, set(first))):
        if unshared := [item for item in own if item not in other]:
            differences.append(f"only {name} has {listed(unshared)}")
    hint = _CONVERT_HINT if any(isinstance(item, float) for item in second) else hint
    problem = (
        f"{first_name} and {second_name} must have the same {what}, but {'; '.join(differences)}."
    )
    return RankingError(Message(problem, hint))


def unknown_items_error(
    tree: NumberedTree[Any],
    items: Sequence[Hashable],
    name: str,
    places: Sequence[Hashable] | None = None,
) -> UnknownNodeError:
    """Build the error for items that are not nodes of the tree, with a hint at the likely cause.

    `places` holds the keys of the ranking, if it was a mapping.
    """
    unknown = [item for item in items if item not in tree]
    places_are_nodes = places is not None and all(place in tree for place in places)
    on_positions = Option("on", "positions")
    hint: str
    if places_are_nodes and looks_numeric(items):
        hint = _CONVERT_HINT
    elif places_are_nodes:
        hint = Message(
            " Its keys are nodes. If the tree describes places, pass ", on_positions, "."
        )
    elif len(unknown) == len(items) and all(place in tree for place in range(len(items))):
        hint = Message(" If the tree's nodes are places, pass ", on_positions, ".")
    elif len(unknown) == len(items) and tree.unknown_item_hint:
        hint = tree.unknown_item_hint
    elif looks_numeric(items) and not all(str(item) in tree for item in unknown):
        hint = _CONVERT_HINT
    else:
        hint = did_you_mean(unknown[0], tree.nodes)
    which = "which is not a node" if len(unknown) == 1 else "which are not nodes"
    return UnknownNodeError(Message(f"{name} has {listed(unknown)}, {which} of the tree.", hint))


class RowNumbers(tuple[Hashable, ...]):
    """An unnamed integer index of pandas. It may be only the row numbers from before a sort."""


def headers_of(values: object) -> tuple[Hashable, ...] | None:
    """The index of a pandas Series or frame, or None for any other object."""
    index: Any = getattr(values, "index", None)
    if not hasattr(index, "tolist"):
        return None
    is_numbering = index.name is None and index.dtype.kind in "iu"
    return (RowNumbers if is_numbering else tuple)(index.tolist())


def check_headers(
    first: Sequence[Hashable] | None, first_name: str, other: Sequence[Hashable] | None, name: str
) -> None:
    """Raise an error if two pandas objects have the same labels in different orders.

    That is ambiguous: the caller may expect the values to be matched by label, or by position. If
    both indexes look like row numbers, the values are matched by position, with at most a warning.
    """
    if first is None or other is None or first == other:
        return
    shared = set(first) & set(other)
    if all(a == b or not {a, b} & shared for a, b in zip(first, other, strict=False)):
        return
    problem = f"{first_name} and {name} have their labels in different orders"
    if not (isinstance(first, RowNumbers) and isinstance(other, RowNumbers)):
        raise RankingError(
            f"{problem}: {listed(first)}; and {listed(other)}. To match them by label, put "
            "them in the same order, for example with reindex. To match them by position, "
            "pass lists or arrays."
        )
    if len(shared) == len(first):
        warn(
            f"{problem}. Each was read in its own order, best first. If that is what you "
            "meant, pass lists. If the labels name the places, pass dicts."
        )
