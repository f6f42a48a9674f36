"""Table definitions, and the id ranges in which a table's rows are stored.

A *table* is a node label or a relationship type. Each save has a new *generation* number, and its
row ``i`` has the id ``generation * 2**32 + i``. So the rows of one save form a contiguous id range,
which can be read or deleted as a whole.

*Garbage* is the list of id ranges whose rows are not part of the store's contents: those of a
change that is not yet committed, and those that a committed change has replaced.
"""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

INT, FLOAT, TEXT, BOOL, INTS, TEXTS = "INT64", "DOUBLE", "STRING", "BOOL", "INT64[]", "STRING[]"

# The stored form of an empty garbage list.
NO_GARBAGE = "[]"


class Table(NamedTuple):
    """The definition of a node label or a relationship type.

    `columns` maps each property to its LadybugDB type. A node label's first property is its key. A
    relationship type has `ends`, the labels of its source and its target.
    """

    name: str
    columns: Mapping[str, str]
    ends: tuple[str, str] | None = None

    @property
    def key(self) -> str:
        return next(iter(self.columns))

    def extended(self, **columns: str) -> "Table":
        """Return a copy of the table with more columns."""
        return self._replace(columns={**self.columns, **columns})


def table(name: str, ends: tuple[Table, Table] | None = None, /, **columns: str) -> Table:
    """Define a table, with each column's type as a keyword argument."""
    return Table(name, columns, ends and (ends[0].name, ends[1].name))


def first_id(generation: int) -> int:
    """Return the id of row 0 of a generation."""
    return generation << 32


class IdRange(NamedTuple):
    """The nodes of a label with ``first <= id < stop``, and the store's relationships at them.

    If `links` is set, the range includes only the links of that generation between these nodes. If
    `relationship` is set, it includes only their relationships of that type. In both cases the
    nodes themselves are not included.

    The order of the fields is part of the stored format: see `format_garbage`.
    """

    label: str
    first: int
    stop: int
    links: int | None = None
    relationship: str | None = None

    @classmethod
    def of(cls, table: Table, generation: int, rows: range) -> "IdRange":
        """Return the range that holds some rows of one generation."""
        base = first_id(generation)
        return cls(table.name, base + rows.start, base + rows.stop)

    @property
    def ids(self) -> range:
        return range(self.first, self.stop)

    @property
    def has_nodes(self) -> bool:
        """Whether the range includes the nodes, and not only relationships."""
        return self.links is None and self.relationship is None

    def subrange(self, start: int, size: int) -> "IdRange":
        """Return the range of up to `size` nodes that begins at the offset `start`."""
        first = self.first + start
        return self._replace(first=first, stop=min(first + size, self.stop))

    def node_condition(self, node: str = "n") -> str:
        """Return a Cypher condition that the variable `node` is in the range."""
        return f"{node}.id >= {self.first:d} AND {node}.id < {self.stop:d}"

    def relationship_condition(self, end: str = "n") -> str:
        """Return a Cypher condition that the relationship ``e`` is in the range.

        `end` is the variable for the end of ``e`` that has the range's label.
        """
        link_condition = "" if self.links is None else f" AND e.generation = {self.links:d}"
        return self.node_condition(end) + link_condition


def format_garbage(id_ranges: Iterable[IdRange]) -> str:
    """Return the JSON text that ``YTreeStore.garbage`` holds for these ranges."""
    return json.dumps(list(id_ranges))


def parse_garbage(text: str) -> list[IdRange]:
    """Return the ranges that ``YTreeStore.garbage`` lists."""
    return [IdRange(*fields) for fields in json.loads(text)]
