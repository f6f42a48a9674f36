"""Reads one ranking, and says how two fail to match."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Mapping, MappingView, Sequence, Set
from numbers import Real
from typing import cast

from nx_ytree._messages import listed, shown
from nx_ytree.exceptions import RankingError, WrongTypeError
from nx_ytree.model.types import Item, Ranking

CONVERT_HINT = (
    " A ranking lists the items, best first. If these are ranks or scores, "
    "convert them with from_ranks or from_scores."
)


def is_mapping(ranking: object) -> bool:
    return type(ranking) is not list and type(ranking) is not tuple and isinstance(ranking, Mapping)


def items_of(ranking: Ranking[Item], name: str) -> Sequence[Item]:
    """A ranking's items in the order of its places, as built-in values."""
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


def looks_numeric(items: Iterable[object]) -> bool:
    return all(isinstance(item, Real) for item in items)


def distinct(items: Sequence[Item], name: str) -> set[Item]:
    """The set of the items, which must be hashable and not repeat."""
    try:
        unique = set(items)
    except TypeError as error:
        raise WrongTypeError(
            f"{name} holds something that cannot be an item ({error}): {shown(items)}. "
            "A ranking is a flat sequence of hashable items, without ties."
        ) from None
    if len(unique) < len(items):
        repeated = [item for item, count in Counter(items).items() if count > 1]
        hint = CONVERT_HINT if looks_numeric(items) else " Each item must appear once."
        raise RankingError(f"{name} repeats {listed(repeated)}.{hint}")
    return unique


def mismatch(
    first: Collection[Hashable],
    first_name: str,
    second: Collection[Hashable],
    second_name: str,
    what: str = "items",
) -> RankingError:
    """The error for two rankings whose items, or places, differ."""
    faults = []
    for own, name, other in ((first, first_name, set(second)), (second, second_name, set(first))):
        if alone := [item for item in own if item not in other]:
            faults.append(f"only {name} has {listed(alone)}")
    hint = CONVERT_HINT if any(isinstance(item, float) for item in second) else ""
    return RankingError(
        f"{first_name} and {second_name} must have the same {what}, but {'; '.join(faults)}.{hint}"
    )
