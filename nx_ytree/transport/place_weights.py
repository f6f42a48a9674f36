"""The footrule's weights p(k), as integers over one denominator."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from nx_ytree.model.metrics import Footrule, effective_depth

# Exact powers of a float grow by 53 bits a place. Past so many places, they keep enough bits
# that the error cannot be seen in a float, and stop where no length could lift them above 0.0.
_EXACT_PLACES, _SPARE_BITS, _RANGE_BITS = 64, 160, 2200


class PlaceWeights(NamedTuple):
    values: Sequence[int]  # For places 1 to `last`.
    denominator: int
    ceiling: Fraction  # What the footrule can reach if no two items are more than 1 apart.


def has_float(footrule: Footrule) -> bool:
    discount = footrule.discount
    return float in map(type, discount if isinstance(discount, tuple) else [discount])


def has_whole_weights(footrule: Footrule) -> bool:
    """Whether integer lengths give strict rankings an integer footrule."""
    discount = footrule.discount or ()
    is_whole = isinstance(discount, tuple) and set(map(type, discount)) <= {int}
    return is_whole and not footrule.normalized


def last_weighted(footrule: Footrule, items: int | None) -> int | None:
    """The last place that can count. All rankings have the same top n."""
    reach = effective_depth(footrule)
    if items is None:
        return reach
    return max(min(items - 1, items if reach is None else reach), 0)


def place_weights(footrule: Footrule, items: int | None, last: int) -> PlaceWeights:
    """For rankings that list nothing past place `last`, or a footrule that stops there.

    Past that place the difference fades evenly to nothing, so the later weights join the last.
    """
    cached = _place_weights if last <= 10_000 else _place_weights.__wrapped__
    return cached(footrule, has_float(footrule), items, last)


@lru_cache(maxsize=64)
def _place_weights(
    footrule: Footrule, is_float: bool, items: int | None, last: int
) -> PlaceWeights:
    reach = last if items is None else last_weighted(footrule, items) or 0
    n = 2 * last if items is None else items
    if footrule.discount is None:
        values, denominator = [1] * last, 1
        later = _series(n - reach, n - last - 1)
        rising = min(reach, n // 2)
        ceiling = _series(1, rising) + _series(n - reach, n - rising - 1)
    else:
        if isinstance(footrule.discount, tuple):
            values, denominator = _listed(footrule.discount[:reach])
        else:
            values, denominator = _geometric(footrule.discount, last, reach)
        later = sum(value * (n - k) for k, value in enumerate(values[last:], last + 1))
        ceiling = sum(value * min(k, n - k) for k, value in enumerate(values, 1))
        values = values[:last] + [0] * (last - len(values))
    exact_ceiling = Fraction(ceiling, denominator)
    if later and last:
        share = Fraction(later, n - last)
        values = [value * share.denominator for value in values]
        values[-1] += share.numerator
        denominator *= share.denominator
    return PlaceWeights(tuple(values), denominator, exact_ceiling)


def _series(first: int, last: int) -> int:
    return max(last - first + 1, 0) * (first + last) // 2


def _listed(weights: Sequence[float | Fraction]) -> tuple[list[int], int]:
    ratios = [weight.as_integer_ratio() for weight in weights]
    denominator = math.lcm(*{below for _, below in ratios})
    return [above * (denominator // below) for above, below in ratios], denominator


def _geometric(ratio: float, last: int, reach: int) -> tuple[list[int], int]:
    if type(ratio) is not float or reach <= _EXACT_PLACES:
        q = Fraction(ratio)
        return _listed([(1 - q) * q**k / (2 * k + 2) for k in range(reach)])
    above, below = ratio.as_integer_ratio()
    bits_a_place = -math.log2(ratio)
    count = min(reach, last + math.ceil(_SPARE_BITS / bits_a_place))
    bits = 2 * _SPARE_BITS + math.ceil(min(last * bits_a_place, _RANGE_BITS))
    values, power = [], ((below - above) << bits) // below
    for k in range(1, count + 1):
        if not power:
            break
        values.append(power // (2 * k))
        power = power * above // below
    return values, 1 << bits
