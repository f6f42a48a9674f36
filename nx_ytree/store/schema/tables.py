"""How a format's tables are described, and how their rows are numbered.

Runs of rows, and the list of those that do not count.
"""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

INT, FLOAT, TEXT, BOOL, INTS, TEXTS = "INT64", "DOUBLE", "STRING", "BOOL", "INT64[]", "STRING[]"


class Table(NamedTuple):
    """A node label, whose first property is its key; or a relationship type, with its `ends`."""

    name: str
    columns: Mapping[str, str]
    ends: tuple[str, str] | None = None

    @property
    def key(self) -> str:
        return next(iter(self.columns))

    def extended(self, **columns: str) -> "Table":
        return self._replace(columns={**self.columns, **columns})


def table(name: str, ends: tuple[Table, Table] | None = None, /, **columns: str) -> Table:
    return Table(name, columns, ends and (ends[0].name, ends[1].name))


def first_id(generation: int) -> int:
    """The id of the first node that a save wrote under a label. The others follow it."""
    return generation << 32


NO_GARBAGE = "[]"


class IdRange(NamedTuple):
    """The nodes with ids from `first` up to `stop`, with the store's relationships at them.

    With `links`, it is only the links of that generation among those nodes; and with
    `relationship`, only their relationships of that type.
    """

    label: str
    first: int
    stop: int
    links: int | None = None
    relationship: str | None = None

    @classmethod
    def of(cls, table: Table, generation: int, rows: range) -> "IdRange":
        base = first_id(generation)
        return cls(table.name, base + rows.start, base + rows.stop)

    @property
    def ids(self) -> range:
        return range(self.first, self.stop)

    @property
    def has_nodes(self) -> bool:
        return self.links is None and self.relationship is None

    def subrange(self, start: int, size: int) -> "IdRange":
        """Up to `size` of the nodes, from the one that is `start` past the first."""
        first = self.first + start
        return self._replace(first=first, stop=min(first + size, self.stop))

    def node_condition(self, node: str = "n") -> str:
        """Cypher that is true of a node in the id_range."""
        return f"{node}.id >= {self.first:d} AND {node}.id < {self.stop:d}"

    def relationship_condition(self, end: str = "n") -> str:
        """Cypher that is true of a relationship `e` in the id_range, given its end there."""
        of_links = "" if self.links is None else f" AND e.generation = {self.links:d}"
        return self.node_condition(end) + of_links


def format_garbage(id_ranges: Iterable[IdRange]) -> str:
    return json.dumps(list(id_ranges))


def parse_garbage(text: str) -> list[IdRange]:
    return [IdRange(*fields) for fields in json.loads(text)]
