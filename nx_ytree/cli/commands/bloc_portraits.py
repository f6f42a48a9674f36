"""What `nx-ytree cluster` says about each bloc, since its typical ballot alone can misname it.

Voters between blocs are split evenly, as in the shares.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import networkx as nx

import nx_ytree as nxy
from nx_ytree.cli.inputs.loading import Rankings
from nx_ytree.cli.output.console import note
from nx_ytree.model.explanation import subtree_name
from nx_ytree.model.metrics import Footrule, Metric, effective_depth
from nx_ytree.model.profile import profile_of, with_counts
from nx_ytree.model.results import Clusters
from nx_ytree.model.row_values import row_weights
from nx_ytree.model.tree import as_tree
from nx_ytree.model.types import On

if TYPE_CHECKING:
    from nx_ytree.algorithms.group_places import GroupPlaces

_MAX_LISTED = 3  # Of a bloc's first choices, and of its traits.
_MIN_FIRST_CHOICE_SHARE = 0.005  # Less would print as 0%.
# Traits are left out if they need more cells than both of these limits allow.
_MAX_TRAIT_CELLS, _MAX_TRAIT_CELLS_PER_RANKING = 10**7, 2000


class FirstChoice(NamedTuple):
    item: Hashable
    share: float


class Trait(NamedTuple):
    """A subtree, and how many places higher a bloc ranks its items than the other voters do."""

    subtree: str
    shift: float
    share: float  # Of the difference between them, as in an `Explanation`.


class Portrait(NamedTuple):
    first_choices: list[FirstChoice]
    spread: float  # The voters' mean distance to the medoid.
    traits: list[Trait]


class Portraits(NamedTuple):
    """A portrait of each bloc, and two numbers for each row."""

    each: list[Portrait]
    distances: list[float]  # To the nearest medoid.
    margins: list[float] | list[None]  # How much further the next medoid is, if there is one.


def portray(
    tree: nx.Graph[Hashable],
    profile: Rankings,
    blocs: Clusters,
    on: On,
    effort: float = 1.0,
    sample_weight: str | None = None,
) -> Portraits:
    """Describe the blocs. The options are those with which they were found."""
    import numpy as np

    from nx_ytree.algorithms.group_places import GroupPlaces
    from nx_ytree.algorithms.metrics import as_measure
    from nx_ytree.pairwise.distinct import canonical_distinct
    from nx_ytree.pairwise.k_medoids import totals_by, voter_weights
    from nx_ytree.pairwise.membership import row_membership

    measure = as_measure(as_tree(tree), blocs.metric, on, effort=effort)
    coded = measure.read(profile)
    distinct, of_row = canonical_distinct(measure, coded)
    exact_weights = totals_by(of_row, row_weights(coded, sample_weight).numerators, len(distinct))
    weights = voter_weights(coded, exact_weights)
    membership = row_membership(measure, distinct, of_row[list(blocs.medoids)].tolist())
    places = GroupPlaces.of_clusters(distinct, weights, membership)
    nearest, *further = np.sort(membership.values, axis=0)
    spreads = membership.fractions @ (weights * nearest) / places.sizes
    firsts = places.shares([range(1)])[:, :, 0].tolist()
    # Only a tree of items has subtrees of items. The swap distance does not split among groups.
    has_traits = bool(further) and on == "items"
    metric = "footrule" if blocs.metric == "swaps" else blocs.metric
    if has_traits and not _are_traits_affordable(places, metric):
        note("The rankings are too long to say what sets each bloc apart. Try a small --depth.")
        has_traits = False
    each = [
        Portrait(
            _leading(list(map(FirstChoice, distinct.items, firsts[bloc]))),
            spread,
            _traits(tree, places, bloc, metric) if has_traits else [],
        )
        for bloc, spread in enumerate(spreads.tolist())
    ]
    if not further:
        return Portraits(each, nearest[of_row].tolist(), [None] * len(coded))
    margins = np.where(membership.is_tied, 0, further[0] - nearest)
    return Portraits(each, nearest[of_row].tolist(), margins[of_row].tolist())


def _leading(choices: list[FirstChoice]) -> list[FirstChoice]:
    choices.sort(key=lambda choice: -choice.share)
    return [choice for choice in choices[:_MAX_LISTED] if choice.share >= _MIN_FIRST_CHOICE_SHARE]


def _are_traits_affordable(places: GroupPlaces, metric: Metric) -> bool:
    """The work of `compare_groups` grows with the square of a ranking's length.

    It has a cell for each item that has a share of each place. Unranked items all have one.
    """
    lengths = [stop - start for start, stop in pairwise(places.coded.starts)]
    depth = effective_depth(metric) if isinstance(metric, Footrule) else None
    last, items = min(max(lengths), depth or max(lengths)), len(places.coded.items)
    cells = sum(min(length, last) * last + max(last - length, 0) * items for length in lengths)
    return cells <= max(_MAX_TRAIT_CELLS, _MAX_TRAIT_CELLS_PER_RANKING * len(lengths))


def _traits(
    tree: nx.Graph[Hashable], places: GroupPlaces, bloc: int, metric: Metric
) -> list[Trait]:
    """Return the subtrees that account for most of the difference between a bloc and the rest."""
    rows = profile_of(with_counts(places.coded, [1] * len(places.coded)))
    is_member, weights = (places.of_row == bloc).tolist(), places.weights.tolist()
    # Blocs always pass the permutation test, so it is not run.
    comparison = nxy.compare_groups(
        tree, rows, is_member, metric, sample_weight=weights, permutations=0
    )
    return [
        Trait(subtree_name(row), row.shifts[True] - row.shifts[False], row.share)
        for row in comparison.explanation.rows[:_MAX_LISTED]
        if row.shifts
    ]
