"""Numbers for people to read."""

from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction

_TOO_LONG = 10**30


def readable(value: object) -> str:
    """A value as text. Unlike `str`, it takes a fraction or an integer of any length.

    >>> readable(Fraction(5, 6)), readable(0.1 + 0.2), readable(Fraction(10**5000 + 1, 3))
    ('5/6', '0.3', 'about 3.33333333333333e+4999')
    """
    if isinstance(value, int | Fraction) and (
        max(abs(value.numerator), value.denominator) > _TOO_LONG
    ):
        rounding = Context(prec=15, Emax=MAX_EMAX, Emin=MIN_EMIN)
        return f"about {rounding.divide(value.numerator, value.denominator):g}"
    return f"{value:.15g}" if isinstance(value, float) else str(value)
