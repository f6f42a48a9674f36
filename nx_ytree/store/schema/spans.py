"""Runs of rows, and the list of those that do not count."""

import json
from collections.abc import Iterable
from typing import NamedTuple

from nx_ytree.store.schema.format_2 import SIMILAR, relationships_at
from nx_ytree.store.schema.tables import Table, first_id

NO_GARBAGE = "[]"


class Span(NamedTuple):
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
    def of(cls, table: Table, generation: int, rows: range) -> "Span":
        base = first_id(generation)
        return cls(table.name, base + rows.start, base + rows.stop)

    @property
    def ids(self) -> range:
        return range(self.first, self.stop)

    @property
    def has_nodes(self) -> bool:
        return self.links is None and self.relationship is None

    @property
    def relationships(self) -> list[Table]:
        only = self.relationship if self.links is None else SIMILAR.name
        return [own for own in relationships_at(self.label) if only in (None, own.name)]

    def part(self, start: int, size: int) -> "Span":
        """Up to `size` of the nodes, from the one that is `start` past the first."""
        first = self.first + start
        return self._replace(first=first, stop=min(first + size, self.stop))

    def holds(self, node: str = "n") -> str:
        """Cypher that is true of a node in the span."""
        return f"{node}.id >= {self.first:d} AND {node}.id < {self.stop:d}"

    def holds_relationship(self, end: str = "n") -> str:
        """Cypher that is true of a relationship `e` in the span, given its end there."""
        of_links = "" if self.links is None else f" AND e.generation = {self.links:d}"
        return self.holds(end) + of_links


def garbage_text(spans: Iterable[Span]) -> str:
    return json.dumps(list(spans))


def garbage_spans(text: str) -> list[Span]:
    return [Span(*fields) for fields in json.loads(text)]
