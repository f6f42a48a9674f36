"""`Profile`: a collection of rankings of the same items, with a count of voters for each."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from functools import cached_property
from itertools import pairwise
from numbers import Real
from types import MappingProxyType
from typing import Any, Generic, Literal, NamedTuple, Self, SupportsIndex, Unpack, cast, overload

import attrs
from typing_extensions import TypeVar

from nx_ytree._messages import did_you_mean, shown
from nx_ytree._options import check_choice
from nx_ytree._remedies import Message, Option
from nx_ytree.exceptions import RankingError, WrongTypeError
from nx_ytree.model.coded import CodedProfile, HoldsCodes
from nx_ytree.model.columns import as_list, categories_of, check_not_set, column_of, is_set
from nx_ytree.model.items import MentionedItems
from nx_ytree.model.orderings import check_headers, headers_of
from nx_ytree.model.partial import AnyRankings, PartialRanking
from nx_ytree.model.row_values import Attributes, with_attributes, with_categories
from nx_ytree.model.tree import Tree
from nx_ytree.model.types import Frame, FrameOptions, Incomplete, Layout, Ordering
from nx_ytree.model.validation import as_profile

__all__ = ["Profile"]

_Item = TypeVar("_Item", bound=Hashable)
_Other = TypeVar("_Other", bound=Hashable)
_Profile = TypeVar("_Profile", bound="Profile[Any, Any]")
_Row_co = TypeVar("_Row_co", default=tuple[_Item, ...], covariant=True)


class Tally(NamedTuple):
    """A number of rows, and the sum of their counts."""

    rows: int = 0
    voters: int = 0


_NO_ROWS = Tally()
_KEEP_HINT = Message(" To keep ties and gaps, pass ", Option("incomplete", "keep"), ".")
_FIELDS = ("items", "rankings", "counts", "labels", "dropped", "filled", "attributes")


# The fields are properties that read the codes. They are declared so that `attrs.evolve` works.
@attrs.frozen(
    these={name: attrs.field() for name in _FIELDS}, init=False, repr=False, eq=False, slots=False
)
class Profile(HoldsCodes[_Item], Generic[_Item, _Row_co]):
    """A sequence of rankings of the same items, stored as compact integer codes.

    A row is a tuple, best item first; or a `PartialRanking`, if it has a tie or a gap. Equal rows
    are not merged. A slice is a profile, with its counts, labels and attributes.

    Parameters
    ----------
    items : iterable
    rankings : iterable
        Orderings of all the items, or partial rankings.
    counts : iterable of int, optional
        How many voters each row stands for; 1 by default.
    labels : iterable, optional
        A name for each row, such as its voter or its query.
    dropped, filled : (rows, voters)
        How many rows and voters `read_rankings` dropped or completed. Equality ignores them.
    attributes : mapping or frame, optional
        Other facts about the rows, such as a precinct or a survey weight: for each name, a value
        for each row. Equality ignores them.

    See Also
    --------
    read_rankings : Read a profile from a file.
    PartialRanking : A row with ties or unranked items.

    Examples
    --------
    >>> profile = nxy.Profile.from_rankings([["x", "y"], ["y", "x"]], counts=[3, 1])
    >>> profile
    <Profile of 2 rankings of 2 items, 4 voters>
    >>> profile[1], profile[:1].counts
    (('y', 'x'), (3,))
    """

    _tallies: tuple[Tally, Tally]

    def __init__(
        self,
        items: Iterable[_Item],
        rankings: Iterable[Ordering[_Item] | PartialRanking[_Item]],
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        dropped: Tally = _NO_ROWS,
        filled: Tally = _NO_ROWS,
        attributes: Attributes | None = None,
    ) -> None:
        coded = _validated_codes(rankings, counts, labels, items, may_be_short=False)
        coded = with_attributes(coded, attributes)
        if isinstance(items, MentionedItems):  # As from `attrs.evolve`.
            coded = attrs.evolve(coded, item_source="mentioned")
        vars(self).update(_coded=coded, _tallies=(dropped, filled))

    @overload
    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Ordering[_Other]] | Frame,
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        items: Iterable[_Other] | None = None,
        incomplete: Literal["error"] = "error",
        attributes: Attributes | None = None,
    ) -> Profile[_Other]: ...
    @overload
    @classmethod
    def from_rankings(
        cls,
        rankings: Iterable[Ordering[_Other] | PartialRanking[_Other]] | Frame,
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        items: Iterable[_Other] | None = None,
        incomplete: Literal["error", "keep"],
        attributes: Attributes | None = None,
    ) -> Profile[_Other, tuple[_Other, ...] | PartialRanking[_Other]]: ...
    @classmethod
    def from_rankings(
        cls,
        rankings: AnyRankings[Hashable],
        counts: Iterable[int] | None = None,
        labels: Iterable[Hashable] | None = None,
        *,
        items: Iterable[Hashable] | None = None,
        incomplete: Literal["error", "keep"] = "error",
        attributes: Attributes | None = None,
    ) -> object:
        """Build a profile from rankings that are in memory.

        Parameters
        ----------
        rankings : iterable of rankings, 2-D array or frame
            One ranking in each row, best item first. For ranks or scores, use `from_frame`.
        counts : iterable of int, optional
            How many voters each row stands for; 1 by default.
        labels : iterable, optional
            A name for each row; by default a pandas index.
        items : iterable, optional
            Everything that could have been ranked; by default, every item that occurs, in order of
            first occurrence.
        incomplete : {"error", "keep"}
            Whether a short list, or a `PartialRanking` with ties or gaps, raises an error or is
            kept.
        attributes : mapping or frame, optional
            Other facts about the rows: for each name, a value for each row.

        Examples
        --------
        >>> ballots = nxy.Profile.from_rankings([["x"], ["z", "y", "x"]], incomplete="keep")
        >>> list(ballots)
        [PartialRanking([['x']], items=['x', 'z', 'y']), ('z', 'y', 'x')]
        """
        check_choice("incomplete", incomplete, ("error", "keep"))
        coded = _validated_codes(rankings, counts, labels, items, may_be_short=incomplete == "keep")
        if incomplete == "error" and (row := coded.first_partial()) is not None:
            raise RankingError(
                Message(f"rankings[{row}] has a tie or leaves out an item.", _KEEP_HINT)
            )
        return _from_coded(cls, with_attributes(coded, attributes), _NO_ROWS, _NO_ROWS)

    @overload
    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        *,
        layout: Layout,
        tree: Tree[_Other],
        incomplete: Literal["error", "drop", "fill"] = "error",
        **options: Unpack[FrameOptions],
    ) -> Profile[_Other]: ...
    @overload
    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        *,
        layout: Layout,
        tree: Tree[_Other],
        incomplete: Incomplete,
        **options: Unpack[FrameOptions],
    ) -> Profile[_Other, tuple[_Other, ...] | PartialRanking[_Other]]: ...
    @overload
    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        *,
        layout: Layout,
        tree: None = None,
        incomplete: Literal["error", "drop", "fill"] = "error",
        **options: Unpack[FrameOptions],
    ) -> Profile[Hashable]: ...
    @overload
    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        *,
        layout: Layout,
        tree: None = None,
        incomplete: Incomplete,
        **options: Unpack[FrameOptions],
    ) -> Profile[Hashable, tuple[Hashable, ...] | PartialRanking[Hashable]]: ...
    @classmethod
    def from_frame(
        cls,
        frame: Frame,
        *,
        layout: Layout,
        tree: Tree[_Other] | None = None,
        incomplete: Incomplete = "error",
        **options: Unpack[FrameOptions],
    ) -> object:
        """Build a profile from a pandas or Polars frame, or from an Arrow table.

        It is read like a table in a file, but cells and headings keep their values. Null and NaN
        are unranked. A pandas index that names the rows gives the labels. Needs the `frames` extra.

        Parameters
        ----------
        frame : DataFrame or Table
        layout : {"orderings", "ranks", "scores", "long"}
            With "orderings", each row lists items, best first. With "ranks" or "scores", each
            column is an item, and the lowest rank or the highest score is best. With "long", the
            columns are voter, item and rank. "scores" also takes columns of voter, item and score.
        tree : nx.Graph or TreeMetric, optional
            Every item must then be one of its nodes, or be spelt like one.
        incomplete : {"error", "keep", "drop", "fill"}
            What to do with a ranking that has a tie or leaves out an item.
        **options
            columns, voter, item, count, attributes, ignore, transpose, best, missing, unknown,
            skipped, overvotes, repeats and decimal, as for `read_rankings`.

        Examples
        --------
        >>> import pandas as pd
        >>> scores = pd.DataFrame({"tea": [0.2, 0.9], "cola": [0.7, 0.1]}, index=["p", "q"])
        >>> profile = nxy.Profile.from_frame(scores, layout="scores")
        >>> profile.labels, profile[0]
        (('p', 'q'), ('cola', 'tea'))
        """
        from nx_ytree.readwrite.rankings.frames import read_frame

        read = read_frame(frame, layout=layout, tree=tree, incomplete=incomplete, **options)
        return profile_of(with_categories(read._coded, frame), read.dropped, read.filled)

    @property
    def items(self) -> tuple[_Item, ...]:
        """Everything that could be ranked."""
        return self._coded.public_items

    @cached_property
    def rankings(self) -> tuple[_Row_co, ...]:
        """All the rows, decoded. For millions of rows, iterating takes far less memory."""
        return tuple(self)

    @property
    def counts(self) -> tuple[int, ...]:
        """How many voters each row stands for."""
        return self._coded.counts

    @property
    def labels(self) -> tuple[Hashable, ...] | None:
        """A name for each row, or None."""
        return self._coded.labels

    @property
    def attributes(self) -> Mapping[str, tuple[Hashable, ...]]:
        """Other facts about the rows, by name: a value for each row, or None where it is missing.

        ``by=``, ``strata=`` and ``sample_weight=`` take one of these names.
        """
        return MappingProxyType(self._coded.attributes)

    @cached_property
    def first_choices(self) -> tuple[_Item | None, ...]:
        """Each row's best item, or None if the row ranks nothing or has a tie for first place.

        Examples
        --------
        >>> rows = [["x", "y"], ["y"], nxy.PartialRanking([["x", "y"]])]
        >>> nxy.Profile.from_rankings(rows, incomplete="keep").first_choices
        ('x', 'y', None)
        """
        items, codes, tied = self.items, self._coded.codes, self._coded.tied
        return tuple(
            None if begin == end or 1 in tied[begin : begin + 2] else items[codes[begin]]
            for begin, end in pairwise(self._coded.starts)
        )

    @property
    def voters(self) -> int:
        """The sum of the counts."""
        return sum(self.counts)

    @property
    def dropped(self) -> Tally:
        """The rows and voters that ``incomplete="drop"`` left out."""
        return self._tallies[0]

    @property
    def filled(self) -> Tally:
        """The rows and voters that ``incomplete="fill"`` completed."""
        return self._tallies[1]

    def by_label(self, label: Hashable) -> _Row_co:
        """The row that has this label. In contrast, ``profile[i]`` always takes a row number.

        Parameters
        ----------
        label : hashable
            One of `labels`. Raises `KeyError` if no row has it, and `RankingError` if several do.

        Examples
        --------
        >>> run = nxy.Profile.from_rankings([["x", "y"], ["y", "x"]], labels=[1, 0])
        >>> run.by_label(0), run[0]
        (('y', 'x'), ('x', 'y'))
        """
        if self.labels is None:
            raise KeyError(f"The profile has no labels, so no row is labelled {shown(label)}.")
        if label not in self._row_of_label:
            raise KeyError(f"No row is labelled {shown(label)}.{did_you_mean(label, self.labels)}")
        if (row := self._row_of_label[label]) is None:
            raise RankingError(
                f"{self.labels.count(label):,} rows are labelled {shown(label)}. For all of them, "
                f"use profile.take(label == {shown(label)} for label in profile.labels)."
            )
        return self[row]

    def take(self, rows: Iterable[SupportsIndex] | Iterable[bool]) -> Self:
        """A profile of some rows, with their counts, labels and attributes, and all the items.

        Parameters
        ----------
        rows : iterable of int or of bool
            Row numbers from 0, in the order wanted; or a mask, with True or False for every row.

        Examples
        --------
        >>> profile = nxy.Profile.from_rankings([["x", "y"], ["y", "x"]], [3, 1], ["p", "q"])
        >>> profile.take([1]).labels, profile.take([True, False]).voters
        (('q',), 3)
        """
        chosen = as_list(rows)
        if chosen and all(_is_bool(row) for row in chosen):
            if len(chosen) != len(self):
                raise RankingError(f"The mask has {len(chosen):,} values for {len(self):,} rows.")
            numbers = [row for row, is_chosen in enumerate(chosen) if is_chosen]
        else:
            numbers = list(map(self._row_number, sorted(chosen) if is_set(rows) else chosen))
        return _from_coded(type(self), self._coded.take(numbers), _NO_ROWS, _NO_ROWS)

    def merged(self) -> Self:
        """Merge equal rows. A merged row has the sum of the counts, and the first row's label.

        Rows that differ in an attribute stay apart, so that groups and weights keep their meaning.
        To merge those too, first drop the attributes: ``attrs.evolve(profile, attributes={})``.

        Examples
        --------
        >>> nxy.Profile.from_rankings([["x", "y"], ["y", "x"], ["x", "y"]]).merged().counts
        (2, 1)
        """
        return _from_coded(type(self), self._coded.merged(keep_attributes=True)[0], *self._tallies)

    def __len__(self) -> int:
        return len(self._coded)

    def __iter__(self) -> Iterator[_Row_co]:
        return cast(Iterator[_Row_co], map(self._coded.ranking, range(len(self))))

    @overload
    def __getitem__(self, row: SupportsIndex) -> _Row_co: ...
    @overload
    def __getitem__(self, row: slice) -> Self: ...
    def __getitem__(self, row: SupportsIndex | slice) -> object:
        if isinstance(row, slice):
            return self.take(range(len(self))[row])
        return self._coded.ranking(self._row_number(row))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Profile):
            return NotImplemented
        if (self.items, self.counts, self.labels) != (other.items, other.counts, other.labels):
            return False
        if self._coded.codes.typecode != other._coded.codes.typecode:
            return all(map(operator.eq, self, other))
        return all(map(operator.eq, self._coded.row_keys(), other._coded.row_keys()))

    def __hash__(self) -> int:
        return hash((self.items, self.counts, self.labels, self._coded.starts.tobytes()))

    def __repr__(self) -> str:
        return (
            f"<Profile of {len(self):,} rankings of {len(self.items):,} items, "
            f"{self.voters:,} voters>"
        )

    def __getstate__(self) -> dict[str, object]:
        """Pickle the codes as built-in values, so that their classes can change later."""
        coded = self._coded
        parts: tuple[object, ...] = (tuple(coded.items), coded.codes, coded.starts, coded.tied)
        parts += (coded.counts, coded.labels, coded.item_source)
        columns = {
            name: (tuple(each), categories_of(each)) for name, each in self.attributes.items()
        }
        return {"coded": parts, "tallies": self._tallies, "attributes": columns}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "rankings" in state:  # From release 0.1.0.
            Profile.__init__(self, **state)
        else:
            columns = {name: column_of(*each) for name, each in state.get("attributes", {}).items()}
            coded: CodedProfile[_Item] = attrs.evolve(
                CodedProfile(*state["coded"]), attributes=columns
            )
            vars(self).update(_coded=coded, _tallies=state["tallies"])

    @cached_property
    def _row_of_label(self) -> dict[Hashable, int | None]:
        """Each label's row number, or None if several rows have it."""
        rows: dict[Hashable, int | None] = {}
        for row, label in enumerate(self.labels or ()):
            rows[label] = None if label in rows else row
        return rows

    def _row_number(self, row: SupportsIndex) -> int:
        """Validate a row index, and convert a negative one to the row's number."""
        if not isinstance(row, SupportsIndex) or getattr(row, "ndim", False):
            raise WrongTypeError(
                f"A row index must be an integer, not {shown(row)}. "
                "For several rows, use take. For the row with a label, use by_label."
            )
        if not -len(self) <= operator.index(row) < len(self):
            raise IndexError(f"There is no row {row}: the profile has {len(self):,} rows.")
        return operator.index(row) % len(self)


def profile_of(
    coded: CodedProfile[_Item], dropped: Tally = _NO_ROWS, filled: Tally = _NO_ROWS
) -> Profile[_Item, Any]:
    """Wrap codes that are known to be valid in a `Profile`. Nothing is validated or copied."""
    return _from_coded(Profile, _with_universe(coded), dropped, filled)


def with_counts(coded: CodedProfile[_Item], counts: Iterable[object] | None) -> CodedProfile[_Item]:
    """Validate a ``counts=`` argument and attach it to the rows. None keeps their own counts."""
    if counts is None:
        return coded
    if not isinstance(counts, Iterable) or isinstance(counts, Mapping):
        raise WrongTypeError(f"counts must list a number for each ranking, not {shown(counts)}.")
    check_not_set("counts", counts)
    check_headers(coded.labels, "the rankings", headers_of(counts), "counts")
    checked = []
    for row, count in enumerate(as_list(counts)):
        if type(count) is not int and isinstance(count, Real) and count % 1 == 0:
            count = int(count)  # type: ignore[call-overload]
        if type(count) is not int or count < 0:
            problem = "negative" if type(count) is int else "not a whole number"
            raise RankingError(
                f"counts[{row}] is {shown(count)}, which is {problem}. "
                "A count says how many voters gave the ranking."
            )
        checked.append(count)
    if len(checked) != len(coded):
        raise RankingError(f"There are {len(checked):,} counts for {len(coded):,} rankings.")
    return attrs.evolve(coded, counts=checked)


def _from_coded(cls: type[_Profile], coded: CodedProfile[Any], *tallies: Tally) -> _Profile:
    """Create an instance of `cls` without calling its constructor, which would validate again."""
    profile = cls.__new__(cls)
    vars(profile).update(_coded=coded, _tallies=tallies)
    return profile


def _with_universe(coded: CodedProfile[_Item]) -> CodedProfile[_Item]:
    """Give the codes an item universe. If none was declared, it is the items that occur."""
    is_declared = coded.item_source == "declared"
    return coded if is_declared else attrs.evolve(coded, item_source="mentioned")


def _validated_codes(
    rankings: AnyRankings[_Item],
    counts: Iterable[int] | None,
    labels: Iterable[Hashable] | None,
    items: Iterable[_Item] | None,
    *,
    may_be_short: bool,
) -> CodedProfile[_Item]:
    """Validate the arguments of a `Profile` constructor, and encode the rankings."""
    if counts is not None or labels is not None:
        check_not_set("rankings", rankings)
    if isinstance(rankings, Mapping | Set):  # Such as a Counter, whose keys are rankings.
        rankings = list(rankings)
    coded = as_profile(rankings, items=items, may_be_short=may_be_short, hint=_KEEP_HINT)
    if coded.places is not None:
        raise WrongTypeError(
            "rankings[0] is a mapping, but a Profile holds orderings. "
            "The algorithms take a list of mappings directly."
        )
    check_not_set("labels", labels)
    names = coded.labels if labels is None else tuple(as_list(labels))
    if names is not None and len(names) != len(coded):
        raise RankingError(f"There are {len(names):,} labels for {len(coded):,} rankings.")
    coded = with_counts(coded, counts)
    return _with_universe(attrs.evolve(coded, labels=names))


def _is_bool(value: object) -> bool:
    return isinstance(value.item() if hasattr(value, "item") else value, bool)
