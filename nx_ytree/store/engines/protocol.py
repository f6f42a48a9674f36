"""The interface between the store and a database engine.

The store describes a write as a `Change`, whose *steps* add rows. Each engine translates the steps
into its own statements, and commits the change atomically.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

from nx_ytree._remedies import Message, message_of
from nx_ytree.exceptions import StoreBusyError, StoreConnectionError, StoreError
from nx_ytree.store.schema.catalogue import Row, Run
from nx_ytree.store.schema.tables import IdRange, Table

Statement: TypeAlias = tuple[str, Mapping[str, object]]
Columns: TypeAlias = Mapping[str, Sequence[Any]]
# Added to an exception, such as KeyboardInterrupt, that came after the commit.
SAVED_NOTE = "The change was saved before this happened."
# In estimating the `width` of a row, this many list items or attributes count as one more node.
VALUES_PER_NODE = 8


class Rows(NamedTuple):
    """A step that inserts rows, or with `is_update` sets properties on existing nodes.

    Attributes
    ----------
    table : Table
        The table, including any columns made from attributes.
    size : int
        The number of rows.
    columns : callable
        Returns the columns for a slice of the rows, so that few rows are in memory at once.
        Relationships also have the columns "source" and "target", the ids of their ends.
    shared : mapping
        The properties that have the same value in every row.
    width : int
        The approximate size of a row, in nodes. Engines use it to choose the size of a batch.
    """

    table: Table
    size: int
    columns: Callable[[slice], Columns]
    shared: Mapping[str, object] = {}
    width: int = 1
    is_update: bool = False


class HeadRelationships(NamedTuple):
    """A step that adds a relationship from the head `name` to each node in `id_range`."""

    table: Table
    name: str
    id_range: IdRange
    width: int = 1

    @property
    def size(self) -> int:
        return len(self.id_range.ids)


class RankRelationships(NamedTuple):
    """A step that adds ``YTREE_RANKS`` from each ranking in `id_range` to its `items`.

    The engine builds them from the rankings' stored ``ordering`` and ``places``.
    """

    id_range: IdRange
    items: IdRange
    width: int  # The number of items in the longest ranking.

    @property
    def size(self) -> int:
        return len(self.id_range.ids)


Step: TypeAlias = Rows | HeadRelationships | RankRelationships


class Change(NamedTuple):
    """A planned write, which an engine must commit atomically.

    Attributes
    ----------
    revision : int
        The last generation that the change uses. The store's new revision must be greater.
    heads : sequence of Statement
        Create the placeholder heads, which have no generation yet, that the steps need.
    added : sequence of IdRange
        The ranges that the steps fill. They are garbage until the commit.
    steps : sequence of Step
        Write the new rows.
    statements : sequence of Statement
        Point the heads at the new rows. They must run in the committing transaction.
    removed : sequence of IdRange
        The ranges that are garbage after the commit.
    size : int
        The approximate number of nodes and relationships that are added or removed.
    is_upgrade : bool
        Whether the store is still in an earlier format.
    """

    revision: int
    heads: Sequence[Statement]
    added: Sequence[IdRange]
    steps: Sequence[Step]
    statements: Sequence[Statement]
    removed: Sequence[IdRange]
    size: int
    is_upgrade: bool


def mark_not_written(error: BaseException) -> BaseException:
    """Add "Nothing was written." to an error whose type leaves that in doubt, and return it."""
    if type(error) in (StoreError, StoreBusyError, StoreConnectionError):
        error.args = (Message(message_of(error), " Nothing was written."),)
    return error


class Engine(Protocol):
    """An open database."""

    location: str  # Safe to show in messages: it contains no password.
    type_function: str  # The Cypher function that gives a relationship's type.
    is_shared: bool  # Whether other processes can write while this one reads.

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """Run one of the store's own queries, and return its rows."""

    def read_streaming(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        """Like `read`, for one chunk of a long scan. The engine keeps its cache small."""

    def write(self, plan: Callable[[Run], Change], /) -> None:
        """Commit the change that `plan` returns, atomically.

        No other writer runs between the planning and the commit. `plan` may be called more than
        once.

        If this returns, the change was committed. If it raises an exception, the change was not
        committed, unless the exception is an `UncertainWriteError` or carries `SAVED_NOTE`.
        """

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        """Run a user's statement, and return its column names and its rows as built-in values."""

    def close(self) -> None: ...
