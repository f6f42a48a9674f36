"""Functions that build a similarity tree from groups, distances, graphs or rankings.

NumPy is imported only when a tree has to be fitted, which `fitting/` does.
"""

from nx_ytree.algorithms.builders.distances import tree_from_distances, tree_from_vectors
from nx_ytree.algorithms.builders.graph import tree_from_graph
from nx_ytree.algorithms.builders.groups import star_tree, tree_from_groups
from nx_ytree.algorithms.builders.linkage import tree_from_linkage
from nx_ytree.algorithms.builders.ontology import attach_to_root, tree_from_dag
from nx_ytree.algorithms.builders.rankings import tree_from_rankings

__all__ = [
    "attach_to_root",
    "star_tree",
    "tree_from_dag",
    "tree_from_distances",
    "tree_from_graph",
    "tree_from_groups",
    "tree_from_linkage",
    "tree_from_rankings",
    "tree_from_vectors",
]
