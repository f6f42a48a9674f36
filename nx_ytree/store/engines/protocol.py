"""What the store asks of a database engine."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from nx_ytree.store.schema.tables import EDGE, NODE, RANKING, SIMILAR, Table, first_id

Row: TypeAlias = Sequence[Any]
Statement: TypeAlias = tuple[str, Mapping[str, object]]
Run: TypeAlias = Callable[[str, Mapping[str, object]], Sequence[Row]]


class Batch(NamedTuple):
    """Rows to insert. Each property is in `columns`, or in `shared` if every row has one value.

    Relationships also have the columns "source" and "target": the ids of their ends.
    """

    table: Table
    columns: Mapping[str, Sequence[Any]]
    shared: Mapping[str, object]


class Span(NamedTuple):
    """The tree nodes or rankings with ids from `first` up to `stop`, with their relationships.

    If `links` is not None, it is only the links of that generation among those rankings.
    """

    label: str
    first: int
    stop: int
    links: int | None = None

    @classmethod
    def of(cls, table: Table, generation: int, rows: range) -> "Span":
        base = first_id(generation)
        return cls(table.name, base + rows.start, base + rows.stop)

    @property
    def relationship(self) -> str:
        return {NODE.name: EDGE.name, RANKING.name: SIMILAR.name}[self.label]

    @property
    def condition(self) -> str:
        """Cypher that is true of a node `n` in the span."""
        return f"n.id >= {self.first:d} AND n.id < {self.stop:d}"

    def deletions(self) -> list[str]:
        # Never DETACH DELETE, which would take a user's relationships along.
        match = f"MATCH (n:{self.label})-[e:{self.relationship}]->() WHERE {self.condition}"
        if self.links is not None:
            return [f"{match} AND e.generation = {self.links:d} DELETE e"]
        return [f"{match} DELETE e", f"MATCH (n:{self.label}) WHERE {self.condition} DELETE n"]


class Change(NamedTuple):
    """`batches` fill the spans `added`; `statements` then put those in the place of `removed`."""

    added: Sequence[Span]
    batches: Iterable[Batch]
    statements: Sequence[Statement]
    removed: Sequence[Span]


class Engine(Protocol):
    location: str  # Fit for messages: it holds no password.
    type_function: str  # The Cypher function that gives a relationship's type.

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """The rows of one of our own queries."""

    def read_in_passing(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """`read`, for a piece of a long scan: this process caches only so much of it."""

    def write(self, plan: Callable[[Run], Change], /) -> None:
        """Make a change, whole or not at all, with no other writer between the plan and its end.

        The plan may be asked for more than once.
        """

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        """The column names and rows of a user's statement, as built-in values."""

    def close(self) -> None: ...
