"""Trees and rankings in files."""

from nx_ytree.readwrite.groups import tree_from_groups
from nx_ytree.readwrite.linkage import tree_from_linkage
from nx_ytree.readwrite.rankings import read_rankings, write_rankings
from nx_ytree.readwrite.trees import read_tree, write_tree

__all__ = [
    "read_rankings",
    "read_tree",
    "tree_from_groups",
    "tree_from_linkage",
    "write_rankings",
    "write_tree",
]
