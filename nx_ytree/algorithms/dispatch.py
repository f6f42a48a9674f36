"""Registers the public functions with NetworkX's dispatcher: the only use of its private API.

Keywords that overloads pass over, since no result's type depends on them.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Generic, TypedDict, TypeVar, cast

import networkx as nx

from nx_ytree.model.tree import TreeMetric
from nx_ytree.model.types import Node, Progress, Weight

_Function = TypeVar("_Function", bound=Callable[..., object])

PREFIX = "ytree_"  # The dispatcher's names are global.
_NOT_CONVERTED = (TreeMetric, type(None))
IMPLEMENTATIONS: dict[str, Callable[..., object]] = {}
"""The undispatched functions, by their registered names."""


def dispatched(function: _Function) -> _Function:
    """Register a function whose first parameter is `G` and which declares `backend`.

    The function keeps its type hints, which the dispatcher alone would erase. It never sees a
    value for `backend`.
    """
    name = PREFIX + function.__name__
    signature = inspect.signature(function)
    parameters = [value for key, value in signature.parameters.items() if key != "backend"]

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
        # Both of these backends run `function`. Calling it directly saves the dispatcher's time,
        # and keeps it from caching a conversion on G that would go stale.
        if isinstance(G, _NOT_CONVERTED) if backend is None else backend in ("ytree", "networkx"):
            return function(G, *args, **kwargs)
        return dispatchable(G, *args, backend=backend, **kwargs)

    return cast(_Function, public)


class TreeOptions(TypedDict, Generic[Node], total=False):
    weight: Weight[Node]
    backend: str | None


class WorkOptions(TreeOptions[Node], total=False):
    effort: float
    progress: Progress | None
