"""Register the public functions with NetworkX's backend dispatcher.

This relies on `nx._dispatchable`, which is private to NetworkX.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Generic, TypedDict, TypeVar, cast

import networkx as nx

from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.types import Node, Progress, Weight

_Function = TypeVar("_Function", bound=Callable[..., object])

PREFIX = "ytree_"  # All packages share the dispatcher's namespace.
_TYPES_WITHOUT_CONVERSION = (TreeMetric, type(None))
IMPLEMENTATIONS: dict[str, Callable[..., object]] = {}
"""The undispatched functions, by their registered names."""


def dispatched(function: _Function) -> _Function:
    """Decorate a public function so that NetworkX can dispatch it to another backend.

    The function's first parameter must be `G`, and it must declare a `backend` keyword. That
    keyword is handled here, and is never passed on. The result keeps the function's type hints,
    which NetworkX's decorator alone would erase.
    """
    name = PREFIX + function.__name__
    signature = inspect.signature(function)
    parameters = [value for key, value in signature.parameters.items() if key != "backend"]

    # NetworkX adds `backend` itself, so it gets a copy of the function without that parameter.
    def default(*args: object, **kwargs: object) -> object:
        return function(*args, **kwargs)

    functools.update_wrapper(default, function)
    default.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    default.__defaults__ = function.__defaults__
    default.__kwdefaults__ = {**(function.__kwdefaults__ or {})}
    del default.__kwdefaults__["backend"]
    IMPLEMENTATIONS[name] = function
    # A reloaded module registers its names again.
    nx.utils.backends._registered_algorithms.pop(name, None)  # type: ignore[attr-defined]
    edge_attrs = "weight" if "weight" in signature.parameters else None
    dispatchable = nx._dispatchable(default, name=name, edge_attrs=edge_attrs)

    @functools.wraps(function)
    def public(G: object, *args: object, backend: str | None = None, **kwargs: object) -> object:
        # Both backends run `function`. A direct call skips the dispatcher's overhead, and stops
        # it from caching a converted graph on G, which would go stale.
        needs_no_dispatch = backend is None and isinstance(G, _TYPES_WITHOUT_CONVERSION)
        if needs_no_dispatch or backend in ("ytree", "networkx"):
            return function(G, *args, **kwargs)
        return dispatchable(G, *args, backend=backend, **kwargs)

    return cast(_Function, public)


class TreeOptions(TypedDict, Generic[Node], total=False):
    """Keywords that never affect a result's type, so that overloads need not list them."""

    weight: Weight[Node]
    backend: str | None


class WorkOptions(TreeOptions[Node], total=False):
    """`TreeOptions` for the functions that may run for a long time."""

    effort: float
    progress: Progress | None
