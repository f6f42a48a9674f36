"""Copies of simple attributes as database properties, so that queries can compare them.

Attributes are stored whole as JSON. Those whose values are text, booleans or numbers are also
copied to properties of their own. In LadybugDB a column has one type, and its name is
case-insensitive. The same rules are applied on a server, so that a query gives the same answer on
both engines.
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

# Per tree or profile. Each property is a column in a table that all trees, or all profiles, share.
MAX_PROPERTIES = 100
_KINDS = {str: "text", bool: "flag"} | dict.fromkeys((int, float, Fraction, Decimal), "number")
_TYPES = {"text": TEXT, "flag": BOOL, "number": FLOAT}
# Property names are put into statements between backticks, so these characters are replaced.
_UNSAFE = re.compile(r"[`\\$\x00-\x1f\x7f]")
_MAX_NAME_LENGTH = 100


class AttributeKind(NamedTuple):
    """An attribute, restricted to its values of one kind: "text", "flag" or "number".

    An attribute that has values of several kinds becomes one property for each kind.
    """

    attribute: str
    kind: str

    @property
    def type(self) -> str:
        return _TYPES[self.kind]


Columns: TypeAlias = Mapping[AttributeKind, Sequence[Any]]  # A value or None for each row.
PropertyNames: TypeAlias = Mapping[AttributeKind, str]


def attribute_columns(attributes: Sequence[Mapping[Any, object]]) -> Columns:
    """Turn the attributes of each row into columns, with the most common attribute first.

    Only text, booleans and numbers other than NaN are included. Numbers become floats.
    """
    values_by_row: dict[tuple[str, str], dict[int, object]] = {}
    for row, row_attributes in enumerate(attributes):
        for key, stored in row_attributes.items():
            value: Any = stored if type(stored) in _KINDS else from_numpy(stored)
            kind = _KINDS.get(type(value))
            if kind == "number" and math.isnan(value := nearest_float(value)):
                continue
            if kind and isinstance(key, str):
                values_by_row.setdefault((str(key), kind), {})[row] = value
    frequencies = Counter({key: len(values) for key, values in values_by_row.items()})
    # One column more than the limit lets `name_properties` see that it was exceeded.
    return {
        AttributeKind(*key): list(map(values_by_row[key].get, range(len(attributes))))
        for key, _ in frequencies.most_common(MAX_PROPERTIES + 1)
    }


def name_properties(
    table: Table, columns: Columns, existing: PropertyNames, others: Iterable[PropertyNames]
) -> tuple[PropertyNames, list[str]]:
    """Choose a property name for each column that does not have one yet.

    Parameters
    ----------
    table : Table
        The table that will hold the properties. Its own column names are reserved.
    columns : Columns
        The result of `attribute_columns`.
    existing : PropertyNames
        The names that this tree or profile already uses, which are kept.
    others : iterable of PropertyNames
        The names used by the other trees or profiles, whose rows share the table.

    Returns
    -------
    property_names : PropertyNames
        `existing`, together with the new names.
    name_warnings : list of str
        Messages about attributes that got an unexpected name, or none.
    """
    property_names, name_warnings = dict(existing), []
    reserved = set(map(column_key, table.columns))
    kinds = {column_key(name): column.kind for other in others for column, name in other.items()}
    for column in columns:
        if column in property_names:
            continue
        if len(property_names) == MAX_PROPERTIES:
            left_out = [other.attribute for other in columns if other not in property_names]
            name_warnings.append(
                f"Only {MAX_PROPERTIES} attributes can be properties in queries, so the rarest, "
                f"such as {listed(left_out)}, are not. All attributes are still stored."
            )
            break
        # LadybugDB reserves the names that start with an underscore.
        stem = _UNSAFE.sub("_", column.attribute[:_MAX_NAME_LENGTH]).lstrip("_") or "attribute"
        suffixed = f"{stem}_{column.kind}"
        expected = suffixed if column_key(stem) in reserved else stem
        taken = reserved.union(map(column_key, property_names.values()))
        candidates = chain([expected, suffixed], (f"{suffixed}_{i}" for i in count(2)))
        # Another tree or profile may share a column, but only for values of the same kind.
        for name in candidates:
            key = column_key(name)
            if key not in taken and kinds.get(key, column.kind) == column.kind:
                break
        property_names[column] = name
        if name != expected:
            name_warnings.append(
                f"In queries, the {column.kind} values of the attribute {shown(column.attribute)} "
                f"are the property {shown(name)}, because {shown(expected)} holds other values."
            )
    return property_names, name_warnings


def with_attribute_columns(
    table: Table, columns: Columns, property_names: PropertyNames
) -> tuple[Table, dict[str, Sequence[Any]]]:
    """Return `table` extended with the named columns, and their values by property name."""
    names = {column: property_names[column] for column in columns if column in property_names}
    types = {name: column.type for column, name in names.items()}
    values = {name: columns[column] for column, name in names.items()}
    return table._replace(columns={**table.columns, **types}), values


def column_key(name: str) -> bytes:
    """Return a column's name as LadybugDB compares it, ignoring the case of ASCII letters."""
    return name.encode().lower()
