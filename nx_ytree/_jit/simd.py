"""SIMD vectors for Numba. The kernels give each lane of a vector to one pair of rankings.

A vector has `LANES` lanes of any number type, and LLVM splits it over the machine's registers.
Automatic vectorisation is not enough here: LLVM's vectoriser does not keep values in registers
across a loop, and Numba would widen every 16-bit number to 64 bits.

The intrinsics here are only declarations, which `llvm/simd.py` implements. Plain Python cannot call
them, so an entry point that uses them needs a fallback. Importing this module imports Numba.
"""

import math
from typing import Protocol, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from nx_ytree._jit.decorators import inlined, intrinsic

_Number = TypeVar("_Number", bound=np.generic)
_CACHE_LINE_BYTES = 64


def _lane_count() -> int:
    """Return 64 with AVX-512, or else 32: without mask registers, 64 lanes compile to slow code."""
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
    """A number in each lane. Operators work lane by lane.

    A scalar on the right of an operator is broadcast to every lane. Integers compare as signed.
    """

    def __add__(self, other: Self | float, /) -> Self: ...
    def __sub__(self, other: Self | float, /) -> Self: ...
    def __mul__(self, other: Self | float, /) -> Self: ...
    def __and__(self, other: Self | int, /) -> Self: ...
    def __or__(self, other: Self | int, /) -> Self: ...
    def __lshift__(self, other: int, /) -> Self: ...
    def __rshift__(self, other: int, /) -> Self: ...  # A logical shift.
    def __lt__(self, other: Self | float, /) -> Mask: ...
    def __le__(self, other: Self | float, /) -> Mask: ...
    def __gt__(self, other: Self | float, /) -> Mask: ...
    def __ge__(self, other: Self | float, /) -> Mask: ...
    def __eq__(self, other: Self | float, /) -> Mask: ...  # type: ignore[override]
    def __ne__(self, other: Self | float, /) -> Mask: ...  # type: ignore[override]


@intrinsic("simd")
def load(array: NDArray[np.generic], start: int) -> Vector:
    """Return `array.flat[start : start + LANES]`, with no bounds check."""
    raise NotImplementedError


@intrinsic("simd")
def gather(array: NDArray[np.generic], indices: NDArray[np.int64]) -> Vector:
    """Return `array[indices[:LANES]]`, with no bounds check."""
    raise NotImplementedError


@intrinsic("simd")
def store(array: NDArray[np.generic], start: int, value: Vector) -> None:
    """Write `value` to `array.flat[start : start + LANES]`, with no bounds check."""
    raise NotImplementedError


@intrinsic("simd")
def broadcast(array: NDArray[np.generic], value: float) -> Vector:
    """Return a vector with `value` in every lane. `array` only supplies the number type."""
    raise NotImplementedError


@intrinsic("simd")
def where(mask: Mask, chosen: Vector, otherwise: Vector | float) -> Vector:
    """Return `chosen` in the lanes where `mask` is true, and `otherwise` in the rest."""
    raise NotImplementedError


@intrinsic("simd")
def minimum(a: Vector, b: Vector | float) -> Vector:
    raise NotImplementedError


@intrinsic("simd")
def maximum(a: Vector, b: Vector | float) -> Vector:
    raise NotImplementedError


@intrinsic("simd")
def unsigned_maximum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError


@intrinsic("simd")
def unsigned_less(a: Vector, b: int) -> Mask:
    raise NotImplementedError


@intrinsic("simd")
def reduce_min(value: Vector) -> int:
    """Return the minimum over the lanes, which must hold non-negative integers."""
    raise NotImplementedError


@intrinsic("simd")
def popcount_lanes(value: Vector) -> Vector:
    """Return the number of set bits in each lane."""
    raise NotImplementedError


@intrinsic("simd")
def mask_to_bits(mask: Mask) -> int:
    """Return an integer whose bit i is set if lane i of `mask` is true."""
    raise NotImplementedError


@intrinsic("simd")
def bits_to_mask(bits: int) -> Mask:
    """Return a mask whose lane i is true if bit i of `bits` is set."""
    raise NotImplementedError


@intrinsic("simd")
def trailing_zeros(bits: int) -> int:
    """Return the position of the lowest set bit."""
    raise NotImplementedError


@intrinsic("simd")
def popcount(bits: int) -> int:
    """Return the number of set bits."""
    raise NotImplementedError


@inlined
def first_lanes(count: int) -> Mask:
    """Return a mask of the first `count` lanes. `count` may be negative, or more than `LANES`."""
    return bits_to_mask(-1 if count >= LANES else (1 << max(count, 0)) - 1)


def aligned_zeros(shape: tuple[int, ...], dtype: type[_Number]) -> NDArray[_Number]:
    """Return an array of zeros that starts at the beginning of a cache line."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    buffer = np.zeros(size + _CACHE_LINE_BYTES, np.uint8)
    start = -buffer.ctypes.data % _CACHE_LINE_BYTES
    return buffer[start : start + size].view(dtype).reshape(shape)
