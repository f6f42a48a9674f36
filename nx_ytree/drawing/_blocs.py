"""Validates the blocs and voter counts that a caller passes, and names and colours the blocs."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from typing import NamedTuple

import numpy as np

from nx_ytree._messages import shown, warn
from nx_ytree._remedies import Argument, Message, Option
from nx_ytree.drawing._canvas import COLOURS, label_text
from nx_ytree.exceptions import OptionError, RankingError, WrongTypeError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.metrics import Footrule, Metric
from nx_ytree.model.profile import with_counts
from nx_ytree.model.results import Clusters
from nx_ytree.model.types import Bound, FloatArray, IntArray

DISTANCE_NAMES = {
    "swaps": "swap distance",
    "displacement": "displacement",
    "footrule": "footrule distance",
}
_OTHERS_COLOUR = "#999999"


class Bloc(NamedTuple):
    """A bloc's name and colour, its share of the voters, and its medoid's row if it has one."""

    name: str
    colour: str
    share: float
    medoid: int | None = None

    @property
    def title(self) -> str:
        return f"{self.name}: {share_text(self.share)}" if self.name else "All voters"


class Blocs(NamedTuple):
    """The blocs to draw, and the bloc of each row."""

    each: list[Bloc]
    of_row: IntArray  # Indices into `each`, of shape (rows,).


class Voters(NamedTuple):
    """Validated rankings, with their voter counts and blocs."""

    coded: CodedProfile[Hashable]
    counts: FloatArray  # The voters of each row.
    blocs: Blocs

    @property
    def total(self) -> int:
        return sum(self.coded.counts)


def as_voters(
    coded: CodedProfile[Hashable],
    blocs: Clusters | Iterable[Hashable] | None,
    counts: Iterable[int] | None,
) -> Voters:
    """Combine rankings with `counts` and `blocs`. Warn if the blocs were found on other voters."""
    coded = with_counts(coded, counts)
    if not any(coded.counts):
        raise RankingError("There is nothing to draw: the rankings have no voters.")
    voters = Voters(
        coded, np.array(coded.counts, float), as_blocs(blocs, coded.counts, coded.labels)
    )
    if isinstance(blocs, Clusters) and sum(blocs.sizes) != voters.total:
        warn(
            Message(
                f"The blocs were found among {sum(blocs.sizes):,} voters, but the picture has "
                f"{voters.total:,}. Give it the same rankings, and the same ",
                Option("counts"),
                ".",
            )
        )
    return voters


def as_blocs(
    blocs: Clusters | Iterable[Hashable] | None,
    counts: Sequence[int],
    row_labels: Sequence[Hashable] | None = None,
) -> Blocs:
    """Validate a `blocs` argument against rows with these voter counts.

    If there are more blocs than colours, the smallest blocs are merged with the rows in no bloc.
    """
    voters = np.array(counts, float)
    if blocs is None:
        return Blocs([Bloc("", COLOURS[0], 1)], np.zeros(len(voters), np.int64))
    medoids: Sequence[int | None]
    if isinstance(blocs, Clusters):
        of_row, medoids = np.asarray(blocs.labels, np.int64), blocs.medoids
        names = [f"Bloc {number + 1}" for number in range(len(medoids))]
    else:
        of_row, names = _number_labels(_labels_per_row(blocs, row_labels))
        medoids = [None] * len(names)
    if len(of_row) != len(voters):
        raise OptionError(
            Message(Argument("blocs"), f" has {len(of_row):,} labels for {len(voters):,} rankings.")
        )
    # The last share is that of the rows in no bloc, whose number is -1.
    shares = np.bincount(of_row % (len(names) + 1), voters, len(names) + 1) / voters.sum()
    kept = np.sort(np.argsort(-shares[:-1], kind="stable")[: len(COLOURS)])
    each = [
        Bloc(names[number], colour, shares[number], medoids[number])
        for number, colour in zip(kept, COLOURS, strict=False)
    ]
    new_number = np.full(len(shares), len(kept))
    new_number[kept] = range(len(kept))
    of_row = new_number[of_row]
    if (is_other := of_row == len(kept)).any():
        name = "All others" if len(names) > len(kept) else "No bloc"
        each.append(Bloc(name, _OTHERS_COLOUR, voters[is_other].sum() / voters.sum()))
    return Blocs(each, of_row)


def _labels_per_row(blocs: object, row_labels: Sequence[Hashable] | None) -> list[Hashable]:
    """Return one bloc label per row. A mapping or Series keyed by row label is reordered."""
    if row_labels and hasattr(blocs, "items") and not hasattr(blocs, "columns"):
        by_label = dict(blocs.items())
        if len(by_label) == len(row_labels) and by_label.keys() == set(row_labels):
            blocs = [by_label[label] for label in row_labels]
    if isinstance(blocs, Iterable) and not isinstance(blocs, str | Mapping | Set):
        labels = blocs.tolist() if hasattr(blocs, "tolist") else list(blocs)
        labels = [label.item() if isinstance(label, np.generic) else label for label in labels]
        if not hasattr(blocs, "columns") and all(isinstance(label, Hashable) for label in labels):
            return labels
    raise WrongTypeError(
        f"blocs must be the result of k_medoids, or list a label for each row, not {shown(blocs)}."
    )


def _number_labels(labels: Sequence[Hashable]) -> tuple[IntArray, list[str]]:
    """Return each row's bloc number, which is -1 for no bloc, and each bloc's name.

    Integer labels are sorted. Other labels keep the order in which they first appear.
    """
    distinct = [label for label in dict.fromkeys(labels) if not _means_no_bloc(label)]
    numbers = sorted(label for label in distinct if isinstance(label, int))
    if len(numbers) == len(distinct):
        distinct[:] = numbers
    number = {label: index for index, label in enumerate(distinct)}
    names = [
        f"Bloc {label}" if type(label) is int else label_text(label) or "(blank)"
        for label in distinct
    ]
    return np.array([number.get(label, -1) for label in labels], np.int64), names


def _means_no_bloc(label: Hashable) -> bool:
    """Return whether the label is None, NaN, pandas' NA, or scikit-learn's -1 for noise."""
    equals_itself = label == label
    return (
        label is None
        or not isinstance(equals_itself, bool | np.bool_)
        or not equals_itself
        or label == -1
    )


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
