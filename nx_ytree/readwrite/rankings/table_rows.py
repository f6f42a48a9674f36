"""Rankings as the rows of a table that reads back the same."""

import re
from collections.abc import Hashable, Iterator, Mapping, Sequence

from nx_ytree.exceptions import FormatError
from nx_ytree.model.profile import Profile
from nx_ytree.readwrite.rankings.columns import is_no_rank
from nx_ytree.readwrite.rankings.headings import (
    COUNT_NAMES,
    ITEM_NAMES,
    PLACE_WORDS,
    RANK_NAMES,
    RANK_OF,
    ROW_NUMBER,
    VOTER_NAMES,
    ordinal,
    ordinal_place,
)
from nx_ytree.readwrite.rankings.table import ITEMS_LINE
from nx_ytree.readwrite.text.tables import heading

_RESERVED = VOTER_NAMES | COUNT_NAMES | ITEM_NAMES | RANK_NAMES | PLACE_WORDS


def rows(
    profile: Profile[Hashable],
    texts: Mapping[Hashable, str],
    voters: Sequence[str] | None,
    layout: str,
) -> Iterator[Sequence[object]]:
    extras: dict[str, Sequence[object]] = {}
    if voters is not None:
        extras["voter"] = voters
    elif layout == "long":
        extras[ROW_NUMBER] = range(1, len(profile) + 1)
    if any(count != 1 for count in profile.counts):
        extras["count"] = profile.counts
    names = [texts[item] for item in profile.items]
    if layout == "orderings":
        if profile.items != profile[0]:
            yield [ITEMS_LINE, *names]
        yield [*extras, *_place_headings(names)]
    elif layout == "ranks":
        plain = all(map(_is_plain_heading, names)) and set(names).isdisjoint(voters or ())
        yield [*extras, *(name if plain else f"{RANK_OF} [{name}]" for name in names)]
    else:
        if voters is not None and len(set(voters) - {""}) < len(voters):
            raise FormatError(
                'layout="long" needs a different label on every ranking. Use another layout.'
            )
        yield [*extras, "item", "rank"]
    for ranking, *cells in zip(profile, *extras.values(), strict=True):
        if layout == "orderings":
            yield [*cells, *map(texts.__getitem__, ranking)]
            continue
        rank = {item: place for place, item in enumerate(ranking, 1)}
        if layout == "ranks":
            yield [*cells, *map(rank.__getitem__, profile.items)]
        else:
            yield from ([*cells, texts[item], rank[item]] for item in profile.items)


def _place_headings(names: Sequence[str]) -> list[str]:
    """1st, 2nd and so on, in words that no item has."""
    taken = set(names)
    for word in ("", " choice", " place"):
        headings = [ordinal(place) + word for place in range(1, len(names) + 1)]
        if taken.isdisjoint(headings):
            return headings
    raise FormatError('The items are named like the headings of places. Use layout="ranks".')


def _is_plain_heading(name: str) -> bool:
    """Whether a column under this name is sure to be read as an item's."""
    return (
        name[0].isalpha()
        and not re.search(r"[\d\[=]", name)
        and heading(name) not in _RESERVED
        and not is_no_rank(name)
        and ordinal_place(name) is None
    )
