"""Edge weights as exact integers.

Every float is a fraction, so one common denominator turns all weights into integers. Sums and
comparisons are then exact, and a float result is rounded once, at the end.
"""

import math
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Literal, cast

import attrs

from nx_ytree._messages import shown
from nx_ytree._options import bad_option
from nx_ytree.exceptions import ResultOverflowError, TooLargeError, WeightError

_MOST_BITS = 2**32  # Of all the lengths together, over their common denominator.


@attrs.frozen
class Scale:
    """Turns an integer length back into the kind of number that the weights were."""

    kind: Literal["int", "float", "fraction"]
    denominator: int = 1

    def number(self, length: int) -> float:
        if self.kind == "int":
            return length
        if self.kind == "fraction":
            # Results are annotated as float, as in NetworkX's stubs.
            return cast(float, Fraction(length, self.denominator))
        try:
            return length / self.denominator
        except OverflowError:
            raise ResultOverflowError(
                "The result is too large for a float. Scale the weights down, or use integers."
            ) from None


def checked_weight(value: object, u: Hashable, v: Hashable) -> float:
    """The weight of edge (u, v) as a built-in int, float or Fraction."""
    number: float | Fraction
    if type(value) is int or type(value) is float:
        number = value
    elif isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise _bad_weight(value, u, v, "is not a number")
    elif isinstance(value, Integral):
        number = int(value)
    elif isinstance(value, Rational):
        number = Fraction(int(value.numerator), int(value.denominator))
    elif isinstance(value, Decimal):
        number = Fraction(value) if value.is_finite() else math.nan
    else:
        number = float(value)
    if not 0 <= number < math.inf:
        raise _bad_weight(value, u, v, "is negative" if number < 0 else "is not finite")
    return cast(float, number)


def checked_length(name: str, value: object) -> float:
    """A length that was given as an option."""
    try:
        return checked_weight(value, None, None)
    except WeightError:
        raise bad_option(name, "a finite number, zero or more", value) from None


def _bad_weight(value: object, u: Hashable, v: Hashable, fault: str) -> WeightError:
    return WeightError(
        f"Edge ({shown(u)}, {shown(v)}) has weight {shown(value)}, which {fault}. "
        "Weights must be finite numbers, zero or more."
    )


def to_lengths(weights: Sequence[float]) -> tuple[list[int], Scale]:
    """Checked weights as integers, with the scale that undoes it."""
    kinds: set[type] = set(map(type, weights))
    if kinds <= {int}:
        return list(map(int, weights)), Scale("int")
    if {float, Fraction} <= kinds:
        # As in Python's arithmetic. It also keeps a float scale a power of two.
        weights = [weight if type(weight) is int else float(weight) for weight in weights]
    ratios = [weight.as_integer_ratio() for weight in weights]
    denominator = 1
    for below in {below for _, below in ratios}:
        denominator = math.lcm(denominator, below)
        if float not in kinds and denominator.bit_length() * len(ratios) > _MOST_BITS:
            raise TooLargeError(
                "The lengths have so many different denominators that holding them exactly "
                f"is past the limit of {_MOST_BITS // 2**23} MiB. Use floats, or "
                "round them to a common denominator."
            )
    lengths = [above * (denominator // below) for above, below in ratios]
    return lengths, Scale("float" if float in kinds else "fraction", denominator)
