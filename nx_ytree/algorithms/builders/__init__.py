"""Functions that build a similarity tree from groups, distances, graphs or rankings.

NumPy is imported only when a tree has to be fitted, which `fitting/` does.
"""

from nx_ytree.algorithms.builders.distances import tree_from_distances, tree_from_vectors
from nx_ytree.algorithms.builders.graph import tree_from_graph
from nx_ytree.algorithms.builders.groups import tree_from_groups
from nx_ytree.algorithms.builders.linkage import tree_from_linkage
from nx_ytree.algorithms.builders.rankings import tree_from_rankings

__all__ = [
    "tree_from_distances",
    "tree_from_graph",
    "tree_from_groups",
    "tree_from_linkage",
    "tree_from_rankings",
    "tree_from_vectors",
]
