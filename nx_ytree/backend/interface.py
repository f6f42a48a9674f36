"""Says why the backend cannot take a call. Each check returns a reason, or None.

The object that NetworkX's dispatcher talks to.
"""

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


def by_name(
    function: Callable[..., object], args: Sequence[object], kwargs: Mapping[str, object]
) -> dict[str, object]:
    """The arguments that a call gives. A malformed call raises TypeError, as it would anyway."""
    return _signature(function).bind(*args, **kwargs).arguments


def is_one_search(arguments: Mapping[str, object]) -> bool:
    """Whether NetworkX would answer with a search from a single node."""
    if arguments.get("source") is not None or arguments.get("target") is not None:
        return True
    return arguments.get("v") in cast(Container[object], arguments["G"])


def unserved(ours: Callable[..., object], arguments: Mapping[str, object]) -> str | None:
    """Screen a call to one of NetworkX's functions, for which we have `ours`."""
    parameters = _signature(ours).parameters
    for name, value in arguments.items():
        if name not in parameters or (name in ("e", "sp") and value is not None):
            return f"the argument {name} is not supported"
    return unconvertible(arguments["G"], arguments.get("weight", parameters["weight"].default))


def unconvertible(G: object, weight: object) -> str | None:
    """Screen a graph whose snapshot must give the numbers that the graph itself would."""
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
    return _first_fault(G, weight)


def _first_fault(G: nx.Graph[Hashable], weight: object) -> str | None:
    """One search that stops early, so that most graphs with cycles are declined at once."""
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
            if not _is_plain_length(value):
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


def _is_plain_length(value: object) -> bool:
    # Decimals and 32-bit floats round in their own ways, which a TreeMetric does not follow.
    if isinstance(value, bool) or not isinstance(value, (int, float, Fraction, Integral)):
        return False
    return 0 <= cast(float, value) < math.inf


_SERVED: dict[str, Callable[..., object]] = {
    "diameter": _algorithms.diameter,
    "dijkstra_path_length": _algorithms.dijkstra_path_length,
    "eccentricity": _algorithms.eccentricity,
    "shortest_path_length": _algorithms.shortest_path_length,
    "wiener_index": _algorithms.wiener_index,
}


class _Interface:
    """Has an attribute for each function that the backend serves."""

    convert_from_nx = staticmethod(_conversion.convert_from_nx)
    convert_to_nx = staticmethod(_conversion.convert_to_nx)

    def can_run(
        self, name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> bool | str:
        """True, or the reason why not."""
        if name in _SERVED:
            arguments = by_name(getattr(nx, name), args, kwargs)
            return unserved(_SERVED[name], arguments) or True
        if _own_function(name):
            G = args[0] if args else kwargs.get("G")
            # Some of these read no weights, but they lose nothing by running on NetworkX's side.
            return unconvertible(G, kwargs.get("weight", "weight")) or True
        return f"{name} is not one of this backend's functions"

    def should_run(
        self, name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> bool | str:
        """True, or why converting a graph does not pay. Asked only under `backend_priority`."""
        if name not in _SERVED:
            return True
        arguments = by_name(getattr(nx, name), args, kwargs)
        if is_one_search(arguments):
            return "one search costs less than converting the graph"
        return True

    def __getattr__(self, name: str) -> Callable[..., object]:
        if function := _SERVED.get(name) or _own_function(name):
            return function
        raise AttributeError(f"The ytree backend has no function {name!r}.")


def _own_function(name: str) -> Callable[..., object] | None:
    if name.startswith(PREFIX) and name not in IMPLEMENTATIONS:
        for module in (nx_ytree, nx_ytree.paper):  # A function registers when it is first loaded.
            getattr(module, name.removeprefix(PREFIX), None)
    return IMPLEMENTATIONS.get(name)


BackendInterface = _Interface()
