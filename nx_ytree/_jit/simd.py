"""Vectors of numbers for Numba, with one lane for each of several pairs of rankings.

LLVM fits them to the machine's registers. Its own vectoriser does not keep values there across a
loop, and Numba would widen every 16-bit number to 64 bits. These are declarations: only compiled
code can call them, so a kernel that does needs a fallback. Importing this module imports Numba.
"""

import math
from typing import Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined, machine_coded


def _lane_count() -> int:
    """Without AVX-512's mask registers, LLVM makes slow code of 64."""
    try:
        from numba.core import codegen, config

        features = config.CPU_FEATURES
        features = codegen.get_host_cpu_features() if features is None else features
    except Exception:  # The first kernel to be called will say what is wrong with Numba.
        return 32
    return 64 if "+avx512bw" in features else 32


LANES = _lane_count()


class Mask(Protocol):
    """True or false in each lane."""

    def __and__(self, other: Self, /) -> Self: ...
    def __or__(self, other: Self, /) -> Self: ...
    def __invert__(self) -> Self: ...


class Vector(Protocol):
    """A number on the right goes to every lane. Integers compare as signed."""

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...
    def __mul__(self, other: Self | float, /) -> Self: ...
    def __and__(self, other: Self | int, /) -> Self: ...
    def __or__(self, other: Self | int, /) -> Self: ...
    def __lshift__(self, other: int, /) -> Self: ...
    def __rshift__(self, other: int, /) -> Self: ...  # As unsigned.
    def __lt__(self, other: Self | float, /) -> Mask: ...
    def __le__(self, other: Self | float, /) -> Mask: ...
    def __gt__(self, other: Self | float, /) -> Mask: ...
    def __ge__(self, other: Self | float, /) -> Mask: ...
    def __eq__(self, other: Self | float, /) -> Mask: ...  # type: ignore[override]
    def __ne__(self, other: Self | float, /) -> Mask: ...  # type: ignore[override]


@machine_coded("simd")
def load(array: NDArray[np.generic], start: int) -> Vector:
    """`array.flat[start : start + LANES]`, unchecked."""
    raise NotImplementedError


@machine_coded("simd")
def gather(array: NDArray[np.generic], indices: NDArray[np.int64]) -> Vector:
    """`array[indices[:LANES]]`, unchecked."""
    raise NotImplementedError


@machine_coded("simd")
def store(array: NDArray[np.generic], start: int, value: Vector) -> None:
    raise NotImplementedError


@machine_coded("simd")
def filled(array: NDArray[np.generic], value: float) -> Vector:
    """One value in every lane, in the number type of an array."""
    raise NotImplementedError


@machine_coded("simd")
def where(mask: Mask, chosen: Vector, otherwise: Vector | float) -> Vector:
    raise NotImplementedError


@machine_coded("simd")
def minimum(a: Vector, b: Vector | float) -> Vector:
    raise NotImplementedError


@machine_coded("simd")
def maximum(a: Vector, b: Vector | float) -> Vector:
    raise NotImplementedError


@machine_coded("simd")
def unsigned_maximum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError


@machine_coded("simd")
def unsigned_less(a: Vector, b: int) -> Mask:
    raise NotImplementedError


@machine_coded("simd")
def least(value: Vector) -> int:
    """The least of the lanes' integers, none of which is negative."""
    raise NotImplementedError


@machine_coded("simd")
def count_bits(value: Vector) -> Vector:
    raise NotImplementedError


@machine_coded("simd")
def bits_of(mask: Mask) -> int:
    """A bit for each lane."""
    raise NotImplementedError


@machine_coded("simd")
def mask_of(bits: int) -> Mask:
    raise NotImplementedError


@machine_coded("simd")
def lowest_bit(bits: int) -> int:
    """Its position."""
    raise NotImplementedError


@machine_coded("simd")
def bit_count(bits: int) -> int:
    raise NotImplementedError


@inlined
def first_lanes(count: int) -> Mask:
    """So many lanes, from the first on. The count may be negative, or more than there are."""
    return mask_of(-1 if count >= LANES else (1 << max(count, 0)) - 1)


_Number = TypeVar("_Number", bound=np.generic)


def aligned_zeros(shape: tuple[int, ...], dtype: type[_Number]) -> NDArray[_Number]:
    """Zeros that start on a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    room = np.zeros(size + 64, np.uint8)
    start = -room.ctypes.data % 64
    return room[start : start + size].view(dtype).reshape(shape)
