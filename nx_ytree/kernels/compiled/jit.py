"""Typed decorators over Numba, and the plain kernels made callable from compiled code."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba import extending

from nx_ytree.kernels import bounds, lower_bound, span, upper_bound, y_distance
from nx_ytree.model import rooted

_Function = TypeVar("_Function", bound=Callable[..., object])
_PLAIN_MODULES = (rooted, y_distance, span, lower_bound, upper_bound, bounds)


def _source_digest() -> str:
    files = [Path(str(module.__file__)) for module in _PLAIN_MODULES]
    files += sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]


_DIGEST = _source_digest()


def entry_point(function: _Function) -> _Function:
    """Compile on first use, to run without the interpreter lock, and keep the code on disk."""
    # Numba's cache notices a change to the function's own file only, not to those that it calls.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        return cast(_Function, numba.njit(nogil=True, cache=True)(function))
    except RuntimeError:  # No folder can be written to.
        return cast(_Function, numba.njit(nogil=True)(function))


def callable_inside(function: _Function) -> _Function:
    """Let compiled code call a function."""
    extending.register_jitable(function)
    return function


def inlined(function: _Function) -> _Function:
    """The same for a hot loop. It counts no references, so it may not make or return an array."""
    extending.register_jitable(forceinline=True, _nrt=False)(function)
    return function


def intrinsic(typer: Callable[..., object]) -> Callable[[_Function], _Function]:
    """Replace a declaration by machine instructions. `typer` is as for Numba's `intrinsic`."""

    def replace(_declaration: _Function) -> _Function:
        return cast(_Function, extending.intrinsic(typer))

    return replace


for _small in (
    rooted.common_ancestor,
    y_distance.image,
    y_distance.excess,
    y_distance.y_distance,
    span.half_displacement,
    lower_bound.child_towards,
):
    extending.register_jitable(forceinline=True)(_small)

for _function in (
    span.span_of,
    span.best_root,
    span.rerooted,
    span.moved_span,
    lower_bound.least_waste,
    lower_bound.lopsided_nodes,
    upper_bound.most_waste,
    upper_bound.add_factor,
    upper_bound.waste_of,
    upper_bound.factorise,
    upper_bound.without_peaks,
    upper_bound.unfold,
    bounds.span_bounds,
):
    callable_inside(_function)
