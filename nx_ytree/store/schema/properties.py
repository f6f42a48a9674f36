"""Copies of plain attributes, as properties that queries can compare.

A column of LadybugDB has one type, and a name in which case does not count. Servers follow the
same rules, so that a query gives one answer everywhere.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count
from typing import Any, NamedTuple, TypeAlias

from nx_ytree._messages import listed, shown
from nx_ytree.store.schema.tables import BOOL, FLOAT, TEXT, Table
from nx_ytree.store.schema.values import from_numpy, nearest_float

MAX_PROPERTIES = 100
_KINDS = {str: "text", bool: "flag"} | dict.fromkeys((int, float, Fraction, Decimal), "number")
_TYPES = {"text": TEXT, "flag": BOOL, "number": FLOAT}
# Names go into statements, between backticks. LadybugDB keeps a leading underscore for itself.
_UNSAFE = re.compile(r"[`\\$\x00-\x1f\x7f]")
_MAX_NAME_LENGTH = 100


class AttributeKind(NamedTuple):
    """The values of one kind that an attribute has."""

    attribute: str
    kind: str

    @property
    def type(self) -> str:
        return _TYPES[self.kind]


Columns: TypeAlias = Mapping[AttributeKind, Sequence[Any]]  # A value or None for each row.
PropertyNames: TypeAlias = Mapping[AttributeKind, str]


def folded(name: str) -> bytes:
    return name.encode().lower()


def attribute_columns(attributes: Sequence[Mapping[Any, object]]) -> Columns:
    """The commonest plain attributes, commonest first. Numbers become floats."""
    found: dict[tuple[str, str], dict[int, object]] = {}
    for row, own in enumerate(attributes):
        for key, stored in own.items():
            value: Any = stored if type(stored) in _KINDS else from_numpy(stored)
            kind = _KINDS.get(type(value))
            if kind == "number" and math.isnan(value := nearest_float(value)):
                continue
            if kind and isinstance(key, str):
                found.setdefault((str(key), kind), {})[row] = value
    commonest = Counter({key: len(values) for key, values in found.items()})
    return {
        AttributeKind(*key): list(map(found[key].get, range(len(attributes))))
        for key, _ in commonest.most_common(MAX_PROPERTIES + 1)  # One more shows the excess.
    }


def name_properties(
    table: Table, columns: Columns, own: PropertyNames, others: Iterable[PropertyNames]
) -> tuple[PropertyNames, list[str]]:
    """`own` with a name for each new column, and what to tell the user of name_warnings.

    `others` are the namings of the other trees or profiles, whose rows share the table.
    """
    property_names, name_warnings = dict(own), []
    reserved = set(map(folded, table.columns))
    kinds = {folded(name): source.kind for other in others for source, name in other.items()}
    for source in columns:
        if source in property_names:
            continue
        if len(property_names) == MAX_PROPERTIES:
            left_out = [other.attribute for other in columns if other not in property_names]
            name_warnings.append(
                f"Queries see only {MAX_PROPERTIES} attributes as properties, and not the rarest, "
                f"such as {listed(left_out)}. All are stored."
            )
            break
        stem = _UNSAFE.sub("_", source.attribute[:_MAX_NAME_LENGTH]).lstrip("_") or "attribute"
        suffixed = f"{stem}_{source.kind}"
        usual = suffixed if folded(stem) in reserved else stem
        taken = reserved.union(map(folded, property_names.values()))
        property_names[source] = name = next(
            name
            for name in chain([usual, suffixed], (f"{suffixed}_{i}" for i in count(2)))
            if folded(name) not in taken and kinds.get(folded(name), source.kind) == source.kind
        )
        if name != usual:
            name_warnings.append(
                f"In queries, the {source.kind} values of the attribute {shown(source.attribute)} "
                f"are the property {shown(name)}, because {shown(usual)} holds other values."
            )
    return property_names, name_warnings


def with_attribute_columns(
    table: Table, columns: Columns, property_names: PropertyNames
) -> tuple[Table, dict[str, Sequence[Any]]]:
    """The table with these columns too, and their values by name."""
    names = {source: property_names[source] for source in columns if source in property_names}
    types = {name: source.type for source, name in names.items()}
    values = {name: columns[source] for source, name in names.items()}
    return table._replace(columns={**table.columns, **types}), values
