"""A caller's rankings, counts and blocs, checked once for the pictures of blocs."""

from collections.abc import Hashable, Iterable
from typing import NamedTuple

import numpy as np

from nx_ytree._messages import warn
from nx_ytree._remedies import Message, Option
from nx_ytree.drawing._blocs import Blocs, as_blocs
from nx_ytree.exceptions import RankingError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.profile import with_counts
from nx_ytree.model.results import Clusters
from nx_ytree.model.types import FloatArray


class Voters(NamedTuple):
    coded: CodedProfile[Hashable]
    of_row: FloatArray
    blocs: Blocs

    @property
    def total(self) -> int:
        return sum(self.coded.counts)


def as_voters(
    coded: CodedProfile[Hashable],
    blocs: Clusters | Iterable[Hashable] | None,
    counts: Iterable[int] | None,
) -> Voters:
    coded = with_counts(coded, counts)
    if not any(coded.counts):
        raise RankingError("There is nothing to draw: the rankings have no voters.")
    of_row = np.array(coded.counts, float)
    voters = Voters(coded, of_row, as_blocs(blocs, coded.counts, coded.labels))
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
