"""The embedded engine: LadybugDB, in one file."""

import json
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import ladybug

from nx_ytree.exceptions import QueryError, StoreError
from nx_ytree.store.engines.ladybug.copying import copy_statement
from nx_ytree.store.engines.ladybug.files import ENGINE_ERRORS, claim, open_database, opening_error
from nx_ytree.store.engines.ladybug.queries import MOST_HOPS, check_statement, plain
from nx_ytree.store.engines.protocol import Change, Row, Run, Span, Statement

_NOT_STARTED = ("Parser exception", "Binder exception")
_READS_CACHED = 5


class EmbeddedEngine:
    """Holds the file's lock until it is closed.

    A rolled-back COPY can make a later commit hang, so rows never go in inside a transaction. They
    are first listed as garbage, then copied in, and one small transaction makes them count and
    lists the rows that they replace instead. Whenever a crash comes, deleting the garbage mends it.
    """

    type_function = "label"

    def __init__(self, path: Path, create: bool, timeout: float) -> None:
        self.location = str(path)
        self._path = path.expanduser().resolve()
        lock = claim(self._path, self.location, create, timeout)
        self._turn = threading.RLock()
        self._database: Any = None
        self._session = ExitStack()
        self._swept = False
        self._passing_reads = 0
        holdings = ExitStack()
        holdings.callback(lock.release)
        holdings.push(self._session)
        self._release = weakref.finalize(self, holdings.close)

    def close(self) -> None:
        with self._turn:
            self._release()

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._connection() as connection:
            result = connection.execute(cypher, dict(parameters))
            # get_all() asks before each row whether there is one, which is a third of its time.
            return [result.get_next() for _ in range(result.get_num_tuples())]

    def read_in_passing(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._turn:
            rows = self.read(cypher, parameters)
            self._passing_reads += 1
            if self._passing_reads % _READS_CACHED == 0:
                self._shut()  # The engine would keep each page, up to 80% of the machine's memory.
            return rows

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        check_statement(cypher, parameters)
        with self._turn:
            self._sweep()
            with self._connection(QueryError) as connection:
                connection.execute(f"CALL var_length_extend_max_depth={MOST_HOPS}")
                result = connection.execute(cypher, dict(parameters))
                kinds = result.get_column_data_types()
                return result.get_column_names(), [list(map(plain, row, kinds)) for row in result]

    def write(self, plan: Callable[[Run], Change], /) -> None:
        with self._turn:
            self._sweep()
            change = plan(self.read)
            self._swept = False
            self.read(*_set_garbage(change.added))
            for batch in change.batches:
                self.read(*copy_statement(batch))
            self._commit([*change.statements, _set_garbage(change.removed)])
            self._sweep()
            self.read("CHECKPOINT", {})

    def _commit(self, statements: Iterable[Statement]) -> None:
        # No ROLLBACK: a failed statement has ended the transaction, and closing ends any other.
        with self._connection() as connection:
            connection.execute("BEGIN TRANSACTION")
            for cypher, parameters in statements:
                connection.execute(cypher, dict(parameters))
            connection.execute("COMMIT")

    def _sweep(self) -> None:
        if self._swept:
            return
        [[garbage]] = self.read("MATCH (s:YTreeStore {id: 0}) RETURN s.garbage", {})
        if spans := [Span(*fields) for fields in json.loads(garbage)]:
            for span in spans:
                for cypher in span.deletions():
                    self.read(cypher, {})
            self.read(*_set_garbage([]))
        self._swept = True

    @contextmanager
    def _connection(self, failure: type[StoreError] = StoreError) -> Iterator[Any]:
        """A new connection: one that runs the same COPY twice crashes the process."""
        with self._turn:
            database = self._open()
            try:
                with ladybug.Connection(database) as connection:
                    yield connection
            except BaseException as error:
                if not str(error).startswith(_NOT_STARTED):
                    self._shut()  # Reopening clears whatever a rollback left in memory.
                if isinstance(error, ENGINE_ERRORS):
                    raise failure(f"{self.location}: {error}") from None
                raise

    def _open(self) -> Any:
        if not self._release.alive:
            raise StoreError(f"The store {self.location} is closed. Open it again.")
        if self._database is None:
            try:
                self._database = self._session.enter_context(open_database(self._path))
            except ENGINE_ERRORS as error:
                raise opening_error(error, self.location) from None
        return self._database

    def _shut(self) -> None:
        self._database = None
        self._session.close()


def _set_garbage(spans: Sequence[Span]) -> Statement:
    return "MATCH (s:YTreeStore {id: 0}) SET s.garbage = $garbage", {"garbage": json.dumps(spans)}
