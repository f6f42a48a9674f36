"""What the store asks of a database engine."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from nx_ytree._remedies import Message, message_of
from nx_ytree.exceptions import StoreBusyError, StoreConnectionError, StoreError
from nx_ytree.store.schema.catalogue import Row, Run
from nx_ytree.store.schema.tables import IdRange, Table

Statement: TypeAlias = tuple[str, Mapping[str, object]]
Columns: TypeAlias = Mapping[str, Sequence[Any]]
SAVED_NOTE = "The change was saved before this happened."


class Rows(NamedTuple):
    """Rows to insert; or, with `is_update`, properties to set on the nodes with these ids.

    `columns` makes the values for a slice of the rows, so that few are in memory at once, and
    `shared` has those that every row has. Relationships also have the columns "source" and
    "target": the ids of their ends. `table` lists the properties made from attributes too.
    """

    table: Table
    size: int
    columns: Callable[[slice], Columns]
    shared: Mapping[str, object] = {}
    width: int = 1  # About how many nodes' worth of data a row is.
    is_update: bool = False


class HeadRelationships(NamedTuple):
    """Relationships of the type `table`, from the head called `name` to each node of `id_range`."""

    table: Table
    name: str
    id_range: IdRange
    width: int = 1

    @property
    def size(self) -> int:
        return len(self.id_range.ids)


class RankRelationships(NamedTuple):
    """Relationships from the rankings of `id_range` to their `items`, made from their own lists."""

    id_range: IdRange
    items: IdRange
    width: int  # The most that a ranking has.

    @property
    def size(self) -> int:
        return len(self.id_range.ids)


Step: TypeAlias = Rows | HeadRelationships | RankRelationships


class Change(NamedTuple):
    """`steps` fill the id_ranges `added`; `statements` then put those in the place of `removed`."""

    revision: int  # The last generation that it uses. The store's revision must end past it.
    heads: Sequence[Statement]  # These make the heads that `steps` need, with no generation yet.
    added: Sequence[IdRange]
    steps: Sequence[Step]
    statements: Sequence[Statement]
    removed: Sequence[IdRange]
    size: int  # About how many nodes and relationships it adds and removes.
    is_upgrade: bool


def mark_not_written(error: BaseException) -> BaseException:
    """The error, saying that the change was not made, if that could be doubted."""
    if type(error) in (StoreError, StoreBusyError, StoreConnectionError):
        error.args = (Message(message_of(error), " Nothing was written."),)
    return error


class Engine(Protocol):
    location: str  # Fit for messages: it holds no password.
    type_function: str  # The Cypher function that gives a relationship's type.
    is_shared: bool  # Whether other processes can write while this one reads.

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """The rows of one of our own queries."""

    def read_streaming(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """`read`, for a piece of a long scan: this process caches only so much of it."""

    def write(self, plan: Callable[[Run], Change], /) -> None:
        """Make a change, whole or not at all, with no other writer between the plan and its end.

        It returns if and only if the change was made, but for an `UncertainWriteError`, and an
        interruption that has `SAVED_NOTE`. The plan may be asked for more than once.
        """

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        """The column names and rows of a user's statement, as built-in values."""

    def close(self) -> None: ...
