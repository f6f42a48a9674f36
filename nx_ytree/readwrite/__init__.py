"""Trees and rankings in files."""

from nx_ytree.readwrite.rankings import read_rankings, write_rankings
from nx_ytree.readwrite.trees import read_tree, write_tree

__all__ = [
    "read_rankings",
    "read_tree",
    "write_rankings",
    "write_tree",
]
