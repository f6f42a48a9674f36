"""Read and write files of trees and of rankings.

`trees` and `rankings` each have the public functions in `files.py`, a table of formats in
`formats.py`, and a module for each format. `text` holds what they share.
"""

from nx_ytree.algorithms.builders.groups import tree_from_groups
from nx_ytree.algorithms.builders.linkage import tree_from_linkage
from nx_ytree.readwrite.rankings.files import read_rankings, write_rankings
from nx_ytree.readwrite.trees.files import read_tree, write_tree

__all__ = [
    "read_rankings",
    "read_tree",
    "tree_from_groups",
    "tree_from_linkage",
    "write_rankings",
    "write_tree",
]
