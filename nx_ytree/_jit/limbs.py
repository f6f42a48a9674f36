"""Integers of several machine words for Numba, so that compiled sums of lengths stay exact.

They add, subtract and compare. In plain Python, and to type checkers, they are `int`.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined, machine_coded

Limbs = NDArray[np.int64]  # A row for each integer, least significant word first.
Width = tuple[int, ...]  # As long as such a row, which makes the length part of a type.


def to_limbs(numbers: Sequence[int], width: int) -> Limbs:
    """Python integers, none negative, as rows of words."""
    data = b"".join([number.to_bytes(8 * width, "little") for number in numbers])
    return np.frombuffer(data, "<i8").astype(np.int64).reshape(-1, width)


def from_limbs(words: Limbs) -> list[int]:
    """The reverse of `to_limbs`."""
    data, size = words.astype("<i8").tobytes(), 8 * words.shape[-1]
    return [int.from_bytes(data[i : i + size], "little") for i in range(0, len(data), size)]


@machine_coded("limbs")
def widened(words: Limbs, width: Width) -> list[int]:
    """Rows of words as integers. Compiled, it is a view: keep `words` alive."""
    return from_limbs(words)


@machine_coded("limbs")
def bits_from(value: int, start: int) -> int:
    """64 bits of an integer, from bit `start` up, as a signed word."""
    return ((value >> start) + 2**63) % 2**64 - 2**63


@machine_coded("limbs")
def plus_shifted(value: int, word: int | np.int64, shift: int) -> int:
    return value + (int(word) << shift)


@machine_coded("limbs")
def bit_length(value: int) -> int:
    return value.bit_length()


@inlined
def rounded(value: int, exponent: int) -> float:
    """The float nearest to `value * 2**exponent`, as Python's division gives it."""
    shift = max(bit_length(value) - 62, 0)
    top = bits_from(value, shift)
    # A set lowest bit stands for whatever was cut off, so that a near tie is not taken for one.
    top |= bit_length(plus_shifted(value, -top, shift)) > 0
    return math.ldexp(float(top), shift + exponent)
