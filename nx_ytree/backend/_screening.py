"""Says why the backend cannot take a call. Each check returns a reason, or None."""

from __future__ import annotations

import functools
import inspect
import math
from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from fractions import Fraction
from numbers import Integral
from typing import cast

import networkx as nx

from nx_ytree._messages import shown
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
