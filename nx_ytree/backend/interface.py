"""The object that NetworkX's dispatcher talks to."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import networkx as nx

import nx_ytree
from nx_ytree.algorithms.dispatch import IMPLEMENTATIONS, PREFIX
from nx_ytree.backend import _conversion, _measures, _paths, _screening

_SERVED: dict[str, Callable[..., object]] = {
    "diameter": _measures.diameter,
    "dijkstra_path_length": _paths.dijkstra_path_length,
    "eccentricity": _measures.eccentricity,
    "shortest_path_length": _paths.shortest_path_length,
    "wiener_index": _measures.wiener_index,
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
            arguments = _screening.by_name(getattr(nx, name), args, kwargs)
            return _screening.unserved(_SERVED[name], arguments) or True
        if _own_function(name):
            G = args[0] if args else kwargs.get("G")
            # Some of these read no weights, but they lose nothing by running on NetworkX's side.
            return _screening.unconvertible(G, kwargs.get("weight", "weight")) or True
        return f"{name} is not one of this backend's functions"

    def should_run(
        self, name: str, args: Sequence[object], kwargs: Mapping[str, object]
    ) -> bool | str:
        """True, or why converting a graph does not pay. Asked only under `backend_priority`."""
        if name not in _SERVED:
            return True
        arguments = _screening.by_name(getattr(nx, name), args, kwargs)
        if _screening.is_one_search(arguments):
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
