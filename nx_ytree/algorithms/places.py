"""`place_table`: first choices, mean places and ballot lengths, by group."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from nx_ytree._extras import require_extra
from nx_ytree.model.partial import AnyRankings
from nx_ytree.model.profile import with_counts
from nx_ytree.model.row_values import NO_GROUP, RowValues, row_groups, row_weights
from nx_ytree.model.validation import as_profile

__all__ = ["place_table"]


class PlaceRow(NamedTuple):
    """One item in one group. `place_table` describes the fields."""

    group: Hashable
    item: Hashable
    first_choice: float
    ranked: float
    mean_place: float
    voters: int
    ballot_length: float


def place_table(
    rankings: AnyRankings[Hashable],
    by: RowValues | None = None,
    *,
    counts: Iterable[int] | None = None,
    sample_weight: RowValues | None = None,
) -> list[PlaceRow]:
    """Tabulate where each group of voters places each item.

    These are the numbers behind `draw_places`. For a data frame, use
    ``pd.DataFrame(nxy.place_table(...))``. Needs the ``fast`` extra.

    Parameters
    ----------
    rankings : Profile, iterable of rankings, 2-D array or frame
        One ranking in each row.
    by : str or iterable, optional
        The name of an attribute, or a group for each row, such as the ``labels`` of `Clusters`.
        Voters with no group come last, as the group None. By default, that is all the voters.
    counts : iterable of int, optional
        How many voters gave each ranking; by default a profile's counts, or 1.
    sample_weight : str or iterable of numbers, optional
        A survey weight for each row's voters, or the name of the attribute that holds it. It
        weights everything but ``voters``.

    Returns
    -------
    list of named tuples
        One for each ``group`` and ``item``. Groups are sorted, or in the order of their categories,
        and a group with no voters or no weight is left out. The other fields are:

        - ``first_choice``: the share of the group that ranks the item first. A tie is divided
          evenly, and blank ballots count in the group's size.
        - ``ranked``: the share that ranks it at all.
        - ``mean_place``: its mean place, from 1. Tied items get the mean of their places, and
          unranked items are tied last.
        - ``voters`` and ``ballot_length``: the group's size, and its mean number of ranked items.

    See Also
    --------
    draw_places : Draw the places.
    compare_groups : Test whether the groups differ.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = [["tea", "cola"], ["tea"], ["cola", "tea"]]
    >>> pd.DataFrame(nxy.place_table(rows, by=["north", "north", "south"]))
       group  item  first_choice  ranked  mean_place  voters  ballot_length
    0  north   tea           1.0     1.0         1.0       2            1.5
    1  north  cola           0.0     0.5         2.0       2            1.5
    2  south   tea           0.0     1.0         2.0       1            2.0
    3  south  cola           1.0     1.0         1.0       1            2.0
    """
    require_extra("fast", "place_table")
    import numpy as np

    from nx_ytree.algorithms.group_places import GroupPlaces
    from nx_ytree.pairwise.k_medoids import totals_by

    coded = with_counts(as_profile(rankings, may_be_short=True), counts)
    grouping = row_groups(coded, [None] * len(coded) if by is None else by)
    names, of_row = (*grouping.names, None), np.array(grouping.of_row, np.int64)
    of_row[of_row == NO_GROUP] = len(names) - 1
    weights = np.array(row_weights(coded, sample_weight).floats())
    places = GroupPlaces(coded, weights, of_row, len(names))
    shares = places.shares([range(1), range(len(coded.items))])
    by_item = np.dstack([shares, places.mean_places()]).tolist()
    voters = totals_by(of_row, coded.counts, len(names))
    lengths = places.group_means(np.diff(coded.starts)).tolist()
    return [
        PlaceRow(names[group], item, first, ranked, mean, voters[group], lengths[group])
        for group in np.flatnonzero(places.sizes).tolist()
        for item, (first, ranked, mean) in zip(coded.items, by_item[group], strict=True)
    ]
