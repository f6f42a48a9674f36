"""Edge weights as exact integers.

A "weight" is the number that the caller gave, and a "length" is that weight as a scaled integer.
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

# The limit on the total size of all the lengths. Many different denominators make their least
# common multiple, and so every length, grow until memory runs out.
_MAX_TOTAL_BITS = 2**32


@attrs.frozen
class Scale:
    """Converts an integer length back to the weights' own units and number type."""

    kind: Literal["int", "float", "fraction"]
    denominator: int = 1

    def number(self, length: int) -> float:
        """``length / denominator`` as an int, a Fraction or a correctly rounded float."""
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
    """Validate the weight of edge (u, v), and return it as a built-in int, float or Fraction."""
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
    """Like `checked_weight`, for a weight that was passed as the option `name`."""
    try:
        return checked_weight(value, None, None)
    except WeightError:
        raise bad_option(name, "a finite number, zero or more", value) from None


def to_lengths(weights: Sequence[float]) -> tuple[list[int], Scale]:
    """Convert validated weights to integer lengths, and return the `Scale` that converts back."""
    kinds: set[type] = set(map(type, weights))
    if kinds <= {int}:
        return list(map(int, weights)), Scale("int")
    if {float, Fraction} <= kinds:
        # A mix gives floats, as in Python's arithmetic. The denominator is then a power of two.
        weights = [weight if type(weight) is int else float(weight) for weight in weights]
    ratios = [weight.as_integer_ratio() for weight in weights]
    denominator = 1
    for divisor in {divisor for _, divisor in ratios}:
        denominator = math.lcm(denominator, divisor)
        if float not in kinds and denominator.bit_length() * len(ratios) > _MAX_TOTAL_BITS:
            raise TooLargeError(
                "The lengths have so many different denominators that storing them exactly "
                f"would exceed the limit of {_MAX_TOTAL_BITS // 2**23} MiB. Use floats, or "
                "round them to a common denominator."
            )
    lengths = [numerator * (denominator // divisor) for numerator, divisor in ratios]
    return lengths, Scale("float" if float in kinds else "fraction", denominator)


def _bad_weight(value: object, u: Hashable, v: Hashable, problem: str) -> WeightError:
    return WeightError(
        f"Edge ({shown(u)}, {shown(v)}) has weight {shown(value)}, which {problem}. "
        "Weights must be finite numbers, zero or more."
    )
