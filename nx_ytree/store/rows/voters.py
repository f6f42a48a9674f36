"""Conversion of voter attributes, in any accepted form, to a dict for each row, and back."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from contextlib import suppress
from typing import Any, TypeAlias

from nx_ytree._extras import require_extra
from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree.exceptions import RankingError, WrongTypeError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.columns import Column, as_column
from nx_ytree.model.types import Frame, Item

VoterAttributes: TypeAlias = (
    Iterable[Mapping[str, object]]
    | Mapping[Item, Mapping[str, object]]
    | Mapping[str, Iterable[object]]
    | Frame
)
_Record: TypeAlias = Mapping[str, object]


def voter_records(
    attributes: VoterAttributes[Item], size: int, labels: Sequence[Hashable] | None
) -> list[dict[str, object]]:
    """Return the attributes of each of `size` rows, whose labels are `labels`.

    `attributes` is a dict for each row, a mapping from row labels to such dicts, a mapping from
    attribute names to lists of values, or a data frame.
    """
    given: Any = _from_frame(attributes) if hasattr(type(attributes), "columns") else attributes
    if isinstance(given, Mapping):
        is_by_label = all(isinstance(value, Mapping) for value in given.values())
        given = _by_label(given, size, labels) if is_by_label else _by_column(given, size)
    records = list(given) if _is_list(given) else [given]
    for record in records:
        if not isinstance(record, Mapping):
            raise WrongTypeError(
                "attributes must be a dict for each row, such dicts by row label, a list for each "
                f"attribute, or a frame; but it has {shown(record)}."
            )
    if len(records) != size:
        raise RankingError(f"There are attributes for {len(records):,} rows, not {size:,}.")
    return list(map(dict, records))


def with_own_attributes(coded: CodedProfile[Any], given: Sequence[_Record]) -> Sequence[_Record]:
    """Add a profile's own attributes to the records that were given, which may be empty.

    A given attribute replaces the profile's own of that name, in every row.
    """
    given_names = {name for record in given for name in record}
    own = {name: column for name, column in coded.attributes.items() if name not in given_names}
    if not own:
        return given
    records = [dict(zip(own, values, strict=True)) for values in zip(*own.values(), strict=True)]
    return (
        [mine | dict(other) for mine, other in zip(records, given, strict=True)]
        if given
        else records
    )


def columns_from_records(records: Sequence[_Record]) -> dict[str, Column]:
    """Return the attributes that a `Profile` can hold: those with text names and single values."""
    columns = {}
    for name in dict.fromkeys(name for record in records for name in record):
        if isinstance(name, str):
            with suppress(WrongTypeError):
                columns[name] = as_column([record.get(name) for record in records], name)
    return columns


def _is_list(values: object) -> bool:
    return isinstance(values, Iterable) and not isinstance(values, str | bytes | Set | Mapping)


def _by_label(
    records: Mapping[Hashable, _Record], size: int, labels: Sequence[Hashable] | None
) -> list[_Record]:
    """Put the records in row order. A row whose label has no record gets an empty one."""
    if not records:
        return [{}] * size
    if labels is None:
        raise RankingError(
            "The attributes are by voter, but the rankings name no voters. "
            "Give the rows labels, or give the attributes in the order of the rows."
        )
    known = set(labels)
    if unknown := [label for label in records if label not in known]:
        raise RankingError(
            f"There are attributes for {listed(unknown)}, but no ranking has that label."
            f"{did_you_mean(unknown[0], labels)}"
        )
    return [records.get(label, {}) for label in labels]


def _by_column(columns: Mapping[str, Any], size: int) -> list[_Record]:
    """Turn a list of values for each attribute into a record for each row."""
    lists = []
    for name, values in columns.items():
        if not _is_list(values) or _index_of(values) is not None:
            raise WrongTypeError(
                f"The attribute {shown(name)} must list a value for each row, in order, not "
                f"{shown(values)}. To match voters by an index, pass a frame."
            )
        lists.append(values.tolist() if hasattr(values, "tolist") else list(values))
        if len(lists[-1]) != size:
            raise RankingError(
                f"The attribute {shown(name)} has {len(lists[-1]):,} values for {size:,} rows."
            )
    return [dict(zip(columns, row, strict=True)) for row in zip(*lists, strict=True)]


def _index_of(table: Any) -> list[Hashable] | None:
    """Return the labels of a pandas index, or None if there is none or it is the default one."""
    index = getattr(table, "index", None)
    if index is None or not hasattr(index, "tolist"):
        return None
    labels: list[Hashable] = index.tolist()
    return None if index.name is None and labels == list(range(len(labels))) else labels


def _from_frame(native: Any) -> list[_Record] | dict[Hashable, _Record]:
    """Return a frame's rows without their missing cells, by label if the frame has an index."""
    require_extra("frames", "Reading voters' attributes from a frame")
    import narwhals

    frame = narwhals.from_native(native, eager_only=True)
    records: list[Any] = [{} for _ in range(len(frame))]
    for column in frame.iter_columns():
        cells = zip(records, column.to_list(), column.is_null().to_list(), strict=True)
        for record, value, is_missing in cells:
            if not is_missing:
                record[column.name] = value
    if (labels := _index_of(native)) is None:
        return records
    if repeated := [label for label, times in Counter(labels).items() if times > 1]:
        raise RankingError(f"The attributes have several rows for {listed(repeated)}.")
    return dict(zip(labels, records, strict=True))
