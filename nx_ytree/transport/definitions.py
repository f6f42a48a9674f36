"""The terms of the definition as values: the metric, a ranking, and the weights p(k) of places."""

import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import attrs

from nx_ytree._memory import check_memory
from nx_ytree._messages import listed
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import OptionError, RankingError
from nx_ytree.model.metrics import Footrule, Metric, effective_depth
from nx_ytree.model.orderings import looks_numeric
from nx_ytree.model.partial import tie_groups
from nx_ytree.model.types import On

# The exact powers of a float discount grow by 53 bits at each place. With more places than this,
# the weights are computed in fixed point instead.
_MAX_EXACT_PLACES = 64
_GUARD_BITS = 160  # Extra precision in fixed point, so that the error cannot show in a float.
_RANGE_BITS = 2200  # No length lifts a weight below 2**-2200 above 0.0, so those are dropped.
_MAX_CACHED_PLACES = 10_000  # Longer lists of weights would hold too much memory in the cache.

Groups = Sequence[Sequence[int]]  # A ranking's tie groups, best first, as node numbers.


@attrs.frozen
class Displacement:
    """The displacement. It is the counterpart of `Footrule`, and has no options."""


DISPLACEMENT = Displacement()
TransportMetric: TypeAlias = Footrule | Displacement


class NodeRanking(NamedTuple):
    """One ranking as the exact algorithms take it."""

    listed: Sequence[int]  # Its nodes, best first. On positions, any keys for its items.
    tied: bytes  # 1 where an entry is tied with the one before. Empty if there is no tie.

    def groups(self) -> list[Sequence[int]]:
        return list(tie_groups(self.listed, self.tied))

    def is_strict_to(self, place: int) -> bool:
        """Return whether each of the first `place` places has one item to itself."""
        return len(self.listed) >= place and 1 not in self.tied[: place + 1]

    def top(self, place: int) -> "NodeRanking":
        """Return the ranking with only the groups that begin in the first `place` places."""
        end = self.tied.find(0, place) if self.tied else place
        return self if end < 0 else NodeRanking(self.listed[:end], self.tied[:end])


class PlaceWeights(NamedTuple):
    """The footrule's weights as integers: p(k) is `values[k - 1] / denominator`."""

    values: Sequence[int]
    denominator: int
    ceiling: Fraction  # An upper bound on the footrule if no two items are more than 1 apart.


def transport_metric(metric: Metric) -> TransportMetric:
    """Return the value of a caller's ``metric=``, which may be a name other than "swaps"."""
    if isinstance(metric, Footrule):
        return metric
    return Footrule() if metric == "footrule" else DISPLACEMENT


def depth_of(metric: TransportMetric) -> int | None:
    """Return the last place that the metric looks at, or None if it looks at them all."""
    return effective_depth(metric) if isinstance(metric, Footrule) else None


def is_normalized(metric: TransportMetric) -> bool:
    return isinstance(metric, Footrule) and metric.normalized


def has_float_weights(metric: TransportMetric) -> bool:
    """Return whether a weight of a place is a float, which makes every distance a float."""
    if isinstance(metric, Displacement):
        return False
    discount = metric.discount
    return float in map(type, discount if isinstance(discount, tuple) else [discount])


def has_integer_weights(metric: TransportMetric) -> bool:
    """Return whether complete rankings have an integer distance when the lengths are integers."""
    if isinstance(metric, Displacement):
        return True
    discount = metric.discount or ()
    are_integers = isinstance(discount, tuple) and set(map(type, discount)) <= {int}
    return are_integers and not metric.normalized


def last_weighted_place(metric: TransportMetric, item_count: int | None) -> int | None:
    """Return the last place that can add to a distance, or None if the metric sets no limit.

    For the footrule it is at most n - 1, because all rankings of n items have the same top n.
    """
    if isinstance(metric, Displacement):
        return None
    depth = effective_depth(metric)
    if item_count is None:
        return depth
    return max(min(item_count - 1, item_count if depth is None else depth), 0)


def check_footrule_applies(on: On, places: Sequence[Hashable] | None, name: str) -> None:
    """Raise an error unless the tree's nodes are items and the places have a clear order.

    `places` are the keys of the ranking called `name`, if it was a mapping.
    """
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
            f"The footrule needs to know the order of the places, but {name} is a mapping whose "
            f"keys, {listed(keys)}, are not numbers in increasing order. Pass its items as a list, "
            "best first, or use the displacement, which does not depend on the order of the places."
        )


def place_weights(footrule: Footrule, item_count: int | None, last_place: int) -> PlaceWeights:
    """Return the weights of places 1 to `last_place`, with all later weights merged into the last.

    The rankings must list nothing after `last_place`, or else the footrule must stop there. After
    that place, the difference between two top k falls linearly to 0 at k = n. So each later term
    is a fixed multiple of the last one, and needs no work of its own.
    """
    compute = _place_weights if last_place <= _MAX_CACHED_PLACES else _place_weights.__wrapped__
    return compute(footrule, has_float_weights(footrule), item_count, last_place)


@lru_cache(maxsize=64)
def _place_weights(
    footrule: Footrule, is_float: bool, item_count: int | None, last: int
) -> PlaceWeights:
    """`is_float` is only part of the cache key: a float is equal to the same `Fraction`."""
    max_place = last if item_count is None else last_weighted_place(footrule, item_count) or 0
    n = 2 * last if item_count is None else item_count  # Two top-k lists may share no item.
    # `later` is the sum of p(k) * (n - k) after `last`. `ceiling` sums p(k) * min(k, n - k).
    if footrule.discount is None:
        values, denominator = [1] * last, 1
        later = _sum_of_range(n - max_place, n - last - 1)
        middle = min(max_place, n // 2)
        ceiling = _sum_of_range(1, middle) + _sum_of_range(n - max_place, n - middle - 1)
    else:
        if isinstance(footrule.discount, tuple):
            values, denominator = _over_common_denominator(footrule.discount[:max_place])
        else:
            values, denominator = _geometric_weights(footrule.discount, last, max_place)
        later = sum(value * (n - k) for k, value in enumerate(values[last:], last + 1))
        ceiling = sum(value * min(k, n - k) for k, value in enumerate(values, 1))
        values = values[:last] + [0] * (last - len(values))
    exact_ceiling = Fraction(ceiling, denominator)
    if later and last:
        extra = Fraction(later, n - last)
        values = [value * extra.denominator for value in values]
        values[-1] += extra.numerator
        denominator *= extra.denominator
    return PlaceWeights(tuple(values), denominator, exact_ceiling)


def _sum_of_range(first: int, last: int) -> int:
    """Return the sum of the integers from `first` to `last`, inclusive."""
    return max(last - first + 1, 0) * (first + last) // 2


def _over_common_denominator(weights: Sequence[float | Fraction]) -> tuple[list[int], int]:
    ratios = [weight.as_integer_ratio() for weight in weights]
    common = math.lcm(*{denominator for _, denominator in ratios})
    return [numerator * (common // denominator) for numerator, denominator in ratios], common


def _geometric_weights(ratio: float, last: int, max_place: int) -> tuple[list[int], int]:
    """Return the numerators and the denominator of `(1 - q) * q**(k - 1) / (2 * k)`, for q = ratio.

    They go up to `max_place`, or stop where they are negligible beside the weight of place `last`.
    """
    if type(ratio) is not float or max_place <= _MAX_EXACT_PLACES:
        return _exact_geometric_weights(*ratio.as_integer_ratio(), max_place)
    numerator, denominator = ratio.as_integer_ratio()
    bits_per_place = -math.log2(ratio)
    count = min(max_place, last + math.ceil(_GUARD_BITS / bits_per_place))
    bits = 2 * _GUARD_BITS + math.ceil(min(last * bits_per_place, _RANGE_BITS))
    values, power = [], ((denominator - numerator) << bits) // denominator
    for k in range(1, count + 1):
        if not power:
            break
        values.append(power // (2 * k))
        power = power * numerator // denominator
    return values, 1 << bits


def _exact_geometric_weights(above: int, below: int, places: int) -> tuple[list[int], int]:
    """The same for q = above / below, exactly. Each has about as many digits as there are places.

    They are built over their common denominator, since reducing each fraction is far slower.
    """
    bits = places * (below.bit_length() + 2)  # The multiple of 1 to n has about 1.44 n bits.
    check_memory(
        2 * places * bits // 8,
        f"An exact discount over {places:,} places",
        "Pass the discount as a float, or give the footrule a depth.",
    )
    denominator = 2 * math.lcm(*range(1, places + 1)) * below**places
    values, power = [], denominator // (2 * below) * (below - above)
    for k in range(1, places + 1):
        values.append(power // k)
        power = power * above // below
    common = math.gcd(denominator, *values[::-1])
    return [value // common for value in values] if common > 1 else values, denominator // common
