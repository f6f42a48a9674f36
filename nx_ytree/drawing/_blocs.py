"""Validates the blocs and voter counts that a caller passes, and names and colours the blocs."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence, Set, Sized
from contextlib import suppress
from itertools import cycle, islice, repeat
from typing import NamedTuple

import attrs
import numpy as np

from nx_ytree._messages import shown, warn
from nx_ytree._remedies import Argument, Message, Option
from nx_ytree.algorithms.group_places import GroupPlaces
from nx_ytree.drawing._canvas import COLOURS, label_text
from nx_ytree.exceptions import OptionError, RankingError, WrongTypeError, YTreeError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.columns import as_column, as_list, categories_of, column_of
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.orderings import is_missing
from nx_ytree.model.profile import with_counts
from nx_ytree.model.results import Clusters
from nx_ytree.model.row_values import NO_GROUP, RowValues, grouping_of, row_values, row_weights
from nx_ytree.model.types import Bound, FloatArray, IntArray
from nx_ytree.pairwise.k_medoids import totals_by, voter_weights
from nx_ytree.pairwise.measure import Measure
from nx_ytree.pairwise.membership import row_membership

DISTANCE_NAMES = {
    "swaps": "swap distance",
    "displacement": "displacement",
    "footrule": "footrule distance",
}
OTHERS_COLOUR = "#999999"
MAX_COLOURED = len(COLOURS)
_MAX_FEW_GROUPS = 8  # More are hard to compare as columns of bars, or as colours on a map.
CHANCE_ERRORS = 2  # A difference within this many standard errors could well be chance.


class Bloc(NamedTuple):
    """A bloc's name, colour and share. A cluster has a medoid's row, and a given group a size."""

    name: str
    colour: str
    share: float
    medoid: int | None = None
    voters: int | None = None

    @property
    def title(self) -> str:
        return f"{self.name}: {share_text(self.share)}" if self.name else "All voters"

    @property
    def size_lines(self) -> list[str]:
        return [] if self.voters is None else [voters_text(self.voters)]


class Blocs(NamedTuple):
    """The blocs to draw, and the bloc of each row."""

    each: list[Bloc]
    of_row: IntArray  # Indices into `each`, of shape (rows,).
    has_others: bool = False  # Whether the last bloc only holds the rows that are in no other.

    def limited(self, most: int, priorities: FloatArray | None = None) -> "Blocs":
        """Keep the `most` blocs of highest priority, by default the largest, and merge the rest."""
        named = len(self.each) - self.has_others
        if named <= most:
            return self
        if priorities is None:
            priorities = np.array([bloc.share for bloc in self.each])
        kept = np.sort(np.argsort(-priorities[:named], kind="stable")[:most])
        new_number = np.full(len(self.each), most)
        new_number[kept] = range(most)
        rest = [bloc for bloc, number in zip(self.each, new_number, strict=True) if number == most]
        others = Bloc(
            "All others",
            OTHERS_COLOUR,
            sum(bloc.share for bloc in rest),
            voters=sum(bloc.voters or 0 for bloc in rest) or None,
        )
        each = [self.each[n]._replace(colour=c) for n, c in zip(kept, cycle(COLOURS))]
        return Blocs([*each, others], new_number[self.of_row], has_others=True)


class Voters(NamedTuple):
    """Validated rankings, with their weights and blocs."""

    places: GroupPlaces  # Its groups are the blocs, and its weights add up to `total`.
    blocs: list[Bloc]
    has_others: bool
    are_given_groups: bool
    note: str  # Lines for a picture's note, each after a line break.

    @property
    def total(self) -> int:
        return sum(self.places.coded.counts)

    @property
    def has_many_groups(self) -> bool:
        return self.are_given_groups and len(self.blocs) - self.has_others > _MAX_FEW_GROUPS

    def limited(self, most: int) -> "Voters":
        """Keep at most this many blocs: the largest clusters, or the most unusual groups."""
        named = len(self.blocs) - self.has_others
        if named <= most:
            return self
        priorities = _unusualness(self.places) if self.are_given_groups else None
        blocs = Blocs(self.blocs, self.places.of_row, self.has_others).limited(most, priorities)
        places = attrs.evolve(self.places, of_row=blocs.of_row, groups=most + 1)
        kind = "most unusual groups" if self.are_given_groups else "largest blocs"
        note = f"\nThe {most} {kind} of {named:,} are named.{self.note}"
        return Voters(places, blocs.each, True, self.are_given_groups, note)


def as_voters(
    coded: CodedProfile[Hashable],
    blocs: Clusters | RowValues | None,
    counts: Iterable[int] | None,
    sample_weight: RowValues | None,
    measure_for: Callable[[Metric], Measure],
) -> Voters:
    """Combine rankings with their weights and blocs. Warn if the blocs were found on other voters.

    `measure_for` builds the measure of a clustering's metric, to find the voters between its blocs.
    """
    coded = with_counts(coded, counts)
    if not any(coded.counts):
        raise RankingError("There is nothing to draw: the rankings have no voters.")
    weights = voter_weights(coded, row_weights(coded, sample_weight).numerators)
    note = "" if sample_weight is None else "\nThe voters are weighted."
    is_attribute = isinstance(blocs, str)
    if isinstance(blocs, str):
        blocs = row_values(coded, blocs, "blocs")
    each, of_row, has_others = as_blocs(blocs, coded.counts, coded.labels, weights, is_attribute)
    places = GroupPlaces(coded, weights, of_row, len(each))
    if not isinstance(blocs, Clusters):
        return Voters(places, each, has_others, blocs is not None, note)
    if sum(blocs.sizes) != sum(coded.counts):
        warn(
            Message(
                f"The blocs were found among {sum(blocs.sizes):,} voters, but the picture has "
                f"{sum(coded.counts):,}. Give it the same rankings, and the same ",
                Option("counts"),
                ".",
            )
        )
    if blocs.tied:
        note += f"\n{share_text(blocs.tied)} of the voters are between blocs, and are split evenly."
        # A picture may use another tree than the clustering did. Then it goes by the labels.
        with suppress(YTreeError):
            membership = row_membership(measure_for(blocs.metric), coded, blocs.medoids)
            if membership.is_nearest[of_row, np.arange(len(of_row))].all():
                places = GroupPlaces.of_clusters(coded, weights, membership)
    return Voters(places, each, has_others, False, note)


def as_blocs(
    blocs: Clusters | Iterable[Hashable] | None,
    counts: Sequence[int],
    row_labels: Sequence[Hashable] | None = None,
    weights: FloatArray | None = None,
    is_attribute: bool = False,
) -> Blocs:
    """Validate a `blocs` argument against rows with these voter counts.

    Colours repeat if there are many blocs. An attribute's values are never read as cluster numbers.
    """
    if blocs is None:
        return Blocs([Bloc("", COLOURS[0], 1)], np.zeros(len(counts), np.int64))
    labels = blocs.labels if isinstance(blocs, Clusters) else _labels_per_row(blocs, row_labels)
    if len(labels) != len(counts):
        raise OptionError(
            Message(Argument("blocs"), f" has {len(labels):,} labels for {len(counts):,} rankings.")
        )
    if isinstance(blocs, Clusters):
        clusters = enumerate(zip(cycle(COLOURS), blocs.shares, blocs.medoids), 1)
        each = [Bloc(f"Bloc {number}", *rest) for number, rest in clusters]
        return Blocs(each, np.asarray(labels, np.int64))

    is_column = isinstance(blocs, Sized) and not isinstance(blocs, Mapping)
    categories = categories_of(as_column(blocs, "blocs")) if is_column else None
    if not is_attribute:
        labels = [None if _means_no_bloc(label) else label for label in labels]
    grouping = grouping_of(column_of(labels, categories))
    names = [
        f"Bloc {label}"
        if type(label) is int and not is_attribute
        else label_text(label) or "(blank)"
        for label in grouping.names
    ]
    colours = list(islice(cycle(COLOURS), len(names)))
    if has_others := NO_GROUP in grouping.of_row:
        names.append("No group" if is_attribute else "No bloc")
        colours.append(OTHERS_COLOUR)
    of_row = np.array(grouping.of_row, np.int64) % len(names)
    totals = np.bincount(of_row, np.array(counts, float) if weights is None else weights)
    voters = totals_by(of_row, counts, len(names))
    each = list(map(Bloc, names, colours, totals / totals.sum(), repeat(None), voters))
    return Blocs(each, of_row, has_others)


def _unusualness(places: GroupPlaces) -> FloatArray:
    """Return how far each group's mean places are from all the voters', beyond what chance gives.

    Without that allowance, the smallest groups would seem the most unusual.
    """
    shifts, errors = (np.linalg.norm(table, axis=1) for table in places.shifts())
    scores: FloatArray = shifts - CHANCE_ERRORS * errors
    return scores


def _labels_per_row(blocs: object, row_labels: Sequence[Hashable] | None) -> list[Hashable]:
    """Return one bloc label per row. A mapping or Series keyed by row label is reordered."""
    if row_labels and hasattr(blocs, "items") and not hasattr(blocs, "columns"):
        by_label = dict(blocs.items())
        if len(by_label) == len(row_labels) and by_label.keys() == set(row_labels):
            blocs = [by_label[label] for label in row_labels]
    if isinstance(blocs, Iterable) and not isinstance(blocs, str | Mapping | Set):
        labels = [
            label.item() if isinstance(label, np.generic) else label for label in as_list(blocs)
        ]
        if not hasattr(blocs, "columns") and all(isinstance(label, Hashable) for label in labels):
            return labels
    raise WrongTypeError(
        f"blocs must be the result of k_medoids, or list a label for each row, not {shown(blocs)}."
    )


def _means_no_bloc(label: Hashable) -> bool:
    """Return whether the label is None, NaN, pandas' NA, or scikit-learn's -1 for noise."""
    return label is None or is_missing(label) or label == -1


def voters_text(count: int) -> str:
    return f"{count:,} voter{'s' * (count != 1)}"


def share_text(share: float) -> str:
    """Format a share as a percentage, which is 0% or 100% only if it is exactly that."""
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 - 1e-12 else f"{share:.0%}"


def distance_name(metric: Metric | None, bound: Bound | None) -> str:
    """Return a name such as "footrule distance" or "upper bound on the swap distance"."""
    if isinstance(metric, Footrule):
        options = ["normalized"] if metric.normalized else []
        if metric.discount is not None:
            is_listed = isinstance(metric.discount, tuple)
            options.append("weighted places" if is_listed else f"discount {metric.discount}")
        if metric.depth is not None:
            options.append(f"depth {metric.depth}")
        name = "footrule distance" + (f" ({', '.join(options)})" if options else "")
    else:
        name = DISTANCE_NAMES[metric] if metric else "distance"
    return f"{bound} bound on the {name}" if bound else name
