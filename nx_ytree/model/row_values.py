"""Resolve the arguments that give a value for each row: attributes, groups and sample weights.

In this module, `name` is what an error message calls the argument, such as "by" or "strata".
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal, InvalidOperation
from numbers import Rational, Real
from typing import Any, TypeAlias

import attrs

from nx_ytree._messages import did_you_mean, listed, shown
from nx_ytree._remedies import Advice, Argument, Message
from nx_ytree.exceptions import OptionError, RankingError, WrongTypeError
from nx_ytree.model.coded import CodedProfile
from nx_ytree.model.columns import Column, as_column, categories_of, column_of, declared_categories
from nx_ytree.model.names import normalise_text
from nx_ytree.model.orderings import check_headers, headers_of
from nx_ytree.model.types import Frame, Item

RowValues: TypeAlias = str | Iterable[Hashable]
"""The name of one of a profile's attributes, or a value for each row."""
Attributes: TypeAlias = Mapping[str, Iterable[Hashable]] | Frame

NO_GROUP = -1


@attrs.frozen
class Grouping:
    """A division of the rows into groups."""

    names: tuple[Hashable, ...]  # The values that occur: in their categories' order, or sorted.
    of_row: list[int]  # Each row's index into `names`, or `NO_GROUP` if its value is missing.


@attrs.frozen
class RowWeights:
    """Each row's count times its sample weight, exactly: ``numerators[row] / denominator``.

    Exact code can use the numerators as counts. They can exceed 64 bits.
    """

    numerators: tuple[int, ...]
    denominator: int = 1

    def floats(self) -> list[float]:
        return [numerator / self.denominator for numerator in self.numerators]


def with_attributes(coded: CodedProfile[Item], attributes: Attributes | None) -> CodedProfile[Item]:
    """Validate an ``attributes=`` argument and attach it to the rows. None keeps their own."""
    if attributes is None:
        return coded
    table: Any = attributes
    if isinstance(attributes, Mapping):
        names = list(attributes)
    elif hasattr(attributes, "columns"):
        names = _headings(table)
    else:
        raise WrongTypeError(
            "attributes must be a frame, or a mapping from a name to a value for each ranking, "
            f"not {shown(attributes)}."
        )
    columns = {}
    for name in names:
        if not isinstance(name, str):
            raise WrongTypeError(f"The name of an attribute must be text, not {shown(name)}.")
        columns[name] = _aligned_column(coded, table[name], f"attributes[{shown(name)}]")
    return attrs.evolve(coded, attributes=columns)


def with_categories(coded: CodedProfile[Item], frame: Any) -> CodedProfile[Item]:
    """Give each attribute the order of the categories that its column in `frame` declares."""
    if not coded.attributes:
        return coded
    if hasattr(type(frame), "collect"):  # A lazy frame's schema is enough, so it needs no rows.
        frame = frame.head(0).collect()
    columns = dict(coded.attributes)
    for heading in _headings(frame):
        if (name := normalise_text(str(heading))) in columns:
            categories = declared_categories(frame[heading])
            if categories is not None and set(columns[name]) <= {*categories, None}:
                columns[name] = column_of(columns[name], categories)
    return attrs.evolve(coded, attributes=columns)


def _headings(frame: Any) -> list[Any]:
    return list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)


def row_values(coded: CodedProfile[Any], values: RowValues, name: str) -> Column:
    """Look up an attribute by its name, or validate a value for each row."""
    if not isinstance(values, str):
        return _aligned_column(coded, values, name)
    if values in coded.attributes:
        return coded.attributes[values]
    if coded.attributes:
        hint = f"They have {listed(coded.attributes)}.{did_you_mean(values, coded.attributes)}"
    else:
        in_python = (
            f"Read them with attributes=[{shown(values)}], or pass a value for each ranking."
        )
        hint = Message(Advice(in_python, "Import them with --keep-column."))
    problem = f" is {shown(values)}, but the rankings have no such attribute. "
    raise OptionError(Message(Argument(name), problem, hint))


def row_groups(coded: CodedProfile[Any], by: RowValues, name: str = "by") -> Grouping:
    """Resolve ``by=`` or ``strata=``. The groups' order does not depend on the rows' order."""
    return grouping_of(row_values(coded, by, name))


def grouping_of(column: Column) -> Grouping:
    """Group the rows by their values in a column."""
    present: set[Any] = set(column) - {None}
    if (categories := categories_of(column)) is not None:
        names = [category for category in categories if category in present]
    else:
        try:
            names = sorted(present)
        except TypeError:
            names = sorted(present, key=repr)
    index = {group: i for i, group in enumerate(names)} | {None: NO_GROUP}
    return Grouping(tuple(names), list(map(index.__getitem__, column)))


def row_weights(coded: CodedProfile[Any], sample_weight: RowValues | None) -> RowWeights:
    """Resolve ``sample_weight=``, which is the weight of each of a row's voters.

    A float is read as the decimal that it prints as, so 0.1 and 0.2 together weigh as much as 0.3.
    """
    if sample_weight is None:
        return RowWeights(coded.counts)
    column = row_values(coded, sample_weight, "sample_weight")
    ratios = {}
    for value in dict.fromkeys(column):
        if (ratio := _weight_ratio(value)) is None:
            raise RankingError(
                f"The sample weight of {coded.row_name(column.index(value))} is "
                f"{'missing' if value is None else shown(value)}. Each must be a finite number, "
                "zero or more; a weight of 0 leaves the ranking out."
            )
        ratios[value] = ratio
    denominator = math.lcm(*{divisor for _, divisor in ratios.values()})
    scaled = {value: top * (denominator // divisor) for value, (top, divisor) in ratios.items()}
    numerators = [scaled[value] * count for value, count in zip(column, coded.counts, strict=True)]
    if any(coded.counts) and not any(numerators):
        raise RankingError("Every voter's sample weight is 0. At least one must be positive.")
    return RowWeights(tuple(numerators), denominator)


def _aligned_column(coded: CodedProfile[Any], values: object, name: str) -> Column:
    column = as_column(values, name)
    if len(column) != len(coded):
        raise RankingError(f"{name} has {len(column):,} values for {len(coded):,} rankings.")
    check_headers(coded.labels, "the rankings", headers_of(values), name)
    return column


def _weight_ratio(value: object) -> tuple[int, int] | None:
    """A sample weight as a numerator and a denominator, or None if it is not a valid weight."""
    if isinstance(value, Rational):
        return None if value < 0 else (int(value.numerator), int(value.denominator))
    if not isinstance(value, Real | Decimal | str):  # A file's attributes may be text.
        return None
    try:
        number = Decimal(str(value))
        # Text can hold an exponent that is far too large to expand.
        is_valid = number == 0 or 0 < float(number) < math.inf
    except (InvalidOperation, ValueError):
        return None
    return number.as_integer_ratio() if is_valid else None
