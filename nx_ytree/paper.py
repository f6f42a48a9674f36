"""The algorithms of Farnoud, Su, Puleo and Milenkovic, as published.

They come from *Computing Similarity Distances Between Rankings* (arXiv:1307.4339). Its
4/3-approximation for any permutation is ``decompose(G, permutation, method="cycles")``.
"""

from nx_ytree.algorithms.paper.balance import arc_counts, classify_cycle, is_balanced
from nx_ytree.algorithms.paper.cycles import CycleKind
from nx_ytree.algorithms.paper.decompositions import (
    adjacent_cycles,
    balanced_td,
    central_td,
    cycle_cost,
    path_td,
    unbalanced_td,
)
from nx_ytree.algorithms.paper.efficiency import inefficiency, is_efficient
from nx_ytree.algorithms.paper.graph_metric import permutation_displacement, transposition_distance
from nx_ytree.algorithms.paper.sortings import fix_sorting

__all__ = [
    "CycleKind",
    "adjacent_cycles",
    "arc_counts",
    "balanced_td",
    "central_td",
    "classify_cycle",
    "cycle_cost",
    "fix_sorting",
    "inefficiency",
    "is_balanced",
    "is_efficient",
    "path_td",
    "permutation_displacement",
    "transposition_distance",
    "unbalanced_td",
]
