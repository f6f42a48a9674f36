"""The object that NetworkX's dispatcher calls, and the checks for which calls it accepts."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import cast

import networkx as nx

import nx_ytree
from nx_ytree._messages import shown
from nx_ytree.algorithms.dispatch import IMPLEMENTATIONS, PREFIX
from nx_ytree.backend import _algorithms, _conversion
from nx_ytree.model.tree import TreeMetric

_signature = functools.cache(inspect.signature)

# The NetworkX functions that this backend implements.
_SERVED: dict[str, Callable[..., object]] = {
    "diameter": _algorithms.diameter,
    "dijkstra_path_length": _algorithms.dijkstra_path_length,
    "eccentricity": _algorithms.eccentricity,
    "shortest_path_length": _algorithms.shortest_path_length,
    "wiener_index": _algorithms.wiener_index,
}


class _Interface:
    """The backend interface. It has an attribute for each function that the backend runs."""

    convert_from_nx = staticmethod(_conversion.convert_from_nx)
    convert_to_nx = staticmethod(_conversion.convert_to_nx)

    def can_run(
        self, name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> bool | str:
        """True if the backend can run a call, or else the reason why it cannot."""
        if name in _SERVED:
            arguments = _bound_arguments(getattr(nx, name), args, kwargs)
            return _reason_to_decline_call(_SERVED[name], arguments) or True
        if _own_function(name):
            G = args[0] if args else kwargs.get("G")
            # Some of our functions ignore weights. Declining those is harmless, because NetworkX
            # then runs the same code.
            return _reason_to_decline_graph(G, kwargs.get("weight", "weight")) or True
        return f"{name} is not one of this backend's functions"

    def should_run(
        self, name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> bool | str:
        """True, or the reason why a conversion is not worth its cost under `backend_priority`."""
        if name not in _SERVED:
            return True
        arguments = _bound_arguments(getattr(nx, name), args, kwargs)
        if _is_single_source(arguments):
            return "one search costs less than converting the graph"
        return True

    def __getattr__(self, name: str) -> Callable[..., object]:
        if function := _SERVED.get(name) or _own_function(name):
            return function
        raise AttributeError(f"The ytree backend has no function {name!r}.")


BackendInterface = _Interface()


def _own_function(name: str) -> Callable[..., object] | None:
    """This package's function with the given registered name, or None."""
    if name.startswith(PREFIX) and name not in IMPLEMENTATIONS:
        for module in (nx_ytree, nx_ytree.paper):  # A function registers when it is first loaded.
            getattr(module, name.removeprefix(PREFIX), None)
    return IMPLEMENTATIONS.get(name)


def _bound_arguments(
    function: Callable[..., object], args: Sequence[object], kwargs: Mapping[str, object]
) -> dict[str, object]:
    """The arguments of a call, by parameter name. An invalid call raises TypeError."""
    return _signature(function).bind(*args, **kwargs).arguments


def _is_single_source(arguments: Mapping[str, object]) -> bool:
    """Whether NetworkX would answer with a search from a single node."""
    if arguments.get("source") is not None or arguments.get("target") is not None:
        return True
    return arguments.get("v") in cast(Container[object], arguments["G"])


def _reason_to_decline_call(
    implementation: Callable[..., object], arguments: Mapping[str, object]
) -> str | None:
    """Why `implementation` cannot run a NetworkX call with these arguments, or None if it can."""
    parameters = _signature(implementation).parameters
    for name, value in arguments.items():
        if name not in parameters or (name in ("e", "sp") and value is not None):
            return f"the argument {name} is not supported"
    return _reason_to_decline_graph(
        arguments["G"], arguments.get("weight", parameters["weight"].default)
    )


def _reason_to_decline_graph(G: object, weight: object) -> str | None:
    """Why a graph cannot be converted without changing the results, or None if it can."""
    if isinstance(G, TreeMetric):
        return None
    if not isinstance(G, nx.Graph):
        return f"a {type(G).__name__} is not a graph"
    if G.is_directed():
        return "the graph is directed"
    if G.is_multigraph():
        return "the graph is a multigraph"
    if callable(weight):
        return "weight is a function; pass it to TreeMetric.from_graph instead"
    if not G:
        return "the graph has no nodes"
    return _reason_not_a_valid_tree(G, weight)


def _reason_not_a_valid_tree(G: nx.Graph[Hashable], weight: object) -> str | None:
    """Why `G` is not a tree with supported weights, or None if it is one.

    The breadth-first search stops at the first problem, so most graphs with cycles are declined
    quickly.
    """
    adjacency = G.adj
    queue = [next(iter(G))]
    came_from: dict[Hashable, Hashable] = {queue[0]: None}  # None is never a node.
    kinds = set()
    for u in queue:
        for v, data in adjacency[u].items():
            if v in came_from:
                if came_from[u] is v or came_from[u] == v:
                    continue
                return "the graph is not a tree: it has a cycle"
            value = 1 if weight is None else data.get(cast(str, weight), 1)
            if not _is_supported_weight(value):
                return (
                    f"edge ({shown(u)}, {shown(v)}) has weight {shown(value)}, "
                    "not a finite int, float or Fraction of zero or more"
                )
            kinds.add(type(value))
            came_from[v] = u
            queue.append(v)
    if len(queue) < len(G):
        return "the graph is not a tree: it is not connected"
    if Fraction in kinds and any(issubclass(kind, float) for kind in kinds):
        return "the weights mix floats and Fractions"
    return None


def _is_supported_weight(value: object) -> bool:
    # Decimals and 32-bit floats round in their own ways, which a TreeMetric does not follow.
    if isinstance(value, bool) or not isinstance(value, (int, float, Fraction, Integral)):
        return False
    return 0 <= cast(float, value) < math.inf
