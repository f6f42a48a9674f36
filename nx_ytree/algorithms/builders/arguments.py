"""Validate the arguments that the tree builders share."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Literal, TypeAlias, get_args

from nx_ytree._extras import require_extra
from nx_ytree._messages import shown
from nx_ytree._options import check_choice
from nx_ytree.exceptions import OptionError, WrongTypeError
from nx_ytree.model.coded import HoldsCodes
from nx_ytree.model.columns import is_set
from nx_ytree.model.items import Items, as_items
from nx_ytree.model.orderings import is_missing
from nx_ytree.model.types import Item

Shape: TypeAlias = Literal["tree", "y", "path"]


def check_shape(shape: str, *others: str) -> None:
    """Check that `shape` is a `Shape` or one of `others`, and that fitting is installed."""
    check_choice("shape", shape, (*get_args(Shape), *others))
    require_extra("fast", "Fitting a tree")


def leaf_items(items: Iterable[Item]) -> Items[Item]:
    """Validate items that will become leaves. A set is sorted, as its order varies between runs."""
    if isinstance(items, str | bytes | HoldsCodes):
        raise WrongTypeError(
            f"items must list the items, as profile.items does, not {shown(items)}."
        )
    leaves = as_items(sorted(items, key=repr) if is_set(items) else items)
    if any(map(is_missing, leaves)):
        raise OptionError("One of the items is missing (None or NaN). Name it, or remove it.")
    return leaves


def item_names(labels: Iterable[Hashable] | None, size: int) -> list[Hashable]:
    """Validate a ``labels=`` argument for `size` items. The default is 0 to size - 1."""
    if labels is None:
        return list(range(size))
    if isinstance(labels, set | frozenset):
        raise WrongTypeError("labels must be in the order of the items, and a set has no order.")
    try:
        names: list[Hashable] = labels.tolist() if hasattr(labels, "tolist") else list(labels)
        uses = Counter(names)
    except TypeError:
        raise WrongTypeError(f"labels must list hashable names, not {shown(labels)}.") from None
    if len(names) != size:
        raise OptionError(f"There are {size:,} items, but {len(names):,} labels.")
    if len(uses) < size:
        raise OptionError(f"The labels repeat {shown(uses.most_common(1)[0][0])}. Rename one.")
    for name in names:
        if name is None or (isinstance(name, float) and name != name):
            raise OptionError(f"The labels include {name}, which cannot be a node. Give it a name.")
    return names
