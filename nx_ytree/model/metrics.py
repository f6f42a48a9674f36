"""The values that a ``metric=`` argument takes, and the options of the footrule.

The table that connects each metric to its implementation is in `algorithms/metrics.py`.
"""

import math
from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Literal, SupportsFloat, TypeAlias, cast, get_args

import attrs

from nx_ytree._options import bad_option, whole_number

__all__ = ["Footrule"]

Discount: TypeAlias = SupportsFloat | Iterable[SupportsFloat] | None


def _plain_number(value: object) -> float:
    """Convert a number to a built-in int, float or Fraction. Anything else gives NaN."""
    if isinstance(value, bool):
        return math.nan
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Rational):
        return cast(float, Fraction(int(value.numerator), int(value.denominator)))
    if isinstance(value, Decimal) and value.is_finite():
        return cast(float, Fraction(value))
    return float(value) if isinstance(value, Real) else math.nan


def _checked_discount(discount: Discount) -> float | tuple[float, ...] | None:
    """Validate a discount, and return it as None, a ratio or a tuple of weights."""
    if discount is None:
        return None
    is_list = isinstance(discount, Iterable) and getattr(discount, "ndim", 1) == 1
    if not is_list or isinstance(discount, str | bytes | Set | Mapping):
        if 0 < (ratio := _plain_number(discount)) < 1:
            return ratio
        wanted = "a number between 0 and 1, such as 0.9, or a list of weights"
        raise bad_option("discount", wanted, discount)
    weights = tuple(map(_plain_number, cast(Iterable[object], discount)))
    if not all(0 <= weight < math.inf for weight in weights) or not any(weights):
        wanted = "a list of finite weights, none negative and not all 0"
        raise bad_option("discount", wanted, discount)
    return weights


def _checked_depth(depth: int | None) -> int | None:
    return None if depth is None else whole_number("depth", depth, 1)


def _checked_normalized(normalized: bool) -> bool:
    if isinstance(normalized, Iterable) or normalized not in (True, False):
        raise bad_option("normalized", "True or False", normalized)
    return bool(normalized)


@attrs.frozen
class Footrule:
    """The footrule with its options, to pass as ``metric=``.

    The footrule is a sum over every k. Each term is the tree Wasserstein distance between the top k
    items of the two rankings, times a weight ``p(k)``.

    Parameters
    ----------
    discount : number or list of numbers, optional
        A ratio q between 0 and 1 makes the top matter more, as in rank-biased overlap:
        ``p(k) = (1 - q) * q**(k - 1) / (2 * k)``. A list gives ``p(1), p(2), ...``, with 0 past
        its end. By default ``p(k)`` is 1.
    depth : int, optional
        Ignore everything below this many places.
    normalized : bool
        Divide by an upper bound on the distance of any pair, so that distances lie between 0 and 1.

    See Also
    --------
    footrule_distance : The footrule between two rankings.
    pairwise_distances : Takes a `Footrule` as its `metric`.

    Examples
    --------
    >>> nxy.Footrule(discount=0.9, depth=10)
    Footrule(discount=0.9, depth=10, normalized=False)
    """

    discount: float | tuple[float, ...] | None = attrs.field(
        default=None, converter=_checked_discount
    )
    depth: int | None = attrs.field(default=None, converter=_checked_depth)
    normalized: bool = attrs.field(default=False, converter=_checked_normalized)


MetricName: TypeAlias = Literal["swaps", "displacement", "footrule"]
Metric: TypeAlias = MetricName | Footrule
METRIC_NAMES: tuple[str, ...] = get_args(MetricName)


def effective_depth(footrule: Footrule) -> int | None:
    """The last place with a nonzero weight, counted from 1, or None if there is no last one."""
    if not isinstance(footrule.discount, tuple):
        return footrule.depth
    weights = footrule.discount[: footrule.depth]
    return max((place for place, weight in enumerate(weights, 1) if weight), default=0)
