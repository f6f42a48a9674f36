"""Fixed-width multiple-precision integers, which keep sums of lengths exact in compiled code.

Such a *wide integer* is stored as a row of 64-bit *limbs*. In compiled code it supports `+`, `-`,
comparisons, `min`, `max` and the functions here, which `llvm/limbs.py` implements. In plain Python,
and for type checkers, it is an ordinary `int`.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined, intrinsic

Limbs = NDArray[np.int64]  # A row for each integer, least significant limb first.
# A tuple with one zero for each limb. A tuple's length is part of its Numba type, so this makes the
# number of limbs known at compile time.
Width = tuple[int, ...]


def to_limbs(numbers: Sequence[int], width: int) -> Limbs:
    """Convert non-negative Python integers to an array of shape (len(numbers), width)."""
    data = b"".join([number.to_bytes(8 * width, "little") for number in numbers])
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, width)


def from_limbs(limbs: Limbs) -> list[int]:
    """Convert an array whose last axis holds limbs to a flat list of Python integers."""
    data, size = limbs.astype("<i8").tobytes(), 8 * limbs.shape[-1]
    return [int.from_bytes(data[i : i + size], "little") for i in range(0, len(data), size)]


@intrinsic("limbs")
def as_wide_integers(limbs: Limbs, width: Width) -> list[int]:
    """Return rows of limbs as a sequence of wide integers.

    In compiled code the result is a view that does not own its memory, so keep `limbs` alive.
    """
    return from_limbs(limbs)


@intrinsic("limbs")
def bits_from(value: int, start: int) -> int:
    """Return the 64 bits of `value` from bit `start` upwards, as a signed 64-bit integer."""
    return ((value >> start) + 2**63) % 2**64 - 2**63


@intrinsic("limbs")
def plus_shifted(value: int, limb: int | np.int64, shift: int) -> int:
    """Return `value + (limb << shift)`, where `limb` is a signed 64-bit integer."""
    return value + (int(limb) << shift)


@intrinsic("limbs")
def bit_length(value: int) -> int:
    return value.bit_length()


@inlined
def round_to_float(value: int, exponent: int) -> float:
    """Return `value * 2**exponent` as a correctly rounded float, as Python's division would."""
    shift = max(bit_length(value) - 62, 0)
    top = bits_from(value, shift)
    # The sticky bit: it is set if any bit was dropped, so that a near tie is not rounded as a tie.
    top |= bit_length(plus_shifted(value, -top, shift)) > 0
    return math.ldexp(float(top), shift + exponent)
