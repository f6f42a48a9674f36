"""Distances between rankings where swapping similar items costs less.

The public interface is the names listed here, `nx_ytree.paper`, `nx_ytree.exceptions` and the
`__all__` of `nx_ytree.readwrite`, `nx_ytree.store`, `nx_ytree.drawing` and `nx_ytree.sklearn`.
The rest is internal.
"""

# `import networkx` runs this file to read the backend's entry point, so the public names are
# imported lazily.
from importlib import import_module as _import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nx_ytree import drawing as drawing
    from nx_ytree import exceptions, paper
    from nx_ytree import readwrite as readwrite
    from nx_ytree import sklearn as sklearn
    from nx_ytree import store as store
    from nx_ytree.algorithms.bounds import distance_bounds
    from nx_ytree.algorithms.builders import (
        attach_to_root,
        star_tree,
        tree_from_dag,
        tree_from_distances,
        tree_from_graph,
        tree_from_groups,
        tree_from_linkage,
        tree_from_rankings,
        tree_from_vectors,
    )
    from nx_ytree.algorithms.clusters import assess_clusters, k_medoids
    from nx_ytree.algorithms.consensus import consensus
    from nx_ytree.algorithms.displacement import displacement
    from nx_ytree.algorithms.distance import similarity_distance
    from nx_ytree.algorithms.embedding import embed
    from nx_ytree.algorithms.explain import explain
    from nx_ytree.algorithms.footrule import footrule_distance
    from nx_ytree.algorithms.fusion import fuse
    from nx_ytree.algorithms.groups import compare_groups, diversity
    from nx_ytree.algorithms.neighbours import nearest, similarity_graph
    from nx_ytree.algorithms.orderings import from_ranks, from_scores
    from nx_ytree.algorithms.paired import paired_distances
    from nx_ytree.algorithms.pairwise import pairwise_distances
    from nx_ytree.algorithms.places import place_table
    from nx_ytree.algorithms.shapes import is_path_graph, is_y_tree, y_tree
    from nx_ytree.algorithms.swaps import decompose, swap_sequence
    from nx_ytree.drawing import (
        draw_blocs,
        draw_explanation,
        draw_map,
        draw_matrix,
        draw_places,
        draw_swaps,
        draw_tree,
    )
    from nx_ytree.exceptions import YTreeError
    from nx_ytree.model.explanation import Explanation
    from nx_ytree.model.group_comparison import GroupComparison
    from nx_ytree.model.metrics import Footrule
    from nx_ytree.model.partial import PartialRanking
    from nx_ytree.model.permutation import Permutation
    from nx_ytree.model.profile import Profile
    from nx_ytree.model.results import (
        Bounds,
        ClusterAssessment,
        Clusters,
        Consensus,
        Neighbour,
        Neighbours,
    )
    from nx_ytree.model.transform import Swap, Transform
    from nx_ytree.model.tree import TreeMetric, YTree
    from nx_ytree.readwrite import (
        read_rankings,
        read_tree,
        write_rankings,
        write_tree,
    )
    from nx_ytree.store import Store, open_store

__version__ = "0.3.0"

__all__ = [
    "Bounds",
    "ClusterAssessment",
    "Clusters",
    "Consensus",
    "Explanation",
    "Footrule",
    "GroupComparison",
    "Neighbour",
    "Neighbours",
    "PartialRanking",
    "Permutation",
    "Profile",
    "Store",
    "Swap",
    "Transform",
    "TreeMetric",
    "YTree",
    "YTreeError",
    "assess_clusters",
    "attach_to_root",
    "compare_groups",
    "consensus",
    "decompose",
    "displacement",
    "distance_bounds",
    "diversity",
    "draw_blocs",
    "draw_explanation",
    "draw_map",
    "draw_matrix",
    "draw_places",
    "draw_swaps",
    "draw_tree",
    "embed",
    "exceptions",
    "explain",
    "footrule_distance",
    "from_ranks",
    "from_scores",
    "fuse",
    "is_path_graph",
    "is_y_tree",
    "k_medoids",
    "nearest",
    "open_store",
    "paired_distances",
    "pairwise_distances",
    "paper",
    "place_table",
    "read_rankings",
    "read_tree",
    "similarity_distance",
    "similarity_graph",
    "star_tree",
    "swap_sequence",
    "tree_from_dag",
    "tree_from_distances",
    "tree_from_graph",
    "tree_from_groups",
    "tree_from_linkage",
    "tree_from_rankings",
    "tree_from_vectors",
    "write_rankings",
    "write_tree",
    "y_tree",
]

_SUBMODULES = ("drawing", "exceptions", "paper", "readwrite", "sklearn", "store")
_NAMES_BY_MODULE = {
    "algorithms.bounds": "distance_bounds",
    "algorithms.builders": "attach_to_root star_tree tree_from_dag "
    "tree_from_distances tree_from_graph tree_from_groups "
    "tree_from_linkage tree_from_rankings tree_from_vectors",
    "algorithms.clusters": "assess_clusters k_medoids",
    "algorithms.consensus": "consensus",
    "algorithms.displacement": "displacement",
    "algorithms.distance": "similarity_distance",
    "algorithms.embedding": "embed",
    "algorithms.explain": "explain",
    "algorithms.footrule": "footrule_distance",
    "algorithms.fusion": "fuse",
    "algorithms.groups": "compare_groups diversity",
    "algorithms.neighbours": "nearest similarity_graph",
    "algorithms.orderings": "from_ranks from_scores",
    "algorithms.paired": "paired_distances",
    "algorithms.pairwise": "pairwise_distances",
    "algorithms.places": "place_table",
    "algorithms.shapes": "is_path_graph is_y_tree y_tree",
    "algorithms.swaps": "decompose swap_sequence",
    "drawing": "draw_blocs draw_explanation draw_map draw_matrix draw_places draw_swaps draw_tree",
    "exceptions": "YTreeError",
    "model.explanation": "Explanation",
    "model.group_comparison": "GroupComparison",
    "model.metrics": "Footrule",
    "model.partial": "PartialRanking",
    "model.permutation": "Permutation",
    "model.profile": "Profile",
    "model.results": "Bounds ClusterAssessment Clusters Consensus Neighbour Neighbours",
    "model.transform": "Swap Transform",
    "model.tree": "TreeMetric YTree",
    "readwrite": "read_rankings read_tree write_rankings write_tree",
    "store": "Store open_store",
}

if not TYPE_CHECKING:  # Hidden from type checkers, so that they still report misspelt names.

    def __getattr__(name: str) -> object:
        if name in _SUBMODULES:
            return _import_module(f"{__name__}.{name}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = getattr(_import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
