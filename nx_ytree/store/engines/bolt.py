"""A server that speaks Bolt, through the official Neo4j driver."""

import random
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

import neo4j
import neo4j.graph
from neo4j import exceptions as errors

from nx_ytree._remedies import Message
from nx_ytree.exceptions import (
    QueryError,
    StoreBusyError,
    StoreConnectionError,
    StoreError,
    YTreeError,
)
from nx_ytree.store.engines.protocol import Batch, Change, Row, Run, Statement
from nx_ytree.store.locations import LOGIN, server_address
from nx_ytree.store.schema.tables import FORMAT, READ_FORMAT, TABLES, check_format

_ROWS_IN_A_STATEMENT = 5_000
_CONFLICTS = (errors.TransientError, errors.ConstraintError)
_UNREACHABLE = (errors.ServiceUnavailable, errors.SessionExpired, OSError)
# Every writer starts with this, so that the server makes a second one wait or start again.
_TAKE_TURN = (
    "MERGE (s:YTreeStore {id: 0}) "
    f"ON CREATE SET s.format = {FORMAT}, s.revision = 0, s.garbage = '[]' "
    "SET s.revision = s.revision + 1"
)


class BoltEngine:
    """Each change is one transaction. Nothing is written to the server before the first."""

    type_function = "type"

    def __init__(
        self, url: str, auth: tuple[str, str] | None, database: str | None, timeout: float
    ) -> None:
        self.location = server_address(url)
        self._password = auth[1] if auth else ""
        self._database = database
        self._timeout = timeout
        self._has_constraints = False
        with self._errors(StoreConnectionError):
            self._driver = neo4j.GraphDatabase.driver(
                url, auth=auth, connection_timeout=max(timeout, 1), telemetry_disabled=True
            )
        # Shared by the sessions, so that a cluster shows each of them the earlier ones' writes.
        self._bookmarks = neo4j.GraphDatabase.bookmark_manager()
        try:
            self._quiet = self._can_silence_notifications()
            with self._errors(StoreConnectionError), self._session(neo4j.READ_ACCESS) as session:
                for [version] in session.run(READ_FORMAT).values():
                    check_format(version, self.location)
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._driver.close()

    def read(self, cypher: str, parameters: Mapping[str, object], /) -> Sequence[Row]:
        with self._errors(StoreError), self._session(neo4j.READ_ACCESS) as session:
            return _run(session, cypher, parameters).values()

    read_in_passing = read

    def query(
        self, cypher: str, parameters: Mapping[str, object], /
    ) -> tuple[list[str], list[Row]]:
        with self._errors(QueryError), self._session() as session:
            try:
                result = _run(session, cypher, parameters)
            except (TypeError, ValueError, OverflowError) as error:
                raise QueryError(f"The query's parameters cannot be sent: {error}") from None
            return list(result.keys()), [list(map(_plain, record)) for record in result]

    def write(self, plan: Callable[[Run], Change], /) -> None:
        deadline = time.monotonic() + self._timeout
        with self._errors(StoreError):
            while True:
                try:
                    return self._try_write(plan)
                except _CONFLICTS as error:
                    if time.monotonic() > deadline:
                        raise StoreBusyError(
                            f"{self.location} was still busy after {self._timeout:g} s, and "
                            f"nothing was written. Try again. It said: {self._text(error)}"
                        ) from None
                    time.sleep(random.SystemRandom().uniform(0.01, 0.2))

    def _try_write(self, plan: Callable[[Run], Change]) -> None:
        with self._session() as session:
            if not self._has_constraints:
                for cypher in schema_statements():
                    _run(session, cypher, {}).consume()
                self._has_constraints = True
            with session.begin_transaction() as transaction:

                def run(cypher: str, parameters: Mapping[str, object]) -> Sequence[Row]:
                    return _run(transaction, cypher, parameters).values()

                run(_TAKE_TURN, {})
                change = plan(run)
                for span in change.removed:
                    for cypher in span.deletions():
                        run(cypher, {})
                for batch in change.batches:
                    for statement in _insertions(batch):
                        run(*statement)
                for statement in change.statements:
                    run(*statement)

    def _can_silence_notifications(self) -> bool:
        """The driver logs a warning for each label that the server has yet to see."""
        with self._errors(StoreConnectionError):
            return tuple(self._driver.get_server_info().protocol_version) >= (5, 2)

    def _session(self, mode: str = neo4j.WRITE_ACCESS) -> neo4j.Session:
        return self._driver.session(
            database=self._database,
            default_access_mode=mode,
            bookmark_manager=self._bookmarks,
            fetch_size=-1,
            notifications_min_severity="OFF" if self._quiet else None,
        )

    @contextmanager
    def _errors(self, failure: type[StoreError]) -> Iterator[None]:
        """The driver's errors as ours. They are not chained, lest one hold the password."""
        try:
            yield
        except YTreeError:
            raise
        except errors.AuthError:
            raise StoreConnectionError(
                f"{self.location} refused the login. Check the user name and the password."
                if self._password
                else Message(f"{self.location} needs a login. Use ", LOGIN, " to log in.")
            ) from None
        except errors.IncompleteCommit:
            raise StoreConnectionError(
                f"The connection to {self.location} broke during the commit, so the change was "
                "made whole or not at all. List the store's contents to see which."
            ) from None
        except _UNREACHABLE as error:
            raise StoreConnectionError(
                f"Cannot reach {self.location}. Check that the server is running and that the "
                f"address is right. The driver said: {self._text(error)}"
            ) from None
        except (errors.Neo4jError, errors.DriverError) as error:
            raise failure(f"{self.location}: {self._text(error)}") from None

    def _text(self, error: Exception) -> str:
        text = str(error.message if isinstance(error, errors.Neo4jError) else error)
        return text.replace(self._password, "***") if self._password else text


def schema_statements() -> list[str]:
    return [
        f"CREATE CONSTRAINT {table.name}_{table.key} IF NOT EXISTS "
        f"FOR (n:{table.name}) REQUIRE n.{table.key} IS UNIQUE"
        for table in TABLES
        if table.ends is None
    ]


def _run(
    runner: neo4j.Session | neo4j.Transaction, cypher: str, parameters: Mapping[str, object]
) -> neo4j.Result:
    return runner.run(cypher, dict(parameters))


def _insertions(batch: Batch) -> Iterator[Statement]:
    table = batch.table
    value = {name: f"r[{i}]" for i, name in enumerate(batch.columns)}
    value |= {name: f"${name}" for name in batch.shared}
    properties = ", ".join(f"{name}: {value[name]}" for name in table.columns)
    if table.ends is None:
        action = f"CREATE (:{table.name} {{{properties}}})"
    else:
        action = (
            f"MATCH (a:{table.ends[0]} {{id: {value['source']}}}) "
            f"MATCH (b:{table.ends[1]} {{id: {value['target']}}}) "
            f"CREATE (a)-[:{table.name} {{{properties}}}]->(b)"
        )
    rows = zip(*batch.columns.values(), strict=True)
    while part := list(islice(rows, _ROWS_IN_A_STATEMENT)):
        yield f"UNWIND $rows AS r {action}", {"rows": part, **batch.shared}


def _plain(value: object) -> object:
    if isinstance(value, neo4j.graph.Path):
        return {
            "nodes": list(map(_plain, value.nodes)),
            "relationships": list(map(_plain, value.relationships)),
        }
    if isinstance(value, dict | neo4j.graph.Entity):
        return {key: _plain(part) for key, part in value.items()}
    if isinstance(value, list):
        return list(map(_plain, value))
    return value.to_native() if hasattr(value, "to_native") else value
