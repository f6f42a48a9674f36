"""The backend's metadata, which `import networkx` reads. It must not import any dependency."""

_TREES = "Undirected trees only. Weights must be finite, zero or more, and not given by a function."
_LINEAR = f"{_TREES}\nLinear in time. A float result is the exact value, rounded once."


def get_info() -> dict[str, object]:
    """The backend's description, with the notes that NetworkX adds to its own docstrings."""
    notes = {
        "diameter": f"{_LINEAR}\n`e` is not supported.",
        "dijkstra_path_length": _TREES,
        "eccentricity": f"{_LINEAR}\n`sp` is not supported.",
        "shortest_path_length": _TREES,
        "wiener_index": _LINEAR,
    }
    return {
        "backend_name": "ytree",
        "project": "nx-ytree",
        "package": "nx_ytree",
        "short_summary": "Distances in weighted trees, and between rankings of their nodes.",
        "functions": {name: {"additional_docs": note} for name, note in notes.items()},
    }
