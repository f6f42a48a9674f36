"""Vectors of numbers for Numba, with one lane for each of several pairs of rankings.

LLVM fits them to the machine's registers. Its own vectoriser does not keep sums there across a
loop, and Numba would widen every 16-bit number to 64 bits.
"""

from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from nx_ytree.kernels.compiled.jit import machine_coded

LANES = 32


class Vector(Protocol):
    """What compiled code may do with lanes. A number on the right goes to every lane."""

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...
    def __and__(self, other: Self | int, /) -> Self: ...
    def __or__(self, other: Self | int, /) -> Self: ...
    def __xor__(self, other: Self | int, /) -> Self: ...
    def __lshift__(self, other: int, /) -> Self: ...


@machine_coded("lanes")
def minimum(a: Vector, b: float) -> Vector:
    raise NotImplementedError


@machine_coded("lanes")
def equal(a: Vector, b: Vector | int) -> Vector:
    """All bits set in the lanes where two integers are equal."""
    raise NotImplementedError


@machine_coded("lanes")
def unequal(a: Vector, b: Vector | int) -> Vector:
    raise NotImplementedError


@machine_coded("lanes")
def set_lanes(value: Vector) -> int:
    """A bit for each lane that is not 0."""
    raise NotImplementedError


@machine_coded("lanes")
def count_bits(value: Vector) -> Vector:
    raise NotImplementedError


@machine_coded("lanes")
def count_word_bits(value: int | np.int64) -> int:
    raise NotImplementedError


@machine_coded("lanes")
def filled(array: NDArray[np.generic], value: float) -> Vector:
    """One value in every lane, in the number type of an array."""
    raise NotImplementedError


@machine_coded("lanes")
def load(array: NDArray[np.generic], start: int) -> Vector:
    """`array.flat[start : start + LANES]`, unchecked."""
    raise NotImplementedError


@machine_coded("lanes")
def store(array: NDArray[np.generic], start: int, value: Vector) -> None:
    raise NotImplementedError
