"""From checked distances to a named tree, with its report."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence

import numpy as np

from nx_ytree._remedies import Advice, Message
from nx_ytree.algorithms.builders.fitting.branches import closest_branches
from nx_ytree.algorithms.builders.fitting.faithfulness import faithfulness
from nx_ytree.algorithms.builders.fitting.joining import average_linkage, neighbour_joining
from nx_ytree.algorithms.builders.fitting.least_squares import best_lengths
from nx_ytree.engine.memory import check_room
from nx_ytree.exceptions import EmptyTreeError
from nx_ytree.model.types import FloatArray, Graph

_ROUNDING = 1e-12  # As a share of the largest distance.
_COPIES = 3  # Of the matrix: the caller's, the checked one, and the one that is worked on.


def check_items(size: int) -> None:
    """Refuse no items, or more than there is memory for."""
    if not size:
        raise EmptyTreeError("There are no items to build a tree from.")
    way_out = Message(
        "Keep only the items that are ranked",
        Advice(", or cluster them another way and use tree_from_linkage or tree_from_groups"),
        ".",
    )
    check_room(_COPIES * 8 * size**2, f"Fitting a tree to {size:,} items", way_out)


def fitted_tree(
    distances: FloatArray, names: Sequence[Hashable], shape: str, by_linkage: bool = False
) -> Graph[Hashable]:
    """`distances` must be square, symmetric and ours to overwrite."""
    # A power of two loses nothing, and keeps squares from overflowing.
    exponent = math.frexp(distances.max())[1]
    np.ldexp(distances, -exponent, out=distances)
    if shape != "tree":
        method, tree = "local search", closest_branches(distances, 3 if shape == "y" else 2)
    elif by_linkage:
        method, tree = "average linkage", average_linkage(distances)
    else:
        method, tree = "neighbour joining", neighbour_joining(distances)
    report = faithfulness(tree.rows(distances))
    if report.stress and method == "neighbour joining":
        tree.lengths = best_lengths(tree, distances)
        report = faithfulness(tree.rows(distances))
    lengths = _plain(np.ldexp(tree.lengths, exponent), math.ldexp(_ROUNDING, exponent))
    G = tree.graph(names, lengths, "inner{}" if shape == "tree" else "centre")
    G.graph.update(method=method, **report._asdict())
    report.warn_if_poor(shape)
    return G


def _plain(lengths: FloatArray, noise: float) -> list[float]:
    """The lengths as integers or short decimals, if only noise tells them from those."""
    lengths[lengths <= noise] = 0
    for digits in range(7):
        if noise > 10.0 ** -(digits + 3):
            break
        rounded = np.round(lengths, digits)
        if np.abs(rounded - lengths).max() <= noise:
            lengths = rounded if digits else rounded.astype(np.int64)
            break
    return list(lengths.tolist())
